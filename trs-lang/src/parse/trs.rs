//! The tokens of the paper's `.trs`, and recovery from syntax errors.

use lalrpop_util::lalrpop_mod;
use logos::Logos;

use super::error::{expects, explain};
use super::scanner::{Lexed, Lexicon, Scanner, is_letter};
use super::{Declarations, Parser};
use crate::problem::Problem;
use crate::source::{Sources, Span};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parse/trs.rs"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
pub(crate) enum Token {
    #[regex("[A-Za-z0-9_']+")]
    Name,
    #[token("%")]
    Comment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token("=")]
    Is,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    // These are names that `Lexer::keyword` finds in a keyword's place.
    Sort,
    Var,
    Eqn,
    Input,
    Struct,
    If,
}

impl Lexicon for Token {
    const NAME: Self = Self::Name;
    const COMMENT: Option<Self> = Some(Self::Comment);

    fn in_name(c: char) -> bool {
        is_letter(c) || c == '\''
    }
}

impl Token {
    fn is_section(self) -> bool {
        matches!(self, Self::Sort | Self::Var | Self::Eqn | Self::Input)
    }

    fn precedes_statement(self) -> bool {
        self == Self::Semicolon || self.is_section()
    }
}

struct Lexer<'a> {
    sources: &'a Sources,
    scanner: Scanner,
    previous: Token,
    section: Option<Token>,
}

impl<'a> Lexer<'a> {
    fn new(sources: &'a Sources, text: Span, previous: Token) -> Self {
        Self {
            sources,
            scanner: Scanner(text),
            previous,
            section: None,
        }
    }

    /// No word is reserved, because `sort`, `var` and `if` are natural names for symbols. A word is
    /// a keyword where a name could not stand: next to another name.
    fn keyword(&self, word: &str) -> Option<Token> {
        let keyword = match word {
            "if" => {
                return matches!(self.previous, Token::Name | Token::Close).then_some(Token::If);
            }
            "sort" => Token::Sort,
            "var" => Token::Var,
            "eqn" => Token::Eqn,
            "input" | "Input" => Token::Input,
            "struct" => Token::Struct,
            _ => return None,
        };
        let starts_statement = self.previous.precedes_statement();
        let is_keyword = match self.scanner.peek(self.sources) {
            Some(Ok((start, Token::Name, end))) => {
                starts_statement
                    || self.section != Some(Token::Eqn)
                    || self.sources.text(Span::new(start, end)) != "if"
            }
            Some(_) => false,
            None => starts_statement,
        };
        is_keyword.then_some(keyword)
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        let lexed = self.scanner.next(self.sources)?;
        let Ok((start, mut token, end)) = lexed else {
            self.previous = Token::Comment;
            return Some(lexed);
        };
        if token == Token::Name {
            let word = self.sources.text(Span::new(start, end));
            token = self.keyword(word).unwrap_or(token);
        }
        if token.is_section() {
            self.section = Some(token);
        }
        self.previous = token;
        Some(Ok((start, token, end)))
    }
}

/// The likely cause of a syntax error at `fault`: mostly a habit from another language.
fn hint(sources: &Sources, fault: Span, wants_semicolon: bool) -> Option<&'static str> {
    let (_, line) = sources.line(fault.start);
    let before = sources.text(Span::new(line.start, fault.start));
    let rest = sources.text(Span::new(fault.start, line.end));
    let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
    Some(
        if starts(&["->", "=>"]) || before.ends_with('=') && starts(&[">"]) {
            "a rule is written `lhs = rhs;`"
        } else if starts(&["#", "//", "/*", "--", "***"]) {
            "a comment starts with `%`"
        } else if starts(&["<?xml", "<problem", "fmod ", "mod "]) {
            "the formats are the paper's `.trs`, REC, ARI, and TPDB as plain text"
        } else if wants_semicolon && !rest.is_empty() && before.trim().is_empty() {
            "the statement before this line may lack its `;`"
        } else {
            return None;
        },
    )
}

impl Parser<'_> {
    /// After an error, parsing starts afresh at the next statement. LALRPOP's own recovery searches
    /// its stack for each token that it drops, which is quadratic in the depth of a term.
    pub(super) fn trs_file(&mut self, text: Span) -> Declarations {
        let mut declarations = Declarations::Complete;
        let mut lexer = Lexer::new(self.sources, text, Token::Semicolon);
        loop {
            let (at, mut section) = (lexer.scanner.0.start, lexer.section);
            let resumed = section.map(|keyword| Ok((at, keyword, at)));
            let mut current = section;
            let tokens = resumed.into_iter().chain(&mut lexer).inspect(|lexed| {
                // The token at fault may itself open a section; the fault lies in the one before.
                section = current;
                if let Ok((_, token, _)) = lexed
                    && token.is_section()
                {
                    current = Some(*token);
                }
            });
            let Err(error) = grammar::FileParser::new().parse(self.syntax, tokens) else {
                return declarations;
            };
            let wants_semicolon = expects(&error, ";");
            let problem = explain(error, self.sources);
            self.problems
                .push(match hint(self.sources, problem.span, wants_semicolon) {
                    Some(hint) => problem.help(hint),
                    None => problem,
                });
            self.syntax.abandon();
            if !matches!(section, Some(Token::Eqn | Token::Input)) {
                declarations = Declarations::Broken;
            }
            if lexer.section.is_none() || self.problems.is_full() {
                return Declarations::Broken;
            }
            while !lexer.previous.precedes_statement() && lexer.next().is_some() {}
        }
    }

    pub(super) fn trs_term(&mut self, text: Span) -> Result<(), Problem> {
        let lexer = Lexer::new(self.sources, text, Token::Open);
        let parsed = grammar::LoneTermParser::new().parse(self.syntax, lexer);
        parsed.map_err(|error| explain(error, self.sources))
    }
}
