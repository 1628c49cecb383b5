//! Types, and how many bits their values take.
//!
//! Values are packed densely, lowest bit first, the same way in the state and in frames:
//! - a scalar holds its *code* (see [`Scalar::encode`]);
//! - a record holds its fields in order, and an array its elements;
//! - a multiset holds `capacity` slots, each an element followed by one bit that says whether the slot is occupied.
//!
//! All zeros is therefore the undefined value of any type, and the empty multiset.

use std::ops::Index;

use crate::{TypeId, limits};

/// The shape of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(Scalar),
    Array { index: TypeId, element: TypeId },
    Record(Vec<Field>),
    Multiset { capacity: u32, element: TypeId },
}

/// A part of a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: String,
    pub ty: TypeId,
}

/// The integers from `low` to `high`. Every kind but [`ScalarKind::Integer`] starts at 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub low: i64,
    pub high: i64,
    /// Whether there is a further value, "undefined".
    pub undefinable: bool,
    pub kind: ScalarKind,
}

/// What the integers of a [`Scalar`] stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ScalarKind {
    Boolean,
    Integer,
    Enum(Vec<String>),
    /// Interchangeable values. Each [`TypeId`] of this kind is a symmetry of its own.
    Scalarset,
    /// The values of these enums and scalarsets, one member after the other. Members are never unions.
    Union(Vec<TypeId>),
    /// A position in a multiset. Positions mean nothing from one state to the next, so states never hold them.
    Slot,
}

impl Scalar {
    /// The number of defined values.
    pub fn count(&self) -> u64 {
        self.high.abs_diff(self.low) + 1
    }

    /// The bits that a code takes.
    pub fn bits(&self) -> u32 {
        let largest_code = self.high.abs_diff(self.low) + u64::from(self.undefinable);
        u64::BITS - largest_code.leading_zeros()
    }

    /// What is added to a code to give its value.
    pub fn bias(&self) -> i64 {
        self.low - i64::from(self.undefinable)
    }

    /// Whether `value` is in range.
    pub fn contains(&self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The code of a value in range. Code 0 is "undefined", where the type has that value.
    pub fn encode(&self, value: Option<i64>) -> u64 {
        value.map_or(0, |value| (value - self.bias()) as u64)
    }

    /// The value of a code.
    pub fn decode(&self, code: u64) -> Option<i64> {
        (code != 0 || !self.undefinable).then(|| code as i64 + self.bias())
    }
}

/// A type would take more than [`limits::STATE_BITS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooWide;

#[derive(Clone, Debug)]
struct Entry {
    name: Option<String>,
    ty: Type,
    bits: u32,
    field_offsets: Vec<u32>,
    holds_multiset: bool,
}

/// Every type of a model.
#[derive(Clone, Debug)]
pub struct Types {
    entries: Vec<Entry>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { entries: Vec::new() };
        for (name, low, high, kind) in [
            ("boolean", 0, 1, ScalarKind::Boolean),
            ("integer", -limits::RANGE_BOUND, limits::RANGE_BOUND, ScalarKind::Integer),
        ] {
            let scalar = Type::Scalar(Scalar { low, high, undefinable: true, kind });
            types.add(Some(name.into()), scalar).expect("a scalar is narrow");
        }
        types
    }
}

impl Types {
    /// False (0), true (1) or undefined.
    pub const BOOLEAN: TypeId = TypeId(0);
    /// The type of arithmetic. Expressions of this type range over all of `i64`.
    pub const INTEGER: TypeId = TypeId(1);

