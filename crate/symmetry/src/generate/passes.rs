//! Generates the passes of [`Kernel`](crate::kernel::Kernel).

use unweave_model::bits;
use wasm_encoder::{BlockType, Function, MemArg, ValType};

use super::{Code, IMAGE, STATE, TABLES, base, exclude, sorts_multisets, word};
use crate::kernel::{Column, MIXER, role, salt};
use crate::shape::{Chunk, Fact, Pointer, Shape};

/// The locals that hashing needs.
struct Hashing {
    scratch: u32,
    contents: u32,
    whole: u32,
    address: u32,
    /// One for each chunk of a fact.
    hashes: Vec<u32>,
    /// For each pointer of a chunk, where it leads.
    targets: Vec<u32>,
}

pub fn sign(shape: &Shape) -> Function {
    let mut code = Code::new(shape);
    let most_pointers = shape.moving_chunks().map(|chunk| chunk.pointers.len()).max();
    let locals = Hashing {
        scratch: code.local(ValType::I64),
        contents: code.local(ValType::I64),
        whole: code.local(ValType::I64),
        address: code.local(ValType::I32),
        hashes: code.words(shape.facts.iter().map(|fact| fact.chunks.len()).max().unwrap_or(0)),
        targets: (0..most_pointers.unwrap_or(0)).map(|_| code.local(ValType::I32)).collect(),
    };
    for vertex in 0..shape.vertices as u32 {
        let signature = code.entry(Column::Signature, vertex);
        code.op().local_get(TABLES).i64_const(0).i64_store(signature);
    }
    for facts in shape.facts.chunk_by(|_, next| next.continues_multiset) {
        code.op().block(BlockType::Empty);
        for fact in facts {
            if let Some(bit) = fact.occupied {
                code.field(bit, 1, Code::fetch);
                code.op().i64_eqz().br_if(0);
            }
            code.sign_fact(fact, &locals);
        }
        code.op().end();
    }
    code.finish()
}

/// Builds the image word by word, fetching each chunk from where the permutation takes it. Then it adds the elements of
/// multisets, up to the first free slot of each.
pub fn permute(shape: &Shape) -> Function {
    let mut code = Code::new(shape);
    let source = code.local(ValType::I32);
    let contents = code.local(ValType::I64);
    let filling = code.local(ValType::I64);
    let mut distances = Vec::new();
    for vertex in 0..shape.movable() as u32 {
        let entry = MemArg { align: 2, ..code.entry(Column::Backward, vertex) };
        let distance = code.local(ValType::I32);
        code.op().local_get(TABLES).i32_load(entry).local_set(distance);
        distances.push(distance);
    }
    let mut fixed = vec![u64::MAX; shape.words];
    shape.moving_chunks().for_each(|chunk| exclude(&mut fixed, chunk.offset, chunk.width));
    let outside_multisets = shape.facts.iter().filter(|fact| fact.occupied.is_none());
    let mut chunks = outside_multisets.flat_map(|fact| &fact.chunks).peekable();
    let mut overhang = None;
    for (index, &fixed) in fixed.iter().enumerate() {
        code.op().local_get(IMAGE);
        code.fetch(index);
        code.keep(fixed);
        if let Some(used) = overhang.take() {
            code.op().local_get(filling).i64_const(used).i64_shr_u().i64_or();
        }
        while let Some(chunk) = chunks.next_if(|chunk| chunk.offset as usize / 64 == index) {
            code.gather(chunk, source, &distances);
            code.op().local_set(contents);
            // Most of a wide state is empty buffers, and undefined pointers stay as they are.
            if shape.is_wide() && chunk.pointers.len() > 1 {
                code.op().local_get(contents);
                code.keep(!chunk.data_mask());
                code.op().i64_eqz().if_(BlockType::Result(ValType::I64)).local_get(contents).else_();
                code.redirect(chunk, contents);
                code.op().end();
            } else {
                code.redirect(chunk, contents);
            }
            let shift = chunk.offset % 64;
            code.op().local_tee(filling).i64_const(shift.into()).i64_shl().i64_or();
            overhang = (shift + chunk.width > 64).then_some(i64::from(64 - shift));
        }
        code.op().i64_store(word(index));
    }
    for slots in shape.facts.chunk_by(|_, next| next.continues_multiset).filter(|facts| facts[0].occupied.is_some()) {
        code.op().block(BlockType::Empty);
        for slot in slots {
            // The last chunk holds the "occupied" bit, and a free slot is all zeros.
            for (position, chunk) in slot.chunks.iter().rev().enumerate() {
                code.gather(chunk, source, &distances);
                code.op().local_set(contents);
                if position == 0 {
                    code.op().local_get(contents).i64_eqz().br_if(0);
                }
                if chunk.arity() > 0 {
                    code.redirect(chunk, contents);
                    code.op().local_set(filling);
                    code.add_to_image(chunk, filling);
                }
            }
        }
        code.op().end();
    }
    if sorts_multisets(shape) {
        code.sort_multisets();
    }
    code.finish()
}

