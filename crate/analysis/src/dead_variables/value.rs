//! What is known of a value in a rule, in terms of the state before the rule fires.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use unweave_encoding::Cells;
use unweave_model::{BinaryOp, Model, Scalar};

use super::cube::{Cube, Literal, Subject, join};

/// What is kept of all that a decision implies. Each round of a quantifier would add to it.
const MOST_LITERALS: usize = 32;

/// Names a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

impl Value {
    pub const UNDEFINED: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const TRUE: Self = Self(2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Option<i64>),
    /// What a cell held before the rule, with `shift` added if that is defined.
    Cell {
        cell: u32,
        shift: i64,
    },
    /// Computed from values that count as read. The number tells one from another.
    Unknown(u32),
    /// One value if the decision comes out as "no", and another if as "yes".
    Choice(u32, [Value; 2]),
}

/// A condition in a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    Known(bool),
    /// It holds if the decision has this outcome.
    Open(u32, bool),
}

impl std::ops::Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(holds) => Self::Known(!holds),
            Self::Open(decision, outcome) => Self::Open(decision, !outcome),
        }
    }
}

/// A question about a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// The value is the left operand. An undefined one faults.
    Compares(BinaryOp, i64),
    /// The value is the right operand.
    IsCompared(i64, BinaryOp),
    Is(Option<i64>),
}

impl Predicate {
    pub const HOLDS: Self = Self::Compares(BinaryOp::NotEqual, 0);

    /// Nothing where it faults.
    fn answer(self, value: Option<i64>) -> Option<bool> {
        match self {
            Self::Compares(operator, right) => Some(operator.apply(value?, right).ok()? != 0),
            Self::IsCompared(left, operator) => Some(operator.apply(left, value?).ok()? != 0),
            Self::Is(other) => Some(value == other),
        }
    }
}

/// All values and decisions of one analysis.
pub struct Values {
    pub model: Rc<Model>,
    pub cells: Rc<Cells>,
    /// In the units of [`unweave_encoding::Work`].
    pub work: u64,
    /// Each node, with the number of its leaves.
    nodes: Vec<(Node, u32)>,
    index: FxHashMap<Node, Value>,
    /// For each decision, what holds where it comes out as "no" and as "yes".
    decisions: Vec<[Cube; 2]>,
    answers: FxHashMap<(Value, Predicate), Truth>,
}

impl Values {
    pub fn new(model: Rc<Model>) -> Self {
        let mut values = Self {
            cells: Rc::new(Cells::new(&model)),
            model,
            work: 0,
            nodes: Vec::new(),
            index: FxHashMap::default(),
            decisions: Vec::new(),
            answers: FxHashMap::default(),
        };
        for constant in [None, Some(0), Some(1)] {
            values.add(Node::Constant(constant));
        }
        values
    }

    pub fn node(&self, value: Value) -> Node {
        self.nodes[value.0 as usize].0
    }

    pub fn leaves(&self, value: Value) -> u32 {
        self.nodes[value.0 as usize].1
    }

    pub fn as_constant(&self, value: Value) -> Option<Option<i64>> {
        if let Node::Constant(constant) = self.node(value) { Some(constant) } else { None }
    }

    pub fn add(&mut self, node: Node) -> Value {
        self.work += 2;
        let leaves = if let Node::Choice(_, [no, yes]) = node { self.leaves(no) + self.leaves(yes) } else { 1 };
        *self.index.entry(node).or_insert_with(|| {
            self.nodes.push((node, leaves));
            Value(self.nodes.len() as u32 - 1)
        })
    }

    pub fn constant(&mut self, constant: Option<i64>) -> Value {
        match constant {
            None => Value::UNDEFINED,
            Some(0) => Value::FALSE,
            Some(1) => Value::TRUE,
            _ => self.add(Node::Constant(constant)),
        }
    }

    pub fn unknown(&mut self) -> Value {
        self.nodes.push((Node::Unknown(self.nodes.len() as u32), 1));
        Value(self.nodes.len() as u32 - 1)
    }

    /// `then` where the condition holds, and else `otherwise`.
    pub fn choose(&mut self, condition: Truth, then: Value, otherwise: Value) -> Value {
        let (decision, arms) = match condition {
            Truth::Known(holds) => return if holds { then } else { otherwise },
            Truth::Open(decision, true) => (decision, [otherwise, then]),
            Truth::Open(decision, false) => (decision, [then, otherwise]),
        };
        let arms = [0, 1].map(|outcome| match self.node(arms[outcome]) {
            Node::Choice(inner, inner_arms) if inner == decision => inner_arms[outcome],
            _ => arms[outcome],
        });
        if arms[0] == arms[1] { arms[0] } else { self.add(Node::Choice(decision, arms)) }
    }

