//! A fuzzer's bytes as a series of choices. Once they are used up, each is the first.

use std::slice::Iter;

pub struct Choices<'a>(Iter<'a, u8>);

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    pub fn is_used_up(&self) -> bool {
        self.0.len() == 0
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    /// One of some words with spaces between them.
    pub fn word(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.below(words.len())]
    }
}
