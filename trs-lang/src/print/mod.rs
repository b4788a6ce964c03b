//! Terms and rules as text.

mod abridge;
mod notation;
mod show;
mod tree;
mod walk;

use std::borrow::Cow;

pub use abridge::{Abridged, Abridger};
pub use notation::Notation;
pub(crate) use notation::spell;
pub use tree::{Page, Tree};

/// Escapes what could steer a terminal, end a comment's line, or reorder the text around it.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    Cow::Owned(escaped)
}

pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
