//! Promela processes in a ring of buffered channels. Most steps are local, or send or receive at one end of a channel,
//! so that there is much to reduce. A few look at a channel or use it in some other way, and the order then matters.
//!
//! Each program has a claim called `claim`.

use fastrand::Rng;

/// `IN` and `OUT` stand for the process's channels, and `V` for a small number.
const PLAIN: [&str; 10] = [
    "OUT!V,x",
    "OUT!V,V",
    "OUT!x,y",
    "IN?x,y",
    "IN?_,x",
    "if :: IN?0,y :: IN?1,x :: IN?2,_ fi",
    "if :: IN?x,_ :: OUT!V,y fi",
    "if :: x = V :: y = V fi",
    "x = (x + y + 1) % 3",
    "assert(x != V || y != 2)",
];

const SPOILERS: [&str; 36] = [
    "y = len(OUT) % 3",
    "y = len(IN) % 3",
    "OUT!len(OUT) % 3,2",
    "OUT!!V,V",
    "IN??V,y",
    "IN?<x,y>",
    "if :: IN?x,y :: empty(IN) -> y = 2 fi",
    "if :: IN?[V,_] -> y = 2 :: else fi",
    "if :: OUT!V,x :: full(OUT) -> y = 2 fi",
    "if :: IN?x,y :: timeout -> y = 2 fi",
    "{ IN?x,_ } unless { shared == 1 -> y = 2 }",
    "{ y = 2; x = V } unless { IN?_,_ }",
    "atomic { OUT!V,1; OUT!V,2 }",
    "atomic { IN?x,_; y = len(IN) % 3 }",
    "IN!V,2",
    "IN?eval(shared),y",
    "shared = (x + 1) % 3",
    "y = shared",
    "shared = V",
    "shared != V",
    "nempty(IN)",
    "nfull(OUT)",
    "if :: empty(OUT) -> y = V :: len(OUT) == 1 -> x = V fi",
    "if :: full(IN) -> y = 2 :: x = V fi",
    "atomic { nempty(IN) && nfull(OUT) -> IN?x,_; OUT!x,V }",
    "atomic { nempty(IN) -> IN?x,_; IN?_,y }",
    "atomic { IN?x,_ -> OUT!x,V }",
    "timeout -> shared = V",
    "if :: OUT!V,x :: timeout -> IN!V,2 fi",
    "if :: timeout -> y = 2 :: else -> x = V fi",
    "if :: timeout || shared == 1 -> y = 2 :: IN?x,y fi",
    "atomic { x = V; if :: y = V :: y = V fi }",
    "atomic { x = V; if :: shared = 1 :: shared = 2 fi }",
    "atomic { x = V; if :: y = shared :: y = len(IN) % 3 fi }",
    "atomic { shared = 2; if :: shared = 0 :: shared = 1 fi }",
    "atomic { x = 1; do :: IN?x,y :: OUT!V,x :: x != V -> break od }",
];

/// The program for a seed.
pub fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let count = random.usize(2..4);
    let mut text = format!("chan ring[{count}] = [{}] of {{ byte, byte }};\nbyte shared;\n", random.u32(2..4));
    let is_spawned = random.bool();
    let mut runs = String::new();
    for process in 0..count {
        let channels = [process, (process + 1) % count].map(|index| format!("ring[{index}]"));
        let body = body(&mut random);
        if is_spawned {
            text += &format!("proctype p{process}(chan IN, OUT) {{ byte x, y; {body} }}\n");
            runs += &format!("run p{process}({}); ", channels.join(", "));
        } else {
            let body = body.replace("IN", &channels[0]).replace("OUT", &channels[1]);
            text += &format!("active proctype p{process}() {{ byte x, y; {body} }}\n");
        }
    }
    if is_spawned {
        text += &format!("init {{ {} {{ {runs} }} }}\n", if random.bool() { "atomic" } else { "" });
    }
    let claims = ["[] (shared != 2)", "<> (shared == 1)", "[] (len(ring[0]) < 2)", "[] <> (len(ring[1]) == 0)"];
    text + &format!("ltl claim {{ {} }}\n", claims[random.usize(..claims.len())])
}

fn body(random: &mut Rng) -> String {
    let mut steps = vec![PLAIN[random.usize(..2)]];
    for _ in 0..random.u32(2..5) {
        let choices: &[&str] = if random.u32(..3) == 0 { &SPOILERS } else { &PLAIN };
        steps.push(choices[random.usize(..choices.len())]);
    }
    steps.push(["assert(y != 2)", "assert(x != 1 || y != 2)", "skip"][random.usize(..3)]);
    let digit = |letter| if letter == 'V' { char::from(b'0' + random.u8(..3)) } else { letter };
    let steps: String = steps.join("; ").chars().map(digit).collect();
    if random.u32(..4) == 0 { format!("end: do :: {steps} od") } else { steps }
}
