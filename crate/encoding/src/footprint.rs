//! Read and write sets by syntax: an index counts as known only if constants and rule parameters decide it.

use rustc_hash::FxHashSet;
use unweave_model::visit::Node;
use unweave_model::{
    Call, Expr, ExprKind, Frame, Model, Operand, Place, ProcedureId, Root, Rule, Step, Stmt, StmtKind, Type,
};

use crate::cells::Cells;
use crate::circuit::CellSet;

/// The calls of one rule that are told apart by their constant arguments.
const DISTINCT_CALLS: usize = 2000;

/// The cells that some code may touch.
#[derive(Clone, Debug)]
pub struct Footprint {
    pub reads: CellSet,
    pub writes: CellSet,
    /// The reads that decide whether a rule fires.
    pub guard_reads: CellSet,
    /// How often it mentions the state.
    pub references: u32,
}

impl Footprint {
    /// The footprint of a rule instance.
    pub fn of_rule(model: &Model, cells: &Cells, rule: &Rule, arguments: &[i64]) -> Self {
        let mut walker = Walker::new(model, cells);
        let mut scope = Scope::new(&rule.frame, arguments);
        rule.guard.iter().for_each(|conjunct| walker.visit(&mut scope, Node::Expr(conjunct)));
        walker.found.guard_reads = walker.found.reads.clone();
        walker.run(&mut scope, &rule.body);
        if walker.assumes {
            walker.found.guard_reads = walker.found.reads.clone();
        }
        walker.found
    }

    /// The footprint of an expression in a frame whose first bound variables are `arguments`.
    pub fn of_expr(model: &Model, cells: &Cells, frame: &Frame, arguments: &[i64], expr: &Expr) -> Self {
        let mut walker = Walker::new(model, cells);
        walker.visit(&mut Scope::new(frame, arguments), Node::Expr(expr));
        walker.found
    }

    /// The cells that one of the two writes and the other touches.
    pub fn shared_with(&self, other: &Self) -> CellSet {
        &(&self.writes & &(&other.reads | &other.writes)) | &(&other.writes & &self.reads)
    }
}

/// What a place or a parameter may stand for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Target {
    /// Its possible offsets in the state. Locals have none.
    offsets: Vec<u32>,
    /// Whether it lies in a multiset, all of which is then counted as touched: its slots are sorted anew.
    in_multiset: bool,
    value: Option<i64>,
}

struct Scope<'a> {
    frame: &'a Frame,
    procedure: Option<ProcedureId>,
    bound: Vec<Option<i64>>,
    references: Vec<Target>,
}

impl<'a> Scope<'a> {
    fn new(frame: &'a Frame, arguments: &[i64]) -> Self {
        let bound = (0..frame.bound.len()).map(|index| arguments.get(index).copied()).collect();
        Self { frame, procedure: None, bound, references: vec![Target::default(); frame.references.len()] }
    }

    fn constant(&self, model: &Model, expr: &Expr) -> Option<i64> {
        match &expr.kind {
            ExprKind::Constant(value) => Some(*value),
            ExprKind::Bound(variable) => self.bound[variable.index()],
            ExprKind::Load(Place { root: Root::Reference(reference), .. }) => self.references[reference.index()].value,
            ExprKind::Unary(operator, operand) => operator.apply(self.constant(model, operand)?).ok(),
            ExprKind::Binary(operator, left, right) => {
                operator.apply(self.constant(model, left)?, self.constant(model, right)?).ok()
            }
            ExprKind::Convert(operand) => {
                let value = self.constant(model, operand)?;
                let shared = model.types.overlap(operand.ty, expr.ty);
                shared
                    .iter()
                    .find(|shared| (shared.low..=shared.high).contains(&value))
                    .map(|shared| value + shared.shift)
            }
            _ => None,
        }
    }
}

struct Walker<'a> {
    model: &'a Model,
    cells: &'a Cells,
    found: Footprint,
    assumes: bool,
    calls: FxHashSet<(ProcedureId, Vec<Target>)>,
    /// Calls wait here, since a chain of procedures may be longer than the stack allows.
    pending: Vec<(ProcedureId, Vec<Target>)>,
    draining: bool,
}

impl<'a> Walker<'a> {
    fn new(model: &'a Model, cells: &'a Cells) -> Self {
        let found = Footprint { reads: cells.none(), writes: cells.none(), guard_reads: cells.none(), references: 0 };
        Self { model, cells, found, assumes: false, calls: FxHashSet::default(), pending: Vec::new(), draining: false }
    }

    fn run(&mut self, scope: &mut Scope, body: &[Stmt]) {
        body.iter().for_each(|stmt| self.visit(scope, Node::Stmt(stmt)));
    }

