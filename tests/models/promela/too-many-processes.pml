// Promela allows 255 processes. Channels that would not fit are a limit of Unweave's, which sets room aside for them.
// expect verdict=violated kind=error
// expect verdict=incomplete with {"constants": {"LOCALS": "chan own[100] = [1] of { bit }"}}
#define LOCALS bit own
proctype idle() { LOCALS; end: false }
init { do :: run idle() od }