    /// The value with each leaf replaced.
    pub fn map(&mut self, value: Value, replace: &impl Fn(Node) -> Option<Node>) -> Value {
        match self.node(value) {
            Node::Choice(decision, arms) => {
                let [no, yes] = arms.map(|arm| self.map(arm, replace));
                self.choose(Truth::Open(decision, true), yes, no)
            }
            leaf => match replace(leaf) {
                Some(node) => self.add(node),
                None => self.unknown(),
            },
        }
    }

    /// The part of `context` in which the condition holds.
    pub fn given(&mut self, context: &Cube, condition: Truth) -> Option<Cube> {
        self.work += 4 + context.literals().len() as u64 / 2;
        match condition {
            Truth::Known(holds) => holds.then(|| context.clone()),
            Truth::Open(decision, outcome) => context.meet(&self.decisions[decision as usize][usize::from(outcome)]),
        }
    }

    /// Tells `visit` of each leaf that the value can be within `context`, and of where it is that.
    pub fn each_leaf(&mut self, value: Value, context: &Cube, visit: &mut dyn FnMut(&mut Self, Node, &Cube)) {
        let Node::Choice(decision, arms) = self.node(value) else { return visit(self, self.node(value), context) };
        for outcome in [false, true] {
            if let Some(context) = self.given(context, Truth::Open(decision, outcome)) {
                self.each_leaf(arms[usize::from(outcome)], &context, visit);
            }
        }
    }

    /// The type of a cell outside multisets.
    pub fn scalar(&self, cell: u32) -> &Scalar {
        self.model.types.scalar(self.cells[cell as usize].ty.expect("only the bits of multisets have no type"))
    }

    /// Where a leaf may have a value that is wanted.
    pub fn where_leaf(&mut self, leaf: Node, is_wanted: impl Fn(Option<i64>) -> bool) -> Option<Cube> {
        let (cell, shift) = match leaf {
            Node::Constant(constant) => return is_wanted(constant).then(Cube::default),
            Node::Cell { cell, shift } if self.cells[cell as usize].largest_code <= Literal::LARGEST_CODE => {
                (cell, shift)
            }
            _ => return Some(Cube::default()),
        };
        let largest_code = self.cells[cell as usize].largest_code;
        self.work += 4 + largest_code;
        let scalar = self.scalar(cell);
        let wanted = (0..=largest_code).filter(|&code| is_wanted(scalar.decode(code).map(|value| value + shift)));
        let codes = wanted.fold(0, |codes, code| codes | 1 << code);
        (codes != 0).then(|| Literal { subject: Subject::Cell(cell), codes, largest_code: largest_code as u8 }.into())
    }

    /// The answer to a question. It means nothing where asking faults.
    pub fn test(&mut self, value: Value, predicate: Predicate) -> Truth {
        let answer = |values: &Self, value| predicate.answer(values.as_constant(value)?);
        match self.node(value) {
            Node::Constant(constant) => return Truth::Known(predicate.answer(constant) == Some(true)),
            Node::Choice(decision, [no, yes]) => {
                if let (Some(no), Some(yes)) = (answer(self, no), answer(self, yes)) {
                    return if no == yes { Truth::Known(yes) } else { Truth::Open(decision, yes) };
                }
            }
            _ => {}
        }
        if let Some(&truth) = self.answers.get(&(value, predicate)) {
            return truth;
        }
        let mut outcomes = [None, None];
        self.each_leaf(value, &Cube::default(), &mut |values, leaf, context| {
            for (outcome, cube) in [false, true].into_iter().zip(&mut outcomes) {
                let found = values.where_leaf(leaf, |value| predicate.answer(value) == Some(outcome));
                *cube = join(cube.take(), found.and_then(|found| found.meet(context)));
            }
        });
        let truth = match outcomes {
            [Some(no), Some(yes)] => self.decide(no, yes),
            [_, yes] => Truth::Known(yes.is_some()),
        };
        self.answers.insert((value, predicate), truth);
        truth
    }

    /// A new decision, of which it is only known what holds where it comes out each way.
    fn decide(&mut self, no: Cube, yes: Cube) -> Truth {
        let decision = self.decisions.len() as u32;
        let with_own = |(cube, outcome): (Cube, bool)| {
            cube.shortened(MOST_LITERALS)
                .meet(&Literal::decision(decision, outcome).into())
                .expect("nothing speaks of a new decision yet")
        };
        self.decisions.push([(no, false), (yes, true)].map(with_own));
        Truth::Open(decision, true)
    }

    /// Both conditions.
    pub fn both(&mut self, one: Truth, other: Truth) -> Truth {
        let second = self.choose(other, Value::TRUE, Value::FALSE);
        let both = self.choose(one, second, Value::FALSE);
        self.test(both, Predicate::HOLDS)
    }
}
