//! Guessed strengthenings of guards, as invariants: "wherever the guard holds, so does the guess".

use unweave_model::{
    BoundId, Counter, Domain, Expr, ExprKind, Model, Property, PropertyKind, Quantifier, Query, QueryId, Rule, RuleId,
    Span, Types,
};

/// No front end lets a name start with this.
const MARK: &str = "\0strengthen";

/// One `--@ strengthen` hint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strengthening {
    pub rule: RuleId,
    /// Its place among the rule's strengthenings.
    pub index: usize,
    pub span: Span,
}

/// Every guess of a model.
pub fn of_model(model: &Model) -> Vec<Strengthening> {
    let of_rule = |(rule, code): (usize, &Rule)| {
        let guess = |(index, hint): (usize, &Expr)| Strengthening { rule: RuleId::new(rule), index, span: hint.span };
        code.hints.strengthenings.iter().enumerate().map(guess).collect::<Vec<_>>()
    };
    model.rules.iter().enumerate().flat_map(of_rule).collect()
}

/// Adds a guess to the model's invariants. It is broken where the guess is false or faults.
pub fn add_as_invariant(model: &mut Model, guess: Strengthening) -> QueryId {
    let rule = &model.rules[guess.rule.index()];
    let span = guess.span;
    let guard = Expr::boolean(ExprKind::All(rule.guard.clone()), span);
    let claim =
        Expr::boolean(ExprKind::Any(vec![guard.negated(), rule.hints.strengthenings[guess.index].clone()]), span);
    let value = rule.parameters.iter().enumerate().rfold(claim, |claim, (index, parameter)| {
        let last = parameter.first + (i64::from(parameter.count) - 1) * parameter.step;
        let steps = [parameter.first, last, parameter.step].map(|value| Expr {
            kind: ExprKind::Constant(value),
            ty: Types::INTEGER,
            span,
        });
        let ty = rule.frame.bound[index].ty;
        let is_whole_type = model.types.scalar(ty).count() == parameter.count.into();
        let domain = if is_whole_type { Domain::Type(ty) } else { Domain::Steps(Box::new(steps)) };
        let counter = Counter { variable: BoundId::new(index), domain };
        Expr::boolean(ExprKind::Quantified(Quantifier::ForAll, Box::new(counter), Box::new(claim)), span)
    });
    let query = model.add_query(Query { frame: rule.frame.clone(), value });
    model.properties.push(Property { name: MARK.into(), kind: PropertyKind::Invariant(query), selected: true, span });
    query
}

pub(crate) fn is_strengthening(property: &Property) -> bool {
    property.name == MARK
}
