//! Lists the states that are symmetric to some given ones.

use std::ops::Range;

use rustc_hash::FxHashSet;
use unweave_model::{Batch, Model, TypeId};

use crate::kernel::Kernel;
use crate::shape::Shape;

/// The other images of `states` under the permutations, or only the rotations, of `scalarsets`, which must be
/// [`permutable`](crate::permutable). It stops once it has `enough`.
#[inline(never)]
pub fn images(
    model: &Model,
    scalarsets: &[TypeId],
    is_rotations: bool,
    states: &Batch,
    enough: usize,
) -> Vec<Vec<u64>> {
    let mut kernel = Kernel::new(Shape::new(model, scalarsets));
    // A rotation and a swap generate all permutations.
    let mut cycles: Vec<Range<u32>> = kernel.shape.scalarsets.clone();
    if !is_rotations {
        cycles.extend(kernel.shape.scalarsets.iter().map(|values| values.start..values.end.min(values.start + 2)));
    }
    let mut pending: Vec<Vec<u64>> = states.states().map(<[u64]>::to_vec).collect();
    let mut seen: FxHashSet<Vec<u64>> = pending.iter().cloned().collect();
    let mut images = Vec::new();
    while images.len() < enough
        && let Some(mut state) = pending.pop()
    {
        state.push(0);
        for cycle in &cycles {
            let mut image = vec![0; model.words()];
            cycle.clone().zip(cycle.clone().cycle().skip(1)).for_each(|(from, to)| kernel.tables.send(from, to));
            kernel.permute(&state, &mut image);
            cycle.clone().for_each(|vertex| kernel.tables.send(vertex, vertex));
            if seen.insert(image.clone()) {
                pending.push(image.clone());
                images.push(image);
            }
        }
    }
    images
}
