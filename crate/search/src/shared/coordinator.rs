//! The explorer that shares a search: it hands its states over, starts each level, and builds the trace.

use unweave_model::{PropertyId, Span};

use super::findings::Finding;
use super::handover::{self, Handover};
use super::levels::{Decision, Levels};
use super::message::{Channel, Counts, Parent, Terms, ToCoordinator, ToPartition};
use super::partition::Partition;
use crate::mailbox::{COORDINATOR, Mailbox, Topic};
use crate::{BreadthFirst, Budget, Explorer, Statistics, Status, System, Tally};

/// What handing over one batch counts as.
const HANDOVER_WORK: u64 = 16;

/// The job that the other workers have been given, for which each makes a [`Member`](super::Member).
pub struct Invitation {
    pub mailbox: Mailbox,
    pub job: u32,
    /// Whether the search stands still until they are ready, and keeps them even where they slow it down.
    pub is_eager: bool,
    /// The covers, whose hits are gathered at the end.
    pub covers: Vec<PropertyId>,
}

/// A breadth-first search that moves to several workers at its first checkpoint after they are ready.
pub struct Coordinator {
    /// What was searched alone. It has the graph, and the beginning of every trace.
    alone: Box<BreadthFirst>,
    channel: Channel,
    is_eager: bool,
    covers: Vec<PropertyId>,
    budget: Budget,
    /// For the first handover.
    owner_bits: Option<Vec<u64>>,
    stage: Stage,
    /// The answers that the stage still waits for.
    missing: usize,
    /// There from the handover until the workers are dismissed.
    shared: Option<Shared>,
}

enum Stage {
    Inviting,
    HandingOver(Handover),
    Level,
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
    levels: Levels,
    tally_before: Tally,
}

impl Coordinator {
    /// `alone` is at a checkpoint. It has an exact or a compact store, which draws on `budget`.
    pub fn new(mut alone: Box<BreadthFirst>, invitation: Invitation, budget: &Budget) -> Self {
        let Invitation { mailbox, job, is_eager, covers } = invitation;
        Self {
            owner_bits: handover::owner_bits(&mut alone, mailbox.workers()),
            missing: mailbox.workers() - 1,
            alone,
            channel: Channel { mailbox, job },
            is_eager,
            covers,
            budget: budget.clone(),
            stage: Stage::Inviting,
            shared: None,
        }
    }

    /// Takes in one packet, and gives the work that this took.
    fn receive(&mut self) -> Option<u64> {
        let packet = self.channel.mailbox.receive()?;
        let job = self.channel.job;
        let frames = || packet.frames().filter(|frame| frame.job == job);
        let graph = self.alone.graph();
        let work = self.shared.as_mut().map_or(1, |shared| shared.partition.receive(graph, packet.sender, frames()));
        for frame in frames().filter(|frame| frame.topic == Topic::ToCoordinator) {
            let decision = self.hear(packet.sender, frame.decode());
            decision.into_iter().for_each(|decision| self.carry_out(decision));
        }
        Some(work)
    }

    fn hear(&mut self, sender: usize, message: ToCoordinator) -> Option<Decision> {
        // The workers go on with a level that the coordinator has left for a finding.
        let is_in_level = matches!(self.stage, Stage::Level);
        match message {
            ToCoordinator::Ready => self.missing -= 1,
            ToCoordinator::Progress(counts) => self.add_counts(sender, counts),
            ToCoordinator::Found(finding) => {
                let levels = &mut self.shared.as_mut().filter(|_| is_in_level)?.levels;
                levels.findings.add(&finding);
                return levels.after_finding();
            }
            ToCoordinator::LevelDone { counts, is_out_of_memory } => {
                self.add_counts(sender, counts);
                let levels = &mut self.shared.as_mut().filter(|_| is_in_level)?.levels;
                levels.is_out_of_memory |= is_out_of_memory;
                self.missing -= 1;
                return (self.missing == 0).then(|| levels.after_level());
            }
            ToCoordinator::Origin { fingerprint, parent } => self.follow_parent(fingerprint, parent),
            ToCoordinator::Coverage { covered, statements_run } => self.add_coverage(covered, statements_run),
        }
        None
    }

    fn carry_out(&mut self, decision: Decision) {
        match decision {
            Decision::NextLevel => self.await_level(&ToPartition::NextLevel),
            Decision::Checkpoint => self.stage = Stage::AtCheckpoint,
            Decision::Trace(finding) => {
                self.channel.tell(finding.worker, &ToPartition::AskOrigin(finding.number));
                self.stage = Stage::Tracing(finding, Vec::new());
            }
            Decision::GoOnAlone => {
                self.take_back();
                self.dismiss();
                self.stage = Stage::AloneAgain;
            }
            Decision::HandOverAgain => {
                self.take_back();
                self.hand_over();
            }
            Decision::OutOfMemory => self.close(Status::OutOfMemory),
            Decision::Exhausted => self.close(Status::Exhausted),
        }
    }

