//! The interpreter's memory: the state, then a stack of frames, all addressed in bits.

use rustc_hash::FxHashSet;

use super::Journal;
use crate::{Call, Expr, Fault, FaultKind, Frame, Model, Operand, Place, Root, Span, Step, TypeId, bits, limits};

/// Why code did not run to its end.
pub(super) enum Exit {
    Return(Option<i64>),
    Abandon,
    Fault(Box<Fault>),
}

pub(super) type Run<T> = Result<T, Exit>;

#[cold]
pub(super) fn fault<T>(kind: FaultKind, span: Span) -> Run<T> {
    Err(Exit::Fault(Box::new(Fault { kind, span })))
}

/// The code that is running.
#[derive(Clone, Copy)]
pub(super) struct Scope<'m> {
    pub model: &'m Model,
    frame: &'m Frame,
}

/// Where a frame's parts start.
#[derive(Clone, Copy, Default)]
struct Bases {
    locals: usize,
    bound: usize,
    references: usize,
    weight: u32,
}

pub(super) struct Machine {
    pub memory: Vec<u64>,
    pub covered: Vec<bool>,
    pub statements_run: FxHashSet<Span>,
    /// Kept only on request.
    pub journal: Option<Journal>,
    pub output: String,
    printed: usize,
    bound: Vec<i64>,
    references: Vec<usize>,
    bases: Bases,
    weights: Vec<u32>,
}

impl Machine {
    pub fn new(model: &Model) -> Self {
        Self {
            memory: Vec::new(),
            covered: vec![false; model.properties.len()],
            statements_run: FxHashSet::default(),
            journal: None,
            output: String::new(),
            printed: 0,
            bound: Vec::new(),
            references: Vec::new(),
            bases: Bases::default(),
            weights: model.procedures.iter().map(|procedure| procedure.weight()).collect(),
        }
    }

    /// Starts afresh, with the outermost frame.
    pub fn begin<'m>(&mut self, model: &'m Model, frame: &'m Frame, arguments: &[i64], state: &[u64]) -> Scope<'m> {
        self.memory.clear();
        self.memory.extend_from_slice(state);
        self.bound.clear();
        self.bound.extend_from_slice(arguments);
        self.references.clear();
        self.enter(frame, Bases::default());
        Scope { model, frame }
    }

    fn enter(&mut self, frame: &Frame, bases: Bases) {
        self.bases = Bases { locals: self.allocate(frame.locals.bits()), ..bases };
        self.bound.resize(bases.bound + frame.bound.len(), 0);
        self.references.resize(bases.references + frame.references.len(), 0);
    }

    pub fn allocate(&mut self, bits: u32) -> usize {
        let words = self.memory.len();
        self.memory.resize(words + bits.div_ceil(64) as usize, 0);
        if self.journal.is_some() && bits > 0 {
            self.note_write(words * 64, bits);
        }
        words * 64
    }

    pub fn bound(&mut self, variable: crate::BoundId) -> &mut i64 {
        &mut self.bound[self.bases.bound + variable.index()]
    }

    pub fn reference(&mut self, reference: crate::ReferenceId) -> &mut usize {
        &mut self.references[self.bases.references + reference.index()]
    }

    pub fn address(&mut self, scope: Scope, place: &Place) -> Run<usize> {
        let mut ty = scope.model.root_type(scope.frame, place.root);
        let mut at = match place.root {
            Root::State(variable) => scope.model.state[variable].offset as usize,
            Root::Local(variable) => self.bases.locals + scope.frame.locals[variable].offset as usize,
            Root::Reference(reference) => *self.reference(reference),
        };
        for step in &place.path {
            let (offset, part) = match step {
                Step::Field(field) => scope.model.types.field(ty, *field),
                Step::Index(index) => self.element(scope, ty, index)?,
            };
            at += offset as usize;
            ty = part;
        }
        Ok(at)
    }

    /// The offset and the type of an element of an array or multiset.
    #[inline(always)]
    pub fn element(&mut self, scope: Scope, ty: TypeId, expr: &Expr) -> Run<(u32, TypeId)> {
        let elements = scope.model.types.elements(ty);
        let index = self.defined(scope, expr)?;
        let low = elements.first;
        let high = elements.first + i64::from(elements.count) - 1;
        if !(low..=high).contains(&index) {
            return fault(FaultKind::IndexOutOfRange { index, low, high }, expr.span);
        }
        Ok(((index - low) as u32 * elements.stride, elements.ty))
    }

    pub fn store(&mut self, scope: Scope, at: usize, ty: TypeId, value: Option<i64>, span: Span) -> Run<()> {
        let scalar = scope.model.types.scalar(ty);
        bits::write(&mut self.memory, at, scalar.bits(), scalar.encode(in_range(scope, ty, value, span)?));
        self.note_write(at, scalar.bits());
        Ok(())
    }

    /// The address of an operand, after a value has been put on the stack as a `ty`.
    #[inline(always)]
    pub fn operand(&mut self, scope: Scope, operand: &Operand, ty: TypeId) -> Run<usize> {
        match operand {
            Operand::Place(place) => self.address(scope, place),
            Operand::Value(expr) => {
                let value = self.value(scope, expr)?;
                let at = self.allocate(64);
                self.store(scope, at, ty, value, expr.span)?;
                Ok(at)
            }
        }
    }

    pub fn call(&mut self, scope: Scope, call: &Call, span: Span) -> Run<Option<i64>> {
        let procedure = &scope.model.procedures[call.procedure.index()];
        let caller = self.bases;
        let words = self.memory.len();
        let weight = caller.weight + self.weights[call.procedure.index()];
        let callee = Bases { locals: 0, bound: self.bound.len(), references: self.references.len(), weight };
        for (argument, parameter) in call.arguments.iter().zip(&procedure.frame.references) {
            let at = self.operand(scope, argument, parameter.ty)?;
            self.references.push(at);
        }
        if weight > limits::CALL_WEIGHT {
            return fault(FaultKind::CallLimit, span);
        }
        self.enter(&procedure.frame, callee);
        let outcome = self.run(Scope { frame: &procedure.frame, ..scope }, &procedure.body);
        self.bases = caller;
        self.memory.truncate(words);
        self.bound.truncate(callee.bound);
        self.references.truncate(callee.references);
        match (outcome, procedure.result) {
            (Err(Exit::Return(value)), Some(ty)) => in_range(scope, ty, value, span),
            (Ok(()), Some(_)) => fault(FaultKind::NoResult, span),
            (Ok(()) | Err(Exit::Return(_)), None) => Ok(None),
            (Err(exit), _) => Err(exit),
        }
    }

    pub fn forget_output(&mut self) {
        self.output.clear();
        self.printed = 0;
    }

    pub fn may_print(&self) -> bool {
        self.printed < limits::OUTPUT_BYTES
    }

    pub fn print(&mut self, text: &str) {
        if self.may_print() {
            self.output += &text[..text.floor_char_boundary(limits::OUTPUT_BYTES - self.printed)];
            self.printed += text.len();
            if !self.may_print() {
                self.output += "\n[further output is dropped]\n";
            }
        }
    }
}

fn in_range(scope: Scope, ty: TypeId, value: Option<i64>, span: Span) -> Run<Option<i64>> {
    let scalar = scope.model.types.scalar(ty);
    match value {
        None if !scalar.undefinable => fault(FaultKind::Undefined, span),
        Some(value) if !scalar.contains(value) => {
            fault(FaultKind::OutOfRange { value, low: scalar.low, high: scalar.high }, span)
        }
        _ => Ok(value),
    }
}
