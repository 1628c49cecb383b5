//! Sleep sets, used only to spare the store lookups that are sure to find a duplicate.
//!
//! Breadth-first search finds each state by the first, in the order of rule instances, of its shortest paths. If an
//! instance commutes with the end of a path back to a later instance, then moving it there gives an earlier path to
//! the same state, which is therefore stored already. So the states, their order and their traces stay the same.

use unweave_model::{Batch, BitMatrix, InstanceId, bits};

use crate::{Budget, OutOfMemory, Records};

/// The sets are judged after this many successors, and must have dropped one in so many of them.
const TRIAL: u64 = 1 << 16;
const LEAST_SHARE: u64 = 10;

/// A set of instances for each state in the queue.
pub(super) struct SleepSets {
    commuting: BitMatrix,
    sets: Records,
    inherited: Vec<u64>,
    /// The successors that it has seen, and those of them that it has dropped.
    seen: u64,
    dropped: u64,
}

impl SleepSets {
    pub fn new(commuting: BitMatrix, budget: &Budget) -> Self {
        let sets = Records::new(commuting.stride(), budget);
        Self { sets, inherited: vec![0; commuting.stride()], commuting, seen: 0, dropped: 0 }
    }

    /// Whether the sets cost more than they save. A search can do without them from any state on.
    pub fn is_futile(&self) -> bool {
        self.seen > TRIAL && self.dropped * LEAST_SHARE < self.seen
    }

    /// Drops the successors of a state, which start at `first`, that lead by a sleeping instance.
    #[inline]
    pub fn drop_asleep(&mut self, state: u32, successors: &mut Batch, first: usize) {
        let asleep = self.sets.get(state as usize);
        let len = successors.len();
        successors.retain_from(first, |label| asleep[label.index() / 64] >> (label.0 % 64) & 1 == 0);
        self.seen += (len - first) as u64;
        self.dropped += (len - successors.len()) as u64;
    }

    /// Adds the set of the next state, which is a start state or else the successor of a state by an instance.
    #[inline]
    pub fn add(&mut self, origin: Option<(u32, InstanceId)>) -> Result<(), OutOfMemory> {
        let Some((parent, label)) = origin else { return self.sets.push().map(drop) };
        self.sets.retire_before(parent as usize);
        let rows = self.sets.get(parent as usize).iter().zip(self.commuting.row(label.index()));
        for (word, (inherited, (asleep, commuting))) in self.inherited.iter_mut().zip(rows).enumerate() {
            *inherited = (asleep | bits::mask(label.0.saturating_sub(word as u32 * 64))) & commuting;
        }
        match (self.sets.push()?, &self.inherited[..]) {
            ([word], &[only]) => *word = only,
            (set, inherited) => set.copy_from_slice(inherited),
        }
        Ok(())
    }
}
