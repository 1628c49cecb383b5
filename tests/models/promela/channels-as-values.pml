// Each client sends its own channel for the reply.
// expect verdict=verified
chan requests = [0] of { chan, byte };
active [2] proctype client() { chan reply = [1] of { byte }; requests!reply,_pid; reply?eval(_pid) }
active proctype server() { chan to; byte n; end: do :: requests?to,n -> to!n od }
