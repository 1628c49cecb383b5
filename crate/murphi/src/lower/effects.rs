//! Tracks what code changes, to keep side effects out of guards and properties.

use std::collections::BTreeSet;

use unweave_model::Span;

use super::{Lowered, Lowerer};

/// Whose storage a place is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    State,
    Frame,
    /// The caller's, through the `var` parameter at this position.
    Parameter(usize),
}

/// What some code can do that outlasts it.
#[derive(Clone, Default)]
pub(super) struct Effects {
    /// Where it changes the state.
    writes_state: Option<Span>,
    /// Where it can abandon the firing.
    pub assumes: Option<Span>,
    writes_parameters: BTreeSet<usize>,
    /// For each recursive call, the owner of each `var` argument.
    pub recursions: Vec<(Vec<Option<Owner>>, Span)>,
}

impl Effects {
    pub fn write(&mut self, owner: Owner, span: Span) {
        match owner {
            Owner::State => _ = self.writes_state.get_or_insert(span),
            Owner::Parameter(position) => _ = self.writes_parameters.insert(position),
            Owner::Frame => {}
        }
    }

    /// Adds the effects of a call.
    pub fn call(&mut self, callee: &Self, arguments: &[Option<Owner>], span: Span) {
        self.writes_state = self.writes_state.or(callee.writes_state);
        self.assumes = self.assumes.or(callee.assumes);
        callee
            .writes_parameters
            .iter()
            .filter_map(|&position| arguments[position])
            .for_each(|owner| self.write(owner, span));
    }

    /// Accounts for a procedure's calls of itself, once all of its body is known.
    pub fn close(&mut self) {
        let recursions = std::mem::take(&mut self.recursions);
        let mut pending: Vec<usize> = self.writes_parameters.iter().copied().collect();
        while let Some(position) = pending.pop() {
            for (arguments, span) in &recursions {
                match arguments[position] {
                    Some(Owner::Parameter(other)) => {
                        pending.extend(self.writes_parameters.insert(other).then_some(other))
                    }
                    Some(owner) => self.write(owner, *span),
                    None => {}
                }
            }
        }
    }
}

impl Lowerer<'_> {
    /// Lowers `what`, which may only look at the state.
    pub(super) fn pure<T>(
        &mut self,
        what: &str,
        span: Span,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        let outer = std::mem::take(&mut self.effects);
        let lowered = lower(self);
        let effects = std::mem::replace(&mut self.effects, outer);
        let (cause, action) = match (effects.writes_state, effects.assumes) {
            (Some(cause), _) => (cause, "changes the state"),
            (_, Some(cause)) => (cause, "makes an assumption"),
            _ => return lowered,
        };
        let help = format!(
            "`{}` on line {} {action}; {what} is evaluated any number of times, so it may only read",
            self.excerpt(cause),
            self.lines.number(cause.start)
        );
        self.fail_with(span, format!("{what} must not have side effects"), help)
    }
}
