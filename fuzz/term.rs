//! Any text as a lone term, in each format.
#![no_main]

#[allow(dead_code)]
#[path = "../trs-lang/tests/lang/invariants.rs"]
mod invariants;

use std::sync::LazyLock;

use trs_lang::{System, load_bytes};

static SYSTEMS: LazyLock<Vec<System>> = LazyLock::new(|| {
    let plain = invariants::TERMS.iter().map(|(system, _)| *system);
    let texts = plain.chain([include_str!("seeds/model.mcrl2")]);
    texts
        .map(|text| load_bytes("system", text.as_bytes()).unwrap())
        .collect()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for system in &*SYSTEMS {
        invariants::exercise_term(system, text);
    }
});
