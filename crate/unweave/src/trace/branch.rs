//! The statements that a step ran, and the one that did its work.

use rustc_hash::FxHashMap;
use serde::Serialize;
use ts_rs::TS;
use unweave_model::visit::{self, Node};
use unweave_model::{Arrange, Control, Event, Journal, Model, Rule, Span};

use crate::language::{Location, Source};

/// The most statements that the branches of one trace list together.
const MOST_STATEMENTS: usize = 100_000;

/// One way through a rule and the procedures that it calls.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Branch {
    /// In the order of the text. Of a statement that holds others, only the first line.
    pub ran: Vec<Location>,
    /// Where the work was done, if an `if` or a `switch` decided that.
    pub work: Option<Location>,
}

/// The branches of one trace, each listed once.
pub(super) struct Branches<'a> {
    model: &'a Model,
    source: &'a Source,
    /// For each procedure, the number of calls in the text.
    calls: Vec<u32>,
    /// By the statements, and then the work.
    numbers: FxHashMap<Vec<Span>, u32>,
    statements: usize,
    pub list: Vec<Branch>,
}

impl<'a> Branches<'a> {
    pub fn new(model: &'a Model, source: &'a Source) -> Self {
        let mut calls = vec![0; model.procedures.len()];
        let mut count = |node: Node| node.call().into_iter().for_each(|call| calls[call.procedure.index()] += 1);
        model.rules.iter().for_each(|rule| visit::walk(&rule.body, &mut count));
        model.procedures.iter().for_each(|procedure| visit::walk(&procedure.body, &mut count));
        Self { model, source, calls, numbers: FxHashMap::default(), statements: 0, list: Vec::new() }
    }

    /// The number of the branch that a firing took.
    pub fn add(&mut self, rule: &Rule, journal: &Journal) -> Option<u32> {
        let events = &journal.events[journal.guard_events..];
        let ran = statements(events).map(|(span, control)| self.first_line(span, control));
        let mut key: Vec<_> = ran.filter(|span| span.start < span.end).collect();
        key.arrange();
        key.dedup();
        // In Promela each option is a rule of its own.
        let work = self.model.processes.is_empty().then(|| self.work(rule.span, events)).flatten();
        key.push(work.unwrap_or_default());
        if let Some(&number) = self.numbers.get(&key) {
            return Some(number);
        } else if key.len() == 1 || self.statements > MOST_STATEMENTS {
            return None;
        }
        self.statements += key.len();
        let ran = key[..key.len() - 1].iter().map(|&span| self.source.locate(span)).collect();
        self.list.push(Branch { ran, work: work.map(|span| self.source.locate(span)) });
        self.numbers.insert(key, self.list.len() as u32 - 1);
        Some(self.list.len() as u32 - 1)
    }

    fn first_line(&self, span: Span, control: Control) -> Span {
        let length = || self.source.text(span).lines().next().map_or(0, str::len) as u32;
        if matches!(control, Control::Branch | Control::Loop) {
            Span { end: span.start + length(), ..span }
        } else {
            span
        }
    }

    /// A handler is a long `switch`, where dispatchers and helpers are short. So the work starts at the first statement
    /// of the longest branching one that changes the state.
    fn work(&self, routine: Span, events: &[Event]) -> Option<Span> {
        let length = |span: Span| span.end - span.start;
        let is_inside = |inner: Span, outer: Span| inner.to(outer) == outer;
        let mut ran: Vec<(Span, Control, bool)> = Vec::new();
        for event in events {
            match (*event, ran.last_mut()) {
                (Event::Statement(span, control), _) => ran.push((span, control, false)),
                (Event::Write { .. }, Some((_, _, writes))) => *writes = true,
                _ => {}
            }
        }
        let is_candidate =
            |span, control| control == Control::Branch && (is_inside(span, routine) || length(span) > length(routine));
        let branches = statements(events).filter(|&(span, control)| is_candidate(span, control));
        let mut region = branches.map(|(span, _)| span).max_by_key(|&span| length(span))?;
        let mut work = None;
        loop {
            // The simple statements of the region, each with whether it or what it calls writes.
            let mut own: Vec<(Span, Control, bool)> = Vec::new();
            let last = ran.iter().rposition(|it| is_inside(it.0, region)).unwrap_or(0);
            for (position, &(span, control, writes)) in ran.iter().enumerate() {
                if is_inside(span, region) && matches!(control, Control::Plain | Control::Call(_)) {
                    own.push((span, control, writes));
                } else if let Some((_, control, earlier)) = own.last_mut() {
                    *earlier |= writes && (position < last || *control != Control::Plain);
                }
            }
            let Some(&(span, control, _)) = own.iter().find(|it| it.2).or(own.last()) else { return work };
            work = Some(span);
            match control {
                Control::Call(callee) if self.calls[callee.index()] == 1 => {
                    let inner = self.model.procedures[callee.index()].span;
                    // Procedures call only earlier ones, or themselves.
                    if inner.start >= region.start || is_inside(span, inner) {
                        return work;
                    }
                    region = inner;
                }
                _ => return work,
            }
        }
    }
}

fn statements(events: &[Event]) -> impl Iterator<Item = (Span, Control)> {
    events.iter().filter_map(|event| match *event {
        Event::Statement(span, control) => Some((span, control)),
        _ => None,
    })
}
