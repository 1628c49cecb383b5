//! A short concrete run: some reachable states.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_encoding::{Simulator, in_scalarset};
use unweave_model::{Batch, Engine, Firing, InstanceId, Interpreter, Model, RuleId, TypeId};

/// The steps of one random walk.
const WALK_LENGTH: u32 = 200;

/// The values of a large scalarset to which most walks keep.
const FEW_VALUES: i64 = 3;

/// States known to be reachable, the start states first.
pub(crate) struct Sample {
    pub simulator: Simulator,
    /// Whether it has every start state.
    pub has_starts: bool,
    /// The number of start states in it.
    pub starts: usize,
    /// For each rule, the fewest steps that were seen to come before it.
    pub earliest: Vec<u32>,
}

/// Gathers a [`Sample`]: breadth-first at the start, then by random walks.
pub(crate) struct Sampler {
    interpreter: Interpreter,
    random: fastrand::Rng,
    states: Batch,
    has_starts: bool,
    starts: usize,
    earliest: Vec<u32>,
    seen: FxHashSet<Vec<u64>>,
    depths: Vec<u32>,
    expanded: usize,
    wanted: usize,
    walker: (Vec<u64>, u32),
    steps_left: usize,
    walks: usize,
    /// For each instance, whether most walks leave it out. Empty if they leave out none.
    avoided: Vec<bool>,
}

impl Sampler {
    pub fn new(model: &Rc<Model>, further_starts: &[Vec<u64>], wanted: usize) -> Self {
        let mut interpreter = Interpreter::new(model.clone());
        let starts = interpreter.start_states().ok();
        let mut sampler = Self {
            interpreter,
            random: fastrand::Rng::with_seed(1),
            states: Batch::new(model.words()),
            has_starts: starts.is_some(),
            starts: 0,
            earliest: vec![u32::MAX; model.rules.len()],
            seen: FxHashSet::default(),
            depths: Vec::new(),
            expanded: 0,
            wanted,
            walker: (Vec::new(), WALK_LENGTH),
            steps_left: 3 * wanted,
            walks: 0,
            avoided: Vec::new(),
        };
        for start in starts.iter().flat_map(Batch::states).chain(further_starts.iter().map(Vec::as_slice)) {
            if sampler.states.len() == wanted / 2 && !sampler.seen.contains(start) {
                sampler.has_starts = false;
                break;
            }
            sampler.add(start, 0);
        }
        sampler.starts = sampler.states.len();
        sampler
    }

    /// Has three walks in four keep to the first few values of each large one of these scalarsets. Many nodes get in
    /// each other's way, and seldom reach the rare states. A few do, and stand for the others.
    pub fn favour_few_values(&mut self, symmetric: &[TypeId]) {
        let model = self.interpreter.model();
        let is_large = |scalarset| symmetric.contains(&scalarset) && model.types.scalar(scalarset).high > FEW_VALUES;
        let is_avoided = |instance: InstanceId| {
            let (rule, ordinal) = self.interpreter.instances().locate(instance);
            let rule = &model.rules[rule.index()];
            let arguments = rule.frame.bound.iter().zip(rule.arguments(ordinal));
            let mut values = arguments.filter_map(|(parameter, value)| in_scalarset(&model.types, parameter.ty, value));
            values.any(|(scalarset, value)| value >= FEW_VALUES && is_large(scalarset))
        };
        let avoided: Vec<_> = self.interpreter.instances().ids().map(is_avoided).collect();
        self.avoided = if avoided.contains(&true) { avoided } else { Vec::new() };
    }

    fn add(&mut self, state: &[u64], depth: u32) {
        if !self.seen.contains(state) {
            self.seen.insert(state.to_vec());
            self.states.push(InstanceId(0), state);
            self.depths.push(depth);
        }
    }

    fn fire(&mut self, instance: InstanceId, state: &[u64], depth: u32, next: &mut [u64]) -> bool {
        let moved = self.interpreter.fire(instance, state, next) == Ok(Firing::Moved);
        if moved {
            let earliest = &mut self.earliest[self.interpreter.instances().locate(instance).0.index()];
            *earliest = depth.min(*earliest);
            self.add(next, depth + 1);
        }
        moved
    }

    fn keeps_to_few(&self) -> bool {
        !self.avoided.is_empty() && !self.walks.is_multiple_of(4)
    }

    /// Takes a step, and gives the number of instances that it tried; or nothing if the sample is complete.
    pub fn step(&mut self) -> Option<usize> {
        let gathered = self.states.len();
        let instances = self.interpreter.instances().count();
        if self.expanded == gathered || gathered >= self.wanted || self.steps_left == 0 {
            return None;
        }
        let mut next = vec![0; self.interpreter.model().words()];
        if gathered < self.wanted / 8 {
            let state = self.states.state(self.expanded).to_vec();
            let depth = self.depths[self.expanded];
            self.expanded += 1;
            (0..instances).for_each(|instance| _ = self.fire(InstanceId::new(instance), &state, depth, &mut next));
            return Some(instances);
        }
        self.steps_left -= 1;
        if self.walker.1 >= WALK_LENGTH {
            self.walks += 1;
            let origins = if self.keeps_to_few() { self.starts } else { gathered };
            self.walker = (self.states.state(self.random.u32(..origins as u32) as usize).to_vec(), 0);
        }
        // Rules take equal turns, however many instances they have.
        let mut rules: Vec<_> = (0..self.earliest.len()).map(RuleId::new).collect();
        let state = std::mem::take(&mut self.walker.0);
        let mut tried = 1;
        let keeps_to_few = self.keeps_to_few();
        while !rules.is_empty() {
            let rule = rules.swap_remove(self.random.u32(..rules.len() as u32) as usize);
            let range = self.interpreter.instances().of(rule);
            let first = range.start + self.random.u32(..(range.len() as u32).max(1));
            for instance in (first..range.end).chain(range.start..first) {
                if keeps_to_few && self.avoided[instance as usize] {
                    continue;
                }
                tried += 1;
                if self.fire(InstanceId(instance), &state, WALK_LENGTH + self.walker.1, &mut next) {
                    self.walker = (next, self.walker.1 + 1);
                    return Some(tried);
                }
            }
        }
        self.walker.1 = WALK_LENGTH;
        Some(tried)
    }

    /// Whether every reachable state has been gathered.
    pub fn is_exhaustive(&self) -> bool {
        self.has_starts && self.expanded == self.states.len()
    }

    pub fn finish(self) -> Sample {
        let simulator = Simulator::new(self.states, self.interpreter.model().state.bits());
        Sample { simulator, has_starts: self.has_starts, starts: self.starts, earliest: self.earliest }
    }
}

impl Sample {
    pub fn states(&self) -> &Batch {
        self.simulator.states()
    }

    /// One of 128 states that are spread over the sample, which is not empty.
    pub fn probe(&self, probe: u32) -> &[u64] {
        self.states().state(probe as usize * self.states().len() / 128)
    }
}
