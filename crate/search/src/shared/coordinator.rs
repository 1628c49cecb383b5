//! The explorer that shares a search: it hands its states over, starts each level, adds up the counts and builds the trace.

use unweave_model::PropertyId;

use super::findings::{Finding, Findings};
use super::handover::Handover;
use super::message::{Channel, Counts, Parent, Terms, ToCoordinator, ToPartition};
use super::partition::Partition;
use crate::explorer::{CHECKPOINT_INTERVAL, SMALL_SEARCH};
use crate::mailbox::{COORDINATOR, Mailbox, Topic};
use crate::store::{Assurance, Compact};
use crate::{BreadthFirst, Budget, Explorer, Statistics, Status, System, Tally};

/// What handing over one batch counts as.
const HANDOVER_WORK: u64 = 16;

/// The job that the other workers have been given, for which each makes a [`Member`](super::Member).
pub struct Invitation {
    pub mailbox: Mailbox,
    pub job: u32,
    /// Whether the search stands still until they are ready.
    pub waits: bool,
    /// The covers, whose hits are gathered at the end.
    pub covers: Vec<PropertyId>,
}

/// A breadth-first search that moves to several workers at its first checkpoint after they are ready.
pub struct Coordinator {
    /// What was searched alone. It has the graph, and the beginning of every trace.
    alone: Box<BreadthFirst>,
    channel: Channel,
    waits: bool,
    covers: Vec<PropertyId>,
    budget: Budget,
    stage: Stage,
    /// The answers that the stage still waits for.
    missing: usize,
    /// There from the handover until the workers are dismissed.
    shared: Option<Shared>,
}

enum Stage {
    Inviting,
    HandingOver(Handover),
    Level {
        findings: Findings,
        is_out_of_memory: bool,
    },
    AtCheckpoint,
    /// Follows the parents of a finding, and has the fingerprints of the states so far.
    Tracing(Finding, Vec<u16>),
    /// Gathers what code has run, before the search ends like this.
    Closing(Status),
    Ended(Status),
    /// The workers were dismissed, and the search goes on from where it was handed over.
    AloneAgain,
}

struct Shared {
    partition: Partition,
    counts: Vec<Counts>,
    /// The counts at the handover.
    before: Statistics,
    tally_before: Tally,
    /// The states up to the end of the current level, in it, and in the level before it.
    level_end: u64,
    level_size: u64,
    previous_size: u64,
    depth: u64,
    expanded_at_checkpoint: u64,
}

impl Shared {
    fn total(&self, count: impl Fn(&Counts) -> u64) -> u64 {
        self.counts.iter().map(count).sum()
    }

    fn is_narrowing(&self) -> bool {
        self.level_size <= self.previous_size
    }
}

impl Coordinator {
    /// `alone` has an exact or a compact store, which draws on `budget`.
    pub fn new(alone: Box<BreadthFirst>, invitation: Invitation, budget: &Budget) -> Self {
        let Invitation { mailbox, job, waits, covers } = invitation;
        let missing = mailbox.workers() - 1;
        let channel = Channel { mailbox, job };
        Self { alone, channel, waits, covers, budget: budget.clone(), stage: Stage::Inviting, missing, shared: None }
    }

    /// Takes in one packet, and gives the work that this took.
    fn receive(&mut self) -> Option<u64> {
        let packet = self.channel.mailbox.receive()?;
        let job = self.channel.job;
        let frames = || packet.frames().filter(|frame| frame.job == job);
        let graph = self.alone.graph();
        let work = self.shared.as_mut().map_or(1, |shared| shared.partition.receive(graph, packet.sender, frames()));
        for frame in frames().filter(|frame| frame.topic == Topic::ToCoordinator) {
            self.hear(packet.sender, frame.decode());
        }
        Some(work)
    }

