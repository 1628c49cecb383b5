//! What a trace says beyond the values of variables.

use unweave::explore::{Move, Path, Position, Stepper, Walk};
use unweave::trace::{Shortcut, Step, Trace};
use unweave::{Host, Language, NamedValue, Options, Reduce, Symmetry, Verdict, Violation, check};

const PARCEL: &str = r#"type Node: enum { Shop, Depot, Buyer }; Kind: enum { Order, Invoice, Parcel };
    Message: record kind: Kind; source, target: Node end;
    var net: multiset [3] of Message; ordered, paid, delivered: boolean;
    procedure send(kind: Kind; source, target: Node); var m: Message;
    begin m.kind := kind; m.source := source; m.target := target; multisetadd(m, net) end;
    procedure handle(m: Message); begin switch m.kind
        case Order: send(Parcel, Depot, Buyer); send(Invoice, Shop, Buyer);
        case Invoice: paid := true;
        case Parcel: delivered := true;
    end end;
    startstate undefine net; ordered := false; paid := false; delivered := false end;
    rule "order" !ordered ==> ordered := true; send(Order, Buyer, Shop) end;
    choose slot: net do rule "receive" var m: Message; begin m := net[slot]; multisetremove(slot, net); handle(m) end end;
    invariant delivered -> paid;"#;

/// Queues with their counts in another array, which a loop shifts.
const QUEUES: &str = r#"var line: array [1..1] of array [0..2] of 1..3; cnt_line: array [1..1] of 0..3; seen: 0..3;
    startstate cnt_line[1] := 0; seen := 0 end;
    ruleset v: 1..3 do rule "put" cnt_line[1] < 3 ==> line[1][cnt_line[1]] := v; cnt_line[1] := cnt_line[1] + 1 end end;
    rule "take" cnt_line[1] > 0 ==>
        seen := line[1][0];
        for i := 1 to cnt_line[1] - 1 do line[1][i - 1] := line[1][i] end;
        cnt_line[1] := cnt_line[1] - 1
    end;
    invariant seen != 3;"#;

const GERMAN: &str = include_str!("../../../../models/german-bug.m");

fn options() -> Options {
    Options { reduce: Reduce::None, symmetry: Symmetry::Off, ..Options::default() }
}

fn failure_with(source: &str, options: Options) -> (Violation, Trace) {
    let report = check(source, options);
    assert_eq!(report.verdict, Verdict::Violated, "{:?}", report.diagnostics);
    report.violation.zip(report.trace).unwrap()
}

fn failure(source: &str) -> (Violation, Trace) {
    failure_with(source, options())
}

fn stepper(source: &str) -> Stepper {
    Stepper::new(source, options(), Host::default()).unwrap()
}

/// Follows moves such as `put v=1`.
fn follow(source: &str, moves: &[&str]) -> Position {
    let parse = |text: &&str| {
        let mut words = text.split(' ');
        let rule = words.next().unwrap().into();
        let pairs = words.map(|word| word.split_once('=').unwrap());
        let parameters = pairs.map(|(name, value)| NamedValue { name: name.into(), value: value.into() });
        Move { rule, parameters: parameters.collect(), instance: 0 }
    };
    let path = Path { steps: moves.iter().map(parse).collect(), ..Path::default() };
    stepper(source).position(&path, Walk::default()).unwrap()
}

fn contents(step: &Step) -> Vec<String> {
    let lines = step.contents.iter().flat_map(|it| {
        let removed = it.removed.iter().map(|element| format!("{} - {element}", it.path));
        removed.chain(it.added.iter().map(|element| format!("{} + {element}", it.path)))
    });
    lines.collect()
}

fn arrows(trace: &Trace) -> Vec<String> {
    let name = |node: Option<u32>| node.map_or("?", |node| &trace.nodes[node as usize]);
    let messages = trace.steps.iter().flat_map(|step| &step.sends);
    let arrow = |it: &unweave::trace::Message| {
        format!("{} {} {} {}", name(it.from), if it.delay.is_some() { ">" } else { ".." }, name(it.to), it.label)
    };
    messages.map(arrow).collect()
}

