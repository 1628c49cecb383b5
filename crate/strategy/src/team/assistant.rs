//! A worker that is not the coordinator. It does what it was last told to do.

use std::rc::Rc;

use unweave_analysis::strengthening;
use unweave_search::mailbox::{Mailbox, Packet, Topic};
use unweave_search::shared::Member;

use super::{Assignment, Task};
use crate::Context;
use crate::reduce::with_guesses;
use crate::starting_point::StartingPoint;
use crate::symmetry::Symmetries;
use crate::temporal::Delegate;

/// What a turn of temporal checking does between two looks into the mailbox.
const TURN: u64 = 256;

/// The other end of a [`Team`](super::Team).
pub struct Assistant {
    mailbox: Mailbox,
    read_model: Box<dyn Fn(usize) -> Rc<Context>>,
    translation: usize,
    start: Option<StartingPoint>,
    job: u32,
    activity: Activity,
}

enum Activity {
    Idle,
    Search(Box<Member>),
    Temporal(Box<Delegate>),
}

impl Assistant {
    /// `read_model` gives the coordinator's model and settings, for a [`translation`](super::Team::translation).
    pub fn new(mailbox: Mailbox, read_model: Box<dyn Fn(usize) -> Rc<Context>>) -> Self {
        Self { mailbox, read_model, translation: 0, start: None, job: 0, activity: Activity::Idle }
    }

    /// Does about as much work as expanding `work` states takes. Its mailbox then says whether it is waiting.
    pub fn advance(&mut self, mut work: u64) {
        while work > 0 {
            let done = self.mailbox.receive().map(|packet| self.receive(&packet)).or_else(|| self.step());
            self.mailbox.set_waiting(done.is_none());
            work = done.map_or(0, |done| work.saturating_sub(done));
        }
    }

    fn receive(&mut self, packet: &Packet) -> u64 {
        for frame in packet.frames() {
            if frame.topic == Topic::Assignment || frame.topic == Topic::Dismissal && frame.job == self.job {
                self.activity = Activity::Idle;
            }
            if frame.topic == Topic::Assignment {
                self.job = frame.job;
                self.activity = self.begin(frame.decode());
            }
        }
        let Activity::Search(member) = &mut self.activity else { return 1 };
        member.receive(packet.sender, packet.frames().filter(|frame| frame.job == self.job))
    }

    fn step(&mut self) -> Option<u64> {
        match &mut self.activity {
            Activity::Idle => return None,
            Activity::Search(member) => return member.step(),
            Activity::Temporal(delegate) => {
                if !delegate.advance(TURN) {
                    self.activity = Activity::Idle;
                }
            }
        }
        Some(TURN)
    }

    fn begin(&mut self, Assignment { translation, task }: Assignment) -> Activity {
        self.start.take_if(|_| translation != self.translation);
        self.translation = translation;
        let start = self.start.get_or_insert_with(|| {
            StartingPoint::new((self.read_model)(translation)).expect("the coordinator has run the same start rules")
        });
        match task {
            Task::Search { symmetry, guesses, commuting, dead, tables } => {
                if start.symmetries.choice != symmetry {
                    start.symmetries = Symmetries::of(&start.context, symmetry);
                }
                let hints = strengthening::of_model(&start.symmetries.model);
                let (model, _) = with_guesses(&start.symmetries.model, guesses.iter().map(|&it| hints[it]).collect());
                let mut system = start.system(model);
                system.commuting = commuting;
                system.reset(&dead);
                Activity::Search(Box::new(Member::new(self.mailbox.clone(), self.job, tables.graph(system))))
            }
            Task::Temporal { plans, workers } => {
                let context = start.context.clone();
                Activity::Temporal(Box::new(Delegate::new(context, plans, workers, self.mailbox.clone(), self.job)))
            }
        }
    }
}
