//! Lowers expressions. As in SPIN, arithmetic has 32 bits and wraps.

use unweave_model::source::Diagnostic;
use unweave_model::visit::Node;
use unweave_model::{BinaryOp, Expr, ExprKind, Stmt, StmtKind, Types, UnaryOp, fold};

use super::Lowerer;
use crate::analysis::{ProcessId, Values};
use crate::program::{self, ExprKind as Syntax, IntegerType, LeafId};

impl Lowerer<'_> {
    /// An expression as a process evaluates it, or as a claim does.
    pub(super) fn value(&mut self, process: Option<ProcessId>, expr: &program::Expr) -> Expr {
        let outer = std::mem::replace(&mut self.span, expr.span);
        let value = if self.grow(2) { self.compute(process, &expr.kind) } else { self.number(0) };
        self.span = outer;
        Expr { span: expr.span, ..value }
    }

    pub(super) fn condition(&mut self, process: Option<ProcessId>, expr: &program::Expr) -> Expr {
        let value = self.value(process, expr);
        if value.ty == Types::BOOLEAN {
            value
        } else {
            fold::binary(BinaryOp::NotEqual, value, fold::constant(0, Types::INTEGER, expr.span))
        }
    }

    fn compute(&mut self, process: Option<ProcessId>, kind: &Syntax) -> Expr {
        let span = self.span;
        match kind {
            Syntax::Constant(value) => self.number(*value),
            Syntax::Read(reference) => {
                let indices = self.values(process, &reference.indices);
                self.read(process, reference.leaf, indices)
            }
            Syntax::Pid => process.map_or(self.number(0), |process| self.pid(process)),
            Syntax::ProcessCount => match self.storage.count.clone().filter(|_| self.system.counts_processes) {
                Some(count) if self.system.program.runs_claim() => {
                    fold::binary(BinaryOp::Add, count.into(), self.number(1))
                }
                Some(count) => count.into(),
                None => self.unavailable("`_nr_pr`"),
            },
            Syntax::Timeout => self.timeout.map_or(fold::truth(false, span), |procedure| self.call(procedure)),
            Syntax::LastPid => self.storage.last.clone().map_or_else(|| self.unavailable("`_last`"), Expr::from),
            Syntax::OfProcess(attribute, pid) => self.of_process(process, *attribute, pid),
            Syntax::NoProgress => fold::not(self.is_marked("progress")),
            Syntax::Unary(UnaryOp::Not, operand) => fold::not(self.condition(process, operand)),
            Syntax::Unary(operator, operand) => {
                let result = fold::unary(*operator, self.value(process, operand), span);
                self.wrap(result, IntegerType::INT)
            }
            Syntax::Binary(operator, left, right) => {
                let left = self.value(process, left);
                let mut right = self.value(process, right);
                if let BinaryOp::ShiftLeft | BinaryOp::ShiftRight = operator {
                    right = self.wrap(right, IntegerType { bits: 5, ..IntegerType::BYTE });
                }
                self.wrap(fold::binary(*operator, left, right), IntegerType::INT)
            }
            Syntax::Junction(all, operands) => {
                fold::junction(*all, operands.iter().map(|each| self.condition(process, each)), span)
            }
            Syntax::Conditional([condition, chosen, otherwise]) => {
                let arm = (self.condition(process, condition), self.value(process, chosen));
                let otherwise = self.value(process, otherwise);
                self.select(vec![arm], otherwise)
            }
            Syntax::Length(channel) => self.of_channel(process, channel, &mut |this, channel| this.length(channel)),
            Syntax::Full(channel) => self.of_channel(process, channel, &mut |this, channel| this.is_full(channel)),
            Syntax::Poll(poll) => self.of_channel(process, &poll.channel, &mut |this, channel| {
                let tests = this.can_receive(process, channel, poll);
                this.all(tests)
            }),
            Syntax::Remote(proctype, pid, part) => self.remote(process, *proctype, pid.as_ref(), part),
            Syntax::Temporal(..) => {
                self.report(Diagnostic::error(
                    "a temporal formula can only be combined by `!`, `&&`, `||`, `->` and `<->`",
                    span,
                ));
                self.number(0)
            }
        }
    }

    pub(super) fn values(&mut self, process: Option<ProcessId>, exprs: &[program::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.value(process, expr)).collect()
    }

    /// Only a watch can ask for something that the state leaves out.
    pub(super) fn unavailable(&mut self, what: &str) -> Expr {
        self.report(Diagnostic::error(format!("the model never looks at {what}, so states do not hold it"), self.span));
        self.number(0)
    }

    pub(super) fn read(&mut self, process: Option<ProcessId>, leaf: LeafId, indices: Vec<Expr>) -> Expr {
        let definition = &self.system.program.leaves[leaf];
        if let Some(first) = self.system.fixed_channel(process, leaf) {
            let offset = definition.dimensions.iter().zip(indices).fold(self.number(0), |offset, (&length, index)| {
                let before = fold::binary(BinaryOp::Multiply, offset, self.number(length.into()));
                fold::binary(BinaryOp::Add, before, self.checked_index(index, length.into()))
            });
            return fold::binary(BinaryOp::Add, offset, self.number(first));
        }
        if let Some(value) = self.known_value(process, leaf) {
            return self.number(value);
        } else if let Some(copy) = self.storage.printed_copies.get(&(process, leaf)).filter(|_| self.reads_copies) {
            return copy.clone().into();
        }
        match (self.place(process, leaf, indices), self.ranges.of_leaf(process, leaf).single()) {
            (Some(place), Some(value)) if place.path.is_empty() => fold::constant(value, place.ty, self.span),
            (Some(place), _) => place.into(),
            (None, Some(value)) => self.number(value),
            (None, None) => self.unavailable(&format!("`{}`", definition.path)),
        }
    }

    /// An index into an array that has no storage.
    fn checked_index(&mut self, index: Expr, length: i64) -> Expr {
        let (low, high) = self.bounds(&index);
        if 0 <= low && high < length {
            return index;
        }
        let mut checks = Vec::new();
        let index = self.evaluate_now(index, &mut checks);
        let tests = [(BinaryOp::GreaterOrEqual, 0), (BinaryOp::Less, length)];
        let valid = self.all(tests.map(|(operator, bound)| fold::binary(operator, index.clone(), self.number(bound))));
        checks.push(self.statement(StmtKind::Assert(valid, Some(format!("the index lies in 0..{}", length - 1)))));
        Expr { ty: index.ty, span: index.span, kind: ExprKind::Block(checks, index.into()) }
    }

    /// The value of the first arm whose condition holds.
    pub(super) fn select(&mut self, mut arms: Vec<(Expr, Expr)>, otherwise: Expr) -> Expr {
        let is_boolean =
            arms.iter().map(|(_, value)| value).chain([&otherwise]).all(|value| value.ty == Types::BOOLEAN);
        let ty = if is_boolean { Types::BOOLEAN } else { Types::INTEGER };
        // Long lists are halved, to keep them shallow.
        if arms.len() > 16 {
            let later = arms.split_off(arms.len() / 2);
            arms.iter().for_each(|(condition, _)| Node::Expr(condition).walk(&mut |_| self.size += 1));
            let condition = self.any(arms.iter().map(|(condition, _)| condition.clone()));
            let first = self.select(arms, fold::constant(0, ty, self.span));
            let second = self.select(later, otherwise);
            return fold::conditional(condition, first, second, ty, self.span);
        }
        arms.into_iter().rfold(otherwise, |rest, (condition, value)| match condition.as_constant() {
            Some(0) => rest,
            Some(_) => value,
            None => fold::conditional(condition, value, rest, ty, self.span),
        })
    }

    /// The least and the greatest value of an expression in any state, reachable or not.
    fn bounds(&self, expr: &Expr) -> (i64, i64) {
        let range = |expr| {
            let (low, high) = self.bounds(expr);
            Values::Range(low, high)
        };
        let values = match &expr.kind {
            ExprKind::Constant(value) => Values::one(*value),
            _ if expr.ty != Types::INTEGER => {
                Values::Range(self.model.types.scalar(expr.ty).low, self.model.types.scalar(expr.ty).high)
            }
            ExprKind::Unary(operator, operand) => Values::unary(*operator, &range(operand)),
            ExprKind::Binary(operator, left, right) => Values::binary(*operator, &range(left), &range(right)),
            ExprKind::Conditional(operands) => range(&operands[1]).join(&range(&operands[2])),
            _ => IntegerType::INT.into(),
        };
        values.bounds().unwrap_or_default()
    }

    /// A value as a variable of this type would hold it.
    pub(super) fn wrap(&mut self, value: Expr, ty: IntegerType) -> Expr {
        let (low, high) = self.bounds(&value);
        let span = value.span;
        if ty.range().0 <= low && high <= ty.range().1 {
            return value;
        }
        let inner = match value.kind {
            ExprKind::Constant(value) => return fold::constant(ty.wrap(value), Types::INTEGER, span),
            ExprKind::Wrap(inner) if self.model.types.bits(value.ty) >= ty.bits => inner,
            _ => value.into(),
        };
        Expr {
            kind: ExprKind::Wrap(inner),
            ty: self.scalar_type(IntegerType { shown_as: program::ShownAs::Number, ..ty }),
            span,
        }
    }

    /// Evaluates a value that is not needed, if that can fault.
    pub(super) fn evaluate(&mut self, value: Expr) -> Vec<Stmt> {
        let mut may_fault = false;
        let mut out = Vec::new();
        Node::Expr(&value).walk(&mut |node| {
            may_fault |= match node {
                Node::Expr(expr) => matches!(expr.kind, ExprKind::Binary(BinaryOp::Divide | BinaryOp::Remainder, ..)),
                Node::Place(place) => !place.path.is_empty(),
                Node::Stmt(_) => true,
            };
        });
        if may_fault {
            self.evaluate_now(value, &mut out);
        }
        out
    }
}
