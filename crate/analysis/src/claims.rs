//! Takes an invariant apart into what it claims of each node, or of each pair of nodes.
//!
//! The invariant is false or faults exactly if one of these claims does. As a whole it stops at the first such claim,
//! so its circuit chains them all together, and a question about it grows with the number of nodes. A claim stays
//! small, and has the same answers as its images under permutations.

use unweave_model::visit::Node;
use unweave_model::{
    BinaryOp, BoundId, Counter, Domain, Expr, ExprKind, Model, Quantifier, Query, Stmt, StmtKind, TypeId, UnaryOp,
};

/// An invariant with more claims than this stays whole.
const MOST_CLAIMS: usize = 4096;

/// A condition, for all values of the quantifiers around it.
pub(crate) struct Claims<'a> {
    counters: Vec<(BoundId, TypeId)>,
    condition: &'a Expr,
    /// The truth value that the condition must have.
    expected: bool,
}

/// The claims of an invariant, if it quantifies over one of the `symmetric` scalarsets.
pub(crate) fn of_invariant<'a>(model: &Model, query: &'a Query, symmetric: &[TypeId]) -> Option<Vec<Claims<'a>>> {
    // One part might leave something in a variable for the next.
    if !query.frame.locals.all().is_empty() || has(&query.value, |kind| matches!(kind, ExprKind::Block(..))) {
        return None;
    }
    let is_symmetric = |ty| model.types.members(ty).iter().any(|(member, _)| symmetric.contains(member));
    let mut all = Vec::new();
    let mut pending = vec![Claims { counters: Vec::new(), condition: &query.value, expected: true }];
    while let Some(claims) = pending.pop() {
        let inner = |condition, expected| Claims { counters: claims.counters.clone(), condition, expected };
        match (&claims.condition.kind, claims.expected) {
            (ExprKind::Unary(UnaryOp::Not, operand), expected) => pending.push(inner(operand, !expected)),
            (ExprKind::All(operands), expected @ true) | (ExprKind::Any(operands), expected @ false) => {
                pending.extend(operands.iter().rev().map(|operand| inner(operand, expected)))
            }
            _ => match claims.for_every() {
                Some((&Counter { variable, domain: Domain::Type(ty) }, condition, expected)) if is_symmetric(ty) => {
                    let mut inner = inner(condition, expected);
                    inner.counters.push((variable, ty));
                    pending.push(inner);
                }
                _ => all.push(claims),
            },
        }
    }
    let count = all.iter().fold(0, |count: usize, claims| count.saturating_add(claims.count(model)));
    (count <= MOST_CLAIMS && all.iter().any(|claims| !claims.counters.is_empty())).then_some(all)
}

fn has(expr: &Expr, is_sought: fn(&ExprKind) -> bool) -> bool {
    let mut found = false;
    Node::Expr(expr).walk(&mut |node| found |= matches!(node, Node::Expr(expr) if is_sought(&expr.kind)));
    found
}

impl<'a> Claims<'a> {
    /// If the condition is as expected exactly when another one has some truth value for each value of a counter.
    fn for_every(&self) -> Option<(&'a Counter, &'a Expr, bool)> {
        match (&self.condition.kind, self.expected) {
            (ExprKind::Quantified(Quantifier::ForAll, counter, body), true) => Some((counter, body, true)),
            (ExprKind::Quantified(Quantifier::Exists, counter, body), false) => Some((counter, body, false)),
            // What symmetry makes of a quantifier that may fault.
            (ExprKind::Binary(BinaryOp::Equal, count, zero), true)
            | (ExprKind::Binary(BinaryOp::NotEqual, count, zero), false) => match (&count.kind, zero.as_constant()) {
                (ExprKind::Quantified(Quantifier::Count, counter, body), Some(0)) => Some((counter, body, false)),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn count(&self, model: &Model) -> usize {
        let sizes = self.counters.iter().map(|&(_, ty)| model.types.scalar(ty).count());
        sizes.fold(1, u64::saturating_mul).try_into().unwrap_or(usize::MAX)
    }

    /// Whether a permutation turns each claim into another in all states. An inner loop may be symmetric only where the
    /// rest of the invariant lets it run.
    pub fn are_symmetric(&self) -> bool {
        !has(self.condition, |kind| matches!(kind, ExprKind::Quantified(..) | ExprKind::Call(_)))
    }

    /// One claim as a condition in the invariant's frame, with the values that it is about.
    pub fn nth(&self, model: &Model, mut index: usize) -> (Expr, Vec<(TypeId, i64)>) {
        let span = self.condition.span;
        let mut values = Vec::new();
        let mut bindings = Vec::new();
        for &(variable, ty) in &self.counters {
            let scalar = model.types.scalar(ty);
            let value = scalar.low + (index % scalar.count() as usize) as i64;
            index /= scalar.count() as usize;
            values.push((ty, value));
            bindings
                .push(Stmt { kind: StmtKind::Let(variable, Expr { kind: ExprKind::Constant(value), ty, span }), span });
        }
        let condition = if self.expected { self.condition.clone() } else { self.condition.clone().negated() };
        (Expr::boolean(ExprKind::Block(bindings, Box::new(condition)), span), values)
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use unweave_encoding::{Bit, Satisfiability, Solver, SymbolicModel};
    use unweave_model::Types;
    use unweave_model::source::Request;

    use super::*;

    /// Spells a leading `forall` as symmetry does where it may fault.
    fn count_exceptions(expr: &mut Expr) {
        if let ExprKind::Quantified(Quantifier::ForAll, counter, mut body) = expr.kind.clone() {
            count_exceptions(&mut body);
            let integer = |kind| Box::new(Expr { kind, ty: Types::INTEGER, span: expr.span });
            let count = ExprKind::Quantified(Quantifier::Count, counter, Box::new(body.negated()));
            expr.kind = ExprKind::Binary(BinaryOp::Equal, integer(count), integer(ExprKind::Constant(0)));
        }
    }

    #[test]
    fn an_invariant_fails_in_exactly_the_states_where_a_claim_does() {
        let mut split = 0;
        for seed in 0..60 {
            let source = unweave_testkit::nodes::model(seed);
            let mut model =
                unweave_murphi::translate(&Request { source: &source, ..Request::default() }).model.unwrap();
            if seed % 3 == 0 {
                count_exceptions(&mut model.queries[0].value);
            }
            let model = Rc::new(model);
            let invariant = &model.queries[0];
            let Some(all) = of_invariant(&model, invariant, &[model.rules[0].frame.bound[0].ty]) else { continue };
            let mut symbolic = SymbolicModel::new(model.clone());
            let mut passes = |expr: &Expr| {
                let condition = symbolic.condition(&invariant.frame, &[], expr, Bit::TRUE);
                symbolic.circuit.and(condition.holds, !condition.faults)
            };
            let whole = passes(&invariant.value);
            let claims = all.iter().flat_map(|claims| (0..claims.count(&model)).map(|nth| claims.nth(&model, nth).0));
            let parts = Vec::from_iter(claims.map(|claim| passes(&claim)));
            let SymbolicModel { cells, circuit, .. } = &mut symbolic;
            let parts = circuit.all(parts);
            let differ = circuit.xor(whole, parts);
            let mut solver = Solver::new(cells, circuit, 1 << 30);
            assert_eq!(solver.solve(circuit, &[differ]), Satisfiability::Unsatisfiable, "{source}");
            split += 1;
        }
        assert!(split > 30, "{split}");
    }
}
