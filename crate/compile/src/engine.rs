//! The engine that calls generated code.

use std::cell::Cell;
use std::rc::Rc;

use unweave_model::{
    Engine, Faulted, Firing, InstanceId, Interpreter, Model, PropertyId, Span, Successors, Unexpanded, limits,
};

use crate::entries;
use crate::host::{Entry, Loader};
use crate::plan::Plan;
use crate::scratch::{self, Layout, status};

/// Runs a model as WebAssembly.
pub struct Compiled {
    loader: Rc<dyn Loader>,
    words: usize,
    /// Generated code knows its address, and changes it.
    scratch: Box<[Cell<u64>]>,
    layout: Layout,
    /// The statements of each basic block.
    blocks: Vec<Vec<Span>>,
    expand: Entry,
    inspect: Entry,
    observe: Entry,
    valid_end: Entry,
    /// Loaded when first needed, as many searches never do. Where it cannot be loaded, the interpreter stands in.
    fire: Option<Option<Entry>>,
    /// The room that successors have needed so far.
    room: usize,
    single: Successors,
    /// Runs again whatever printed, to get the text.
    interpreter: Interpreter,
    output: String,
    printed: usize,
}

impl Compiled {
    /// Generates and loads the model's code.
    pub fn new(model: Rc<Model>, loader: Rc<dyn Loader>) -> Result<Self, String> {
        let plan = Plan::new(&model);
        let mut scratch = Vec::new();
        scratch.try_reserve_exact(plan.layout.words as usize).map_err(|error| error.to_string())?;
        scratch.resize(plan.layout.words as usize, Cell::new(0));
        let scratch = scratch.into_boxed_slice();
        let loaded = loader.load(entries::searching(&plan, address(&scratch) as u32).loadable()?, 4)?;
        let [expand, inspect, observe, valid_end] = loaded.try_into().map_err(|_| "the module lacks an export")?;
        Ok(Self {
            loader,
            words: model.words(),
            scratch,
            layout: plan.layout,
            blocks: plan.blocks.spans,
            expand,
            inspect,
            observe,
            valid_end,
            fire: None,
            room: 16,
            single: Successors::new(model.words()),
            interpreter: Interpreter::new(model.clone()),
            output: String::new(),
            printed: 0,
        })
    }

    fn fire_entry(&mut self) -> Option<Entry> {
        *self.fire.get_or_insert_with(|| {
            let module = entries::stepping(&Plan::new(self.interpreter.model()), address(&self.scratch) as u32);
            self.loader.load(module.loadable().ok()?, 1).ok()?.pop()
        })
    }

    #[inline]
    fn word(&self, index: u32) -> &Cell<u64> {
        &self.scratch[index as usize]
    }

    #[inline]
    #[expect(unsafe_code)]
    fn call(&self, entry: Entry, state: &[u64], second: usize, third: usize) -> u32 {
        assert_eq!(state.len(), self.words);
        // SAFETY: generated code reads `words` words of the state. It writes to the scratch memory, whose words are
        // cells and which it indexes only with checked values, and to the buffers that this file hands it with
        // their sizes. The state holds only values of its types, as every state comes from the model's own code.
        unsafe { entry(address(state), second, third) }
    }

    /// Calls an entry that delivers successors.
    #[inline]
    fn collect(
        &mut self,
        entry: Entry,
        state: &[u64],
        arguments: [usize; 2],
        out: &mut Successors,
    ) -> Result<(), Unexpanded> {
        loop {
            let (states, labels) = out.moved.spare(self.room);
            let first_label = labels.as_mut_ptr() as u64;
            self.word(scratch::NEXT_STATE).set(states.as_mut_ptr() as u64);
            self.word(scratch::NEXT_LABEL).set(first_label);
            self.word(scratch::LABELS_END).set(first_label + size_of_val(labels) as u64);
            let status = self.call(entry, state, arguments[0], arguments[1]);
            let idle = self.word(scratch::IDLE_COUNT).take();
            let discarded = self.word(scratch::DISCARDED_COUNT).take();
            match status {
                status::NO_ROOM => {
                    let tried = labels.len();
                    if out.moved.would_overflow(out.moved.len() + tried) {
                        return Err(Unexpanded::Overflow);
                    }
                    self.room = tried * 2;
                }
                status::FAULT => return Err(Unexpanded::Faulted),
                _ => {
                    out.moved.commit(
                        (self.word(scratch::NEXT_LABEL).get() - first_label) as usize / size_of::<InstanceId>(),
                    );
                    let list = |first: u32, len: u64| {
                        self.scratch[first as usize..][..len as usize].iter().map(|word| InstanceId(word.get() as u32))
                    };
                    if idle | discarded != 0 {
                        out.idle.extend(list(self.layout.idle, idle));
                        out.discarded.extend(list(self.layout.discarded, discarded));
                    }
                    return Ok(());
                }
            }
        }
    }

