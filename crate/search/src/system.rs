//! A model as searches see it: start states, successors, and what makes a state bad.

use serde::{Deserialize, Serialize};
use unweave_model::{
    Batch, BitMatrix, DeadVariable, Engine, Faulted, Firing, InstanceId, Instances, Model, PropertyId, Span,
    Successors, Unexpanded,
};

use crate::dead_variables::Resets;

/// Picks one representative for each class of symmetric states.
pub trait Canonical {
    /// Replaces each of the states, which lie one after the other, by its representative.
    fn canonicalise(&mut self, states: &mut [u64]);
}

/// Which states count as deadlocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deadlock {
    /// No rule changes the state.
    Stuttering,
    /// No rule is enabled.
    Stuck,
    Off,
}

/// What is wrong with a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flaw {
    Invariant(PropertyId),
    /// A property, a guard or an enabled rule's body faults in it.
    Fault,
    Deadlock,
    /// Nothing that is known, but its successors are too many to hold, so the search cannot go on.
    Overflow,
}

/// A bad state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BadState {
    pub flaw: Flaw,
    pub state: Box<[u64]>,
}

impl BadState {
    /// The flaw, with a copy of the state.
    #[cold]
    pub fn new(flaw: Flaw, state: &[u64]) -> Self {
        Self { flaw, state: state.into() }
    }
}

/// Counts of the work on a [`System`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// States inspected, stored or not.
    pub examined: u64,
    /// Calls of [`System::expand`], also while muted.
    pub expansions: u64,
    /// For each rule instance, the transitions that the search followed.
    pub firings: Vec<u64>,
    /// Those of them that changed nothing. Only graphs that follow every successor count them apart.
    pub idle_firings: Vec<u64>,
    /// The successors that a partial order reduction did not follow.
    pub left_out: u64,
    /// Set while work is done again, which must not be counted again.
    pub muted: bool,
}

impl Tally {
    /// Nothing yet, for so many rule instances.
    pub fn new(instances: usize) -> Self {
        Self { firings: vec![0; instances], idle_firings: vec![0; instances], ..Self::default() }
    }

    /// Gives the counts, and starts them again.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.firings.len()))
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.combine(other, u64::wrapping_add);
    }

    /// A count that has been taken already may go below zero here, and comes right when it is added to the rest.
    pub(crate) fn subtract(&mut self, other: &Self) {
        self.combine(other, u64::wrapping_sub);
    }

    fn combine(&mut self, other: &Self, operation: fn(u64, u64) -> u64) {
        self.examined = operation(self.examined, other.examined);
        self.expansions = operation(self.expansions, other.expansions);
        self.left_out = operation(self.left_out, other.left_out);
        for (counts, others) in [(&mut self.firings, &other.firings), (&mut self.idle_firings, &other.idle_firings)] {
            counts.iter_mut().zip(others).for_each(|(count, &other)| *count = operation(*count, other));
        }
    }

    /// Counts a firing of each instance.
    #[inline]
    pub fn count(&mut self, instances: &[InstanceId]) {
        if !self.muted {
            instances.iter().for_each(|instance| self.firings[instance.index()] += 1);
        }
    }

    /// Counts an idle firing of each instance.
    #[inline]
    pub fn count_idle(&mut self, instances: &[InstanceId]) {
        for instance in if self.muted { &[] } else { instances } {
            self.firings[instance.index()] += 1;
            self.idle_firings[instance.index()] += 1;
        }
    }

    /// All firings.
    pub fn transitions(&self) -> u64 {
        self.firings.iter().sum()
    }
}

/// What the engines of other workers have done in the same search.
#[derive(Default)]
pub(crate) struct Elsewhere {
    pub covered: Vec<PropertyId>,
    pub statements_run: Vec<Span>,
    pub output: String,
}

/// An engine with the choices that give its model one meaning.
pub struct System {
    pub engine: Box<dyn Engine>,
    pub canonical: Option<Box<dyn Canonical>>,
    pub deadlock: Deadlock,
    pub tally: Tally,
    /// The start states, not canonicalised.
    pub starts: Batch,
    /// Which instances neither enable, disable nor affect each other in any state, if that is known.
    pub commuting: Option<BitMatrix>,
    pub(crate) elsewhere: Elsewhere,
    resets: Option<Resets>,
    bits: u32,
    words: usize,
}

impl System {
    /// A system without symmetry, in which `engine` runs `model`.
    pub fn new(model: &Model, engine: Box<dyn Engine>, starts: Batch, deadlock: Deadlock) -> Self {
        let tally = Tally::new(Instances::new(&model.rules).count());
        let bits = model.state.bits();
        let words = model.words();
        Self {
            engine,
            canonical: None,
            commuting: None,
            deadlock,
            tally,
            starts,
            elsewhere: Elsewhere::default(),
            resets: None,
            bits,
            words,
        }
    }

    /// Makes these variables undefined in each representative in which they are dead.
    ///
    /// Representatives are then no longer reachable states, so nothing may be assumed of them that holds only there.
    pub fn reset(&mut self, variables: &[DeadVariable]) {
        self.resets = (!variables.is_empty()).then(|| Resets::new(variables.to_vec(), self.words));
    }

