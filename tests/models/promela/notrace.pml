// A `notrace` block fails when it is matched to its end, and never once the run has departed from it.
// expect verdict=violated kind=error
// expect verdict=verified with {"constants": {"FIRST": 2}}
#define FIRST 1
chan c = [3] of { byte };
init { c!FIRST; c!1; c!1 }
notrace { c!1; c!_ }
