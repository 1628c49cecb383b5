//! Says what is wrong at the end of a run.

use unweave_model::wording::counted;
use unweave_model::{
    Batch, Domain, Expr, ExprKind, Fault, Firing, Frame, InstanceId, Instances, Interpreter, Journal, PropertyId,
    PropertyKind, Quantifier, QueryId, UnaryOp,
};
use unweave_search::replay::Cause;
use unweave_strategy::{Failure, Outcome};

use super::relevance::Symptom;
use super::{Narrator, Shortcut, Step, Trace};
use crate::language::Source;
use crate::setup::Setup;
use crate::{Conjunct, NamedValue, Violation, ViolationKind};

/// A violation that the strategy has confirmed, in words and with its trace.
pub(crate) fn tell(setup: &Setup, outcome: &Outcome, found: &unweave_strategy::Violation) -> (Violation, Trace) {
    let narrator = || Narrator::new(&setup.model, &setup.source);
    let mut interpreter = Interpreter::new(setup.model.clone());
    let run = &replay(&mut interpreter, &found.run);
    let (violation, mut trace) = match &found.failure {
        // Where the searched model only tests what would fault, the model as written has the better words.
        Failure::Start(instance, fault) => {
            let own = interpreter.start_states().err().map(|(_, fault)| fault);
            start_fault(&narrator(), *instance, own.as_ref().unwrap_or(fault))
        }
        Failure::State(Cause::RuleFault(instance, fault)) => {
            let state = run.state(run.len() - 1);
            let own = interpreter.try_rule(*instance, state, &mut state.to_vec()).err();
            explain(&mut interpreter, &setup.source, run, Cause::RuleFault(*instance, own.unwrap_or(fault.clone())))
        }
        Failure::State(cause) => explain(&mut interpreter, &setup.source, run, cause.clone()),
        Failure::Cover(cover) => {
            let trace = if run.is_empty() { Trace::default() } else { narrator().trace(run) };
            (refutation(setup, *cover, None), trace)
        }
        Failure::Temporal { property, loop_start } => {
            let loop_steps = loop_start.map(|start| run.len() - 1 - start);
            let atoms = setup.model.properties[property.index()].kind.queries();
            let journals = atoms.into_iter().map(|atom| record(&mut interpreter, atom, run.state(run.len() - 1)));
            let symptom = Symptom { journals: journals.collect(), ..Symptom::default() };
            let trace = narrator().trace_to(run, &symptom).looping_to(loop_start.map(|firings| firings as u64));
            (refutation(setup, *property, loop_steps), trace)
        }
    };
    let mut state = 0;
    for step in &mut trace.steps {
        let (rule, _) = interpreter.instances().locate(InstanceId(step.instance));
        step.shortcut = match step.omitted {
            None if step.fails => None,
            None if found.phase_one.binary_search(&state).is_ok() => Some(Shortcut::PhaseOne),
            None if outcome.reversible_rules.contains(&rule) => Some(Shortcut::Reversible),
            _ => None,
        };
        state += step.firings() as usize;
    }
    (violation, Trace { shortest: found.is_shortest, ..trace })
}

fn record(interpreter: &mut Interpreter, query: QueryId, state: &[u64]) -> Journal {
    let model = interpreter.model().clone();
    let query = &model.queries[query.index()];
    interpreter.record(&query.frame, &[], &query.value, state).1
}

/// The run of the model as written that fires the same instances as a run of the searched model.
fn replay(interpreter: &mut Interpreter, searched: &Batch) -> Batch {
    let mut next = vec![0; interpreter.model().words()];
    let mut run = Batch::new(next.len());
    for &instance in searched.labels() {
        let fires = match run.len().checked_sub(1) {
            None => interpreter.try_start(Instances::new(&interpreter.model().starts).locate(instance), &mut next),
            Some(last) => interpreter.try_rule(instance, run.state(last), &mut next).map(|it| it != Firing::Disabled),
        };
        assert!(fires == Ok(true), "a run of a slice is a run of the full model");
        run.push(instance, &next);
    }
    run
}

/// The violation of a property that no single state refutes, by a run that may end in a loop.
fn refutation(setup: &Setup, id: PropertyId, loop_steps: Option<usize>) -> Violation {
    let property = &setup.model.properties[id.index()];
    let name = &property.name;
    let fair = if setup.model.rules.iter().any(|rule| rule.hints.fair) { "fair " } else { "" };
    let course = match loop_steps {
        None => String::new(),
        Some(0) => " on a run that comes to a halt".into(),
        Some(steps) => format!(" on a {fair}run that ends in a loop of {}", counted(steps as u64, "step")),
    };
    let message = match property.kind {
        PropertyKind::Cover(_) => format!("cover \"{name}\" is never hit"),
        PropertyKind::Liveness { .. } => format!("liveness \"{name}\" is false: its goal can no longer be reached"),
        PropertyKind::Ctl(_) => format!("CTL property \"{name}\" is false{course}"),
        PropertyKind::Ltl(_) => format!("LTL property \"{name}\" is false{course}"),
        _ => format!("\"{name}\" is violated{course}"),
    };
    Violation {
        property: Some(name.clone()),
        location: Some(setup.source.locate(property.span)),
        ..Violation::new(ViolationKind::of(&property.kind), message)
    }
}