    /// If the last call printed, lets `repeat` do the same on the interpreter.
    #[inline]
    fn echo(&mut self, repeat: impl FnOnce(&mut Interpreter)) {
        if self.word(scratch::PRINTED).take() != 0 && self.printed < limits::OUTPUT_BYTES {
            repeat(&mut self.interpreter);
            let text = self.interpreter.take_output();
            self.printed += text.len().max(1);
            self.output += &text;
        }
    }
}

fn address<T>(slice: &[T]) -> usize {
    slice.as_ptr() as usize
}

impl Engine for Compiled {
    fn expand(&mut self, state: &[u64], out: &mut Successors) -> Result<(), Unexpanded> {
        let outcome = self.collect(self.expand, state, [0, 0], out);
        self.echo(|interpreter| _ = interpreter.expand(state, &mut Successors::new(state.len())));
        outcome
    }

    fn fire(&mut self, instance: InstanceId, state: &[u64], next: &mut [u64]) -> Result<Firing, Faulted> {
        let Some(fire) = self.fire_entry() else { return self.interpreter.fire(instance, state, next) };
        let (rule, ordinal) = self.interpreter.instances().locate(instance);
        let mut single = std::mem::replace(&mut self.single, Successors::new(0));
        single.clear();
        let outcome = self.collect(fire, state, [rule.index(), ordinal as usize], &mut single);
        self.echo(|interpreter| _ = interpreter.fire(instance, state, next));
        let firing = match single.moved.states().next() {
            Some(successor) => {
                next.copy_from_slice(successor);
                Firing::Moved
            }
            None if !single.idle.is_empty() => Firing::Idle,
            None if !single.discarded.is_empty() => Firing::Discarded,
            None => Firing::Disabled,
        };
        self.single = single;
        // One successor cannot overflow.
        outcome.map(|()| firing).map_err(|_| Faulted)
    }

    fn inspect(&mut self, state: &[u64]) -> Result<Option<PropertyId>, Faulted> {
        let status = self.call(self.inspect, state, 0, 0);
        self.echo(|interpreter| _ = interpreter.inspect(state));
        match status {
            status::DONE => Ok(None),
            status::INVARIANT.. => Ok(Some(PropertyId(status - status::INVARIANT))),
            _ => Err(Faulted),
        }
    }

    fn is_valid_end(&mut self, state: &[u64]) -> Result<bool, Faulted> {
        match self.call(self.valid_end, state, 0, 0) {
            status::DONE => Ok(true),
            status::FALSE => Ok(false),
            _ => Err(Faulted),
        }
    }

    fn observe(&mut self, state: &[u64], truths: &mut [u64]) -> Result<(), Faulted> {
        assert!(truths.len() * 64 >= self.interpreter.model().observed.len());
        truths.fill(0);
        match self.call(self.observe, state, truths.as_mut_ptr() as usize, 0) {
            status::DONE => Ok(()),
            _ => Err(Faulted),
        }
    }

    fn covered(&self, cover: PropertyId) -> bool {
        self.word(self.layout.covers + cover.0).get() != 0 || self.interpreter.covered(cover)
    }

    fn statements_run(&self) -> Vec<Span> {
        let entered = (self.layout.blocks..).zip(&self.blocks).filter(|&(flag, _)| self.word(flag).get() != 0);
        entered.flat_map(|(_, spans)| spans).copied().chain(self.interpreter.statements_run()).collect()
    }

    fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }
}
