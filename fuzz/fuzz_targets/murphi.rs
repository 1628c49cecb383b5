//! Fuzzes the Murphi front end.

#![no_main]

mod exercise;

libfuzzer_sys::fuzz_target!(|text: &str| {
    exercise::exercise(text, unweave_murphi::translate);
});
