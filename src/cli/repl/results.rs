//! Earlier results, by name.
//!
//! They are kept as text, so that they outlive `:reload` and are checked like any other input.

use std::collections::BTreeMap;
use std::io;

use trs_lang::{Format, System};

use crate::cli::Failure;
use crate::cli::printer::Capped;

/// A shared term may be far larger as text than in memory.
const MAX_BYTES: usize = 4 << 20;
const SIGIL: char = '$';

#[derive(Default)]
pub struct NamedResults {
    /// By name, without the sigil. A result that is too large has no text.
    texts: BTreeMap<String, Option<String>>,
    count: usize,
}

impl NamedResults {
    pub fn is_valid_name(name: &str) -> bool {
        name.starts_with(char::is_alphabetic) && name.chars().all(is_in_name)
    }

    /// The name that the next result gets, unless it is given one.
    pub fn next_name(&self) -> String {
        (self.count + 1).to_string()
    }

    /// Keeps the text that `write` gives, under `name` and as the latest result.
    pub fn keep(&mut self, name: String, write: impl FnOnce(&mut Capped<'_>) -> io::Result<()>) {
        let mut bytes = Vec::new();
        let written = write(&mut Capped {
            text: &mut bytes,
            most: MAX_BYTES,
        });
        let text = written.ok().and_then(|()| String::from_utf8(bytes).ok());
        self.count += usize::from(name == self.next_name());
        self.texts.insert(String::new(), text.clone());
        self.texts.insert(name, text);
    }

    /// As they are typed.
    pub fn names(&self) -> impl Iterator<Item = String> {
        self.texts.keys().map(|name| format!("{SIGIL}{name}"))
    }

    /// `term` with each result in the place of its name.
    pub fn expand(&self, system: &System, term: &str) -> Result<String, Failure> {
        let mut expanded = String::new();
        let mut rest = term;
        while let Some(start) = rest.find(SIGIL) {
            let (before, after) = (&rest[..start], &rest[start + 1..]);
            let (name, later) =
                after.split_at(after.find(|c| !is_in_name(c)).unwrap_or(after.len()));
            let at = term.len() - rest.len() + start;
            expanded += before;
            rest = later;
            if is_in_symbol(system, term, at) {
                expanded.push(SIGIL);
                expanded += name;
            } else if system.format.has_builtins() {
                expanded.extend(["(", self.text(name)?, ")"]);
            } else {
                expanded += self.text(name)?;
            }
        }
        Ok(expanded + rest)
    }

    fn text(&self, name: &str) -> Result<&str, Failure> {
        match self.texts.get(name) {
            Some(Some(text)) => Ok(text),
            Some(None) => Err(Failure::bad_input(format!(
                "the result `{SIGIL}{name}` was not kept, as it has more than {} MiB of text",
                MAX_BYTES >> 20
            ))),
            None => Err(
                Failure::bad_input(format!("there is no result `{SIGIL}{name}`"))
                    .with_help("results are `$1`, `$2` and so on, and `$` is the latest"),
            ),
        }
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether the sigil at `position` belongs to one of the file's own names, as some formats allow.
fn is_in_symbol(system: &System, term: &str, position: usize) -> bool {
    let ends_word = |c: char| {
        c.is_whitespace() || "(),".contains(c) || (c == '|' && system.format == Format::Ari)
    };
    let before = term[..position]
        .rsplit(ends_word)
        .next()
        .unwrap_or_default();
    let word = term[position - before.len()..].split(ends_word).next();
    system
        .declared()
        .iter()
        .any(|decl| Some(decl.name.as_str()) == word)
}
