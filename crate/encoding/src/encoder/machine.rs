//! SymbolicModel memory: the state, then a stack of frames. Paths fork at a condition and are joined again after it.

use unweave_model::{Arrange, Call, Expr, Frame, Model, Operand, Place, Root, Step, Type, TypeId};

use crate::circuit::{Bit, Circuit, Update};
use crate::word::Word;
use crate::work::Work;

/// The work that one condition or body may take.
const WORK_LIMIT: u64 = 250_000;

/// The weight of calls that is unrolled. It is below the model's own limit, which therefore needs no encoding.
const CALL_WEIGHT: u32 = 300;

/// The depths of unrolling that are worth trying, in turn.
pub(crate) const UNROLLINGS: [u32; 3] = [3, 10, 40];

/// The code needs more gates or deeper calls than one encoding may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooHard;

/// Where running some code goes wrong, or the encoding of it does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exceptions {
    pub faults: Bit,
    /// Where a loop or recursion runs on beyond what was unrolled. Nothing else is meaningful there.
    pub unfinished: Bit,
}

impl Exceptions {
    pub const NONE: Self = Self { faults: Bit::FALSE, unfinished: Bit::FALSE };
}

pub(super) type Run<T> = Result<T, TooHard>;

/// The offsets that a place may have, each with its condition. At most one of these holds.
pub(crate) type Address = Vec<(Bit, usize)>;

/// An integer or "undefined".
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub word: Word,
    pub undefined: Bit,
    /// Whether the word's bits are all zero where it is undefined, as in memory.
    pub coded: bool,
}

impl From<Word> for Value {
    fn from(word: Word) -> Self {
        Self { word, undefined: Bit::FALSE, coded: false }
    }
}

/// How far the leading `if`s are followed one way only, and which way.
#[derive(Default)]
pub(super) struct Splitting {
    pub levels: u32,
    /// The way to go at each condition that depends on the state; true beyond its end.
    pub decisions: Vec<bool>,
    pub conditions: Vec<Bit>,
    /// The way taken at every condition, constant ones too.
    pub all_decisions: Vec<bool>,
}

/// An element that is put into a multiset, where the code is reached with no fault.
pub(crate) struct Insertion {
    pub path: Bit,
    pub faults: Bit,
    pub multiset: Address,
    pub element: Vec<Bit>,
}

/// A path that was set aside where `condition` holds, with what it wrote.
pub(super) struct Fork {
    condition: Bit,
    writes: Update,
    journal: usize,
    path: Bit,
}

/// The running frame, and where its parts start.
#[derive(Clone, Copy, Default)]
struct Bases {
    locals: usize,
    bound: usize,
    references: usize,
    weight: u32,
    result: Option<(usize, TypeId)>,
}

pub(super) struct Machine<'a> {
    pub model: &'a Model,
    pub circuit: &'a mut Circuit,
    pub unrolling: u32,
    /// Where the code at hand is reached.
    pub path: Bit,
    pub exceptions: Exceptions,
    pub abandons: Bit,
    pub covers: Vec<Bit>,
    pub insertions: Vec<Insertion>,
    pub splitting: Splitting,
    memory: Vec<Bit>,
    /// Each write's offset, with what was there before.
    journal: Update,
    bound: Vec<Word>,
    references: Vec<Address>,
    frames: Vec<&'a Frame>,
    bases: Bases,
    deadline: u64,
}

impl<'a> Machine<'a> {
    pub fn new(model: &'a Model, circuit: &'a mut Circuit) -> Self {
        circuit.charge(Work::BitsAllocated(model.state.bits() as usize));
        Self {
            model,
            circuit,
            unrolling: UNROLLINGS[UNROLLINGS.len() - 1],
            path: Bit::TRUE,
            exceptions: Exceptions::NONE,
            abandons: Bit::FALSE,
            covers: Vec::new(),
            insertions: Vec::new(),
            splitting: Splitting::default(),
            memory: (0..model.state.bits() as usize).map(Bit::state).collect(),
            journal: Vec::new(),
            bound: Vec::new(),
            references: Vec::new(),
            frames: Vec::new(),
            bases: Bases::default(),
            deadline: 0,
        }
    }

