//! Cubes, and what they mean in a state and in a circuit. A lemma says that no distinct nodes satisfy its cube.

use unweave_encoding::{Bit, Circuit};
use unweave_model::{ScalarKind, bits};

use super::vocabulary::Vocabulary;

/// A field, with a variable for each node in its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub field: u32,
    pub variables: [u8; 2],
}

/// A condition that is false, not a fault, of an undefined term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Atom {
    Undefined(Term),
    /// The value of this member of the term's union, or else of its type.
    Is(Term, u8, i64),
    AtMost(Term, i64),
    /// The term holds the node of this variable.
    Holds(Term, u8),
    /// As with `=`, undefined values of scalarsets and unions are equal.
    Same(Term, Term),
    /// The first variable's node is the lower one.
    Before(u8, u8),
    /// The variable's node is this number.
    At(u8, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal {
    pub atom: Atom,
    pub is_positive: bool,
}

/// A conjunction about distinct nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Cube {
    /// The sort of each variable.
    pub sorts: Vec<u8>,
    pub literals: Vec<Literal>,
}

/// An atom about given nodes, at a given size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Constant(bool),
    /// The code lies from `low` to `high`.
    Within {
        offset: u32,
        width: u32,
        low: u64,
        high: u64,
    },
    /// Two codes are equal, and at least `low`.
    Same {
        offsets: [u32; 2],
        width: u32,
        low: u64,
    },
}

impl Vocabulary {
    pub fn offset(&self, term: Term, nodes: &[u32]) -> u32 {
        let field = &self.fields[term.field as usize];
        let steps =
            field.indices.iter().zip(term.variables).map(|(&(_, stride), variable)| stride * nodes[variable as usize]);
        field.offset + steps.sum::<u32>()
    }

    /// Whether `=` takes undefined values of the term.
    pub fn is_lenient(&self, term: Term) -> bool {
        let kind = &self.model.types.scalar(self.fields[term.field as usize].ty).kind;
        matches!(kind, ScalarKind::Scalarset | ScalarKind::Union(_))
    }

    pub fn test(&self, atom: Atom, sorts: &[u8], nodes: &[u32]) -> Test {
        let types = &self.model.types;
        let field = |term: Term| &self.fields[term.field as usize];
        let number = |variable: u8| {
            self.sorts[sorts[variable as usize] as usize].low.unwrap_or(0) + i64::from(nodes[variable as usize])
        };
        let within = |term: Term, low: i64, high: i64| {
            let scalar = types.scalar(field(term).ty);
            let low = low.max(scalar.low);
            let high = high.min(scalar.high);
            if low > high {
                return Test::Constant(false);
            }
            let [low, high] = [low, high].map(|value| scalar.encode(Some(value)));
            Test::Within { offset: self.offset(term, nodes), width: scalar.bits(), low, high }
        };
        match atom {
            Atom::Undefined(term) => {
                Test::Within { offset: self.offset(term, nodes), width: types.bits(field(term).ty), low: 0, high: 0 }
            }
            Atom::Is(term, member, value) => {
                let value = types.members(field(term).ty)[member as usize].1 + value;
                within(term, value, value)
            }
            Atom::AtMost(term, value) => within(term, i64::MIN, value),
            Atom::Holds(term, variable) => self
                .node_value(field(term), sorts[variable as usize], nodes[variable as usize])
                .map_or(Test::Constant(false), |value| within(term, value, value)),
            Atom::Same(left, right) => Test::Same {
                offsets: [left, right].map(|term| self.offset(term, nodes)),
                width: types.bits(field(left).ty),
                low: (!self.is_lenient(left)).into(),
            },
            Atom::Before(first, second) => Test::Constant(number(first) < number(second)),
            Atom::At(variable, value) => Test::Constant(number(variable) == value),
        }
    }

    /// Where these nodes satisfy a cube.
    pub fn encode(&self, cube: &Cube, nodes: &[u32], circuit: &mut Circuit) -> Bit {
        cube.literals.iter().fold(Bit::TRUE, |all, literal| {
            let holds = self.test(literal.atom, &cube.sorts, nodes).encode(circuit);
            circuit.and(all, holds.negated_if(!literal.is_positive))
        })
    }
}

impl Atom {
    pub fn terms(self) -> Vec<Term> {
        match self {
            Self::Undefined(term) | Self::Is(term, ..) | Self::AtMost(term, _) | Self::Holds(term, _) => vec![term],
            Self::Same(left, right) => vec![left, right],
            Self::Before(..) | Self::At(..) => Vec::new(),
        }
    }
}

impl Test {
    #[inline]
    pub fn holds(self, state: &[u64]) -> bool {
        match self {
            Self::Constant(truth) => truth,
            Self::Within { offset, width, low, high } => {
                (low..=high).contains(&bits::read(state, offset as usize, width))
            }
            Self::Same { offsets, width, low } => {
                let [left, right] = offsets.map(|offset| bits::read(state, offset as usize, width));
                left == right && left >= low
            }
        }
    }

    fn encode(self, circuit: &mut Circuit) -> Bit {
        let cell = |offset: u32, width: u32| Vec::from_iter((offset..offset + width).map(|at| Bit::state(at as usize)));
        match self {
            Self::Constant(truth) => truth.into(),
            Self::Within { offset, width, low, high } if low == high => circuit
                .all(cell(offset, width).into_iter().zip(0..).map(|(bit, at)| bit.negated_if(low >> at & 1 == 0))),
            Self::Within { offset, width, low, high } => {
                let too_low = below(circuit, &cell(offset, width), low);
                let low_enough = below(circuit, &cell(offset, width), high + 1);
                circuit.and(!too_low, low_enough)
            }
            Self::Same { offsets: [left, right], width, low } => {
                let same = circuit.same(&cell(left, width), &cell(right, width));
                let too_low = below(circuit, &cell(left, width), low);
                circuit.and(same, !too_low)
            }
        }
    }
}

fn below(circuit: &mut Circuit, code: &[Bit], limit: u64) -> Bit {
    if limit >> code.len() != 0 {
        return Bit::TRUE;
    }
    let step = |below, (&bit, at): (&Bit, u32)| {
        if limit >> at & 1 == 1 { circuit.or(!bit, below) } else { circuit.and(!bit, below) }
    };
    code.iter().zip(0..).fold(Bit::FALSE, step)
}

impl Cube {
    /// The field that the lemma says is always defined, if it says just that.
    pub fn defined_field(&self, vocabulary: &Vocabulary) -> Option<u32> {
        let [Literal { atom: Atom::Undefined(term), is_positive: true }] = self.literals[..] else { return None };
        let indices = vocabulary.fields[term.field as usize].indices.len();
        (indices < 2 && indices == self.sorts.len()).then_some(term.field)
    }
}
