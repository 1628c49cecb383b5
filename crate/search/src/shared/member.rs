//! A shared search as a worker sees it that is not the coordinator.

use super::message::{Channel, Terms, ToCoordinator};
use super::partition::Partition;
use crate::mailbox::{Frame, Mailbox, Topic};
use crate::{Budget, Graph};

/// A graph, and a partition once the coordinator has sent its terms.
pub struct Member {
    channel: Channel,
    graph: Box<dyn Graph>,
    partition: Option<Partition>,
}

impl Member {
    /// Tells the coordinator that it is ready. The graph must give the same successors as the coordinator's.
    pub fn new(mailbox: Mailbox, job: u32, graph: Box<dyn Graph>) -> Self {
        let channel = Channel { mailbox, job };
        channel.report(&ToCoordinator::Ready);
        Self { channel, graph, partition: None }
    }

    /// Takes in the frames of one packet that belong to its job, and gives the work that this took.
    pub fn receive<'a>(&mut self, sender: usize, frames: impl Iterator<Item = Frame<'a>>) -> u64 {
        let mut frames = frames.peekable();
        if let Some(frame) = frames.next_if(|frame| frame.topic == Topic::Terms) {
            let terms: Terms = frame.decode();
            self.partition = None;
            let budget = Budget::new(terms.memory);
            self.partition = Some(Partition::new(self.channel.clone(), &mut *self.graph, &terms, &budget));
        }
        self.partition.as_mut().map_or(1, |partition| partition.receive(&mut *self.graph, sender, frames))
    }

    /// Expands a few states and gives the work that this took, or nothing if it must wait for a packet.
    pub fn step(&mut self) -> Option<u64> {
        self.partition.as_mut()?.step(&mut *self.graph)
    }
}
