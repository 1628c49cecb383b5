//! What editors need, for JavaScript.

use unweave::language::Source;
use wasm_bindgen::prelude::*;

use crate::check::Options;
use crate::convert::to_js;

/// See [`unweave::language::decode`].
#[wasm_bindgen]
pub fn decode(bytes: &[u8]) -> String {
    unweave::language::decode(bytes)
}

/// See [`Source::outline`].
#[wasm_bindgen]
pub fn outline(source: &str, options: Options) -> JsValue {
    to_js(&Source::with_files(source, &options.0).outline(&options.0.definitions()))
}
