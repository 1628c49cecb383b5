//! What each rule instance would do in a state, or why it cannot.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Firing, InstanceId, Span};

use super::{LISTED, Stepper};
use crate::language::Location;
use crate::trace::{Narrator, Step};

/// A rule instance in one state.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Choice {
    /// With the changes that it would make.
    pub step: Step,
    pub standing: Standing,
    /// The false conjunct of its guard, or its fault.
    pub reason: Option<String>,
    /// Where that is.
    pub location: Option<Location>,
}

/// What comes of trying a rule instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Enabled,
    /// Its guard or its body faults.
    Fails,
    Disabled,
    /// Its guard holds, but an assumption rules out its result.
    Discarded,
}

impl Stepper {
    pub(super) fn choices(&mut self, narrator: &Narrator, state: &[u64]) -> Vec<Choice> {
        let mut next = vec![0; state.len()];
        let mut choices = Vec::new();
        let mut counts = [0, 0];
        for instance in self.interpreter.instances().ids() {
            let firing = self.interpreter.try_rule(instance, state, &mut next);
            let count = &mut counts[usize::from(firing == Ok(Firing::Disabled))];
            *count += 1;
            if *count > LISTED {
                continue;
            }
            let mut step = narrator.tried(instance, state);
            let (standing, reason) = match firing {
                Ok(Firing::Moved | Firing::Idle) => {
                    step = narrator.fired_between(instance, state, &next);
                    (Standing::Enabled, None)
                }
                Err(fault) => (Standing::Fails, Some((fault.kind.to_string(), fault.span))),
                Ok(Firing::Disabled | Firing::Discarded) => match self.false_conjunct(instance, state) {
                    Some(span) => (Standing::Disabled, Some((self.setup.source.text(span).into(), span))),
                    None => (Standing::Discarded, None),
                },
            };
            let (reason, span) = reason.unzip();
            choices.push(Choice { step, standing, reason, location: span.map(|span| self.setup.source.locate(span)) });
        }
        choices
    }

    fn false_conjunct(&mut self, instance: InstanceId, state: &[u64]) -> Option<Span> {
        let (rule, ordinal) = self.interpreter.instances().locate(instance);
        let rule = &self.setup.model.rules[rule.index()];
        let index = self.interpreter.false_conjunct(rule, &rule.arguments(ordinal), state).ok()??;
        Some(rule.guard[index].span)
    }
}
