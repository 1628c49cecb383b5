//! Recognises conditions that are images of each other under permutations, so that they can share their answers.
//!
//! A conjunct such as `down[requester] = Empty` reads a cell of every node, and so has ever more possible enablers. Its
//! circuit does not show that it treats the nodes alike. So that is proved, by SAT and at the size that is searched.

use unweave_encoding::{Bit, CellSet, SymbolicModel, in_scalarset};
use unweave_model::TypeId;

use crate::prover::{Effort, Prover, States};
use crate::relations::{Shape, Subject};

/// A condition that reads the cells of more values than this is taken to range over all of them.
const MOST_NAMED: usize = 3;

/// A scalarset, and one of its values.
type Value = (TypeId, i64);

/// A permutation, as the values that it moves, each with its image.
type Permutation = Vec<(Value, i64)>;

/// A condition that tells apart the values that it names, and no others.
struct Original {
    holds: Bit,
    named: Vec<Value>,
    /// The cells that its [`normal_form`] reads.
    support: CellSet,
}

/// The conditions that were met first among their images.
#[derive(Default)]
pub(crate) struct Images {
    originals: Vec<Original>,
}

impl Images {
    /// A subject for a condition, if it tells only a few values of the symmetric scalarsets from the rest. The
    /// `arguments` of the rule that it comes from are a guess at those.
    pub fn subject(&mut self, prover: &mut Prover, holds: Bit, arguments: &[Value]) -> Option<Subject> {
        if prover.symbolic.circuit.is_opaque(holds) {
            return None;
        }
        let named = named_values(&mut prover.symbolic, &prover.symmetric, holds, arguments);
        // Where an index is undefined, a circuit reads the last element.
        let lasts =
            prover.symmetric.iter().map(|&scalarset| (scalarset, prover.symbolic.model.types.scalar(scalarset).high));
        let with_lasts = distinct(named.iter().copied().chain(lasts));
        let guesses = [named, with_lasts];
        let nodes = prover.symbolic.circuit.size();
        let known = guesses.iter().find_map(|named| self.recognise(prover, holds, named));
        let subject = known.or_else(|| guesses.iter().find_map(|named| self.add(prover, holds, named)));
        prover.symbolic.circuit.shrink(nodes);
        subject
    }

    /// The subject of a condition that is what some original becomes when its named values are replaced by these.
    fn recognise(&self, prover: &mut Prover, holds: Bit, named: &[Value]) -> Option<Subject> {
        let (normal, support) = normal_form(&mut prover.symbolic, holds, named);
        let index = self.originals.iter().position(|original| {
            original.support == support && original.named.iter().map(|it| it.0).eq(named.iter().map(|it| it.0)) && {
                let (other, _) = normal_form(&mut prover.symbolic, original.holds, &original.named);
                are_equal(prover, normal, other)
            }
        })?;
        Some(Subject { shape: Shape::Image(index), values: named.to_vec() })
    }

    /// Makes a condition an original, if it tells no other values apart.
    fn add(&mut self, prover: &mut Prover, holds: Bit, named: &[Value]) -> Option<Subject> {
        if !prover.symmetric.clone().into_iter().all(|scalarset| ignores_the_rest(prover, holds, scalarset, named)) {
            return None;
        }
        let (_, support) = normal_form(&mut prover.symbolic, holds, named);
        self.originals.push(Original { holds, named: named.to_vec(), support });
        Some(Subject { shape: Shape::Image(self.originals.len() - 1), values: named.to_vec() })
    }
}

/// A condition with the named values made the first ones, and the cells that it then reads.
fn normal_form(symbolic: &mut SymbolicModel, holds: Bit, named: &[Value]) -> (Bit, CellSet) {
    let normal = permuted(symbolic, holds, &to_front(named));
    (normal, symbolic.cells.support(&mut symbolic.circuit, &[normal]))
}

/// The values that a condition seems to be about, each once.
fn named_values(symbolic: &mut SymbolicModel, symmetric: &[TypeId], holds: Bit, arguments: &[Value]) -> Vec<Value> {
    let support = symbolic.cells.support(&mut symbolic.circuit, &[holds]);
    let coordinates = support.ones().flat_map(|cell| &symbolic.cells[cell].coordinates);
    let indices = distinct(coordinates.map(|index| (index.scalarset, index.value)));
    let is_one_of_few = |&(scalarset, _): &Value| indices.iter().filter(|it| it.0 == scalarset).count() <= MOST_NAMED;
    let arguments = arguments.iter().filter_map(|&(ty, value)| in_scalarset(&symbolic.model.types, ty, value));
    let values = arguments.chain(indices.iter().copied().filter(is_one_of_few));
    distinct(values.filter(|(scalarset, _)| symmetric.contains(scalarset)))
}

fn distinct(values: impl Iterator<Item = Value>) -> Vec<Value> {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct
}

/// A permutation that makes these the first values of their scalarsets, in this order, and keeps the others in theirs.
fn to_front(named: &[Value]) -> Permutation {
    let passed = named.iter().flat_map(|&(scalarset, value)| (0..value).map(move |lower| (scalarset, lower)));
    let order = distinct(named.iter().copied().chain(passed));
    let place = |index: usize| order[..index].iter().filter(|it| it.0 == order[index].0).count() as i64;
    (0..order.len()).map(|index| (order[index], place(index))).filter(|&((_, value), image)| value != image).collect()
}