    /// The variables that are reset.
    pub fn dead_variables(&self) -> &[DeadVariable] {
        self.resets.as_ref().map_or(&[], Resets::variables)
    }

    /// Whether a state may have another as its representative.
    pub fn merges_states(&self) -> bool {
        self.canonical.is_some() || self.resets.is_some()
    }

    /// The length of a state.
    pub fn words(&self) -> usize {
        self.words
    }

    /// The bits of a state that are in use.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The number of rule instances.
    pub fn instances(&self) -> usize {
        self.tally.firings.len()
    }

    /// Appends everything that fires in `state`, neither canonicalised nor counted, and judges deadlock on it.
    #[inline]
    pub fn expand(&mut self, state: &[u64], out: &mut Successors) -> Result<(), BadState> {
        let moved = out.moved.len();
        let discarded = out.discarded.len();
        let idle = out.idle.len();
        self.tally.expansions += 1;
        self.engine.expand(state, out).map_err(|why| match why {
            Unexpanded::Faulted => BadState::new(Flaw::Fault, state),
            Unexpanded::Overflow => BadState::new(Flaw::Overflow, state),
        })?;
        let has_moves = out.moved.len() > moved;
        if has_moves && (self.resets.is_none() || self.surely_moves(state, &out.moved, moved))
            || out.discarded.len() > discarded
        {
            return Ok(());
        }
        self.check_deadlock(state, has_moves || out.idle.len() > idle)
    }

    /// Whether one of the successors from `first` on is a move in every state that `state` stands for.
    ///
    /// A rule that gives a reset variable a value may only be restoring the one that it had. If so, it is still
    /// enabled afterwards. Where that is all that happens, replay decides.
    fn surely_moves(&mut self, state: &[u64], moved: &Batch, first: usize) -> bool {
        let Some(resets) = &self.resets else { return true };
        let mut moves = first..moved.len();
        moves.clone().any(|index| resets.differ_for_sure(state, moved.state(index)))
            || self.deadlock != Deadlock::Stuttering
            || moves.any(|index| {
                let again = self.engine.fire(moved.labels()[index], moved.state(index), &mut state.to_vec());
                again == Ok(Firing::Disabled)
            })
    }

    /// Judges a state that no rule changes.
    pub fn check_deadlock(&mut self, state: &[u64], some_rule_idles: bool) -> Result<(), BadState> {
        if self.deadlock == Deadlock::Off || self.deadlock == Deadlock::Stuck && some_rule_idles {
            return Ok(());
        }
        match self.engine.is_valid_end(state) {
            Ok(true) => Ok(()),
            Ok(false) => Err(BadState::new(Flaw::Deadlock, state)),
            Err(Faulted) => Err(BadState::new(Flaw::Fault, state)),
        }
    }

    /// Checks the invariants and covers in a state, and counts it as examined.
    #[inline]
    pub fn inspect(&mut self, state: &[u64]) -> Result<(), BadState> {
        self.tally.examined += u64::from(!self.tally.muted);
        match self.engine.inspect(state) {
            Ok(None) => Ok(()),
            Ok(Some(invariant)) => Err(BadState::new(Flaw::Invariant(invariant), state)),
            Err(Faulted) => Err(BadState::new(Flaw::Fault, state)),
        }
    }

    /// Whether any worker has hit this cover.
    pub fn covered(&self, cover: PropertyId) -> bool {
        self.engine.covered(cover) || self.elsewhere.covered.contains(&cover)
    }

    /// The statements that any worker has run, in any order and perhaps repeated.
    pub fn statements_run(&self) -> Vec<Span> {
        [&self.engine.statements_run()[..], &self.elsewhere.statements_run].concat()
    }

    /// What the model has printed on any worker since the last call.
    pub fn take_output(&mut self) -> String {
        self.engine.take_output() + &std::mem::take(&mut self.elsewhere.output)
    }

    /// Does something that is no part of the search, and so leaves neither counts nor printed text.
    pub(crate) fn uncounted<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let examined = self.tally.examined;
        let expansions = self.tally.expansions;
        let result = task(self);
        self.tally.examined = examined;
        self.tally.expansions = expansions;
        self.engine.take_output();
        result
    }

    /// Replaces states that lie one after the other by their representatives, if [states merge](Self::merges_states).
    #[inline]
    pub fn canonicalise(&mut self, states: &mut [u64]) {
        if let Some(resets) = &mut self.resets {
            resets.apply(states);
        }
        self.permute(states);
    }

    /// The representative of what a state has in the variables that are never reset.
    pub(crate) fn never_reset_part(&mut self, state: &[u64]) -> Vec<u64> {
        let mut part = state.to_vec();
        self.resets.iter().for_each(|resets| resets.apply_to_all(&mut part));
        self.permute(&mut part);
        part
    }

    /// Like [`Self::canonicalise`], by symmetry alone.
    #[inline]
    pub(crate) fn permute(&mut self, states: &mut [u64]) {
        if let Some(canonical) = &mut self.canonical {
            canonical.canonicalise(states);
        }
    }
}

impl Canonical for System {
    fn canonicalise(&mut self, states: &mut [u64]) {
        self.canonicalise(states);
    }
}
