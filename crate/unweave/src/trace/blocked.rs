//! Explains a deadlock: what each rule or process waits for.

use serde::Serialize;
use ts_rs::TS;
use unweave_model::{Arrange, Event, Expr, ExprKind, Firing, InstanceId, Journal, RuleId, Span};

use super::Narrator;
use super::branch::Branches;
use super::container::Part;
use super::contents::choice_in;
use crate::language::Location;
use crate::{NamedValue, Violation};

const MOST_LISTED: usize = 200;
/// Of one rule.
const INSTANCES_COMPARED: usize = 64;
const INSTANCES_LISTED: usize = 5;
const MOST_VALUES: usize = 4;

/// A rule instance or a process that cannot move.
#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Blocked {
    /// The name of the rule or process.
    pub rule: String,
    pub parameters: Vec<NamedValue>,
    /// The elements that it chooses, as in a step.
    pub chosen: Vec<NamedValue>,
    /// Words that follow the name, such as "needs" or "waits at".
    pub reason: String,
    /// The false conjunct or the statement, which follows the reason.
    pub code: Option<String>,
    pub location: Location,
    /// The variables that decide it.
    pub values: Vec<NamedValue>,
    /// How many further instances of the rule are as near to firing, and not listed.
    pub alike: u32,
}

/// How far an instance is from firing. Less is nearer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    lacks_element: bool,
    false_conjuncts: usize,
    true_conjuncts: std::cmp::Reverse<usize>,
}

