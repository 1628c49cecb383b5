//! Works backwards from the places where a cell is read, to the states in which its value may yet be read.
//!
//! A cell is live where it is read. It is also live before a firing that keeps it, if it is live afterwards, and before
//! one that copies it into a cell that is live afterwards. Followed exactly, that would be a backward search of the
//! whole state space. So each read is followed on only the few cells that were tested on the way to it.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use unweave_model::{Arrange, DeadVariable};

use super::cube::{Cube, Literal, Subject, Union};
use super::declarations::Declarations;
use super::execution::Effect;
use super::occurring::occurring_codes;
use super::value::{Node, Value, Values};

/// The most cubes that the states before one read may take, if several cells are followed together.
const MOST_CUBES_BEFORE_A_READ: usize = 12;
/// Beyond so many ways through a firing, what holds after it is no longer used to rule some out.
const MOST_WAYS: usize = 256;
/// The cells of one declaration may take this part of what is left of the budget.
const SHARE_OF_BUDGET: u64 = 8;

/// A cell, and states in which it is read or is copied into a live one.
type Read = (u32, Cube);

pub struct Liveness {
    pub values: Values,
    /// For each cell, where it is live as far as is known.
    pub live: Vec<Union>,
    effects: Vec<Effect>,
    /// For each cell, the indices of the effects that may change it, and of those that may copy another into it.
    writers: Vec<Vec<usize>>,
    copiers: Vec<Vec<usize>>,
    occurring: Vec<u64>,
    declarations: Declarations,
    budget: u64,
    seen: FxHashSet<Read>,
    pending: VecDeque<Read>,
    /// The reads before which no single cell tells anything. They wait, since most of their cells prove always live.
    postponed: VecDeque<Read>,
    /// For a cell and a literal, where the literal can come to hold before the cell is overwritten.
    before_literal: FxHashMap<(u32, Literal), Cube>,
}

impl Liveness {
    /// As the work nears `budget`, ever more of the cells that are still to be followed count as always live.
    pub fn new(mut values: Values, reads: Vec<Union>, effects: Vec<Effect>, budget: u64) -> Self {
        let mut writers = vec![Vec::new(); reads.len()];
        let mut copiers = writers.clone();
        for (index, effect) in effects.iter().enumerate() {
            for &(cell, value) in &effect.writes {
                let mut copies = false;
                values.each_leaf(value, &Cube::default(), &mut |_, leaf, _| {
                    copies |= matches!(leaf, Node::Cell { cell: source, .. } if source != cell);
                });
                writers[cell as usize].push(index);
                copiers[cell as usize].extend(copies.then_some(index));
            }
        }
        let mut liveness = Self {
            declarations: Declarations::new(&values.model, &values.cells),
            budget,
            occurring: occurring_codes(&mut values, &effects),
            values,
            live: vec![Union::default(); reads.len()],
            effects,
            writers,
            copiers,
            seen: FxHashSet::default(),
            pending: VecDeque::new(),
            postponed: VecDeque::new(),
            before_literal: FxHashMap::default(),
        };
        for (cell, reads) in (0..).zip(reads) {
            reads.cubes().iter().for_each(|cube| liveness.note_read(cell, cube));
        }
        liveness
    }

    /// Follows one more read, and tells whether there was one.
    pub fn advance(&mut self) -> bool {
        let before = self.values.work;
        self.values.work += 4;
        let is_postponed = self.pending.is_empty();
        let Some((cell, cube)) = self.pending.pop_front().or_else(|| self.postponed.pop_front()) else { return false };
        if self.live[cell as usize].holds_everywhere() {
            return true;
        }
        if *self.declarations.spent(cell) > self.budget.saturating_sub(before) / SHARE_OF_BUDGET {
            // Symmetric cells are given up together, so that symmetric states are still reset alike.
            self.declarations.alike(cell).into_iter().for_each(|cell| self.make_live(cell, Cube::default()));
        } else if is_postponed {
            self.follow_literals_together(cell, cube);
        } else {
            self.follow_each_literal(cell, cube);
        }
        *self.declarations.spent(cell) += self.values.work - before;
        true
    }

    /// What a cube says of the wanted cells, as far as that is worth following.
    fn telling(&self, cube: &Cube, is_wanted: impl Fn(u32) -> bool) -> Cube {
        let can_fail =
            |cell: u32| cube.codes(Subject::Cell(cell)).is_some_and(|it| self.occurring[cell as usize] & !it != 0);
        cube.on_cells(|cell| is_wanted(cell) && can_fail(cell))
    }

    fn note_read(&mut self, cell: u32, cube: &Cube) {
        let cube = self.telling(cube, |other| other != cell);
        if self.live[cell as usize].holds_everywhere() || !self.seen.insert((cell, cube.clone())) {
            return;
        }
        if cube.holds_everywhere() {
            self.pending.push_front((cell, cube));
        } else {
            self.pending.push_back((cell, cube));
        }
    }

