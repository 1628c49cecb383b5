//! What the workers of one search tell each other, besides states.

use serde::{Deserialize, Serialize};
use unweave_model::{InstanceId, PropertyId, Span};

use super::findings::Finding;
use crate::Tally;
use crate::mailbox::{COORDINATOR, Mailbox, Topic};

/// A mailbox, for one job.
#[derive(Clone)]
pub(super) struct Channel {
    pub mailbox: Mailbox,
    pub job: u32,
}

impl Channel {
    pub fn workers(&self) -> usize {
        self.mailbox.workers()
    }

    pub fn tell(&self, worker: usize, message: &ToPartition) {
        self.mailbox.send(worker, self.job, Topic::ToPartition, message);
    }

    /// This worker hears it too.
    pub fn tell_all(&self, message: &ToPartition) {
        (0..self.mailbox.workers()).for_each(|worker| self.tell(worker, message));
    }

    pub fn report(&self, message: &ToCoordinator) {
        self.mailbox.send(COORDINATOR, self.job, Topic::ToCoordinator, message);
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Terms {
    /// The bytes that each worker may use.
    pub memory: u64,
    pub is_compact: bool,
    /// A mask of the bits that decide who owns a state, unless all do.
    pub owner_bits: Option<Vec<u64>>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum ToPartition {
    /// The coordinator has sent all that it found alone.
    HandedOver,
    NextLevel,
    /// The sender has no more successors in this level.
    LevelSent,
    /// So many words have been taken in. The partial expansions of the `justified` states meet the proviso.
    Taken {
        words: usize,
        justified: Vec<u32>,
    },
    AskOrigin(u32),
    AskCoverage(Vec<PropertyId>),
}

#[derive(Serialize, Deserialize)]
pub(super) enum ToCoordinator {
    /// The sender has built the graph.
    Ready,
    Progress(Counts),
    /// The sender's first of its kind.
    Found(Finding),
    LevelDone {
        counts: Counts,
        is_out_of_memory: bool,
    },
    Origin {
        fingerprint: u16,
        parent: Parent,
    },
    Coverage {
        covered: Vec<PropertyId>,
        statements_run: Vec<Span>,
    },
}

/// How far one partition has come.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Counts {
    pub stored: u64,
    pub waiting: u64,
    pub followed: u64,
    pub memory: u64,
    /// What has been counted and printed since the last report.
    pub tally: Tally,
    pub output: String,
}

/// Where a stored state came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Parent {
    /// From the state with this number in a worker's partition.
    Stored { worker: usize, number: u32 },
    /// It is the state with this number in the search that the coordinator made alone.
    HandedOver(u32),
}

/// The word that goes with a state: the sender's number for its parent, the instance fired, and two flags.
#[derive(Clone, Copy)]
pub(super) struct Tag(pub u64);

impl Tag {
    /// The parent was expanded partially, and needs to hear whether this successor meets the proviso.
    pub const ASKS: u64 = 1 << 62;
    /// Its bits are greater than its parent's.
    pub const IS_GREATER: u64 = 1 << 63;
    /// Of a state that was handed over.
    pub const FULLY_EXPANDED: u64 = 1 << 62;

    #[inline]
    pub fn new(parent: u32, label: InstanceId) -> Self {
        Self(u64::from(parent) | u64::from(label.0) << 32 & (Self::ASKS - 1))
    }

    #[inline]
    pub fn parent(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn label(self) -> InstanceId {
        InstanceId(((self.0 & (Self::ASKS - 1)) >> 32) as u32)
    }

    #[inline]
    pub fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }
}
