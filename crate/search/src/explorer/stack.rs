//! The depth-first stack, with an index that tells whether a state is on it.

use crate::hash::{hash_state, scale};
use crate::{Allowance, Budget, History, OutOfMemory, Records, Revisit};

/// Frames are a state, a word with the cursor and the nearest fully expanded frame, and, with an index, a word that
/// links to the next frame down with the same hash. Links count from 1, so that 0 is none.
pub(super) struct Stack {
    words: usize,
    frames: Records,
    /// The topmost frame for each hash. Frames leave in reverse order, so the one to unlink is always in front.
    heads: Option<Box<[u32]>>,
    allowance: Allowance,
}

impl Stack {
    pub fn new(words: usize, indexed: bool, budget: &Budget) -> Self {
        let frames = Records::new(words + 1 + usize::from(indexed), budget);
        Self { words, frames, heads: indexed.then(Box::default), allowance: budget.allowance() }
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn state(&self, frame: usize) -> &[u64] {
        &self.frames.get(frame)[..self.words]
    }

    /// How many of the top frame's successors have been handled.
    pub fn cursor(&self) -> usize {
        self.frames.get(self.len() - 1)[self.words] as u32 as usize
    }

    pub fn set_cursor(&mut self, cursor: usize) {
        let word = &mut self.frames.get_mut(self.len() - 1)[self.words];
        *word = *word >> 32 << 32 | cursor as u64;
    }

    /// Notes that the top frame is fully expanded.
    pub fn mark_full(&mut self) {
        let link = self.len() as u64;
        let word = &mut self.frames.get_mut(self.len() - 1)[self.words];
        *word = link << 32 | u64::from(*word as u32);
    }

    /// The link to the topmost fully expanded frame among the lowest `frames`.
    fn last_full(&self, frames: usize) -> u64 {
        frames.checked_sub(1).map_or(0, |frame| self.frames.get(frame)[self.words] >> 32)
    }

    pub fn push(&mut self, state: &[u64]) -> Result<(), OutOfMemory> {
        if self.heads.as_ref().is_some_and(|heads| heads.len() * 2 <= self.len()) {
            self.grow_index()?;
        }
        let last_full = self.last_full(self.len());
        let frame = self.frames.push()?;
        frame[..state.len()].copy_from_slice(state);
        frame[state.len()] = last_full << 32;
        self.link(self.len() - 1);
        Ok(())
    }

    pub fn pop(&mut self) {
        if let Some(heads) = &mut self.heads {
            let (state, rest) = self.frames.get(self.frames.len() - 1).split_at(self.words);
            heads[bucket(state, heads)] = rest[1] as u32;
        }
        self.frames.pop();
    }

    /// The link to the frame that holds a state, if there is an index.
    pub fn find(&self, state: &[u64]) -> Option<u64> {
        let heads = self.heads.as_ref().filter(|heads| !heads.is_empty())?;
        let mut link = u64::from(heads[bucket(state, heads)]);
        while link != 0 && self.state(link as usize - 1) != state {
            link = self.frames.get(link as usize - 1)[self.words + 1];
        }
        (link != 0).then_some(link)
    }

    fn link(&mut self, frame: usize) {
        if let Some(heads) = &mut self.heads {
            let (state, rest) = self.frames.get_mut(frame).split_at_mut(self.words);
            rest[1] = std::mem::replace(&mut heads[bucket(state, heads)], frame as u32 + 1).into();
        }
    }

    #[cold]
    fn grow_index(&mut self) -> Result<(), OutOfMemory> {
        let larger = self.allowance.zeros(self.len().max(256))?;
        if let Some(old) = self.heads.replace(larger) {
            self.allowance.free(old);
        }
        (0..self.len()).for_each(|frame| self.link(frame));
        Ok(())
    }
}

fn bucket(state: &[u64], heads: &[u32]) -> usize {
    scale(hash_state(state) as u32, heads.len())
}

/// The in-stack proviso, seen from the top frame. That frame's own expansion is still open, so it covers nothing.
impl History for &Stack {
    fn revisit(&mut self, state: &[u64]) -> Revisit {
        match self.find(state) {
            None => Revisit::No,
            Some(link) if link <= self.last_full(self.len() - 1) => Revisit::Covered,
            Some(_) => Revisit::Yes,
        }
    }
}
