//! Indented lines of Rust.

use trs_lang::printable;

/// Past this depth lines are not indented further, so that the text stays linear in size.
const DEEPEST_INDENT: usize = 24;
const LONGEST_COMMENT: usize = 200;

#[derive(Default)]
pub struct Writer {
    pub text: String,
    depth: usize,
}

impl Writer {
    pub fn line(&mut self, line: impl AsRef<str>) {
        let indent = if line.as_ref().is_empty() {
            0
        } else {
            self.depth.min(DEEPEST_INDENT)
        };
        self.text
            .extend(std::iter::repeat_n("    ", indent).chain([line.as_ref(), "\n"]));
    }

    /// `text` may hold anything.
    pub fn comment(&mut self, text: &str) {
        match text.char_indices().nth(LONGEST_COMMENT) {
            Some((end, _)) => self.line(format!("// {} ...", printable(&text[..end]))),
            None => self.line(format!("// {}", printable(text))),
        }
    }

    pub fn open(&mut self, header: impl AsRef<str>) {
        self.line(format!("{} {{", header.as_ref()));
        self.depth += 1;
    }

    pub fn close(&mut self) {
        self.close_with("");
    }

    pub fn close_with(&mut self, rest: &str) {
        self.depth -= 1;
        self.line(format!("}}{rest}"));
    }
}

pub fn list<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    show: impl FnMut(T) -> String,
) -> String {
    items
        .into_iter()
        .map(show)
        .collect::<Vec<_>>()
        .join(separator)
}
