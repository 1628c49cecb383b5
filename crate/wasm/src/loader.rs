//! Links generated modules into the running one, so that Rust calls them with no JavaScript in between.

use js_sys::{Function, Object, Reflect, Uint8Array, WebAssembly};
use unweave::{Entry, Loader, MEMORY_IMPORT};
use wasm_bindgen::prelude::*;

use crate::convert::describe;

/// Loads modules through the host's `WebAssembly` object.
pub struct TableLoader;

impl Loader for TableLoader {
    fn load(&self, module: &[u8], exports: usize) -> Result<Vec<Entry>, String> {
        link(module, exports).map_err(describe)
    }
}

fn link(bytes: &[u8], count: usize) -> Result<Vec<Entry>, JsValue> {
    let module = WebAssembly::Module::new(&Uint8Array::from(bytes))?;
    let imports = Object::new();
    let namespace = Object::new();
    Reflect::set(&namespace, &MEMORY_IMPORT.1.into(), &wasm_bindgen::memory())?;
    Reflect::set(&imports, &MEMORY_IMPORT.0.into(), &namespace)?;
    let exports = WebAssembly::Instance::new(&module, &imports)?.exports();

    let table: WebAssembly::Table = wasm_bindgen::function_table().unchecked_into();
    let first = table.grow(count as u32)?;
    (0..count as u32)
        .map(|index| {
            let function: Function = Reflect::get(&exports, &index.to_string().into())?.dyn_into()?;
            table.set(first + index, &function)?;
            Ok(entry_at(first + index))
        })
        .collect()
}

#[expect(unsafe_code)]
fn entry_at(slot: u32) -> Entry {
    // SAFETY: in wasm a function pointer is an index into the function table. This slot was just filled, it is not
    // slot 0, and the engine checks the signature at each call.
    unsafe { std::mem::transmute::<usize, Entry>(slot as usize) }
}