/// Whether no permutation of the values that are not `named` changes a condition. A swap and a rotation generate them.
fn ignores_the_rest(prover: &mut Prover, holds: Bit, scalarset: TypeId, named: &[Value]) -> bool {
    let values = (0..=prover.symbolic.model.types.scalar(scalarset).high).map(|value| (scalarset, value));
    let rest: Vec<_> = values.filter(|value| !named.contains(value)).collect();
    [&rest[..rest.len().min(2)], &rest].into_iter().all(|cycle| {
        let rotation = (0..cycle.len()).map(|index| (cycle[index], cycle[(index + 1) % cycle.len()].1)).collect();
        let image = permuted(&mut prover.symbolic, holds, &rotation);
        are_equal(prover, holds, image)
    })
}

/// The condition that holds in the image of each state in which this one does.
fn permuted(symbolic: &mut SymbolicModel, holds: Bit, permutation: &Permutation) -> Bit {
    let SymbolicModel { model, cells, circuit, .. } = symbolic;
    let shift = |value: Value| permutation.iter().find(|it| it.0 == value).map_or(0, |&(_, image)| image - value.1);
    let support = cells.support(circuit, &[holds]);
    let mut update = Vec::new();
    for cell in support.ones().map(|cell| &cells[cell]) {
        let shifts =
            cell.coordinates.iter().map(|index| shift((index.scalarset, index.value)) * i64::from(index.stride));
        let image = &cells[cells.at((i64::from(cell.offset) + shifts.sum::<i64>()) as u32)];
        let mut bits = image.bits();
        for &(member, first) in &cell.ty.map_or_else(Vec::new, |ty| model.types.members(ty)) {
            for &((_, value), renamed) in permutation.iter().filter(|((scalarset, _), _)| *scalarset == member) {
                let scalar = model.types.scalar(cell.ty.expect("it has members"));
                let is_image = image.has_code(circuit, scalar.encode(Some(first + renamed)));
                for (bit, (_, original)) in bits.iter_mut().zip(cell.set_to(scalar.encode(Some(first + value)))) {
                    *bit = circuit.select(is_image, original, *bit);
                }
            }
        }
        update.extend((cell.offset..).zip(bits));
    }
    circuit.after(&update, &support, &[holds])[0]
}

/// Whether two conditions agree in all states that a search can get to, which permutations keep among themselves.
fn are_equal(prover: &mut Prover, one: Bit, other: Bit) -> bool {
    let differ = prover.symbolic.circuit.xor(one, other);
    prover.ask(differ, States::Reachable, Effort::LargeCircuits).is_never()
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use unweave_model::source::Request;

    use super::*;
    use crate::{Analysis, Goal, Settings};

    const MODEL: &str = "type Node: scalarset(6); var up: array [Node] of boolean; owner, other: Node;
        ruleset n: Node do startstate begin for k: Node do up[k] := false end; other := n end end;
        ruleset n: Node; m: Node do
          rule owner = n & other != m ==> up[n] := !up[n] end;
          rule owner = n & other = m ==> other := n end;
          rule !isundefined(owner) & up[owner] ==> undefine owner end;
          rule up[owner] = up[other] ==> owner := m end;
          rule up[other] ==> other := n end;
          rule owner := n end
        end;";

    #[test]
    fn only_images_share_a_shape_and_no_value_is_overlooked() {
        let request = Request { source: MODEL, ..Request::default() };
        let model = Rc::new(unweave_murphi::translate(&request).model.unwrap());
        let node = model.rules[0].frame.bound[0].ty;
        let settings = Settings { symmetric: vec![node], ..Settings::new(Goal::Stubborn) };
        let mut analysis = Analysis::new(model.clone(), settings).unwrap();
        analysis.advance(u64::MAX);
        let prover = &mut analysis.relations_mut().unwrap().prover;
        let mut images = Images::default();
        let mut subject = |rule: usize, arguments: [i64; 2], guess: &[i64]| {
            let [guard, _] = prover.symbolic.guard(&model.rules[rule], &arguments);
            let guess = Vec::from_iter(guess.iter().map(|&value| (node, value)));
            let Subject { shape, values } = images.subject(prover, guard, &guess)?;
            let Shape::Image(index) = shape else { panic!("{shape:?}") };
            Some((index, Vec::from_iter(values.iter().map(|&(_, value)| value))))
        };
        assert_eq!(subject(0, [1, 3], &[1, 3]), Some((0, vec![1, 3])));
        assert_eq!(subject(0, [4, 0], &[4, 0]), Some((0, vec![4, 0])));
        assert_eq!(subject(0, [4, 0], &[0, 4]), Some((1, vec![0, 4])));
        assert_eq!(subject(1, [4, 0], &[4, 0]), Some((2, vec![4, 0])));
        for overlooked in [0, 1, 3] {
            assert_eq!(subject(0, [2, overlooked], &[2]), None);
        }
        assert_eq!(subject(2, [0, 0], &[]), Some((3, vec![])));
        assert_eq!(subject(3, [0, 0], &[]), Some((4, vec![5])));
        assert_eq!(subject(4, [0, 0], &[]), Some((5, vec![])));
    }
}
