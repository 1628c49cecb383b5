//! One worker's part of a shared search: the states that it owns, and their expansion level by level.
//!
//! A proviso needs to know about states that others own. So a state is first expanded as if the proviso held, and the
//! owners of its successors say whether it does. The few states for which none does so are expanded again.

use std::ops::Range;

use unweave_model::{BitMatrix, Successors};

use super::findings::{Finding, Findings};
use super::message::{Channel, Counts, Parent, Tag, Terms, ToCoordinator, ToPartition};
use super::owned::OwnedStates;
use super::router::Router;
use crate::explorer::proviso::Marks;
use crate::mailbox::{Frame, Topic};
use crate::{Allowance, AlwaysRevisit, BadState, Budget, Expansion, Graph, NeverRevisit, OutOfMemory, Tally};

/// States are expanded until this many successors wait for each worker, or so many words for all.
const BATCH: usize = 240;
const BATCH_WORDS: usize = 1 << 16;
/// The batches between two reports of progress.
const SILENT_BATCHES: u32 = 64;
/// Taking in this many states counts as one expansion.
const STATES_PER_WORK: usize = 8;

enum Stage {
    /// Until the coordinator starts the next level.
    Idle,
    Expanding(Range<u32>),
    /// Until all answers about the proviso are in.
    Asking,
    /// Looks through these states for those that no answer has justified.
    Revising(Range<u32>),
    /// Until all has been taken in, so that nothing is on its way between two levels.
    Draining,
    /// Until all workers have sent their successors.
    Sent,
}

pub(super) struct Partition {
    channel: Channel,
    worker: usize,
    pub router: Router,
    owned: OwnedStates,
    stage: Stage,
    /// The workers that have sent all of this level's successors.
    finished_senders: usize,
    /// The states whose partial expansions are not known to meet the proviso.
    unjustified: Marks,
    /// What first expansions counted before they were replaced.
    overcounted: Tally,
    commuting: Option<BitMatrix>,
    followed: u64,
    batch: usize,
    batches: u32,
    findings: Findings,
    is_out_of_memory: bool,
    state: Vec<u64>,
    successors: Successors,
    queues: Allowance,
}

impl Partition {
    pub fn new(channel: Channel, graph: &mut dyn Graph, terms: &Terms, budget: &Budget) -> Self {
        let words = graph.system().words();
        let router = Router::new(channel.clone(), words, terms);
        let mut queues = budget.allowance();
        // Under a lossy store, a second way to a state may be the only one left.
        let commuting = graph.commuting().filter(|commuting| commuting.rows() > 0 && !terms.is_compact).cloned();
        Self {
            worker: channel.mailbox.worker(),
            is_out_of_memory: queues.take(router.bytes()).is_err(),
            owned: OwnedStates::new(graph, terms, commuting.is_some(), budget),
            batch: (BATCH * channel.workers()).min(BATCH_WORDS / words + 1),
            channel,
            router,
            stage: Stage::Idle,
            finished_senders: 0,
            unjustified: Marks::new(budget),
            overcounted: Tally::new(graph.system().instances()),
            commuting,
            followed: 0,
            batches: 0,
            findings: Findings::default(),
            state: vec![0; words],
            successors: Successors::new(words),
            queues,
        }
    }

