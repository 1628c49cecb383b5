//! Random Murphi models that leave values behind: in temporaries, in a mailbox that is empty, and past a queue's end.
//!
//! Most of those values are dead. Some are read after all, in every way that the language has, and some decide only
//! whether a copy is out of range, or whether a firing changes anything.

use fastrand::Rng;

use crate::requests::stalling;

const DECLARATIONS: &str = "
  Message: record from: Process; value: 0..2 end;
  Mailbox: record full: boolean; message: Message end;
var at: array [Process] of 0..LAST; x: array [Process] of 0..2; peer: array [Process] of Process;
  box: Mailbox; length: 0..2; queue: array [0..1] of 0..2; shared: 0..2; narrow: 0..1; ghost: 0..2;
  bag: multiset [1] of 0..2;
procedure move(var target: 0..2; source: 0..2); begin target := source end;
function larger(one, other: 0..2): 0..2; begin if one = 2 then return one end; return one > other ? one : other end;
function holds(value: 0..2): boolean; begin
  for k := 0 to length - 1 do if queue[k] = value then return true end end; return false end;
function wanted(value: 0..2): boolean; begin
  for j: Process do if at[j] = K & x[j] = value then return true end end; return false end;
function down(value: 0..2): 0..2; begin if value = 0 then return ghost end; return down(value - 1) end;
ruleset first: Process do startstate
  clear at; clear x; for j: Process do peer[j] := first end; box.full := false; box.message.from := first;
  box.message.value := 0; length := 0; clear queue; shared := 0; narrow := 0; ghost := 0
end end;
";

/// `V` stands for a small number and `K` for a position. Each step is a further guard and a body.
const WRITES: [[&str; 2]; 12] = [
    ["", "x[i] := shared"],
    ["", "x[i] := V"],
    ["", "move(x[i], shared); ghost := x[i]"],
    ["", "if shared = V then x[i] := V end"],
    ["", "shared := (shared + 1) % 3"],
    ["", "x[peer[i]] := V"],
    ["& !box.full", "box.full := true; box.message.from := i; box.message.value := shared"],
    ["& !box.full", "next := box; next.full := true; next.message.from := i; next.message.value := V; box := next"],
    ["", "alias m: box.message do if !box.full then m.from := i; m.value := x[i]; box.full := true end end"],
    ["& length < 2", "queue[length] := shared; length := length + 1"],
    ["", "for j: Process do if j != i & at[j] = K then x[j] := shared end end"],
    ["& multisetcount(k: bag, true) = 0", "multisetadd(x[i], bag)"],
];

const READS: [[&str; 2]; 12] = [
    ["", "shared := x[i]"],
    ["", "shared := larger(shared, x[i])"],
    ["", "switch x[i] case 0: shared := V; case 1: at[i] := K; return else end"],
    ["& box.full", "x[i] := box.message.value; peer[i] := box.message.from; box.full := false"],
    ["& box.full & box.message.from != i", "shared := box.message.value; box.full := false"],
    ["", "next := box; if next.full then shared := next.message.value end; next.full := false; box := next"],
    ["& length > 0", "x[i] := queue[0]; queue[0] := queue[1]; length := length - 1"],
    ["& length > 0", "length := length - 1; shared := queue[length]"],
    ["", "if holds(V) then shared := V end"],
    ["", "if wanted(V) then shared := V end"],
    ["", "if exists j: Process do at[j] = K & x[j] = V end then shared := V end"],
    ["", "multisetremovepred(k: bag, bag[k] <= shared)"],
];

const RARE: [[&str; 2]; 16] = [
    ["", "narrow := x[i]"],
    ["", "assert x[i] != V | shared != V"],
    ["", "undefine x[i]"],
    ["", "if isundefined(x[i]) then x[i] := V; shared := V end"],
    ["", "if peer[i] = i then shared := V end"],
    ["", "shared := x[peer[i]]"],
    ["", "shared := box.message.value"],
    ["", "box.full := true"],
    ["& length < 2", "length := length + 1"],
    ["", "next.message.from := i; next.message.value := V; if next.message = box.message then shared := V end"],
    ["", "while shared < 2 & x[i] != shared do shared := shared + 1; x[i] := ghost end"],
    ["", "shared := down(shared)"],
    ["", "put x[i]"],
    ["", "assume x[i] != V"],
    ["", "if forall j: Process do x[j] != V end then shared := V end"],
    ["", "if x[i] = V then error \"stale\" end"],
];

