// A blocked process is a deadlock unless it has an end label, and a step that changes nothing is still a step.
// expect verdict=verified
// expect verdict=violated kind=deadlock with {"constants": {"LABEL": "waiting"}}
// expect verdict=verified with {"constants": {"LABEL": "waiting", "SPIN": 1}}
#define LABEL end_waiting
#define SPIN 0
bit go
active proctype waiter() { LABEL: go }
active proctype spinner() { end: do :: SPIN od }
