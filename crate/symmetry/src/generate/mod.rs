//! Generates WebAssembly for one shape of state: straight-line code, with every offset and mask a constant.
//!
//! Each function takes a state, a second argument, and the address of the [`Tables`](crate::kernel::Tables).

mod multisets;
mod passes;
mod ranking;
mod sorting;

use unweave_compile::host::MEMORY_IMPORT;
use unweave_model::bits;
use wasm_encoder::*;

use crate::kernel::Column;
use crate::rows::Rows;
use crate::shape::{Pointer, Shape};
pub use multisets::sorts_multisets;

/// Beyond this many chunks and pointers, straight-line code takes longer to compile than it saves.
const LARGEST_SHAPE: usize = 6000;

/// The longest table that gets a sorting network.
const LONGEST_TABLE: usize = 64;

const STATE: u32 = 0;
/// Where the kernel's passes put their result.
const IMAGE: u32 = 1;
const TABLES: u32 = 2;

/// A module that exports the sorting of `rows`, or else the kernel's passes; or nothing if it would be too big.
pub fn module(shape: &Shape, rows: Option<&Rows>) -> Option<Vec<u8>> {
    let size: usize = shape.facts.iter().flat_map(|fact| &fact.chunks).map(|chunk| 1 + chunk.pointers.len()).sum();
    let is_long = rows.is_some_and(|rows| rows.tables.iter().any(|table| table.lanes.len() > LONGEST_TABLE));
    if size + shape.words > LARGEST_SHAPE || is_long {
        return None;
    }
    let bodies = match rows {
        Some(rows) => vec![sorting::sort(shape, rows)],
        None => vec![passes::sign(shape), passes::permute(shape), ranking::rank(shape)],
    };
    let mut types = TypeSection::new();
    types.ty().function([ValType::I32; 3], [ValType::I32]);
    let mut imports = ImportSection::new();
    let memory = MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };
    imports.import(MEMORY_IMPORT.0, MEMORY_IMPORT.1, memory);
    let mut functions = FunctionSection::new();
    let mut exports = ExportSection::new();
    let mut code = CodeSection::new();
    for (index, body) in (0..).zip(&bodies) {
        functions.function(0);
        exports.export(&index.to_string(), ExportKind::Func, index);
        code.function(body);
    }
    let mut module = Module::new();
    module.section(&types).section(&imports).section(&functions).section(&exports).section(&code);
    Some(module.finish())
}

/// A function in the making.
struct Code<'a> {
    shape: &'a Shape,
    bytes: Vec<u8>,
    locals: Vec<ValType>,
}

impl<'a> Code<'a> {
    fn new(shape: &'a Shape) -> Self {
        Self { shape, bytes: Vec::new(), locals: Vec::new() }
    }

    fn finish(mut self) -> Function {
        self.op().i32_const(0).end();
        let mut function = Function::new_with_locals_types(self.locals);
        function.raw(self.bytes);
        function
    }

    fn op(&mut self) -> InstructionSink<'_> {
        InstructionSink::new(&mut self.bytes)
    }

    fn local(&mut self, ty: ValType) -> u32 {
        self.locals.push(ty);
        TABLES + self.locals.len() as u32
    }

    fn words(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| self.local(ValType::I64)).collect()
    }

    /// The offset of a vertex's entry from the start of the tables.
    fn entry(&self, column: Column, vertex: u32) -> MemArg {
        word(column as usize * self.shape.vertices + vertex as usize)
    }

    /// Pushes the entry of a vertex.
    fn load(&mut self, column: Column, vertex: u32) {
        let entry = self.entry(column, vertex);
        self.op().local_get(TABLES).i64_load(entry);
    }

    /// Turns the index on the stack into the address of the tables, plus that many words.
    fn index_tables(&mut self) {
        self.op().i32_wrap_i64().i32_const(3).i32_shl().local_get(TABLES).i32_add();
    }

    /// Turns a pointer's code on the stack into an address, at which the entries of [`base`] are those of its vertex.
    fn follow(&mut self, pointer: &Pointer) {
        self.index_tables();
        if pointer.direct.is_none() {
            let table = self.entry(Column::VertexOf, pointer.table);
            self.op().i64_load(table);
            self.index_tables();
        }
    }

    /// Pushes a field of the state, whose words `fetch` pushes.
    fn field(&mut self, offset: u32, width: u32, fetch: impl Fn(&mut Self, usize)) {
        let first = offset as usize / 64;
        let shift = offset % 64;
        fetch(self, first);
        self.op().i64_const(shift.into()).i64_shr_u();
        if shift + width > 64 {
            fetch(self, first + 1);
            self.op().i64_const((64 - shift).into()).i64_shl().i64_or();
        }
        self.keep(bits::mask(width));
    }

    fn keep(&mut self, mask: u64) {
        self.op().i64_const(mask as i64).i64_and();
    }
}

/// See [`Code::follow`].
fn base(pointer: &Pointer) -> u32 {
    pointer.direct.unwrap_or(0)
}

fn word(index: usize) -> MemArg {
    MemArg { offset: index as u64 * 8, align: 3, target: MemArgTarget::Memory(0), ordering: None }
}

/// Clears a field in a mask of the state.
fn exclude(mask: &mut [u64], offset: u32, width: u32) {
    bits::write(mask, offset as usize, width, 0);
}
