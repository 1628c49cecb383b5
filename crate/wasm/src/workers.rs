//! What a check on several workers needs, for JavaScript.

use js_sys::BigUint64Array;
use wasm_bindgen::prelude::*;

use crate::check::Options;

/// See [`unweave::Mailbox`].
#[wasm_bindgen]
pub struct Mailbox(pub(crate) unweave::Mailbox);

#[wasm_bindgen]
impl Mailbox {
    #[wasm_bindgen(constructor)]
    pub fn new(worker: usize, workers: usize) -> Self {
        Self(unweave::Mailbox::new(worker, workers))
    }

    pub fn workers(&self) -> usize {
        self.0.workers()
    }

    #[wasm_bindgen(js_name = isWaiting)]
    pub fn is_waiting(&self) -> bool {
        self.0.is_waiting()
    }

    /// A copy whose buffer can be transferred.
    pub fn collect(&self, receiver: usize) -> Option<BigUint64Array> {
        self.0.collect(receiver, |words| words.into())
    }

    pub fn deliver(&self, sender: usize, words: Vec<u64>) {
        self.0.deliver(sender, words);
    }
}

/// See [`unweave::Assistant`].
#[wasm_bindgen]
pub struct Assistant(unweave::Assistant);

#[wasm_bindgen]
impl Assistant {
    #[wasm_bindgen(constructor)]
    pub fn new(source: &str, options: Options, mailbox: &Mailbox) -> Self {
        Self(unweave::Assistant::new(source, options.0, crate::host(), mailbox.0.clone()))
    }

    pub fn advance(&mut self, work: u32) {
        self.0.advance(work.into());
    }
}