impl Narrator<'_> {
    /// Adds to a deadlock what is blocked, and to `journals` the conditions that block the first few.
    pub(super) fn explain_deadlock(
        &self,
        deadlock: Violation,
        state: &[u64],
        journals: &mut Vec<Journal>,
    ) -> Violation {
        let (mut blocked, advice) = if self.model.processes.is_empty() {
            self.blocked_rules(state, journals)
        } else {
            self.blocked_processes(state, journals)
        };
        blocked.truncate(MOST_LISTED);
        let is_quiet =
            self.containers.iter().all(|it| !it.is_channel || it.used_slots(&self.model.types, state).is_empty());
        Violation { blocked, advice: advice.filter(|_| is_quiet).map(String::from), ..deadlock }
    }

    /// The conjuncts of an instance that do not hold. One that faults only does so because an earlier one is false.
    fn false_conjuncts(&self, instance: InstanceId, state: &[u64]) -> Vec<&Expr> {
        let (rule, arguments) = self.rule_of(instance);
        let mut interpreter = self.interpreter.borrow_mut();
        rule.guard.iter().filter(|it| interpreter.test(&rule.frame, &arguments, it, state) != Ok(true)).collect()
    }

    fn blocked_rules(&self, state: &[u64], journals: &mut Vec<Journal>) -> (Vec<Blocked>, Option<&'static str>) {
        let mut nearest = Vec::new();
        let mut is_halfway = false;
        for (index, rule) in self.model.rules.iter().enumerate() {
            let conditions: Vec<_> = rule.guard.iter().filter(|it| is_written_condition(it)).collect();
            let mut best = None;
            let mut instances = Vec::new();
            for instance in self.instances.of(RuleId::new(index)).map(InstanceId) {
                let failing = self.false_conjuncts(instance, state);
                let false_conjuncts = failing.iter().filter(|it| is_written_condition(it)).count();
                let distance = Distance {
                    lacks_element: failing.first().is_some_and(|it| choice_in(it).is_some()),
                    false_conjuncts,
                    true_conjuncts: std::cmp::Reverse(conditions.len() - false_conjuncts),
                };
                // A guard usually starts with where its process is. If that holds, the process waits for another.
                is_halfway |=
                    !distance.lacks_element && failing.first().is_some_and(|it| conditions.first() != Some(it));
                if best.is_none_or(|best| distance < best) {
                    best = Some(distance);
                    instances.clear();
                }
                instances.extend((best == Some(distance)).then_some(instance));
            }
            nearest.extend(best.map(|distance| (distance, instances)));
        }
        nearest.arrange_by_key(|it| it.0);
        let is_idle = nearest.first().is_some_and(|it| !it.0.lacks_element && it.0.false_conjuncts == 0);
        let advice = if is_idle {
            "The model may simply have finished, since a rule is still enabled. If so, count only a state without \
             enabled rules as a deadlock (--deadlock stuck)."
        } else {
            "The model may simply have finished. If so, add a rule that is enabled at the end and does nothing, such \
             as `rule \"done\" finished ==> begin end`, and count only a state without enabled rules as a deadlock \
             (--deadlock stuck). Or do not look for deadlocks (--deadlock off)."
        };
        let mut branches = Branches::new(self.model, self.source);
        let mut listed: Vec<Blocked> = Vec::new();
        for (distance, instances) in nearest.into_iter().take(MOST_LISTED) {
            let first = listed.len();
            for &instance in instances.iter().take(if distance.lacks_element { 1 } else { INSTANCES_COMPARED }) {
                // Instances that wait for the very same thing are told once.
                let (blocked, journal) = self.blocked(instance, state, &mut branches);
                let is_same = |other: &Blocked| other.location == blocked.location && other.values == blocked.values;
                if listed.len() - first < INSTANCES_LISTED && !listed[first..].iter().any(is_same) {
                    listed.push(blocked);
                    journals.extend((journals.len() < INSTANCES_LISTED).then_some(journal));
                }
            }
            let alike = instances.len() - (listed.len() - first);
            listed.last_mut().into_iter().for_each(|last| last.alike = alike as u32);
        }
        (listed, (!is_halfway).then_some(advice))
    }

    fn blocked(&self, instance: InstanceId, state: &[u64], branches: &mut Branches) -> (Blocked, Journal) {
        let (rule, arguments) = self.rule_of(instance);
        let step = self.tried(instance, state);
        let mut blocked =
            Blocked { rule: step.rule, parameters: step.parameters, chosen: step.chosen, ..Blocked::default() };
        let Some(&conjunct) = self.false_conjuncts(instance, state).first() else {
            let mut interpreter = self.interpreter.borrow_mut();
            let is_idle = interpreter.try_rule(instance, state, &mut state.to_vec()) == Ok(Firing::Idle);
            let journal = interpreter.record_rule(rule, &arguments, state);
            let work = branches.add(rule, &journal).and_then(|branch| branches.list[branch as usize].work.clone());
            blocked.location = work.unwrap_or(step.location);
            blocked.reason =
                if is_idle { "fires, but changes nothing" } else { "is ruled out by an assumption" }.into();
            blocked.values = self.values_read(&journal.events[journal.guard_events..], state);
            return (blocked, journal);
        };
        blocked.location = self.source.locate(conjunct.span);
        let text = self.one_line(conjunct.span);
        let (_, journal) = self.interpreter.borrow_mut().record(&rule.frame, &arguments, conjunct, state);
        if let Some((slot, _)) = choice_in(conjunct) {
            blocked.parameters.retain(|it| it.name != rule.frame.bound[slot.index()].name);
            blocked.reason = "finds no element in".into();
            blocked.code = Some(text.split_once(':').map_or(&*text, |(_, multiset)| multiset.trim()).into());
        } else {
            blocked.reason = "needs".into();
            blocked.code = Some(text);
            blocked.values = self.values_read(&journal.events, state);
        }
        (blocked, journal)
    }

    fn blocked_processes(&self, state: &[u64], journals: &mut Vec<Journal>) -> (Vec<Blocked>, Option<&'static str>) {
        let model = self.model;
        let position = |process: &unweave_model::Process| &model.state[process.position];
        let is_position = |name: &str| model.processes.iter().any(|process| position(process).name == name);
        let mut listed = Vec::new();
        let mut has_ended = false;
        let mut only_listen = true;
        for (index, process) in (0..).zip(&model.processes) {
            let variable = position(process);
            let code = Part { ty: variable.ty, offset: variable.offset }.value(&model.types, state);
            let Some(stop) = process.stops.iter().find(|stop| Some(stop.code) == code) else {
                has_ended = true;
                continue;
            };
            for &statement in &stop.statements {
                let text = self.one_line(statement);
                only_listen &= stop.is_valid_end || text.contains('?');
                let is_own = |rule: &unweave_model::Rule| rule.hints.process == Some(index) && rule.span == statement;
                let rules = (0..model.rules.len()).filter(|&rule| is_own(&model.rules[rule]));
                // A statement has a rule for each channel and each partner that it may mean.
                let failing = rules.map(|rule| (rule, self.false_conjuncts(InstanceId::new(rule), state)));
                let mut values = Vec::new();
                if let Some((rule, failing)) = failing.min_by_key(|(_, failing)| failing.len())
                    && let Some(conjunct) = failing.first()
                {
                    let (_, journal) =
                        self.interpreter.borrow_mut().record(&model.rules[rule].frame, &[], conjunct, state);
                    values = self.values_read(&journal.events, state);
                    values.retain(|value| !is_position(&value.name) || text.contains('@'));
                    journals.push(journal);
                }
                let reason = if stop.is_valid_end { "may rest at" } else { "waits at" }.into();
                let location = self.source.locate(statement);
                let rule = variable.name.clone();
                let blocked = Blocked { rule, reason, code: Some(text), location, values, ..Blocked::default() };
                listed.push((stop.is_valid_end, blocked));
            }
        }
        listed.arrange_by_key(|(may_rest, _)| *may_rest);
        let advice = "The model may simply have finished, with processes left that wait for more work. If so, put a \
                      label that starts with `end`, such as `end:`, before each statement or loop where one may wait \
                      for ever.";
        (listed.into_iter().map(|(_, blocked)| blocked).collect(), (has_ended && only_listen).then_some(advice))
    }

    fn one_line(&self, span: Span) -> String {
        self.source.text(span).split_whitespace().take(100).collect::<Vec<_>>().join(" ")
    }

    /// The last few scalars that were read. A multiset whose slots were tested shows as its size.
    fn values_read(&self, events: &[Event], state: &[u64]) -> Vec<NamedValue> {
        let types = &self.model.types;
        let mut values = Vec::new();
        for event in events.iter().rev() {
            let &Event::Read { at, width: width @ 1.., .. } = event else { continue };
            let value = match &self.cells[self.cells_in(at, width)] {
                [cell] => cell.show(types, state).map(|value| NamedValue { name: cell.path.clone(), value }),
                [] => self.containers.iter().find(|it| it.bits().contains(&at)).map(|multiset| NamedValue {
                    name: format!("the size of {}", multiset.path),
                    value: multiset.used_slots(types, state).len().to_string(),
                }),
                _ => None,
            };
            if let Some(value) = value.filter(|value| values.len() < MOST_VALUES && !values.contains(value)) {
                values.insert(0, value);
            }
        }
        values
    }
}

/// False for the conjuncts that only evaluate an alias or a choice.
fn is_written_condition(conjunct: &Expr) -> bool {
    let is_alias = matches!(&conjunct.kind, ExprKind::Block(_, result) if result.as_constant() == Some(1));
    !is_alias && choice_in(conjunct).is_none()
}
