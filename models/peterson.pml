/*
 * Peterson's mutual exclusion for N processes, in Promela.
 *
 * Each statement is one step, so here a process really does read the others' levels one by one.
 * A condition on a line of its own waits until it is true.
 */

#define N 3

byte level[N];   /* the waiting room that each process has reached, or 0 */
byte victim[N];  /* who entered each room last */
byte inside;

active [N] proctype Process() {
  byte room, other;
  do
  :: for (room : 1 .. N - 1) {
       level[_pid] = room;
       victim[room] = _pid;
       for (other : 0 .. N - 1) {
         other == _pid || level[other] < room || victim[room] != _pid
       }
     }
     inside++;
     assert(inside == 1);
     inside--;
     level[_pid] = 0
  od
}
