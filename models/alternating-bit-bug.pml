/*
 * The alternating bit protocol in Promela, with a bug: the sender trusts any acknowledgement.
 *
 * Try: check it, and look at the trace as a Sequence.
 */

#define N 2  /* the messages that fit on each link */

chan forth = [N] of { bit, byte };
chan back = [N] of { bit };

active proctype Sender() {
  bit mark;
  byte number;
  do
  :: forth ! mark, number
  :: back ? _ -> mark = 1 - mark; number = (number + 1) % 3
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
