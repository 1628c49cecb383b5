//! Makes dead variables undefined, so that states which differ only in them become one.

mod replay;
mod trial;

use unweave_model::{Arrange, CellTest, DeadVariable, bits};

pub use replay::follow_despite_resets;
pub use trial::ResetTrial;

/// The tests of [`DeadVariable`]s, laid out so that 64 cases are judged at once and without a branch.
pub(crate) struct Resets {
    variables: Vec<DeadVariable>,
    blocks: Vec<Block>,
    /// The bits of the state that are never reset.
    always_live: Vec<u64>,
    /// The bits that stay in the state at hand.
    kept: Vec<u64>,
}

/// Some variables, whose cases fit into one word.
struct Block {
    windows: Vec<Window>,
    /// For each word of the state that has any.
    targets: Vec<(usize, Vec<Target>)>,
    /// The cases that may hold while a variable that they test is dead.
    doubtful: u64,
}

/// Eight bits of the state, in which some cells lie that are tested.
struct Window {
    /// The word of its first bit, and the next if there is one.
    words: [usize; 2],
    shift: u32,
    /// For each content, the cases that it allows.
    allowed: [u64; 256],
}

/// Bits of one word of the state, which are reset unless one of some cases holds.
#[derive(Clone)]
struct Target {
    word: usize,
    bits: u64,
    cases: u64,
}

impl Resets {
    /// For states of so many words.
    pub fn new(variables: Vec<DeadVariable>, words: usize) -> Self {
        let mut always_live = vec![u64::MAX; words];
        variables.iter().for_each(|it| bits::zero(&mut always_live, it.offset as usize, it.width));
        let mut blocks = Vec::new();
        let mut rest = &variables[..];
        while !rest.is_empty() {
            blocks.push(Block::take_from(&mut rest, &variables, words));
        }
        Self { variables, blocks, always_live, kept: vec![0; words] }
    }

    /// What it was made from.
    pub fn variables(&self) -> &[DeadVariable] {
        &self.variables
    }

    /// Resets what is dead in each of the states, which lie one after the other.
    pub fn apply(&mut self, states: &mut [u64]) {
        for state in states.chunks_exact_mut(self.kept.len()) {
            // A stale value may have made another variable look live.
            while self.apply_once(state) {}
        }
    }

    /// Tells whether a case may have held by a value that is now gone. All tests see the state as it was.
    #[inline]
    fn apply_once(&mut self, state: &mut [u64]) -> bool {
        let mut doubtful = 0;
        for block in &self.blocks {
            let holding = block.windows.iter().fold(u64::MAX, |holding, window| holding & window.allows(state));
            doubtful |= holding & block.doubtful;
            for (word, targets) in &block.targets {
                let live = |target: &Target| if holding & target.cases == 0 { 0 } else { target.bits };
                self.kept[*word] |= targets.iter().fold(0, |kept, target| kept | live(target));
            }
        }
        let mut changed = 0;
        for (index, word) in state.iter_mut().enumerate() {
            let cleared = *word & !(self.always_live[index] | std::mem::take(&mut self.kept[index]));
            changed |= cleared;
            *word ^= cleared;
        }
        doubtful != 0 && changed != 0
    }

    /// Resets each of the variables, dead or not.
    pub fn apply_to_all(&self, state: &mut [u64]) {
        state.iter_mut().zip(&self.always_live).for_each(|(word, live)| *word &= live);
    }

    /// Whether a state and its successor differ in a way that no reset can have caused.
    ///
    /// A reset value is undefined, and so is every copy of it. Two values that are defined are therefore real.
    #[inline]
    pub fn differ_for_sure(&self, one: &[u64], other: &[u64]) -> bool {
        let changes_value = |variable: &DeadVariable| {
            let [one, other] = [one, other].map(|state| bits::read(state, variable.offset as usize, variable.width));
            one != other && one != 0 && other != 0
        };
        self.always_live.iter().enumerate().any(|(index, live)| (one[index] ^ other[index]) & live != 0)
            || self.variables.iter().all(|it| it.is_undefinable) && self.variables.iter().any(changes_value)
    }
}

impl Block {
    /// Takes as many of the first variables as fit.
    fn take_from(variables: &mut &[DeadVariable], all: &[DeadVariable], words: usize) -> Self {
        let mut cases: Vec<&Vec<CellTest>> = Vec::new();
        let mut targets: Vec<Target> = Vec::new();
        while let Some((variable, rest)) = variables.split_first() {
            let missing: Vec<_> = variable.live.iter().filter(|case| !cases.contains(case)).collect();
            if cases.len() + missing.len() > DeadVariable::MOST_CASES {
                break;
            }
            cases.extend(missing);
            let own = (0..cases.len()).filter(|&index| variable.live.contains(cases[index]));
            let own = own.fold(0, |own, index| own | 1 << index);
            for bit in (variable.offset as usize..).take(variable.width as usize) {
                let word = bit / 64;
                match targets.iter_mut().find(|target| target.word == word && target.cases == own) {
                    Some(target) => target.bits |= 1 << (bit % 64),
                    None => targets.push(Target { word, bits: 1 << (bit % 64), cases: own }),
                }
            }
            *variables = rest;
        }
        let by_word = targets.chunk_by(|one, other| one.word == other.word);
        let targets = by_word.map(|targets| (targets[0].word, targets.to_vec())).collect();
        let doubtful = (0..cases.len()).filter(|&index| may_test_dead_variable(cases[index], all));
        Self { windows: Window::all(&cases, words), targets, doubtful: doubtful.fold(0, |all, index| all | 1 << index) }
    }
}

/// The variables are in the order of their offsets.
fn may_test_dead_variable(case: &[CellTest], variables: &[DeadVariable]) -> bool {
    let follows = |test: &CellTest| case.iter().any(|own| own.offset == test.offset && own.codes & !test.codes == 0);
    let mut tested = case.iter().filter_map(|test| variables.binary_search_by_key(&test.offset, |it| it.offset).ok());
    tested.any(|index| !variables[index].live.iter().any(|live| live.iter().all(follows)))
}

impl Window {
    fn all(cases: &[&Vec<CellTest>], words: usize) -> Vec<Self> {
        let numbered = cases.iter().enumerate().flat_map(|(index, case)| case.iter().map(move |test| (index, test)));
        let mut tests: Vec<_> = numbered.collect();
        tests.arrange_by_key(|(_, test)| test.offset);
        let mut windows = Vec::new();
        let mut rest = &tests[..];
        while let Some(&(_, &CellTest { offset: start, .. })) = rest.first() {
            let inside;
            (inside, rest) = rest.split_at(rest.partition_point(|(_, test)| test.offset + test.width <= start + 8));
            let allowed = std::array::from_fn(|content| {
                let code = |test: &CellTest| (content as u64 >> (test.offset - start)) & bits::mask(test.width);
                let failing = inside.iter().filter(|(_, test)| test.codes >> code(test) & 1 == 0);
                failing.fold(u64::MAX, |allowed, (index, _)| allowed & !(1 << index))
            });
            let first = start as usize / 64;
            windows.push(Self { words: [first, (first + 1).min(words - 1)], shift: start % 64, allowed });
        }
        windows
    }

    #[inline]
    fn allows(&self, state: &[u64]) -> u64 {
        let content = state[self.words[0]] >> self.shift | state[self.words[1]] << 1 << (63 - self.shift);
        self.allowed[usize::from(content as u8)]
    }
}
