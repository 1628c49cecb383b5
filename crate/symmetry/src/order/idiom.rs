//! Recognises the statements that read and write one variable, yet give the same result in any order.

use unweave_model::visit::{Node, NodeMut};
use unweave_model::*;

/// An operation that commutes with itself, failures included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combiner {
    /// Adds something that is not negative, so only the total decides whether the range is left.
    Increase,
    Decrease,
    Maximum,
    Minimum,
    Toggle,
    /// Commutes only if the operand is evaluated whatever the variable holds, or cannot fail.
    Or,
    /// Like [`Self::Or`].
    And,
    /// Defines the variable, and fails if it already has another value.
    Agree,
}

/// A statement that means `if conditions then target := target combiner operand`.
pub struct Accumulation<'a> {
    pub conditions: &'a [Expr],
    pub target: &'a Place,
    pub combiner: Combiner,
    pub operand: Expr,
}

/// For each procedure, whether it changes nothing but its own locals.
pub fn pure_procedures(model: &Model) -> Vec<bool> {
    let mut pure = Vec::new();
    for procedure in &model.procedures {
        // A call of itself adds nothing to what a procedure does.
        pure.push(true);
        let verdict = procedure.body.iter().all(|stmt| changes_only(Node::Stmt(stmt), &pure, true));
        *pure.last_mut().expect("just pushed") = verdict;
    }
    pure
}

/// Whether the code changes nothing, given which procedures are pure.
pub fn is_pure(code: Node, pure: &[bool]) -> bool {
    changes_only(code, pure, false)
}

/// Whether the code changes nothing or, with `locals`, nothing but locals.
fn changes_only(code: Node, pure: &[bool], locals: bool) -> bool {
    use StmtKind::*;
    let mut harmless = true;
    code.walk(&mut |node| {
        harmless &= match node {
            Node::Expr(Expr { kind: ExprKind::Call(call), .. }) | Node::Stmt(Stmt { kind: Call(call), .. }) => {
                pure[call.procedure.index()]
            }
            Node::Stmt(stmt) => match &stmt.kind {
                Assign(target, _) | Copy { target, .. } | Undefine(target) | Clear(target) => {
                    locals && matches!(target.root, Root::Local(_))
                }
                Insert { multiset, .. } | Remove { multiset, .. } => locals && matches!(multiset.root, Root::Local(_)),
                Assume(_) | Cover(..) => false,
                _ => true,
            },
            _ => true,
        }
    });
    harmless
}

/// The statement as an accumulation.
pub fn accumulation<'a>(stmt: &'a Stmt, types: &Types, pure: &[bool]) -> Option<Accumulation<'a>> {
    let found = match &stmt.kind {
        StmtKind::Assign(target, value) => update(target, value, types)?,
        StmtKind::If { arms, otherwise } if otherwise.is_empty() => match &arms[..] {
            [Arm { condition, body }] => match &body[..] {
                [Stmt { kind: StmtKind::Assign(target, value), .. }] => guarded(condition, target, value)?,
                _ => return None,
            },
            [first, second] => agreement(first, second)?,
            _ => return None,
        },
        _ => return None,
    };
    (is_pure(Node::Place(found.target), pure) && is_pure(Node::Expr(&found.operand), pure)).then_some(found)
}

/// `x := x + 1`, `x := x | e` and their like.
fn update<'a>(target: &'a Place, value: &Expr, types: &Types) -> Option<Accumulation<'a>> {
    let is_target = |expr: &Expr| loads(expr, target);
    let (combiner, operand) = match &value.kind {
        ExprKind::Binary(operator @ (BinaryOp::Add | BinaryOp::Subtract), left, right) => {
            let adds = *operator == BinaryOp::Add;
            let amount = if is_target(left) { right } else { (adds && is_target(right)).then_some(left)? };
            is_natural(amount, types).then_some(())?;
            (if adds { Combiner::Increase } else { Combiner::Decrease }, Expr::clone(amount))
        }
        ExprKind::Unary(UnaryOp::Not, operand) if is_target(operand) => {
            (Combiner::Toggle, Expr::boolean(ExprKind::Constant(1), value.span))
        }
        ExprKind::Any(operands) => {
            (Combiner::Or, Expr::boolean(ExprKind::Any(without(operands, is_target)?), value.span))
        }
        ExprKind::All(operands) => {
            (Combiner::And, Expr::boolean(ExprKind::All(without(operands, is_target)?), value.span))
        }
        _ => return None,
    };
    Some(Accumulation { conditions: &[], target, combiner, operand })
}

/// `if e > x then x := e`, `if !x & e then x := true` and their like.
fn guarded<'a>(condition: &'a Expr, target: &'a Place, value: &Expr) -> Option<Accumulation<'a>> {
    use BinaryOp::*;
    let conjuncts = conjuncts(condition);
    let (last, conditions) = conjuncts.split_last()?;
    if let ExprKind::Binary(operator @ (Less | LessOrEqual | Greater | GreaterOrEqual), left, right) = &last.kind {
        let rises = matches!(operator, Less | LessOrEqual);
        for (old, new, rises) in [(left, right, rises), (right, left, !rises)] {
            if loads(old, target) && same(new, without_zero(value)) {
                let combiner = if rises { Combiner::Maximum } else { Combiner::Minimum };
                return Some(Accumulation { conditions, target, combiner, operand: value.clone() });
            }
        }
    }
    let rest = |operands| Expr::boolean(ExprKind::All(operands), condition.span);
    let is_negation = |expr: &Expr| matches!(&expr.kind, ExprKind::Unary(UnaryOp::Not, inner) if loads(inner, target));
    let (combiner, operand) = match value.as_constant()? {
        0 => (Combiner::And, rest(without(conjuncts, |expr| loads(expr, target))?).negated()),
        1 => (Combiner::Or, rest(without(conjuncts, is_negation)?)),
        _ => return None,
    };
    Some(Accumulation { conditions: &[], target, combiner, operand })
}

