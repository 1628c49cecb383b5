//! Random Murphi models of identical processes, many of whose steps write only what no other process sees.
//!
//! Such a step is independent of all others unless it reads something shared, ends a violation or is watched by another
//! process, and each of those is common here. Every guard is a conjunction.

use fastrand::Rng;

/// `V` stands for a small number, `K` for a position and `NEXT` for the following one.
const LOCAL: [&str; 9] = [
    "at[i] := NEXT",
    "x[i] := V; at[i] := NEXT",
    "x[i] := (x[i] + 1) % 3; at[i] := NEXT",
    "if x[i] = V then at[i] := K else at[i] := NEXT end",
    "if raised[i] then at[i] := NEXT end",
    "if raised[i] then at[i] := NEXT else x[i] := V; at[i] := K end",
    "if shared = V then at[i] := NEXT elsif x[i] = V then at[i] := K end",
    "x[i] := shared; at[i] := NEXT",
    "if x[i] < 2 then x[i] := x[i] + 1 else at[i] := NEXT end",
];

const SHARED: [&str; 5] = [
    "shared := V; at[i] := NEXT",
    "shared := x[i]; at[i] := NEXT",
    "raised[i] := false; at[i] := NEXT",
    "for j: Process do raised[j] := true end; at[i] := NEXT",
    "if exists j: Process do j != i & at[j] = K end then shared := V end; at[i] := NEXT",
];

const RISKY: [&str; 3] = [
    "assert x[i] != V | shared != 2; at[i] := NEXT",
    "x[i] := x[i] + shared; at[i] := NEXT",
    "if shared = 2 then undefine x[i] end; at[i] := NEXT",
];

const CONDITIONS: [&str; 3] = [" & raised[i]", " & shared != V", " & x[i] != V"];

/// Rules that look at a process from outside, some only by idling or failing.
const WATCHERS: [&str; 5] = [
    "rule at[i] = K ==> end;",
    "rule at[i] = K & shared = 1 ==> shared := 2 end;",
    "rule at[i] = K & shared = 2 ==> assert x[i] != V end;",
    "rule 1 / (x[i] + 2 - shared) = 2 & at[i] = K ==> shared := 0 end;",
    "rule at[i] = K & 2 / (2 - shared) = 2 & false ==> shared := 0 end;",
];

const INVARIANTS: [&str; 5] = [
    "forall j: Process do i = j | at[i] != K | at[j] != K | shared != 2 end",
    "at[i] = K -> shared != 2",
    "at[i] = K -> shared != 1 | x[i] != V",
    "x[i] != 2 | shared != 2",
    "true",
];

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let count = random.u32(2..=3);
    let positions = random.u8(3..=5);
    let process = if random.bool() { format!("scalarset({count})") } else { format!("1..{count}") };
    let mut rules = String::new();
    for position in 0..positions {
        for _ in 0..if random.u32(..6) == 0 { 2 } else { 1 } {
            let bodies: &[&str] = match random.u32(..12) {
                0 => &RISKY,
                1..5 => &SHARED,
                _ => &LOCAL,
            };
            let body = pick(&mut random, bodies).replace("NEXT", &((position + 1) % positions).to_string());
            let condition = if random.u32(..6) == 0 { pick(&mut random, &CONDITIONS) } else { "" };
            rules += &format!("  rule at[i] = {position}{condition} ==> {body} end;\n");
        }
    }
    if random.u32(..3) == 0 {
        rules += pick(&mut random, &WATCHERS);
    }
    let invariant = pick(&mut random, &INVARIANTS);
    let text = format!(
        "type Process: {process};
var at: array [Process] of 0..{positions}; x: array [Process] of 0..2; raised: array [Process] of boolean; shared: 0..2;
startstate clear at; clear x; clear raised; shared := 0 end;
ruleset i: Process do\n{rules}\nend;
invariant forall i: Process do {invariant} end;\n"
    );
    let number = |letter| match letter {
        'V' => char::from(b'0' + random.u8(..3)),
        'K' => char::from(b'0' + random.u8(..positions)),
        _ => letter,
    };
    text.chars().map(number).collect()
}

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}
