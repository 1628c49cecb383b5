//! Answers that an analysis carries over from some nodes to the others must be those that each node would get.

use std::rc::Rc;

use unweave_analysis::audit::Audit;
use unweave_analysis::{Analysis, Goal, Settings};
use unweave_model::source::Request;
use unweave_model::{BitMatrix, Interference, Model};
use unweave_strategy::reduce::analysis_settings;
use unweave_testkit::{coupled, nodes};

fn translate(source: &str) -> Rc<Model> {
    Rc::new(unweave_murphi::translate(&Request { source, ..Request::default() }).model.expect(source))
}

fn settings(model: &Rc<Model>) -> Settings {
    analysis_settings(model, unweave::Seeds::default(), Goal::Stubborn)
}

/// The tables, and the work that they took.
fn analyse(model: &Rc<Model>, settings: Settings) -> (Interference, u64) {
    let mut analysis = Analysis::new(model.clone(), settings).unwrap();
    analysis.advance(u64::MAX);
    (analysis.interference().unwrap(), analysis.work())
}

fn entries(matrix: &BitMatrix) -> usize {
    (0..matrix.rows()).map(|row| matrix.ones(row).count()).sum()
}

/// The two may differ where one has found a fact that the other has not. The reachable states then decide.
#[test]
fn carried_over_tables_hold_and_mostly_equal_direct_ones() {
    let mut symmetric = 0;
    let mut equal = 0;
    for seed in coupled::seeds(40) {
        let source = nodes::model(seed);
        let model = translate(&source);
        let settings = Settings { budget: 10_000_000, ..settings(&model) };
        if settings.symmetric.is_empty() {
            continue;
        }
        let (carried, _) = analyse(&model, settings.clone());
        let (direct, _) = analyse(&model, Settings { symmetric: Vec::new(), ..settings });
        symmetric += 1;
        equal += usize::from(carried.enablers == direct.enablers && carried.conflicts == direct.conflicts);
        let mut audit = Audit::new(model, carried, 400);
        audit.advance(u64::MAX);
        assert_eq!(audit.failure, None, "seed {seed}\n{source}");
    }
    assert!(symmetric > 20 && equal > symmetric / 2, "{equal} of {symmetric} are equal");
}

#[test]
fn many_nodes_get_the_answers_of_few_for_little_more_work() {
    let source = include_str!("../../../../tests/models/small/german-without-data.m");
    let at_size = |size: usize| {
        let model = translate(&source.replace("const N: 3", &format!("const N: {size}")));
        analyse(&model, settings(&model))
    };
    let (_, least) = at_size(3);
    for size in [3, 10, 20] {
        let (tables, work) = at_size(size);
        // Each client's own rules conflict, and the home picks one request at a time.
        assert_eq!(entries(&tables.conflicts), 8 * size + size * (size - 1), "{size}");
        assert!(work <= least * size as u64 / 3, "{work} at {size}, and {least} at 3");
    }
}

#[test]
fn a_conflict_that_takes_many_nodes_is_found_where_there_are_so_many() {
    let source = "type Node: scalarset(N); var joined: array [Node] of boolean; sealed, quorum: boolean;
        startstate begin for n: Node do joined[n] := false end; sealed := false; quorum := false end;
        rule \"seal\" !sealed ==> var count: 0..N; begin
          count := 0; for n: Node do if joined[n] then count := count + 1 end end; sealed := true; quorum := count >= 7
        end;
        ruleset n: Node do rule \"join\" !joined[n] ==> begin joined[n] := true end end;";
    for (size, conflicts) in [(6, 0), (7, 7)] {
        let model = translate(&format!("const N: {size}; {source}"));
        assert!(!settings(&model).symmetric.is_empty());
        assert_eq!(analyse(&model, settings(&model)).0.conflicts.ones(0).count(), conflicts, "{size}");
    }
}

/// No sample gets as far as the alarm, so only the proof of "no node is alarmed" can show that it is false.
#[test]
fn a_fact_is_tested_against_the_node_that_it_names_and_against_the_others() {
    for (alarmed, conflict) in [("k = n", true), ("k != n", true), ("alarm[k]", false)] {
        let model = translate(&format!(
            "type Node: scalarset(5); var alarm: array [Node] of boolean; clock: 0..100000; x: 0..2;
             startstate begin for k: Node do alarm[k] := false end; clock := 0; x := 0 end;
             rule x := 2 end;
             ruleset n: Node do
               rule alarm[n] ==> x := 1 end;
               rule clock = 100000 ==> for k: Node do alarm[k] := {alarmed} end end
             end;
             rule clock < 100000 ==> clock := clock + 1 end;"
        ));
        let (tables, _) =
            analyse(&model, Settings { goal: Goal::Ample, watched: Some(Vec::new()), ..settings(&model) });
        assert_eq!((1..=5).filter(|&node| tables.conflicts.get(0, node)).count(), if conflict { 5 } else { 0 });
    }
}

#[test]
fn a_claim_about_one_node_says_nothing_about_two() {
    let model = translate(
        "type Node: scalarset(5); var level: array [Node] of 0..4;
         startstate for k: Node do level[k] := 2 end end;
         ruleset n: Node do
           rule level[n] = 4 ==> level[n] := 2 end; rule level[n] = 2 ==> level[n] := 0 end;
           rule level[n] = 2 ==> level[n] := 4 end
         end;
         invariant forall n: Node do forall m: Node do level[n] < level[m] + 4 end end;",
    );
    let (tables, _) = analyse(&model, settings(&model));
    let hidden = |falling| (5..10).filter(|&sinking| tables.conflicts.get(falling, sinking)).count();
    assert_eq!(Vec::from_iter((0..5).map(hidden)), [4; 5]);
}
