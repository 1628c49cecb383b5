//! Random Murphi models of clients and a server that talk over multisets: one network, or a mailbox for each.
//!
//! Most steps commute once messages are told apart by their values. Some networks are just too small, some code counts
//! messages or sends them twice, and some uses a network in a way that counters cannot mirror.

use fastrand::Rng;

/// `#` stands for 0 or 1. `UP` is the network to the server, and `DOWN` that to the client `c`.
const ASKS: [&str; 8] = [
    "ToServer(Ask, c, #); at[c] := Waiting",
    "ToServer(Ask, c, x[c]); at[c] := Waiting",
    "ToServer(Ask, c, UNDEFINED); at[c] := Waiting",
    "ToServer(Ask, c, #); at[c] := Waiting; x[c] := #",
    "if x[c] = # then ToServer(Ask, c, #) else ToServer(Note, c, #) end; at[c] := Waiting",
    "ToServer(Ask, c, #); ToServer(Note, c, #); at[c] := Waiting",
    "ToServer(Ask, c, 0); ToServer(Ask, c, 0); at[c] := Waiting",
    "ToServer(Ask, c, shared); at[c] := Waiting",
];

const CONDITIONS: [&str; 4] = [
    "multisetcount(j: UP, true) < 1 + #",
    "multisetcount(j: UP, UP[j].client = c) = 0",
    "multisetcount(j: DOWN, DOWN[j].kind = Reply) != 1",
    "shared = #",
];

/// `TAKE` removes the message `m`, and `c` is a copy of its client.
const SERVES: [&str; 10] = [
    "TAKE; ToClient(Reply, c, #)",
    "TAKE; ToClient(Reply, c, shared)",
    "v := m.value; TAKE; ToClient(Reply, c, v)",
    "ToClient(Reply, m.client, m.value); TAKE",
    "TAKE; shared := 1 - shared; ToClient(Reply, c, #)",
    "if shared = # | x[c] = 0 then TAKE; ToClient(Reply, c, #) end",
    "TAKE; if isundefined(owner) then owner := c; ToClient(Reply, c, 1) else ToClient(Reply, c, 0) end",
    "TAKE; ToClient(Reply, c, #); ToClient(Hint, c, #)",
    "TAKE; for d: Client do if d != c & at[d] = Holding then ToClient(Hint, d, 0) end end; ToClient(Reply, c, #)",
    "v := multisetcount(j: UP, UP[j].kind = Ask) > 1 ? 1 : 0; TAKE; ToClient(Reply, c, v)",
];

const NOTES: [&str; 5] = [
    "TAKE",
    "TAKE; undefine owner",
    "shared := m.value; TAKE",
    "assert at[c] != Holding | x[c] = # | shared = 0; TAKE",
    "TAKE; ToClient(Reply, c, #)",
];

const REPLIES: [&str; 7] = [
    "TAKE; at[c] := Idle",
    "TAKE; at[c] := Holding",
    "if !isundefined(m.value) then x[c] := m.value end; TAKE; at[c] := Holding",
    "if at[c] = Waiting then TAKE; at[c] := Holding end",
    "if at[c] != Waiting then error \"unexpected\" end; TAKE; at[c] := Idle",
    "TAKE; at[c] := Done",
    "TAKE; ToServer(Note, c, #); at[c] := Done",
];

const HINTS: [&str; 4] =
    ["TAKE", "x[c] := m.value; TAKE", "if at[c] != Waiting then TAKE end", "assert at[c] != Idle | x[c] = #; TAKE"];

const RELEASES: [&str; 4] =
    ["at[c] := Idle", "at[c] := Idle; x[c] := 0", "at[c] := Done", "ToServer(Note, c, x[c]); at[c] := Done"];

/// Ways to serve that depend on slots, or that change a network other than by one message.
const BEYOND_COUNTERS: [&str; 7] = [
    "TAKE; ToClient(Reply, c, #); if !isundefined(m.kind) then shared := 1 end",
    "TAKE; ToClient(Reply, c, #); TAKE",
    "if isundefined(m.value) | m.value = 0 then m.value := 1 else TAKE; ToClient(Reply, c, #) end",
    "if isundefined(m.value) | m.value = 0 then Raise(m) else TAKE; ToClient(Reply, c, #) end",
    "multisetremovepred(j: UP, UP[j].client = c); ToClient(Reply, c, #)",
    "undefine UP; ToClient(Reply, c, #)",
    "for k := 0 to 1 do TAKE; ToServer(Note, c, #) end",
];

