//! Tracks what code changes, and warns of guards and properties that change the state.

use std::collections::BTreeSet;

use unweave_model::source::{Diagnostic, Severity};
use unweave_model::{Span, VariableId};

use super::rule::Enclosure;
use super::{Context, Lowered, Lowerer};

/// The most warnings of writes, which leaves room among the diagnostics for errors.
const WARNINGS: usize = 20;

/// Whose storage a place is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    State(VariableId),
    Frame,
    /// The caller's, through the `var` parameter at this position.
    Parameter(usize),
}

/// What some code can do that outlasts it.
#[derive(Clone, Default)]
pub(super) struct Effects {
    /// Where it changes the state.
    writes_state: Option<Span>,
    pub writes_variables: BTreeSet<VariableId>,
    /// Where it can abandon the firing.
    pub assumes: Option<Span>,
    pub writes_parameters: BTreeSet<usize>,
    /// For each recursive call, the owner of each `var` argument.
    pub recursions: Vec<(Vec<Option<Owner>>, Span)>,
}

impl Effects {
    pub fn write(&mut self, owner: Owner, span: Span) {
        match owner {
            Owner::State(variable) => {
                self.writes_state.get_or_insert(span);
                self.writes_variables.insert(variable);
            }
            Owner::Parameter(position) => _ = self.writes_parameters.insert(position),
            Owner::Frame => {}
        }
    }

    /// Adds the effects of a call.
    pub fn call(&mut self, callee: &Self, arguments: &[Option<Owner>], span: Span) {
        self.writes_state = self.writes_state.or(callee.writes_state);
        self.writes_variables.extend(&callee.writes_variables);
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

/// The kinds of code that stand outside any body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Guard,
    Alias,
    Choice,
    Property,
    Hint,
    Watch,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Guard => "a guard",
            Self::Alias => "an alias around rules",
            Self::Choice => "the multiset of a `choose`",
            Self::Property => "a property",
            Self::Hint => "a hint",
            Self::Watch => "a watch",
        }
    }

    /// What becomes of its writes.
    fn fate(self) -> &'static str {
        match self {
            Self::Guard => "only the rest of the guard and the rule's body see that change",
            Self::Alias | Self::Choice => "the change lasts only if a rule inside fires",
            Self::Property | Self::Hint | Self::Watch => "that change is dropped afterwards",
        }
    }
}

impl Lowerer<'_> {
    /// Lowers code that stands outside any body, and tells whether it changes the state.
    ///
    /// If it does, or if the enclosures do, it relies on the enclosing aliases to have been evaluated before it.
    pub(super) fn outside<T>(
        &mut self,
        role: Role,
        span: Span,
        lower: impl Fn(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, bool)> {
        let outer = std::mem::take(&mut self.effects);
        let uses = self.outline.uses.len();
        let symbols = self.outline.symbols.len();
        self.context = if self.first_write().is_some() { Context::AmidWrites } else { Context::Outside };
        let mut lowered = lower(self);
        let has_aliases = || self.enclosures.iter().any(|enclosure| matches!(enclosure, Enclosure::Alias(_)));
        if lowered.is_ok() && self.context == Context::Outside && self.effects.writes_state.is_some() && has_aliases() {
            self.outline.uses.truncate(uses);
            self.outline.symbols.truncate(symbols);
            self.context = Context::AmidWrites;
            lowered = lower(self);
        }
        self.context = Context::Outside;
        let effects = std::mem::replace(&mut self.effects, outer);
        let what = role.name();
        if let Some(cause) = effects.assumes {
            let help = format!("{} makes one, and only a rule's body can be abandoned", self.quote(cause));
            return self.fail_with(span, format!("{what} must not make assumptions"), help);
        }
        if let Some(cause) = effects.writes_state
            && role != Role::Watch
            && self.warned.len() < WARNINGS
            && self.warned.insert((what, cause.start))
        {
            let help = format!("{} is written; {}", self.quote(cause), role.fate());
            let warning = Diagnostic::error(format!("{what} changes a global variable"), span).with_help(help);
            self.report(Diagnostic { severity: Severity::Warning, ..warning });
        }
        Ok((lowered?, effects.writes_state.is_some()))
    }

    fn quote(&self, span: Span) -> String {
        format!("`{}` on line {}", self.excerpt(span), self.lines.number(span.start))
    }
}
