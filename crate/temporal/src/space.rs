//! The graph of a system's states, stored as it is asked for.
//!
//! Every state has an edge: a firing that changes nothing is a loop, and so is having no enabled rule. A firing that an
//! assumption discards counts as disabled.
//!
//! A reduction never sees the property's automaton, and a state's edges never change. So both searches of a nested
//! depth-first search, and every later property, see the same reduced graph.

use unweave_model::{Faulted, InstanceId, Instances, Model, QueryId, Successors, bits};
use unweave_search::reduction::Chooser;
use unweave_search::store::Exact;
use unweave_search::{Budget, Flaw, OutOfMemory, Records, System};

use crate::list::{List, pack, unpack};
use crate::path::Path;
use crate::replay::{Move, Witness};

/// The most steps of one phase 1, which keeps a step of the search short. Stopping anywhere is sound.
const LONGEST_PHASE_ONE: usize = 1 << 12;

/// Which transitions a [`Space`] leaves out. A chooser must know which are visible to the atoms and to fairness.
pub enum Reduction {
    None,
    /// Follows the chosen sets. That preserves next-free LTL, and CTL too if every set has one member.
    Sets(Box<Chooser>),
    /// Twophase with selective caching: runs through states whose set has one member without storing them.
    Selective(Box<Chooser>),
}

/// Why a search cannot go on.
pub(crate) enum Halt {
    OutOfMemory,
    /// An atom or a rule faults in this state, or in a phase 1 that starts from it.
    Fault(u32),
}

impl From<OutOfMemory> for Halt {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// An edge to a stored state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: u32,
    /// The number, from 1, of the fair instance that fires; or 0.
    pub fair: u32,
}

/// In a state's first word, beside its first edge and its number of edges: it is on the stack of partial expansions.
const OPEN: u64 = 1 << 63;

/// A system's states, each with its edges and with the atoms and fair instances that hold or are enabled in it.
pub struct Space {
    system: System,
    reduction: Reduction,
    pub(crate) budget: Budget,
    atoms: Vec<QueryId>,
    /// For each instance, its [`Edge::fair`].
    fair_numbers: Vec<u32>,
    pub(crate) fair_count: u32,
    states: Exact,
    /// For each state a word that locates its edges, which is 0 until it is expanded; its atoms; its fair instances.
    records: Records,
    edges: List,
    pub(crate) starts: Vec<u32>,
    handled_starts: usize,
    /// Partly expanded states, each with the number of its edges that have been followed.
    open: Records,
    /// Every state before this one is expanded.
    frontier: u32,
    /// Set while an expansion is half done, and for good if memory ran out in one.
    is_torn: bool,
    state: Vec<u64>,
    enabled: Successors,
    ahead: Successors,
    /// Positions in `enabled.moved`.
    chosen: Vec<usize>,
}

impl Space {
    /// An empty space. The system runs `model`, which observes its [`atoms`](crate::atoms), and does not look for deadlock. Without
    /// `fairness`, fair rules are like any other.
    pub fn new(model: &Model, system: System, fairness: bool, reduction: Reduction, budget: &Budget) -> Self {
        let instances = Instances::new(&model.rules);
        let words = model.words();
        let atoms = model.observed.clone();
        let mut fair_numbers = vec![0; instances.count()];
        let mut fair_count = 0_u32;
        for group in model.fair_groups().into_iter().filter(|_| fairness) {
            fair_count += 1;
            group.iter().for_each(|instance| fair_numbers[instance.index()] = fair_count);
        }
        Self {
            states: Exact::new(system.bits(), budget),
            records: Records::new(1 + atoms.len().div_ceil(64) + fair_count.div_ceil(64) as usize, budget),
            edges: List::new(budget),
            open: Records::new(1, budget),
            budget: budget.clone(),
            system,
            reduction,
            atoms,
            fair_numbers,
            fair_count,
            starts: Vec::new(),
            handled_starts: 0,
            frontier: 0,
            is_torn: false,
            state: vec![0; words],
            enabled: Successors::new(words),
            ahead: Successors::new(words),
            chosen: Vec::new(),
        }
    }

    /// The number of stored states.
    pub fn state_count(&self) -> usize {
        self.records.len()
    }

    /// The number of stored edges.
    pub fn edge_total(&self) -> usize {
        self.edges.len() / self.edge_width()
    }

    /// The system underneath.
    pub fn system(&mut self) -> &mut System {
        &mut self.system
    }

    fn edge_width(&self) -> usize {
        1 + usize::from(self.fair_count > 0)
    }

    /// The position of an atom, for [`Self::holds`].
    pub(crate) fn atom(&self, query: QueryId) -> usize {
        self.atoms.binary_search(&query).expect("the space was made for this property")
    }

    #[inline]
    pub(crate) fn holds(&self, state: u32, atom: usize) -> bool {
        bits::read(&self.records.get(state as usize)[1..], atom, 1) == 1
    }

