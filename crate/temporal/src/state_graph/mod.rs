//! The graph of a system's states, stored as it is asked for.
//!
//! Every state has an edge: a firing that changes nothing is a loop, and so is having no enabled rule. A firing that an
//! assumption discards counts as disabled.
//!
//! A reduction never sees the property's automaton, and a state's edges never change. So both searches of a nested
//! depth-first search, and every later property, see the same reduced graph.

mod spell_out;

use fixedbitset::FixedBitSet;
use unweave_model::{Faulted, InstanceId, Instances, Model, QueryId, Successors, bits};
use unweave_search::reduction::{Preserved, Reduction};
use unweave_search::store::Exact;
use unweave_search::{AlwaysRevisit, Budget, Expansion, Flaw, Graph, History, OutOfMemory, Records, Revisit, System};

use crate::list::{List, pack, unpack};
use crate::path::Edge;
use crate::step::Halt;

/// In a state's first word, beside its first edge and its number of edges: it is on the stack of partial expansions.
const OPEN: u64 = 1 << 63;
/// Where the order is free, states are expanded until this many successors wait, which the store then takes together.
const BATCH: usize = 240;

/// A system's states, each with its edges and with the atoms and fair instances that hold or are enabled in it.
pub struct StateGraph {
    graph: Box<dyn Graph>,
    /// A copy of the system's count, which is read after every step.
    pub(crate) expansions: u64,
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
    start_count: usize,
    handled_starts: usize,
    /// Partly expanded states, each with the number of its edges that have been followed.
    open: Records,
    /// Every state before this one is expanded.
    frontier: u32,
    /// Set for good if memory ran out in an expansion.
    is_half_expanded: bool,
    state: Vec<u64>,
    /// Whether every expansion is full.
    is_unreduced: bool,
    /// The expansions whose edges are not stored yet, their successors, and the [`Edge::fair`] of their loops.
    pending: Vec<Pending>,
    enabled: Successors,
    loops: Vec<u32>,
    /// The numbers of the states in `enabled`.
    targets: Vec<u32>,
}

/// An expansion of a state, and where its successors and its loops end.
#[derive(Clone, Copy)]
struct Pending {
    number: u32,
    expansion: Expansion,
    successors_end: usize,
    loops_end: usize,
}

/// The stack of partial expansions, as the proviso sees it.
struct PartialExpansions<'a> {
    expanding: u32,
    states: &'a mut Exact,
    records: &'a Records,
}

impl History for PartialExpansions<'_> {
    fn revisit(&mut self, state: &[u64]) -> Revisit {
        let is_open = |number: u32| number == self.expanding || self.records.get(number as usize)[0] & OPEN != 0;
        if self.states.find(state).is_some_and(is_open) { Revisit::Yes } else { Revisit::No }
    }
}

impl StateGraph {
    /// An empty graph. The system runs `model`, which observes its [`atoms`](crate::atoms), and does not look for
    /// deadlock. Without `fairness`, fair rules are like any other.
    pub fn new(model: &Model, mut system: System, fairness: bool, reduction: Reduction, budget: &Budget) -> Self {
        // Edges are counted here, so firings need not be.
        system.tally.muted = true;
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
            expansions: system.tally.expansions,
            start_count: system.starts.len(),
            is_unreduced: matches!(reduction, Reduction::None),
            graph: reduction.graph(system, Preserved::Temporal),
            atoms,
            fair_numbers,
            fair_count,
            starts: Vec::new(),
            handled_starts: 0,
            frontier: 0,
            is_half_expanded: false,
            state: vec![0; words],
            pending: Vec::new(),
            enabled: Successors::new(words),
            loops: Vec::new(),
            targets: Vec::new(),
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
        self.graph.system()
    }

    fn edge_width(&self) -> usize {
        1 + usize::from(self.fair_count > 0)
    }

    /// The position of an atom, for [`Self::holds`].
    pub(crate) fn atom(&self, query: QueryId) -> usize {
        self.atoms.binary_search(&query).expect("the graph was made for this property")
    }

