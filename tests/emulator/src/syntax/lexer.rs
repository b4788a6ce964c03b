//! Splits PTX into tokens.

use crate::error::{Fault, Faulty};

/// A cursor over the tokens of a text. The token after the last one is empty.
pub struct Tokens<'a> {
    next: &'a str,
    rest: &'a str,
    pub line: u32,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Self {
            next: "",
            rest: text,
            line: 1,
        };
        tokens.take();
        tokens
    }

    pub fn peek(&self) -> &'a str {
        self.next
    }

    pub fn take(&mut self) -> &'a str {
        let taken = self.next;
        self.skip_blanks();
        (self.next, self.rest) = self.rest.split_at(token_length(self.rest));
        taken
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.rest;
            let length = match rest.as_bytes() {
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => rest.find("*/").map_or(rest.len(), |end| end + 2),
                [byte, ..] if byte.is_ascii_whitespace() => 1,
                _ => return,
            };
            self.line += rest[..length].bytes().filter(|&byte| byte == b'\n').count() as u32;
            self.rest = &rest[length..];
        }
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.next == token;
        if found {
            self.take();
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Faulty<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    pub fn expected(&self, what: &str) -> Box<Fault> {
        Fault::invalid_ptx(
            self.line,
            &format!("expected {what}, found `{}`", self.next),
        )
    }

    pub fn at_name(&self) -> bool {
        self.next
            .starts_with(|c: char| c.is_ascii_alphabetic() || "_$%".contains(c))
    }

    pub fn name(&mut self) -> Faulty<&'a str> {
        if self.at_name() {
            Ok(self.take())
        } else {
            Err(self.expected("a name"))
        }
    }

    /// An integer, in two's complement if it is negative.
    pub fn number(&mut self) -> Faulty<u64> {
        let negative = self.eat("-");
        let text = self.next.trim_end_matches('U');
        let (digits, radix) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&text[2..], 16),
            [b'0', b'b' | b'B', ..] => (&text[2..], 2),
            [b'0', ..] => (text, 8),
            _ => (text, 10),
        };
        let value = u64::from_str_radix(digits, radix).map_err(|_| self.expected("an integer"))?;
        self.take();
        Ok(if negative {
            value.wrapping_neg()
        } else {
            value
        })
    }

    /// An optional `+n`, `+-n` or `-n`.
    pub fn offset(&mut self) -> Faulty<u64> {
        if self.eat("+") || self.next == "-" {
            self.number()
        } else {
            Ok(0)
        }
    }

    /// Items between commas, up to and including `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Faulty<T>,
    ) -> Faulty<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn skip_past(&mut self, token: &str) -> Faulty<()> {
        while self.next != token && !self.next.is_empty() {
            self.take();
        }
        self.expect(token)
    }

    pub fn skip_line(&mut self) {
        let line = self.line;
        while self.line == line && !self.take().is_empty() {}
    }
}

/// An opcode with its modifiers is one token, but each directive in `.reg.b32` is its own.
fn token_length(text: &str) -> usize {
    let is_word = |byte: u8| byte.is_ascii_alphanumeric() || b"_$%".contains(&byte);
    let bytes = text.as_bytes();
    match bytes {
        [] => 0,
        [b'"', ..] => text[1..].find('"').map_or(text.len(), |end| end + 2),
        [b'.', rest @ ..] => 1 + rest.iter().take_while(|&&byte| is_word(byte)).count(),
        [first, ..] if is_word(*first) => {
            let mut length = 0;
            loop {
                match &bytes[length..] {
                    [b':', b':', ..] => length += 2,
                    [byte, ..] if is_word(*byte) || *byte == b'.' => length += 1,
                    _ => return length,
                }
            }
        }
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}
