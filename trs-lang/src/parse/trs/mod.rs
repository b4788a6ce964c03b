//! `.trs` and mCRL2, which are one language: recovery from syntax errors.

mod lexer;
mod token;

use lalrpop_util::lalrpop_mod;

use super::error::{SyntaxError, expects, explain};
use super::{Declarations, Parser};
use crate::problem::Problem;
use crate::source::{Sources, Span};
use lexer::Lexer;
pub(crate) use token::Token;

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parse/trs.rs"
);

/// Words for a syntax error, with one name for all that may start a term or continue one.
fn describe(mut error: SyntaxError<Token>, sources: &Sources) -> Problem {
    const STARTS: [&str; 6] = ["name", "binder", "comprehension", "\"(\"", "\"[\"", "\"{\""];
    const CONTINUES: [&str; 5] = ["operator", "\"(\"", "\"[\"", "\".\"", "\"/\""];
    if let SyntaxError::UnrecognizedToken { expected, .. }
    | SyntaxError::UnrecognizedEof { expected, .. } = &mut error
    {
        for (sign, others, word) in [
            ("prefix", &STARTS[..], "term"),
            ("\"whr\"", &CONTINUES, "operator"),
        ] {
            if expected.iter().any(|terminal| terminal == sign) {
                expected
                    .retain(|terminal| terminal != sign && !others.contains(&terminal.as_str()));
                expected.insert(0, word.to_owned());
            }
        }
    }
    explain(error, sources)
}

/// The likely cause of a syntax error at `fault`: mostly a habit from another language.
fn hint(sources: &Sources, fault: Span, wanted: Wanted) -> Option<&'static str> {
    let (_, line) = sources.line(fault.start);
    let before = sources.text(Span::new(line.start, fault.start));
    let rest = sources.text(Span::new(fault.start, line.end));
    let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
    let opens_line = |words: &[&str]| {
        let line = sources.text(line).trim_start();
        words.iter().any(|word| line.starts_with(word))
    };
    Some(
        if starts(&["#", "//", "/*", "***"]) || before.ends_with('/') || opens_line(&["# ", "--"]) {
            "a comment starts with `%`"
        } else if wanted.is && (before.contains("->") || before.contains("=>")) {
            "a rule is written `lhs = rhs;`"
        } else if starts(&["<?xml", "<problem", "fmod ", "mod "]) {
            "the formats are `.trs`, mCRL2, REC, ARI, and TPDB as plain text"
        } else if wanted.semicolon && !rest.is_empty() && before.trim().is_empty() {
            "the statement before this line may lack its `;`"
        } else if starts(&["="]) && before.contains('=') {
            "two terms are compared with `==`"
        } else {
            return None;
        },
    )
}

/// What could have stood in place of the token at fault.
#[derive(Clone, Copy)]
struct Wanted {
    semicolon: bool,
    is: bool,
}

impl Parser<'_> {
    /// After an error, parsing starts afresh at the next statement. LALRPOP's own recovery searches
    /// its stack for each token that it drops, which is quadratic in the depth of a term.
    pub(super) fn trs_file(&mut self, text: Span) -> Declarations {
        let mut declarations = Declarations::Complete;
        let mut lexer = Lexer::new(self.sources, text, Token::Semicolon);
        loop {
            let at = lexer.scanner.0.start;
            let mut section = lexer.section.filter(|keyword| keyword.is_section());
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
                self.syntax.has_processes = lexer.has_processes;
                self.syntax.rule_sections = lexer.rule_sections;
                return declarations;
            };
            let wanted = Wanted {
                semicolon: expects(&error, ";"),
                is: expects(&error, "="),
            };
            let problem = describe(error, self.sources);
            self.problems
                .push(match hint(self.sources, problem.span, wanted) {
                    Some(hint) => problem.help(hint),
                    None => problem,
                });
            self.syntax.abandon();
            if !section.is_some_and(Token::has_terms) {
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
        parsed.map_err(|error| describe(error, self.sources))
    }
}
