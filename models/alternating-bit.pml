/*
 * The alternating bit protocol, in Promela.
 *
 * The sender repeats a message until its bit is acknowledged, and the receiver delivers a message only
 * if its bit is new. The numbers are there only so that the assertion can tell a lost or doubled one.
 */

#define N 2  /* the messages that fit on each link */

chan forth = [N] of { bit, byte };
chan back = [N] of { bit };

active proctype Sender() {
  bit mark, answer;
  byte number;
  do
  :: forth ! mark, number
  :: back ? answer ->
     if
     :: answer == mark -> mark = 1 - mark; number = (number + 1) % 3
     :: else
     fi
  od
}

active proctype Receiver() {
  bit mark, wanted;
  byte number, expected;
  do
  :: forth ? mark, number ->
     if
     :: mark == wanted ->
        assert(number == expected);
        wanted = 1 - wanted;
        expected = (expected + 1) % 3
     :: else
     fi;
     back ! mark
  od
}

/* The links lose whatever this process takes. */
active proctype Thief() {
  do
  :: forth ? _, _
  :: back ? _
  od
}