    fn visit(&mut self, scope: &mut Scope, node: Node) {
        match node {
            Node::Place(place) => self.touch(scope, place, false),
            Node::Expr(Expr { kind: ExprKind::Call(call), .. }) => self.call(scope, call),
            Node::Expr(_) => node.children(&mut |child| self.visit(scope, child)),
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(target, value) => {
                    self.visit(scope, Node::Expr(value));
                    self.touch(scope, target, true);
                }
                StmtKind::Copy { target, source } => {
                    self.touch(scope, source, false);
                    self.touch(scope, target, true);
                }
                StmtKind::Undefine(place) | StmtKind::Clear(place) => self.touch(scope, place, true),
                StmtKind::Alias(reference, place) => scope.references[reference.index()] = self.resolve(scope, place),
                StmtKind::Call(call) => self.call(scope, call),
                other => {
                    node.children(&mut |child| self.visit(scope, child));
                    match other {
                        StmtKind::Let(variable, value) => {
                            scope.bound[variable.index()] = scope.constant(self.model, value)
                        }
                        StmtKind::Insert { multiset, .. } | StmtKind::Remove { multiset, .. } => {
                            self.touch(scope, multiset, true)
                        }
                        StmtKind::Assume(_) => self.assumes = true,
                        _ => {}
                    }
                }
            },
        }
    }

    fn resolve(&mut self, scope: &mut Scope, place: &Place) -> Target {
        let types = &self.model.types;
        let mut ty = self.model.root_type(scope.frame, place.root);
        let mut target = match place.root {
            Root::State(variable) => Target { offsets: vec![self.model.state[variable].offset], ..Target::default() },
            Root::Local(_) => Target::default(),
            Root::Reference(reference) => scope.references[reference.index()].clone(),
        };
        for step in &place.path {
            let (displacements, part) = match step {
                Step::Field(field) => (vec![types.field(ty, *field).0], types.field(ty, *field).1),
                Step::Index(index) => {
                    self.visit(scope, Node::Expr(index));
                    let elements = types.elements(ty);
                    let position =
                        scope.constant(self.model, index).and_then(|index| index.checked_sub(elements.first));
                    let positions = match position.and_then(|position| u32::try_from(position).ok()) {
                        Some(position) if position < elements.count => position..position + 1,
                        _ if target.offsets.is_empty() => 0..0,
                        _ => 0..elements.count,
                    };
                    target.in_multiset |= matches!(types[ty], Type::Multiset { .. });
                    (positions.map(|position| position * elements.stride).collect(), elements.ty)
                }
            };
            target.offsets = target.offsets.iter().flat_map(|at| displacements.iter().map(move |by| at + by)).collect();
            ty = part;
        }
        target
    }

    fn touch(&mut self, scope: &mut Scope, place: &Place, writes: bool) {
        let target = self.resolve(scope, place);
        self.found.references += u32::from(!target.offsets.is_empty());
        for offset in target.offsets {
            let mut spans = self.cells.multisets().iter().map(|&(at, ty)| (at, self.model.types.bits(ty)));
            let outermost = target.in_multiset.then(|| spans.find(|&(at, bits)| (at..at + bits).contains(&offset)));
            let (at, bits) = outermost.flatten().unwrap_or((offset, self.model.types.bits(place.ty)));
            let cells = self.cells.spanning(at, bits);
            if writes {
                self.found.writes.insert_range(cells.clone());
            }
            if !writes || target.in_multiset {
                self.found.reads.insert_range(cells);
            }
        }
    }

    fn call(&mut self, scope: &mut Scope, call: &Call) {
        let keeps_constants = scope.procedure != Some(call.procedure) && self.calls.len() < DISTINCT_CALLS;
        let argument = |argument: &Operand| {
            let mut target = match argument {
                Operand::Place(place) => self.resolve(scope, place),
                Operand::Value(value) => {
                    self.visit(scope, Node::Expr(value));
                    Target { value: scope.constant(self.model, value), ..Target::default() }
                }
            };
            target.value = target.value.filter(|_| keeps_constants);
            target
        };
        let arguments: Vec<_> = call.arguments.iter().map(argument).collect();
        if self.calls.len() >= 2 * DISTINCT_CALLS {
            self.found.reads.insert_range(..);
            self.found.writes.insert_range(..);
            self.assumes = true;
        } else if self.calls.insert((call.procedure, arguments.clone())) {
            self.pending.push((call.procedure, arguments));
        }
        if !std::mem::replace(&mut self.draining, true) {
            while let Some((id, arguments)) = self.pending.pop() {
                let procedure = &self.model.procedures[id.index()];
                let mut callee = Scope { procedure: Some(id), ..Scope::new(&procedure.frame, &[]) };
                callee.references.splice(..arguments.len(), arguments);
                self.run(&mut callee, &procedure.body);
            }
            self.draining = false;
        }
    }
}
