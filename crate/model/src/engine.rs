//! The one interface through which searches run a model's code, interpreted or compiled.

use crate::{Batch, InstanceId, PropertyId, Span};

/// Some code faulted. The [`Interpreter`](crate::Interpreter) can say where and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Faulted;

/// Why a state's successors are not all there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unexpanded {
    Faulted,
    /// They take more than [`BATCH_BYTES`](crate::limits::BATCH_BYTES).
    Overflow,
}

impl From<Faulted> for Unexpanded {
    fn from(_: Faulted) -> Self {
        Self::Faulted
    }
}

/// What came of trying a rule instance in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Firing {
    /// The guard is false, or the body was abandoned by an assume statement.
    Disabled,
    /// It fired and changed nothing.
    Idle,
    /// It fired and changed the state, to one that the model's assumptions discard.
    Discarded,
    /// It fired and changed the state.
    Moved,
}

/// Runs one model's code. States are slices of [`Model::words`](crate::Model::words) words.
pub trait Engine {
    /// Tries every rule instance, in order, and appends those that fire to `out`.
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Result<(), Unexpanded>;

    /// Tries one rule instance. `next` is the successor if it moved, and holds anything otherwise.
    fn fire(&mut self, instance: InstanceId, state: &[u64], next: &mut [u64]) -> Result<Firing, Faulted>;

    /// Evaluates the selected invariants and covers, in order, and gives the first invariant that is false.
    fn inspect(&mut self, state: &[u64]) -> Result<Option<PropertyId>, Faulted>;

    /// Whether the model has a [`valid_end`](crate::Model::valid_end), and that holds.
    fn is_valid_end(&mut self, state: &[u64]) -> Result<bool, Faulted>;

    /// Makes bit `i` of `truths` the value of [`Model::observed`](crate::Model::observed)`[i]`.
    fn observe(&mut self, state: &[u64], truths: &mut [u64]) -> Result<(), Faulted>;

    /// Whether this cover has been hit so far.
    fn covered(&self, cover: PropertyId) -> bool;

    /// The spans of the statements that have run so far, in any order. After a fault it may have too many.
    fn statements_run(&self) -> Vec<Span>;

    /// What the model has printed since the last call.
    fn take_output(&mut self) -> String;
}

/// The rule instances that fire in a state, sorted by [`Firing`].
#[derive(Clone, Debug)]
pub struct Successors {
    pub moved: Batch,
    pub idle: Vec<InstanceId>,
    pub discarded: Vec<InstanceId>,
}

impl Successors {
    /// Nothing yet, for states of `words` words.
    pub fn new(words: usize) -> Self {
        Self { moved: Batch::new(words), idle: Vec::new(), discarded: Vec::new() }
    }

    /// Keeps nothing.
    #[inline]
    pub fn clear(&mut self) {
        self.moved.clear();
        self.idle.clear();
        self.discarded.clear();
    }
}
