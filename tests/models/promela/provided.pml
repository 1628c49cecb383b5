// A process moves only while its `provided` clause holds, local steps included.
// expect verdict=violated kind=deadlock
bit stop
active proctype p() provided (!stop) { byte n; stop = 1; n++ }
