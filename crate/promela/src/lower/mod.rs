//! Writes the model: a variable for each process's position, and a rule for each way to leave one.

mod action;
mod channel;
mod claim;
mod event_trace;
mod exclusive;
mod expression;
mod formula;
mod lockstep;
mod print;
mod process;
mod rule;
mod scheduler;
mod sequence;
mod storage;
mod unrolling;

use rustc_hash::FxHashMap;
use unweave_model::source::{Diagnostic, Lines, Request};
use unweave_model::visit::{self, Node};
use unweave_model::{
    Arm, Binding, BoundId, Counter, Domain, Expr, ExprKind, Frame, Model, ProcedureId, Query, QueryId,
};
use unweave_model::{Call, FaultKind, Procedure, Span, Stmt, StmtKind, TypeId, Types, fold, limits};

use crate::Outcome;
use crate::analysis::{Liveness, MergePlan, ProcessId, Ranges, System};
use crate::program::Program;
use crate::routines::routines;

/// The rounds that a loop inside one atomic sequence may take.
const LOOP_LIMIT: u32 = 1 << 20;

struct Lowerer<'w> {
    system: &'w System<'w>,
    ranges: &'w Ranges<'w>,
    /// For each process.
    plans: &'w [MergePlan],
    /// For each proctype.
    liveness: &'w [Liveness<'w>],
    lines: Lines,
    model: Model,
    storage: storage::Storage,
    /// The frame of the code that is being written, and the statement that it stands for.
    frame: Frame,
    span: Span,
    /// The function that tells whether every process is blocked. Without it, `timeout` is false.
    timeout: Option<ProcedureId>,
    /// The procedure that starts a process of a pool, by the pool's first process and the priority.
    pool_starters: FxHashMap<(ProcessId, i64), ProcedureId>,
    scheduler: scheduler::Scheduler,
    event_trace: Option<event_trace::Monitor<'w>>,
    known: Option<unrolling::KnownValues>,
    /// Whether the expression that is being written is only printed.
    reads_copies: bool,
    /// For the start state and then for each rule.
    moves: Vec<rule::PositionChanges>,
    /// The first error. After it, the code that is written means nothing.
    error: Option<Diagnostic>,
    size: usize,
}

/// The model, and the queries of the program's watches.
pub fn lower(request: &Request, program: &Program) -> Outcome<(Model, Vec<Result<QueryId, String>>)> {
    let system = System::new(program)?;
    let ranges = Ranges::new(&system);
    let claims = claim::Claims::new(program)?;
    let plans = MergePlan::all(&system, &ranges, claims.ignore_stuttering() && !request.separates_steps);
    let liveness: Vec<_> = (0..program.proctypes.len()).map(|proctype| Liveness::new(&system, proctype)).collect();
    let mut lowerer = Lowerer {
        system: &system,
        ranges: &ranges,
        plans: &plans,
        liveness: &liveness,
        lines: request.lines(),
        model: Model { loop_limit: LOOP_LIMIT, routines: routines(program).into(), ..Model::default() },
        storage: storage::Storage::default(),
        frame: Frame::default(),
        span: Span::default(),
        timeout: None,
        pool_starters: FxHashMap::default(),
        scheduler: scheduler::Scheduler::default(),
        event_trace: None,
        known: None,
        reads_copies: false,
        moves: vec![rule::PositionChanges::default()],
        error: None,
        size: 0,
    };
    lowerer.allocate()?;
    lowerer.start();
    lowerer.define_timeout();
    // Removals come first, so that a depth-first search lets no ended processes pile up.
    (0..system.processes.len()).for_each(|process| lowerer.removal(process));
    (0..system.processes.len()).for_each(|process| lowerer.rules(process));
    lowerer.drop_unreachable_rules();
    lowerer.add_stuttering_rule();
    lowerer.properties(&claims);
    if let Some(error) = lowerer.error {
        return Err(error.into());
    }
    let watches = program.watches.iter().map(|watch| {
        let value = lowerer.value(None, watch.as_ref()?);
        let query = lowerer.query(value);
        lowerer.error.take().map_or(Ok(query), |error| Err(error.message))
    });
    let watches = watches.collect();
    Ok((lowerer.model, watches))
}

