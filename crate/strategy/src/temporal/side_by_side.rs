//! Deals the temporal properties out among the workers. Each builds its own graph, in its share of the memory.

use std::collections::VecDeque;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use unweave_model::{Batch, InstanceId, PropertyId};
use unweave_search::mailbox::{COORDINATOR, Mailbox, Topic};

use super::Plan;
use super::decided::Decided;
use super::series::Series;
use crate::{Context, Ending, Failure, Team, Violation};

/// What another worker says. It is silent on properties that it could not decide, and those are checked again.
#[derive(Serialize, Deserialize)]
enum Answer {
    Holds(PropertyId),
    Violated {
        property: PropertyId,
        run: Vec<(InstanceId, Vec<u64>)>,
        loop_start: Option<usize>,
        phase_one: Vec<usize>,
    },
    Done {
        notes: Vec<String>,
    },
}

/// The coordinator's side.
pub(super) struct SideBySide {
    mailbox: Mailbox,
    job: u32,
    /// The workers that have properties, and those of them, besides the coordinator, that are not done.
    pub workers: usize,
    busy: usize,
    plans: VecDeque<Plan>,
}

/// The plans, each with only the properties that are wanted.
fn restricted(plans: &VecDeque<Plan>, mut is_wanted: impl FnMut(PropertyId) -> bool) -> Vec<Plan> {
    let mut plans = Vec::from(plans.clone());
    plans.iter_mut().for_each(|plan| plan.properties.retain(|&property| is_wanted(property)));
    plans.retain(|plan| !plan.properties.is_empty());
    plans
}

impl SideBySide {
    /// Sends the others their properties, of which there are at least two, and gives the coordinator's own.
    pub fn deal(context: &Context, team: &Team, plans: VecDeque<Plan>) -> (Self, Vec<Plan>) {
        let workers = team.workers.min(plans.iter().map(|plan| plan.properties.len()).sum());
        let hand = |worker: usize| {
            let mut takers = (0..workers).cycle();
            restricted(&plans, |_| takers.next() == Some(worker))
        };
        let job = team.mailbox.new_job();
        (COORDINATOR + 1..workers).for_each(|worker| team.assign_temporal(worker, job, hand(worker), workers));
        context.budget.share_among(workers);
        let own = hand(COORDINATOR);
        (Self { mailbox: team.mailbox.clone(), job, workers, busy: workers - 1, plans }, own)
    }

    /// Takes in the answers that have come.
    pub fn listen(&mut self, context: &Context, decided: &mut Decided) {
        while let Some(packet) = self.mailbox.receive() {
            for frame in packet.frames().filter(|frame| frame.job == self.job) {
                match frame.decode() {
                    Answer::Holds(property) => decided.add(Some((property, Ending::Holds { exhaustive: true }))),
                    Answer::Violated { property, run: steps, loop_start, phase_one } => {
                        let mut run = Batch::new(context.model.words());
                        steps.iter().for_each(|(label, state)| run.push(*label, state));
                        let failure = Failure::Temporal { property, loop_start };
                        decided.add(Some((property, Violation { failure, run, is_shortest: false, phase_one }.into())));
                    }
                    Answer::Done { notes } => {
                        notes.into_iter().for_each(|note| context.note(note));
                        self.busy -= 1;
                    }
                }
            }
        }
    }

    /// Once all are done, the plans for what is still open, which the coordinator checks with the whole budget.
    pub fn finish(&self, context: &Context, decided: &Decided) -> Option<Vec<Plan>> {
        if self.busy > 0 {
            self.mailbox.set_waiting(true);
            return None;
        }
        context.budget.stop_sharing();
        Some(restricted(&self.plans, |property| !decided.has_verdict(property)))
    }
}

/// The side of another worker.
pub(crate) struct Delegate {
    context: Rc<Context>,
    series: Series,
    mailbox: Mailbox,
    job: u32,
}

impl Delegate {
    pub fn new(context: Rc<Context>, plans: Vec<Plan>, workers: usize, mailbox: Mailbox, job: u32) -> Self {
        context.take_notes();
        context.budget.share_among(workers);
        Self { series: Series::new(context.clone(), plans.into()), context, mailbox, job }
    }

    /// Does about as much work as expanding `work` states takes, and tells whether there is more to do.
    pub fn advance(&mut self, work: u64) -> bool {
        let answer = self.series.advance(work).and_then(answer);
        answer.iter().for_each(|answer| self.mailbox.send(COORDINATOR, self.job, Topic::ToCoordinator, answer));
        if self.series.is_over() {
            let done = Answer::Done { notes: self.context.take_notes() };
            self.mailbox.send(COORDINATOR, self.job, Topic::ToCoordinator, &done);
        }
        !self.series.is_over()
    }
}

fn answer((property, ending): (PropertyId, Ending)) -> Option<Answer> {
    match ending {
        Ending::Holds { .. } => Some(Answer::Holds(property)),
        Ending::Violated(violation) => {
            let Failure::Temporal { loop_start, .. } = violation.failure else { return None };
            let steps = violation.run.labels().iter().zip(violation.run.states());
            let run = steps.map(|(&label, state)| (label, state.to_vec())).collect();
            Some(Answer::Violated { property, run, loop_start, phase_one: violation.phase_one.clone() })
        }
        Ending::Stopped(_) => None,
    }
}
