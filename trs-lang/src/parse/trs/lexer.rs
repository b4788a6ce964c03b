//! Tells keywords from names, and skips the sections about processes.
//!
//! No word is reserved, because `sort`, `map`, `if` and `end` are natural names for symbols. A word is
//! a keyword where a name could not stand, which is mostly next to another name.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::Token;
use crate::parse::scanner::{Lexed, Scanner};
use crate::problem::Problem;
use crate::source::{Sources, Span};
use crate::{Builtin, Feature};

pub(super) struct Lexer<'a> {
    sources: &'a Sources,
    text: Span,
    pub scanner: Scanner,
    pub previous: Token,
    pub section: Option<Token>,
    pub has_processes: bool,
    /// Where each `eqn` stands.
    pub rule_sections: Vec<u32>,
    /// The words for sections that the file also uses as names.
    borrowed_words: OnceCell<FxHashSet<&'a str>>,
}

impl<'a> Lexer<'a> {
    pub fn new(sources: &'a Sources, text: Span, previous: Token) -> Self {
        Self {
            sources,
            text,
            scanner: Scanner(text),
            previous,
            section: None,
            has_processes: false,
            rule_sections: Vec::new(),
            borrowed_words: OnceCell::new(),
        }
    }

    /// The tokens of a text with their spelling, all words as names.
    fn plain_tokens(&self, text: Span) -> impl Iterator<Item = (Token, &'a str)> + use<'a> {
        let (sources, mut scanner) = (self.sources, Scanner(text));
        std::iter::from_fn(move || match scanner.next(sources)? {
            Ok((start, token, end)) => Some((token, sources.text(Span::new(start, end)))),
            Err(_) => Some((Token::Comment, "")),
        })
    }

    fn ahead(&self) -> impl Iterator<Item = (Token, &'a str)> + use<'a> {
        self.plain_tokens(self.scanner.0)
    }

    fn is_borrowed(&self, word: &str) -> bool {
        let find = || {
            let (mut words, mut before) = (FxHashSet::default(), Token::Semicolon);
            let mut tokens = self.plain_tokens(self.text).peekable();
            while let Some((token, word)) = tokens.next() {
                let is_listed = matches!(tokens.peek(), Some((Token::Colon | Token::Comma, _)));
                let is_inner = before != Token::Semicolon && !before.is_section();
                let section = Token::section(word);
                if section.is_some() && (is_listed || is_inner) {
                    words.insert(word);
                }
                before = section.filter(|_| !is_listed && !is_inner).unwrap_or(token);
            }
            words
        };
        self.borrowed_words.get_or_init(find).contains(word)
    }

    /// Whether `word`, at the start of a statement, opens `section`.
    fn opens(&self, word: &str, section: Token) -> bool {
        let starts_with_term = section.has_terms() || section == Token::Init;
        let could_be_name = || match self.section {
            Some(Token::Processes) => section == Token::Input,
            current => current.is_some_and(Token::has_terms) && self.is_borrowed(word),
        };
        let mut ahead = self.ahead();
        match ahead.next() {
            None => true,
            Some((Token::Name, next)) => {
                let is_operand = Token::after_operand(next).is_some()
                    && matches!(ahead.next(), Some((Token::Name | Token::OpenList, _)));
                !(is_operand && could_be_name())
            }
            Some((Token::Prefix(_) | Token::Hash | Token::OpenSet, _)) => starts_with_term,
            Some((Token::Open | Token::OpenList | Token::Infix(Builtin::Subtract), _)) => {
                starts_with_term && !could_be_name()
            }
            Some(_) => false,
        }
    }

    fn keyword(&self, word: &str) -> Option<Token> {
        let name_follows = || matches!(self.ahead().next(), Some((Token::Name, _)));
        if self.previous.ends_operand() {
            // A section cannot start here, but the error is best told as a missing `;`.
            let section = || Token::section(word).filter(|s| s.is_section() && name_follows());
            return Token::after_operand(word).or_else(section);
        }
        let binder = |feature| {
            let mut ahead = self.ahead();
            let binds = matches!(ahead.next(), Some((Token::Name, name)) if name != "end")
                && matches!(ahead.next(), Some((Token::Colon | Token::Comma, _)));
            binds.then_some(Token::Binder(feature))
        };
        let in_sort = !self.section.is_none_or(Token::has_terms) || self.previous == Token::Colon;
        match word {
            "lambda" => binder(Feature::Functions),
            "forall" | "exists" => binder(Feature::Quantifiers),
            "struct" => (in_sort && name_follows()).then_some(Token::Struct),
            _ if self.previous.precedes_statement() => {
                Token::section(word).filter(|&section| self.opens(word, section))
            }
            _ => None,
        }
    }

    /// After a `{`, tells `x : S |` from the start of a bag, `x : n,`.
    fn is_comprehension(&self) -> bool {
        let (mut ahead, mut depth) = (self.ahead().map(|(token, _)| token), 0_i32);
        let ends_element = |token: &Token| {
            depth += i32::from(*token == Token::Open) - i32::from(*token == Token::Close);
            depth <= 0 && matches!(token, Token::Bar | Token::Comma)
                || matches!(token, Token::OpenSet | Token::CloseSet | Token::Semicolon)
        };
        ahead.next() == Some(Token::Name)
            && ahead.next() == Some(Token::Colon)
            && ahead.find(ends_element) == Some(Token::Bar)
    }

    /// Moves past the `;` of a statement about processes.
    fn skip_statement(&mut self, start: Span) -> Result<(), Problem> {
        loop {
            let before = self.scanner;
            match self.scanner.next(self.sources) {
                Some(Ok((_, Token::Semicolon, _))) => break,
                Some(Ok((from, Token::Name, to))) => {
                    // mCRL2 reserves these words.
                    let section = Token::section(self.sources.text(Span::new(from, to)));
                    if !section.is_some_and(|word| word.is_section() && word != Token::Input) {
                        continue;
                    }
                    self.scanner = before;
                }
                Some(_) => continue,
                None => {}
            }
            return Err(Problem::new(start, "this statement lacks its `;`"));
        }
        Ok(())
    }

    fn classify(&self, token: Token, span: Span) -> Token {
        let is_prefix = !self.previous.ends_operand();
        match token {
            Token::Name => self.keyword(self.sources.text(span)).unwrap_or(token),
            Token::Infix(Builtin::Subtract) if is_prefix => Token::Prefix(Builtin::Negate),
            Token::Hash if is_prefix => Token::Prefix(Builtin::Length),
            Token::OpenSet if self.is_comprehension() => Token::Comprehension,
            _ => token,
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (start, token, end) = match self.scanner.next(self.sources)? {
                Ok(lexed) => lexed,
                stray => {
                    self.previous = Token::Comment;
                    return Some(stray);
                }
            };
            let span = Span::new(start, end);
            let token = self.classify(token, span);
            match token {
                Token::Processes => self.section = Some(token),
                // It has one statement, and no term can follow that.
                Token::Init => self.section = None,
                _ if token.is_section() || self.section != Some(Token::Processes) => {
                    if token.is_section() {
                        self.section = Some(token);
                    }
                    if token == Token::Eqn {
                        self.rule_sections.push(start);
                    }
                    self.previous = token;
                    return Some(Ok((start, token, end)));
                }
                Token::Semicolon => continue,
                _ => {}
            }
            (self.has_processes, self.previous) = (true, Token::Semicolon);
            if let Err(problem) = self.skip_statement(span) {
                return Some(Err(problem));
            }
        }
    }
}
