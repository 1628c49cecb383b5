//! Random locks with code that is symmetric only for a deeper reason, or only in part, or just not.
//!
//! Loops take the first or last match, fields are written and perhaps never read, messages are built in records, and
//! some code names one node or steps around the ring.

use fastrand::Rng;

use super::pick;

/// A lock whose nodes are a scalarset.
pub fn declared(seed: u64) -> String {
    model(seed, false, "true")
}

/// A lock whose nodes are a subrange.
pub fn undeclared(seed: u64) -> String {
    model(seed, true, "true")
}

/// An [`undeclared`] lock that starts only after a search is large enough to look for symmetry in subranges.
pub fn undeclared_and_large(seed: u64) -> String {
    let prelude = "
        ruleset digit: 0..10 do rule digits < 4 ==> begin digits := digits + 1; number := number * 11 + digit end end;
        rule digits = 4 ==> begin digits := 5; number := 0 end;";
    model(seed, true, "digits = 5") + prelude
}

fn model(seed: u64, is_subrange: bool, started: &str) -> String {
    let rng = &mut Rng::with_seed(seed);
    let size = rng.u32(3..=4);
    let node = if is_subrange { format!("1..{size}") } else { format!("scalarset({size})") };
    let index = if is_subrange { &node } else { "Node" };
    let is_free = pick(rng, &[FREE, FREE, FREE, FREE, "true"]);
    let may_leave = pick(rng, &["true", "true", "true", "n != home", "!mail[n]"]);
    let found = condition(rng);
    let mut rules = String::new();
    for _ in 0..rng.u32(1..=2) {
        let guard = pick(rng, &["true", "true", "at[n] = Waiting", "n = home", "!seen"]);
        let body = body(rng, is_subrange).replace("SIZE", &size.to_string());
        rules += &format!("rule {started} & {guard} ==> var copy: Log; m: Message; done: boolean; begin {body} end;\n");
    }
    let home = pick(rng, &["home := n", "home := i", "if isundefined(home) then home := i end"]);
    let log = pick(rng, &["clear log", "undefine log; log.busy := false", "log.last := n; log.busy := false"]);
    let claim = pick(rng, &CLAIMS);
    format!(
        "type Node: {node}; Log: record last: Node; busy: boolean end; Twin: record last: Node; busy: boolean end;
           Address: record node: Node; hub: boolean end; Message: record target: Address; urgent: boolean end;
         var at: array [Node] of enum {{ Idle, Waiting, Inside }}; mail: array [Node] of boolean;
           holder: 0..{size}; guest: 2..{size}; tickets: 1..{size}; posted: array [{index}] of boolean;
           home, owner, latest: Node; log: Log; seen: boolean; digits: 0..5; number: 0..14640;
         function address(n: Node): Address; var a: Address; begin undefine a; a.node := n; return a end;
         procedure send(m: Message); begin
           alias target: m.target do
             if !isundefined(target.node) then mail[target.node] := true else seen := !seen; owner := home end
           end
         end;
         function first(n: Node): Node; begin for i: Node do if {found} then return i end end; return n end;
         function is_last(twin: Twin; n: Node): boolean; begin return !isundefined(twin.last) & twin.last = n end;
         ruleset n: Node do
           startstate begin
             for i: Node do at[i] := Idle; mail[i] := false; {home} end;
             owner := home; holder := 0; tickets := 1; seen := false; digits := 0; number := 0; {log}
           end;
           rule {started} & at[n] = Idle ==> begin at[n] := Waiting end;
           rule at[n] = Waiting & {is_free} ==> begin at[n] := Inside end;
           rule at[n] = Inside & {may_leave} ==> begin at[n] := Idle end;
           rule mail[n] & at[n] != Inside ==> begin mail[n] := false end;
           {rules}
         end;
         invariant {claim};"
    )
}

const FREE: &str = "forall i: Node do at[i] != Inside end";

const CLAIMS: [&str; 8] = [
    "true",
    "true",
    "!seen | owner = home",
    "!seen | owner != home",
    "!seen | !mail[owner] | at[home] = Idle",
    "!mail[home] | owner = home",
    "owner = home | at[home] != Inside | at[owner] != Waiting",
    "isundefined(log.last) | log.last = home | !seen",
];