    /// A bit for each fair instance that is enabled in an expanded state.
    #[inline]
    pub(crate) fn demands(&self, state: u32) -> &[u64] {
        &self.records.get(state as usize)[1 + self.atoms.len().div_ceil(64)..]
    }

    /// The number of a state's edges, which is 0 until it is expanded.
    #[inline]
    pub(crate) fn degree(&self, state: u32) -> u32 {
        unpack(self.records.get(state as usize)[0] & !OPEN).1
    }

    #[inline]
    pub(crate) fn edge(&self, state: u32, index: u32) -> Edge {
        let at = (unpack(self.records.get(state as usize)[0]).0 + index) as usize * self.edge_width();
        Edge { target: self.edges.get(at), fair: if self.fair_count > 0 { self.edges.get(at + 1) } else { 0 } }
    }

    pub(crate) fn edges(&self, state: u32) -> impl Iterator<Item = Edge> {
        (0..self.degree(state)).map(move |index| self.edge(state, index))
    }

    /// Stores one more start state, or says that all are stored.
    pub(crate) fn has_started(&mut self) -> Result<bool, Halt> {
        if self.handled_starts == self.system.starts.len() {
            return Ok(true);
        }
        let mut start = self.system.starts.state(self.handled_starts).to_vec();
        self.system.canonicalise(&mut start);
        self.phase_one(&mut start, &mut |_, _| {});
        let number = self.intern(&start)?;
        self.starts.extend((number as usize == self.starts.len()).then_some(number));
        self.handled_starts += 1;
        Ok(false)
    }

    /// Does one step towards expanding every state, or says that all are.
    pub(crate) fn is_complete(&mut self) -> Result<bool, Halt> {
        let is_complete = self.frontier as usize == self.state_count();
        self.frontier += u32::from(!is_complete && self.is_ready(self.frontier)?);
        Ok(is_complete)
    }

    /// Does one step towards expanding a state, and says whether it is expanded.
    ///
    /// The proviso: what follows a partial expansion is searched depth-first, up to full expansions, before anything
    /// else is. A set that leads back to that stack is refused, so every cycle has a fully expanded state.
    #[inline]
    pub(crate) fn is_ready(&mut self, state: u32) -> Result<bool, Halt> {
        if self.degree(state) > 0 {
            return Ok(true);
        }
        let Some(top) = self.open.len().checked_sub(1) else { return self.expand(state).map(|()| true) };
        let (open, followed) = unpack(self.open.get(top)[0]);
        if followed == self.degree(open) {
            self.records.get_mut(open as usize)[0] &= !OPEN;
            self.open.pop();
            return Ok(false);
        }
        self.open.get_mut(top)[0] = pack(open, followed + 1);
        let next = self.edge(open, followed).target;
        if self.degree(next) == 0 {
            self.expand(next)?;
        }
        Ok(false)
    }

    fn intern(&mut self, state: &[u64]) -> Result<u32, OutOfMemory> {
        let (number, _) = self.states.intern(state)?;
        while self.records.len() <= number as usize {
            self.records.push()?;
        }
        Ok(number)
    }

    fn expand(&mut self, number: u32) -> Result<(), Halt> {
        self.states.recall(number, &mut self.state);
        self.enabled.clear();
        self.system.expand(&self.state, &mut self.enabled).map_err(|finding| match finding.flaw {
            Flaw::Overflow => Halt::OutOfMemory,
            _ => Halt::Fault(number),
        })?;
        self.label(number).map_err(|Faulted| Halt::Fault(number))?;
        self.chosen.clear();
        if let Reduction::Sets(chooser) = &mut self.reduction {
            let chosen = chooser.choose(&self.state, self.enabled.moved.labels(), &self.enabled.idle);
            self.chosen.extend_from_slice(chosen.unwrap_or_default());
        }
        self.system.canonicalise(self.enabled.moved.flat_from(0));
        if std::mem::replace(&mut self.is_torn, true) {
            return Err(Halt::OutOfMemory);
        }
        let is_partial = self.is_worth_choosing(number);
        let first = self.edge_total();
        let mut target = std::mem::take(&mut self.state);
        let added = self.add_edges(number, is_partial, &mut target);
        self.state = target;
        added?;
        let first = u32::try_from(first).map_err(|_| OutOfMemory)?;
        self.records.get_mut(number as usize)[0] = pack(first, self.edge_total() as u32 - first);
        if is_partial {
            self.open.push()?[0] = pack(number, 0);
            self.records.get_mut(number as usize)[0] |= OPEN;
        }
        self.is_torn = false;
        Ok(())
    }

