//! Permutes states by walking their types, which shares nothing with the code under test.

use fastrand::Rng;
use unweave_model::{Model, Type, TypeId, Types, bits};

/// For each scalarset, where each of its values goes.
pub type Permutation = Vec<(TypeId, Vec<i64>)>;

pub fn all_permutations(types: &Types, scalarsets: &[TypeId]) -> Vec<Permutation> {
    let mut all = vec![Permutation::new()];
    for &set in scalarsets {
        let mut orders = vec![Vec::new()];
        for value in 0..types.scalar(set).count() as usize {
            let insert = |order: &[i64], at: usize| [&order[..at], &[value as i64], &order[at..]].concat();
            orders = orders.iter().flat_map(|order| (0..=value).map(move |at| insert(order, at))).collect();
        }
        let extend = |start: &Permutation, order: &Vec<i64>| [start.clone(), vec![(set, order.clone())]].concat();
        all = all.iter().flat_map(|start| orders.iter().map(move |order| extend(start, order))).collect();
    }
    all
}

pub fn random_permutation(types: &Types, scalarsets: &[TypeId], rng: &mut Rng) -> Permutation {
    let shuffled = |&set: &TypeId| {
        let mut order: Vec<i64> = (0..=types.scalar(set).high).collect();
        rng.shuffle(&mut order);
        (set, order)
    };
    scalarsets.iter().map(shuffled).collect()
}

pub fn permute(model: &Model, permutation: &Permutation, state: &[u64]) -> Vec<u64> {
    let mut image = vec![0; state.len()];
    for variable in model.state.all() {
        let at = variable.offset as usize;
        carry(&model.types, permutation, variable.ty, (state, at), (&mut image, at));
    }
    model.normalise(&mut image);
    image
}

fn map(types: &Types, permutation: &Permutation, ty: TypeId, value: i64) -> i64 {
    let (member, first) = types.members(ty).into_iter().rfind(|&(_, first)| first <= value).unwrap();
    permutation.iter().find(|(set, _)| *set == member).map_or(value, |(_, to)| first + to[(value - first) as usize])
}

fn carry(types: &Types, permutation: &Permutation, ty: TypeId, from: (&[u64], usize), to: (&mut [u64], usize)) {
    if let Type::Scalar(scalar) = &types[ty] {
        let value = scalar.decode(bits::read(from.0, from.1, scalar.bits()));
        let value = value.map(|value| map(types, permutation, ty, value));
        return bits::write(to.0, to.1, scalar.bits(), scalar.encode(value));
    }
    for (position, (offset, part)) in types.parts(ty).enumerate() {
        let offset = offset as usize;
        let width = types.bits(part) as usize;
        let target = match types[ty] {
            Type::Array { index, .. } => map(types, permutation, index, position as i64) as usize * width,
            _ => offset,
        };
        carry(types, permutation, part, (from.0, from.1 + offset), (&mut *to.0, to.1 + target));
        if let Type::Multiset { .. } = types[ty] {
            bits::write(to.0, to.1 + offset + width, 1, bits::read(from.0, from.1 + offset + width, 1));
        }
    }
}

/// Sparse states have many ties, and dense ones few.
pub fn random_state(model: &Model, rng: &mut Rng) -> Vec<u64> {
    let density = [0.03, 0.1, 0.3, 1.0][rng.usize(..4)];
    let mut state = vec![0; model.words()];
    for cell in model.cells() {
        let scalar = model.types.scalar(cell.ty);
        if rng.f64() < density {
            bits::write(&mut state, cell.offset as usize, scalar.bits(), rng.u64(..=scalar.count()));
            cell.occupied.inspect(|&bit| bits::write(&mut state, bit as usize, 1, 1));
        }
    }
    model.normalise(&mut state);
    state
}