/// Rules that stay enabled, so that it depends on a dead value whether they change the state.
const RESTORING: [&str; 3] = ["rule at[i] = K ==> x[i] := V end;", "rule ghost := V end;", "rule ghost := x[i] end;"];

const INVARIANTS: [&str; 7] = [
    "at[i] = K -> x[i] != V | shared != 2",
    "box.full -> box.message.value != 2 | at[box.message.from] != K",
    "length = 2 -> queue[1] != 2 | queue[0] != V",
    "at[i] != K | shared != 2 | length != 1",
    "!wanted(2) | shared != V",
    "true",
    "true",
];

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let process = ["scalarset(2)", "scalarset(2)", "scalarset(3)", "1..2"][random.usize(..4)];
    let positions = random.u8(2..=4);
    let mut rules = String::new();
    for position in 0..positions {
        for _ in 0..random.u32(1..=2) {
            let steps: &[_] = match random.u32(..8) {
                0 => &RARE,
                1..4 => &READS,
                _ => &WRITES,
            };
            let [guard, body] = steps[random.usize(..steps.len())];
            let next = (position + 1) % positions;
            rules += &format!(
                "  rule at[i] = {position} {guard} ==> var next: Mailbox; begin {body}; at[i] := {next} end;\n"
            );
        }
    }
    rules += RESTORING.get(random.usize(..8)).unwrap_or(&"");
    let invariant = INVARIANTS[random.usize(..INVARIANTS.len())];
    let declarations = DECLARATIONS.replace("LAST", &(positions - 1).to_string());
    let text = format!(
        "type Process: {process};{declarations}ruleset i: Process do\n{rules}\nend;
invariant forall i: Process do {invariant} end;\n"
    );
    let number = |letter| match letter {
        'V' => char::from(b'0' + random.u8(..3)),
        'K' => char::from(b'0' + random.u8(..positions)),
        _ => letter,
    };
    text.chars().map(number).collect()
}

/// The [model] with some fair rules, and with a property of each temporal kind.
pub fn with_temporal_properties(seed: u64) -> String {
    const ATOMS: [&str; 6] = [
        "shared = 1",
        "box.full",
        "length = 0",
        "box.full & box.message.value = 1",
        "exists j: Process do at[j] = 1 & x[j] = 0 end",
        "forall j: Process do at[j] = 0 end",
    ];
    let mut random = Rng::with_seed(seed);
    let fair =
        |line: &str| if line.starts_with("  rule") && random.bool() { "--@ fair\n" } else { "" }.to_owned() + line;
    let source = Vec::from_iter(model(seed).lines().map(fair)).join("\n");
    let [p, q, r, s, t] = std::array::from_fn(|_| ATOMS[random.usize(..ATOMS.len())]);
    format!("{source}\n--@ ltl always eventually ({p})\n--@ ctl AG (({q}) -> AF ({r}))\nliveness {s} CANGETTO {t};\n")
}

/// A [server that may stall](stalling) and that leaves a value behind, which a rule may go on restoring for ever.
pub fn server(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let source = stalling::model(seed)
        .replace("busy: boolean;", "busy: boolean; saved: 0..2;")
        .replace("mode := 0; busy := false", "mode := 0; saved := 0; busy := false")
        .replace("busy := true;", "busy := true; saved := mode;")
        .replace("begin busy := false", pick(&["begin mode := saved; busy := false", "begin busy := false"]));
    source + pick(&["", "rule saved := 1 end;", "rule !busy ==> saved := 2 end;", "rule mode = 1 ==> saved := 0 end;"])
}