    /// Starts afresh, with the outermost frame.
    pub fn begin(&mut self, frame: &'a Frame, arguments: &[i64]) {
        self.undo(0);
        self.memory.truncate(self.model.state.bits() as usize);
        self.path = Bit::TRUE;
        self.exceptions = Exceptions::NONE;
        self.abandons = Bit::FALSE;
        self.covers.clear();
        self.insertions.clear();
        self.splitting = Splitting::default();
        self.bound = arguments.iter().map(|&argument| Word::constant(argument)).collect();
        self.references.clear();
        self.frames.clear();
        self.deadline = self.circuit.work() + WORK_LIMIT;
        self.enter(frame, Bases::default());
    }

    /// Brings the multisets that were written into normal form, and gives the bits of the state that may differ.
    pub fn finish(&mut self) -> Run<Update> {
        let model = self.model;
        self.path = Bit::TRUE;
        for variable in model.state.all() {
            self.normalise(variable.ty, variable.offset as usize)?;
        }
        let mut update = self.undo(0);
        update.retain(|&(offset, _)| offset < model.state.bits());
        Ok(update)
    }

    /// Counts work, and gives up once there has been too much.
    pub fn spend(&mut self, work: Work) -> Run<()> {
        self.circuit.charge(work);
        if self.circuit.work() > self.deadline { Err(TooHard) } else { Ok(()) }
    }

    fn enter(&mut self, frame: &'a Frame, bases: Bases) {
        self.bases = Bases { locals: self.allocate(frame.locals.bits()), ..bases };
        self.bound.resize(bases.bound + frame.bound.len(), Word::default());
        self.references.resize(bases.references + frame.references.len(), Address::new());
        self.frames.push(frame);
    }

    fn allocate(&mut self, bits: u32) -> usize {
        self.circuit.charge(Work::BitsAllocated(bits as usize));
        self.memory.resize(self.memory.len() + bits as usize, Bit::FALSE);
        self.memory.len() - bits as usize
    }

    pub fn bound(&mut self, variable: unweave_model::BoundId) -> &mut Word {
        &mut self.bound[self.bases.bound + variable.index()]
    }

    pub fn reference(&mut self, reference: unweave_model::ReferenceId) -> &mut Address {
        &mut self.references[self.bases.references + reference.index()]
    }

    /// Where the code at hand is reached and `condition` holds.
    pub fn reached_with(&mut self, condition: Bit) -> Bit {
        let reached = self.circuit.and(self.path, condition);
        self.circuit.and(reached, !self.abandons)
    }

    pub fn fault_if(&mut self, condition: Bit) {
        let faults = self.reached_with(condition);
        self.exceptions.faults = self.circuit.or(self.exceptions.faults, faults);
    }

    /// Notes that the encoding stops following the path at hand.
    pub fn leave_unfinished(&mut self) {
        let unfinished = self.reached_with(!self.exceptions.faults);
        self.exceptions.unfinished = self.circuit.or(self.exceptions.unfinished, unfinished);
    }

    fn set(&mut self, offset: usize, value: Bit) {
        let old = std::mem::replace(&mut self.memory[offset], value);
        if old != value {
            self.journal.push((offset as u32, old));
        }
    }

    /// Takes back the writes since the journal had this length, and gives what they came to.
    fn undo(&mut self, length: usize) -> Update {
        let mut writes = Update::new();
        for (offset, old) in self.journal.drain(length..).rev() {
            if let Some(bit) = self.memory.get_mut(offset as usize) {
                writes.push((offset, std::mem::replace(bit, old)));
            }
        }
        self.circuit.charge(Work::BitsMoved(writes.len()));
        writes.arrange_by_key(|&(offset, _)| offset);
        writes.dedup_by_key(|&mut (offset, _)| offset);
        writes.retain(|&(offset, value)| self.memory[offset as usize] != value);
        writes
    }

    /// Runs `code` where `condition` holds, sets that path aside, and goes on where it does not.
    pub fn fork_with<T>(&mut self, condition: Bit, code: impl FnOnce(&mut Self) -> Run<T>) -> Run<(Fork, T)> {
        let path = self.path;
        let journal = self.journal.len();
        self.path = self.circuit.and(path, condition);
        let result = code(self)?;
        let writes = self.undo(journal);
        self.path = path;
        Ok((Fork { writes, ..self.fork(condition) }, result))
    }

    /// Goes on only where `condition` does not hold.
    pub fn fork(&mut self, condition: Bit) -> Fork {
        let fork = Fork { condition, writes: Update::new(), journal: self.journal.len(), path: self.path };
        self.path = self.circuit.and(self.path, !condition);
        fork
    }

