//! Evaluates expressions.

use unweave_model::{BinaryOp, Call, Counter, Expr, ExprKind, Operand, Quantifier, TypeId, UnaryOp, limits};

use super::super::value::{Node, Predicate, Truth, Value};
use super::memory::Location;
use super::statement::Rounds;
use super::{Execution, Run, Scope};

impl Execution {
    pub(super) fn read_value(&mut self, scope: &mut Scope, expr: &Expr) -> Run<Value> {
        let value = self.value(scope, expr)?;
        self.read(value);
        Ok(value)
    }

    pub(super) fn truth(&mut self, scope: &mut Scope, expr: &Expr) -> Run<Truth> {
        let value = self.read_value(scope, expr)?;
        Ok(self.values.test(value, Predicate::HOLDS))
    }

    /// A value that has only been copied so far.
    pub(super) fn value(&mut self, scope: &mut Scope, expr: &Expr) -> Run<Value> {
        self.nested(|this| this.evaluate(scope, expr))
    }

    fn evaluate(&mut self, scope: &mut Scope, expr: &Expr) -> Run<Value> {
        Ok(match &expr.kind {
            ExprKind::Constant(value) => self.values.constant(Some(*value)),
            ExprKind::Undefined => Value::UNDEFINED,
            ExprKind::Bound(variable) => scope.bound[variable.index()],
            ExprKind::Load(place) => {
                let location = self.locate(scope, place)?;
                self.load(&location, 0, place.ty)
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let holds = self.truth(scope, operand)?;
                self.boolean(!holds)
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.read_value(scope, operand)?;
                self.compute(operand, None, |value| operator.apply(value).ok())
            }
            ExprKind::Binary(operator, left, right) => {
                let left = self.read_value(scope, left)?;
                let right = self.read_value(scope, right)?;
                self.binary(*operator, left, right)
            }
            ExprKind::All(operands) | ExprKind::Any(operands) => {
                let goes_on_if = matches!(expr.kind, ExprKind::All(_));
                let mut goes_on = Truth::Known(true);
                for operand in operands {
                    goes_on = self.and_then(goes_on, goes_on_if, scope, operand)?;
                }
                self.boolean(if goes_on_if { goes_on } else { !goes_on })
            }
            ExprKind::Conditional(operands) => {
                let condition = self.truth(scope, &operands[0])?;
                let then = self.when(condition, Value::UNDEFINED, |this| this.read_value(scope, &operands[1]))?;
                self.when(!condition, then, |this| this.read_value(scope, &operands[2]))?
            }
            ExprKind::Same(left, right) => {
                let left = self.read_value(scope, left)?;
                let right = self.read_value(scope, right)?;
                match (self.values.as_constant(left), self.values.as_constant(right)) {
                    (_, Some(constant)) => self.answer(left, Predicate::Is(constant)),
                    (Some(constant), _) => self.answer(right, Predicate::Is(constant)),
                    _ => self.values.unknown(),
                }
            }
            ExprKind::SameBits(left, right) => {
                let first = self.locate(scope, left)?;
                let second = self.locate(scope, right)?;
                self.read_all(&first, left.ty);
                self.read_all(&second, left.ty);
                self.values.unknown()
            }
            ExprKind::IsUndefined(operand) => {
                let operand = self.read_value(scope, operand)?;
                self.answer(operand, Predicate::Is(None))
            }
            ExprKind::Convert(operand) => self.convert(scope, operand, expr.ty)?,
            ExprKind::IsMember(operand, member) => {
                let value = self.read_value(scope, operand)?;
                let shared = self.model.types.overlap(operand.ty, *member);
                let is_member = |value| shared.iter().any(|shared| (shared.low..=shared.high).contains(&value));
                self.compute(value, None, |value| Some(is_member(value).into()))
            }
            ExprKind::Wrap(operand) => {
                self.read_value(scope, operand)?;
                self.values.unknown()
            }
            ExprKind::Occupied(multiset, slot) => {
                self.locate(scope, multiset)?;
                self.read_value(scope, slot)?;
                self.values.unknown()
            }
            ExprKind::Quantified(quantifier, counter, condition) => {
                self.quantify(scope, *quantifier, counter, condition)?
            }
            ExprKind::Call(call) => self.call(scope, call)?,
            ExprKind::Block(body, result) => {
                self.run(scope, body)?;
                self.value(scope, result)?
            }
        })
    }

    fn boolean(&mut self, truth: Truth) -> Value {
        self.values.choose(truth, Value::TRUE, Value::FALSE)
    }

    fn answer(&mut self, value: Value, predicate: Predicate) -> Value {
        let truth = self.values.test(value, predicate);
        self.boolean(truth)
    }