fn unrelated(trace: &Trace) -> Vec<usize> {
    (1..).zip(&trace.steps).filter(|(_, step)| step.unrelated).map(|(number, _)| number).collect()
}

fn blocked(violation: &Violation) -> Vec<String> {
    let lines = violation.blocked.iter().map(|it| {
        let values = it.values.iter().map(|value| format!(", {} = {}", value.name, value.value));
        format!("{} {} {}{}", it.rule, it.reason, it.code.as_deref().unwrap_or("-"), values.collect::<String>())
    });
    lines.collect()
}

#[test]
fn a_step_names_the_element_that_it_took_and_not_one_that_only_moved() {
    let (_, trace) = failure(PARCEL);
    let last = &trace.steps[2];
    let parcel = "{kind: Parcel, source: Depot, target: Buyer}";
    assert_eq!(last.chosen, [NamedValue { name: "slot".into(), value: parcel.into() }]);
    assert_eq!(contents(last), [format!("net - {parcel}")]);
    let untold = (0..).zip(&last.changes).filter(|(index, _)| !last.contents[0].changes.contains(index));
    assert_eq!(untold.map(|(_, change)| &*change.path).collect::<Vec<_>>(), ["delivered"]);
    assert_eq!(arrows(&trace), ["Buyer > Shop Order", "Depot > Buyer Parcel", "Shop .. Buyer Invoice"]);
}

#[test]
fn a_step_knows_its_lines_and_the_branch_that_did_the_work() {
    let (_, trace) = failure(PARCEL);
    let branch = |step: usize| &trace.branches[trace.steps[step].branch.unwrap() as usize];
    let mut lines: Vec<_> = branch(2).ran.iter().map(|location| location.line).collect();
    lines.dedup();
    assert_eq!(lines, [6, 9, 13]);
    assert_eq!([0, 1, 2].map(|step| branch(step).work.as_ref().map(|it| it.line)), [None, Some(7), Some(9)]);
}

#[test]
fn a_queue_is_told_and_sliced_by_its_elements() {
    let trace = follow(QUEUES, &["put v=1", "put v=3", "put v=2", "take", "take"]).trace;
    assert_eq!(contents(&trace.steps[3]), ["line[1] - 1"]);
    assert_eq!(unrelated(&trace), [1, 3, 4]);
    assert_eq!(trace.depends_on, ["seen", "line[1]"]);
}

#[test]
fn a_ring_is_a_queue_too() {
    let source = r#"var q: record items: array [0..2] of 0..9; head, tail: 0..2 end;
        startstate clear q end;
        ruleset v: 0..9 do rule "put" q.items[q.tail] := v; q.tail := (q.tail + 1) % 3 end end;
        rule "take" q.head := (q.head + 1) % 3 end;"#;
    let trace = follow(source, &["put v=5", "put v=0", "take", "put v=7", "take"]).trace;
    assert_eq!(
        trace.steps.iter().flat_map(contents).collect::<Vec<_>>(),
        ["q + 5", "q + 0", "q - 5", "q + 7", "q - 0"]
    );
}

#[test]
fn an_array_that_only_looks_like_a_queue_hides_no_change() {
    let source = r#"var flag: array [1..2] of boolean; count: 0..2;
        startstate clear flag; count := 0 end;
        rule "raise" flag[2] := true; count := 1 end;"#;
    let step = &follow(source, &["raise"]).trace.steps[0];
    assert_eq!(step.changes[0].path, "flag[2]");
    assert!(step.contents.iter().all(|it| !it.changes.contains(&0)));
}

