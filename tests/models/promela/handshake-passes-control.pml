// After a rendezvous, the receiver's atomic sequence goes on before the sender's.
// expect verdict=verified
chan c = [0] of { bit }; byte order
active proctype sender() { atomic { c!1; assert(order == 2) } }
active proctype receiver() { atomic { c?_; order = 1; order = 2 } }