    /// Adds a type, which is distinct from all others.
    pub fn add(&mut self, name: Option<String>, ty: Type) -> Result<TypeId, TooWide> {
        let mut field_offsets = Vec::new();
        // Empty elements count as one bit here, which bounds the length of every array.
        let times = |count: u64, bits: u32| match count.saturating_mul(bits.max(1).into()) {
            size if size > limits::STATE_BITS.into() => Err(TooWide),
            _ => Ok(count * u64::from(bits)),
        };
        let (bits, holds_multiset) = match &ty {
            Type::Scalar(scalar) => (scalar.bits().into(), false),
            Type::Array { index, element } => {
                (times(self.scalar(*index).count(), self.bits(*element))?, self.holds_multiset(*element))
            }
            Type::Multiset { capacity, element } => (times((*capacity).into(), self.bits(*element) + 1)?, true),
            Type::Record(fields) => {
                let mut bits = 0;
                for field in fields {
                    field_offsets.push(bits as u32);
                    bits += u64::from(self.bits(field.ty));
                }
                (bits, fields.iter().any(|field| self.holds_multiset(field.ty)))
            }
        };
        if bits > limits::STATE_BITS.into() {
            return Err(TooWide);
        }
        self.entries.push(Entry { name, ty, bits: bits as u32, field_offsets, holds_multiset });
        Ok(TypeId::new(self.entries.len() - 1))
    }

    /// Gives a scalar type another kind, for an analysis that asks what would hold if it were declared so.
    pub fn set_kind(&mut self, id: TypeId, kind: ScalarKind) {
        if let Type::Scalar(scalar) = &mut self.entries[id.index()].ty {
            scalar.kind = kind;
        }
    }

    /// All ids, each after those of its parts.
    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.entries.len()).map(TypeId::new)
    }

    /// The name that the model gave to the type.
    pub fn name(&self, id: TypeId) -> Option<&str> {
        self.entries[id.index()].name.as_deref()
    }

    /// The width of a value.
    pub fn bits(&self, id: TypeId) -> u32 {
        self.entries[id.index()].bits
    }

    /// Whether the type is a multiset or has one inside.
    pub fn holds_multiset(&self, id: TypeId) -> bool {
        self.entries[id.index()].holds_multiset
    }

    /// The type as a scalar, if it is one.
    pub fn as_scalar(&self, id: TypeId) -> Option<&Scalar> {
        match &self[id] {
            Type::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    /// The type, which must be a scalar.
    pub fn scalar(&self, id: TypeId) -> &Scalar {
        self.as_scalar(id).expect("the front end checked that this is a scalar")
    }

    /// The offset and the type of a record's field.
    pub fn field(&self, record: TypeId, field: u32) -> (u32, TypeId) {
        let Type::Record(fields) = &self[record] else { panic!("the front end checked that this is a record") };
        (self.entries[record.index()].field_offsets[field as usize], fields[field as usize].ty)
    }

    /// Where the elements of an array or the slots of a multiset lie.
    pub fn elements(&self, id: TypeId) -> Elements {
        match self[id] {
            Type::Array { index, element } => {
                let index = self.scalar(index);
                Elements { ty: element, first: index.low, count: index.count() as u32, stride: self.bits(element) }
            }
            Type::Multiset { capacity, element } => {
                Elements { ty: element, first: 0, count: capacity, stride: self.bits(element) + 1 }
            }
            _ => panic!("the front end checked that this has elements"),
        }
    }

    /// The members of a union, each with its first value in the union. Any other scalar is its own only member.
    pub fn members(&self, id: TypeId) -> Vec<(TypeId, i64)> {
        let ScalarKind::Union(members) = &self.scalar(id).kind else { return vec![(id, 0)] };
        let mut next = 0;
        let place = |&member: &TypeId| {
            let first = next;
            next += self.scalar(member).count() as i64;
            (member, first)
        };
        members.iter().map(place).collect()
    }

    /// The values that two types share through their members.
    pub fn overlap(&self, from: TypeId, to: TypeId) -> Vec<Overlap> {
        let targets = self.members(to);
        let shared = |(member, low): (TypeId, i64)| {
            let &(_, target) = targets.iter().find(|(other, _)| *other == member)?;
            Some(Overlap { low, high: low + self.scalar(member).high, shift: target - low })
        };
        self.members(from).into_iter().filter_map(shared).collect()
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.entries[id.index()].ty
    }
}

/// Element `first + i` lies `i * stride` bits into its array or multiset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Elements {
    pub ty: TypeId,
    pub first: i64,
    pub count: u32,
    pub stride: u32,
}

/// The values from `low` to `high` of one type are those of another once `shift` is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overlap {
    pub low: i64,
    pub high: i64,
    pub shift: i64,
}