/// About node `i`. Where the lock works, most hold for one node at a time.
fn condition(rng: &mut Rng) -> &'static str {
    let rare = ["at[i] = Inside", "at[i] = Inside & i != n", "i = owner & at[i] != Idle"];
    let common = ["at[i] = Waiting", "i != n & at[i] != Idle", "mail[i]"];
    if rng.u32(..3) > 0 { pick(rng, &rare) } else { pick(rng, &common) }
}

fn body(rng: &mut Rng, is_subrange: bool) -> String {
    let matches = [
        "for i: Node do if MATCH then owner := i end end",
        "for i: Node do if MATCH then owner := i; seen := exists j: Node do j != i & at[j] = at[i] end end end",
        "owner := first(n); seen := exists j: Node do j != owner & at[j] = at[owner] end",
        "done := false; for i: Node do if !done & MATCH then done := true; owner := i end end",
        "for i: Node do if MATCH then mail[i] := true; owner := i; return end end; seen := true",
        "for i: Node do if MATCH then at[i] := Idle; at[home] := Inside; owner := i end end",
        "for i: Node do alias x: at[i] do if x = Inside then owner := i elsif MATCH then assert !mail[i] end end end",
        "for i: Node; j: Node do if MATCH & j = home then owner := i; seen := mail[j] end end",
    ];
    let unread = [
        "for i: Node do if MATCH then latest := i end end",
        "for i: Node do if MATCH then log.last := i end end",
        "copy := log; for i: Node do if MATCH then copy.last := i end end; copy.busy := !log.busy; log := copy",
        "if seen then clear log end; for i: Node do if MATCH then log.last := i end end; seen := !seen",
        "copy := log; for i: Node do if MATCH then log.last := i end end; seen := copy = log",
        "for i: Node do if MATCH then log.last := i end end; seen := is_last(log, home)",
        "for i: Node do if MATCH then latest := i; owner := latest end end",
    ];
    let messages = [
        "for i: Node do if MATCH then m.target := address(i); send(m) end end",
        "for i: Node do undefine m; if MATCH then m.target.node := i; send(m) end end",
        "for i: Node do if MATCH then m.target := address(i) end; send(m) end",
        "m.target := address(n); for i: Node do if MATCH then m.target := address(i); send(m) end end; send(m); \
         owner := m.target.node",
        "for i: Node do m.target := address(i); if MATCH then undefine m.target end; \
         if isundefined(m.target.node) then owner := i end end",
        "for i: Node do undefine m; if isundefined(m.target.node) then if MATCH then owner := i end end end",
    ];
    let single = ["clear owner", "clear latest; seen := owner = latest", "clear log; mail[log.last] := true"];
    let numbers = [
        "mail[1] := true",
        "owner := SIZE",
        "if n = 1 | n = SIZE then owner := n end",
        "seen := owner != 2",
        "if owner != 0 then owner := n end",
        "if n < owner then owner := n end",
        "for i := SIZE to 1 by -1 do if MATCH then owner := i end end",
        "for i := 2 to SIZE do if MATCH then mail[i] := true end end",
        "if holder = 0 then holder := n elsif holder = n then holder := 0 else mail[holder] := true end",
        "if holder = n then clear holder else holder := owner end; seen := holder = home",
        "if seen then guest := n else clear guest end; owner := guest",
        "posted := mail; for i := 1 to SIZE do if i = 1 then posted[i] := false end end; mail := posted",
        "tickets := tickets % SIZE + 1; seen := tickets > 2",
    ];
    let rings = [
        "mail[n % SIZE + 1] := true",
        "if at[n = 1 ? SIZE : n - 1] = Idle then owner := n end",
        "owner := owner % SIZE + 1; seen := owner = 1",
        "holder := holder % SIZE + 1; seen := holder = n",
        "holder := (holder + 1) % (SIZE + 1); seen := holder = n",
        "owner := owner % SIZE + 1; seen := mail[owner]",
    ];
    let body = match rng.u32(..if is_subrange { 18 } else { 8 }) {
        0..=2 => pick(rng, &matches),
        3 | 4 => pick(rng, &unread),
        5 | 6 => pick(rng, &messages),
        7 => pick(rng, &single),
        8..=11 => pick(rng, &rings),
        _ => pick(rng, &numbers),
    };
    body.replace("MATCH", condition(rng))
}
