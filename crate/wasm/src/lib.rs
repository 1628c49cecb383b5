//! The checker as a WebAssembly module. This is the only crate that knows JavaScript.
//!
//! Its exports need a JavaScript host, so no doc test can run them. The worker calls them like this, and every test
//! of the library and the command goes through it:
//!
//! ```js
//! const check = new Check(source, new Options({ reduce: "none", workers: 1 }), new Mailbox(0, 1), 1);
//! while (check.advance(10000)) console.log(check.progress());
//! console.log(check.report().verdict);
//! ```

mod check;
mod convert;
mod dependence;
mod explore;
#[cfg(target_arch = "wasm32")]
mod heap;
mod language;
mod loader;
mod simulation;
mod workers;

use std::rc::Rc;

use unweave::Host;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// Milliseconds. Browsers' workers and Node's both have this.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

/// Makes a panic throw its message. A bare trap would not tell the host why the module is of no further use.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string().replace('\n', " ");
        web_sys::console::error_1(&message.as_str().into());
        wasm_bindgen::throw_str(&message)
    }));
}

fn host() -> Host {
    Host { loader: Some(Rc::new(loader::TableLoader)), clock: Some(|| now() / 1000.0), ..Host::default() }
}
