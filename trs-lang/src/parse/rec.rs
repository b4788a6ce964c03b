//! The tokens of REC in all three spellings, and recovery from syntax errors.

use std::path::Path;

use lalrpop_util::lalrpop_mod;
use logos::Logos;

use super::error::explain;
use super::rec_files::Files;
use super::scanner::{Lexed, Lexicon, Scanner, is_blank, is_letter};
use super::{Declarations, Parser};
use crate::problem::Problem;
use crate::source::{Sources, Span};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parse/rec.rs"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
pub(crate) enum Token {
    #[regex(r#"[A-Za-z0-9_'"]+"#)]
    Name,
    #[token("%")]
    Comment,
    /// An include, or else a comment.
    #[token("#")]
    Hash,
    #[token("\n")]
    Newline,
    #[token("REC-SPEC")]
    Spec,
    #[token("SORTS")]
    Sorts,
    #[token("CONS")]
    Cons,
    #[token("OPNS")]
    Opns,
    #[token("VARS")]
    Vars,
    #[token("RULES")]
    Rules,
    #[token("EVAL")]
    Eval,
    #[token("END-SPEC")]
    EndSpec,
    #[token("META")]
    Meta,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    #[token(";")]
    Comma,
    #[token(":")]
    Colon,
    #[token("->")]
    Arrow,
    #[token("=")]
    #[token("-><-")]
    Equal,
    #[token("<>")]
    #[token("->/<-")]
    Unequal,
    #[token("and-if")]
    AndIf,
    /// The name `if` after a term.
    If,
}

impl Lexicon for Token {
    const NAME: Self = Self::Name;
    const COMMENT: Option<Self> = Some(Self::Comment);
    const SKIPS_LINE_ENDS: bool = false;

    fn in_name(c: char) -> bool {
        is_letter(c) || c == '\'' || c == '"'
    }

    fn is_word(self) -> bool {
        matches!(self, Self::Name | Self::Meta) || self.has_lines()
    }
}

impl Token {
    /// Whether this opens a section that has a statement on each line.
    fn has_lines(self) -> bool {
        use Token::{Cons, Eval, Opns, Rules, Sorts, Vars};
        matches!(self, Sorts | Cons | Opns | Vars | Rules | Eval)
    }

    fn precedes_statement(self) -> bool {
        matches!(self, Self::Newline | Self::EndSpec) || self.has_lines()
    }
}

struct Lexer<'a> {
    sources: &'a mut Sources,
    files: Files,
    previous: Token,
    section: Option<Token>,
    /// Whether the names being read are those after the colon of `REC-SPEC`.
    in_imports: bool,
    lost_file: bool,
}

impl<'a> Lexer<'a> {
    fn new(sources: &'a mut Sources, text: Span, path: Option<&Path>) -> Self {
        Self {
            sources,
            files: Files::new(text, path),
            previous: Token::Newline,
            section: None,
            in_imports: false,
            lost_file: false,
        }
    }

    /// The next token of whichever file is being read. Each file ends in a line end.
    fn scan(&mut self) -> Option<Lexed<Token>> {
        loop {
            if !self.in_imports
                && let Err(problem) = self.files.open_next_import(self.sources)
            {
                self.lost_file = true;
                return Some(Err(problem));
            }
            let scanner = self.files.scanner()?;
            let (start, token, end) = match scanner.next(self.sources) {
                Some(Ok(lexed)) => lexed,
                Some(stray) => {
                    self.previous = Token::Comment;
                    return Some(stray);
                }
                // The last line's imports come before the file is left.
                None if self.in_imports => (scanner.0.end, Token::Newline, scanner.0.end),
                None => {
                    let end = scanner.0.end;
                    self.files.close();
                    (end, Token::Newline, end)
                }
            };
            match token {
                Token::Hash => {
                    let scanner = self.files.scanner()?;
                    scanner.skip_line(self.sources);
                    let line = Span::new(end, scanner.0.start);
                    if let Some(name) = included_name(line, self.sources)
                        && let Err(problem) = self.files.include(name, self.sources)
                    {
                        self.lost_file = true;
                        return Some(Err(problem));
                    }
                }
                Token::Meta => return Some(Err(self.refuse_script(Span::new(start, end)))),
                _ => return Some(Ok((start, token, end))),
            }
        }
    }

