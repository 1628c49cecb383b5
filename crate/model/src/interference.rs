//! What reductions know about a model's rules: plain tables, which an analysis fills and a search reads.

use serde::{Deserialize, Serialize};

use crate::{InstanceId, bits};

/// Rows of bits, all of one length.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BitMatrix {
    stride: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    /// A matrix of zeros.
    pub fn new(rows: usize, columns: usize) -> Self {
        let stride = columns.div_ceil(64).max(1);
        Self { stride, words: vec![0; rows * stride] }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.words.len() / self.stride
    }

    /// The words in a row.
    #[inline]
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// One row, lowest column first.
    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.stride..][..self.stride]
    }

    /// One bit.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> bool {
        bits::read(self.row(row), column, 1) == 1
    }

    /// Changes one bit.
    pub fn set(&mut self, row: usize, column: usize, value: bool) {
        bits::write(&mut self.words[row * self.stride..], column, 1, value.into());
    }

    /// Sets those bits of a row that are set in `others`.
    pub fn unite(&mut self, row: usize, others: &[u64]) {
        self.words[row * self.stride..][..self.stride].iter_mut().zip(others).for_each(|(word, other)| *word |= other);
    }

    /// The columns that are set in a row.
    pub fn ones(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().enumerate().flat_map(|(index, &word)| {
            std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }
}

/// A cheap condition on a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Test {
    /// Bit `c` of `table` says whether it holds when the field, of at most 8 bits, has the code `c`.
    Field { offset: u32, width: u32, table: [u64; 4] },
    /// A decision diagram, entered at its last node. Nodes 0 and 1 are the answers false and true.
    Diagram(Vec<Decision>),
}

/// A node of [`Test::Diagram`]: where to go on if a bit of the state is 0, and if it is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Decision {
    pub offset: u32,
    pub next: [u16; 2],
}

impl Test {
    /// Whether it holds in `state`.
    #[inline]
    pub fn holds(&self, state: &[u64]) -> bool {
        match self {
            Self::Field { offset, width, table } => {
                let code = bits::read(state, *offset as usize, *width);
                table[code as usize / 64 % 4] >> (code % 64) & 1 == 1
            }
            Self::Diagram(nodes) => {
                let mut at = nodes.len() - 1;
                while at > 1 {
                    let Decision { offset, next } = nodes[at];
                    at = next[(state[offset as usize / 64] >> (offset % 64) & 1) as usize].into();
                }
                at == 1
            }
        }
    }
}

/// What must hold for a transition to be enabled, or for a failure to occur.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Needs {
    /// Conditions that can be tested, each with its row of [`Interference::enablers`].
    pub conjuncts: Vec<(Test, u32)>,
    /// The row for whatever else it takes.
    pub rest: u32,
}

/// A rule instance, or one branch of its body.
#[derive(Clone, Debug)]
pub struct Transition {
    pub instance: InstanceId,
    /// Where the instance fires, these all hold exactly if it takes this branch.
    pub selector: Vec<Test>,
    pub needs: Needs,
    /// Whether it may matter to a property, so that a set with it enabled is of no use.
    pub visible: bool,
    /// Lower ranks are tried first as seeds.
    pub rank: u32,
}

/// What it means for a transition to be enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enabledness {
    /// It changes the state. A firing that changes nothing is no transition at all.
    Moves,
    /// It moves or is idle.
    Fires,
}

/// How a model's transitions bear on each other, in the states that a search can reach before a violation.
#[derive(Clone, Debug)]
pub struct Interference {
    pub enabledness: Enabledness,
    /// In the order of their instances. An instance that is never enabled may have none.
    pub transitions: Vec<Transition>,
    /// Faults of rules, and hits of their cover statements. They are like further transitions that are never enabled,
    /// and are numbered after the others.
    pub failures: Vec<Needs>,
    /// Row `t` has what `t` may not overtake: it does not commute with them, or it may hide their harm.
    pub conflicts: BitMatrix,
    /// Each row has the transitions that may make some condition true.
    pub enablers: BitMatrix,
}

/// A transition that commutes with every other, and never turns a bad state into a good one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IndependentRule {
    pub instance: InstanceId,
    /// Where the instance moves, these all hold exactly if it takes the branch that is meant.
    pub tests: Vec<Test>,
    /// Instances that change nothing, and that may be enabled only until it fires.
    pub idle: Vec<InstanceId>,
}

/// Some of a model's independent transitions, at most [`Self::MOST`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IndependentRules {
    pub rules: Vec<IndependentRule>,
    /// The row of an instance has those of the rules that it may enable.
    pub woken: BitMatrix,
}

impl IndependentRules {
    /// A set of them is one word.
    pub const MOST: usize = 64;
}
