//! Checks the temporal properties, after the safety search has found nothing.
//!
//! Properties that can have the same reduction share a [`Pass`], and with it one stored graph.

mod explain;
mod pass;

use std::collections::VecDeque;
use std::rc::Rc;

use unweave_model::{PropertyId, PropertyKind};

use crate::combination::permits;
use crate::job::{Ending, Job};
use crate::setup::Setup;
use crate::summary::listed;
use crate::trace::Trace;
use crate::{Phase, Progress, Reduce, Report, StopReason, Verdict, Violation};
use pass::{Pass, Plan};

/// What has become of one property.
enum Finding {
    Holds,
    Violated(Box<(Violation, Trace)>),
    Stopped(StopReason),
}

/// The job that decides each selected temporal property.
pub(crate) struct Temporal {
    setup: Rc<Setup>,
    plans: VecDeque<Plan>,
    pass: Option<Pass>,
    findings: Vec<(PropertyId, Finding)>,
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
            let (reduce, names) = (setup.options.reduce, listed(&refused));
            setup.note(format!(
                "The reduction \"{reduce}\" was turned off for {names}, since it may change the verdict."
            ));
        }
        if setup.options.store != crate::Store::Exact {
            setup.note("Temporal properties are checked with the exact store, since they need the whole graph.");
        }
        Self { setup, plans, pass: None, findings: Vec::new() }
    }

    /// The first violation, or else the first reason to stop.
    fn ending(&mut self) -> Ending {
        self.findings.sort_by_key(|&(property, _)| property);
        let endings = self.findings.iter().filter_map(|(_, finding)| match finding {
            Finding::Holds => None,
            Finding::Violated(found) => Some(Ending::Violated(found.clone())),
            Finding::Stopped(reason) => Some(Ending::Stopped(*reason)),
        });
        endings.min_by_key(|ending| matches!(ending, Ending::Stopped(_))).unwrap_or(Ending::Clean { exhaustive: true })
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
            return self.pass.is_none().then(|| self.ending());
        };
        self.findings.extend(pass.advance(work));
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
        let properties = self.setup.model.properties.iter().enumerate().filter(|(_, property)| property.selected);
        for (result, (index, _)) in report.properties.iter_mut().zip(properties) {
            match self.findings.iter().find(|(property, _)| property.index() == index) {
                Some((_, Finding::Holds)) => result.verdict = Verdict::Verified,
                Some((_, Finding::Violated(found))) => {
                    (result.verdict, result.trace) = (Verdict::Violated, Some(found.1.clone()))
                }
                Some((_, Finding::Stopped(_))) | None => {}
            }
        }
    }

    fn verdict_so_far(&mut self) -> Option<Ending> {
        Some(self.ending()).filter(|ending| matches!(ending, Ending::Violated(_)))
    }
}
