//! Places, and the values in them.

use std::rc::Rc;

use unweave_model::{BinaryOp, Place, Root, Scalar, Step, Type, TypeId, Types};

use super::super::cube::{Literal, Subject};
use super::super::value::{Node, Predicate, Truth, Value};
use super::{Execution, Run, Scope, TooHard};

/// The most addresses that one place may stand for.
const MOST_ADDRESSES: usize = 256;

/// Where a place lies.
#[derive(Clone)]
pub enum Location {
    /// Each address, with the condition under which it is the one.
    Among(Rc<[(Truth, usize)]>),
    InMultiset,
}

impl Location {
    pub fn at(address: usize) -> Self {
        Self::Among(Rc::new([(Truth::Known(true), address)]))
    }
}

fn collect_scalars(types: &Types, ty: TypeId, at: u32, scalars: &mut Vec<(u32, TypeId)>) {
    match types[ty] {
        _ if types.bits(ty) == 0 => {}
        Type::Scalar(_) => scalars.push((at, ty)),
        Type::Multiset { .. } => {}
        _ => types.parts(ty).for_each(|(offset, part)| collect_scalars(types, part, at + offset, scalars)),
    }
}

impl Execution {
    pub(super) fn allocate(&mut self, bits: u32) -> usize {
        self.values.work += 1 + u64::from(bits) / 16;
        let address = self.memory.len();
        self.memory.resize(address + bits as usize, Value::UNDEFINED);
        address
    }

    pub(super) fn write(&mut self, address: usize, value: Value) {
        let before = std::mem::replace(&mut self.memory[address], value);
        self.trail.extend((before != value).then_some((address, before)));
    }

    fn scalars(&mut self, ty: TypeId) -> Rc<[(u32, TypeId)]> {
        let scalars = self.scalars.entry(ty).or_insert_with(|| {
            let mut scalars = Vec::new();
            collect_scalars(&self.model.types, ty, 0, &mut scalars);
            scalars.into()
        });
        self.values.work += 2 * scalars.len() as u64;
        scalars.clone()
    }

    pub(super) fn locate(&mut self, scope: &mut Scope, place: &Place) -> Run<Location> {
        let model = self.model.clone();
        let mut ty = model.root_type(scope.frame, place.root);
        let mut addresses = match place.root {
            Root::State(variable) => Some(vec![(Truth::Known(true), model.state[variable].offset as usize)]),
            Root::Local(variable) => {
                Some(vec![(Truth::Known(true), scope.locals + scope.frame.locals[variable].offset as usize)])
            }
            Root::Reference(reference) => match &scope.references[reference.index()] {
                Location::Among(addresses) => Some(addresses.to_vec()),
                Location::InMultiset => None,
            },
        };
        for step in &place.path {
            ty = match step {
                Step::Field(field) => {
                    let (offset, part) = model.types.field(ty, *field);
                    addresses.iter_mut().flatten().for_each(|(_, address)| *address += offset as usize);
                    part
                }
                Step::Index(index) => {
                    let index = self.read_value(scope, index)?;
                    addresses = match addresses {
                        Some(arrays) if matches!(model.types[ty], Type::Array { .. }) => {
                            Some(self.elements(arrays, ty, index)?)
                        }
                        _ => None,
                    };
                    model.types.elements(ty).ty
                }
            };
        }
        Ok(addresses.map_or(Location::InMultiset, |addresses| Location::Among(addresses.into())))
    }

    /// The elements of some arrays that an index may select. One that is out of range selects none.
    fn elements(&mut self, mut arrays: Vec<(Truth, usize)>, ty: TypeId, index: Value) -> Run<Vec<(Truth, usize)>> {
        let elements = self.model.types.elements(ty);
        let indices = elements.first..elements.first + i64::from(elements.count);
        let offset = |index: i64| (index - elements.first) as usize * elements.stride as usize;
        if let Some(index) = self.values.as_constant(index) {
            let Some(index) = index.filter(|index| indices.contains(index)) else { return Ok(Vec::new()) };
            arrays.iter_mut().for_each(|(_, address)| *address += offset(index));
            return Ok(arrays);
        }
        if arrays.len() * elements.count as usize > MOST_ADDRESSES {
            return Err(TooHard);
        }
        let mut found = Vec::new();
        for selected in indices {
            let is_selected = self.values.test(index, Predicate::Compares(BinaryOp::Equal, selected));
            for &(is_this_array, address) in &arrays {
                let condition = self.values.both(is_this_array, is_selected);
                found.extend(self.given(condition).map(|_| (condition, address + offset(selected))));
            }
        }
        Ok(found)
    }

    /// The scalar that lies so far into a place.
    pub(super) fn load(&mut self, location: &Location, offset: u32, ty: TypeId) -> Value {
        let scalar = self.model.types.scalar(ty);
        if scalar.bits() == 0 {
            return self.values.constant(scalar.decode(0));
        }
        let Location::Among(addresses) = location else { return self.values.unknown() };
        // Where none of the conditions holds, the code has faulted.
        addresses.iter().fold(Value::UNDEFINED, |others, &(condition, address)| {
            let value = self.narrowed(self.memory[address + offset as usize]);
            self.choose(condition, value, others)
        })
    }

    /// The value without the decisions at its top that the context has taken.
    fn narrowed(&self, mut value: Value) -> Value {
        while let (Node::Choice(decision, arms), Some(context)) = (self.values.node(value), &self.context) {
            let Some(codes) = context.codes(Subject::Decision(decision)) else { break };
            value = arms[usize::from(codes == Literal::decision(decision, true).codes)];
        }
        value
    }

    fn store(&mut self, location: &Location, offset: u32, value: Value) {
        let Location::Among(addresses) = location else { return self.read(value) };
        for &(condition, address) in addresses.iter() {
            let address = address + offset as usize;
            let value = self.choose(condition, value, self.memory[address]);
            self.write(address, value);
        }
    }

    pub(super) fn assign(&mut self, location: &Location, ty: TypeId, value: Value) {
        self.check_range(ty, value);
        if self.model.types.bits(ty) > 0 {
            self.store(location, 0, value);
        }
    }

    /// A value that may not fit into a type decides whether there is a fault, and so is read.
    pub(super) fn check_range(&mut self, ty: TypeId, value: Value) {
        self.read_if(value, &|values, cell, shift| {
            let source = values.scalar(cell);
            let target = values.model.types.scalar(ty);
            let fits = target.contains(source.low + shift) && target.contains(source.high + shift);
            !fits || source.undefinable && !target.undefinable
        });
    }

    pub(super) fn copy(&mut self, target: &Location, source: &Location, ty: TypeId) {
        let scalars = self.scalars(ty);
        let values: Vec<_> = scalars.iter().map(|&(offset, part)| self.load(source, offset, part)).collect();
        scalars.iter().zip(values).for_each(|(&(offset, _), value)| self.store(target, offset, value));
    }

    pub(super) fn read_all(&mut self, location: &Location, ty: TypeId) {
        self.copy(&Location::InMultiset, location, ty);
    }

    pub(super) fn undefine(&mut self, location: &Location, ty: TypeId) {
        self.fill(location, ty, |scalar| scalar.decode(0));
    }

    pub(super) fn fill(&mut self, location: &Location, ty: TypeId, constant: fn(&Scalar) -> Option<i64>) {
        for &(offset, part) in self.scalars(ty).iter() {
            let value = self.values.constant(constant(self.model.types.scalar(part)));
            self.store(location, offset, value);
        }
    }
}
