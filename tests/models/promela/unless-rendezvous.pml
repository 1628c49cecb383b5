// An escape that takes the same message comes before the main receive. One that merely could run does not stop a sender.
// expect verdict=verified
// expect verdict=violated kind=error with {"constants": {"ESCAPE": "true"}}
#define ESCAPE line?1
chan line = [0] of { bit };
active proctype caller() { end: line!1 }
active proctype callee() { bit got; { line?got } unless { ESCAPE }; assert(!got) }
