//! The tokens of TPDB and COPS, what of them is refused, and recovery from syntax errors.

use lalrpop_util::lalrpop_mod;
use logos::Logos;

use super::error::{explain, unsupported};
use super::scanner::{Lexed, Lexicon, Scanner, is_blank, is_visible};
use super::{Declarations, Parser};
use crate::problem::{Problem, quoted};
use crate::source::{Sources, Span};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parse/tpdb.rs"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
pub(crate) enum Token {
    /// The first character of a name. `Lexer::name` finds the rest, which stops before a sign.
    #[regex(r#"[!-~&&[^(),|"]]"#)]
    Name,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token("|")]
    Bar,
    #[token("->")]
    Arrow,
    #[token("->=")]
    RelativeArrow,
    #[token("-><-")]
    Join,
    #[token("==")]
    Equal,
    // These are names at the start of a section.
    Var,
    Sig,
    Rules,
    Strategy,
    ConditionType,
}

impl Lexicon for Token {
    const NAME: Self = Self::Name;
    const COMMENT: Option<Self> = None;

    fn in_name(c: char) -> bool {
        is_visible(c) && !"(),|\"".contains(c)
    }

    fn is_word(self) -> bool {
        false
    }
}

/// Whether `(CONDITIONTYPE ...)` asks for join conditions rather than oriented ones.
pub(super) fn joins(kind: Span, sources: &Sources) -> Result<bool, Problem> {
    match sources.text(kind) {
        "ORIENTED" => Ok(false),
        "JOIN" => Ok(true),
        other => Err(
            unsupported(kind, &format!("the CONDITIONTYPE {}", quoted(other)))
                .help("conditions may be `ORIENTED` or `JOIN`"),
        ),
    }
}

pub(super) fn strategy(name: Span, sources: &Sources) -> Result<(), Problem> {
    match sources.text(name) {
        "INNERMOST" => Ok(()),
        other => Err(
            unsupported(name, &format!("the STRATEGY {}", quoted(other)))
                .help("rewriting is always innermost"),
        ),
    }
}

struct Lexer<'a> {
    sources: &'a Sources,
    scanner: Scanner,
    previous: Token,
    depth: u32,
    section: Option<Token>,
    /// Whether the left side of a condition is being read. Elsewhere `==` is a name, or part of one.
    awaits_relation: bool,
}

impl<'a> Lexer<'a> {
    fn new(sources: &'a Sources, text: Span, depth: u32) -> Self {
        Self {
            sources,
            scanner: Scanner(text),
            previous: Token::Close,
            depth,
            section: None,
            awaits_relation: false,
        }
    }

    fn name(&mut self, start: u32) -> Span {
        let rest = self.sources.text(self.scanner.0);
        let splits_at_equal = self.awaits_relation && self.depth == 1;
        let stop = rest.char_indices().find(|&(at, c)| {
            !Token::in_name(c)
                || rest[at..].starts_with("->")
                || splits_at_equal && rest[at..].starts_with("==")
        });
        self.scanner.0.start += stop.map_or(rest.len(), |(at, _)| at) as u32;
        Span::new(start, self.scanner.0.start)
    }

    fn section(&mut self, name: Span) -> Result<Token, Problem> {
        let keyword = match self.sources.text(name) {
            "VAR" => Token::Var,
            "SIG" => Token::Sig,
            "RULES" => Token::Rules,
            "STRATEGY" => Token::Strategy,
            "CONDITIONTYPE" => Token::ConditionType,
            word @ ("THEORY" | "EQUATIONS") => {
                return Err(unsupported(
                    name,
                    &format!("`{word}` (rewriting modulo equations)"),
                ));
            }
            "REPLACEMENT-MAP" => {
                return Err(unsupported(
                    name,
                    "`REPLACEMENT-MAP` (context-sensitive rewriting)",
                ));
            }
            _ => Token::Name,
        };
        self.section = Some(keyword);
        Ok(keyword)
    }

    /// Whether a section starts here that says nothing about rewriting.
    fn is_at_comment(&self) -> bool {
        let rest = self
            .sources
            .text(self.scanner.0)
            .trim_start_matches(is_blank);
        let starts = |word: &str| {
            rest.get(..word.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        ["COMMENT", "STARTTERM", "GOAL"].into_iter().any(starts)
    }

    fn classify(&mut self, start: u32, token: Token) -> Result<Token, Problem> {
        let after_term = matches!(self.previous, Token::Name | Token::Close);
        match token {
            Token::Open => {
                self.section = self.section.filter(|_| self.depth > 0);
                self.depth += 1;
            }
            Token::Close => self.depth = self.depth.saturating_sub(1),
            Token::Bar | Token::Comma if self.depth == 1 => self.awaits_relation = true,
            Token::RelativeArrow => {
                return Err(unsupported(
                    Span::new(start, start + 3),
                    "`->=` (relative rules)",
                ));
            }
            Token::Arrow | Token::Join => self.awaits_relation = false,
            Token::Equal if self.awaits_relation && after_term => self.awaits_relation = false,
            Token::Name | Token::Equal => {
                let name = self.name(start);
                let opens_section = self.previous == Token::Open && self.depth == 1;
                return if opens_section {
                    self.section(name)
                } else {
                    Ok(Token::Name)
                };
            }
            _ => {}
        }
        Ok(token)
    }

    /// Moves to the next line with an arrow, if there is one.
    fn skip_to_rule(&mut self) -> Option<()> {
        self.scanner.skip_line(self.sources);
        let rest = self.sources.text(self.scanner.0);
        self.scanner.0.start += rest[..rest.find("->")?].rfind('\n')? as u32 + 1;
        (self.depth, self.previous, self.awaits_relation) = (1, Token::Rules, false);
        Some(())
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            return Some(match self.scanner.next(self.sources)? {
                Ok((start, Token::Open, _)) if self.depth == 0 && self.is_at_comment() => {
                    match self.scanner.skip_group(start, self.sources) {
                        Ok(()) => continue,
                        Err(problem) => Err(problem),
                    }
                }
                Ok((start, token, _)) => self.classify(start, token).map(|token| {
                    self.previous = token;
                    (start, token, self.scanner.0.start)
                }),
                stray => stray,
            });
        }
    }
}

impl Parser<'_> {
    /// After an error in a rule, parsing starts afresh at the next. Rules declare their symbols, so
    /// any error may cost declarations.
    pub(super) fn tpdb_file(&mut self, text: Span) -> Declarations {
        let mut declarations = Declarations::Complete;
        let mut lexer = Lexer::new(self.sources, text, 0);
        let mut resumed: &[Token] = &[];
        loop {
            let at = lexer.scanner.0.start;
            let tokens = resumed
                .iter()
                .map(|&token| Ok((at, token, at)))
                .chain(&mut lexer);
            let Err(error) = grammar::FileParser::new().parse(self.syntax, self.sources, tokens)
            else {
                return declarations;
            };
            self.problems.push(explain(error, self.sources));
            self.syntax.abandon();
            declarations = Declarations::Broken;
            if lexer.section != Some(Token::Rules)
                || self.problems.is_full()
                || lexer.skip_to_rule().is_none()
            {
                return declarations;
            }
            resumed = &[Token::Open, Token::Rules];
        }
    }

    pub(super) fn tpdb_term(&mut self, text: Span) -> Result<(), Problem> {
        // Deep enough that no name opens a section.
        let lexer = Lexer::new(self.sources, text, 2);
        let parsed = grammar::LoneTermParser::new().parse(self.syntax, self.sources, lexer);
        parsed.map_err(|error| explain(error, self.sources))
    }
}
