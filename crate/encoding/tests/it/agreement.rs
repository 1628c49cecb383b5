//! Circuits and footprints must agree with the interpreter on random states, reachable or not.

use std::rc::Rc;

use fastrand::Rng;
use unweave_encoding::{Bit, Branches, Cells, Circuit, Footprint, Instance, SymbolicModel};
use unweave_model::{Enabledness, Firing, Instances, Interpreter, Model, bits};
use unweave_testkit::language::Dialect;
use unweave_testkit::{coupled, language};

use crate::translate;

/// A well-typed state. Undefined values are rare, or nearly every rule would fault.
fn random_state(model: &Model, cells: &Cells, random: &mut Rng) -> Vec<u64> {
    let mut state = vec![0; model.words()];
    let all_defined = random.bool();
    for cell in cells.all() {
        let is_undefinable = cell.ty.is_some_and(|ty| model.types.scalar(ty).undefinable);
        let lowest = u64::from(is_undefinable && (all_defined || random.u32(..4) > 0));
        let code = match random.u32(..8) {
            0 => lowest,
            1 => cell.largest_code,
            _ => random.u64(lowest..=cell.largest_code),
        };
        bits::write(&mut state, cell.offset as usize, cell.width, code);
    }
    model.normalise(&mut state);
    state
}

fn apply(circuit: &mut Circuit, update: &[(u32, Bit)], state: &[u64]) -> Vec<u64> {
    let values = Vec::from_iter(update.iter().map(|&(_, value)| value));
    let mut next = state.to_vec();
    for (&(offset, _), value) in update.iter().zip(circuit.evaluate(&values, state)) {
        bits::write(&mut next, offset as usize, 1, value.into());
    }
    next
}

fn is_opaque(circuit: &mut Circuit, instance: &Instance) -> bool {
    instance.transitions.iter().map(|it| it.enabled).chain(instance.fails).any(|bit| circuit.is_opaque(bit))
}

/// Compares every exactly encoded instance, split into branches, and gives the number of moves compared.
fn compare(model: &Rc<Model>, states: usize, context: &str) -> usize {
    let mut symbolic = SymbolicModel::new(model.clone());
    let mut interpreter = Interpreter::new(model.clone());
    let instances = Instances::new(&model.rules);
    let mut random = Rng::with_seed(7);
    let mut moves = 0;
    let mut states: Vec<_> = (0..states).map(|_| random_state(model, &symbolic.cells, &mut random)).collect();
    states.retain(|state| model.assumptions.iter().all(|&query| interpreter.test_query(query, state) == Ok(true)));
    for id in instances.ids() {
        let (rule, ordinal) = instances.locate(id);
        let instance = symbolic.instance(id, Branches::Split, Enabledness::Moves);
        let rule = &model.rules[rule.index()];
        let footprint = Footprint::of_rule(model, &symbolic.cells, rule, &rule.arguments(ordinal));
        let is_exact = !is_opaque(&mut symbolic.circuit, &instance);
        for state in &states {
            let mut next = state.clone();
            let context = || format!("rule {} {ordinal} in {state:x?} of\n{context}", rule.name);
            let firing = interpreter.try_rule(id, state, &mut next);
            for (index, cell) in symbolic.cells.all().iter().enumerate() {
                assert!(footprint.writes[index] || cell.code(state) == cell.code(&next), "{}", context());
            }
            if !is_exact {
                continue;
            }
            assert_eq!(
                symbolic.circuit.evaluate(&instance.fails, state).contains(&true),
                firing.is_err(),
                "{firing:?}: {}",
                context()
            );
            let enabled: Vec<_> =
                instance.transitions.iter().filter(|it| symbolic.circuit.evaluate(&[it.enabled], state)[0]).collect();
            assert_eq!(enabled.len(), usize::from(firing == Ok(Firing::Moved)), "{}", context());
            for transition in enabled {
                assert_eq!(apply(&mut symbolic.circuit, &transition.update, state), next, "{}", context());
                assert!(transition.selector.iter().all(|test| test.holds(state)), "{}", context());
                moves += 1;
            }
        }
    }
    moves
}

#[test]
fn random_models_agree_with_the_interpreter() {
    let seeds = coupled::seeds(120);
    let mut moves = 0;
    for seed in seeds.clone() {
        for source in [language::model(seed, Dialect::Whole), coupled::model(seed)] {
            moves += compare(&translate(&source), 24, &source);
        }
    }
    assert!(moves > 20 * seeds.count(), "only {moves} moves were compared");
}

#[test]
fn every_operator_agrees_on_ranges_of_every_sign() {
    let ranges = ["0..5", "-7..9", "-70..-3", "1..1", "-140737488355328..140737488355328", "60..66"];
    for operator in ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"] {
        for (left, right) in ranges.iter().flat_map(|left| ranges.map(|right| (left, right))) {
            let source = format!(
                "var a: {left}; b: {right}; low: -300..300; sign: boolean; startstate begin end;
                 rule begin low := (a {operator} b) % 301; sign := (a {operator} b) < (~b {operator} -a) end;
                 rule begin low := a {operator} b end; rule begin sign := (a {operator} 3) >= (-2 {operator} b) end;"
            );
            compare(&translate(&source), 12, &source);
        }
    }
}

#[test]
fn bounded_loops_and_recursion_are_exact() {
    let source = "var n: 0..6; sum: 0..30; startstate begin end;
        function total(k: 0..6): 0..30; begin if k = 0 then return 0 end; return k + total(k - 1) end;
        rule begin sum := total(n) end;
        rule begin sum := 0; while n > 0 do sum := sum + n; n := n - 1; if sum > 14 then return end end end;
        rule begin for i := n to 1 by -2 do sum := i end end;";
    let model = translate(source);
    let mut symbolic = SymbolicModel::new(model.clone());
    for id in Instances::new(&model.rules).ids() {
        let instance = symbolic.instance(id, Branches::Joined, Enabledness::Moves);
        assert!(!is_opaque(&mut symbolic.circuit, &instance), "rule {id:?}");
    }
    assert!(compare(&model, 100, source) > 100);
}

#[test]
fn a_loop_that_is_not_unrolled_to_its_end_is_opaque() {
    let model = translate("var n: 0..900; startstate begin end; rule begin while n > 0 do n := n - 1 end end;");
    let mut symbolic = SymbolicModel::new(model);
    let instance = symbolic.instance(Default::default(), Branches::Joined, Enabledness::Moves);
    assert!(symbolic.circuit.is_opaque(instance.transitions[0].update[0].1));
}
