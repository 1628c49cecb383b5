//! To change a variable that is called dead must change nothing that a search can see, in any state.

use std::rc::Rc;

use fastrand::Rng;
use unweave_analysis::DeadVariableAnalysis;
use unweave_model::{DeadVariable, Firing, Interpreter, Model, bits};
use unweave_testkit::language::Dialect;
use unweave_testkit::{coupled, language, stale, wide};

use crate::translate;

fn analyse(model: &Rc<Model>) -> Vec<DeadVariable> {
    let mut analysis = DeadVariableAnalysis::new(model.clone(), 5_000_000);
    std::iter::repeat_with(|| analysis.advance(10_000)).flatten().next().unwrap()
}

/// The state with random values in these variables.
fn scrambled<'a>(
    model: &Model,
    state: &[u64],
    variables: impl Iterator<Item = &'a DeadVariable>,
    random: &mut Rng,
) -> Vec<u64> {
    let cells = model.cells();
    let mut state = state.to_vec();
    for variable in variables {
        let cell = cells.iter().rfind(|cell| cell.offset == variable.offset).unwrap();
        let code = random.u64(..=model.types.scalar(cell.ty).count());
        bits::write(&mut state, variable.offset as usize, variable.width, code);
    }
    state
}

/// Walks from a start state, and gives how often a state with other dead values was compared with the real one.
fn compare_along_a_run(model: &Rc<Model>, variables: &[DeadVariable], random: &mut Rng, context: &str) -> usize {
    let mut interpreter = Interpreter::new(model.clone());
    let Some(mut state) = interpreter.start_states().ok().and_then(|it| it.states().last().map(<[u64]>::to_vec)) else {
        return 0;
    };
    let mut compared = 0;
    for _ in 0..40 {
        let twin = scrambled(model, &state, variables.iter().filter(|it| it.is_dead(&state)), random);
        compared += usize::from(twin != state);
        let [expected, found] = [&state, &twin].map(|state| interpreter.capture(|it| it.try_properties(state)));
        assert_eq!(found, expected, "{context}");
        let mut successors = Vec::new();
        for instance in interpreter.instances().ids() {
            let mut nexts = [state.clone(), twin.clone()];
            let [expected, found] = nexts.each_mut().map(|next| {
                let state = next.clone();
                let (firing, output) = interpreter.capture(|it| it.try_rule(instance, &state, next));
                (firing.map(|firing| if firing == Firing::Idle { Firing::Moved } else { firing }), output)
            });
            assert_eq!(found, expected, "{instance:?}, {context}");
            if expected.0 == Ok(Firing::Moved) {
                let next = nexts[0].clone();
                for variable in variables.iter().filter(|it| it.is_dead(&next)) {
                    nexts.iter_mut().for_each(|next| bits::zero(next, variable.offset as usize, variable.width));
                }
                assert_eq!(nexts[1], nexts[0], "{instance:?}, {context}");
                successors.push(next);
            }
        }
        // A jump to a state that no run reaches tries the cases that the model's own invariants rule out.
        let changed: Vec<_> = variables.iter().filter(|_| random.bool()).collect();
        let jump = scrambled(model, &state, changed.into_iter(), random);
        let may_jump = model.assumptions.is_empty() && (successors.is_empty() || random.u8(..8) == 0);
        state = if may_jump { jump } else { random.choice(successors).unwrap_or(state) };
    }
    compared
}

#[test]
fn dead_values_change_nothing_in_random_models() {
    let mut compared = 0;
    let seeds = coupled::seeds(200);
    for seed in seeds.clone() {
        let source = match seed % 8 {
            0 => wide::model(seed),
            1..4 => language::model(seed, Dialect::Whole),
            _ => stale::model(seed),
        };
        let model = translate(&source);
        let variables = analyse(&model);
        let context = format!("seed {seed}\n{source}");
        compared += compare_along_a_run(&model, &variables, &mut Rng::with_seed(seed), &context);
    }
    assert!(compared > 15 * seeds.count(), "{compared}");
}

/// The values of `at` at which `x` is dead, in a model that writes it at 0 and has this rule besides.
fn positions_where_dead(rule: &str) -> Vec<u64> {
    let model = translate(&format!(
        "var at: 0..3; x: 0..3; y: 0..3; narrow: 0..1; startstate at := 0; x := 0; y := 0 end;
         rule at = 0 ==> x := 3; at := 1 end; rule at = 1 ==> at := 2 end; rule at = 3 ==> at := 0 end; {rule}"
    ));
    let variables = analyse(&model);
    let x = variables.iter().find(|it| it.offset == model.state.all()[1].offset);
    (0..4).filter(|at| x.is_some_and(|x| x.is_dead(&[at + 1]))).collect()
}

#[test]
fn a_variable_is_live_from_its_write_to_its_last_read() {
    assert_eq!(positions_where_dead("rule at = 2 & x = 3 ==> at := 3 end;"), [0, 3]);
    assert_eq!(positions_where_dead("invariant at = 1 -> x = 3;"), [0, 2, 3]);
    assert_eq!(positions_where_dead("rule x = 3 & at = 2 ==> at := 3 end;"), []);
}

#[test]
fn a_copy_is_a_read_only_if_it_is_read_or_may_be_out_of_range() {
    assert_eq!(positions_where_dead("rule at = 2 ==> y := x; at := 3 end;"), [0, 1, 2, 3]);
    assert_eq!(positions_where_dead("rule at = 2 ==> y := x; at := 3 end; invariant y < 4;"), [0, 3]);
    assert_eq!(positions_where_dead("rule at = 2 ==> narrow := x; at := 3 end;"), [0, 3]);
}

#[test]
fn rules_that_are_too_hard_count_against_the_budget() {
    let model = translate(
        "var cells: array [1..4000] of boolean; at: 1..4000; ghost: boolean; startstate at := 1 end;
         ruleset k: 1..1000 do rule cells[at] := false; ghost := true end end;",
    );
    let mut analysis = DeadVariableAnalysis::new(model, 1_000_000);
    assert_eq!(analysis.advance(u64::MAX), Some(Vec::new()));
    assert!((1_000_000..1_100_000).contains(&analysis.work()), "{}", analysis.work());
}
