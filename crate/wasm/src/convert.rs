//! Values on their way to and from JavaScript.

use js_sys::{Object, Reflect};
use serde::Serialize;
use serde::de::DeserializeOwned;
use unweave::Options;
use unweave_model::source::nearest;
use wasm_bindgen::prelude::*;

/// Plain objects and arrays, with `null` for nothing, as in JSON.
pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).expect("results are plain data")
}

/// The value, or a sentence on what is wrong with it.
pub fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|error| describe(error.into()))
}

/// The message of something that JavaScript threw.
pub fn describe(error: JsValue) -> String {
    error.dyn_ref::<js_sys::Error>().map_or_else(|| format!("{error:?}"), |error| error.message().into())
}

/// Like [`from_js`], which would pass over a misspelt option in silence.
pub fn options(value: JsValue) -> Result<Options, String> {
    let keys = |object: &JsValue| -> Vec<String> {
        Object::keys(object.unchecked_ref::<Object>()).iter().filter_map(|key| key.as_string()).collect()
    };
    let known = keys(&to_js(&Options::default()));
    match keys(&value).into_iter().find(|key| !known.contains(key)) {
        None => from_js(value.clone()).map_err(|complaint| blame(&value, &keys(&value)).unwrap_or(complaint)),
        Some(unknown) => Err(match nearest(&unknown, known.iter().map(String::as_str)) {
            Some(name) => format!("There is no option {unknown:?}. Did you mean {name:?}?"),
            None => format!("There is no option {unknown:?}, only {}.", known.join(", ")),
        }),
    }
}

/// What is wrong with the first option that is wrong on its own, with its name, which serde's own complaints lack.
fn blame(options: &JsValue, names: &[String]) -> Option<String> {
    names.iter().find_map(|name| {
        let alone = Object::new();
        let key = name.into();
        Reflect::set(&alone, &key, &Reflect::get(options, &key).ok()?).ok()?;
        let complaint = from_js::<Options>(alone.into()).err()?;
        Some(if complaint.contains(name) { complaint } else { format!("The option {name} is wrong: {complaint}.") })
    })
}
