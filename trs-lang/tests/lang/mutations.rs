//! A short, seeded stand-in for the fuzzer: damaged copies of the test inputs.

use std::fs;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::invariants::{TERMS, exercise, exercise_term};
use crate::{files, load};

const PIECES: [&str; 20] = [
    "(", ")", ",", ";", "|", "\n", " ", "=", "==", "->", " if ", "\"", "#", "%", ":", "é",
    "\u{202e}", "\r", "\x1b", "X",
];

fn mutate(rng: &mut TestRng, original: &[u8]) -> Vec<u8> {
    let mut below = |count: usize| rng.next_u32() as usize % count;
    let mut bytes = original.to_vec();
    for _ in 0..=below(3) {
        let start = below(bytes.len() + 1);
        let end = (start + below(12)).min(bytes.len());
        match below(5) {
            0 => drop(bytes.drain(start..end)),
            1 => drop(bytes.splice(start..start, PIECES[below(PIECES.len())].bytes())),
            2 => bytes.insert(start, below(256) as u8),
            3 => bytes.truncate(end),
            _ => {
                let (copy, to) = (bytes[start..end].to_vec(), below(bytes.len() + 1));
                bytes.splice(to..to, copy);
            }
        }
    }
    bytes
}

#[test]
fn damaged_files_give_a_system_or_errors() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut systems = 0;
    for path in ["tests/accepted", "tests/errors", "tests/warnings"]
        .map(files)
        .concat()
    {
        let original = fs::read(path).unwrap();
        systems += (0..400)
            .filter(|_| exercise(&mutate(&mut rng, &original)))
            .count();
    }
    assert!(
        systems > 200,
        "only {systems} reached the warnings and the conversions"
    );
}

#[test]
fn damaged_terms_give_a_term_or_errors() {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    for (system, term) in TERMS {
        let system = load(system);
        for _ in 0..1000 {
            exercise_term(
                &system,
                &String::from_utf8_lossy(&mutate(&mut rng, term.as_bytes())),
            );
        }
    }
}