    #[inline]
    pub(crate) fn holds(&self, state: u32, atom: usize) -> bool {
        bits::read(&self.records.get(state as usize)[1..], atom, 1) == 1
    }

    /// A bit for each fair instance that is enabled in an expanded state.
    #[inline]
    pub(crate) fn enabled_fair(&self, state: u32) -> &[u64] {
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

    /// Whether a state has a successor in the set.
    pub(crate) fn leads_into(&self, state: u32, set: &FixedBitSet) -> bool {
        let (first, degree) = unpack(self.records.get(state as usize)[0] & !OPEN);
        let width = self.edge_width();
        let first = first as usize;
        (first..first + degree as usize).any(|edge| set.contains(self.edges.get(edge * width) as usize))
    }

    /// Stores one more start state, or says that all are stored.
    pub(crate) fn poll_starts(&mut self) -> Result<bool, Halt> {
        if self.handled_starts == self.start_count {
            return Ok(true);
        }
        let mut start = self.graph.system().starts.state(self.handled_starts).to_vec();
        self.system().canonicalise(&mut start);
        self.skip_unstored(&mut start, &mut |_, _| {});
        let number = self.states.intern(&start)?.0;
        self.add_records(number)?;
        self.starts.extend((number as usize == self.starts.len()).then_some(number));
        self.handled_starts += 1;
        Ok(false)
    }

    /// Does one step towards expanding every state, or says that all are.
    pub(crate) fn poll_complete(&mut self) -> Result<bool, Halt> {
        let is_complete = self.frontier as usize == self.state_count();
        if self.is_unreduced && !is_complete {
            return self.expand_frontier().map(|()| false);
        }
        self.frontier += u32::from(!is_complete && self.poll_expanded(self.frontier)?);
        Ok(is_complete)
    }

    /// Does one step towards expanding a state, and says whether it is expanded.
    ///
    /// What follows a partial expansion is searched depth-first, up to full expansions, before anything else is. So a
    /// cycle of partial expansions would have to lead back to that stack, which the proviso refuses.
    #[inline]
    pub(crate) fn poll_expanded(&mut self, state: u32) -> Result<bool, Halt> {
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

    /// Gives the states up to this one an empty record, unless they have one.
    fn add_records(&mut self, last: u32) -> Result<(), OutOfMemory> {
        while self.records.len() <= last as usize {
            self.records.push()?;
        }
        Ok(())
    }

    fn skip_unstored(&mut self, state: &mut [u64], fired: &mut dyn FnMut(InstanceId, &[u64])) {
        // A fault only ends the edge, and comes up again when that state is expanded.
        _ = self.graph.skip_unstored(state, fired);
        self.expansions = self.system().tally.expansions;
    }

    fn expand(&mut self, number: u32) -> Result<(), Halt> {
        self.fire_rules(number)?;
        self.store_pending()
    }

    /// Expands a batch of states from the frontier on, up to the first that faults.
    fn expand_frontier(&mut self) -> Result<(), Halt> {
        let end = self.state_count().min(self.frontier as usize + BATCH) as u32;
        let mut next = self.frontier;
        let mut outcome = Ok(());
        while next < end && self.enabled.moved.len() < BATCH && outcome.is_ok() {
            if self.degree(next) == 0 {
                outcome = self.fire_rules(next);
            }
            next += u32::from(outcome.is_ok());
        }
        if !self.pending.is_empty() {
            self.store_pending()?;
        }
        self.frontier = next;
        outcome
    }

    /// Makes the expansion of a state pending, or else leaves all as it was.
    fn fire_rules(&mut self, number: u32) -> Result<(), Halt> {
        let first = self.enabled.moved.len();
        self.states.recall_to_expand(number, &mut self.state, first);
        self.enabled.idle.clear();
        self.enabled.discarded.clear();
        let mut stack = PartialExpansions { expanding: number, states: &mut self.states, records: &self.records };
        // After memory ran out, a stored state may lack its record.
        let history: &mut dyn History = if self.is_half_expanded { &mut AlwaysRevisit } else { &mut stack };
        let expansion = self.graph.successors(&self.state, history, &mut self.enabled);
        self.expansions = self.graph.system().tally.expansions;
        let expansion = expansion
            .map_err(|bad_state| match bad_state.flaw {
                Flaw::Overflow => Halt::OutOfMemory,
                _ => Halt::Fault(number),
            })
            .and_then(|expansion| self.label(number, expansion, first).map(|()| expansion))
            .inspect_err(|_| self.enabled.moved.truncate(first))?;
        let successors_end = self.enabled.moved.len();
        if expansion == Expansion::Full {
            self.note_loops(successors_end == first);
        }
        self.pending.push(Pending { number, expansion, successors_end, loops_end: self.loops.len() });
        Ok(())
    }

    /// Notes the atoms that hold in the state being expanded, and the fair instances that are enabled, followed or not.
    /// Its successors start at `first`.
    fn label(&mut self, number: u32, expansion: Expansion, first: usize) -> Result<(), Halt> {
        let (atoms, enabled_fair) =
            self.records.get_mut(number as usize)[1..].split_at_mut(self.atoms.len().div_ceil(64));
        self.graph.system().engine.observe(&self.state, atoms).map_err(|Faulted| Halt::Fault(number))?;
        if self.fair_count == 0 {
            return Ok(());
        }
        let left_out = if expansion == Expansion::Partial { self.graph.left_out() } else { &[] };
        for instances in [&self.enabled.moved.labels()[first..], &self.enabled.idle, left_out] {
            for instance in instances {
                if let Some(bit) = self.fair_numbers[instance.index()].checked_sub(1) {
                    bits::write(enabled_fair, bit as usize, 1, 1);
                }
            }
        }
        Ok(())
    }

    fn note_loops(&mut self, has_no_successor: bool) {
        let mut needs_loop = has_no_successor && self.enabled.idle.is_empty();
        for instance in &self.enabled.idle {
            match self.fair_numbers[instance.index()] {
                0 => needs_loop = true,
                fair => self.loops.push(fair),
            }
        }
        if needs_loop {
            self.loops.push(0);
        }
    }

    /// Stores the successors and the edges of the pending expansions. Then none is pending, even if memory ran out.
    fn store_pending(&mut self) -> Result<(), Halt> {
        let outcome = if self.is_half_expanded { Err(OutOfMemory) } else { self.add_edges() };
        self.is_half_expanded = outcome.is_err();
        self.pending.clear();
        self.enabled.clear();
        self.loops.clear();
        Ok(outcome?)
    }

    fn add_edges(&mut self) -> Result<(), OutOfMemory> {
        self.targets.clear();
        self.states.intern_all(self.enabled.moved.flat(), &mut self.targets)?;
        let mut successors_start = 0;
        let mut loops_start = 0;
        for index in 0..self.pending.len() {
            let Pending { number, expansion, successors_end, loops_end } = self.pending[index];
            let first = u32::try_from(self.edge_total()).map_err(|_| OutOfMemory)?;
            for index in std::mem::replace(&mut successors_start, successors_end)..successors_end {
                let target = self.targets[index];
                self.add_records(target)?;
                self.add_edge(target, self.fair_numbers[self.enabled.moved.labels()[index].index()])?;
            }
            for index in std::mem::replace(&mut loops_start, loops_end)..loops_end {
                self.add_edge(number, self.loops[index])?;
            }
            self.records.get_mut(number as usize)[0] = pack(first, self.edge_total() as u32 - first);
            if expansion == Expansion::Partial {
                self.open.push()?[0] = pack(number, 0);
                self.records.get_mut(number as usize)[0] |= OPEN;
            }
        }
        Ok(())
    }

    fn add_edge(&mut self, target: u32, fair: u32) -> Result<(), OutOfMemory> {
        self.edges.push(target)?;
        if self.fair_count > 0 { self.edges.push(fair) } else { Ok(()) }
    }
}