    /// Takes in the frames of one packet that are for a partition, and gives the work that this took.
    pub fn receive<'a>(
        &mut self,
        graph: &mut dyn Graph,
        sender: usize,
        frames: impl Iterator<Item = Frame<'a>>,
    ) -> u64 {
        let mut words = 0;
        let mut justified = Vec::new();
        for frame in frames {
            match frame.topic {
                Topic::ToPartition => self.obey(graph, sender, frame.decode()),
                Topic::Successors | Topic::Expanded | Topic::Frontier | Topic::Hashes => {
                    words += frame.words.len();
                    self.attempt(|partition| partition.take_in(graph, sender, frame, &mut justified));
                }
                _ => {}
            }
        }
        if words > 0 {
            self.channel.tell(sender, &ToPartition::Taken { words, justified });
        }
        (words / (self.state.len() + 1) / STATES_PER_WORK) as u64 + 1
    }

    /// Once memory has run out, the partition only keeps up the protocol, so that the level ends.
    fn attempt(&mut self, task: impl FnOnce(&mut Self) -> Result<(), OutOfMemory>) {
        self.is_out_of_memory = self.is_out_of_memory || task(self).is_err();
    }

    fn take_in(
        &mut self,
        graph: &mut dyn Graph,
        sender: usize,
        frame: Frame,
        justified: &mut Vec<u32>,
    ) -> Result<(), OutOfMemory> {
        let (states, tags) = frame.words.split_at(frame.words.len() / (self.state.len() + 1) * self.state.len());
        match frame.topic {
            Topic::Hashes => self.owned.add_fingerprints(frame.words),
            Topic::Expanded => self.owned.add_expanded(states, tags),
            Topic::Frontier => self.owned.add(states, tags, Parent::HandedOver, |_, _| {}),
            _ => self.store_successors(graph, sender, [states, tags], justified),
        }
    }

    fn store_successors(
        &mut self,
        graph: &mut dyn Graph,
        sender: usize,
        [states, tags]: [&[u64]; 2],
        justified: &mut Vec<u32>,
    ) -> Result<(), OutOfMemory> {
        let worker = self.worker;
        let inspect = |number, state: &[u64]| {
            if let Err(bad_state) = graph.inspect(state) {
                report(&self.channel, &mut self.findings, Finding { worker, number, state: state.into(), bad_state });
            }
        };
        self.owned.add(states, tags, |number| Parent::Stored { worker: sender, number }, inspect)?;
        self.owned.answer(states, tags, justified);
        Ok(())
    }

    fn obey(&mut self, graph: &mut dyn Graph, sender: usize, message: ToPartition) {
        match message {
            ToPartition::HandedOver => self.close_level(graph),
            ToPartition::NextLevel => self.stage = Stage::Expanding(self.owned.level()),
            ToPartition::LevelSent => {
                self.finished_senders += 1;
                if self.finished_senders == self.channel.workers() {
                    self.close_level(graph);
                }
            }
            ToPartition::Taken { words, justified } => {
                self.router.confirm(sender, words);
                justified.into_iter().for_each(|number| self.unjustified.remove(number));
            }
            ToPartition::AskOrigin(number) => {
                let (fingerprint, parent) = self.owned.origin(number, &mut self.state);
                self.channel.report(&ToCoordinator::Origin { fingerprint, parent });
            }
            ToPartition::AskCoverage(mut covered) => {
                let engine = &graph.system().engine;
                covered.retain(|&cover| engine.covered(cover));
                self.channel.report(&ToCoordinator::Coverage { covered, statements_run: engine.statements_run() });
            }
        }
    }

    fn close_level(&mut self, graph: &mut dyn Graph) {
        self.finished_senders = 0;
        self.stage = Stage::Idle;
        self.owned.begin_level();
        let counts = self.take_counts(graph);
        self.channel.report(&ToCoordinator::LevelDone { counts, is_out_of_memory: self.is_out_of_memory });
    }

    fn take_counts(&mut self, graph: &mut dyn Graph) -> Counts {
        let system = graph.system();
        system.tally.subtract(&self.overcounted.take());
        let expanded = match &self.stage {
            Stage::Idle => self.owned.level().start,
            Stage::Expanding(rest) => rest.start,
            _ => self.owned.level().end,
        };
        // The coordinator's own system holds the totals.
        let is_remote = self.worker != crate::mailbox::COORDINATOR;
        Counts {
            stored: self.owned.count(),
            waiting: (self.owned.numbered() - expanded).into(),
            followed: self.followed,
            memory: if is_remote { self.queues.budget().used() } else { 0 },
            tally: if is_remote { system.tally.take() } else { Tally::default() },
            output: if is_remote { system.engine.take_output() } else { String::new() },
        }
    }

    /// Expands a batch of states or moves on to the next stage, and gives the work that this took. It gives nothing if
    /// it must wait for a packet.
    pub fn step(&mut self, graph: &mut dyn Graph) -> Option<u64> {
        let expansions = graph.system().tally.expansions;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Sent) {
            Stage::Expanding(rest) if rest.is_empty() || self.is_out_of_memory => {
                if graph.needs_history() {
                    Stage::Asking
                } else {
                    Stage::Draining
                }
            }
            Stage::Asking if self.router.is_drained() => Stage::Revising(self.owned.level()),
            Stage::Revising(rest) if rest.is_empty() || self.is_out_of_memory => Stage::Draining,
            Stage::Draining if self.router.is_drained() => {
                self.channel.tell_all(&ToPartition::LevelSent);
                Stage::Sent
            }
            Stage::Expanding(mut rest) if !self.router.is_congested() => {
                self.attempt(|partition| partition.expand_batch(graph, &mut rest));
                Stage::Expanding(rest)
            }
            Stage::Revising(mut rest) if !self.router.is_congested() => {
                self.attempt(|partition| partition.revise_batch(graph, &mut rest));
                Stage::Revising(rest)
            }
            waiting => {
                self.stage = waiting;
                return None;
            }
        };
        let work = graph.system().tally.expansions - expansions;
        self.batches += u32::from(work > 0);
        if self.batches == SILENT_BATCHES {
            self.batches = 0;
            let counts = self.take_counts(graph);
            self.channel.report(&ToCoordinator::Progress(counts));
        }
        Some(work.max(1))
    }

    fn expand_batch(&mut self, graph: &mut dyn Graph, rest: &mut Range<u32>) -> Result<(), OutOfMemory> {
        let mut size = 0;
        while size < self.batch
            && let Some(number) = rest.next()
        {
            self.owned.load(number, &mut self.state, self.router.own_len());
            self.successors.moved.clear();
            match graph.successors(&self.state, &mut NeverRevisit, &mut self.successors) {
                Ok(Expansion::Full) => self.follow_all(number)?,
                Ok(Expansion::Partial) => self.follow_and_ask(number)?,
                Err(bad_state) => {
                    self.blame(number, bad_state);
                    break;
                }
            }
            size += self.successors.moved.len() + 1;
        }
        self.distribute(graph)
    }

    #[inline]
    fn follow_all(&mut self, number: u32) -> Result<(), OutOfMemory> {
        self.followed += self.successors.moved.len() as u64;
        match &self.commuting {
            None => self.router.route(number, &self.successors.moved, |_| true),
            Some(commuting) => {
                // Of the edges from this level into a state, the one with the greatest label is never dropped: if it came
                // behind a greater label with which it commutes, swapping the two would give an edge with that label.
                let last = self.owned.last_label(number);
                let row = commuting.row(last.index());
                let commutes = |index: usize| row[index / 64] >> (index % 64) & 1 == 1;
                self.router.route(number, &self.successors.moved, |label| !((label < last) & commutes(label.index())));
            }
        }
        self.owned.note_fully_expanded(number)
    }

    fn follow_and_ask(&mut self, number: u32) -> Result<(), OutOfMemory> {
        let moved = &self.successors.moved;
        self.followed += moved.len() as u64;
        for (&label, successor) in moved.labels().iter().zip(moved.states()) {
            let order = if *successor > *self.state { Tag::IS_GREATER } else { 0 };
            self.router.push(successor, Tag(Tag::new(number, label).0 | Tag::ASKS | order));
        }
        self.unjustified.insert(number)
    }

    fn revise_batch(&mut self, graph: &mut dyn Graph, rest: &mut Range<u32>) -> Result<(), OutOfMemory> {
        let mut size = 0;
        while size < self.batch
            && let Some(number) = rest.find(|&number| self.unjustified.has(number))
        {
            self.owned.load(number, &mut self.state, self.router.own_len());
            self.discount_first_expansion(graph);
            self.successors.moved.clear();
            match graph.successors(&self.state, &mut AlwaysRevisit, &mut self.successors) {
                Ok(expansion) => {
                    self.followed += self.successors.moved.len() as u64;
                    self.router.route(number, &self.successors.moved, |_| true);
                    if expansion == Expansion::Full {
                        self.owned.note_fully_expanded(number)?;
                    }
                }
                Err(bad_state) => self.blame(number, bad_state),
            }
            size += self.successors.moved.len() + 1;
        }
        self.distribute(graph)
    }

    /// Repeats the first expansion of the current state, to learn what it counted.
    fn discount_first_expansion(&mut self, graph: &mut dyn Graph) {
        std::mem::swap(&mut graph.system().tally, &mut self.overcounted);
        self.successors.moved.clear();
        _ = graph.successors(&self.state, &mut NeverRevisit, &mut self.successors);
        std::mem::swap(&mut graph.system().tally, &mut self.overcounted);
        self.followed -= self.successors.moved.len() as u64;
    }

    /// Stores this worker's own successors, and sends the others.
    fn distribute(&mut self, graph: &mut dyn Graph) -> Result<(), OutOfMemory> {
        let own = self.router.borrow_own_pile();
        self.router.send(Topic::Successors);
        let mut justified = Vec::new();
        let stored = self.store_successors(graph, self.worker, own.contents(self.state.len()), &mut justified);
        self.router.return_own_pile(own);
        justified.into_iter().for_each(|number| self.unjustified.remove(number));
        stored
    }

    #[cold]
    fn blame(&mut self, number: u32, bad_state: BadState) {
        let state = self.state[..].into();
        report(&self.channel, &mut self.findings, Finding { worker: self.worker, number, state, bad_state });
    }
}

#[cold]
fn report(channel: &Channel, findings: &mut Findings, finding: Finding) {
    if findings.add(&finding) {
        channel.report(&ToCoordinator::Found(finding));
    }
}