    /// Evaluates a further operand where the earlier ones have decided nothing, and tells where it does not either.
    fn and_then(&mut self, goes_on: Truth, goes_on_if: bool, scope: &mut Scope, operand: &Expr) -> Run<Truth> {
        let value = self.when(goes_on, Value::FALSE, |this| {
            let holds = this.truth(scope, operand)?;
            Ok(this.boolean(if goes_on_if { holds } else { !holds }))
        })?;
        Ok(self.values.test(value, Predicate::HOLDS))
    }

    fn binary(&mut self, operator: BinaryOp, left: Value, right: Value) -> Value {
        match (self.values.as_constant(left).flatten(), self.values.as_constant(right).flatten()) {
            (_, Some(right)) if operator.compares() => self.answer(left, Predicate::Compares(operator, right)),
            (Some(left), _) if operator.compares() => self.answer(right, Predicate::IsCompared(left, operator)),
            (_, Some(right)) => {
                let shift = matches!(operator, BinaryOp::Add | BinaryOp::Subtract).then(|| operator.apply(0, right));
                self.compute(left, shift.and_then(Result::ok), |left| operator.apply(left, right).ok())
            }
            (Some(left), _) => {
                let shift = (operator == BinaryOp::Add).then_some(left);
                self.compute(right, shift, |right| operator.apply(left, right).ok())
            }
            _ => self.values.unknown(),
        }
    }

    /// Applies a function, which keeps undefined as it is or faults on it. Adding a constant is given as a `shift`.
    fn compute(&mut self, operand: Value, shift: Option<i64>, apply: impl Fn(i64) -> Option<i64>) -> Value {
        self.values.map(operand, &|leaf| match leaf {
            Node::Constant(value) => Some(Node::Constant(value.and_then(&apply))),
            Node::Cell { cell, shift: earlier } => {
                let shift =
                    earlier.checked_add(shift?).filter(|sum| sum.unsigned_abs() <= limits::RANGE_BOUND as u64)?;
                Some(Node::Cell { cell, shift })
            }
            _ => None,
        })
    }

    fn convert(&mut self, scope: &mut Scope, operand: &Expr, ty: TypeId) -> Run<Value> {
        let value = self.read_value(scope, operand)?;
        let shared = self.model.types.overlap(operand.ty, ty);
        let shift = shared.first().map(|first| first.shift).filter(|&shift| shared.iter().all(|it| it.shift == shift));
        Ok(self.compute(value, shift, |value| {
            shared.iter().find(|shared| (shared.low..=shared.high).contains(&value)).map(|shared| value + shared.shift)
        }))
    }

    fn quantify(
        &mut self,
        scope: &mut Scope,
        quantifier: Quantifier,
        counter: &Counter,
        condition: &Expr,
    ) -> Run<Value> {
        let Rounds::Unrolled(rounds) = self.rounds(scope, &counter.domain)? else {
            self.repeat(|this| {
                scope.bound[counter.variable.index()] = this.values.unknown();
                this.truth(scope, condition).map(drop)
            })?;
            return Ok(self.values.unknown());
        };
        let goes_on_if = quantifier == Quantifier::ForAll;
        let mut goes_on = Truth::Known(true);
        for (value, is_due) in rounds {
            scope.bound[counter.variable.index()] = self.values.constant(Some(value));
            let evaluates = self.values.both(goes_on, is_due);
            let still_goes_on = self.and_then(evaluates, goes_on_if, scope, condition)?;
            if quantifier != Quantifier::Count {
                let [then, otherwise] = [still_goes_on, goes_on].map(|truth| self.boolean(truth));
                let value = self.values.choose(is_due, then, otherwise);
                goes_on = self.values.test(value, Predicate::HOLDS);
            }
        }
        Ok(match quantifier {
            Quantifier::ForAll => self.boolean(goes_on),
            Quantifier::Exists => self.boolean(!goes_on),
            Quantifier::Count => self.values.unknown(),
        })
    }

    /// Where an operand lies, after a value has been put on the stack as a `ty`.
    pub(super) fn operand(&mut self, scope: &mut Scope, operand: &Operand, ty: TypeId) -> Run<Location> {
        match operand {
            Operand::Place(place) => self.locate(scope, place),
            Operand::Value(expr) => {
                let value = self.value(scope, expr)?;
                let location = Location::at(self.allocate(1));
                self.assign(&location, ty, value);
                Ok(location)
            }
        }
    }

    pub(super) fn call(&mut self, scope: &mut Scope, call: &Call) -> Run<Value> {
        let model = self.model.clone();
        let procedure = &model.procedures[call.procedure.index()];
        let size = self.memory.len();
        let mut callee = self.enter(&procedure.frame, &[]);
        for (index, (argument, parameter)) in call.arguments.iter().zip(&procedure.frame.references).enumerate() {
            callee.references[index] = self.operand(scope, argument, parameter.ty)?;
        }
        self.run(&mut callee, &procedure.body)?;
        let result = self.memory[callee.result];
        self.memory.truncate(size);
        procedure.result.inspect(|&ty| self.check_range(ty, result));
        Ok(result)
    }
}
