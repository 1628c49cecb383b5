//! Slices the code of one frame.
//!
//! What is not needed for its value is replaced by its *checks*: statements that fault exactly when it does.

use super::interval::{Interval, Intervals};
use crate::visit::Node;
use crate::{
    Arm, BinaryOp, Binding, BoundId, Domain, Expr, ExprKind, Frame, Model, Operand, Place, Root, Span, Step, Stmt,
    StmtKind, Types, fold,
};

pub(super) struct Slicer<'a> {
    model: &'a Model,
    frame: &'a mut Frame,
    intervals: Intervals<'a>,
    /// For each state variable.
    is_read: &'a mut [bool],
    /// For each bound variable, as far as the code that follows is concerned.
    is_bound_read: Vec<bool>,
}

impl<'a> Slicer<'a> {
    pub fn new(model: &'a Model, frame: &'a mut Frame, is_read: &'a mut [bool]) -> Self {
        let intervals = Intervals::new(&model.types, frame);
        Self { model, intervals, is_read, is_bound_read: vec![false; frame.bound.len()], frame }
    }

    /// Marks all that an expression uses as read.
    pub fn read(&mut self, expr: &Expr) {
        self.mark(Node::Expr(expr));
    }

    fn mark(&mut self, root: Node) {
        root.walk(&mut |node| match node {
            Node::Place(Place { root: Root::State(variable), .. }) => self.is_read[variable.index()] = true,
            Node::Expr(Expr { kind: ExprKind::Bound(variable), .. }) => self.is_bound_read[variable.index()] = true,
            _ => {}
        });
    }

    pub fn body(&mut self, body: &[Stmt]) -> Vec<Stmt> {
        body.iter().for_each(|stmt| self.intervals.learn(Node::Stmt(stmt)));
        self.block(body)
    }

    /// Goes backwards, so that it is known whether a named value is read when its definition comes.
    fn block(&mut self, block: &[Stmt]) -> Vec<Stmt> {
        let slices: Vec<_> = block.iter().rev().map(|stmt| self.statement(stmt)).collect();
        slices.into_iter().rev().flatten().collect()
    }

    fn is_unread(&self, place: &Place) -> bool {
        matches!(place.root, Root::State(variable) if !self.is_read[variable.index()])
    }

    fn statement(&mut self, stmt: &Stmt) -> Vec<Stmt> {
        let span = stmt.span;
        match &stmt.kind {
            StmtKind::PrintText(_) => Vec::new(),
            StmtKind::Print(Operand::Value(value)) if !self.may_be_undefined(value) => self.checks(value),
            StmtKind::Print(Operand::Value(value)) => {
                self.checks(&Expr::boolean(ExprKind::IsUndefined(value.clone().into()), span))
            }
            StmtKind::Print(Operand::Place(place)) => self.place_checks(place),
            StmtKind::Assign(target, value) if self.is_unread(target) && !self.may_be_undefined(value) => {
                let mut checks = self.range_checks(value, Interval::of_type(&self.model.types, target.ty));
                checks.extend(self.place_checks(target));
                checks
            }
            StmtKind::Copy { target, source } if self.is_unread(target) => {
                [source, target].into_iter().flat_map(|place| self.place_checks(place)).collect()
            }
            StmtKind::Undefine(target) | StmtKind::Clear(target) if self.is_unread(target) => self.place_checks(target),
            StmtKind::Let(variable, value) if !self.is_bound_read[variable.index()] => self.checks(value),
            StmtKind::If { arms, otherwise } => {
                let bodies = arms.iter().map(|arm| (&arm.condition, self.block(&arm.body))).collect();
                let otherwise = self.block(otherwise);
                self.branch(bodies, otherwise, span)
            }
            StmtKind::For(counter, body) => {
                let body = self.block(body);
                if let Domain::Steps(steps) = &counter.domain {
                    if body.is_empty() && !self.intervals.of(&steps[2]).contains(0) {
                        return steps.iter().flat_map(|value| self.checks(value)).collect();
                    }
                    steps.iter().for_each(|value| self.read(value));
                }
                vec![Stmt { kind: StmtKind::For(counter.clone(), body), span }]
            }
            StmtKind::While(condition, body) => {
                self.read(condition);
                vec![Stmt { kind: StmtKind::While(condition.clone(), self.block(body)), span }]
            }
            _ => {
                self.mark(Node::Stmt(stmt));
                vec![stmt.clone()]
            }
        }
    }

    /// An `if` with these sliced bodies. A condition after which nothing is left to do decides nothing.
    fn branch(&mut self, mut bodies: Vec<(&Expr, Vec<Stmt>)>, mut otherwise: Vec<Stmt>, span: Span) -> Vec<Stmt> {
        while let Some((condition, _)) = bodies.pop_if(|(_, body)| body.is_empty() && otherwise.is_empty()) {
            otherwise = self.checks(condition);
        }
        if bodies.is_empty() {
            return otherwise;
        }
        bodies.iter().for_each(|(condition, _)| self.read(condition));
        let arms = bodies.into_iter().map(|(condition, body)| Arm { condition: condition.clone(), body }).collect();
        vec![Stmt { kind: StmtKind::If { arms, otherwise }, span }]
    }