#[test]
fn copying_the_whole_state_reads_only_what_is_used() {
    let source = r#"type S: record a, b, c: 0..1 end; var s: S;
        startstate clear s end;
        rule "a" var next: S; begin next := s; next.a := 1; s := next end;
        rule "b" var next: S; begin next := s; next.b := 1; s := next end;
        rule "c" var old: S; begin old := s; s.a := 0; s.c := old.a end;
        invariant s.c = 0;"#;
    assert_eq!(unrelated(&follow(source, &["a", "b", "c"]).trace), [2]);
}

#[test]
fn a_removal_contributes_to_a_failure_that_misses_the_element() {
    let source = r#"var set: multiset [2] of 0..1; armed, noise: boolean;
        startstate undefine set; multisetadd(1, set); armed := false; noise := false end;
        rule "drop" multisetremovepred(i: set, true) end;
        rule "noise" noise := true end;
        rule "arm" armed := true end;
        invariant armed -> multisetcount(i: set, true) > 0;"#;
    assert_eq!(unrelated(&follow(source, &["drop", "noise", "arm"]).trace), [2]);
}

#[test]
fn the_steps_that_contribute_lead_to_the_failure_by_themselves() {
    let mut stepper = stepper(GERMAN);
    let mut dropped = 0;
    for seed in 0..20 {
        let Position { trace, violation, .. } = stepper.position(&Path::default(), Walk { steps: 300, seed }).unwrap();
        if violation.is_some() {
            dropped += unrelated(&trace).len();
            let steps = trace.steps.iter().filter(|step| !step.unrelated).map(Move::from).collect();
            let shorter = stepper.position(&Path { steps, ..Path::default() }, Walk::default()).unwrap();
            assert!(shorter.violation.is_some(), "seed {seed}");
        }
    }
    assert!(dropped > 20);
}

#[test]
fn one_place_channels_join_clients_and_their_home() {
    let (_, trace) = failure(GERMAN);
    let expected = [
        "Client_1 > home Shared",
        "Client_2 > home Exclusive",
        "home > Client_1 GrantShared",
        "home .. Client_1 Invalidate",
        "home > Client_2 GrantExclusive",
    ];
    assert_eq!(arrows(&trace), expected);
}

#[test]
fn hints_name_channels_and_nodes() {
    let source = r#"var pipe: array [1..2] of enum { Ping }; k: 0..2; got: boolean;
        --@ channel pipe length k
        startstate k := 0; got := false end;
        --@ node "left"
        rule k = 0 ==> k := 1; pipe[1] := Ping end;
        --@ node n + 1
        ruleset n: 6..6 do rule k = 1 ==> k := 0; got := true end end;
        invariant !got;"#;
    assert_eq!(arrows(&failure(source).1), ["left > node 7 Ping"]);
    assert!(failure(&source.replace("--@", "--")).1.nodes.is_empty());
    let misspelt = check(&source.replace("channel pipe", "channel pipes"), options());
    assert_eq!(misspelt.diagnostics[0].message, "no variable or field is called `pipes`");
    assert_eq!(check(&source.replace("--@ channel", "--@note"), options()).verdict, Verdict::Violated);
}

#[test]
fn steps_of_phase_one_and_reversible_steps_are_labelled() {
    let workers = r#"var at: array [1..2] of 0..1; done: 0..2;
        startstate clear at; done := 0 end;
        ruleset w: 1..2 do rule "work" at[w] = 0 ==> at[w] := 1 end end;
        ruleset d: 1..2 do rule "finish" at[1] = 1 & at[2] = 1 & done = 0 ==> done := d end end;"#;
    let shortcuts = |source: String, reduce| -> Vec<_> {
        let (_, trace) = failure_with(&source, Options { reduce, deadlock: unweave::Deadlock::Off, ..options() });
        trace.steps.iter().take(3).map(|step| step.shortcut).collect()
    };
    let safety = format!("{workers} invariant done = 0;");
    assert_eq!(shortcuts(safety.clone(), Reduce::None), [None; 3]);
    for source in [safety, format!("{workers}\n--@ ltl always (done = 0)")] {
        let expected = [Some(Shortcut::PhaseOne), Some(Shortcut::PhaseOne), None];
        assert_eq!(shortcuts(source, Reduce::TwophaseSelective), expected);
    }
    let clients = r#"var at: array [1..2] of enum { Idle, Waiting, Served };
        startstate clear at end;
        ruleset c: 1..2 do
            rule "ask" at[c] = Idle ==> at[c] := Waiting end;
            rule "serve" at[c] = Waiting ==> at[c] := Served end;
            rule "leave" at[c] = Served ==> at[c] := Idle end
        end;
        invariant at[1] != Served;"#;
    assert_eq!(shortcuts(clients.into(), Reduce::Reversible)[0], Some(Shortcut::Reversible));
}

