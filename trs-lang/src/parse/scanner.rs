//! What the lexers of all formats share. They match ASCII with logos; other scripts are handled here.

use logos::Logos;

use crate::print::is_unprintable;
use crate::problem::{Problem, quoted};
use crate::source::{Sources, Span};

/// A token as the parsers take it.
pub(super) type Lexed<T> = Result<(u32, T, u32), Problem>;

pub(super) trait Lexicon:
    Copy + PartialEq + for<'s> Logos<'s, Source = str, Extras = ()>
{
    const NAME: Self;
    /// What starts a comment, which runs to the end of its line.
    const COMMENT: Option<Self>;
    const SKIPS_LINE_ENDS: bool = true;

    fn in_name(c: char) -> bool;

    /// Whether this token is spelled with letters, so that more letters make it a name.
    fn is_word(self) -> bool {
        self == Self::NAME
    }
}

/// White space, and the invisible characters that editors and web pages leave behind.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}

/// A letter or digit of any script, or `_`.
pub(crate) fn is_letter(c: char) -> bool {
    unicode_ident::is_xid_continue(c) || c.is_alphanumeric()
}

pub(super) fn is_visible(c: char) -> bool {
    !is_blank(c) && !is_unprintable(c)
}

/// The part of a file that is still to be read.
#[derive(Clone, Copy)]
pub(super) struct Scanner(pub Span);

impl Scanner {
    #[inline]
    pub fn next<T: Lexicon>(&mut self, sources: &Sources) -> Option<Lexed<T>> {
        loop {
            let mut rest = sources.text(self.0);
            if !rest.as_bytes().first()?.is_ascii_graphic() {
                rest =
                    rest.trim_start_matches(|c| is_blank(c) && (T::SKIPS_LINE_ENDS || c != '\n'));
                self.0.start = self.0.end - rest.len() as u32;
            }
            let (start, mut lexer) = (self.0.start, T::lexer(rest));
            let Ok(mut token) = lexer.next()? else {
                return Some(self.foreign(rest.chars().next()?, sources));
            };
            let length = lexer.span().end;
            self.0.start += length as u32;
            if Some(token) == T::COMMENT {
                self.skip_line(sources);
                continue;
            }
            if token.is_word()
                && rest
                    .as_bytes()
                    .get(length)
                    .is_some_and(|byte| !byte.is_ascii())
            {
                let ascii_end = self.0.start;
                self.skip_while(sources, T::in_name);
                if self.0.start > ascii_end {
                    token = T::NAME;
                }
            }
            return Some(Ok((start, token, self.0.start)));
        }
    }

    /// Reads what starts with a character that logos does not match.
    #[cold]
    fn foreign<T: Lexicon>(&mut self, first: char, sources: &Sources) -> Lexed<T> {
        let start = self.0.start;
        self.0.start += first.len_utf8() as u32;
        if !T::in_name(first) {
            return Err(stray(first, Span::new(start, self.0.start)));
        }
        if T::NAME.is_word() {
            self.skip_while(sources, T::in_name);
        }
        Ok((start, T::NAME, self.0.start))
    }

    /// Moves up to the line end.
    pub fn skip_line(&mut self, sources: &Sources) {
        let rest = sources.text(self.0);
        self.0.start += rest.find('\n').unwrap_or(rest.len()) as u32;
    }

    /// Moves past the bracket that closes the one at `open`. Brackets in a string do not count.
    pub fn skip_group(&mut self, open: u32, sources: &Sources) -> Result<(), Problem> {
        let rest = sources.text(self.0);
        let (mut depth, mut string_end) = (1_u32, 0);
        for (at, byte) in rest.bytes().enumerate() {
            match byte {
                _ if at < string_end => {}
                b'"' => string_end = string_end_on_line(rest, at),
                b'(' => depth += 1,
                b')' if depth > 1 => depth -= 1,
                b')' => {
                    self.0.start += at as u32 + 1;
                    return Ok(());
                }
                _ => {}
            }
        }
        self.0.start = self.0.end;
        Err(Problem::new(
            Span::new(open, open + 1),
            "this `(` is never closed",
        ))
    }

    pub fn skip_while(&mut self, sources: &Sources, skipped: impl Fn(char) -> bool) {
        let rest = sources.text(self.0);
        self.0.start += rest.find(|c| !skipped(c)).unwrap_or(rest.len()) as u32;
    }
}

/// Where the string that opens at `quote` ends. Prose has lone quotes too, which end at once.
fn string_end_on_line(text: &str, quote: usize) -> usize {
    let inside = quote + 1;
    match text[inside..].find(['"', '\n']) {
        Some(length) if text[inside + length..].starts_with('"') => inside + length + 1,
        _ => inside,
    }
}

fn stray(c: char, span: Span) -> Problem {
    let mut message = format!("unexpected character {}", quoted(&c.to_string()));
    if !c.is_ascii() {
        message += &format!(" (U+{:04X})", c as u32);
    }
    let problem = Problem::new(span, message);
    match c {
        '‘' | '’' | '′' => problem.help("a prime is written `'`"),
        '→' | '–' | '—' | '−' | '≠' => {
            problem.help("arrows and signs are written in ASCII")
        }
        _ => problem,
    }
}
