// `xs` is broken by another sender, but not by a receiver or by a look at the channel.
// expect verdict=verified
// expect verdict=violated kind=error line=7 with {"constants": {"LAST": "c!0"}}
#define LAST len(c) == 0
chan c = [1] of { bit };
active proctype producer() { xs c; c!1 }
active proctype consumer() { xr c; c?1; LAST }
