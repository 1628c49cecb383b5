//! The job that visits every state: invariants, faults, deadlock and covers.

mod confirmation;
mod probing;
mod race;
mod search;

use crate::job::Job;
use crate::starting_point::StartingPoint;
use crate::{Counts, Ending, Outcome, Phase, Reduce, StopReason};
use probing::Probing;
use race::Race;
use search::{Conclusion, SafetySearch};

/// Effort is estimated in nanoseconds.
const MILLISECOND: u64 = 1_000_000;
/// The states expanded in one turn, where searches take turns.
const TURN: u64 = 64;

/// Searches with what the settings ask for, and with less if a violation does not replay.
pub(crate) struct Safety {
    race: Race,
    /// The reductions that have led to a violation that did not replay.
    barred: Vec<Reduce>,
    probing: Option<Probing>,
    has_ended: bool,
}

impl Safety {
    pub fn new(start: StartingPoint) -> Self {
        if start.starts.is_empty() {
            start.context.note("The assumptions discard every start state, so there is nothing to check.");
        }
        let settings = start.context.settings;
        Self {
            race: race(settings.reduce, start, &[]),
            barred: Vec::new(),
            probing: settings.probes.then(Probing::default),
            has_ended: false,
        }
    }

    /// What the current search started from.
    pub fn start(&self) -> &StartingPoint {
        &self.race.leader.start
    }

    /// Whether the counts are the same now as with any other number of workers.
    pub fn is_at_checkpoint(&self) -> bool {
        self.race.leader.is_at_checkpoint()
    }

    pub fn is_waiting(&self) -> bool {
        self.race.leader.start.context.is_waiting()
    }

    /// Drops what may have led to a state that no real run reaches.
    fn fall_back(&mut self, blames_resets: bool) -> Option<Ending> {
        let mut start = self.race.leader.start.clone();
        let wanted = start.context.settings.reduce;
        let used = self.race.leader.reduction();
        let suspect = if blames_resets && used != Reduce::Reversible { Reduce::DeadVariables } else { used };
        if !start.symmetries.names.is_empty() && used != Reduce::Reversible && !blames_resets {
            start.symmetries = start.symmetries.after_false_alarm(&start.context);
            self.race = race(wanted, start, &self.barred);
        } else if used != Reduce::None {
            start.context.note(format!("The search was repeated without \"{suspect}\", to confirm a violation."));
            let goes_on = wanted == Reduce::Auto && matches!(suspect, Reduce::Reversible | Reduce::DeadVariables);
            self.barred.push(suspect);
            self.race = race(if goes_on { Reduce::Auto } else { Reduce::None }, start, &self.barred);
        } else {
            start.context.note("A violation did not replay on the interpreter. This is a bug in Unweave.");
            return Some(Ending::Stopped(StopReason::Failure));
        }
        None
    }

    fn turn(&mut self, work: u64) -> Option<Ending> {
        match self.race.turn(work) {
            Some(Conclusion::Ended(ending)) => Some(ending),
            Some(Conclusion::Unconfirmed { blames_resets }) => self.fall_back(blames_resets),
            None if self.is_waiting() => None,
            None => {
                let violation = self.probing.as_mut()?.after_turn(&mut self.race.leader)?;
                self.race.leader.start.context.note("A depth-first probe found the violation ahead of the search.");
                Some(violation.into())
            }
        }
    }

    /// Takes turns for about `work` states, as long as they are all analysis or all search.
    fn take_turns(&mut self, work: u64) -> Option<Ending> {
        let phase = self.phase();
        for _ in 0..work.div_ceil(TURN) {
            let ending = self.turn(TURN);
            if ending.is_some() || self.phase() != phase || self.is_waiting() {
                return ending;
            }
        }
        None
    }
}

fn race(reduce: Reduce, start: StartingPoint, barred: &[Reduce]) -> Race {
    if reduce == Reduce::Auto { Race::new(start, barred) } else { Race::alone(SafetySearch::new(start, reduce)) }
}

impl Job for Safety {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let ending = self.take_turns(work)?;
        self.has_ended = !matches!(ending, Ending::Stopped(_));
        // A lossy store may end without the state that a probe has found.
        Some(self.violation_so_far().filter(|_| !matches!(ending, Ending::Violated(_))).unwrap_or(ending))
    }

    fn phase(&self) -> Phase {
        self.race.runner().phase()
    }

    fn counts(&mut self) -> Counts {
        self.race.leader.counts()
    }

    fn account(&mut self, outcome: &mut Outcome) {
        if let Some(explanation) = self.race.explanation(self.has_ended) {
            self.race.leader.start.context.note(explanation);
        }
        if !self.has_ended && self.race.leader.has_finding() {
            let note = "The workers had met a bad state, but had no trace yet. A little more time would show it.";
            self.race.leader.start.context.note(note);
        }
        self.race.leader.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        Some(self.race.violation_so_far().or(self.probing.as_ref().and_then(|it| it.found.as_ref()))?.clone().into())
    }
}