impl Lowerer<'_> {
    fn report(&mut self, error: Diagnostic) {
        self.error.get_or_insert(error);
    }

    /// Accounts for some code, and tells whether to go on.
    fn grow(&mut self, terms: usize) -> bool {
        self.size += terms;
        if self.size > limits::EXPANSION && self.error.is_none() {
            let message = format!("the model's processes expand beyond the limit of {} terms", limits::EXPANSION);
            self.report(Diagnostic::error(message, self.span));
        }
        self.error.is_none()
    }

    fn check_depth(&mut self, depth: u32, span: Span) {
        if depth > limits::NESTING {
            self.report(Diagnostic::too_deep(span));
        }
    }

    /// Adds a query with the current frame.
    fn query(&mut self, value: Expr) -> QueryId {
        self.check_depth(Node::Expr(&value).depth(), value.span);
        self.model.add_query(Query { frame: std::mem::take(&mut self.frame), value })
    }

    fn statement(&mut self, kind: StmtKind) -> Stmt {
        self.grow(2);
        Stmt { kind, span: self.span }
    }

    fn error(&mut self, message: impl Into<String>) -> Stmt {
        self.statement(StmtKind::Error(FaultKind::Error(message.into())))
    }

    /// An expression that fails where it is evaluated.
    fn failing(&mut self, message: &str, ty: TypeId) -> Expr {
        let zero = fold::constant(0, ty, self.span);
        Expr { kind: ExprKind::Block(vec![self.error(message)], zero.clone().into()), ..zero }
    }

    /// Adds a procedure, which has a frame of its own. The references that `body` puts into it are its parameters.
    fn define_procedure(
        &mut self,
        name: String,
        result: Option<TypeId>,
        body: impl FnOnce(&mut Self) -> Vec<Stmt>,
    ) -> ProcedureId {
        let span = self.span;
        let outer_frame = std::mem::take(&mut self.frame);
        let outer_known = self.known.take();
        let body = body(self);
        self.span = span;
        self.check_depth(visit::depth(&body), span);
        let frame = std::mem::replace(&mut self.frame, outer_frame);
        self.known = outer_known;
        self.model.procedures.push(Procedure {
            name,
            parameters: frame.references.len() as u32,
            result,
            frame,
            body,
            span,
        });
        ProcedureId::new(self.model.procedures.len() - 1)
    }

    fn define_condition(&mut self, name: String, condition: impl FnOnce(&mut Self) -> Expr) -> ProcedureId {
        self.define_procedure(name, Some(Types::BOOLEAN), |this| {
            let condition = condition(this);
            vec![this.statement(StmtKind::Return(Some(condition)))]
        })
    }

    fn call(&self, procedure: ProcedureId) -> Expr {
        Expr::boolean(ExprKind::Call(Call { procedure, arguments: Vec::new() }), self.span)
    }

    fn number(&self, value: i64) -> Expr {
        fold::constant(value, Types::INTEGER, self.span)
    }

    fn all(&self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        fold::junction(true, operands, self.span)
    }

    fn any(&self, operands: impl IntoIterator<Item = Expr>) -> Expr {
        fold::junction(false, operands, self.span)
    }

    fn bound(&mut self, name: &str) -> (BoundId, Expr) {
        let variable = BoundId::new(self.frame.bound.len());
        self.frame.bound.push(Binding { name: name.into(), ty: Types::INTEGER });
        (variable, Expr { kind: ExprKind::Bound(variable), ty: Types::INTEGER, span: self.span })
    }

    /// Evaluates a value now, for use after it may have changed.
    fn evaluate_now(&mut self, value: Expr, out: &mut Vec<Stmt>) -> Expr {
        if value.as_constant().is_some() {
            return value;
        }
        let (variable, read) = self.bound("value");
        let ty = value.ty;
        self.frame.bound[variable.index()].ty = ty;
        out.push(self.statement(StmtKind::Let(variable, value)));
        Expr { ty, ..read }
    }

    /// A counter from `from` to `to`, upwards unless `step` is negative, and the expression that reads it.
    fn counter(&mut self, from: i64, to: i64, step: i64) -> (Counter, Expr) {
        let (variable, read) = self.bound("index");
        (Counter { variable, domain: Domain::Steps([from, to, step].map(|value| self.number(value)).into()) }, read)
    }

    /// Runs the first arm whose condition holds, or else `otherwise`.
    fn branch(&mut self, candidates: Vec<Arm>, mut otherwise: Vec<Stmt>) -> Vec<Stmt> {
        let mut arms = Vec::new();
        for arm in candidates.into_iter().filter(|arm| arm.condition.as_constant() != Some(0)) {
            if arm.condition.as_constant().is_some() {
                otherwise = arm.body;
                break;
            }
            arms.push(arm);
        }
        if arms.is_empty() { otherwise } else { vec![self.statement(StmtKind::If { arms, otherwise })] }
    }

    fn when(&mut self, condition: Expr, body: Vec<Stmt>) -> Vec<Stmt> {
        self.branch(vec![Arm { condition, body }], Vec::new())
    }
}