    fn label(&mut self, number: u32) -> Result<(), Faulted> {
        let (atoms, demands) = self.records.get_mut(number as usize)[1..].split_at_mut(self.atoms.len().div_ceil(64));
        self.system.engine.observe(&self.state, atoms)?;
        for instance in self.enabled.moved.labels().iter().chain(&self.enabled.idle) {
            if let Some(bit) = self.fair_numbers[instance.index()].checked_sub(1) {
                bits::write(demands, bit as usize, 1, 1);
            }
        }
        Ok(())
    }

    /// Whether a set was chosen that closes no cycle of partial expansions.
    fn is_worth_choosing(&mut self, number: u32) -> bool {
        let Self { enabled, chosen, states, records, .. } = self;
        let is_open = |target: u32| target == number || records.get(target as usize)[0] & OPEN != 0;
        !chosen.is_empty() && !chosen.iter().any(|&index| states.find(enabled.moved.state(index)).is_some_and(is_open))
    }

    fn add_edges(&mut self, number: u32, is_partial: bool, target: &mut [u64]) -> Result<(), OutOfMemory> {
        for index in 0..self.enabled.moved.len() {
            let instance = self.enabled.moved.labels()[index];
            if !is_partial || self.chosen.contains(&index) {
                target.copy_from_slice(self.enabled.moved.state(index));
                self.phase_one(target, &mut |_, _| {});
                let target = self.intern(target)?;
                self.add_edge(target, self.fair_numbers[instance.index()])?;
            }
        }
        let mut needs_loop = self.enabled.moved.is_empty() && self.enabled.idle.is_empty();
        for index in 0..if is_partial { 0 } else { self.enabled.idle.len() } {
            match self.fair_numbers[self.enabled.idle[index].index()] {
                0 => needs_loop = true,
                fair => self.add_edge(number, fair)?,
            }
        }
        if needs_loop { self.add_edge(number, 0) } else { Ok(()) }
    }

    fn add_edge(&mut self, target: u32, fair: u32) -> Result<(), OutOfMemory> {
        self.edges.push(target)?;
        if self.fair_count > 0 { self.edges.push(fair) } else { Ok(()) }
    }

    /// Under selective caching, fires deterministic instances until there is none or a state repeats. It also stops at
    /// a fault, which comes up again when the state is expanded.
    #[inline]
    fn phase_one(&mut self, state: &mut [u64], fired: &mut dyn FnMut(InstanceId, &[u64])) {
        let Reduction::Selective(chooser) = &mut self.reduction else { return };
        // Brent's test for a cycle: compare with the state at the last power of two.
        let mut landmark = state.to_vec();
        for length in 1..=LONGEST_PHASE_ONE {
            self.ahead.clear();
            let Ok(()) = self.system.expand(state, &mut self.ahead) else { return };
            let Some(&[index]) = chooser.choose(state, self.ahead.moved.labels(), &self.ahead.idle) else { return };
            state.copy_from_slice(self.ahead.moved.state(index));
            self.system.canonicalise(state);
            fired(self.ahead.moved.labels()[index], state);
            if *state == landmark {
                return;
            }
            if length.is_power_of_two() {
                landmark.copy_from_slice(state);
            }
        }
    }

    /// A path as single firings.
    pub(crate) fn spell_out(&mut self, path: &Path) -> Witness {
        let mut witness = Witness::default();
        let mut from = self.state.clone();
        let mut to = self.state.clone();
        for (position, edge) in path.edges.iter().enumerate() {
            self.states.recall(edge.target, &mut to);
            let mut candidates: Vec<Move> = Vec::new();
            if position == 0 {
                candidates
                    .extend(self.system.starts.states().map(|start| Move { instance: None, state: start.into() }));
            } else {
                let mut enabled = Successors::new(from.len());
                // The state was expanded before, without a fault.
                _ = self.system.expand(&from, &mut enabled);
                let moved = enabled.moved.labels().iter().zip(enabled.moved.states());
                let firings = moved.chain(enabled.idle.iter().map(|instance| (instance, &from[..])));
                let firings = firings.filter(|(instance, _)| self.fair_numbers[instance.index()] == edge.fair);
                candidates
                    .extend(firings.map(|(&instance, state)| Move { instance: Some(instance), state: state.into() }));
            }
            let moves = candidates.into_iter().find_map(|mut first| {
                let is_idle = position > 0 && first.state == from;
                self.system.canonicalise(&mut first.state);
                let mut end = first.state.clone();
                let mut moves = vec![first];
                if !is_idle {
                    self.phase_one(&mut end, &mut |instance, state| {
                        moves.push(Move { instance: Some(instance), state: state.into() })
                    });
                }
                (end == to).then_some(moves)
            });
            witness.moves.extend(moves.unwrap_or_else(|| vec![Move { instance: None, state: to.clone() }]));
            if path.loop_start == Some(position) {
                witness.loop_start = Some(witness.moves.len() - 1);
            }
            std::mem::swap(&mut from, &mut to);
        }
        witness
    }
}
