//! The breadth-first tree in two bits for each state, from which traces are rebuilt.
//!
//! States are numbered as they are found and expanded in that order. So it is enough to write down, in unary, how
//! many new states each expansion found. Where the store cannot give states back, 16 bits of each one's hash
//! tell which successor it was.

use rustc_hash::FxHashSet;
use unweave_model::bits::mask;
use unweave_model::{Batch, InstanceId, Successors};

use crate::records::BitLog;
use crate::{AlwaysRevisit, Budget, Graph, OutOfMemory, hash_state};

pub(super) struct Trail {
    /// A one for each new state and a zero at the end of each expansion, the start states' being the first.
    shape: BitLog,
    expansions: u32,
    fingerprints: BitLog,
}

/// Enough of a hash to tell a state from most of its siblings.
pub(crate) fn fingerprint(state: &[u64]) -> u16 {
    (hash_state(state) >> 16) as u16
}

impl Trail {
    pub fn new(budget: &Budget) -> Self {
        Self { shape: BitLog::new(budget), expansions: 0, fingerprints: BitLog::new(budget) }
    }

    /// Notes that the next expansion found this many new states.
    #[inline]
    pub fn record(&mut self, mut children: u32) -> Result<(), OutOfMemory> {
        while children > 32 {
            self.shape.push(mask(32), 32)?;
            children -= 32;
        }
        self.shape.push(mask(children), children + 1)?;
        self.expansions += 1;
        Ok(())
    }

    /// Notes the next new state's hash.
    pub fn mark(&mut self, state: &[u64]) -> Result<(), OutOfMemory> {
        self.fingerprints.push(fingerprint(state).into(), 16)
    }

    /// The numbers of the states from a start state to `number`.
    pub fn lineage(&self, number: u32) -> Vec<u32> {
        let mut lineage = vec![number];
        let mut zeros = u64::from(self.expansions);
        let mut wanted = number;
        for position in (0..self.shape.len()).rev() {
            if self.shape.bits_from(position) & 1 == 0 {
                zeros -= 1;
            } else if position - zeros == u64::from(wanted) && zeros > 0 {
                wanted = zeros as u32 - 1;
                lineage.push(wanted);
            }
        }
        lineage.reverse();
        lineage
    }

    /// What [`Self::mark`] noted of a state.
    pub fn fingerprint(&self, number: u32) -> u16 {
        self.fingerprints.bits_from(u64::from(number) * 16) as u16
    }
}

/// The states from a start state to `last`, found again by their fingerprints. It follows every match, as two
/// successors may share one.
pub(super) fn retrace(graph: &mut dyn Graph, fingerprints: &[u16], last: &[u64]) -> Batch {
    graph.system().tally.muted = true;
    let mut found = Successors::new(last.len());
    // Every candidate, labelled with the index of its parent.
    let mut candidates = Batch::new(last.len());
    let mut parents = 0..1;
    for (depth, &wanted) in fingerprints.iter().enumerate() {
        let first = candidates.len();
        let mut seen = FxHashSet::default();
        for parent in parents {
            found.clear();
            // A candidate that is itself bad is not the one that the search went through.
            _ = match depth {
                0 => graph.starts(&mut found.moved).is_ok(),
                _ => graph.successors(candidates.state(parent), &mut AlwaysRevisit, &mut found).is_ok(),
            };
            for state in found.moved.states().filter(|state| fingerprint(state) == wanted) {
                if seen.insert(state.to_vec()) {
                    candidates.push(InstanceId::new(parent), state);
                }
            }
        }
        parents = first..candidates.len();
    }
    let end = parents.find(|&index| candidates.state(index) == last);
    let ancestors = std::iter::successors(end, |&index| Some(candidates.labels()[index].index()));
    let mut path = Batch::new(last.len());
    for &index in ancestors.take(fingerprints.len()).collect::<Vec<_>>().iter().rev() {
        path.push(InstanceId(0), candidates.state(index));
    }
    path
}
