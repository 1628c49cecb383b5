//! On random models, every permitted combination of options must give the unreduced verdict.
//!
//! `UNWEAVE_SEEDS=1000..50000 cargo test -p unweave differential` makes a long run of it.

use std::ops::Range;
use std::rc::Rc;

use unweave::{Bytes, Deadlock, Options, Reduce, Report, Search, Store, Symmetry, Verdict, check};
use unweave_analysis::{Analysis, Goal, Settings};
use unweave_model::source::Request;
use unweave_model::{BitMatrix, Instances, Interference, Interpreter, Model, StmtKind, Successors};
use unweave_search::reduction::{Chooser, Method, Preserved, Reduction};
use unweave_search::store::Exact;
use unweave_search::{
    BadState, Budget, DepthFirst, Expansion, Explorer, Graph, History, NeverRevisit, Probes, Shortening, Status,
    System, Tables, Unreduced, replay,
};
use unweave_testkit::{coupled, networks, nodes};

fn is_violated(report: &Report, context: &str) -> bool {
    assert!(
        matches!(report.verdict, Verdict::Verified | Verdict::Probable | Verdict::Violated),
        "{report:?}\n{context}"
    );
    // Only these two meet states that no run reaches, and so may raise a false alarm.
    let is_excused = |note: &str| note.contains("reversible") || note.contains("dead-variables");
    assert!(
        !report.notes.iter().any(|note| note.contains("to confirm") && !is_excused(note)),
        "{:?}\n{context}",
        report.notes
    );
    report.verdict == Verdict::Violated
}

#[test]
fn every_reduction_gives_the_unreduced_verdict() {
    compare_reductions(coupled::model, coupled::seeds(150));
}

#[test]
fn every_reduction_gives_the_unreduced_verdict_on_networks() {
    compare_reductions(networks::model, coupled::seeds(60));
}

#[test]
fn every_reduction_gives_the_unreduced_verdict_on_many_nodes() {
    compare_reductions(nodes::model, coupled::seeds(30));
}

fn compare_reductions(model: fn(u64) -> String, seeds: Range<u64>) {
    let mut violated = 0;
    let mut smaller = 0;
    for seed in seeds.clone() {
        let source = model(seed);
        let mut random = fastrand::Rng::with_seed(seed);
        let deadlock = [Deadlock::Off, Deadlock::Off, Deadlock::Stuttering, Deadlock::Stuck][random.usize(..4)];
        let plain = Options {
            reduce: Reduce::None,
            symmetry: Symmetry::Off,
            deadlock,
            memory: Some(Bytes(8 << 20)),
            ..Options::default()
        };
        let truth = check(&source, plain.clone());
        let expected = is_violated(&truth, &source);
        violated += usize::from(expected);
        for &reduce in Reduce::ALL.iter().filter(|&&reduce| reduce != Reduce::None) {
            // The bitstate store may miss a violation by itself, but hardly ever in so much room.
            let store =
                random.choice(Store::ALL.iter().chain([&Store::Exact; 4]).collect::<Vec<_>>()).copied().unwrap();
            let options = Options {
                reduce,
                store,
                search: if store == Store::Cache || random.bool() { Search::Dfs } else { Search::Bfs },
                symmetry: *random.choice(Symmetry::ALL).unwrap(),
                seeds: *random.choice(unweave::Seeds::ALL).unwrap(),
                disabled_dependents: *random.choice(unweave::DisabledDependents::ALL).unwrap(),
                ..plain.clone()
            };
            let context = format!("seed {seed}, {options:?}\n{source}");
            let report = check(&source, options);
            assert_eq!(is_violated(&report, &context), expected, "{context}");
            smaller += usize::from(!expected && reduce == Reduce::Stubborn && report.states < truth.states);
        }
    }
    let count = seeds.count();
    assert!(
        violated > count / 5 && smaller > count / 5,
        "of {count} models, {violated} are violated and {smaller} reduced"
    );
}

