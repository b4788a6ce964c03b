//! Any text as a lone term, in each format.
#![no_main]

#[allow(dead_code)]
#[path = "../trs-lang/tests/lang/invariants.rs"]
mod invariants;

use std::sync::LazyLock;

use trs_lang::{System, load_bytes};

static SYSTEMS: LazyLock<[System; 4]> = LazyLock::new(|| {
    invariants::TERMS.map(|(system, _)| load_bytes("system", system.as_bytes()).unwrap())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for system in &*SYSTEMS {
        invariants::exercise_term(system, text);
    }
});
