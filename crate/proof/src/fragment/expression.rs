//! Counts the nodes that an expression needs.

use unweave_model::{BinaryOp, Counter, Domain, Expr, ExprKind, Quantifier, Span, UnaryOp};

use super::count::{Cost, Count, Loops};
use super::walk::{Counted, Kind, Referent, Value, Walk, outside};

impl Walk<'_> {
    pub fn value(&mut self, expr: &Expr) -> Counted<(Value, Cost)> {
        self.spend(1, expr.span)?;
        let before = std::mem::take(&mut self.varies);
        self.depth += 1;
        let (kind, cost) = self.evaluate(expr)?;
        self.depth -= 1;
        let loops = self.varies;
        self.varies |= before;
        Ok((Value { kind, loops }, cost))
    }

    /// A condition or a number.
    pub fn data(&mut self, expr: &Expr) -> Counted<Cost> {
        match self.value(expr)? {
            (Value { kind: Kind::Data, .. }, cost) => Ok(cost),
            _ => self.refuse_number(expr.span),
        }
    }

    /// The conjunction of conditions, each negated if `negate`.
    pub fn conjunction(&mut self, operands: &[Expr], negate: bool) -> Counted<Cost> {
        operands.iter().try_fold(Cost::default(), |cost, operand| Ok(cost.and(self.data(operand)?.negated_if(negate))))
    }

    fn evaluate(&mut self, expr: &Expr) -> Counted<(Kind, Cost)> {
        if let Some(offset) = self.sizing.offset(expr) {
            self.literals.first_high = self.literals.first_high.min(offset);
            return Ok((Kind::Kept, Cost::default()));
        }
        let cost = match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Undefined => Cost::default(),
            ExprKind::Bound(variable) => {
                let value = self.activation().bound[variable.index()];
                self.varies |= value.loops;
                return Ok((value.kind, Cost::default()));
            }
            ExprKind::Load(place) => return self.load(place),
            ExprKind::Call(call) => return self.call(call, expr.span),
            ExprKind::Block(body, result) => {
                let body = self.block(body)?;
                return self.value(result).map(|(value, cost)| (value.kind, body.then(cost)));
            }
            ExprKind::Binary(BinaryOp::Add, copied, zero) if zero.as_constant() == Some(0) => {
                return self.value(copied).map(|(value, cost)| (value.kind, cost));
            }
            ExprKind::Convert(operand) if self.has_nodes(expr.ty) => {
                return self.value(operand).map(|(value, cost)| (value.kind, cost));
            }
            ExprKind::Conditional(operands) => return self.conditional(operands),
            ExprKind::IsUndefined(operand) => self.is_undefined(operand)?,
            ExprKind::Convert(operand) | ExprKind::IsMember(operand, _) => self.value(operand)?.1.used(),
            ExprKind::Unary(UnaryOp::Not, operand) => self.data(operand)?.negated_if(true),
            ExprKind::Unary(_, operand) | ExprKind::Wrap(operand) => self.data(operand)?.used(),
            ExprKind::Same(left, right) => self.comparison(BinaryOp::Equal, left, right)?,
            ExprKind::Binary(operator, left, right) if operator.compares() => {
                self.comparison(*operator, left, right)?
            }
            ExprKind::Binary(_, left, right) => self.data(left)?.then(self.data(right)?).used(),
            ExprKind::All(operands) => self.conjunction(operands, false)?,
            ExprKind::Any(operands) => self.conjunction(operands, true)?.negated_if(true),
            ExprKind::SameBits(left, _) if !self.leaves(left.ty, expr.span)?.is_empty() => {
                return outside(expr.span, "whole records or arrays with nodes in them are compared");
            }
            ExprKind::SameBits(left, right) => self.read_whole(left)?.0.then(self.read_whole(right)?.0),
            ExprKind::Occupied(multiset, slot) => self.read_whole(multiset)?.0.then(self.data(slot)?).used(),
            ExprKind::Quantified(quantifier, counter, condition) => {
                self.quantified(*quantifier, counter, condition, expr.span)?
            }
        };
        Ok((Kind::Data, cost))
    }

    fn is_undefined(&mut self, operand: &Expr) -> Counted<Cost> {
        if let ExprKind::Load(place) = &operand.kind
            && let (Referent::Location(location), cost) = self.referent(place)?
        {
            self.glance(&location);
            return Ok(cost.used());
        }
        Ok(self.value(operand)?.1.used())
    }

    fn conditional(&mut self, [condition, first, second]: &[Expr; 3]) -> Counted<(Kind, Cost)> {
        let condition = self.data(condition)?;
        let (then, then_cost) = self.value(first)?;
        let (otherwise, otherwise_cost) = self.value(second)?;
        let cost = condition.branch(then_cost, otherwise_cost);
        let kind = match (then.kind, otherwise.kind) {
            (Kind::Data, Kind::Data) => return Ok((Kind::Data, cost)),
            (Kind::Link, _) | (_, Kind::Link) => Kind::Link,
            _ => Kind::Kept,
        };
        for (value, expr) in [(then, first), (otherwise, second)] {
            if value.kind == Kind::Data {
                self.keep_literals(expr)?;
            }
        }
        Ok((kind, cost))
    }

    fn comparison(&mut self, operator: BinaryOp, left: &Expr, right: &Expr) -> Counted<Cost> {
        let (first, first_cost) = self.value(left)?;
        let (second, second_cost) = self.value(right)?;
        let cost = first_cost.then(second_cost).used();
        match (first.kind, second.kind) {
            (Kind::Data, Kind::Data) => return Ok(cost),
            (Kind::Data, _) => return self.keep_literals(left).map(|()| cost),
            (_, Kind::Data) => return self.keep_literals(right).map(|()| cost),
            _ => {}
        }
        let mut links = self.keep(first, left.span).plus(self.keep(second, right.span));
        if !matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual) {
            self.literals.is_ordered = true;
            return Ok(cost.then(links.into()));
        }
        // Equal links stay equal when they are replaced, and the spare node differs from every node that is counted.
        if links.most > 0 && [first, second].iter().any(|value| value.kind == Kind::Kept && value.loops == 0) {
            self.needs_spare = true;
            links = Count::default();
        }
        Ok(Cost { if_false: links, ..cost }.negated_if(operator == BinaryOp::NotEqual))
    }

    /// The cost of the bounds and the most iterations of a loop over data, or nothing for one over nodes.
    pub fn data_loop(&mut self, counter: &Counter) -> Counted<Option<(Cost, u32)>> {
        let before = std::mem::take(&mut self.varies);
        let (bounds, count) = match &counter.domain {
            Domain::Type(ty) if self.has_nodes(*ty) => {
                self.varies = before;
                return Ok(None);
            }
            Domain::Type(ty) => (Cost::default(), self.model.types.scalar(*ty).count()),
            Domain::Steps(steps) => {
                let distance = steps[0].as_constant().zip(steps[1].as_constant()).map(|(from, to)| from.abs_diff(to));
                let bounds = self.data(&steps[0])?.then(self.data(&steps[1])?).then(self.data(&steps[2])?);
                (bounds.used(), distance.unwrap_or(u64::MAX).saturating_add(1))
            }
        };
        self.activation().bound[counter.variable.index()] = Value { kind: Kind::Data, loops: self.varies };
        self.varies |= before;
        Ok(Some((bounds, count.try_into().unwrap_or(u32::MAX))))
    }

    /// Starts a loop or quantifier over nodes.
    pub fn open_loop(&mut self, counter: &Counter) -> Loops {
        let this = 1 << self.loops.len();
        self.loops.push(Vec::new());
        self.activation().bound[counter.variable.index()] = Value { kind: Kind::Counter(this), loops: this };
        this
    }

    pub fn close_loop(&mut self) {
        self.loops.pop();
        self.varies &= self.all_loops();
        self.quantifiers &= self.all_loops();
    }

    fn quantified(&mut self, quantifier: Quantifier, counter: &Counter, condition: &Expr, span: Span) -> Counted<Cost> {
        // `exists` is the negation of a `forall`.
        let negate = quantifier == Quantifier::Exists;
        if let Some((bounds, count)) = self.data_loop(counter)? {
            let body = self.data(condition)?.negated_if(negate);
            return Ok(bounds.then(match quantifier {
                Quantifier::Count => body.times(count),
                _ => for_all(body.holds().times(count), body.fails(), body.fault).negated_if(negate),
            }));
        }
        if quantifier == Quantifier::Count {
            return outside(span, "nodes are counted");
        }
        let this = self.open_loop(counter);
        self.quantifiers |= this;
        let body = self.data(condition)?.negated_if(negate);
        self.close_loop();
        let witness = Count::new(1, self.varies, span);
        let at_witness = |count: Count| witness.plus(count.in_one(this));
        Ok(for_all(body.holds().in_each(this), at_witness(body.fails()), at_witness(body.fault)).negated_if(negate))
    }
}

/// The elements before the one that is false, or faults, must stay true.
fn for_all(all_hold: Count, one_fails: Count, one_faults: Count) -> Cost {
    Cost { always: all_hold, if_true: Count::default(), if_false: one_fails, fault: all_hold.plus(one_faults) }
}
