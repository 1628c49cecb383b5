// A claim can count. It moves before each step, and goes on when the processes have ended.
// expect verdict=verified
// expect verdict=violated kind=ltl with {"constants": {"MOST": 2}}
// expect verdict=verified with {"constants": {"MOST": 2}, "properties": ["none"]}
#define MOST 3
bit on;
init { on = 1; skip; skip; on = 0 }
never { byte seen; do :: atomic { on -> seen++ } :: seen > MOST -> break :: !on od }
