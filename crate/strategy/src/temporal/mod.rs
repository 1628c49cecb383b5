//! Checks the temporal properties, after the safety search has found nothing.
//!
//! Properties that can have the same reduction share a [`TemporalSearch`], and with it one stored graph.

mod confirm;
mod decided;
mod early_cycles;
mod search;
mod series;
mod side_by_side;

use std::collections::VecDeque;
use std::rc::Rc;

use unweave_model::PropertyKind;
use unweave_model::wording::listed;

use crate::combination::permits;
use crate::job::Job;
use crate::{Context, Counts, Ending, Outcome, Phase, Reduce};
use decided::Decided;
pub(crate) use early_cycles::EarlyCycles;
pub(crate) use search::Plan;
use search::TemporalSearch;
use series::Series;
pub(crate) use side_by_side::Delegate;
use side_by_side::SideBySide;

/// The job that decides each selected temporal property.
pub(crate) struct Temporal {
    context: Rc<Context>,
    /// What this worker checks.
    series: Series,
    /// There while other workers have some of the properties.
    side_by_side: Option<SideBySide>,
    workers: usize,
    decided: Decided,
}

impl Temporal {
    /// `safety` says what the safety search ended with.
    pub fn new(context: Rc<Context>, safety: &Outcome) -> Self {
        let used = if safety.dead_variables.is_empty() { safety.reduce } else { Reduce::DeadVariables };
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
        let mut side_by_side = None;
        if let Some(team) = context.team.as_ref().filter(|team| team.is_called_up(&context)) {
            if plans.iter().map(|plan| plan.properties.len()).sum::<usize>() > 1 {
                let (dealt, own) = SideBySide::deal(&context, team, plans);
                side_by_side = Some(dealt);
                plans = own.into();
            } else {
                context.note("The temporal property was checked on one worker, since its search has one stack.");
            }
        }
        if !context.budget.fits_one_worker() {
            context.note("A temporal property needs its whole graph on one worker, so it could use at most 3.5G.");
        }
        let workers = side_by_side.as_ref().map_or(1, |dealt| dealt.workers);
        Self {
            series: Series::new(context.clone(), plans),
            context,
            side_by_side,
            workers,
            decided: Decided::default(),
        }
    }
}

/// The reduction that is both wanted and sound for a property. `auto` reduces only with what paid for safety.
fn reduction_for(property: &PropertyKind, wanted: Reduce, used: Reduce) -> Reduce {
    let is_linear = matches!(property, PropertyKind::Ltl(_) | PropertyKind::Never(_));
    let is_sound = match property {
        PropertyKind::Never(automaton) if !automaton.ignores_stuttering => false,
        _ if is_linear => permits(wanted).linear_time,
        _ => permits(wanted).branching_time,
    };
    match wanted {
        // This keeps every step, so it goes even with a claim that counts them.
        Reduce::Auto | Reduce::DeadVariables if used == Reduce::DeadVariables => used,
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
        self.decided.add(self.series.advance(work));
        let Some(side_by_side) = &mut self.side_by_side else {
            return self.series.is_over().then(|| self.decided.ending());
        };
        side_by_side.listen(&self.context, &mut self.decided);
        if self.series.is_over() {
            self.series = Series::new(self.context.clone(), side_by_side.finish(&self.context, &self.decided)?.into());
            self.side_by_side = None;
        }
        None
    }

    fn phase(&self) -> Phase {
        self.series.search.as_ref().map_or(Phase::Temporal, TemporalSearch::phase)
    }

    fn counts(&mut self) -> Counts {
        let idle = Counts { phase: Phase::Temporal, analysed: 1.0, ..Counts::default() };
        self.series.search.as_mut().map_or(idle, TemporalSearch::counts)
    }

    fn account(&mut self, outcome: &mut Outcome) {
        outcome.workers = outcome.workers.max(self.workers);
        self.decided.account(outcome);
    }

    fn violation_so_far(&self) -> Option<Ending> {
        self.decided.violation()
    }
}
