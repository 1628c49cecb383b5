//! The reference meaning of a model. It favours plainness over speed.
//!
//! Helpers are inlined so that each level of code takes one frame: a worker in Chromium has under 500 kB of stack.

mod expression;
mod journal;
mod machine;
mod statement;

use std::rc::Rc;

use crate::{
    Batch, Engine, Expr, Fault, Faulted, Firing, Frame, InstanceId, Instances, Model, PropertyId, PropertyKind,
    QueryId, Rule, RuleId, Span, Successors, Unexpanded,
};
pub use journal::{Control, Event, Journal};
use machine::{Exit, Machine, Scope};

/// Runs a model's code directly, and explains its faults.
pub struct Interpreter {
    model: Rc<Model>,
    instances: Instances,
    machine: Machine,
}

impl Interpreter {
    /// An interpreter that has hit no cover and printed nothing.
    pub fn new(model: Rc<Model>) -> Self {
        Self { instances: Instances::new(&model.rules), machine: Machine::new(&model), model }
    }

    /// The model that it runs.
    pub fn model(&self) -> &Rc<Model> {
        &self.model
    }

    /// The numbering of the model's rule instances.
    pub fn instances(&self) -> &Instances {
        &self.instances
    }

    /// Makes [`Engine::statements_run`] start afresh.
    pub fn forget_statements_run(&mut self) {
        self.machine.statements_run.clear();
    }

    /// The start states that are not discarded, labelled as instances of [`Model::starts`]; or the one that faults.
    pub fn start_states(&mut self) -> Result<Batch, (InstanceId, Fault)> {
        let instances = Instances::new(&self.model.starts);
        let mut state = vec![0; self.model.words()];
        let mut starts = Batch::new(state.len());
        for instance in instances.ids() {
            if self.try_start(instances.locate(instance), &mut state).map_err(|fault| (instance, fault))? {
                starts.push(instance, &state);
            }
        }
        Ok(starts)
    }

    /// Runs the instance of a start rule that has this ordinal, and tells whether `state` is then a start state.
    pub fn try_start(&mut self, (rule, ordinal): (RuleId, u32), state: &mut [u64]) -> Result<bool, Fault> {
        let model = self.model.clone();
        let rule = &model.starts[rule.index()];
        Ok(self.run_body(rule, &rule.arguments(ordinal), &vec![0; state.len()], state)? && self.is_assumed(state)?)
    }

    /// Gives what `run` prints beside its result. Earlier output is dropped, and no longer counts against the limit.
    pub fn capture<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> (T, String) {
        self.machine.forget_output();
        (run(self), self.take_output())
    }

    /// Tries a rule instance. Unless it is disabled or faults, `next` is what its body made of the state.
    pub fn try_rule(&mut self, instance: InstanceId, state: &[u64], next: &mut [u64]) -> Result<Firing, Fault> {
        let model = self.model.clone();
        let (rule, ordinal) = self.instances.locate(instance);
        let rule = &model.rules[rule.index()];
        let arguments = rule.arguments(ordinal);
        if self.false_conjunct(rule, &arguments, state)?.is_some() || !self.run_body(rule, &arguments, state, next)? {
            Ok(Firing::Disabled)
        } else if next == state {
            Ok(Firing::Idle)
        } else if self.is_assumed(next)? {
            Ok(Firing::Moved)
        } else {
            Ok(Firing::Discarded)
        }
    }