    fn add_counts(&mut self, sender: usize, mut counts: Counts) {
        let Some(shared) = &mut self.shared else { return };
        let system = self.alone.system();
        system.tally.add(&std::mem::take(&mut counts.tally));
        system.elsewhere.output += &std::mem::take(&mut counts.output);
        shared.levels.note(sender, counts);
    }

    fn follow_parent(&mut self, fingerprint: u16, parent: Parent) {
        let Stage::Tracing(finding, fingerprints) = &mut self.stage else { return };
        match parent {
            Parent::Stored { worker, number } => {
                fingerprints.push(fingerprint);
                self.channel.tell(worker, &ToPartition::AskOrigin(number));
            }
            Parent::HandedOver(number) => {
                fingerprints.reverse();
                let status = self.alone.blame_beyond(number, fingerprints, &finding.state, finding.bad_state.clone());
                self.close(status);
            }
        }
    }

    fn add_coverage(&mut self, covered: Vec<PropertyId>, statements_run: Vec<Span>) {
        let Stage::Closing(status) = &mut self.stage else { return };
        let elsewhere = &mut self.alone.system().elsewhere;
        elsewhere.covered.extend(covered);
        elsewhere.statements_run.extend(statements_run);
        self.missing -= 1;
        if self.missing == 0 {
            self.stage = Stage::Ended(std::mem::replace(status, Status::Running));
        }
    }

    fn hand_over(&mut self) {
        let workers = self.channel.workers();
        let terms = Terms {
            memory: self.budget.share_among(workers),
            is_compact: self.alone.compact().is_some(),
            owner_bits: self.owner_bits.take(),
        };
        for worker in COORDINATOR + 1..workers {
            self.channel.mailbox.send(worker, self.channel.job, Topic::Terms, &terms);
        }
        let before = self.alone.statistics();
        self.shared = Some(Shared {
            partition: Partition::new(self.channel.clone(), self.alone.graph(), &terms, &self.budget),
            levels: Levels::new(before, workers, terms.owner_bits.is_some(), !self.is_eager, &self.budget),
            tally_before: self.alone.system().tally.clone(),
        });
        self.stage = Stage::HandingOver(Handover::new(&mut self.alone));
    }

    /// Forgets all that was done since the handover.
    fn take_back(&mut self) {
        if let Some(shared) = self.shared.take() {
            self.alone.system().tally = shared.tally_before;
        }
        self.budget.stop_sharing();
    }

    fn await_level(&mut self, signal: &ToPartition) {
        self.channel.tell_all(signal);
        self.missing = self.channel.workers();
        self.stage = Stage::Level;
    }

    fn close(&mut self, status: Status) {
        self.channel.tell_all(&ToPartition::AskCoverage(self.covers.clone()));
        self.missing = self.channel.workers();
        self.stage = Stage::Closing(status);
    }

    fn dismiss(&self) {
        for worker in COORDINATOR + 1..self.channel.workers() {
            self.channel.mailbox.send_words(worker, self.channel.job, Topic::Dismissal, [&[], &[]]);
        }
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
            Stage::Level => partition.step(self.alone.graph()),
            _ => None,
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
        self.take_back();
        self.dismiss();
    }
}

impl Explorer for Coordinator {
    /// It also returns at each checkpoint, and when it must wait, which its mailbox then says.
    fn advance(&mut self, work: u64) -> Status {
        if let Stage::Inviting = self.stage {
            while self.receive().is_some() {}
        }
        match self.stage {
            Stage::Inviting if self.alone.is_at_checkpoint() && self.missing == 0 => self.hand_over(),
            Stage::Inviting if self.alone.is_at_checkpoint() && self.is_eager => {}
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

    fn has_finding(&self) -> bool {
        self.shared.as_ref().is_some_and(|shared| shared.levels.findings.best().is_some())
    }

    fn statistics(&self) -> Statistics {
        self.shared.as_ref().map_or_else(|| self.alone.statistics(), |shared| shared.levels.statistics())
    }

    fn system(&mut self) -> &mut System {
        self.alone.system()
    }

    fn workers(&self) -> usize {
        if self.shared.is_some() { self.channel.workers() } else { 1 }
    }
}
