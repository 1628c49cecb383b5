//! Proves that parts of the state are never undefined: they start defined, and only defined values are copied to them.

use std::rc::Rc;

use rustc_hash::FxHashSet;
use unweave_model::{Interpreter, Model, Type, TypeId, Types, VariableId, bits};

use super::log::{Base, Origin, Path, Segment};

/// A variable and the fields that lead into it. It stands for every element of the arrays on the way.
type Region = (VariableId, Vec<u32>);

#[derive(Default)]
pub struct Definedness {
    copies: Vec<(Path, Origin)>,
    doubtful: FxHashSet<Region>,
    hopeless: bool,
}

impl Definedness {
    /// Takes in a rule's writes of values that may be undefined.
    pub fn record(&mut self, copies: Vec<(Path, Origin)>) {
        self.copies.extend(copies);
    }

    /// Spreads doubt from the start states along the recorded writes.
    pub fn solve(&mut self, model: &Rc<Model>) {
        let starts = Interpreter::new(model.clone()).start_states();
        self.hopeless = starts.is_err() || self.copies.iter().any(|(target, _)| target.base == Base::Anywhere);
        for state in starts.iter().flat_map(|starts| starts.states()) {
            for (index, variable) in model.state.all().iter().enumerate() {
                self.scan(&model.types, state, variable.ty, variable.offset, &mut (VariableId::new(index), Vec::new()));
            }
        }
        let mut pending = std::mem::take(&mut self.copies);
        loop {
            let before = pending.len();
            pending.retain(|(target, origin)| {
                let is_defined = matches!(origin, Origin::Copied(source) if self.holds(source));
                if !is_defined {
                    self.doubtful.extend(region(target));
                }
                is_defined
            });
            if pending.len() == before {
                break;
            }
        }
    }

    fn scan(&mut self, types: &Types, state: &[u64], ty: TypeId, at: u32, region: &mut Region) {
        match &types[ty] {
            Type::Scalar(scalar) if scalar.decode(bits::read(state, at as usize, scalar.bits())).is_some() => {}
            Type::Scalar(_) | Type::Multiset { .. } => _ = self.doubtful.insert(region.clone()),
            Type::Array { .. } => {
                types.parts(ty).for_each(|(offset, part)| self.scan(types, state, part, at + offset, region))
            }
            Type::Record(_) => {
                for (field, (offset, part)) in types.parts(ty).enumerate() {
                    region.1.push(field as u32);
                    self.scan(types, state, part, at + offset, region);
                    region.1.pop();
                }
            }
        }
    }

    /// Whether all of the place is defined in every reachable state, and all through every rule.
    pub fn holds(&self, path: &Path) -> bool {
        let Some((variable, fields)) = region(path).filter(|_| !self.hopeless) else { return false };
        let meets = |(other, route): &Region| *other == variable && fields.iter().zip(route).all(|(a, b)| a == b);
        !self.doubtful.iter().any(meets)
    }
}

fn region(path: &Path) -> Option<Region> {
    let Base::State(variable) = path.base else { return None };
    let fields = path
        .segments
        .iter()
        .filter_map(|segment| if let Segment::Field(field) = segment { Some(*field) } else { None });
    Some((variable, fields.collect()))
}
