//! Collects functions into a module that imports the program's memory.

use wasm_encoder::{
    CodeSection, ExportKind, ExportSection, Function, FunctionSection, ImportSection, MemoryType, TypeSection, ValType,
};

use crate::assembler::Assembler;
use crate::host::MEMORY_IMPORT;

/// V8 takes minutes to optimise a function with many more jumps than this, and cannot be stopped while it does.
const MOST_JUMPS: u32 = 20_000;

/// A finished module.
pub struct Module {
    pub bytes: Vec<u8>,
    most_jumps: u32,
}

impl Module {
    /// The bytes, unless they would stall an engine.
    pub fn loadable(&self) -> Result<&[u8], String> {
        let complaint = || format!("one rule, procedure or property has more than {MOST_JUMPS} branches");
        (self.most_jumps <= MOST_JUMPS).then_some(&self.bytes[..]).ok_or_else(complaint)
    }
}

/// The type of a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signature {
    /// That of an [`Entry`](crate::host::Entry).
    Entry,
    /// Takes this many `i64`s and returns one.
    Inner(u32),
}

#[derive(Default)]
pub struct ModuleBuilder {
    functions: Vec<(Signature, Option<Function>)>,
    most_jumps: u32,
}

impl ModuleBuilder {
    /// The index of a function that will be defined later.
    pub fn declare(&mut self, signature: Signature) -> u32 {
        self.functions.push((signature, None));
        self.functions.len() as u32 - 1
    }

    pub fn define(&mut self, index: u32, code: Assembler) {
        self.most_jumps = self.most_jumps.max(code.jumps());
        self.functions[index as usize].1 = Some(code.finish());
    }

    /// The module, with these functions exported under their positions.
    pub fn finish(self, exported: &[u32]) -> Module {
        let mut types = TypeSection::new();
        let mut functions = FunctionSection::new();
        let mut code = CodeSection::new();
        let mut signatures = Vec::new();
        for (signature, function) in &self.functions {
            let index = signatures.iter().position(|known| known == signature).unwrap_or_else(|| {
                let (count, ty) = match *signature {
                    Signature::Entry => (3, ValType::I32),
                    Signature::Inner(count) => (count, ValType::I64),
                };
                types.ty().function(vec![ty; count as usize], [ty]);
                signatures.push(*signature);
                signatures.len() - 1
            });
            functions.function(index as u32);
            code.function(function.as_ref().expect("every declared function is defined"));
        }
        let mut imports = ImportSection::new();
        let memory = MemoryType { minimum: 0, maximum: None, memory64: false, shared: false, page_size_log2: None };
        imports.import(MEMORY_IMPORT.0, MEMORY_IMPORT.1, memory);
        let mut exports = ExportSection::new();
        for (position, &function) in exported.iter().enumerate() {
            exports.export(&position.to_string(), ExportKind::Func, function);
        }
        let mut module = wasm_encoder::Module::new();
        module.section(&types).section(&imports).section(&functions).section(&exports).section(&code);
        Module { bytes: module.finish(), most_jumps: self.most_jumps }
    }
}
