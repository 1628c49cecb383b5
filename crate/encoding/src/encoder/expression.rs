//! Encodes expressions.

use unweave_model::{BinaryOp, Counter, Domain, Expr, ExprKind, Quantifier, TypeId, UnaryOp};

use super::machine::{Machine, Run, TooHard, Value, displaced};
use crate::circuit::{Bit, Circuit};
use crate::word::Word;
use crate::work::Work;

/// Iterations of a counted loop that are unrolled while its end depends on the state.
const UNCERTAIN_STEPS: u32 = 260;

impl Machine<'_> {
    pub(super) fn defined(&mut self, expr: &Expr) -> Run<Word> {
        let value = self.value(expr)?;
        self.fault_if(value.undefined);
        Ok(value.word)
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Run<Bit> {
        let word = self.defined(expr)?;
        Ok(self.circuit.nonzero(&word))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Run<Value> {
        self.spend(Work::Steps(1))?;
        let types = &self.model.types;
        let word = match &expr.kind {
            ExprKind::Constant(value) => Word::constant(*value),
            ExprKind::Undefined => return Ok(Value { word: Word::constant(0), undefined: Bit::TRUE, coded: false }),
            ExprKind::Bound(variable) => self.bound(*variable).clone(),
            ExprKind::Load(place) => {
                let address = self.address(place)?;
                let bits = self.read(&address, types.bits(place.ty))?;
                return Ok(self.decode(bits, place.ty));
            }
            ExprKind::Unary(UnaryOp::Not, operand) => Word::truth(!self.truth(operand)?),
            ExprKind::Unary(UnaryOp::Complement, operand) => self.defined(operand)?.negated().plus(-1),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                let negated = self.defined(operand)?.negated();
                self.without_overflow(negated)
            }
            ExprKind::Binary(operator, left, right) => {
                let left = self.defined(left)?;
                let right = self.defined(right)?;
                let exact = self.binary(*operator, &left, &right)?;
                self.without_overflow(exact)
            }
            ExprKind::All(operands) => Word::truth(!self.finds(operands, false)?),
            ExprKind::Any(operands) => Word::truth(self.finds(operands, true)?),
            ExprKind::Conditional(operands) => self.conditional(operands)?,
            ExprKind::Same(left, right) => {
                let left = self.value(left)?;
                let right = self.value(right)?;
                Word::truth(self.same(&left, &right))
            }
            ExprKind::SameBits(left, right) => {
                let first = self.address(left)?;
                let second = self.address(right)?;
                let width = types.bits(left.ty);
                let first = self.read(&first, width)?;
                let second = self.read(&second, width)?;
                Word::truth(self.circuit.same(&first, &second))
            }
            ExprKind::IsUndefined(operand) => Word::truth(self.value(operand)?.undefined),
            ExprKind::Convert(operand) => {
                let value = self.value(operand)?;
                let (member, word) = self.convert(&value.word, operand.ty, expr.ty);
                let foreign = self.circuit.and(!member, !value.undefined);
                self.fault_if(foreign);
                return Ok(Value { word, undefined: value.undefined, coded: false });
            }
            ExprKind::IsMember(operand, member) => {
                let word = self.defined(operand)?;
                Word::truth(self.convert(&word, operand.ty, *member).0)
            }
            ExprKind::Wrap(operand) => {
                let word = self.defined(operand)?;
                let scalar = types.scalar(expr.ty);
                Word::new(
                    self.circuit.code(&word, scalar.low.into(), scalar.count().ilog2() as usize),
                    scalar.low.into(),
                )
            }
            ExprKind::Occupied(multiset, slot) => {
                let whole = self.address(multiset)?;
                let (slot, element) = self.element(&whole, multiset.ty, slot)?;
                Word::new(self.read(&displaced(&slot, types.bits(element)), 1)?, 0)
            }
            ExprKind::Quantified(quantifier, counter, condition) => self.quantify(*quantifier, counter, condition)?,
            ExprKind::Call(call) => return self.unsplit(|machine| machine.call(call)),
            ExprKind::Block(body, result) => {
                self.unsplit(|machine| machine.run(body))?;
                return self.value(result);
            }
        };
        Ok(word.into())
    }

    fn without_overflow(&mut self, word: Word) -> Word {
        let fits = self.circuit.in_range(&word, i64::MIN.into(), i64::MAX.into());
        self.fault_if(!fits);
        word.within(i64::MIN.into(), i64::MAX.into())
    }

    fn binary(&mut self, operator: BinaryOp, left: &Word, right: &Word) -> Run<Word> {
        let circuit = &mut *self.circuit;
        Ok(match operator {
            BinaryOp::Add => circuit.add(left, right),
            BinaryOp::Subtract => circuit.add(left, &right.negated()),
            BinaryOp::Multiply if left.magnitude() * right.magnitude() > 1 << 100 => return Err(TooHard),
            BinaryOp::Multiply => circuit.multiply(left, right),
            BinaryOp::Divide | BinaryOp::Remainder => {
                let (quotient, remainder) = circuit.divide(left, right);
                let by_zero = !circuit.nonzero(right);
                self.fault_if(by_zero);
                if operator == BinaryOp::Divide { quotient } else { remainder }
            }
            BinaryOp::BitAnd => circuit.bitwise(left, right, Circuit::and),
            BinaryOp::BitOr => circuit.bitwise(left, right, Circuit::or),
            BinaryOp::BitXor => circuit.bitwise(left, right, Circuit::xor),
            BinaryOp::ShiftLeft => circuit.shift_left(left, right),
            BinaryOp::ShiftRight => circuit.shift_left(left, &right.negated()),
            BinaryOp::Equal => Word::truth(circuit.equal(left, right)),
            BinaryOp::NotEqual => Word::truth(!circuit.equal(left, right)),
            BinaryOp::Less => Word::truth(circuit.less(left, right)),
            BinaryOp::LessOrEqual => Word::truth(!circuit.less(right, left)),
            BinaryOp::Greater => Word::truth(circuit.less(right, left)),
            BinaryOp::GreaterOrEqual => Word::truth(!circuit.less(left, right)),
        })
    }

    fn same(&mut self, left: &Value, right: &Value) -> Bit {
        let equal = self.circuit.equal(&left.word, &right.word);
        let defined_and_equal = self.circuit.and(!right.undefined, equal);
        self.circuit.select(left.undefined, right.undefined, defined_and_equal)
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Run<Word> {
        let condition = self.truth(condition)?;
        if let Some(truth) = condition.as_constant() {
            return self.defined(if truth { then } else { otherwise });
        }
        let (fork, then) = self.fork_with(condition, |machine| machine.defined(then))?;
        let otherwise = self.defined(otherwise)?;
        self.join(vec![fork])?;
        Ok(self.circuit.select_word(condition, &then, &otherwise))
    }

    /// Where the value belongs to `to`, and what it is there.
    fn convert(&mut self, word: &Word, from: TypeId, to: TypeId) -> (Bit, Word) {
        let mut member = Bit::FALSE;
        let mut converted = None;
        for shared in self.model.types.overlap(from, to) {
            let inside = self.circuit.in_range(word, shared.low.into(), shared.high.into());
            let shifted = word.clone().within(shared.low.into(), shared.high.into()).plus(shared.shift.into());
            member = self.circuit.or(member, inside);
            converted = Some(match converted {
                Some(others) => self.circuit.select_word(inside, &shifted, &others),
                None => shifted,
            });
        }
        (member, converted.unwrap_or_default())
    }

    /// Where some operand has the wanted truth value. Each is evaluated only where none before it has.
    fn finds(&mut self, operands: &[Expr], wanted: bool) -> Run<Bit> {
        let mut found = Bit::FALSE;
        let mut forks = Vec::new();
        for operand in operands {
            let hit = self.truth(operand)?.negated_if(!wanted);
            found = self.circuit.or(found, hit);
            if found == Bit::TRUE {
                break;
            }
            forks.push(self.fork(hit));
        }
        self.join(forks)?;
        Ok(found)
    }

    fn quantify(&mut self, quantifier: Quantifier, counter: &Counter, condition: &Expr) -> Run<Word> {
        if quantifier == Quantifier::Count {
            let mut count = Word::constant(0);
            self.iterate(counter, |machine, reached| {
                let holds = machine.truth(condition)?;
                let counts = machine.circuit.and(reached, holds);
                count = machine.circuit.add(&count, &Word::truth(counts));
                Ok(Bit::FALSE)
            })?;
            return Ok(count);
        }
        let universal = quantifier == Quantifier::ForAll;
        let found = self.iterate(counter, |machine, _| Ok(machine.truth(condition)?.negated_if(universal)))?;
        Ok(Word::truth(found.negated_if(universal)))
    }

    /// Runs `body` for each value of a counter, telling it where that value is in the domain. The body says where
    /// it leaves the loop, and so does the result.
    pub(super) fn iterate(&mut self, counter: &Counter, mut body: impl FnMut(&mut Self, Bit) -> Run<Bit>) -> Run<Bit> {
        let (mut value, to, step) = match &counter.domain {
            Domain::Type(ty) => {
                let scalar = self.model.types.scalar(*ty);
                (Word::constant(scalar.low), Word::constant(scalar.high), Word::constant(1))
            }
            Domain::Steps(steps) => (self.defined(&steps[0])?, self.defined(&steps[1])?, self.defined(&steps[2])?),
        };
        let moves = self.circuit.nonzero(&step);
        let upwards = self.circuit.less(&Word::constant(0), &step);
        self.fault_if(!moves);
        let mut left = Bit::FALSE;
        let mut inside = moves;
        let mut forks = Vec::new();
        let mut uncertain = 0;
        while left != Bit::TRUE {
            self.spend(Work::Steps(1))?;
            let above = self.circuit.less(&to, &value);
            let below = self.circuit.less(&value, &to);
            let beyond = self.circuit.select(upwards, above, below);
            inside = self.circuit.and(inside, !beyond);
            if inside == Bit::FALSE {
                break;
            }
            if beyond != Bit::FALSE {
                forks.push(self.fork(beyond));
                uncertain += 1;
                if uncertain > UNCERTAIN_STEPS {
                    self.leave_unfinished();
                    break;
                }
            }
            *self.bound(counter.variable) = value.clone().within(i64::MIN.into(), i64::MAX.into());
            let leaves = self.unsplit(|machine| body(machine, inside))?;
            if leaves != Bit::FALSE {
                forks.push(self.fork(leaves));
                let leaves = self.circuit.and(inside, leaves);
                left = self.circuit.or(left, leaves);
            }
            value = self.circuit.add(&value, &step);
        }
        self.join(forks)?;
        Ok(left)
    }
}
