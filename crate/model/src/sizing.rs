//! A model as a function of one constant, the *size*.

use crate::visit::Node;
use crate::{BinaryOp, Expr, ExprKind, Root, TypeId, VariableId};

/// How a model that was translated without a value for its size depends on it.
///
/// The size is a variable that nothing writes, so no use of it is folded away. A type that grows with the size has
/// only its first value in the model's table. Such a model can be analysed, but not run.
#[derive(Clone, Debug, Default)]
pub struct Sizing {
    /// The name of the constant.
    pub constant: String,
    /// What stands for it, once it is declared.
    pub variable: Option<VariableId>,
    /// Each range `low..size + k` and each `scalarset(size + k)`, with its `k`.
    pub types: Vec<(TypeId, i64)>,
}

/// Far beyond any size that can be checked, and far from overflow.
const LARGEST_OFFSET: u64 = 1 << 20;

impl Sizing {
    /// The `k` of an expression that is `size + k`.
    pub fn offset(&self, expr: &Expr) -> Option<i64> {
        let offset = match &expr.kind {
            ExprKind::Load(place) if self.is_size(place.root) => 0,
            ExprKind::Binary(BinaryOp::Add, left, right) => match left.as_constant() {
                Some(constant) => self.offset(right)?.checked_add(constant)?,
                None => self.offset(left)?.checked_add(right.as_constant()?)?,
            },
            ExprKind::Binary(BinaryOp::Subtract, left, right) => {
                self.offset(left)?.checked_sub(right.as_constant()?)?
            }
            _ => return None,
        };
        (offset.unsigned_abs() <= LARGEST_OFFSET).then_some(offset)
    }

    /// The `k` of a range or scalarset that grows with the size.
    pub fn type_offset(&self, ty: TypeId) -> Option<i64> {
        self.types.iter().find(|(sized, _)| *sized == ty).map(|&(_, offset)| offset)
    }

    /// Whether the size occurs in an expression.
    pub fn occurs_in(&self, expr: &Expr) -> bool {
        let mut occurs = false;
        Node::Expr(expr).walk(&mut |node| occurs |= matches!(node, Node::Place(place) if self.is_size(place.root)));
        occurs
    }

    fn is_size(&self, root: Root) -> bool {
        self.variable.map(Root::State) == Some(root)
    }
}
