//! Generates [`Kernel::rank`](crate::kernel::Kernel::rank), without a branch.

use wasm_encoder::{Function, ValType};

use super::{Code, IMAGE, TABLES, word};
use crate::kernel::{Column, MOST_RANKED, MOVED, TIED};
use crate::shape::Shape;

pub fn rank(shape: &Shape) -> Function {
    let mut code = Code::new(shape);
    let [moved, tied, distance] = [(); 3].map(|()| code.local(ValType::I64));
    for values in shape.scalarsets.iter().filter(|values| values.len() <= MOST_RANKED) {
        let signatures = code.words(values.len());
        let distances = code.words(values.len());
        for (vertex, &signature) in values.clone().zip(&signatures) {
            code.load(Column::Signature, vertex);
            code.op().local_set(signature);
        }
        // Two vertices in the wrong order each move one place towards the other.
        for later in 1..values.len() {
            for earlier in 0..later {
                let mut op = code.op();
                op.local_get(signatures[earlier]).local_get(signatures[later]).i64_eq().i64_extend_i32_u();
                op.local_get(tied).i64_or().local_set(tied);
                op.local_get(signatures[earlier]).local_get(signatures[later]).i64_gt_u().i64_extend_i32_u();
                op.local_tee(distance).local_get(distances[earlier]).i64_add().local_set(distances[earlier]);
                op.local_get(distances[later]).local_get(distance).i64_sub().local_set(distances[later]);
            }
        }
        for (vertex, &distance) in values.clone().zip(&distances) {
            let forward = code.entry(Column::Forward, vertex);
            let backward = code.entry(Column::Backward, 0);
            code.op().local_get(TABLES).local_get(distance).i64_store(forward);
            code.op().local_get(distance).i64_const(vertex.into()).i64_add();
            code.index_tables();
            code.op().i64_const(0).local_get(distance).i64_sub().i64_store(backward);
            code.op().local_get(moved).local_get(distance).i64_or().local_set(moved);
        }
    }
    code.op().local_get(IMAGE).i64_const(0).i64_const(MOVED as i64).local_get(moved).i64_eqz().select();
    code.op().local_get(tied).i64_const(TIED as i64).i64_mul().i64_or().i64_store(word(0));
    code.finish()
}
