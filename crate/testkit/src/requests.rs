//! Clients that send requests to a server through flags, a queue or a multiset. Many of their rules are reversible,
//! some only nearly, and the properties often need several requests at once to fail.

pub mod stalling;

use fastrand::Rng;

/// How requests travel: a declaration, a guard and a body for sending, and a server's rule with `$` for serving `c`.
const MEDIA: [[&str; 4]; 3] = [
    [
        "medium: array [Client] of 0..2;",
        "medium[c] = 0",
        "medium[c] := KIND",
        "ruleset c: Client do rule \"serve\" medium[c] != 0 & READY ==> var kind: 1..2; begin
           kind := medium[c]; medium[c] := 0; $ end end;",
    ],
    [
        "medium: multiset [3] of Request;",
        "multisetcount(i: medium, true) < ROOM",
        "request.from := c; request.kind := KIND; multisetadd(request, medium)",
        "choose i: medium do rule \"serve\" READY ==> var c: Client; kind: 1..2; begin
           c := medium[i].from; kind := medium[i].kind; multisetremove(i, medium); $ end end;",
    ],
    [
        "medium: record length: 0..3; queue: array [0..2] of Request end;",
        "medium.length < ROOM",
        "request.from := c; request.kind := KIND; medium.queue[medium.length] := request;
         medium.length := medium.length + 1",
        "rule \"serve\" medium.length > 0 & READY ==> var c: Client; kind: 1..2; begin
           c := medium.queue[0].from; kind := medium.queue[0].kind;
           medium.queue[0] := medium.queue[1]; medium.queue[1] := medium.queue[2]; undefine medium.queue[2];
           medium.length := medium.length - 1; $ end;",
    ],
];

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let [declaration, has_room, send, serve] = MEDIA[seed as usize % MEDIA.len()];
    let mut source = format!(
        "type Client: scalarset({}); Request: record from: Client; kind: 1..2 end;
         var at: array [Client] of enum {{ Idle, Waiting, Served }}; load: 0..3; open: boolean; {declaration}
         function waiting(): 0..3; var count: 0..3; begin
           count := 0; for c: Client do if at[c] = Waiting then count := count + 1 end end; return count end;
         startstate begin clear at; load := 0; open := true; {} end;\n",
        pick(&["2", "3"]),
        ["clear medium", "undefine medium", "undefine medium; medium.length := 0"][seed as usize % MEDIA.len()],
    );
    let has_room = has_room.replace("ROOM", pick(&["2", "3", "3"]));
    for kind in ["1", "2"] {
        let condition = pick(&["true", "true", "true", "open", "load < 2"]);
        let extra = pick(&["", "", "", "", "open := false", "assert load < 3 | waiting() < 2"]);
        source += &format!(
            "ruleset c: Client do rule \"request {kind}\" at[c] = Idle & {has_room} & {condition} ==>
               var request: Request; begin at[c] := Waiting; {}; {extra} end end;\n",
            send.replace("KIND", kind),
        );
    }
    let effect = pick(&["load := kind", "load := (load + kind) % 4", "open := kind = 1", "load := waiting()"]);
    let ready = pick(&["true", "true", "open", "load != 3"]);
    source += &serve.replace("READY", ready).replace('$', &format!("at[c] := Served; {effect}"));
    source += &format!(
        "\nruleset c: Client do rule \"finish\" at[c] = Served ==> begin at[c] := Idle; {} end end;\n",
        pick(&["", "open := true", "load := 0", "open := !open"]),
    );
    let crowd = format!("rule \"crowd\" waiting() >= 2 & load = {} ==> begin", pick(&["0", "1", "2", "3"]));
    source += &match pick(&["none", "none", "fault", "effect"]) {
        "fault" => format!("{crowd} assert open end;\n"),
        "effect" => format!("{crowd} load := 3 end;\n"),
        _ => String::new(),
    };
    let danger =
        pick(&["false", "load = 3", "waiting() = 3", "waiting() = 2", "exists c: Client do at[c] = Served end"]);
    source + &format!("invariant !({danger} & {});\n", pick(&["load = 3", "!open", "load = 2 & !open", "load = 1"]))
}