#[test]
fn a_deadlock_lists_what_blocks_each_rule_with_the_nearest_first() {
    let source = r#"var at: 0..2; free: boolean; box: multiset [1] of boolean;
        startstate at := 0; free := false; undefine box end;
        choose i: box do rule "open" multisetremove(i, box) end end;
        rule "ask" at = 0 ==> at := 1 end;
        rule "enter" at = 1 & free ==> at := 2 end;"#;
    let (violation, _) = failure(source);
    let expected = ["enter needs free, free = false", "ask needs at = 0, at = 1", "open finds no element in box"];
    assert_eq!(blocked(&violation), expected);
    assert_eq!(violation.advice, None);
}

#[test]
fn a_model_that_has_finished_is_told_how_to_say_so() {
    let source = "var x: 0..2; startstate x := 0 end; rule x < 2 ==> x := x + 1 end;";
    assert!(failure(source).0.advice.unwrap().contains("`rule \"done\" finished ==> begin end`"));
    let declared = format!("{source} rule \"done\" x = 2 ==> begin end");
    assert_eq!(blocked(&failure(&declared).0)[0], "done fires, but changes nothing -");
    assert_eq!(
        check(&declared, Options { deadlock: unweave::Deadlock::Stuck, ..options() }).verdict,
        Verdict::Verified
    );
}

#[test]
fn a_promela_deadlock_lists_processes() {
    let promela = || Options { language: Language::Promela, ..options() };
    let source = "chan c = [1] of { byte }; chan r = [0] of { bit };
        active proctype Server() { do :: c?_ od }
        active proctype Client() { c!1 }";
    let (violation, _) = failure_with(source, promela());
    assert_eq!(blocked(&violation), ["Server waits at c?_, c.length = 0"]);
    assert!(violation.advice.unwrap().contains("`end:`"));
    let (violation, _) = failure_with(&source.replace("c!1", "r?1"), promela());
    assert_eq!(blocked(&violation)[1], "Client waits at r?1");
    assert_eq!(violation.advice, None);
}

#[test]
fn watches_accept_what_a_trace_prints() {
    let watch = |source: &str, text: &str| {
        let steps = failure(source).1.steps.iter().take(3).map(Move::from).collect();
        let path = Path { steps, ..Path::default() };
        let watch = stepper(source).watch(&path, &[text.into()]).unwrap().remove(0);
        watch.error.unwrap_or(watch.values.join(" "))
    };
    assert_eq!(watch(GERMAN, "request[Client_1]"), "None Shared Shared None");
    assert_eq!(watch(GERMAN, "requester != undefined & requester = Client_1"), "false false false true");
    assert!(watch(GERMAN, "requester = Client_4").contains("not declared"));
    assert_eq!(watch(PARCEL, "net{0}.kind"), "(free) Order Parcel Invoice");
    assert_eq!(watch(PARCEL, "net{0}.kind = Order"), "false true false false");
    assert!(watch(PARCEL, "net{0}.kind = Odrer").contains("expected"));
    // Symmetry would be unsound if a model could name one value of a scalarset.
    assert_eq!(check(&format!("{GERMAN} invariant requester != Client_1;"), options()).verdict, Verdict::Rejected);
}
