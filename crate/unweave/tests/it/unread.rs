//! Promela variables that nothing reads are no part of the state, and yet they are shown.

use std::collections::{HashSet, VecDeque};
use std::rc::Rc;

use unweave::explore::{Move, Path, Stepper, Walk};
use unweave::language::Source;
use unweave::{Host, Language, Options, Report, Verdict, check};
use unweave_model::slice::Slice;
use unweave_model::{Firing, Interpreter, Model, QueryId};
use unweave_testkit::{coupled, promela};

fn options() -> Options {
    Options { language: Language::Promela, ..Options::default() }
}

fn model(source: &str) -> Model {
    let translation = Source::new(source, Language::Promela).translate(&[], &[]);
    translation.model.unwrap_or_else(|| panic!("{:?}\n{source}", translation.diagnostics))
}

fn is_kept(slice: &Slice, name: &str) -> bool {
    slice.model.state.all().iter().any(|variable| variable.name == name)
}

/// A random program that also counts and prints, in ways that may fault.
fn counting_program(seed: u64) -> String {
    const COUNTS: [&str; 14] = [
        "n++",
        "n = n * 3 - m",
        "m = n / (b + 1)",
        "m = n % (a - 2)",
        "m = 6 / (n - 2)",
        "tally[a % 2]++",
        "tally[b] = n",
        "tally[m % 2] = tally[0] << a",
        "n = (a == 1 -> tally[x] : m)",
        "m = (a > 0 && tally[y] > n || 1 / b)",
        "pair.low = pair.high[y] + 1",
        "pair.high[1] = -n & 12 | a",
        "printf(\"%d %x\", n, tally[x])",
        "c = n > 1",
    ];
    let mut random = fastrand::Rng::with_seed(seed);
    let chosen = [(); 3].map(|()| COUNTS[random.usize(..COUNTS.len())]);
    let mut text = "typedef Pair { bit low; byte high[2] }; Pair pair; int n; short m; byte tally[2];\n".to_owned();
    for piece in promela::program(seed).split_inclusive(" -> ") {
        text += piece;
        let is_option =
            piece.rsplit('\n').next().is_some_and(|line| line.starts_with("  ::") && !line.contains("(a > b"));
        if is_option && piece.ends_with(" -> ") {
            text += &format!("{}; ", chosen[random.usize(..chosen.len())]);
        }
    }
    text
}

/// Fires every instance of both models in the first states of the full one, and gives the number of faults.
fn compare(full: Model, slice: &Slice, source: &str) -> usize {
    let mut whole = Interpreter::new(Rc::new(full));
    let mut sliced = Interpreter::new(Rc::new(slice.model.clone()));
    let project = |state: &[u64]| slice.projection.apply(state);
    let Ok(starts) = whole.start_states() else {
        assert!(sliced.start_states().is_err(), "{source}");
        return 1;
    };
    assert!(starts.states().map(project).eq(sliced.start_states().unwrap().states()), "{source}");
    let mut queue: VecDeque<_> = starts.states().map(<[u64]>::to_vec).collect();
    let mut seen = HashSet::new();
    let mut faults = 0;
    while let Some(state) = queue.pop_front().filter(|_| seen.len() < 400) {
        let projected = project(&state);
        for query in (0..slice.model.queries.len()).map(QueryId::new) {
            assert_eq!(whole.test_query(query, &state), sliced.test_query(query, &projected), "{source}");
        }
        for instance in whole.instances().ids() {
            let mut next = state.clone();
            let mut sliced_next = projected.clone();
            let enabled = |firing| firing != Firing::Disabled;
            let expected = whole.try_rule(instance, &state, &mut next).ok().map(enabled);
            let (found, output) = sliced.capture(|it| it.try_rule(instance, &projected, &mut sliced_next));
            assert_eq!(found.ok().map(enabled), expected, "{instance:?}\n{source}");
            assert_eq!(project(&next), sliced_next, "{instance:?}\n{source}");
            assert_eq!(output, "");
            faults += usize::from(expected.is_none());
            queue.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    faults
}

#[test]
fn a_slice_moves_and_faults_like_the_full_model() {
    let seeds = coupled::seeds(120);
    let mut smaller = 0;
    let mut faulting = 0;
    for seed in seeds.clone() {
        let source = counting_program(seed);
        let full = model(&source);
        let slice = Slice::of(&full);
        smaller += usize::from(source.contains("-> n") && !is_kept(&slice, "n"));
        faulting += usize::from(compare(full, &slice, &source) > 0);
    }
    let count = seeds.count();
    assert!(smaller > count / 10 && faulting > count / 20, "of {count}, {smaller} lose `n` and {faulting} fault");
}

#[test]
fn only_what_can_decide_a_fault_is_read() {
    for (statement, read) in [
        ("a++; b = a * b; printf(\"%d\", a - b)", ""),
        ("a = b / c", "c"),
        ("printf(\"%d\", a % b)", "b"),
        ("row[a] = b", "a"),
        ("row[a & 3] = b / 2", ""),
        ("a = (b -> row[c] : 0)", "b c"),
        ("a = b; assert(a != 7)", "a b"),
        ("a = b; b = c; (a < 7)", "a b c"),
    ] {
        let source = format!("int a, b, c, row[4]; init {{ do :: {statement} :: a++ :: b++ :: c++ :: row[0]++ od }}");
        let slice = Slice::of(&model(&source));
        let kept: Vec<_> = ["a", "b", "c", "row"].into_iter().filter(|name| is_kept(&slice, name)).collect();
        assert_eq!(kept.join(" "), read, "{statement}");
    }
}

fn last_value(report: &Report, path: &str) -> Option<String> {
    let mut changes = report.trace.as_ref()?.steps.iter().flat_map(|step| &step.changes);
    changes.rfind(|change| change.path == path)?.after.clone()
}

#[test]
fn a_trace_shows_them_and_names_their_faults() {
    let report = check("int n; byte i, row[3]; init { do :: n = n + 10; row[i]++; i++ od }", options());
    assert!(report.violation.as_ref().unwrap().message.starts_with("the index 3 is outside 0..2"), "{report:?}");
    assert_eq!(last_value(&report, "row[2]").as_deref(), Some("1"));
    let report = check("int n; bit never_set; init { n++; n++; (never_set) }", options());
    assert_eq!(last_value(&report, "n").as_deref(), Some("2"));
}

#[test]
fn counting_for_ever_is_a_loop_and_no_deadlock() {
    let program = "int n; bit done; active proctype p() { do :: n++ :: done = 1 od }";
    assert_eq!(check("int n; active proctype p() { do :: n++ od }", options()).verdict, Verdict::Verified);
    let source = format!("{program} ltl finishes {{ <> done }}");
    let report = check(&source, options());
    assert_eq!(report.verdict, Verdict::Violated);
    assert!(last_value(&report, "n").is_some());
    let trace = report.trace.unwrap();
    assert!(trace.loop_start.is_some_and(|start| (start as usize) < trace.steps.len()));

    let path =
        Path { start_rule: None, steps: trace.steps.iter().map(Move::from).collect(), loop_start: trace.loop_start };
    let mut stepper = Stepper::new(&source, options(), Host::default()).unwrap();
    assert_eq!(stepper.position(&path, Walk::default()).unwrap().trace.loop_start, trace.loop_start);
    assert_eq!(stepper.watch(&path, &["n".into()]).unwrap()[0].values[..2], ["0", "1"]);
    assert!(!stepper.picks(&path).unwrap().is_empty());
    let graph = stepper.graph(10);
    assert!(graph.complete && graph.states.len() == 2);
}
