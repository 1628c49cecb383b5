// For each exercise of the course: a solution, and cheats with the goal or the refusal that must stop each.
// Answers are the texts of the editable parts, in order.

/** The right invariant, except that it lets one bad state through. */
const allBut = (north, east) => `invariant "safe" north = Red | east = Red | north = ${north} & east = ${east};`;
const polite = ["return !flag[1 - me] | turn = me;", "turn := 1 - me;"];
const pour = `if big + small <= 3 then small := small + big; big := 0;
else big := big - (3 - small); small := 3; end;`;
const turnstile = (side) => `begin ${side} := (${side} + 1) % 8; total := (total + 1) % 8;`;
const anyHolder = "ruleset first: Worker do startstate begin Start(first) end end;";
const fairEnter = (guard) => `--@ fair\nrule "enter" at[me] = Waiting & !held & ${guard} ==>`;
const fairLeave = `--@ fair\nrule "leave" at[me] = Critical ==>`;
const takeTurns = "(last != me | at[1 - me] != Waiting)";
const noOrders = "return forall c: Cache do !ordered[c] end;";
const drop = "access[c] := Invalid; undefine copy[c];";
const writeBack = `if access[c] = Modified then memory := copy[c] end; ${drop}`;

export const COURSE_ANSWERS = {
  "01-first-invariant": {
    solution: [`invariant "safe" north = Red | east = Red;`],
    cheats: [
      [[`invariant "safe" false;`], /“safe” holds/],
      [[allBut("Green", "Green")], /both go at once/],
      [[allBut("Yellow", "Green")], /east starts on yellow/],
      [[allBut("Green", "Yellow")], /north starts on yellow/],
      [[allBut("Yellow", "Yellow")], /both flash yellow/],
      [[`invariant "safe" true; invariant "other" north = Red | east = Red;`], /too weak/],
      [[`invariant "renamed" north = Red | east = Red;`], /“safe” holds/],
      [[`assume north = Red; invariant "safe" north = Red | east = Red;`], /uses assume/],
    ],
  },
  "02-counterexample": {
    solution: [pour],
    cheats: [
      [["big := 4;"], /is violated|assertions/],
      [["big := 4; return;"], /can be poured out|does not return/],
      [[`end; rule "magic" true ==> var total: 0..8; begin big := 4; small := 3; total := 7;`], /closes a block/],
    ],
  },
  "03-mutual-exclusion": {
    solution: polite,
    cheats: [
      [["return false;", polite[1]], /need not wait/],
      [["return turn = me;", ""], /need not wait/],
      [["return !flag[1 - me];", ""], /no deadlock/],
      [["return at[1 - me] != Critical;", ""], /looks at where/],
    ],
  },
  "04-deadlock": {
    solution: ["return p = 0 ? 1 : p;"],
    cheats: [
      [["return 0;"], /no deadlock/],
      [["return (p + 1) % N;"], /no deadlock/],
      [["return p = 2 ? 0 : p;"], /with N=2/],
    ],
  },
  "05-symmetry": {
    solution: ["Worker: scalarset(N);", anyHolder],
    cheats: [
      [["Worker: 1..2;", anyHolder], /is verified/],
      [["Worker: 1..N;", anyHolder], /at most 200/],
      [["Worker: scalarset(N);", `${anyHolder} /*`], /comment/],
    ],
  },
  "06-independence": {
    solution: [turnstile("left"), turnstile("right")],
    cheats: [
      [["begin", "begin"], /counts by itself/],
      [["begin left := (left + 1) % 8;", turnstile("right")], /total is right/],
    ],
  },
  "07-strengthening": {
    solution: ["--@ strengthen votes[Blue] + votes[Cyan] <= 6"],
    cheats: [
      [["--@ strengthen false"], /are independent/],
      [["--@ strengthen votes[Blue] + votes[Cyan] < 5"], /are independent/],
      [[`rule "warm colours claim" false ==> begin end;`], /one rule called/],
    ],
  },
  "08-reversible-rules": {
    solution: ["", "attempts[c] := 0;"],
    cheats: [
      [["", ""], /starts afresh/],
      [["at[c] := Idle;", ""], /Deadlock/],
      [["", "clear attempts; clear at;"], /nothing but the attempts/],
    ],
  },
  "09-starvation": {
    solution: [fairEnter(takeTurns), fairLeave],
    cheats: [
      [[fairEnter("true"), fairLeave], /no starvation/],
      [[fairEnter(takeTurns).replace("--@ fair", ""), fairLeave], /no starvation/],
      [[fairEnter("last != me"), fairLeave], /no starvation/],
      [[fairEnter(takeTurns).replace("= Waiting & !held", "!= Critical & !held"), fairLeave], /may still rest/],
    ],
  },
  "10-cache-protocol": {
    solution: [noOrders, writeBack],
    cheats: [
      [["return false;", writeBack], /no deadlock/],
      [[noOrders, drop], /up to date/],
      [[noOrders, `memory := lastWritten; ${drop}`], /does not use lastWritten/],
    ],
  },
  "11-induction": {
    solution: ["invariant lit -> exists p: Person do inside[p] end;"],
    cheats: [
      [["invariant forall p: Person do inside[p] -> lit end;"], /Induction fails at rule "lock up"/],
      [["invariant lit -> forall p: Person do inside[p] end;"], /is false.*N = 2/],
      [["assume !lit;"], /hides states/],
    ],
  },
  "12-promela-processes": {
    solution: ["atomic { !busy; busy = true };"],
    cheats: [
      [["false;"], /no deadlock/],
      [["busy = true;"], /Only one clerk/],
      [["_pid == finished;"], /only the till's flag/],
    ],
  },
  "13-promela-channels": {
    solution: ["if :: tag == expected -> accept(); expected = 1 - expected :: else fi;"],
    cheats: [
      [["skip;"], /still gets through/],
      [["if :: tag == expected -> accept() :: else fi;"], /accepted once/],
      [["if :: parcel > accepted -> accept() :: else fi;"], /by the tag alone/],
    ],
  },
};
