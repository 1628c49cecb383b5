/*
 * Leader election on a one-way ring, after Chang and Roberts, in Promela.
 *
 * Each node passes on names higher than its own and swallows lower ones. The node whose name comes
 * back is the leader, and sends the news round the ring.
 *
 * Try: compare the reductions. Each channel has one sender and one receiver, as xs and xr declare.
 */

#define N 5

mtype = { candidate, elected };

chan ring[N] = [N] of { mtype, byte };
byte leaders;

proctype Node(chan inbox, outbox; byte name) {
  byte heard;
  xr inbox;
  xs outbox;

  outbox ! candidate, name;
  do
  :: inbox ? candidate, heard ->
     if
     :: heard > name -> outbox ! candidate, heard
     :: heard < name -> skip
     :: heard == name -> leaders++; outbox ! elected, name
     fi
  :: inbox ? elected, heard ->
     assert(heard == N);
     if
     :: heard != name -> outbox ! elected, heard
     :: else -> assert(leaders == 1)
     fi;
     break
  od
}

init {
  byte seat;
  atomic {
    for (seat : 0 .. N - 1) {
      run Node(ring[seat], ring[(seat + 1) % N], N - seat)
    }
  }
}
