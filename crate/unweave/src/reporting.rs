//! Turns what the strategy has established into a report.

use unweave_model::PropertyKind;
use unweave_search::store::Assurance;
use unweave_strategy::{Ending, Outcome};

use crate::setup::Setup;
use crate::trace::{self, Narrator};
use crate::unreached::unreached;
use crate::{PropertyResult, Reduce, Report, RuleResult, Verdict, ViolationKind, WrongHint, summary};

impl Report {
    /// The report of a check that has done nothing yet.
    pub(crate) fn blank(setup: &Setup) -> Self {
        let mut report = Self::default();
        for rule in &setup.model.rules {
            let location = setup.source.locate(rule.span);
            report.rules.push(RuleResult { name: rule.name.clone(), firings: 0, location });
        }
        for (_, property) in setup.context.selected() {
            report.properties.push(PropertyResult {
                name: property.name.clone(),
                kind: ViolationKind::of(&property.kind),
                verdict: Verdict::Incomplete,
                location: setup.source.locate(property.span),
                trace: None,
            });
        }
        report.used.reduce = Reduce::None;
        report.used.search = setup.context.settings.search;
        report.used.workers = 1;
        report.used.store = setup.options.store;
        report.memory.budget = setup.context.budget.limit();
        report.memory.state_bits = setup.context.model.state.bits();
        report
    }

    /// Fills in a blank report, if the verification has ended.
    pub(crate) fn complete(&mut self, setup: &Setup, outcome: &Outcome) {
        let Some(ending) = &outcome.ending else { return };
        self.verdict = Verdict::of(ending);
        match ending {
            Ending::Holds { .. } => self.unreached = unreached(setup, outcome),
            Ending::Violated(found) => (self.violation, self.trace) = Some(trace::tell(setup, outcome, found)).unzip(),
            Ending::Stopped(reason) => self.stopped = Some(*reason),
        }
        self.add_counts(setup, outcome);
        self.add_properties(setup, outcome);
        self.add_means(setup, outcome);
        self.notes = setup.context.take_notes();
        summary::complete(self, &setup.options);
    }

    fn add_counts(&mut self, setup: &Setup, outcome: &Outcome) {
        let counts = &outcome.counts;
        self.states = counts.states;
        self.examined = counts.examined;
        self.transitions = counts.transitions;
        self.depth = counts.depth;
        self.rules.iter_mut().zip(&counts.firings).for_each(|(rule, &firings)| rule.firings = firings);
        self.memory.peak = setup.context.budget.peak();
        match outcome.assurance {
            None | Some(Assurance::Exhaustive) => {}
            Some(Assurance::Omission(probability)) => self.memory.omission_probability = Some(probability),
            Some(Assurance::Coverage(coverage)) => self.memory.coverage = Some(coverage),
            Some(Assurance::Repeating { evictions, distinct_estimate }) => {
                self.memory.evictions = Some(evictions);
                self.memory.repeated = Some(self.states + evictions - distinct_estimate);
            }
        }
    }

    fn add_properties(&mut self, setup: &Setup, outcome: &Outcome) {
        for (result, (id, property)) in self.properties.iter_mut().zip(setup.context.selected()) {
            let Some(ending) = outcome.properties.get(&id) else { continue };
            result.verdict = Verdict::of(ending);
            if let Ending::Violated(found) = ending
                && property.kind.is_temporal()
            {
                result.trace = Some(trace::tell(setup, outcome, found).1);
            }
        }
    }

    fn add_means(&mut self, setup: &Setup, outcome: &Outcome) {
        self.used.reduce = outcome.reduce;
        self.used.symmetry = outcome.symmetry.clone();
        self.used.workers = outcome.workers.max(1) as u32;
        self.used.engine = setup.context.engine_used();
        self.used.dead_variables = outcome.dead_variables.clone();
        self.used.reversible_rules = outcome.reversible_rules.iter().map(|rule| rule.index() as u32).collect();
        self.used.facts = crate::facts::fold(outcome.facts.clone()).facts;
        for hint in &outcome.wrong_hints {
            self.wrong_hints.push(WrongHint {
                message: hint.message.clone(),
                location: setup.source.locate(hint.span),
                trace: hint.run.as_ref().map(|run| Narrator::new(&setup.model, &setup.source).trace(run)),
            });
        }
    }
}

impl Verdict {
    fn of(ending: &Ending) -> Self {
        match ending {
            Ending::Holds { exhaustive: true } => Self::Verified,
            Ending::Holds { exhaustive: false } => Self::Probable,
            Ending::Violated(_) => Self::Violated,
            Ending::Stopped(_) => Self::Incomplete,
        }
    }
}

impl ViolationKind {
    /// What the failure of a property is called.
    pub(crate) fn of(property: &PropertyKind) -> Self {
        match property {
            PropertyKind::Invariant(_) => Self::Invariant,
            PropertyKind::Cover(_) => Self::Cover,
            PropertyKind::Liveness { .. } => Self::Liveness,
            PropertyKind::Ltl(_) | PropertyKind::Never(_) => Self::Ltl,
            PropertyKind::Ctl(_) => Self::Ctl,
        }
    }
}