    fn may_be_undefined(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Load(place) => self.model.types.scalar(place.ty).undefinable,
            ExprKind::Block(_, result) => self.may_be_undefined(result),
            _ => fold::may_be_undefined(expr),
        }
    }

    /// The checks of a value that must be defined.
    fn checks(&mut self, expr: &Expr) -> Vec<Stmt> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Bound(_) => Vec::new(),
            ExprKind::Load(place) if !self.may_be_undefined(expr) => self.place_checks(place),
            ExprKind::Wrap(operand) => self.checks(operand),
            ExprKind::Unary(operator, operand)
                if self.intervals.of(operand).unary(*operator).is_within(Interval::WORD) =>
            {
                self.checks(operand)
            }
            ExprKind::Binary(operator, left, right)
                if self.intervals.of(left).binary(*operator, self.intervals.of(right)).is_within(Interval::WORD) =>
            {
                let mut checks = self.checks(left);
                if matches!(operator, BinaryOp::Divide | BinaryOp::Remainder) && self.intervals.of(right).contains(0) {
                    let one = fold::constant(1, Types::INTEGER, span);
                    self.evaluate(&fold::binary(*operator, one, (**right).clone()), &mut checks);
                } else {
                    checks.extend(self.checks(right));
                }
                checks
            }
            ExprKind::All(operands) | ExprKind::Any(operands) => {
                // Each arm stands for an operand that ends the evaluation, up to the last that can fault.
                let mut each = operands.iter().enumerate().rev().map(|(at, operand)| (at, self.checks(operand)));
                let Some((last, checks)) = each.find(|(_, checks)| !checks.is_empty()) else { return Vec::new() };
                let is_all = matches!(expr.kind, ExprKind::All(_));
                let ends = |operand: &Expr| if is_all { operand.clone().negated() } else { operand.clone() };
                let conditions: Vec<_> = operands[..last].iter().map(ends).collect();
                self.branch(conditions.iter().map(|condition| (condition, Vec::new())).collect(), checks, span)
            }
            ExprKind::Conditional(operands) => {
                let chosen = self.checks(&operands[1]);
                let otherwise = self.checks(&operands[2]);
                self.branch(vec![(&operands[0], chosen)], otherwise, span)
            }
            ExprKind::Block(body, result) => {
                let last = self.checks(result);
                let mut checks = self.block(body);
                checks.extend(last);
                checks
            }
            _ => {
                let mut checks = Vec::new();
                self.evaluate(expr, &mut checks);
                checks
            }
        }
    }

    fn place_checks(&mut self, place: &Place) -> Vec<Stmt> {
        let types = &self.model.types;
        let mut ty = self.model.root_type(self.frame, place.root);
        let mut checks = Vec::new();
        for step in &place.path {
            ty = match step {
                Step::Field(field) => types.field(ty, *field).1,
                Step::Index(index) => {
                    let elements = types.elements(ty);
                    let last = elements.first + i64::from(elements.count) - 1;
                    checks.extend(self.range_checks(index, Interval::new(elements.first, last)));
                    elements.ty
                }
            };
        }
        checks
    }

    /// The checks of a value that must lie in an interval.
    fn range_checks(&mut self, value: &Expr, allowed: Interval) -> Vec<Stmt> {
        if self.intervals.of(value).is_within(allowed) {
            return self.checks(value);
        }
        let span = value.span;
        let mut checks = Vec::new();
        let named = self.evaluate(value, &mut checks);
        let tests = [(BinaryOp::GreaterOrEqual, allowed.low), (BinaryOp::LessOrEqual, allowed.high)]
            .map(|(test, end)| fold::binary(test, named.clone(), fold::constant(end as i64, Types::INTEGER, span)));
        let message = format!("the value lies in {}..{}", allowed.low, allowed.high);
        checks.push(Stmt { kind: StmtKind::Assert(fold::junction(true, tests, span), Some(message)), span });
        checks
    }

    /// Computes a value in full, and gives the expression that reads it.
    fn evaluate(&mut self, value: &Expr, out: &mut Vec<Stmt>) -> Expr {
        self.read(value);
        let variable = BoundId::new(self.frame.bound.len());
        self.frame.bound.push(Binding { name: "value".into(), ty: value.ty });
        self.is_bound_read.push(true);
        out.push(Stmt { kind: StmtKind::Let(variable, value.clone()), span: value.span });
        Expr { kind: ExprKind::Bound(variable), ty: value.ty, span: value.span }
    }
}