    /// Merges paths that were set aside back in.
    pub fn join(&mut self, forks: Vec<Fork>) -> Run<()> {
        for fork in forks.into_iter().rev() {
            let others = self.undo(fork.journal);
            let mut offsets: Vec<_> = fork.writes.iter().chain(&others).map(|&(offset, _)| offset).collect();
            offsets.arrange();
            offsets.dedup();
            self.spend(Work::BitsMoved(offsets.len()))?;
            for offset in offsets {
                let [then, otherwise] = [&fork.writes, &others].map(|writes| {
                    let found = writes.binary_search_by_key(&offset, |&(offset, _)| offset);
                    found.map_or(self.memory[offset as usize], |index| writes[index].1)
                });
                let merged = self.circuit.select(fork.condition, then, otherwise);
                self.set(offset as usize, merged);
            }
            self.path = fork.path;
        }
        Ok(())
    }

    pub fn read(&mut self, address: &Address, width: u32) -> Run<Vec<Bit>> {
        self.spend(Work::BitsMoved(address.len() * width as usize))?;
        let Some((&(_, last), others)) = address.split_last() else { return Ok(vec![Bit::FALSE; width as usize]) };
        let mut bits = self.memory[last..][..width as usize].to_vec();
        for &(condition, at) in others {
            bits = self.circuit.select_bits(condition, &self.memory[at..][..width as usize], &bits);
        }
        Ok(bits)
    }

    pub fn write(&mut self, address: &[(Bit, usize)], bits: &[Bit]) -> Run<()> {
        self.spend(Work::BitsMoved(address.len() * bits.len()))?;
        for &(condition, at) in address {
            for (offset, &bit) in (at..).zip(bits) {
                let value = self.circuit.select(condition, bit, self.memory[offset]);
                self.set(offset, value);
            }
        }
        Ok(())
    }

    pub fn address(&mut self, place: &Place) -> Run<Address> {
        let frame = self.frames[self.frames.len() - 1];
        let mut ty = self.model.root_type(frame, place.root);
        let mut address = match place.root {
            Root::State(variable) => vec![(Bit::TRUE, self.model.state[variable].offset as usize)],
            Root::Local(variable) => vec![(Bit::TRUE, self.bases.locals + frame.locals[variable].offset as usize)],
            Root::Reference(reference) => self.reference(reference).clone(),
        };
        for step in &place.path {
            (address, ty) = match step {
                Step::Field(field) => {
                    let (offset, part) = self.model.types.field(ty, *field);
                    (displaced(&address, offset), part)
                }
                Step::Index(index) => self.element(&address, ty, index)?,
            };
        }
        Ok(address)
    }

    /// The address and the type of an element of an array or multiset.
    pub fn element(&mut self, whole: &Address, ty: TypeId, index: &Expr) -> Run<(Address, TypeId)> {
        let elements = self.model.types.elements(ty);
        let index = self.defined(index)?.plus(-i128::from(elements.first));
        let last = i128::from(elements.count) - 1;
        let inside = self.circuit.in_range(&index, 0, last);
        self.fault_if(!inside);
        let mut address = Address::new();
        for position in index.low.max(0)..=index.high.min(last) {
            self.spend(Work::Visits(whole.len()))?;
            let chosen = self.circuit.equal(&index, &Word::constant(position));
            for &(condition, at) in whole {
                address.push((self.circuit.and(condition, chosen), at + position as usize * elements.stride as usize));
            }
        }
        address.retain(|&(condition, _)| condition != Bit::FALSE);
        Ok((address, elements.ty))
    }

    pub fn decode(&mut self, bits: Vec<Bit>, ty: TypeId) -> Value {
        let scalar = self.model.types.scalar(ty);
        let undefined = if scalar.undefinable { !self.circuit.any(bits.iter().copied()) } else { Bit::FALSE };
        let word = Word::new(bits, scalar.bias().into()).within(scalar.low.into(), scalar.high.into());
        Value { word, undefined, coded: true }
    }

    /// The code of a value as a `ty`, with a fault where it has none.
    pub fn encode(&mut self, value: &Value, ty: TypeId) -> Vec<Bit> {
        let scalar = self.model.types.scalar(ty);
        let inside = self.circuit.in_range(&value.word, scalar.low.into(), scalar.high.into());
        let fits = self.circuit.select(value.undefined, scalar.undefinable.into(), inside);
        self.fault_if(!fits);
        if value.coded && value.word.bias == scalar.bias().into() {
            let mut bits = value.word.bits.clone();
            bits.resize(scalar.bits() as usize, Bit::FALSE);
            return bits;
        }
        let code = self.circuit.code(&value.word, scalar.bias().into(), scalar.bits() as usize);
        code.into_iter().map(|bit| self.circuit.and(bit, !value.undefined)).collect()
    }

