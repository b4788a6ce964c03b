//! Any bytes as a file: the decoder, the four parsers and the checker.
#![no_main]

#[allow(dead_code)]
#[path = "../trs-lang/tests/lang/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    invariants::exercise(bytes);
});
