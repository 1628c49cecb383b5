// Sends must alternate, and the second "ping" breaks that.
// expect verdict=violated kind=error
mtype = { ping, pong };
chan line = [3] of { mtype };
active proctype player() { line!ping; line!pong; line!ping; line?_; line!ping }
trace { do :: line!ping; line!pong od }
