//! What one rule or query may touch, in the order of evaluation, with calls inlined and aliases resolved.

use std::borrow::Cow;
use std::ops::Range;

use unweave_model::{Span, TypeId, VariableId};

use super::{Reason, idiom::Combiner, strict::Site};

/// Numbers variables, calls and values in the order in which the walk meets them. Whatever has a lower serial than a
/// loop's counter was there before the loop.
pub type Serial = u32;

/// What is known of a scalar. Equal values stand for equal scalars within one iteration of every loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Constant(i64),
    /// All zeros.
    Undefined,
    /// A rule's parameter or a loop's counter, perhaps converted to or from a union.
    Variable(Serial),
    Computed(Serial),
}

/// The storage that a path starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    State(VariableId),
    Local(Serial, VariableId),
    /// The record of which covers were hit.
    Covers,
    /// Any storage, as seen from inside a recursion.
    Anywhere,
}

/// A step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Segment {
    Field(u32),
    Index(Value),
    Slot(Value),
}

/// A place, as far as it is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub base: Base,
    pub segments: Vec<Segment>,
}

impl Path {
    pub fn of(base: Base) -> Self {
        Self { base, segments: Vec::new() }
    }

    /// Whether the two may share storage, given a test for indices that are known to differ.
    pub fn meets(&self, other: &Self, differ: impl Fn(Value, Value) -> bool) -> bool {
        let parts = |segments: (&Segment, &Segment)| match segments {
            (Segment::Field(left), Segment::Field(right)) => left != right,
            (Segment::Index(Value::Constant(left)), Segment::Index(Value::Constant(right))) => left != right,
            (Segment::Index(left), Segment::Index(right)) | (Segment::Slot(left), Segment::Slot(right)) => {
                differ(*left, *right)
            }
            _ => false,
        };
        self.base == Base::Anywhere
            || other.base == Base::Anywhere
            || self.base == other.base && !self.segments.iter().zip(&other.segments).any(parts)
    }

    /// Whether the two may share storage.
    pub fn may_meet(&self, other: &Self) -> bool {
        self.meets(other, |_, _| false)
    }

    /// Whether this always includes all of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        let is_fixed = |segment: &Segment| matches!(segment, Segment::Field(_) | Segment::Index(Value::Constant(_)));
        self.base == other.base && other.segments.starts_with(&self.segments) && self.segments.iter().all(is_fixed)
    }
}

/// What is done to a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Read,
    Assign(Value),
    /// With the index of the access that reads the source.
    Copy(Option<usize>),
    Undefine,
    Clear,
    /// Reads and writes, in a way that commutes with its like. The number is an index into [`Log::accumulations`].
    Combine(Combiner, usize),
    Insert,
    Remove,
    /// Anything at all, or an `assume` that abandons the rule.
    Unknown,
}

impl Action {
    /// Whether the place's old contents are lost without being looked at.
    pub fn overwrites(self) -> bool {
        matches!(self, Self::Assign(_) | Self::Copy(_) | Self::Undefine | Self::Clear)
    }
}

/// One use of a place.
#[derive(Clone, Debug)]
pub struct Access<'m> {
    pub path: Path,
    pub action: Action,
    /// The variable, as the code calls it.
    pub name: &'m str,
    pub span: Span,
    /// Every later access before this index is preceded by this one, in the same iteration of every loop around it.
    pub dominates: usize,
    /// Pairs of values that the conditions around it have found to differ.
    pub apart: Vec<(Value, Value)>,
}

/// How a loop may stop before its last iteration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Never,
    /// It is `forall` or `exists`.
    Decided,
    /// It returns, always the same constant or nothing.
    Returns(Option<i64>),
    /// It returns, and the result may depend on the iteration.
    ReturnsAnything,
}

/// A loop or a quantifier.
#[derive(Clone, Debug)]
pub struct Loop {
    pub counter: Serial,
    /// The call whose code it is.
    pub frame: Serial,
    /// Those whose permutations reorder its iterations.
    pub scalarsets: Vec<TypeId>,
    pub exit: Exit,
    /// Whether its text lets it stop early. Unlike [`Self::exit`], this is known before its body is walked.
    pub may_stop: bool,
    pub accesses: Range<usize>,
    pub risks: Range<usize>,
    pub site: Site,
    pub span: Span,
}

/// Where a written value comes from, as far as being undefined goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Defined,
    Copied(Path),
    Unknown,
}

/// The result of walking one rule or query.
#[derive(Default)]
pub struct Log<'m> {
    pub accesses: Vec<Access<'m>>,
    pub loops: Vec<Loop>,
    /// Possible failures in loops: that this place is undefined, or with `None` any other.
    pub risks: Vec<Option<Path>>,
    /// Statements that accumulate, each with its risks.
    pub accumulations: Vec<(Site, Range<usize>)>,
    /// In a rule that chooses a slot: accesses in an arm of a branch, and those in its later arms.
    pub alternatives: Vec<(Range<usize>, Range<usize>)>,
    /// Writes that may leave something undefined, other than a local.
    pub copies: Vec<(Path, Origin)>,
    /// The rule's parameters that choose a multiset's slot.
    pub choices: Vec<Value>,
    /// What the walk itself has found.
    pub objections: Vec<(Vec<TypeId>, Span, Reason)>,
}

impl Log<'_> {
    /// What a place was given a moment ago, within an iteration of the innermost open loop, if that is a parameter, a
    /// counter or "undefined". It is followed through copies of the records that hold it.
    pub fn just_assigned(&self, path: &Path, innermost: Option<usize>) -> Option<Value> {
        const A_MOMENT: usize = 256;
        let mut now = self.accesses.len();
        let first = self.loops[innermost?].accesses.start.max(now.saturating_sub(A_MOMENT));
        let mut path = Cow::Borrowed(path);
        while path.base != Base::Anywhere {
            let changes_it = |access: &Access| access.action != Action::Read && access.path.may_meet(&path);
            let position = first + self.accesses[first..now].iter().rposition(changes_it)?;
            let last = &self.accesses[position];
            (last.dominates > now && last.path.covers(&path)).then_some(())?;
            let mut source = match last.action {
                Action::Assign(value @ (Value::Variable(_) | Value::Undefined)) => return Some(value),
                Action::Undefine => return Some(Value::Undefined),
                Action::Copy(Some(read)) => self.accesses[read].path.clone(),
                _ => return None,
            };
            source.segments.extend(&path.segments[last.path.segments.len()..]);
            path = Cow::Owned(source);
            now = position;
        }
        None
    }

    /// Whether one run may make the first access before the second.
    pub fn may_precede(&self, first: usize, second: usize) -> bool {
        let excludes = |(arm, rest): &(Range<usize>, Range<usize>)| arm.contains(&first) && rest.contains(&second);
        first < second && !self.alternatives.iter().any(excludes)
            || self.loops.iter().any(|each| each.accesses.contains(&first) && each.accesses.contains(&second))
    }
}
