//! The checker as a WebAssembly module. This is the only crate that knows JavaScript.

pub mod loader;

use wasm_bindgen::prelude::*;

/// Makes a panic throw its message. A bare trap would not tell the host why the module is of no further use.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}
