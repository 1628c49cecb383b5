//! Counts the nodes that a statement needs.

use unweave_model::{Counter, Expr, ExprKind, Operand, Place, ScalarKind, Span, Stmt, StmtKind};

use super::count::{Cost, Count};
use super::memory::Location;
use super::walk::{Counted, Referent, Walk};

impl Walk<'_> {
    pub fn block(&mut self, body: &[Stmt]) -> Counted<Cost> {
        self.depth += 1;
        let cost = body.iter().try_fold(Cost::default(), |cost, stmt| Ok(cost.then(self.statement(stmt)?).used()));
        self.depth -= 1;
        cost
    }

    fn statement(&mut self, stmt: &Stmt) -> Counted<Cost> {
        let span = stmt.span;
        self.spend(1, span)?;
        Ok(match &stmt.kind {
            StmtKind::Assign(target, expr) => {
                let first = self.accesses.len();
                let (value, cost) = self.value_as(expr, target.ty)?;
                // `x := x | f()` can lower `x`, if `f` raises it.
                let assigned = (!self.has_shared_write(first)).then_some(expr);
                cost.then(self.store(target, self.keep(value, expr.span), assigned, span)?)
            }
            StmtKind::Copy { target, source } => {
                let (cost, links) = self.read_whole(source)?;
                cost.then(self.store(target, links, None, span)?)
            }
            StmtKind::Undefine(target) => self.store(target, Count::default(), None, span)?,
            StmtKind::Clear(target) => {
                self.keep_first_nodes(target)?;
                self.store(target, Count::default(), None, span)?
            }
            StmtKind::Let(variable, expr) => {
                let (value, cost) = self.value(expr)?;
                self.activation().bound[variable.index()] = value;
                cost
            }
            StmtKind::Alias(reference, place) => {
                let (referent, cost) = self.referent(place)?;
                self.activation().references[reference.index()] = referent;
                cost
            }
            StmtKind::If { arms, otherwise } => {
                let mut cost = self.block(otherwise)?;
                for arm in arms.iter().rev() {
                    cost = self.data(&arm.condition)?.branch(self.block(&arm.body)?, cost);
                }
                cost
            }
            StmtKind::For(counter, body) => match self.data_loop(counter)? {
                Some((bounds, count)) => bounds.then(self.block(body)?.times(count)),
                None => self.node_loop(counter, body, span)?,
            },
            StmtKind::While(condition, body) => self.data(condition)?.then(self.block(body)?).times(u32::MAX),
            StmtKind::Call(call) => self.call(call, span)?.1,
            StmtKind::Return(result) => self.leave(result.as_ref(), span)?,
            StmtKind::Assert(condition, _) => {
                let cost = self.data(condition)?;
                Cost { fault: cost.fault.or(cost.fails()), ..cost.holds().into() }
            }
            StmtKind::Assume(condition) => {
                let cost = self.data(condition)?;
                Cost { fault: cost.fault, ..cost.holds().into() }
            }
            StmtKind::Cover(_, expr) | StmtKind::Print(Operand::Value(expr)) => self.value(expr)?.1,
            StmtKind::Print(Operand::Place(place)) => self.referent(place)?.1,
            StmtKind::Insert { multiset, element } => {
                let (cost, links) = match element {
                    Operand::Place(place) => self.read_whole(place)?,
                    Operand::Value(expr) => {
                        let (value, cost) = self.value_as(expr, self.model.types.elements(multiset.ty).ty)?;
                        (cost, self.keep(value, expr.span))
                    }
                };
                cost.then(self.read_whole(multiset)?.0).then(self.store(multiset, links, None, span)?)
            }
            StmtKind::Remove { multiset, slot } => {
                let cost = self.data(slot)?.then(self.read_whole(multiset)?.0);
                cost.then(self.store(multiset, Count::default(), None, span)?)
            }
            StmtKind::Error(_) | StmtKind::Skip | StmtKind::PrintText(_) => Cost::default(),
        })
    }

    /// Only an array over nodes may hold nodes that are dropped, so a store elsewhere keeps the `links` that it copies.
    fn store(&mut self, target: &Place, links: Count, value: Option<&Expr>, span: Span) -> Counted<Cost> {
        let (location, cost) = self.locate(target)?;
        let links = if location.is_per_node { Count::default() } else { links };
        let constant = value.map(|value| self.only_change(&location, value)).transpose()?.flatten();
        Ok(cost.then(links.into()).then(self.write(location, constant, span)?))
    }

    /// The one value to which an assignment can change its target: a literal, or `true` for `x := x | …`.
    fn only_change(&mut self, target: &Location, value: &Expr) -> Counted<Option<i64>> {
        let (ExprKind::Any(operands) | ExprKind::All(operands)) = &value.kind else { return Ok(value.as_constant()) };
        for operand in operands {
            if let ExprKind::Load(place) = &operand.kind
                && let (Referent::Location(location), _) = self.referent(place)?
                && location.is_same_scalar(target)
            {
                return Ok(Some(matches!(value.kind, ExprKind::Any(_)).into()));
            }
        }
        Ok(None)
    }

    fn keep_first_nodes(&mut self, cleared: &Place) -> Counted<()> {
        let types = &self.model.types;
        for leaf in self.leaves(cleared.ty, cleared.span)? {
            let first = types.members(leaf.ty)[0].0;
            if self.has_nodes(first) {
                let scalar = types.scalar(first);
                let lowest = if scalar.kind == ScalarKind::Scalarset { 1 } else { scalar.low };
                self.literals.last_low = self.literals.last_low.max(lowest);
            }
        }
        Ok(())
    }

    /// Keeps the iteration of each loop that is left.
    fn leave(&mut self, result: Option<&Expr>, span: Span) -> Counted<Cost> {
        let outer = self.activation().outer;
        let witnesses = Count::new((self.all_loops() & !outer).count_ones(), outer, span);
        let procedure = self.activation().procedure;
        let ty = procedure.and_then(|procedure| self.model.procedures[procedure.index()].result);
        let Some(result) = result else { return Ok(Cost::of_iterations(witnesses)) };
        let (value, cost) = self.value_as(result, ty.unwrap_or(result.ty))?;
        Ok(cost.then(self.keep(value, span).into()).then(Cost::of_iterations(witnesses)))
    }

    fn node_loop(&mut self, counter: &Counter, body: &[Stmt], span: Span) -> Counted<Cost> {
        let this = self.open_loop(counter);
        let first = self.accesses.len();
        // A first pass finds what the loop writes, since that may differ from one iteration to the next.
        self.block(body)?;
        let writes = self.accesses.drain(first..).filter(|access| access.write.is_some());
        let depth = self.loops.len() - 1;
        self.loops[depth] = writes.map(|access| access.location).collect();
        let cost = self.block(body)?;
        self.refuse_carrying(this, first)?;
        self.close_loop();
        let always = cost.ends().in_each(this);
        let fault = always.plus(Count::new(1, 0, span)).plus(cost.fault.in_one(this));
        Ok(Cost { always, fault, ..Cost::default() })
    }
}
