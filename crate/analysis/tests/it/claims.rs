//! Whatever an analysis claims must hold on the reachable states, under any budget.

use std::rc::Rc;

use unweave_analysis::audit::Audit;
use unweave_analysis::{Analysis, Goal, SeedOrder, Settings, syntactic};
use unweave_model::{BitMatrix, Interference, Model};
use unweave_testkit::language::Dialect;
use unweave_testkit::{coupled, language};

use crate::translate;

fn analyse(model: &Rc<Model>, settings: Settings, step: u64) -> Analysis {
    let mut analysis = Analysis::new(model.clone(), settings).unwrap();
    while !analysis.advance(step) {}
    analysis
}

fn audit(model: &Rc<Model>, interference: Interference) -> Option<String> {
    let mut audit = Audit::new(model.clone(), interference, 150);
    audit.advance(u64::MAX);
    audit.failure
}

#[test]
fn claims_hold_in_random_models() {
    for seed in coupled::seeds(100) {
        let source = if seed % 4 == 0 { language::model(seed, Dialect::Whole) } else { coupled::model(seed) };
        let model = translate(&source);
        let goal = [Goal::Stubborn, Goal::Stubborn, Goal::Ample][seed as usize % 3];
        let budget = [2_000_000, 2_000_000, 2_000_000, 150_000, 20_000][seed as usize % 5];
        let settings = Settings { budget, watched: (seed % 7 == 0).then(Vec::new), ..Settings::new(goal) };
        let by_sat = analyse(&model, settings, u64::MAX).interference().unwrap();
        assert_eq!(audit(&model, by_sat), None, "seed {seed}\n{source}");
        let by_syntax = syntactic::interference(&model, SeedOrder::default(), None).unwrap();
        assert_eq!(audit(&model, by_syntax), None, "seed {seed}, by syntax\n{source}");
    }
}

#[test]
fn the_audit_notices_false_claims() {
    let model = translate(
        "var x: 0..3; startstate begin x := 0 end;
         rule x < 2 ==> begin x := x + 1 end; rule x = 0 ==> begin x := 3 end; rule x = 2 ==> begin x := 0 end;",
    );
    let truth = analyse(&model, Settings::new(Goal::Stubborn), u64::MAX).interference().unwrap();
    assert_eq!(audit(&model, truth.clone()), None);
    let no_conflicts = Interference { conflicts: BitMatrix::new(3, 3), ..truth.clone() };
    assert!(audit(&model, no_conflicts).unwrap().contains("disables"));
    let no_enablers = Interference { enablers: BitMatrix::new(truth.enablers.rows(), 3), ..truth };
    assert!(audit(&model, no_enablers).unwrap().contains("helps to enable"));
}

#[test]
fn the_size_of_the_steps_changes_nothing() {
    let model = translate(include_str!("../../../../models/german.m"));
    let [whole, stepped] = [u64::MAX, 1000].map(|step| analyse(&model, Settings::new(Goal::Stubborn), step));
    assert_eq!(whole.work(), stepped.work());
    assert_eq!(whole.interference().unwrap().conflicts, stepped.interference().unwrap().conflicts);
}

#[test]
fn a_hard_question_runs_out_of_budget_and_stays_dependent() {
    // The two commute only because multiplication is associative, which SAT cannot show at this width.
    let model = translate(
        "var x, a, b: 0..65535; startstate begin x := 1; a := 3; b := 5 end;
         rule begin x := x * a % 65521 end; rule begin x := x * b % 65521 end;
         rule begin a := (a + 1) % 65536 end; rule begin b := (b + 1) % 65536 end;",
    );
    let analysis = analyse(&model, Settings::new(Goal::Ample), u64::MAX);
    assert!(analysis.interference().unwrap().conflicts.get(0, 1));
    assert!(analysis.work() < Settings::DEFAULT_BUDGET / 2, "{}", analysis.work());
}
