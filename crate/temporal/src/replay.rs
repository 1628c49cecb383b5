//! Turns a counterexample into a run of the unreduced model, on the interpreter, and confirms it.

use rustc_hash::FxHashMap;
use unweave_model::{Batch, Firing, InstanceId, Interpreter, PropertyKind};
use unweave_search::Canonical;

use crate::lasso::Lasso;
use crate::property::{atoms, depends_on_fairness};

/// The most steps that a loop may be unrolled to, when each lap permutes the state.
const MOST_STEPS: usize = 1 << 22;

/// A firing, and the representative of its result. Without an instance it is the start, or nothing is enabled.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub instance: Option<InstanceId>,
    pub state: Vec<u64>,
}

/// A counterexample as a search found it.
#[derive(Clone, Debug, Default)]
pub struct Witness {
    pub(crate) moves: Vec<Move>,
    /// The earlier move that has the same state as the last.
    pub(crate) loop_start: Option<usize>,
    /// The indices of the moves that phase 1 of Twophase made, in ascending order.
    pub(crate) phase_one: Vec<usize>,
}

/// A run of the unreduced model.
#[derive(Clone, Debug)]
pub struct Run {
    /// The start state, labelled with an instance of a start rule, and then each state with the instance fired.
    pub states: Batch,
    /// In a lasso, the last state is again the one with this index. If that is the last, no rule is enabled in it.
    pub loop_start: Option<usize>,
    /// The indices of the states that phase 1 of Twophase left, in ascending order.
    pub phase_one: Vec<usize>,
}

/// A real run through the states of a witness up to symmetry, if there is one.
///
/// A loop that ends in a permutation of its first state is repeated until the very same state comes back.
pub fn replay(
    interpreter: &mut Interpreter,
    mut canonical: Option<&mut (dyn Canonical + '_)>,
    witness: &Witness,
) -> Option<Run> {
    let mut represents = |state: &[u64], wanted: &Move| {
        let mut state = state.to_vec();
        canonical.iter_mut().for_each(|canonical| canonical.canonicalise(&mut state));
        state == wanted.state
    };
    let starts = interpreter.start_states().ok()?;
    let start = starts.states().position(|state| represents(state, &witness.moves[0]))?;
    let mut next = starts.state(start).to_vec();
    let mut states = Batch::new(next.len());
    states.push(starts.labels()[start], &next);
    let mut laps = FxHashMap::default();
    let mut phase_one = Vec::new();
    let mut position = 0;
    while states.len() < MOST_STEPS {
        let last = states.len() - 1;
        let state = states.state(states.len() - 1);
        if position + 1 == witness.moves.len() {
            let Some(loop_start) = witness.loop_start else { return Some(Run { states, loop_start: None, phase_one }) };
            position = loop_start;
        }
        if witness.loop_start == Some(position)
            && let Some(earlier) = laps.insert(state.to_vec(), last)
        {
            return Some(Run { states, loop_start: Some(earlier), phase_one });
        }
        position += 1;
        let wanted = &witness.moves[position];
        if wanted.instance.is_none() {
            let is_stuck =
                !interpreter.instances().ids().any(|instance| fires(interpreter, instance, state, &mut next));
            return is_stuck.then(|| Run { states, loop_start: witness.loop_start.map(|_| last), phase_one });
        }
        let mut candidates = wanted.instance.into_iter().chain(interpreter.instances().ids());
        let instance =
            candidates.find(|&each| fires(interpreter, each, state, &mut next) && represents(&next, wanted))?;
        states.push(instance, &next);
        phase_one.extend(witness.phase_one.binary_search(&position).is_ok().then_some(last));
    }
    None
}

fn fires(interpreter: &mut Interpreter, instance: InstanceId, state: &[u64], next: &mut [u64]) -> bool {
    matches!(interpreter.try_rule(instance, state, next), Ok(Firing::Moved | Firing::Idle))
}

impl Run {
    /// Whether the run is a counterexample to a property. One run cannot refute CTL, so only its fairness is checked.
    pub fn refutes(&self, property: &PropertyKind, interpreter: &mut Interpreter) -> bool {
        let last = self.states.len() - 1;
        let loop_start = self.loop_start.unwrap_or(last);
        let positions = last + usize::from(loop_start == last);
        let atoms = atoms([property]);
        let mut letter =
            |state| atoms.iter().copied().filter(|&atom| interpreter.test_query(atom, state) == Ok(true)).collect();
        let lasso = Lasso { letters: self.states.states().take(positions).map(&mut letter).collect(), loop_start };
        let is_refuted = match property {
            PropertyKind::Ltl(formula) => !lasso.satisfies(formula),
            PropertyKind::Never(automaton) => lasso.is_accepted_by(automaton),
            _ => true,
        };
        is_refuted
            && (self.loop_start.is_none() || !depends_on_fairness(property) || self.is_fair(loop_start, interpreter))
    }

    /// Whether each fair instance fires or is disabled somewhere on the loop.
    fn is_fair(&self, loop_start: usize, interpreter: &mut Interpreter) -> bool {
        let model = interpreter.model().clone();
        let mut next = vec![0; model.words()];
        model.fair_groups().iter().all(|group| {
            let mut is_disabled = |state| !group.iter().any(|&instance| fires(interpreter, instance, state, &mut next));
            self.states.labels()[loop_start + 1..].iter().any(|label| group.contains(label))
                || self.states.states().skip(loop_start).any(&mut is_disabled)
        })
    }
}
