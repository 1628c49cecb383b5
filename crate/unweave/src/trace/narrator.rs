//! Puts states and firings into words.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use unweave_model::wording::counted;
use unweave_model::{Batch, Cell, InstanceId, Instances, Interpreter, Model, Rule, bits, limits};

use super::container::{self, Container};
use super::history::History;
use super::relevance::Symptom;
use super::{Change, Step, Trace};
use crate::NamedValue;
use crate::language::Source;

/// Puts one model's states and firings into words.
pub(crate) struct Narrator<'a> {
    pub(super) model: &'a Model,
    pub source: &'a Source,
    pub(super) cells: Vec<Cell>,
    pub(super) containers: Vec<Container>,
    pub(super) instances: Instances,
    /// Fires steps again, to see what they do.
    pub(super) interpreter: RefCell<Interpreter>,
}

impl<'a> Narrator<'a> {
    pub fn new(model: &'a Rc<Model>, source: &'a Source) -> Self {
        let interpreter = RefCell::new(Interpreter::new(model.clone()));
        let containers = container::find(model);
        Self { model, source, cells: model.cells(), containers, instances: Instances::new(&model.rules), interpreter }
    }

    /// The trace of a run from [`unweave_search::replay::follow`].
    pub fn trace(&self, run: &Batch) -> Trace {
        self.trace_to(run, &Symptom::default())
    }

    /// The same for a run at whose end something is wrong.
    pub(super) fn trace_to(&self, run: &Batch, symptom: &Symptom) -> Trace {
        let mut trace = Trace {
            start: self.values(run.state(0)),
            start_rule: self.started(run.labels()[0]),
            steps: self.steps(run, limits::TRACE_BYTES),
            ..Trace::default()
        };
        trace.steps.extend(symptom.failing_step.clone());
        let history = History::replay(self, &mut trace, run);
        history.mark_relevance(&mut trace, symptom);
        history.chart(&mut trace);
        trace
    }

    /// The steps from both ends of a run that fit into about `room` bytes, and one for any that are left between.
    fn steps(&self, run: &Batch, mut room: usize) -> Vec<Step> {
        let mut untold = 1..run.len();
        let mut first = Vec::new();
        let mut last = Vec::new();
        while room > 0 {
            let from_end = last.len() <= first.len();
            let Some(index) = (if from_end { untold.next_back() } else { untold.next() }) else { break };
            let step = self.fired(run, index);
            room = room.saturating_sub(step.bytes());
            if from_end { &mut last } else { &mut first }.push(step);
        }
        first.extend((!untold.is_empty()).then(|| {
            let step = gap(untold.len() as u32, self.firing(run.labels()[untold.start]));
            self.with_effects(step, run.state(untold.start - 1), run.state(untold.end - 1))
        }));
        first.extend(last.into_iter().rev());
        first
    }

    /// Makes the trace of the end of a run begin in its `start` state, with one step for the `skipped` ones between.
    pub fn reaching_back(&self, mut trace: Trace, end: &Batch, start: &[u64], skipped: u32) -> Trace {
        if skipped > 0 {
            // A trace has at most one gap.
            let merged = trace.steps.iter().position(|step| step.omitted.is_some()).map_or(0, |gap| gap + 1);
            let firings: u64 = trace.steps.drain(..merged).map(|step| step.firings()).sum();
            let step = gap(skipped + firings as u32, self.start_rule(end.labels()[0]));
            trace.steps.insert(0, self.with_effects(step, start, end.state(firings as usize)));
            trace.start_rule.sends.clear();
            trace.start = self.values(start);
        }
        trace
    }

    /// The step that leads to the state of a run with this index.
    pub fn fired(&self, run: &Batch, index: usize) -> Step {
        self.fired_between(run.labels()[index], run.state(index - 1), run.state(index))
    }

    /// The step of an instance from one state to another.
    pub fn fired_between(&self, instance: InstanceId, before: &[u64], after: &[u64]) -> Step {
        self.with_effects(Step { output: self.output(instance, before), ..self.tried(instance, before) }, before, after)
    }

    /// A rule instance as a step without changes, with the elements that it chooses in a state.
    pub fn tried(&self, instance: InstanceId, state: &[u64]) -> Step {
        Step { chosen: self.chosen(instance, state), ..self.firing(instance) }
    }