    fn hear(&mut self, sender: usize, message: ToCoordinator) {
        match (message, &mut self.stage) {
            (ToCoordinator::Ready, _) => self.missing -= 1,
            (ToCoordinator::Progress(counts), _) => self.add_counts(sender, counts),
            (
                ToCoordinator::LevelDone { counts, findings, is_out_of_memory },
                Stage::Level { findings: all, is_out_of_memory: is_any_out },
            ) => {
                all.merge(findings);
                *is_any_out |= is_out_of_memory;
                self.add_counts(sender, counts);
                self.missing -= 1;
                if self.missing == 0 {
                    self.end_level();
                }
            }
            (ToCoordinator::Origin { fingerprint, parent }, Stage::Tracing(finding, fingerprints)) => match parent {
                Parent::Stored { worker, number } => {
                    fingerprints.push(fingerprint);
                    self.channel.tell(worker, &ToPartition::AskOrigin(number));
                }
                Parent::HandedOver(number) => {
                    fingerprints.reverse();
                    let bad_state = finding.bad_state.clone();
                    let status = self.alone.blame_beyond(number, fingerprints, &finding.state, bad_state);
                    self.close(status);
                }
            },
            (ToCoordinator::Coverage { covered, statements_run }, Stage::Closing(status)) => {
                let elsewhere = &mut self.alone.system().elsewhere;
                elsewhere.covered.extend(covered);
                elsewhere.statements_run.extend(statements_run);
                self.missing -= 1;
                if self.missing == 0 {
                    self.stage = Stage::Ended(std::mem::replace(status, Status::Running));
                }
            }
            _ => unreachable!("workers only answer what they were asked"),
        }
    }

    fn add_counts(&mut self, sender: usize, mut counts: Counts) {
        let Some(shared) = &mut self.shared else { return };
        let system = self.alone.system();
        system.tally.add(&std::mem::take(&mut counts.tally));
        system.elsewhere.output += &std::mem::take(&mut counts.output);
        shared.counts[sender] = counts;
        self.budget.note_used_elsewhere(shared.total(|counts| counts.memory));
    }

    fn hand_over(&mut self) {
        let terms = Terms {
            memory: self.budget.share_among(self.channel.workers()),
            is_compact: self.alone.compact().is_some(),
        };
        for worker in COORDINATOR + 1..self.channel.workers() {
            self.channel.mailbox.send(worker, self.channel.job, Topic::Terms, &terms);
        }
        let before = self.alone.statistics();
        self.shared = Some(Shared {
            partition: Partition::new(self.channel.clone(), self.alone.graph(), terms, &self.budget),
            counts: vec![Counts::default(); self.channel.workers()],
            before,
            tally_before: self.alone.system().tally.clone(),
            level_end: before.stored - before.waiting,
            level_size: 0,
            previous_size: 0,
            depth: before.depth,
            expanded_at_checkpoint: before.stored - before.waiting,
        });
        self.stage = Stage::HandingOver(Handover::new(&mut self.alone));
    }

    fn await_level(&mut self, signal: &ToPartition) {
        self.channel.tell_all(signal);
        self.missing = self.channel.workers();
        self.stage = Stage::Level { findings: Findings::default(), is_out_of_memory: false };
    }

    fn end_level(&mut self) {
        let stage = std::mem::replace(&mut self.stage, Stage::AtCheckpoint);
        let (Stage::Level { findings, is_out_of_memory }, Some(shared)) = (stage, &mut self.shared) else { return };
        let next_size = shared.total(|counts| counts.waiting);
        match findings.nearest {
            // One worker reports the first flaw in the order of its states, which only it knows.
            Some(_) if findings.differ && shared.level_end <= SMALL_SEARCH => self.go_on_alone(),
            Some(finding) => {
                self.channel.tell(finding.worker, &ToPartition::AskOrigin(finding.number));
                self.stage = Stage::Tracing(finding, Vec::new());
            }
            // One worker needs a little less memory, which may do for a search that is past its widest level.
            None if is_out_of_memory && self.budget.fits_one_worker() && shared.is_narrowing() => self.go_on_alone(),
            None if is_out_of_memory => self.close(Status::OutOfMemory),
            None if next_size == 0 => self.close(Status::Exhausted),
            None => {
                let expanded = shared.level_end;
                shared.depth += u64::from(shared.level_size > 0);
                shared.level_end += next_size;
                shared.previous_size = std::mem::replace(&mut shared.level_size, next_size);
                if expanded - shared.expanded_at_checkpoint >= CHECKPOINT_INTERVAL {
                    shared.expanded_at_checkpoint = expanded;
                } else {
                    self.await_level(&ToPartition::NextLevel);
                }
            }
        }
    }

