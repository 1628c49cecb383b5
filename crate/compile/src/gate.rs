//! One test that passes over many rules, when their guards all start by comparing the same variable.
//!
//! Each step of a Promela process starts with its position. Without gates, every state would try every step.

use unweave_model::bits::mask;
use unweave_model::{BinaryOp, ExprKind, Model, Place, Root, Rule, Step};

use crate::assembler::Assembler;
use crate::emit::word_at;

/// Some rules can only fire or fault if a field of the state has a code from `low` to `high`, or is undefined.
#[derive(Clone, Copy)]
pub struct Gate {
    field: Field,
    low: u64,
    high: u64,
}

/// A scalar that lies within one word.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Field {
    offset: u32,
    width: u32,
    undefinable: bool,
}

impl Gate {
    /// The gate of a rule whose guard starts with `variable = constant`.
    pub fn of(model: &Model, rule: &Rule) -> Option<Self> {
        let ExprKind::Binary(BinaryOp::Equal, left, right) = &rule.guard.first()?.kind else { return None };
        let (ExprKind::Load(place), Some(value)) = (&left.kind, right.as_constant()) else { return None };
        let offset = fixed_offset(model, rule, place)?;
        let scalar = model.types.scalar(place.ty);
        let field = Field { offset, width: scalar.bits(), undefinable: scalar.undefinable };
        let is_simple = scalar.contains(value) && field.width > 0 && offset % 64 + field.width <= 64;
        is_simple.then(|| scalar.encode(Some(value))).map(|code| Self { field, low: code, high: code })
    }

    /// A gate for the rules of both.
    pub fn with(self, other: Self) -> Option<Self> {
        let low = self.low.min(other.low);
        let high = self.high.max(other.high);
        (self.field == other.field).then_some(Self { low, high, ..self })
    }

    /// A gate for the rules of all, if each has one.
    pub fn of_all(gates: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        gates.reduce(|all, next| all?.with(next?))?
    }

    /// Pushes whether the state that an entry was given is shut out.
    pub fn push_is_shut(self, asm: &mut Assembler) {
        self.push_code(asm);
        asm.op().i64_const(self.low as i64).i64_sub().i64_const((self.high - self.low) as i64).i64_gt_u();
        if self.field.undefinable {
            self.push_code(asm);
            asm.op().i64_const(0).i64_ne().i32_and();
        }
    }

    fn push_code(self, asm: &mut Assembler) {
        let Field { offset, width, .. } = self.field;
        let mut op = asm.op();
        op.local_get(0).i64_load(word_at(offset / 64));
        op.i64_const((offset % 64).into()).i64_shr_u().i64_const(mask(width) as i64).i64_and();
    }
}

/// Where a part of the state lies, if all of its indices are constant and in range.
fn fixed_offset(model: &Model, rule: &Rule, place: &Place) -> Option<u32> {
    let Root::State(variable) = place.root else { return None };
    let whole = (model.state[variable].offset, model.root_type(&rule.frame, place.root));
    let part = place.path.iter().try_fold(whole, |(offset, ty), step| {
        let (inner, part) = match step {
            Step::Field(field) => model.types.field(ty, *field),
            Step::Index(index) => {
                let elements = model.types.elements(ty);
                let position = u32::try_from(index.as_constant()?.checked_sub(elements.first)?).ok()?;
                (position < elements.count).then(|| (position * elements.stride, elements.ty))?
            }
        };
        Some((offset + inner, part))
    });
    part.map(|(offset, _)| offset)
}
