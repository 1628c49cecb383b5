//! What a piece of code did on the interpreter, in order: the statements that ran, and the bits of the state touched.

use std::ops::Range;

use super::Interpreter;
use super::machine::Machine;
use crate::{Expr, Frame, ProcedureId, Rule, Span, Stmt, StmtKind};

/// A journal ends after this many events.
const MOST_EVENTS: usize = 1 << 17;
/// Beyond this many, a copy into a local counts as a read at once.
const MOST_COPIES: usize = 64;

/// One thing that code did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Statement(Span, Control),
    /// Of bits of the state. A read that decided nothing has a width of 0. To copy a value into a local is not yet to
    /// read it: a later read of the local counts, with `of_copy` set.
    Read {
        at: u32,
        width: u32,
        of_copy: bool,
    },
    Write {
        at: u32,
        width: u32,
    },
}

/// What a statement does with the flow of control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Plain,
    Call(ProcedureId),
    Branch,
    /// No statement, but the condition of the arm that a branch took.
    Arm,
    Loop,
}

/// The events of one firing or evaluation.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    pub events: Vec<Event>,
    /// How many of the events are the guard's.
    pub guard_events: usize,
    state_bits: usize,
    /// The parts of locals that still hold what was copied from the state.
    copies: Vec<Copied>,
}

#[derive(Clone, Debug)]
struct Copied {
    local: Range<usize>,
    from: usize,
}

impl Journal {
    /// False if later events were dropped.
    pub fn is_whole(&self) -> bool {
        self.events.len() < MOST_EVENTS
    }

    fn push(&mut self, event: Event) {
        if self.is_whole() {
            self.events.push(event);
        }
    }

    /// Bits that are copied back to where they came from, which would be `to`, are not read.
    #[inline(never)]
    fn read(&mut self, at: usize, width: u32, to: Option<usize>) {
        if at < self.state_bits {
            return self.push(Event::Read { at: at as u32, width, of_copy: false });
        }
        for index in 0..self.copies.len() {
            let Copied { local, from } = self.copies[index].clone();
            let both = at.max(local.start)..local.end.min(at + width as usize);
            let origin = from + both.start - local.start;
            if !both.is_empty() && to.is_none_or(|to| to + both.start - at != origin) {
                self.push(Event::Read { at: origin as u32, width: both.len() as u32, of_copy: true });
            }
        }
    }

    #[inline(never)]
    fn write(&mut self, at: usize, width: u32) {
        if at < self.state_bits {
            return self.push(Event::Write { at: at as u32, width });
        }
        let end = at + width as usize;
        for index in 0..self.copies.len() {
            let Copied { local, from } = self.copies[index].clone();
            if local.start < end && at < local.end {
                self.copies[index].local.end = at;
                self.copies.extend(
                    (end < local.end).then(|| Copied { local: end..local.end, from: from + end - local.start }),
                );
            }
        }
        self.copies.retain(|copy| !copy.local.is_empty());
    }
}

impl Interpreter {
    /// Tries a rule or a start rule, as far as it gets.
    pub fn record_rule(&mut self, rule: &Rule, arguments: &[i64], state: &[u64]) -> Journal {
        self.open_journal();
        let is_enabled = self.false_conjunct(rule, arguments, state) == Ok(None);
        let guard_events = self.machine.events();
        if is_enabled {
            _ = self.run_body(rule, arguments, state, &mut state.to_vec());
        }
        Journal { guard_events, ..self.machine.journal.take().unwrap_or_default() }
    }

    /// Like [`Self::evaluate`]. Where there is a fault, there is no value.
    pub fn record(&mut self, frame: &Frame, arguments: &[i64], expr: &Expr, state: &[u64]) -> (Option<i64>, Journal) {
        self.open_journal();
        let scope = self.machine.begin(&self.model, frame, arguments, state);
        let value = self.machine.value(scope, expr);
        (value.ok().flatten(), self.machine.journal.take().unwrap_or_default())
    }

    fn open_journal(&mut self) {
        self.machine.journal = Some(Journal { state_bits: self.model.state.bits() as usize, ..Journal::default() });
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn note_run(&mut self, stmt: &Stmt) {
        self.statements_run.insert(stmt.span);
        let Some(journal) = &mut self.journal else { return };
        let control = match &stmt.kind {
            StmtKind::Call(call) => Control::Call(call.procedure),
            StmtKind::If { .. } => Control::Branch,
            StmtKind::For(..) | StmtKind::While(..) => Control::Loop,
            _ => Control::Plain,
        };
        journal.push(Event::Statement(stmt.span, control));
    }

    #[inline(never)]
    pub(super) fn note_arm(&mut self, condition: &Expr) {
        if let Some(journal) = &mut self.journal {
            journal.push(Event::Statement(condition.span, Control::Arm));
        }
    }

    #[inline]
    pub(super) fn note_read(&mut self, at: usize, width: u32) {
        if let Some(journal) = &mut self.journal {
            journal.read(at, width, None);
        }
    }

    #[inline]
    pub(super) fn note_write(&mut self, at: usize, width: u32) {
        if let Some(journal) = &mut self.journal {
            journal.write(at, width);
        }
    }

    pub(super) fn note_copy(&mut self, to: usize, from: usize, width: u32) {
        let Some(journal) = &mut self.journal else { return };
        let is_kept = from < journal.state_bits && to >= journal.state_bits && journal.copies.len() < MOST_COPIES;
        if !is_kept {
            journal.read(from, width, Some(to));
        }
        journal.write(to, width);
        journal.copies.extend(is_kept.then(|| Copied { local: to..to + width as usize, from }));
    }

    /// The number of events so far.
    #[inline]
    pub(super) fn events(&self) -> usize {
        self.journal.as_ref().map_or(0, |journal| journal.events.len())
    }

    /// Says that the reads among these events decided nothing, unless the code had other effects.
    #[inline(never)]
    pub(super) fn discount_reads(&mut self, from: usize, to: usize) {
        let Some(journal) = &mut self.journal else { return };
        let events = &mut journal.events[from..to];
        if !events.iter().any(|event| matches!(event, Event::Write { .. })) {
            for event in events {
                if let Event::Read { width, .. } = event {
                    *width = 0;
                }
            }
        }
    }
}