    fn close(&mut self, status: Status) {
        self.channel.tell_all(&ToPartition::AskCoverage(self.covers.clone()));
        self.missing = self.channel.workers();
        self.stage = Stage::Closing(status);
    }

    fn go_on_alone(&mut self) {
        if let Some(shared) = self.shared.take() {
            self.alone.system().tally = shared.tally_before;
        }
        self.dismiss();
        self.stage = Stage::AloneAgain;
    }

    fn dismiss(&self) {
        for worker in COORDINATOR + 1..self.channel.workers() {
            self.channel.mailbox.send_words(worker, self.channel.job, Topic::Dismissal, [&[], &[]]);
        }
        self.budget.stop_sharing();
    }

    /// Does what needs no packet, and gives the work that this took.
    fn step(&mut self) -> Option<u64> {
        let partition = &mut self.shared.as_mut()?.partition;
        match &mut self.stage {
            Stage::HandingOver(_) if partition.router.is_congested() => None,
            Stage::HandingOver(handover) => {
                if !handover.send_next(&mut self.alone, &mut partition.router) {
                    self.await_level(&ToPartition::HandedOver);
                }
                Some(HANDOVER_WORK)
            }
            _ => partition.step(self.alone.graph()),
        }
    }

    fn advance_shared(&mut self, mut work: u64) -> Status {
        while work > 0 && !matches!(self.stage, Stage::AtCheckpoint | Stage::AloneAgain) {
            if let Stage::Ended(status) = &mut self.stage {
                return std::mem::replace(status, Status::Running);
            }
            let Some(done) = self.receive().or_else(|| self.step()) else {
                self.channel.mailbox.set_waiting(true);
                break;
            };
            work = work.saturating_sub(done);
        }
        Status::Running
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        self.dismiss();
    }
}

impl Explorer for Coordinator {
    /// It also returns when it must wait, which its mailbox then says.
    fn advance(&mut self, work: u64) -> Status {
        if let Stage::Inviting = self.stage {
            while self.receive().is_some() {}
        }
        match self.stage {
            Stage::Inviting if self.alone.is_at_checkpoint() && self.missing == 0 => self.hand_over(),
            Stage::Inviting if self.alone.is_at_checkpoint() && self.waits => {}
            Stage::Inviting | Stage::AloneAgain => return self.alone.advance_to_checkpoint(work),
            Stage::AtCheckpoint => self.await_level(&ToPartition::NextLevel),
            _ => {}
        }
        self.advance_shared(work.max(1))
    }

    fn is_at_checkpoint(&self) -> bool {
        match self.stage {
            Stage::Inviting | Stage::AloneAgain => self.alone.is_at_checkpoint(),
            _ => matches!(self.stage, Stage::AtCheckpoint),
        }
    }

    fn statistics(&self) -> Statistics {
        let Some(shared) = &self.shared else { return self.alone.statistics() };
        if shared.level_size == 0 {
            return shared.before;
        }
        let stored = shared.total(|counts| counts.stored);
        Statistics {
            stored,
            followed: shared.before.followed + shared.total(|counts| counts.followed),
            waiting: shared.total(|counts| counts.waiting),
            depth: shared.depth,
            assurance: match shared.before.assurance {
                Assurance::Omission(_) => Compact::assurance_of(stored),
                exhaustive => exhaustive,
            },
        }
    }

    fn system(&mut self) -> &mut System {
        self.alone.system()
    }

    fn workers(&self) -> usize {
        if self.shared.is_some() { self.channel.workers() } else { 1 }
    }
}
