//! Clients whose requests are singular, and a server that may stall. It often takes several requests at once to get
//! into the deadlock, which is just what Algorithm 2 does not look at by itself.

use fastrand::Rng;

/// The model for a seed.
pub fn model(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
    let mut source = format!(
        "type Client: {};
         var request: array [Client] of 0..2; holds: array [Client] of boolean; mode: 0..2; busy: boolean;
         function pending(kind: 1..2): 0..4; var count: 0..4; begin
           count := 0; for c: Client do if request[c] = kind then count := count + 1 end end; return count end;
         startstate begin clear request; clear holds; mode := 0; busy := false end;\n",
        pick(&["scalarset(3)", "scalarset(4)", "1..3"]),
    );
    for kind in ["1", "2"] {
        let condition = pick(&["true", "true", "!holds[c]", "mode != 2", "!busy"]);
        let ready = pick(&["true", "true", "mode != 1", "mode != 2", "!holds[c]", "pending(1) < 3", "pending(2) < 2"]);
        let effect =
            pick(&["mode := (mode + 1) % 3", "mode := 0", "mode := 1", "holds[c] := true", "holds[c] := true"]);
        source += &format!(
            "ruleset c: Client do
               rule \"request {kind}\" request[c] = 0 & {condition} ==> begin request[c] := {kind} end;
               rule \"serve {kind}\" request[c] = {kind} & !busy & {ready} ==>
                 begin request[c] := 0; busy := true; {effect} end;
             end;\n"
        );
    }
    let condition = pick(&["true", "true", "true", "pending(1) < 3", "pending(2) < 3 | mode != 1"]);
    source += &format!("rule \"rest\" busy & ({condition}) ==> begin busy := false end;\n");
    let condition = pick(&["true", "request[c] = 0", "request[c] != 2", "mode = 0"]);
    source +=
        &format!("ruleset c: Client do rule \"free\" holds[c] & {condition} ==> begin holds[c] := false end end;\n");
    // The first always fires and sometimes changes nothing, which the two kinds of deadlock judge differently.
    source
        + pick(&[
            "rule \"reset\" begin mode := 0 end;",
            "rule \"reset\" mode != 0 ==> begin mode := 0 end;",
            "rule \"reset\" mode != 0 & pending(2) < 2 ==> begin mode := 0 end;",
            "",
        ])
}