    fn follow_each_literal(&mut self, cell: u32, read: Cube) {
        let mut live = Cube::default();
        for &literal in read.literals() {
            if !self.before_literal.contains_key(&(cell, literal)) {
                let before = self.before(cell, literal.into());
                self.before_literal.insert((cell, literal), before.cubes()[0].clone());
            }
            live = live.meet(&self.before_literal[&(cell, literal)]).expect("each speaks of another cell");
        }
        if live.holds_everywhere() && read.literals().len() > 1 {
            self.postponed.push_back((cell, read));
        } else {
            self.make_live(cell, live);
        }
    }

    fn follow_literals_together(&mut self, cell: u32, read: Cube) {
        if !self.live[cell as usize].covers(&read) {
            self.before(cell, read).cubes().iter().for_each(|cube| self.make_live(cell, cube.clone()));
        }
    }

    /// The states from which `goal` can be reached while `cell` keeps its value, as far as the goal's cells tell.
    fn before(&mut self, cell: u32, goal: Cube) -> Union {
        let mut found = Union::default();
        let mut unexplored = Vec::from_iter(found.merge(goal.clone()));
        while let Some(after) = unexplored.pop() {
            let telling = self.telling(&after, |_| true);
            if found.cubes().len() > MOST_CUBES_BEFORE_A_READ {
                found.add(Cube::default());
            } else if telling != after {
                unexplored.extend(found.merge(telling));
                continue;
            }
            // Any other firing starts in `after` if it ends there.
            let mut effects: Vec<_> = after.cells().flat_map(|it| &self.writers[it as usize]).copied().collect();
            effects.arrange();
            effects.dedup();
            for effect in effects {
                if self.values.work > self.budget {
                    found.add(Cube::default());
                }
                if found.holds_everywhere() {
                    return found;
                }
                for (_, before) in self.sources(effect, cell, &after, |source| source == cell) {
                    unexplored.extend(found.merge(before.on_cells(|it| goal.codes(Subject::Cell(it)).is_some())));
                }
            }
        }
        found
    }

    fn make_live(&mut self, cell: u32, cube: Cube) {
        let live = &mut self.live[cell as usize];
        self.values.work += 4 + live.cubes().len() as u64;
        let cube = if live.cubes().len() < DeadVariable::MOST_CASES { cube } else { Cube::default() };
        if !live.add(cube.clone()) {
            return;
        }
        for effect in self.copiers[cell as usize].clone() {
            for (source, before) in self.sources(effect, cell, &cube, |source| source != cell) {
                self.note_read(source, &before);
            }
        }
    }

    /// The wanted cells whose values a firing may leave in `cell`, if it ends in `after`, and where it then starts.
    fn sources(&mut self, effect: usize, cell: u32, after: &Cube, is_wanted: impl Fn(u32) -> bool) -> Vec<Read> {
        let effect = &self.effects[effect];
        let value = effect.value_of(cell, &mut self.values);
        let mut sources = Vec::new();
        self.values.each_leaf(value, &effect.condition, &mut |_, leaf, context| match leaf {
            Node::Cell { cell: source, .. } if is_wanted(source) => sources.push((source, context.clone())),
            _ => {}
        });
        for (literal, tested) in after.literals().iter().zip(after.cells()) {
            if sources.len() <= MOST_WAYS && self.values.work <= self.budget {
                let value = effect.value_of(tested, &mut self.values);
                sources = narrow(&mut self.values, sources, value, tested, literal.codes);
            }
        }
        sources
    }
}

/// Those parts of the cubes in which a value, once it is stored in a cell, may have one of these codes.
fn narrow(values: &mut Values, sources: Vec<Read>, value: Value, cell: u32, codes: u64) -> Vec<Read> {
    let scalar = values.scalar(cell).clone();
    let is_wanted = |it: Option<i64>| it.is_none_or(|it| scalar.contains(it)) && codes >> scalar.encode(it) & 1 == 1;
    let mut narrowed = Vec::new();
    for (source, context) in sources {
        values.each_leaf(value, &context, &mut |values, leaf, context| {
            let part = values.where_leaf(leaf, is_wanted).and_then(|part| context.meet(&part));
            narrowed.extend(part.map(|part| (source, part)));
        });
    }
    narrowed
}

impl Effect {
    fn value_of(&self, cell: u32, values: &mut Values) -> Value {
        match self.writes.binary_search_by_key(&cell, |&(written, _)| written) {
            Ok(index) => self.writes[index].1,
            Err(_) => values.add(Node::Cell { cell, shift: 0 }),
        }
    }
}
