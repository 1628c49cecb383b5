//! Generates [`Rows::canonicalise`] for a whole batch of states, with a sorting network and no branch but the loop's.

use unweave_compile::sorting_network;
use unweave_model::bits;
use wasm_encoder::{BlockType, Function, ValType};

use super::{Code, STATE, TABLES, base, exclude, word};
use crate::kernel::Column;
use crate::rows::{Rows, Table};
use crate::shape::{Pointer, Shape};

/// The address after the last state. There is at least one.
const END: u32 = 1;

pub fn sort(shape: &Shape, rows: &Rows) -> Function {
    let mut code = Code::new(shape);
    let mut fixed = vec![u64::MAX; shape.words];
    rows.pointers.iter().for_each(|pointer| exclude(&mut fixed, pointer.shift, pointer.width));
    rows.tables.iter().flat_map(|table| table.lanes.concat()).for_each(|lane| fixed[lane.word] &= !lane.mask);
    let moving: Vec<usize> = (0..shape.words).filter(|&index| fixed[index] != u64::MAX).collect();
    let old = code.words(shape.words);
    let new = code.words(shape.words);
    let push_code = |code: &mut Code, pointer: &Pointer| {
        code.field(pointer.shift, pointer.width, |code, index| _ = code.op().local_get(old[index]));
    };

    code.op().loop_(BlockType::Empty);
    for &index in &moving {
        code.op().local_get(STATE).i64_load(word(index)).local_tee(old[index]);
        code.keep(fixed[index]);
        code.op().local_set(new[index]);
    }
    // A vertex is marked with the number of the first pointer to it.
    let pointed_at = || rows.tables.iter().filter(|table| table.index_bits.is_some());
    for vertex in pointed_at().flat_map(|table| table.vertices.clone()) {
        let mark = code.entry(Column::Signature, vertex);
        code.op().local_get(TABLES).i64_const(0).i64_store(mark);
    }
    for (number, pointer) in rows.pointers.iter().enumerate().rev() {
        let mark = code.entry(Column::Signature, base(pointer));
        push_code(&mut code, pointer);
        code.follow(pointer);
        code.op().i64_const(number as i64 + 1).i64_store(mark);
    }
    rows.tables.iter().for_each(|table| sort_table(&mut code, table, &old, &new));
    let value = code.local(ValType::I64);
    for pointer in &rows.pointers {
        let distance = code.entry(Column::Forward, base(pointer));
        let first = pointer.shift as usize / 64;
        let shift = pointer.shift % 64;
        push_code(&mut code, pointer);
        code.op().local_tee(value);
        code.follow(pointer);
        code.op().i64_load(distance).local_get(value).i64_add().local_tee(value);
        code.op().i64_const(shift.into()).i64_shl().local_get(new[first]).i64_or().local_set(new[first]);
        if shift + pointer.width > 64 {
            code.op().local_get(value).i64_const((64 - shift).into()).i64_shr_u();
            code.op().local_get(new[first + 1]).i64_or().local_set(new[first + 1]);
        }
    }
    for &index in &moving {
        code.op().local_get(STATE).local_get(new[index]).i64_store(word(index));
    }
    code.op().local_get(STATE).i32_const(shape.words as i32 * 8).i32_add().local_tee(STATE);
    code.op().local_get(END).i32_ne().br_if(0).end();
    code.finish()
}

fn sort_table(code: &mut Code, table: &Table, old: &[u32], new: &[u32]) {
    let rows = code.words(table.lanes.len());
    for ((index, lanes), &row) in (0..).zip(&table.lanes).zip(&rows) {
        match table.index_bits {
            Some(index_bits) => {
                code.load(Column::Signature, table.vertices.start + index);
                code.op().i64_const(index_bits.into()).i64_shl().i64_const(index.into()).i64_or();
            }
            None => _ = code.op().i64_const(0),
        }
        for lane in lanes {
            code.op().local_get(old[lane.word]);
            code.keep(lane.mask);
            code.op().i64_const(lane.rotation.into()).i64_rotl().i64_or();
        }
        code.op().local_set(row);
    }
    for (low, high) in sorting_network(rows.len()).into_iter().map(|(low, high)| (rows[low], rows[high])) {
        for (first, second) in [(low, high), (high, low)] {
            code.op().local_get(first).local_get(second).local_get(low).local_get(high).i64_lt_u().select();
        }
        code.op().local_set(high).local_set(low);
    }
    let index = code.local(ValType::I64);
    for ((position, lanes), &row) in (0..).zip(&table.lanes).zip(&rows) {
        for lane in lanes {
            code.op().local_get(row).i64_const(lane.rotation.into()).i64_rotr();
            code.keep(lane.mask);
            code.op().local_get(new[lane.word]).i64_or().local_set(new[lane.word]);
        }
        if let Some(index_bits) = table.index_bits {
            let distance = code.entry(Column::Forward, table.vertices.start);
            code.op().local_get(row);
            code.keep(bits::mask(index_bits));
            code.op().local_tee(index);
            code.index_tables();
            code.op().i64_const(position).local_get(index).i64_sub().i64_store(distance);
        }
    }
}