const INVARIANTS: [&str; 8] = [
    "true",
    "forall d: Client do c = d | at[c] != Holding | at[d] != Holding | x[c] = 0 | x[d] = 0 end",
    "at[c] = Holding -> x[c] = # | shared = 0",
    "at[c] = Idle -> multisetcount(j: DOWN, DOWN[j].kind = Reply & DOWN[j].client = c) = 0",
    "multisetcount(j: UP, UP[j].client = c) < 2 + #",
    "multisetcount(j: DOWN, DOWN[j].kind = Reply) < 2 + #",
    "multisetcount(j: UP, true) + multisetcount(j: DOWN, DOWN[j].kind = Hint) < 3 + #",
    "at[c] = Done -> multisetcount(j: UP, UP[j].kind = Note & !isundefined(UP[j].value) & UP[j].value = #) < 2",
];

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let count = random.u32(2..=3);
    let client = if random.bool() { format!("scalarset({count})") } else { format!("1..{count}") };
    let has_mailboxes = random.bool();
    let capacity = (count + [0, 0, 1, 1, 2, 4][random.usize(..6)]) - u32::from(random.u32(..5) == 0);
    let (networks, up, down) = match has_mailboxes {
        true => {
            (format!("up: Net; down: array [Client] of multiset [{}] of Message", random.u32(1..=3)), "up", "down[c]")
        }
        false => ("net: Net".into(), "net", "net"),
    };
    let room =
        if random.u32(..3) == 0 { format!("assert multisetcount(j: UP, true) < {capacity};") } else { "".into() };
    let condition = if random.u32(..5) == 0 { pick(random, &CONDITIONS) } else { "true" };
    let mut rules = format!("  rule \"ask\" at[c] = Idle & {condition} ==> {} end;\n", often_first(random, &ASKS));
    if random.u32(..4) == 0 {
        rules += &format!("  rule \"ask otherwise\" at[c] = Idle ==> {} end;\n", often_first(random, &ASKS));
    }
    rules += &format!("  rule \"release\" at[c] = Holding ==> {} end;", often_first(random, &RELEASES));
    let serve = if random.u32(..8) == 0 { pick(random, &BEYOND_COUNTERS) } else { often_first(random, &SERVES) };
    let handlers = [("Ask", serve), ("Note", often_first(random, &NOTES))];
    let server = receipts(random, "UP", handlers);
    let handlers = [("Reply", pick(random, &REPLIES)), ("Hint", often_first(random, &HINTS))];
    let clients = match has_mailboxes {
        true => format!("ruleset me: Client do\n{}end;", receipts(random, "down[me]", handlers)),
        false => receipts(random, "net", handlers),
    };
    let opening =
        if random.u32(..5) == 0 { pick(random, &["ToServer(Note, c, #)", "ToClient(Hint, c, #)"]) } else { "" };
    let start = format!("clear at; clear x; shared := 0; {opening}");
    let start = match random.bool() {
        true => format!("ruleset c: Client do startstate {start} end end;"),
        // Only the search's symmetry makes the other clients' messages.
        false => format!("startstate var c: Client; begin for d: Client do c := d end; {start} end;"),
    };
    let invariant = if random.bool() { pick(random, &INVARIANTS) } else { INVARIANTS[0] };
    let text = format!(
        "type Client: {client};
  Kind: enum {{ Ask, Note, Reply, Hint }};
  Message: record kind: Kind; client: Client; value: 0..1 end;
  Net: multiset [{capacity}] of Message;
var at: array [Client] of enum {{ Idle, Waiting, Holding, Done }};
  {networks};
  x: array [Client] of 0..1; shared: 0..1; owner: Client;
procedure ToServer(kind: Kind; c: Client; value: 0..1); var m: Message;
begin {room} m.kind := kind; m.client := c; m.value := value; multisetadd(m, UP) end;
procedure ToClient(kind: Kind; c: Client; value: 0..1); var m: Message;
begin m.kind := kind; m.client := c; m.value := value; multisetadd(m, DOWN) end;
procedure Raise(var m: Message); begin m.value := 1 end;
{start}
ruleset c: Client do\n{rules}\nend;
{server}{clients}
invariant forall c: Client do {invariant} end;\n"
    );
    let number = |letter| if letter == '#' { char::from(b'0' + random.u8(..2)) } else { letter };
    text.replace("UP", up).replace("DOWN", down).chars().map(number).collect()
}

/// A rule for each kind of message, or one rule for both.
fn receipts(random: &mut Rng, network: &str, handlers: [(&str, &str); 2]) -> String {
    let rule = |guard: String, body: &str| {
        format!("  rule {guard} ==> var c: Client; v: 0..1; begin c := m.client; {body} end;\n")
    };
    let [(first, one), (second, other)] = handlers;
    let rules = match random.bool() {
        true => rule(format!("m.kind = {first}"), one) + &rule(format!("m.kind = {second}"), other),
        false => rule("true".into(), &format!("switch m.kind case {first}: {one}; case {second}: {other} end")),
    };
    let rules = rules.replace("TAKE", &format!("multisetremove(i, {network})"));
    format!("choose i: {network} do alias m: {network}[i] do\n{rules}end end;\n")
}

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

/// The earlier choices are the more harmless.
fn often_first(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    let among = if random.bool() { choices.len() } else { choices.len() / 2 };
    pick(random, &choices[..among])
}
