//! The order of a whole verification: first the safety search, then the temporal properties.

use std::rc::Rc;

use unweave_search::replay::Cause;

use crate::job::Job;
use crate::starting_point::StartingPoint;
use crate::temporal::{EarlyCycles, Temporal};
use crate::undeclared_symmetry::UndeclaredSymmetry;
use crate::{Context, Counts, Ending, Failure, Outcome, Phase, StopReason};

/// The checking of one model's selected properties.
pub struct Verification {
    context: Rc<Context>,
    stage: Stage,
    outcome: Outcome,
}

enum Stage {
    Safety(Box<dyn Job>),
    Temporal {
        job: Box<dyn Job>,
        /// What stands if no temporal property is violated.
        safety: Ending,
        /// A temporal violation that was found during the safety search.
        known_violation: Option<Ending>,
    },
    Ended,
}

impl Verification {
    /// Runs the start rules. If one faults, the verification has already ended.
    pub fn new(context: Rc<Context>) -> Self {
        let mut outcome = Outcome { reduce: crate::Reduce::None, ..Outcome::default() };
        let stage = match StartingPoint::new(context.clone()) {
            Ok(start) => Stage::Safety(EarlyCycles::around(Box::new(UndeclaredSymmetry::new(start)), &context)),
            Err(violation) => {
                outcome.ending = Some((*violation).into());
                Stage::Ended
            }
        };
        Self { context, stage, outcome }
    }

    /// Does about as much work as expanding `work` states takes, and tells whether there is more to do.
    ///
    /// How the work is cut into calls changes nothing in the outcome. With a team it also returns when it must wait,
    /// which the mailbox then says.
    pub fn advance(&mut self, work: u64) -> bool {
        self.context.team.iter().for_each(|team| team.mailbox.set_waiting(false));
        let Some(job) = self.job() else { return false };
        let ending = job.advance(work);
        if let Some(disagreement) = self.context.disagreement() {
            self.context.note(disagreement);
            self.stop(StopReason::Failure);
        } else if let Some(ending) = ending {
            self.end_job(ending);
        }
        self.outcome.ending.is_none()
    }

    /// Ends it, if it is still running.
    pub fn stop(&mut self, reason: StopReason) {
        self.end_job(Ending::Stopped(reason));
    }

    /// What the next call of [`Self::advance`] will do, unless it has ended.
    pub fn phase(&mut self) -> Option<Phase> {
        self.job().map(|job| job.phase())
    }

    /// The counts of the running search. They start again when the plan changes.
    pub fn counts(&mut self) -> Counts {
        match self.job() {
            Some(job) => job.counts(),
            None => Counts { analysed: 1.0, queue: 0, ..self.outcome.counts.clone() },
        }
    }

    /// What is established. It is complete once it has an ending.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    fn job(&mut self) -> Option<&mut Box<dyn Job>> {
        match &mut self.stage {
            Stage::Safety(job) | Stage::Temporal { job, .. } => Some(job),
            Stage::Ended => None,
        }
    }

    /// Closes the current job, and starts the next or completes the outcome.
    fn end_job(&mut self, ending: Ending) {
        let (ending, known_violation) = match std::mem::replace(&mut self.stage, Stage::Ended) {
            Stage::Ended => return,
            Stage::Safety(job) => {
                let known_violation = self.close(job);
                // A search for a cycle works on the fly, so it may find one in a model that does not fit into memory.
                let goes_on = matches!(ending, Ending::Holds { .. } | Ending::Stopped(StopReason::Memory));
                if goes_on && self.context.selected().any(|(_, property)| property.kind.is_temporal()) {
                    let job = Box::new(Temporal::new(self.context.clone(), &self.outcome));
                    self.stage = Stage::Temporal { job, safety: ending, known_violation };
                    return;
                }
                (ending, known_violation)
            }
            Stage::Temporal { job, safety, known_violation } => {
                let ending = if let Ending::Holds { .. } = ending { safety } else { ending };
                (ending, self.close(job).or(known_violation))
            }
        };
        let ending = known_violation.filter(|_| matches!(ending, Ending::Stopped(_))).unwrap_or(ending);
        if let Ending::Violated(violation) = &ending {
            if let Failure::State(Cause::Invariant(invariant)) = violation.failure {
                self.outcome.properties.insert(invariant, ending.clone());
            }
            // Selective caching can meet a bad state before it has stored any, and that state is kept too.
            self.outcome.counts.states = self.outcome.counts.states.max(violation.run.len().min(1) as u64);
        }
        self.outcome.ending = Some(ending);
    }

    /// Takes a job's results and frees its memory. Gives a violation that stands however it ended.
    fn close(&mut self, mut job: Box<dyn Job>) -> Option<Ending> {
        job.account(&mut self.outcome);
        job.violation_so_far()
    }
}
