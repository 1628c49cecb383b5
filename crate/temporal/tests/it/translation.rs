//! An automaton accepts exactly the lassos that satisfy its formula.

use fastrand::Rng;
use unweave_model::{Formula, QueryId};
use unweave_temporal::lasso::Lasso;
use unweave_temporal::{TooLarge, translate};

fn atom(number: u32) -> Formula {
    Formula::Atom(QueryId(number))
}

fn random_formula(rng: &mut Rng, depth: u32) -> Formula {
    let kind = if depth == 0 { 0 } else { rng.u32(..9) };
    let number = rng.u32(..3);
    let mut operand = || Box::new(random_formula(rng, depth - 1));
    match kind {
        0 => atom(number),
        1 | 2 => Formula::Not(operand()),
        3 => Formula::And(operand(), operand()),
        4 => Formula::Or(operand(), operand()),
        5 => Formula::Always(operand()),
        6 => Formula::Eventually(operand()),
        7 => Formula::Until(operand(), operand()),
        _ => Formula::Release(operand(), operand()),
    }
}

#[test]
fn random_formulas_agree_with_direct_evaluation_on_random_lassos() {
    let mut outcomes = [0, 0];
    for seed in crate::seeds(1500) {
        let rng = &mut Rng::with_seed(seed);
        let formula = random_formula(rng, 2 + seed as u32 % 4);
        let automaton = translate(&formula).unwrap();
        for _ in 0..30 {
            let length = rng.usize(1..=6);
            let letters = (0..length).map(|_| (0..3).filter(|_| rng.bool()).map(QueryId).collect()).collect();
            let lasso = Lasso { letters, loop_start: rng.usize(..length) };
            assert_eq!(lasso.is_accepted_by(&automaton), lasso.satisfies(&formula), "{formula:?} on {lasso:?}");
            outcomes[usize::from(lasso.satisfies(&formula))] += 1;
        }
    }
    assert!(outcomes[0] < 2 * outcomes[1] && outcomes[1] < 2 * outcomes[0]);
}

#[test]
fn direct_evaluation_follows_the_loop() {
    let lasso = Lasso { letters: vec![vec![QueryId(0)], vec![QueryId(1)], vec![]], loop_start: 1 };
    let often = |number| Formula::Always(Formula::Eventually(atom(number).into()).into());
    assert!(!lasso.satisfies(&often(0)) && lasso.satisfies(&often(1)));
    assert!(lasso.satisfies(&Formula::Until(atom(0).into(), atom(1).into())));
    assert!(!lasso.satisfies(&Formula::Release(atom(1).into(), atom(0).into())));
}

fn all(count: u32, each: impl Fn(Formula) -> Formula) -> Formula {
    (0..count).map(atom).map(each).reduce(|left, right| Formula::And(left.into(), right.into())).unwrap()
}

#[test]
fn usual_formulas_get_small_automata() {
    let size = |formula: Formula| translate(&formula).unwrap().states.len();
    let response = Formula::Or(Formula::Not(atom(0).into()).into(), Formula::Eventually(atom(1).into()).into());
    assert_eq!(size(Formula::Not(Formula::Always(response.into()).into())), 2);
    assert!(size(all(6, |each| Formula::Always(Formula::Eventually(each.into()).into()))) <= 8);
}

#[test]
fn an_exponential_formula_is_refused() {
    assert_eq!(translate(&all(40, |each| Formula::Eventually(each.into()))), Err(TooLarge));
}
