//! Spreads an entry's code over functions of a modest size, and calls those.

use crate::assembler::Local;
use crate::emit::{Emitter, Generator};
use crate::gate::Gate;

/// Functions end after about this many bytes. Engines optimise small functions sooner and better.
const FUNCTION_BYTES: usize = 6000;

/// Emits code that runs unless the gate is shut.
pub fn gated<'g, 'm>(emitter: &mut Emitter<'g, 'm>, gate: Option<Gate>, emit: impl FnOnce(&mut Emitter<'g, 'm>)) {
    let shut = emitter.asm.block();
    if let Some(gate) = gate {
        gate.push_is_shut(&mut emitter.asm);
        emitter.asm.jump_if(shut);
    }
    emit(emitter);
    emitter.asm.close(shut);
}

pub fn has_room(emitter: &Emitter) -> bool {
    emitter.asm.size() < FUNCTION_BYTES
}

/// Takes the next piece of code, if the function has room for it.
pub fn next<'p, T>(emitter: &Emitter, pieces: &mut &'p [T]) -> Option<&'p T> {
    if has_room(emitter) { pieces.split_off_first() } else { None }
}

/// An entry that runs pieces of code in order, up to the first that leaves. `fill` takes pieces for one function.
pub fn in_sequence<'m, T>(
    generator: &mut Generator<'m>,
    writes_state: bool,
    mut pieces: &[T],
    gate: impl Fn(&T) -> Option<Gate>,
    fill: impl Fn(&mut Emitter<'_, 'm>, &mut &[T]),
) -> u32 {
    let mut parts = Vec::new();
    while !pieces.is_empty() {
        let before = pieces;
        let function = generator.entry(|emitter| {
            if parts.is_empty() {
                emitter.take_in_state(writes_state);
            }
            emitter.load_state();
            fill(emitter, &mut pieces);
        });
        // The first part takes in the state, so it always runs.
        let taken = &before[..before.len() - pieces.len()];
        parts.push((function, Gate::of_all(taken.iter().map(&gate)).filter(|_| !parts.is_empty())));
    }
    match parts[..] {
        [(only, _)] => only,
        _ => generator.entry(|emitter| call_in_order(emitter.asm.local(), emitter, &parts)),
    }
}

/// Calls each function until one leaves with a status, which it puts into a local. Halves may share a gate.
fn call_in_order(status: Local, emitter: &mut Emitter, parts: &[(u32, Option<Gate>)]) {
    match parts {
        [] => {}
        [(only, _)] => {
            let done = emitter.asm.block();
            forward(emitter, *only);
            emitter.asm.op().i64_extend_i32_u().local_tee(status.0).i64_eqz();
            emitter.asm.jump_if(done);
            emitter.asm.op().local_get(status.0).i32_wrap_i64();
            emitter.asm.leave();
            emitter.asm.close(done);
        }
        _ => gated(emitter, Gate::of_all(parts.iter().map(|part| part.1)), |emitter| {
            parts.chunks(parts.len().div_ceil(2)).for_each(|half| call_in_order(status, emitter, half));
        }),
    }
}

/// Calls the function that the second parameter picks, by halving. `functions` starts at index `first`.
pub fn dispatch(emitter: &mut Emitter, functions: &[u32], first: usize) {
    match functions {
        [] => {}
        [only] => {
            forward(emitter, *only);
            emitter.asm.leave();
        }
        _ => {
            let middle = functions.len() / 2;
            let upper = emitter.asm.block();
            emitter.asm.op().local_get(1).i32_const((first + middle) as i32).i32_ge_u();
            emitter.asm.jump_if(upper);
            dispatch(emitter, &functions[..middle], first);
            emitter.asm.close(upper);
            dispatch(emitter, &functions[middle..], first + middle);
        }
    }
}

fn forward(emitter: &mut Emitter, function: u32) {
    emitter.asm.op().local_get(0).local_get(1).local_get(2).call(function);
}