/// The violation and the trace of a run whose last state is bad.
pub(crate) fn explain(interpreter: &mut Interpreter, source: &Source, run: &Batch, cause: Cause) -> (Violation, Trace) {
    let model = interpreter.model().clone();
    let narrator = Narrator::new(&model, source);
    let state = run.state(run.len() - 1);
    let mut symptom = Symptom { is_whole_cause: true, ..Symptom::default() };
    if let Cause::Invariant(id) | Cause::QueryFault(Some(id), _) = cause {
        let queries = model.properties[id.index()].kind.queries();
        symptom.journals.extend(queries.into_iter().map(|query| record(interpreter, query, state)));
    }
    let violation = match cause {
        Cause::Invariant(id) => {
            let property = &model.properties[id.index()];
            Violation {
                property: Some(property.name.clone()),
                location: Some(source.locate(property.span)),
                conjunct: false_conjunct(interpreter, source, id, state),
                ..Violation::new(ViolationKind::Invariant, format!("invariant \"{}\" is false", property.name))
            }
        }
        Cause::Deadlock => {
            let deadlock = Violation::new(ViolationKind::Deadlock, "deadlock: no rule can change this state".into());
            // What did not happen is part of the cause, and no read shows that.
            symptom.is_whole_cause = false;
            narrator.explain_deadlock(deadlock, state, &mut symptom.journals)
        }
        Cause::QueryFault(property, fault) => {
            symptom.is_whole_cause = property.is_some();
            let name = property.map(|id| model.properties[id.index()].name.clone());
            let place = name.as_ref().map_or("the test for a valid end".into(), |name| format!("property \"{name}\""));
            Violation { property: name, ..error(source, &fault, &place) }
        }
        Cause::RuleFault(instance, fault) => {
            let step =
                Step { fails: true, output: narrator.output(instance, state), ..narrator.tried(instance, state) };
            let (rule, ordinal) = interpreter.instances().locate(instance);
            let rule = &model.rules[rule.index()];
            if interpreter.false_conjunct(rule, &rule.arguments(ordinal), state).is_err() {
                symptom.journals.push(interpreter.record_rule(rule, &rule.arguments(ordinal), state));
                error(source, &fault, &format!("the guard of rule {}", step.title()))
            } else {
                let violation = error(source, &fault, &format!("rule {}", step.title()));
                symptom.failing_step = Some(step);
                violation
            }
        }
    };
    (violation, narrator.trace_to(run, &symptom))
}

/// The violation and the empty trace of a start rule that faults.
pub(crate) fn start_fault(narrator: &Narrator, instance: InstanceId, fault: &Fault) -> (Violation, Trace) {
    let start_rule = Step { fails: true, ..narrator.started(instance) };
    let violation = error(narrator.source, fault, &format!("start state {}", start_rule.title()));
    (violation, Trace { start_rule, shortest: true, ..Trace::default() })
}

impl Violation {
    pub(crate) fn new(kind: ViolationKind, message: String) -> Self {
        Self {
            kind,
            message,
            property: None,
            location: None,
            conjunct: None,
            constants: None,
            blocked: Vec::new(),
            advice: None,
        }
    }
}

fn error(source: &Source, fault: &Fault, place: &str) -> Violation {
    let location = source.locate(fault.span);
    let message = format!("{} ({}, in {place})", fault.kind, source.describe_line(fault.span));
    Violation { location: Some(location), ..Violation::new(ViolationKind::Error, message) }
}

fn false_conjunct(interpreter: &mut Interpreter, source: &Source, id: PropertyId, state: &[u64]) -> Option<Conjunct> {
    let model = interpreter.model().clone();
    let PropertyKind::Invariant(query) = model.properties[id.index()].kind else { return None };
    let query = &model.queries[query.index()];
    let bound = vec![0; query.frame.bound.len()];
    let mut search = Culprit { interpreter, frame: &query.frame, state, bound, bindings: Vec::new() };
    let (culprit, value) = search.narrow(&query.value, false);
    let text = source.text(culprit.span);
    let text = if value { format!("!({text})") } else { text.into() };
    Some(Conjunct { text, location: source.locate(culprit.span), bindings: search.bindings })
}

/// Descends into a condition for as long as one part alone decides it.
struct Culprit<'a> {
    interpreter: &'a mut Interpreter,
    frame: &'a Frame,
    state: &'a [u64],
    bound: Vec<i64>,
    bindings: Vec<NamedValue>,
}

impl Culprit<'_> {
    /// The deciding part of `expr`, which has the truth `value`, with that part's own truth.
    fn narrow<'e>(&mut self, expr: &'e Expr, value: bool) -> (&'e Expr, bool) {
        let part = match (&expr.kind, value) {
            (ExprKind::Unary(UnaryOp::Not, operand), _) if matches!(operand.kind, ExprKind::Quantified(..)) => {
                return self.narrow(operand, !value);
            }
            (ExprKind::All(operands), false) => operands.iter().find(|operand| self.is(operand, false)),
            (ExprKind::Quantified(Quantifier::ForAll, counter, condition), false)
            | (ExprKind::Quantified(Quantifier::Exists, counter, condition), true) => {
                let Domain::Type(ty) = counter.domain else { return (expr, value) };
                let model = self.interpreter.model().clone();
                let scalar = model.types.scalar(ty);
                let witness = (scalar.low..=scalar.high).find(|&candidate| {
                    self.bound[counter.variable.index()] = candidate;
                    self.is(condition, value)
                });
                witness.map(|witness| {
                    let name = self.frame.bound[counter.variable.index()].name.clone();
                    self.bindings.push(NamedValue { name, value: model.types.show(ty, Some(witness)) });
                    &**condition
                })
            }
            _ => None,
        };
        part.map_or((expr, value), |part| self.narrow(part, value))
    }

    fn is(&mut self, expr: &Expr, value: bool) -> bool {
        self.interpreter.test(self.frame, &self.bound, expr, self.state) == Ok(value)
    }
}
