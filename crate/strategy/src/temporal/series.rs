//! The temporal searches of one worker, one after the other.

use std::collections::VecDeque;
use std::rc::Rc;

use unweave_model::PropertyId;

use super::search::{Plan, TemporalSearch};
use crate::{Context, Ending};

pub(super) struct Series {
    context: Rc<Context>,
    plans: VecDeque<Plan>,
    pub search: Option<TemporalSearch>,
}

impl Series {
    pub fn new(context: Rc<Context>, plans: VecDeque<Plan>) -> Self {
        Self { context, plans, search: None }
    }

    /// Does about as much work as expanding `work` states takes, and gives a property if that settles it.
    pub fn advance(&mut self, work: u64) -> Option<(PropertyId, Ending)> {
        let Some(search) = &mut self.search else {
            self.search = self.plans.pop_front().map(|plan| TemporalSearch::new(self.context.clone(), plan));
            return None;
        };
        let settled = search.advance(work);
        if search.is_over() {
            search.leave_notes();
            self.plans.extend(search.retry());
            self.search = None;
        }
        settled
    }

    pub fn is_over(&self) -> bool {
        self.search.is_none() && self.plans.is_empty()
    }
}