    /// The address of an operand, after a value has been put on the stack as a `ty`.
    pub fn operand(&mut self, operand: &Operand, ty: TypeId) -> Run<Address> {
        match operand {
            Operand::Place(place) => self.address(place),
            Operand::Value(expr) => {
                let value = self.value(expr)?;
                let code = self.encode(&value, ty);
                self.memory.extend_from_slice(&code);
                Ok(vec![(Bit::TRUE, self.memory.len() - code.len())])
            }
        }
    }

    pub fn call(&mut self, call: &Call) -> Run<Value> {
        let procedure = &self.model.procedures[call.procedure.index()];
        let caller = self.bases;
        let top = self.memory.len();
        let journal = self.journal.len();
        let mut arguments = Vec::new();
        for (argument, parameter) in call.arguments.iter().zip(&procedure.frame.references) {
            arguments.push(self.operand(argument, parameter.ty)?);
        }
        let weight = caller.weight + procedure.weight();
        let recursion = self.frames.iter().filter(|&&frame| std::ptr::eq(frame, &procedure.frame)).count();
        if weight > CALL_WEIGHT || recursion > self.unrolling as usize {
            self.leave_unfinished();
            return Ok(Word::constant(0).into());
        }
        let result = procedure.result.map(|ty| (self.allocate(self.model.types.bits(ty)), ty));
        let callee = Bases { locals: 0, bound: self.bound.len(), references: self.references.len(), weight, result };
        self.references.extend(arguments);
        self.enter(&procedure.frame, callee);
        let returned = self.run(&procedure.body)?;
        let mut value = Word::constant(0).into();
        if let Some((at, ty)) = result {
            self.fault_if(!returned);
            value = self.decode(self.memory[at..][..self.model.types.bits(ty) as usize].to_vec(), ty);
        }
        self.bases = caller;
        self.frames.pop();
        self.memory.truncate(top);
        self.bound.truncate(callee.bound);
        self.references.truncate(callee.references);
        // The frame's memory will be used again, so its writes must not be undone later.
        let lasting: Update = self.journal.drain(journal..).filter(|&(offset, _)| (offset as usize) < top).collect();
        self.journal.extend(lasting);
        Ok(value)
    }

    /// Makes `value` the running function's result.
    pub fn set_result(&mut self, value: &Value) -> Run<()> {
        let Some((at, ty)) = self.bases.result else { return Ok(()) };
        let code = self.encode(value, ty);
        self.write(&[(Bit::TRUE, at)], &code)
    }

    fn normalise(&mut self, ty: TypeId, at: usize) -> Run<()> {
        let types = &self.model.types;
        let mut offsets = at..at + types.bits(ty) as usize;
        if !types.holds_multiset(ty) || offsets.all(|offset| self.memory[offset] == Bit::state(offset)) {
            return Ok(());
        }
        for (offset, part) in types.parts(ty) {
            self.normalise(part, at + offset as usize)?;
        }
        let Type::Multiset { .. } = types[ty] else { return Ok(()) };
        let stride = types.elements(ty).stride as usize;
        let mut slots: Vec<Vec<Bit>> = Vec::new();
        for (offset, _) in types.parts(ty) {
            let slot = &self.memory[at + offset as usize..][..stride];
            slots.push(slot.iter().map(|&bit| self.circuit.and(bit, slot[stride - 1])).collect());
            for index in (1..slots.len()).rev() {
                self.spend(Work::Visits(1))?;
                let front = &slots[index - 1];
                let back = &slots[index];
                let swap = self.circuit.below(front, back);
                let new_front = self.circuit.select_bits(swap, back, front);
                slots[index] = self.circuit.select_bits(swap, front, back);
                slots[index - 1] = new_front;
            }
        }
        self.write(&[(Bit::TRUE, at)], &slots.concat())
    }
}

/// The address `offset` bits further on.
pub(super) fn displaced(address: &Address, offset: u32) -> Address {
    address.iter().map(|&(condition, at)| (condition, at + offset as usize)).collect()
}
