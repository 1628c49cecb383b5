//! Checks the temporal properties, after the safety search has found nothing.
//!
//! Properties that can have the same reduction share a [`TemporalSearch`], and with it one stored graph.

mod confirm;
mod decided;
mod early_cycles;
mod search;

use std::collections::VecDeque;
use std::rc::Rc;

use unweave_model::PropertyKind;
use unweave_model::wording::listed;

use crate::combination::permits;
use crate::job::Job;
use crate::{Context, Counts, Ending, Outcome, Phase, Reduce};
use decided::Decided;
pub(crate) use early_cycles::EarlyCycles;
use search::{Plan, TemporalSearch};

/// The job that decides each selected temporal property.
pub(crate) struct Temporal {
    context: Rc<Context>,
    plans: VecDeque<Plan>,
    search: Option<TemporalSearch>,
    decided: Decided,
}

impl Temporal {
    /// `used` is the reduction that the safety search ended with.
    pub fn new(context: Rc<Context>, used: Reduce) -> Self {
        let mut plans: VecDeque<Plan> = VecDeque::new();
        let mut refused = Vec::new();
        for (id, property) in context.selected().filter(|(_, each)| each.kind.is_temporal()) {
            let reduce = reduction_for(&property.kind, context.settings.reduce, used);
            if reduce == Reduce::None && !matches!(context.settings.reduce, Reduce::Auto | Reduce::None) {
                refused.push(format!("\"{}\"", property.name));
            }
            match plans.iter_mut().find(|plan| plan.reduce == reduce) {
                Some(plan) => plan.properties.push(id),
                None => plans.push_back(Plan { properties: vec![id], reduce, may_permute: true }),
            }
        }
        if refused.len() > 4 {
            let others = format!("{} more", refused.len() - 3);
            refused.splice(3.., [others]);
        }
        if !refused.is_empty() {
            let reduce = context.settings.reduce;
            let names = listed(&refused);
            context.note(format!(
                "The reduction \"{reduce}\" was turned off for {names}, since it may change the verdict."
            ));
        }
        if context.settings.store != crate::Store::Exact {
            context.note("Temporal properties are checked with the exact store, since they need the whole graph.");
        }
        Self { context, plans, search: None, decided: Decided::default() }
    }
}

/// The reduction that is both wanted and sound for a property. `auto` reduces only if sets of rules paid for safety.
fn reduction_for(property: &PropertyKind, wanted: Reduce, used: Reduce) -> Reduce {
    let is_linear = matches!(property, PropertyKind::Ltl(_) | PropertyKind::Never(_));
    let is_sound = match property {
        PropertyKind::Never(automaton) if !automaton.ignores_stuttering => false,
        _ if is_linear => permits(wanted).linear_time,
        _ => permits(wanted).branching_time,
    };
    match wanted {
        _ if !is_sound => Reduce::None,
        Reduce::Auto if matches!(used, Reduce::None | Reduce::Reversible) => Reduce::None,
        Reduce::Auto if is_linear && used == Reduce::Static => Reduce::Static,
        Reduce::Auto if is_linear => Reduce::Stubborn,
        Reduce::Auto => Reduce::TwophaseSelective,
        _ => wanted,
    }
}

impl Job for Temporal {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let Some(search) = &mut self.search else {
            self.search = self.plans.pop_front().map(|plan| TemporalSearch::new(self.context.clone(), plan));
            return self.search.is_none().then(|| self.decided.ending());
        };
        self.decided.add(search.advance(work));
        if search.is_over() {
            search.leave_notes();
            self.plans.extend(search.retry());
            self.search = None;
        }
        None
    }

    fn phase(&self) -> Phase {
        self.search.as_ref().map_or(Phase::Temporal, TemporalSearch::phase)
    }

    fn counts(&mut self) -> Counts {
        let idle = Counts { phase: Phase::Temporal, analysed: 1.0, ..Counts::default() };
        self.search.as_mut().map_or(idle, TemporalSearch::counts)
    }

    fn account(&mut self, outcome: &mut Outcome) {
        self.decided.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        self.decided.violation()
    }
}
