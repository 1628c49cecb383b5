//! Conjunctions of simple tests, which describe sets of states and the ways through a rule.

use std::cmp::Ordering;
use std::rc::Rc;

use unweave_model::bits;

/// What a literal tests. Cells sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    /// A cell of the state, before the rule fires.
    Cell(u32),
    /// A decision that the rule takes. Its codes are 1 for "no" and 2 for "yes".
    Decision(u32),
}

/// Says that the subject has one of some codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal {
    pub subject: Subject,
    /// Bit `i` stands for code `i`.
    pub codes: u64,
    pub largest_code: u8,
}

impl Literal {
    /// The cells with larger codes are never tested.
    pub const LARGEST_CODE: u64 = 63;

    pub fn decision(decision: u32, outcome: bool) -> Self {
        Self { subject: Subject::Decision(decision), codes: 2 << u8::from(outcome), largest_code: 2 }
    }

    /// Whether it says no more than that the subject is defined, which is seldom worth knowing.
    pub fn is_trivial(&self) -> bool {
        self.codes | 1 == bits::mask(u32::from(self.largest_code) + 1)
    }
}

/// Literals that all hold, in the order of their subjects. The default holds everywhere.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cube(Rc<[Literal]>);

impl From<Literal> for Cube {
    fn from(literal: Literal) -> Self {
        Self(Rc::new([literal]))
    }
}

impl Cube {
    pub fn literals(&self) -> &[Literal] {
        &self.0
    }

    pub fn holds_everywhere(&self) -> bool {
        self.0.is_empty()
    }

    /// What it says of a subject, if anything.
    pub fn codes(&self, subject: Subject) -> Option<u64> {
        self.0.binary_search_by_key(&subject, |literal| literal.subject).ok().map(|index| self.0[index].codes)
    }

    /// Where both hold, unless that is nowhere.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        if self.is_within(other) {
            return Some(self.clone());
        }
        let mut literals = Vec::with_capacity(self.0.len() + other.0.len());
        let mut left = &self.0[..];
        let mut right = &other.0[..];
        while let (Some(one), Some(another)) = (left.first(), right.first()) {
            let order = one.subject.cmp(&another.subject);
            literals.push(match order {
                Ordering::Less => *one,
                Ordering::Greater => *another,
                Ordering::Equal if one.codes & another.codes == 0 => return None,
                Ordering::Equal => Literal { codes: one.codes & another.codes, ..*one },
            });
            left = &left[usize::from(order.is_le())..];
            right = &right[usize::from(order.is_ge())..];
        }
        literals.extend(left.iter().chain(right));
        Some(Self(literals.into()))
    }

    /// A cube that holds wherever either does.
    pub fn join(&self, other: &Self) -> Self {
        let joined = |literal: &Literal| {
            let either = Literal { codes: literal.codes | other.codes(literal.subject)?, ..*literal };
            (either == *literal && other.codes(literal.subject) == Some(literal.codes) || !either.is_trivial())
                .then_some(either)
        };
        Self(self.0.iter().filter_map(joined).collect())
    }

    /// Whether `other` holds wherever this does.
    pub fn is_within(&self, other: &Self) -> bool {
        other.0.iter().all(|literal| self.codes(literal.subject).is_some_and(|codes| codes & !literal.codes == 0))
    }

    /// The literals on the cells that are wanted.
    pub fn on_cells(&self, is_wanted: impl Fn(u32) -> bool) -> Self {
        let is_kept = |literal: &&Literal| matches!(literal.subject, Subject::Cell(cell) if is_wanted(cell));
        Self(self.0.iter().filter(is_kept).copied().collect())
    }

    /// Its first literals.
    pub fn shortened(self, length: usize) -> Self {
        if self.0.len() > length { Self(self.0[..length].into()) } else { self }
    }

    /// The cells that it tests.
    pub fn cells(&self) -> impl Iterator<Item = u32> {
        self.0.iter().filter_map(|literal| if let Subject::Cell(cell) = literal.subject { Some(cell) } else { None })
    }

    /// Whether the two differ in the codes of one subject at most, so that their join adds next to nothing.
    fn is_adjacent_to(&self, other: &Self) -> bool {
        let pairs = || self.0.iter().zip(other.0.iter());
        self.0.len() == other.0.len()
            && pairs().all(|(one, another)| one.subject == another.subject)
            && pairs().filter(|(one, another)| one != another).count() <= 1
    }
}

/// A cube that holds wherever either does. `None` holds nowhere.
pub fn join(one: Option<Cube>, other: Option<Cube>) -> Option<Cube> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.join(&other)),
        (one, other) => one.or(other),
    }
}

/// Cubes of which at least one holds. The default holds nowhere.
#[derive(Clone, Debug, Default)]
pub struct Union(Vec<Cube>);

impl Union {
    pub fn cubes(&self) -> &[Cube] {
        &self.0
    }

    pub fn covers(&self, cube: &Cube) -> bool {
        self.0.iter().any(|member| cube.is_within(member))
    }

    pub fn holds_everywhere(&self) -> bool {
        self.0.first().is_some_and(Cube::holds_everywhere)
    }

    /// Adds a cube, unless it is covered, and tells whether it did.
    pub fn add(&mut self, cube: Cube) -> bool {
        let is_new = !self.covers(&cube);
        if is_new {
            self.0.retain(|member| !member.is_within(&cube));
            self.0.push(cube);
        }
        is_new
    }

    /// Adds a cube, unless it is covered, after joining it with its neighbours. Gives what has been added.
    pub fn merge(&mut self, mut cube: Cube) -> Option<Cube> {
        if self.covers(&cube) {
            return None;
        }
        while let Some(index) = self.0.iter().position(|member| member.is_adjacent_to(&cube)) {
            cube = cube.join(&self.0.remove(index));
        }
        self.add(cube.clone()).then_some(cube)
    }
}