    /// What a name at the start of a line is in the spelling of 2010, if it can be no name there.
    fn keyword_of_2010(&mut self, name: Span) -> Option<Token> {
        const REQUEST: &str = "get normal form for:";
        let (sources, scanner) = (&*self.sources, self.files.scanner()?);
        let rest = sources.text(Span::new(name.start, scanner.0.end));
        match (sources.text(name), self.section) {
            ("OPS", Some(Token::Sorts | Token::Cons)) => {
                let mut ahead = *scanner;
                let tokens = std::iter::from_fn(|| Some(ahead.next(sources)?.ok()?.1));
                let mut tokens = tokens.filter(|&token| token != Token::Newline);
                let declares =
                    (tokens.next(), tokens.next()) == (Some(Token::Name), Some(Token::Colon));
                declares.then_some(Token::Opns)
            }
            ("get", Some(Token::Rules | Token::Eval | Token::EndSpec))
                if rest.starts_with(REQUEST) =>
            {
                scanner.0.start = name.start + REQUEST.len() as u32;
                Some(Token::Eval)
            }
            _ => None,
        }
    }

    fn refuse_script(&mut self, keyword: Span) -> Problem {
        const END: &str = "END-META";
        if let Some(scanner) = self.files.scanner() {
            let rest = self.sources.text(scanner.0);
            scanner.0.start += rest.find(END).map_or(rest.len(), |at| at + END.len()) as u32;
        }
        Problem::new(
            keyword,
            "a META block is a script, and scripts are never run",
        )
        .help("replace the block with the text that it prints")
    }
}

/// The file name in `include "name"`.
fn included_name(line: Span, sources: &Sources) -> Option<Span> {
    let after_word = sources.text(line).strip_prefix("include")?;
    let rest = after_word.trim_start_matches(is_blank).strip_prefix('"')?;
    let start = line.end - rest.len() as u32;
    Some(Span::new(
        start,
        start + rest.find('"').unwrap_or(rest.len()) as u32,
    ))
}

impl Iterator for Lexer<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let lexed = self.scan()?;
            let Ok((start, mut token, end)) = lexed else {
                return Some(lexed);
            };
            let span = Span::new(start, end);
            if token == Token::Name && self.previous.precedes_statement() {
                token = self.keyword_of_2010(span).unwrap_or(token);
            }
            match token {
                // In the spelling of 2010, the terms come after the end.
                Token::Eval
                    if self.section == Some(Token::EndSpec) && self.sources.text(span) == "get" => {
                }
                Token::Newline if self.previous.precedes_statement() => {
                    self.in_imports = false;
                    continue;
                }
                Token::Newline => self.in_imports = false,
                _ if token.has_lines() || matches!(token, Token::Spec | Token::EndSpec) => {
                    self.section = Some(token);
                }
                // An import lends its declarations and rules, not its input terms.
                _ if self.section == Some(Token::Eval) && self.files.in_import() => continue,
                Token::Colon if self.section == Some(Token::Spec) => self.in_imports = true,
                Token::Name if self.in_imports => self.files.import_later(span),
                Token::Name
                    if self.section == Some(Token::Rules)
                        && matches!(self.previous, Token::Name | Token::Close)
                        && self.sources.text(span) == "if" =>
                {
                    token = Token::If;
                }
                _ => {}
            }
            self.previous = token;
            return Some(Ok((start, token, end)));
        }
    }
}

impl Parser<'_> {
    /// After an error, parsing starts afresh at the next line.
    pub(super) fn rec_file(&mut self, text: Span, path: Option<&Path>) -> Declarations {
        let mut declarations = Declarations::Complete;
        let mut lexer = Lexer::new(self.sources, text, path);
        loop {
            let section = lexer.section.filter(|keyword| keyword.has_lines());
            let resumed = section.map(|keyword| Ok((text.end, keyword, text.end)));
            let tokens = resumed.into_iter().chain(&mut lexer);
            let Err(error) = grammar::FileParser::new().parse(self.syntax, tokens) else {
                break;
            };
            self.problems.push(explain(error, lexer.sources));
            self.syntax.abandon();
            let in_terms = matches!(lexer.section, Some(Token::Rules | Token::Eval));
            if !in_terms || lexer.previous.has_lines() {
                declarations = Declarations::Broken;
            }
            if lexer.lost_file || self.problems.is_full() {
                return Declarations::Broken;
            }
            while !lexer.previous.precedes_statement() && lexer.next().is_some() {}
        }
        if lexer.section != Some(Token::EndSpec) {
            let end = text.start + lexer.sources.text(text).trim_end().len() as u32;
            let problem = Problem::new(Span::empty(end), "the file ends without `END-SPEC`");
            self.problems
                .push(problem.help("it may be cut short, or be a part meant for `#include`"));
        }
        declarations
    }

    pub(super) fn rec_term(&mut self, text: Span) -> Result<(), Problem> {
        let mut scanner = Scanner(text);
        let tokens = std::iter::from_fn(|| scanner.next(self.sources))
            .take_while(|lexed| !matches!(lexed, Ok((_, Token::Hash, _))))
            .filter(|lexed| !matches!(lexed, Ok((_, Token::Newline, _))));
        let parsed = grammar::LoneTermParser::new().parse(self.syntax, tokens);
        parsed.map_err(|error| explain(error, self.sources))
    }
}