#[test]
fn probes_find_only_real_violations_and_shortening_keeps_them() {
    let mut found = 0;
    let mut shortened = 0;
    for seed in coupled::seeds(150) {
        let source = coupled::model(seed);
        let model =
            Rc::new(unweave_murphi::translate(&Request { source: &source, ..Request::default() }).model.unwrap());
        let mut interpreter = Interpreter::new(model.clone());
        let deadlock = unweave_search::Deadlock::Off;
        let starts = interpreter.start_states().unwrap();
        let mut system = System::new(&model, Box::new(Interpreter::new(model.clone())), starts, deadlock);
        let Some(counterexample) = Probes::new(model.words(), 1 << 20).advance(&mut system, 1000) else { continue };
        let length = counterexample.path.len();
        let mut shortening = Shortening::new(counterexample, 10_000);
        while shortening.advance(&mut system) {}
        let best = shortening.best();
        let run = replay::follow(&mut interpreter, None, &best.path).expect(&source);
        assert!(
            replay::diagnose(&mut interpreter, run.state(run.len() - 1), best.flaw, deadlock).is_some(),
            "{source}"
        );
        assert!(run.len() <= length && system.tally.examined + system.tally.expansions == 0, "{source}");
        found += 1;
        shortened += usize::from(run.len() < length);
    }
    assert!(found > 20 && shortened > 10, "{found} found, {shortened} shortened");
}

/// A safeguard to leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Omission {
    Proviso,
    Visibility,
    Enabling,
    Failures,
}

/// A graph that is never told of a cycle.
struct Forgetful(Box<dyn Graph>);

impl Graph for Forgetful {
    fn system(&mut self) -> &mut System {
        self.0.system()
    }

    fn tables(&self) -> Tables {
        self.0.tables()
    }

    fn successors(&mut self, state: &[u64], _: &mut dyn History, out: &mut Successors) -> Result<Expansion, BadState> {
        self.0.successors(state, &mut NeverRevisit, out)
    }
}

fn finds_violation(model: &Rc<Model>, graph: impl FnOnce(System) -> Box<dyn Graph>) -> bool {
    let mut interpreter = Interpreter::new(model.clone());
    let budget = Budget::new(1 << 26);
    let starts = interpreter.start_states().unwrap();
    let system = System::new(model, Box::new(interpreter), starts, unweave_search::Deadlock::Off);
    let mut explorer = DepthFirst::new(graph(system), Box::new(Exact::new(model.state.bits(), &budget)), &budget);
    matches!(explorer.advance(u64::MAX), Status::Found(_))
}

fn finds_violation_without(model: &Rc<Model>, omission: Option<Omission>) -> bool {
    let mut analysed = Model::clone(model);
    match omission {
        Some(Omission::Visibility) => analysed.properties.iter_mut().for_each(|property| property.selected = false),
        Some(Omission::Failures) => {
            analysed.rules.iter_mut().for_each(|rule| rule.body.retain(|it| !matches!(it.kind, StmtKind::Assert(..))))
        }
        _ => {}
    }
    let mut analysis = Analysis::new(Rc::new(analysed), Settings::new(Goal::Stubborn)).unwrap();
    analysis.advance(u64::MAX);
    let mut interference: Interference = analysis.interference().unwrap();
    if omission == Some(Omission::Enabling) {
        interference.enablers = BitMatrix::new(interference.enablers.rows(), interference.transitions.len());
    }
    let chooser = Chooser::new(&interference, Instances::new(&model.rules).count(), Method::Stubborn);
    finds_violation(model, |system| match Reduction::Sets(Box::new(chooser)).graph(system, Preserved::Safety) {
        reduced if omission == Some(Omission::Proviso) => Box::new(Forgetful(reduced)),
        reduced => reduced,
    })
}

/// The models above would be of little use if they let a reduction get away with less.
#[test]
fn the_random_models_catch_each_missing_safeguard() {
    for omission in [Omission::Proviso, Omission::Visibility, Omission::Enabling, Omission::Failures] {
        let is_caught = |seed: u64| {
            let source = coupled::model(seed);
            let model =
                Rc::new(unweave_murphi::translate(&Request { source: &source, ..Request::default() }).model.unwrap());
            finds_violation(&model, |system| Box::new(Unreduced(system)))
                && !finds_violation_without(&model, Some(omission))
                && finds_violation_without(&model, None)
        };
        assert!((0..150).any(is_caught), "no model needs {omission:?}");
    }
}
