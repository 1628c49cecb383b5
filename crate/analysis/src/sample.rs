//! A short concrete run: some reachable states, laid out so that a circuit is evaluated on many of them at once.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_model::{Batch, Engine, Firing, InstanceId, Interpreter, Model, RuleId, bits};

use crate::cells::Cell;
use crate::circuit::{Bit, Circuit, Node};

/// What it costs to try one rule instance on the interpreter.
pub(crate) const FIRING_WORK: u64 = 30;

/// The steps of one random walk.
const WALK_LENGTH: u32 = 200;

/// The words of states that one pass over a circuit handles.
const BLOCK: usize = 8;

/// States known to be reachable, the start states first.
pub struct Sample {
    pub states: Batch,
    /// Whether it has every start state.
    pub has_starts: bool,
    /// The number of start states in it.
    pub starts: usize,
    /// For each rule, the fewest steps that were seen to come before it.
    pub earliest: Vec<u32>,
    /// For each bit of the state, its value in each state of the sample.
    columns: Vec<u64>,
    stride: usize,
    lanes: Vec<[u64; BLOCK]>,
    slots: Vec<u32>,
}

/// Gathers a [`Sample`]: breadth-first at the start, then by random walks.
pub(crate) struct Sampler {
    interpreter: Interpreter,
    random: fastrand::Rng,
    sample: Sample,
    seen: FxHashSet<Vec<u64>>,
    depths: Vec<u32>,
    expanded: usize,
    wanted: usize,
    walker: (Vec<u64>, u32),
    steps_left: usize,
}

impl Sampler {
    pub fn new(model: &Rc<Model>, wanted: usize) -> Self {
        let mut interpreter = Interpreter::new(model.clone());
        let starts = interpreter.start_states().ok();
        let has_starts = starts.as_ref().is_some_and(|starts| starts.len() <= wanted / 2);
        let states = Batch::new(model.words());
        let earliest = vec![u32::MAX; model.rules.len()];
        let sample = Sample {
            states,
            has_starts,
            starts: 0,
            earliest,
            columns: Vec::new(),
            stride: 0,
            lanes: Vec::new(),
            slots: Vec::new(),
        };
        let random = fastrand::Rng::with_seed(1);
        let seen = FxHashSet::default();
        let walker = (Vec::new(), WALK_LENGTH);
        let mut sampler = Self {
            interpreter,
            random,
            sample,
            seen,
            depths: Vec::new(),
            expanded: 0,
            wanted,
            walker,
            steps_left: 3 * wanted,
        };
        starts.iter().flat_map(Batch::states).take(wanted / 2).for_each(|start| sampler.add(start, 0));
        sampler.sample.starts = sampler.sample.states.len();
        sampler
    }

    fn add(&mut self, state: &[u64], depth: u32) {
        if !self.seen.contains(state) {
            self.seen.insert(state.to_vec());
            self.sample.states.push(InstanceId(0), state);
            self.depths.push(depth);
        }
    }

    fn fire(&mut self, instance: InstanceId, state: &[u64], depth: u32, next: &mut [u64]) -> bool {
        let moved = self.interpreter.fire(instance, state, next) == Ok(Firing::Moved);
        if moved {
            let earliest = &mut self.sample.earliest[self.interpreter.instances().locate(instance).0.index()];
            *earliest = depth.min(*earliest);
            self.add(next, depth + 1);
        }
        moved
    }