impl Code<'_> {
    fn fetch(&mut self, index: usize) {
        self.op().local_get(STATE).i64_load(word(index));
    }

    /// Pushes the bits that the permutation brings to a chunk.
    fn gather(&mut self, chunk: &Chunk, source: u32, distances: &[u32]) {
        if chunk.axes.is_empty() {
            return self.field(chunk.offset, chunk.width, Self::fetch);
        }
        self.op().i32_const(chunk.offset as i32);
        for axis in &chunk.axes {
            self.op().local_get(distances[axis.vertex as usize]).i32_const(axis.stride as i32).i32_mul().i32_add();
        }
        self.op().local_tee(source).i32_const(3).i32_shr_u().local_get(STATE).i32_add();
        self.op().i64_load(MemArg { align: 0, ..word(0) });
        self.op().local_get(source).i32_const(7).i32_and().i64_extend_i32_u().i64_shr_u();
        self.keep(bits::mask(chunk.width));
    }

    /// Pushes the chunk that a local holds, with its pointers permuted.
    fn redirect(&mut self, chunk: &Chunk, contents: u32) {
        self.op().local_get(contents);
        for pointer in &chunk.pointers {
            self.load_at(Column::Forward, pointer, contents);
            self.op().i64_const(pointer.shift.into()).i64_shl().i64_add();
        }
    }

    /// Fills a chunk of the image, which is zeros so far, from a local.
    fn add_to_image(&mut self, chunk: &Chunk, filling: u32) {
        let shift = chunk.offset % 64;
        for next in 0..(shift + chunk.width).div_ceil(64) {
            let target = word((chunk.offset / 64 + next) as usize);
            let mut op = self.op();
            op.local_get(IMAGE).local_get(IMAGE).i64_load(target).local_get(filling);
            match next {
                0 => op.i64_const(shift.into()).i64_shl(),
                _ => op.i64_const((64 - shift).into()).i64_shr_u(),
            };
            op.i64_or().i64_store(target);
        }
    }

    /// [`Self::follow`] for a pointer in the chunk that a local holds.
    fn follow_in(&mut self, pointer: &Pointer, contents: u32) {
        self.op().local_get(contents).i64_const(pointer.shift.into()).i64_shr_u();
        self.keep(bits::mask(pointer.width));
        self.follow(pointer);
    }

    /// Pushes the entry of a pointer's vertex.
    fn load_at(&mut self, column: Column, pointer: &Pointer, contents: u32) {
        let entry = self.entry(column, base(pointer));
        self.follow_in(pointer, contents);
        self.op().i64_load(entry);
    }

    /// [`mix`](crate::kernel::mix) of the top of the stack.
    fn mix(&mut self, scratch: u32) {
        let fold =
            |code: &mut Self| _ = code.op().local_tee(scratch).local_get(scratch).i64_const(32).i64_shr_u().i64_xor();
        fold(self);
        self.op().i64_const(MIXER as i64).i64_mul();
        fold(self);
    }

    /// Adds the top of the stack, times the constant of a place, to the value below it.
    fn add_in_role(&mut self, place: usize) {
        self.op().i64_const(role(place) as i64).i64_mul().i64_add();
    }

    fn sign_fact(&mut self, fact: &Fact, locals: &Hashing) {
        let &Hashing { scratch, contents, whole, address, .. } = locals;
        self.op().i64_const(0);
        for (chunk, &hash) in fact.chunks.iter().zip(&locals.hashes) {
            self.field(chunk.offset, chunk.width, Self::fetch);
            self.op().local_tee(contents);
            self.keep(chunk.data_mask());
            self.op().i64_const(MIXER as i64).i64_mul().i64_const(salt(chunk) as i64).i64_add();
            for (place, axis) in chunk.axes.iter().enumerate() {
                self.load(Column::Colour, axis.vertex);
                self.add_in_role(place);
            }
            for ((place, pointer), &target) in (chunk.axes.len()..).zip(&chunk.pointers).zip(&locals.targets) {
                let colour = self.entry(Column::Colour, base(pointer));
                self.follow_in(pointer, contents);
                self.op().local_tee(target).i64_load(colour);
                self.add_in_role(place);
            }
            self.mix(scratch);
            self.op().local_tee(hash).i64_add();
        }
        self.op().local_set(whole);
        for (chunk, &share) in fact.chunks.iter().zip(&locals.hashes) {
            if fact.chunks.len() > 1 {
                self.op().local_get(whole).local_get(share).i64_add();
                self.mix(scratch);
                self.op().local_set(share);
                self.field(chunk.offset, chunk.width, Self::fetch);
                self.op().local_set(contents);
            }
            let credit = |code: &mut Self, vertex: u32, place: usize| {
                let signature = code.entry(Column::Signature, vertex);
                code.op().local_tee(address).local_get(address).i64_load(signature).local_get(share);
                code.add_in_role(place);
                code.op().i64_store(signature);
            };
            for (place, axis) in chunk.axes.iter().enumerate() {
                self.op().local_get(TABLES);
                credit(self, axis.vertex, place);
            }
            for ((place, pointer), &target) in (chunk.axes.len()..).zip(&chunk.pointers).zip(&locals.targets) {
                match fact.chunks.len() {
                    1 => _ = self.op().local_get(target),
                    _ => self.follow_in(pointer, contents),
                }
                credit(self, base(pointer), place);
            }
        }
    }
}
