//! The buffers that one worker exchanges with the others. Its host carries them, in order between any two workers.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use wide::bytemuck::{cast_slice, cast_slice_mut};

/// The worker that runs the check, and gives work to the others.
pub const COORDINATOR: usize = 0;

const HEADER_WORDS: usize = 2;

/// What a frame holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// A new job for a worker, which drops the one that it had.
    Assignment,
    /// The end of a job, whose memory can be freed.
    Dismissal,
    ToCoordinator,
    /// The terms on which a worker takes its part of a search.
    Terms,
    ToPartition,
    /// States, and then a tag for each.
    Successors,
    /// The same, for the states that the coordinator has expanded alone, and for those that it has only stored.
    Expanded,
    Frontier,
    /// The content of the coordinator's compact store.
    Hashes,
}

impl Topic {
    const ALL: [Self; 9] = [
        Self::Assignment,
        Self::Dismissal,
        Self::ToCoordinator,
        Self::Terms,
        Self::ToPartition,
        Self::Successors,
        Self::Expanded,
        Self::Frontier,
        Self::Hashes,
    ];
}

/// One message in a [`Packet`].
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// Frames of an earlier job may still be on their way.
    pub job: u32,
    pub topic: Topic,
    pub words: &'a [u64],
}

impl Frame<'_> {
    /// What [`Mailbox::send`] was given.
    pub fn decode<T: DeserializeOwned>(self) -> T {
        postcard::from_bytes(cast_slice(self.words)).expect("all workers run the same program")
    }
}

/// All that one worker wrote to another between two visits of the host.
pub struct Packet {
    pub sender: usize,
    words: Vec<u64>,
}

impl Packet {
    /// Its messages, in order.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let mut rest = &self.words[..];
        std::iter::from_fn(move || {
            let (&[label, length], body) = rest.split_first_chunk::<HEADER_WORDS>()?;
            let words;
            (words, rest) = body.split_at(length as usize);
            Some(Frame { job: (label >> 32) as u32, topic: Topic::ALL[label as u32 as usize], words })
        })
    }
}

/// One worker's end of all connections. Its clones share it.
#[derive(Clone, Default)]
pub struct Mailbox(Rc<RefCell<Buffers>>);

#[derive(Default)]
struct Buffers {
    worker: usize,
    /// For each worker, this one included.
    outgoing: Vec<Vec<u64>>,
    incoming: VecDeque<Packet>,
    is_waiting: bool,
    jobs: u32,
}

impl Mailbox {
    /// That of one among `workers`. The default is that of a coordinator which has not asked for others yet.
    pub fn new(worker: usize, workers: usize) -> Self {
        Self(Rc::new(RefCell::new(Buffers { worker, outgoing: vec![Vec::new(); workers], ..Buffers::default() })))
    }

    /// The number of this worker.
    pub fn worker(&self) -> usize {
        self.0.borrow().worker
    }

    /// How many workers the host must connect, this one included.
    pub fn workers(&self) -> usize {
        self.0.borrow().outgoing.len().max(1)
    }

    /// Asks the host for this many workers in all, unless it has been asked already.
    pub fn ask_for(&self, workers: usize) {
        if self.workers() == 1 {
            self.0.borrow_mut().outgoing.resize(workers, Vec::new());
        }
    }

    /// The number for a new job.
    pub fn new_job(&self) -> u32 {
        let mut buffers = self.0.borrow_mut();
        buffers.jobs += 1;
        buffers.jobs
    }

    /// Writes a message.
    pub fn send(&self, receiver: usize, job: u32, topic: Topic, message: &impl Serialize) {
        let bytes = postcard::to_allocvec(message).expect("messages are plain data");
        let mut words = vec![0u64; bytes.len().div_ceil(size_of::<u64>())];
        cast_slice_mut(&mut words)[..bytes.len()].copy_from_slice(&bytes);
        self.send_words(receiver, job, topic, [&words, &[]]);
    }

    /// Writes a frame that is these parts, one after the other.
    pub fn send_words(&self, receiver: usize, job: u32, topic: Topic, parts: [&[u64]; 2]) {
        let buffer = &mut self.0.borrow_mut().outgoing[receiver];
        buffer.extend([u64::from(job) << 32 | topic as u64, (parts[0].len() + parts[1].len()) as u64]);
        parts.iter().for_each(|part| buffer.extend_from_slice(part));
    }

    /// The next packet, which may be from this worker itself.
    pub fn receive(&self) -> Option<Packet> {
        let buffers = &mut *self.0.borrow_mut();
        let own = buffers.outgoing.get_mut(buffers.worker).filter(|own| !own.is_empty()).map(std::mem::take);
        own.map(|words| Packet { sender: buffers.worker, words }).or_else(|| buffers.incoming.pop_front())
    }

    /// Says whether there is nothing to do until the next packet comes.
    pub fn set_waiting(&self, is_waiting: bool) {
        self.0.borrow_mut().is_waiting = is_waiting;
    }

    /// For the host: whether the worker can sleep until the next packet comes.
    pub fn is_waiting(&self) -> bool {
        self.0.borrow().is_waiting
    }

    /// For the host: shows `carry` what must go to another worker, unless there is nothing.
    pub fn collect<T>(&self, receiver: usize, carry: impl FnOnce(&[u64]) -> T) -> Option<T> {
        let buffers = &mut *self.0.borrow_mut();
        let is_other = receiver != buffers.worker;
        let buffer = buffers.outgoing.get_mut(receiver).filter(|buffer| is_other && !buffer.is_empty())?;
        let carried = carry(buffer);
        buffer.clear();
        Some(carried)
    }

    /// For the host: takes what was collected from another worker.
    pub fn deliver(&self, sender: usize, words: Vec<u64>) {
        let mut buffers = self.0.borrow_mut();
        buffers.incoming.push_back(Packet { sender, words });
        buffers.is_waiting = false;
    }
}
