//! The words after the first dot of an opcode.

use super::builder::Decoded;
use crate::program::{Ordering, Scope, Space, Type};

/// Decoding takes out the words that it understands. Any that remain make the instruction unknown.
pub struct Modifiers<'a>(Vec<&'a str>);

impl<'a> Modifiers<'a> {
    pub fn split(opcode: &'a str) -> (&'a str, Self) {
        let mut words = opcode.split('.');
        (words.next().unwrap_or_default(), Self(words.collect()))
    }

    pub fn finish(&self) -> Decoded<()> {
        self.0
            .first()
            .map_or(Ok(()), |word| Err(format!("unknown modifier `.{word}`")))
    }

    pub fn take_with<T>(&mut self, meaning: impl Fn(&'a str) -> Option<T>) -> Option<T> {
        let (index, found) = self
            .0
            .iter()
            .enumerate()
            .find_map(|(index, word)| Some((index, meaning(word)?)))?;
        self.0.remove(index);
        Some(found)
    }

    pub fn take(&mut self, word: &str) -> bool {
        self.take_any(&[word]).is_some()
    }

    pub fn take_any(&mut self, words: &[&str]) -> Option<&'a str> {
        self.take_with(|word| words.contains(&word).then_some(word))
    }

    pub fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Decoded<T> {
        self.take_with(|word| choices.iter().find(|choice| choice.0 == word))
            .map(|choice| choice.1)
            .ok_or_else(|| "unknown mode".to_owned())
    }

    pub fn require(&mut self, word: &str) -> Decoded<()> {
        self.take(word)
            .then_some(())
            .ok_or_else(|| format!("`.{word}` is missing"))
    }

    pub fn take_type(&mut self) -> Decoded<Type> {
        self.take_with(Type::named)
            .ok_or_else(|| "unknown instruction".to_owned())
    }

    pub fn take_space(&mut self) -> Space {
        self.take_with(Space::named).unwrap_or(Space::Generic)
    }

    pub fn take_scope(&mut self) -> Scope {
        match self.take_any(&["cta", "gl", "gpu", "sys"]) {
            Some("cta") => Scope::Block,
            _ => Scope::Device,
        }
    }

    /// The memory model treats `.volatile` as `.relaxed.sys`.
    pub fn take_ordering(&mut self) -> Option<Ordering> {
        let word =
            self.take_any(&["volatile", "relaxed", "acquire", "release", "acq_rel", "sc"])?;
        Some(Ordering {
            acquire: matches!(word, "acquire" | "acq_rel" | "sc"),
            release: matches!(word, "release" | "acq_rel" | "sc"),
            scope: self.take_scope(),
        })
    }

    /// For fences and atomics, whose ordering is optional.
    pub fn take_ordering_or(&mut self, acquire_and_release: bool) -> Ordering {
        self.take_ordering().unwrap_or_else(|| Ordering {
            acquire: acquire_and_release,
            release: acquire_and_release,
            scope: self.take_scope(),
        })
    }
}