    /// Takes a step, and gives the number of instances that it tried; or nothing if the sample is complete.
    pub fn step(&mut self) -> Option<u64> {
        let gathered = self.sample.states.len();
        let instances = self.interpreter.instances().count();
        if self.expanded == gathered || gathered >= self.wanted || self.steps_left == 0 {
            return None;
        }
        let mut next = vec![0; self.interpreter.model().words()];
        if gathered < self.wanted / 8 {
            let state = self.sample.states.state(self.expanded).to_vec();
            let depth = self.depths[self.expanded];
            self.expanded += 1;
            (0..instances).for_each(|instance| _ = self.fire(InstanceId::new(instance), &state, depth, &mut next));
            return Some(instances as u64);
        }
        self.steps_left -= 1;
        if self.walker.1 >= WALK_LENGTH {
            self.walker = (self.sample.states.state(self.random.u32(..gathered as u32) as usize).to_vec(), 0);
        }
        // Rules take equal turns, however many instances they have.
        let mut rules: Vec<_> = (0..self.sample.earliest.len()).map(RuleId::new).collect();
        let state = std::mem::take(&mut self.walker.0);
        let mut tried = 1;
        while !rules.is_empty() {
            let rule = rules.swap_remove(self.random.u32(..rules.len() as u32) as usize);
            let range = self.interpreter.instances().of(rule);
            let first = range.start + self.random.u32(..(range.len() as u32).max(1));
            for instance in (first..range.end).chain(range.start..first) {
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
        self.sample.has_starts && self.expanded == self.sample.states.len()
    }

    pub fn finish(self) -> Sample {
        let mut sample = self.sample;
        let state_bits = self.interpreter.model().state.bits() as usize;
        let count = sample.states.len();
        sample.stride = count.div_ceil(64 * BLOCK) * BLOCK;
        sample.columns = vec![0; state_bits * sample.stride];
        // Spare lanes repeat the states, so that every lane holds a reachable one.
        for lane in 0..sample.stride * 64 {
            let state = sample.states.state(lane % count);
            for bit in 0..state_bits {
                sample.columns[bit * sample.stride + lane / 64] |= bits::read(state, bit, 1) << (lane % 64);
            }
        }
        sample
    }
}

impl Sample {
    fn column(&self, offset: u32) -> &[u64] {
        &self.columns[offset as usize * self.stride..][..self.stride]
    }

    /// One of 128 states that are spread over the sample, which is not empty.
    pub(crate) fn probe(&self, probe: u32) -> &[u64] {
        self.states.state(probe as usize * self.states.len() / 128)
    }

    pub(crate) fn every_lane(&self) -> Vec<u64> {
        vec![u64::MAX; self.stride]
    }

    /// The state in the first of these lanes.
    pub(crate) fn first(&self, lanes: &[u64]) -> Option<&[u64]> {
        let word = lanes.iter().position(|&lanes| lanes != 0)?;
        Some(self.states.state((word * 64 + lanes[word].trailing_zeros() as usize) % self.states.len()))
    }

    /// The lanes in which a cell has this code.
    pub(crate) fn with_code(&self, cell: &Cell, code: u64) -> Vec<u64> {
        let mut lanes = self.every_lane();
        for bit in 0..cell.width {
            let flip = (code >> bit & 1).wrapping_sub(1);
            lanes.iter_mut().zip(self.column(cell.offset + bit)).for_each(|(lanes, column)| *lanes &= column ^ flip);
        }
        lanes
    }

    /// The first state in which `root` is known to hold.
    pub(crate) fn find(&mut self, circuit: &mut Circuit, root: Bit) -> Option<&[u64]> {
        let cone = circuit.cone(&[root]);
        if cone.iter().any(|&node| matches!(circuit.node(node as usize), Node::Opaque(_))) {
            return None;
        }
        self.slots.resize(circuit.size(), 0);
        cone.iter().zip(0..).for_each(|(&node, slot)| self.slots[node as usize] = slot);
        self.lanes.resize(self.lanes.len().max(cone.len()), [0; BLOCK]);
        let value = |sample: &Self, bit: Bit| {
            let flip = u64::from(bit.is_negated()).wrapping_neg();
            sample.lanes[sample.slots[bit.node()] as usize].map(|word| word ^ flip)
        };
        for block in (0..self.stride).step_by(BLOCK) {
            circuit.work += cone.len() as u64 / 2;
            for (slot, &node) in cone.iter().enumerate() {
                self.lanes[slot] = match circuit.node(node as usize) {
                    Node::False | Node::Opaque(_) => [0; BLOCK],
                    Node::State(offset) => std::array::from_fn(|word| self.column(offset)[block + word]),
                    Node::And(left, right) => {
                        let left = value(self, left);
                        let right = value(self, right);
                        std::array::from_fn(|word| left[word] & right[word])
                    }
                };
            }
            if let Some((word, lanes)) = value(self, root).into_iter().enumerate().find(|&(_, lanes)| lanes != 0) {
                let lane = (block + word) * 64 + lanes.trailing_zeros() as usize;
                return Some(self.states.state(lane % self.states.len()));
            }
        }
        None
    }
}