    fn with_effects(&self, step: Step, before: &[u64], after: &[u64]) -> Step {
        let (offsets, changes): (Vec<_>, _) = self.changed_cells(before, after).unzip();
        Step { changes, contents: self.contents(before, after, &offsets), ..step }
    }

    /// The rule of an instance, and its parameters' values.
    pub(super) fn rule_of(&self, instance: InstanceId) -> (&'a Rule, Vec<i64>) {
        let (rule, ordinal) = self.instances.locate(instance);
        let rule = &self.model.rules[rule.index()];
        (rule, rule.arguments(ordinal))
    }

    /// The indices of the cells that overlap some bits.
    pub(super) fn cells_in(&self, at: u32, width: u32) -> Range<usize> {
        let first = self.cells.partition_point(|cell| cell.offset + self.model.types.bits(cell.ty) <= at);
        first..if width == 0 { first } else { self.cells.partition_point(|cell| cell.offset < at + width) }
    }

    /// What an instance prints when it is tried in a state.
    pub fn output(&self, instance: InstanceId, state: &[u64]) -> Option<String> {
        let (_, output) = self.interpreter.borrow_mut().capture(|it| it.try_rule(instance, state, &mut state.to_vec()));
        (!output.is_empty()).then_some(output)
    }

    /// An instance of a start rule, with what it prints.
    pub fn started(&self, instance: InstanceId) -> Step {
        let start = Instances::new(&self.model.starts).locate(instance);
        let (_, output) =
            self.interpreter.borrow_mut().capture(|it| it.try_start(start, &mut vec![0; self.model.words()]));
        Step { output: (!output.is_empty()).then_some(output), ..self.start_rule(instance) }
    }

    /// Each variable's path and value.
    pub fn values(&self, state: &[u64]) -> Vec<(String, String)> {
        let shown = |cell: &Cell| Some((cell.path.clone(), cell.show(&self.model.types, state)?));
        self.cells.iter().filter_map(shown).collect()
    }

    /// The variables that differ.
    pub fn changes(&self, before: &[u64], after: &[u64]) -> Vec<Change> {
        self.changed_cells(before, after).map(|(_, change)| change).collect()
    }

    /// The same, each with its offset.
    fn changed_cells(&self, before: &[u64], after: &[u64]) -> impl Iterator<Item = (u32, Change)> {
        let types = &self.model.types;
        let change = move |cell: &Cell| {
            let is_filled = |state| cell.occupied.map(|bit| bits::read(state, bit as usize, 1));
            if is_filled(before) == is_filled(after) && cell.value(types, before) == cell.value(types, after) {
                return None;
            }
            let before = cell.show(types, before);
            let after = cell.show(types, after);
            (before != after).then(|| (cell.offset, Change { path: cell.path.clone(), before, after }))
        };
        self.cells.iter().filter_map(change)
    }

    /// A rule instance as a step without changes.
    pub fn firing(&self, instance: InstanceId) -> Step {
        self.step(&self.model.rules, &self.instances, instance)
    }

    /// An instance of a start rule as a step without changes.
    pub fn start_rule(&self, instance: InstanceId) -> Step {
        self.step(&self.model.starts, &Instances::new(&self.model.starts), instance)
    }

    fn step(&self, rules: &[Rule], instances: &Instances, instance: InstanceId) -> Step {
        let (rule, ordinal) = instances.locate(instance);
        let rule = &rules[rule.index()];
        let parameters = rule.frame.bound.iter().zip(rule.arguments(ordinal)).map(|(parameter, value)| NamedValue {
            name: parameter.name.clone(),
            value: self.model.types.show(parameter.ty, Some(value)),
        });
        Step {
            rule: rule.name.clone(),
            parameters: parameters.collect(),
            instance: instance.0,
            location: self.source.locate(rule.span),
            ..Step::default()
        }
    }
}

/// The step that stands for a number of firings, and has the place of `first`.
fn gap(firings: u32, first: Step) -> Step {
    let rule = format!("({} left out)", counted(firings.into(), "step"));
    Step { rule, parameters: Vec::new(), omitted: Some(firings), ..first }
}