/// `if isundefined(x) then x := i elsif x != i then error`, where `i` is a parameter or a counter.
fn agreement<'a>(first: &'a Arm, second: &Arm) -> Option<Accumulation<'a>> {
    let [Stmt { kind: StmtKind::Assign(target, value), .. }] = &first.body[..] else { return None };
    let ExprKind::IsUndefined(tested) = &first.condition.kind else { return None };
    let (old, new) = match &second.condition.kind {
        ExprKind::Binary(BinaryOp::NotEqual, old, new) => (old, new),
        ExprKind::Unary(UnaryOp::Not, inner) if let ExprKind::Same(old, new) = &inner.kind => (old, new),
        _ => return None,
    };
    let fails = matches!(second.body[..], [Stmt { kind: StmtKind::Error(_), .. }]);
    let is_bound = matches!(value.kind, ExprKind::Bound(_));
    (fails && is_bound && loads(tested, target) && loads(old, target) && same(new, value)).then(|| Accumulation {
        conditions: &[],
        target,
        combiner: Combiner::Agree,
        operand: value.clone(),
    })
}

/// The operands of a conjunction, or else the condition itself.
pub fn conjuncts(condition: &Expr) -> &[Expr] {
    match &condition.kind {
        ExprKind::All(operands) => operands,
        _ => std::slice::from_ref(condition),
    }
}

/// Whether the first statement only checks that a multiset has room for what a later one inserts. It then fails exactly
/// when the insertion would, so its look at the multiset does not count.
pub fn is_room_check(statements: &[Stmt], types: &Types, pure: &[bool]) -> bool {
    let [Stmt { kind: StmtKind::Assert(condition, _), .. }, rest @ ..] = statements else { return false };
    let Some(counted) = has_room(condition, types) else { return false };
    let mut roots = Vec::new();
    Node::Place(counted).walk(&mut |node| {
        if let Node::Place(place) = node {
            roots.push(place.root);
        }
    });
    let is_inert = |stmt: &Stmt| {
        let (StmtKind::Assign(target, _) | StmtKind::Copy { target, .. } | StmtKind::Undefine(target)) = &stmt.kind
        else {
            return false;
        };
        let mut inert = matches!(target.root, Root::Local(_)) && !roots.contains(&target.root);
        Node::Stmt(stmt).children(&mut |part| inert &= changes_only(part, pure, false));
        inert
    };
    let Some(next) = rest.iter().find(|stmt| !is_inert(stmt)) else { return false };
    let mut inserts = matches!(&next.kind, StmtKind::Insert { multiset, .. } if same_place(multiset, counted));
    Node::Stmt(next).children(&mut |part| inserts &= changes_only(part, pure, false));
    inserts
}

/// The multiset in `multisetcount(i: multiset, true) < capacity`.
fn has_room<'a>(condition: &'a Expr, types: &Types) -> Option<&'a Place> {
    let ExprKind::Binary(BinaryOp::Less, count, limit) = &condition.kind else { return None };
    let ExprKind::Quantified(Quantifier::Count, counter, counted) = &count.kind else { return None };
    let (first, rest) = conjuncts(counted).split_first()?;
    let ExprKind::Occupied(multiset, slot) = &first.kind else { return None };
    (slot.kind == ExprKind::Bound(counter.variable)
        && rest.iter().all(|other| other.as_constant() == Some(1))
        && limit.as_constant()? >= types.elements(multiset.ty).count.into())
    .then_some(multiset)
}

/// The operands but the one that passes the test, if one does.
fn without(operands: &[Expr], test: impl Fn(&Expr) -> bool) -> Option<Vec<Expr>> {
    let position = operands.iter().position(test)?;
    Some([&operands[..position], &operands[position + 1..]].concat())
}

/// Front ends add 0 to a value that must be defined.
fn without_zero(expr: &Expr) -> &Expr {
    match &expr.kind {
        ExprKind::Binary(BinaryOp::Add, value, zero) if zero.as_constant() == Some(0) => value,
        _ => expr,
    }
}

fn is_natural(expr: &Expr, types: &Types) -> bool {
    match &expr.kind {
        ExprKind::Constant(value) => *value >= 0,
        ExprKind::Quantified(..) => true,
        ExprKind::Conditional(operands) => operands[1..].iter().all(|operand| is_natural(operand, types)),
        _ => types.scalar(expr.ty).low >= 0,
    }
}

fn loads(expr: &Expr, place: &Place) -> bool {
    matches!(&expr.kind, ExprKind::Load(loaded) if same_place(loaded, place))
}

fn same_place(left: &Place, right: &Place) -> bool {
    left.root == right.root && same(&left.clone().into(), &right.clone().into())
}

/// Equality apart from spans.
pub fn same(left: &Expr, right: &Expr) -> bool {
    fn erase(mut node: NodeMut) {
        match &mut node {
            NodeMut::Expr(Expr { span, .. })
            | NodeMut::Place(Place { span, .. })
            | NodeMut::Stmt(Stmt { span, .. }) => *span = Span::default(),
        }
        node.children(&mut erase);
    }
    let mut both = [left.clone(), right.clone()];
    both.iter_mut().for_each(|expr| erase(NodeMut::Expr(expr)));
    both[0] == both[1]
}