    /// The index of the conjunct that disables a rule.
    pub fn false_conjunct(&mut self, rule: &Rule, arguments: &[i64], state: &[u64]) -> Result<Option<usize>, Fault> {
        for (index, conjunct) in rule.guard.iter().enumerate() {
            if !self.test(&rule.frame, arguments, conjunct, state)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// The value of an expression in a frame whose first bound variables are `arguments`.
    pub fn evaluate(
        &mut self,
        frame: &Frame,
        arguments: &[i64],
        expr: &Expr,
        state: &[u64],
    ) -> Result<Option<i64>, Fault> {
        let scope = self.machine.begin(&self.model, frame, arguments, state);
        self.machine.value(scope, expr).map_err(|exit| match exit {
            Exit::Fault(fault) => *fault,
            _ => unreachable!("front ends keep returns and assumptions out of guards and queries"),
        })
    }

    /// Like [`Self::evaluate`], for a condition, which must be defined.
    pub fn test(&mut self, frame: &Frame, arguments: &[i64], expr: &Expr, state: &[u64]) -> Result<bool, Fault> {
        let value = self.evaluate(frame, arguments, expr, state)?;
        value.map(|value| value != 0).ok_or(Fault { kind: crate::FaultKind::Undefined, span: expr.span })
    }

    /// The truth of a query.
    pub fn test_query(&mut self, query: QueryId, state: &[u64]) -> Result<bool, Fault> {
        let model = self.model.clone();
        let query = &model.queries[query.index()];
        self.test(&query.frame, &[], &query.value, state)
    }

    /// [`Engine::inspect`], with the fault and the property that it lies in.
    pub fn try_properties(&mut self, state: &[u64]) -> Result<Option<PropertyId>, (PropertyId, Fault)> {
        let model = self.model.clone();
        for (index, property) in model.properties.iter().enumerate().filter(|(_, property)| property.selected) {
            let id = PropertyId::new(index);
            let mut test = |query| self.test_query(query, state).map_err(|fault| (id, fault));
            match property.kind {
                PropertyKind::Invariant(query) if !test(query)? => return Ok(Some(id)),
                PropertyKind::Cover(Some(query)) if test(query)? => self.machine.covered[index] = true,
                _ => {}
            }
        }
        Ok(None)
    }

    /// False if an assume statement abandoned the body.
    fn run_body(&mut self, rule: &Rule, arguments: &[i64], state: &[u64], next: &mut [u64]) -> Result<bool, Fault> {
        let scope: Scope = self.machine.begin(&self.model, &rule.frame, arguments, state);
        match self.machine.run(scope, &rule.body) {
            Ok(()) | Err(Exit::Return(_)) => {}
            Err(Exit::Abandon) => return Ok(false),
            Err(Exit::Fault(fault)) => return Err(*fault),
        }
        next.copy_from_slice(&self.machine.memory[..state.len()]);
        self.model.normalise(next);
        Ok(true)
    }

    fn is_assumed(&mut self, state: &[u64]) -> Result<bool, Fault> {
        for index in 0..self.model.assumptions.len() {
            if !self.test_query(self.model.assumptions[index], state)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Engine for Interpreter {
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Result<(), Unexpanded> {
        let mut next = vec![0; state.len()];
        for instance in self.instances.ids() {
            match self.fire(instance, state, &mut next)? {
                Firing::Disabled => {}
                Firing::Idle => out.idle.push(instance),
                Firing::Discarded => out.discarded.push(instance),
                Firing::Moved if out.moved.has_overflowed() => return Err(Unexpanded::Overflow),
                Firing::Moved => out.moved.push(instance, &next),
            }
        }
        Ok(())
    }

    fn fire(&mut self, instance: InstanceId, state: &[u64], next: &mut [u64]) -> Result<Firing, Faulted> {
        self.try_rule(instance, state, next).map_err(|_| Faulted)
    }

    fn inspect(&mut self, state: &[u64]) -> Result<Option<PropertyId>, Faulted> {
        self.try_properties(state).map_err(|_| Faulted)
    }

    fn is_valid_end(&mut self, state: &[u64]) -> Result<bool, Faulted> {
        self.model.valid_end.map_or(Ok(false), |query| self.test_query(query, state).map_err(|_| Faulted))
    }

    fn observe(&mut self, state: &[u64], truths: &mut [u64]) -> Result<(), Faulted> {
        truths.fill(0);
        for index in 0..self.model.observed.len() {
            let truth = self.test_query(self.model.observed[index], state).map_err(|_| Faulted)?;
            truths[index / 64] |= u64::from(truth) << (index % 64);
        }
        Ok(())
    }

    fn covered(&self, cover: PropertyId) -> bool {
        self.machine.covered[cover.index()]
    }

    fn statements_run(&self) -> Vec<Span> {
        self.machine.statements_run.iter().copied().collect()
    }

    fn take_output(&mut self) -> String {
        std::mem::take(&mut self.machine.output)
    }
}
