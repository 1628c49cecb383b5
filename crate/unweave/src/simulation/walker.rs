//! Takes random steps, and remembers the last of them.

use std::rc::Rc;

use unweave_model::{Batch, Fault, Firing, InstanceId, Interpreter, Model};
use unweave_search::Deadlock;
use unweave_search::replay::Cause;

/// The most steps that are remembered, and the most bytes that their states may take.
const KEPT_STEPS: usize = 10_000;
const KEPT_BYTES: usize = 16 << 20;

/// Why a run takes no further step.
pub(super) enum End {
    Limit,
    /// Nothing is enabled, in a valid end state.
    Valid,
    /// Nothing is enabled, and deadlock is not looked for.
    Halted,
    /// The assumptions discard every successor.
    Discarded,
    Flaw(Cause),
    Stopped,
}

impl End {
    pub fn fault(&self) -> Option<&Fault> {
        if let Self::Flaw(cause) = self { crate::own_limit::fault_of(cause) } else { None }
    }
}

pub(super) struct Walker {
    pub interpreter: Interpreter,
    deadlock: Deadlock,
    /// Only ever asked for a `u32`: its `usize`s differ between machines.
    random: fastrand::Rng,
    /// Every instance, shuffled as far as each step needs.
    order: Vec<InstanceId>,
    start: Vec<u64>,
    /// The last states, with the instances that led to them. The first is labelled with the start rule.
    recent: Batch,
    next: Vec<u64>,
    steps: u32,
}

impl Walker {
    /// A walker in a random start state, if there is one.
    pub fn new(model: Rc<Model>, deadlock: Deadlock, seed: u32) -> Result<Option<Self>, (InstanceId, Fault)> {
        let mut interpreter = Interpreter::new(model);
        let starts = interpreter.start_states()?;
        if starts.is_empty() {
            return Ok(None);
        }
        let mut random = fastrand::Rng::with_seed(seed.into());
        let chosen = random.u32(..starts.len() as u32) as usize;
        let start = starts.state(chosen).to_vec();
        let mut recent = Batch::new(start.len());
        recent.push(starts.labels()[chosen], &start);
        let order = interpreter.instances().ids().collect();
        Ok(Some(Self { interpreter, deadlock, random, order, next: start.clone(), start, recent, steps: 0 }))
    }

    pub fn start_rule(&self) -> InstanceId {
        self.recent.labels()[0]
    }

    pub fn start_state(&self) -> &[u64] {
        &self.start
    }

    /// The run from some recent state on.
    pub fn recent(&self) -> &Batch {
        &self.recent
    }

    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// Fires one of the instances that are enabled or fault, each as likely as any other, and gives what it prints.
    pub fn step(&mut self, most_steps: u32) -> Result<String, End> {
        if self.recent.len() > 2 * self.kept_steps() {
            self.recent = self.last_steps().0;
        }
        let state = self.recent.state(self.recent.len() - 1);
        match self.interpreter.try_properties(state) {
            Ok(None) => {}
            Ok(Some(invariant)) => return Err(End::Flaw(Cause::Invariant(invariant))),
            Err((property, fault)) => return Err(End::Flaw(Cause::QueryFault(Some(property), fault))),
        }
        let mut is_discarded = false;
        for tried in 0..self.order.len() {
            let drawn = self.random.u32(tried as u32..self.order.len() as u32);
            self.order.swap(tried, drawn as usize);
            let instance = self.order[tried];
            let (firing, output) = self.interpreter.capture(|it| it.try_rule(instance, state, &mut self.next));
            match firing {
                Ok(Firing::Disabled) => {}
                Ok(Firing::Discarded) => is_discarded = true,
                Ok(Firing::Idle)
                    if self.deadlock == Deadlock::Stuttering && !can_change(&mut self.interpreter, state) =>
                {
                    break;
                }
                _ if self.steps == most_steps => return Err(End::Limit),
                Err(fault) => return Err(End::Flaw(Cause::RuleFault(instance, fault))),
                Ok(Firing::Moved | Firing::Idle) => {
                    self.recent.push(instance, &self.next);
                    self.steps += 1;
                    return Ok(output);
                }
            }
        }
        if is_discarded {
            return Err(End::Discarded);
        }
        let valid_end = self.interpreter.model().valid_end;
        Err(match valid_end.map_or(Ok(false), |query| self.interpreter.test_query(query, state)) {
            Ok(true) => End::Valid,
            _ if self.deadlock == Deadlock::Off => End::Halted,
            Ok(false) => End::Flaw(Cause::Deadlock),
            Err(fault) => End::Flaw(Cause::QueryFault(None, fault)),
        })
    }

    fn kept_steps(&self) -> usize {
        KEPT_STEPS.min(KEPT_BYTES / size_of_val(&self.start[..]))
    }

    /// The end of the run, labelled as if it were all of it, and the number of steps before that.
    pub fn last_steps(&self) -> (Batch, u32) {
        let first = (self.recent.len() - 1).saturating_sub(self.kept_steps());
        let mut run = Batch::new(self.start.len());
        run.push(self.start_rule(), self.recent.state(first));
        (first + 1..self.recent.len())
            .for_each(|index| run.push(self.recent.labels()[index], self.recent.state(index)));
        let skipped = self.steps - (run.len() - 1) as u32;
        (run, skipped)
    }
}

/// Whether some instance does more than leave the state as it is.
fn can_change(interpreter: &mut Interpreter, state: &[u64]) -> bool {
    let mut next = state.to_vec();
    let mut instances = interpreter.instances().ids();
    instances.any(|each| !matches!(interpreter.try_rule(each, state, &mut next), Ok(Firing::Disabled | Firing::Idle)))
}
