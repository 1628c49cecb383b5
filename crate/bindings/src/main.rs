//! Writes the JavaScript glue for the WebAssembly module.
//!
//! This stands in for the `wasm-bindgen` command, so that `Cargo.lock` keeps it in step with the library.
//!
//! A program has no doc tests. Every build of the module runs it like this:
//!
//! ```sh
//! cargo run --package unweave-bindings --profile tool -- MODULE.wasm www/generated
//! ```

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder] = arguments.as_slice() else { bail!("usage: unweave-bindings MODULE.wasm FOLDER") };
    Bindgen::new()
        .input_path(module)
        .out_name("unweave")
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        // The function table must stay exported and growable: generated code is called through it.
        .keep_lld_exports(true)
        .generate(folder)
}
