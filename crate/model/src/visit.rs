//! Generic walks over code, for passes that care about few kinds of node.

use crate::{Call, Domain, Expr, ExprKind, Operand, Place, Step, Stmt, StmtKind};

/// A borrowed piece of code.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Expr(&'a Expr),
    Place(&'a Place),
    Stmt(&'a Stmt),
}

/// A piece of code that may be changed.
#[derive(Debug)]
pub enum NodeMut<'a> {
    Expr(&'a mut Expr),
    Place(&'a mut Place),
    Stmt(&'a mut Stmt),
}

macro_rules! children {
    ($node:ident, $iter:ident $(, $mutable:tt)?) => {
        impl<'a> $node<'a> {
            fn operand(operand: &'a $($mutable)? Operand) -> Self {
                match operand {
                    Operand::Value(value) => Self::Expr(value),
                    Operand::Place(place) => Self::Place(place),
                }
            }

            fn domain(domain: &'a $($mutable)? Domain, each: &mut dyn FnMut(Self)) {
                if let Domain::Steps(steps) = domain {
                    steps.$iter().map(Self::Expr).for_each(each);
                }
            }

            /// Calls `each` on the nodes right below this one, in the order of evaluation. Calls are not followed.
            pub fn children(self, each: &mut dyn FnMut(Self)) {
                match self {
                    Self::Expr(expr) => Self::of_expr(expr, each),
                    Self::Stmt(stmt) => Self::of_stmt(stmt, each),
                    Self::Place(place) => {
                        for step in place.path.$iter() {
                            if let Step::Index(index) = step {
                                each(Self::Expr(index));
                            }
                        }
                    }
                }
            }

            fn of_expr(expr: &'a $($mutable)? Expr, each: &mut dyn FnMut(Self)) {
                use ExprKind::*;
                match &$($mutable)? expr.kind {
                    Constant(_) | Undefined | Bound(_) => {}
                    Load(place) => each(Self::Place(place)),
                    Unary(_, value) | IsUndefined(value) | Convert(value) | IsMember(value, _) | Wrap(value) => {
                        each(Self::Expr(value))
                    }
                    Binary(_, left, right) | Same(left, right) => {
                        [Self::Expr(left), Self::Expr(right)].into_iter().for_each(each)
                    }
                    All(operands) | Any(operands) => operands.$iter().map(Self::Expr).for_each(each),
                    Conditional(operands) => operands.$iter().map(Self::Expr).for_each(each),
                    SameBits(left, right) => [Self::Place(left), Self::Place(right)].into_iter().for_each(each),
                    Occupied(multiset, slot) => [Self::Place(multiset), Self::Expr(slot)].into_iter().for_each(each),
                    Quantified(_, counter, condition) => {
                        Self::domain(&$($mutable)? counter.domain, each);
                        each(Self::Expr(condition));
                    }
                    Call(call) => call.arguments.$iter().map(Self::operand).for_each(each),
                    Block(body, result) => body.$iter().map(Self::Stmt).chain([Self::Expr(result)]).for_each(each),
                }
            }

            fn of_stmt(stmt: &'a $($mutable)? Stmt, each: &mut dyn FnMut(Self)) {
                use StmtKind::*;
                match &$($mutable)? stmt.kind {
                    Return(None) | Error(_) | Skip | PrintText(_) => {}
                    Assign(target, value) => [Self::Expr(value), Self::Place(target)].into_iter().for_each(each),
                    Copy { target, source } => [Self::Place(source), Self::Place(target)].into_iter().for_each(each),
                    Undefine(place) | Clear(place) | Alias(_, place) => each(Self::Place(place)),
                    Let(_, value) | Return(Some(value)) | Assert(value, _) | Assume(value) | Cover(_, value) => {
                        each(Self::Expr(value))
                    }
                    If { arms, otherwise } => {
                        for arm in arms {
                            each(Self::Expr(&$($mutable)? arm.condition));
                            arm.body.$iter().map(Self::Stmt).for_each(&mut *each);
                        }
                        otherwise.$iter().map(Self::Stmt).for_each(each);
                    }
                    For(counter, body) => {
                        Self::domain(&$($mutable)? counter.domain, each);
                        body.$iter().map(Self::Stmt).for_each(each);
                    }
                    While(condition, body) => {
                        each(Self::Expr(condition));
                        body.$iter().map(Self::Stmt).for_each(each);
                    }
                    Call(call) => call.arguments.$iter().map(Self::operand).for_each(each),
                    Insert { multiset, element } => {
                        [Self::operand(element), Self::Place(multiset)].into_iter().for_each(each)
                    }
                    Remove { multiset, slot } => [Self::Place(multiset), Self::Expr(slot)].into_iter().for_each(each),
                    Print(operand) => each(Self::operand(operand)),
                }
            }
        }
    };
}

children!(Node, iter);
children!(NodeMut, iter_mut, mut);

impl<'a> Node<'a> {
    /// Calls `each` on this node and on all below it, parents first.
    pub fn walk(self, each: &mut dyn FnMut(Self)) {
        each(self);
        self.children(&mut |child| child.walk(each));
    }

    /// The call that this node is, as a statement or as an expression.
    pub fn call(self) -> Option<&'a Call> {
        match self {
            Self::Stmt(Stmt { kind: StmtKind::Call(call), .. })
            | Self::Expr(Expr { kind: ExprKind::Call(call), .. }) => Some(call),
            _ => None,
        }
    }

    /// The levels of nodes from this one down.
    pub fn depth(self) -> u32 {
        let mut below = 0;
        self.children(&mut |child| below = below.max(child.depth()));
        below + 1
    }
}

/// Calls `each` on every node of `body`, parents first.
pub fn walk<'a>(body: &'a [Stmt], each: &mut dyn FnMut(Node<'a>)) {
    body.iter().for_each(|stmt| Node::Stmt(stmt).walk(each));
}

/// The levels of nodes in `body`.
pub fn depth(body: &[Stmt]) -> u32 {
    body.iter().map(|stmt| Node::Stmt(stmt).depth()).max().unwrap_or(0)
}
