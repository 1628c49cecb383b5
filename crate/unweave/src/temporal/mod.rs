//! Checks the temporal properties, after the safety search has found nothing.
//!
//! Properties that can have the same reduction share a [`Pass`], and with it one stored graph.

mod explain;
mod findings;
mod pass;
mod scout;

use std::collections::VecDeque;
use std::rc::Rc;

use unweave_model::{PropertyId, PropertyKind};

use crate::combination::permits;
use crate::job::{Ending, Job};
use crate::setup::Setup;
use crate::wording::listed;
use crate::{Phase, Progress, Reduce, Report};
use findings::Findings;
use pass::{Pass, Plan};
pub(crate) use scout::Scouted;

/// The job that decides each selected temporal property.
pub(crate) struct Temporal {
    setup: Rc<Setup>,
    plans: VecDeque<Plan>,
    pass: Option<Pass>,
    findings: Findings,
}

impl Temporal {
    /// `used` is the reduction that the safety search ended with.
    pub fn new(setup: Rc<Setup>, used: Reduce) -> Self {
        let mut plans: VecDeque<Plan> = VecDeque::new();
        let mut refused = Vec::new();
        let properties = setup.model.properties.iter().enumerate();
        for (index, property) in properties.filter(|(_, each)| each.selected && each.kind.is_temporal()) {
            let reduce = reduction_for(&property.kind, setup.options.reduce, used);
            if reduce == Reduce::None && !matches!(setup.options.reduce, Reduce::Auto | Reduce::None) {
                refused.push(format!("\"{}\"", property.name));
            }
            match plans.iter_mut().find(|plan| plan.reduce == reduce) {
                Some(plan) => plan.properties.push(PropertyId::new(index)),
                None => plans.push_back(Plan { properties: vec![PropertyId::new(index)], reduce, may_permute: true }),
            }
        }
        if refused.len() > 4 {
            let others = format!("{} more", refused.len() - 3);
            refused.splice(3.., [others]);
        }
        if !refused.is_empty() {
            let reduce = setup.options.reduce;
            let names = listed(&refused);
            setup.note(format!(
                "The reduction \"{reduce}\" was turned off for {names}, since it may change the verdict."
            ));
        }
        if setup.options.store != crate::Store::Exact {
            setup.note("Temporal properties are checked with the exact store, since they need the whole graph.");
        }
        Self { setup, plans, pass: None, findings: Findings::default() }
    }
}

/// The reduction that is both wanted and sound for a property. `auto` reduces only if that paid for safety.
fn reduction_for(property: &PropertyKind, wanted: Reduce, used: Reduce) -> Reduce {
    let is_linear = matches!(property, PropertyKind::Ltl(_) | PropertyKind::Never(_));
    let is_sound = match property {
        PropertyKind::Never(automaton) if !automaton.ignores_stuttering => false,
        _ if is_linear => permits(wanted).linear_time,
        _ => permits(wanted).branching_time,
    };
    match wanted {
        _ if !is_sound => Reduce::None,
        Reduce::Auto if used == Reduce::None => Reduce::None,
        Reduce::Auto if is_linear => Reduce::Stubborn,
        Reduce::Auto => Reduce::TwophaseSelective,
        _ => wanted,
    }
}

impl Job for Temporal {
    fn advance(&mut self, work: u64) -> Option<Ending> {
        let Some(pass) = &mut self.pass else {
            self.pass = self.plans.pop_front().map(|plan| Pass::new(self.setup.clone(), plan));
            return self.pass.is_none().then(|| self.findings.ending());
        };
        self.findings.add(pass.advance(work));
        if pass.is_over() {
            pass.leave_notes();
            self.plans.extend(pass.retry());
            self.pass = None;
        }
        None
    }

    fn phase(&self) -> Phase {
        self.pass.as_ref().map_or(Phase::Temporal, Pass::phase)
    }

    fn progress(&mut self) -> Progress {
        let idle = Progress { phase: Phase::Temporal, analysed: 1.0, ..Progress::default() };
        self.pass.as_mut().map_or(idle, Pass::progress)
    }

    fn account(&mut self, report: &mut Report) {
        self.findings.account(&self.setup.model, report);
    }

    fn verdict_so_far(&mut self) -> Option<Ending> {
        self.findings.violation()
    }
}
