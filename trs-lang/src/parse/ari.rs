//! The tokens of ARI, what of it is refused, and recovery from syntax errors.

use lalrpop_util::lalrpop_mod;
use logos::Logos;

use super::error::{explain, unsupported};
use super::scanner::{Lexed, Lexicon, Scanner, is_visible};
use super::{Declarations, Parser};
use crate::problem::{Problem, quoted};
use crate::source::{Sources, Span};

lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/parse/ari.rs"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
pub(crate) enum Token {
    #[regex(r"[!-~&&[^();|]]+")]
    Name,
    #[token(";")]
    Comment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("|")]
    Bar,
    // These are names that `Lexer::keyword` finds in a keyword's place.
    Format,
    Fun,
    Rule,
    Equal,
}

impl Lexicon for Token {
    const NAME: Self = Self::Name;
    const COMMENT: Option<Self> = Some(Self::Comment);

    fn in_name(c: char) -> bool {
        is_visible(c) && !"();|".contains(c)
    }
}

/// Whether `(format ...)` asks for join conditions rather than oriented ones.
pub(super) fn joins(
    format: Span,
    conditions: Option<Span>,
    sources: &Sources,
) -> Result<bool, Problem> {
    let name = sources.text(format);
    let feature = match (name, conditions) {
        ("TRS" | "CTRS", None) => return Ok(false),
        ("CTRS", Some(kind)) => {
            return match sources.text(kind) {
                "oriented" => Ok(false),
                "join" => Ok(true),
                other => Err(
                    unsupported(kind, &format!("the condition type {}", quoted(other)))
                        .help("conditions may be `oriented` or `join`"),
                ),
            };
        }
        ("TRS", Some(_)) => " with conditions",
        ("ETRS", _) => " (rewriting modulo a theory)",
        ("CSTRS" | "CSCTRS", _) => " (context-sensitive rewriting)",
        ("LCTRS", _) => " (logical constraints)",
        ("MSTRS", _) => " (many-sorted rewriting)",
        _ => "",
    };
    Err(
        unsupported(format, &format!("the format {}{feature}", quoted(name)))
            .help("the formats are `TRS`, `CTRS oriented` and `CTRS join`"),
    )
}

fn refuse_attribute(span: Span, name: &str) -> Problem {
    let feature = match name {
        ":theory" => " (rewriting modulo a theory)",
        ":cost" => " (relative rules)",
        ":replacement-map" => " (context-sensitive rewriting)",
        _ => "",
    };
    unsupported(span, &format!("the attribute {}{feature}", quoted(name)))
}

struct Lexer<'a> {
    sources: &'a Sources,
    scanner: Scanner,
    previous: Token,
    depth: u32,
    /// The outermost bracket, its keyword, and the number of items begun in it.
    form_start: u32,
    form: Option<Token>,
    items: u32,
}

impl<'a> Lexer<'a> {
    /// A lone term starts at this depth, where no word is a keyword.
    const IN_TERM: u32 = 3;

    fn new(sources: &'a Sources, text: Span, depth: u32) -> Self {
        Self {
            sources,
            scanner: Scanner(text),
            previous: Token::Close,
            depth,
            form_start: text.start,
            form: None,
            items: 0,
        }
    }

    fn keyword(&self, word: &str) -> Option<Token> {
        match (self.previous, self.depth, word) {
            (Token::Open, 1, "format") => Some(Token::Format),
            (Token::Open, 1, "fun") => Some(Token::Fun),
            (Token::Open, 1, "rule") => Some(Token::Rule),
            // The keyword and the two sides come first.
            (Token::Open, 2, "=") if self.items > 3 => Some(Token::Equal),
            _ => None,
        }
    }

    /// Whether a line starts here with a form, which shows that the last one lacks a bracket.
    fn starts_form(&self, open: u32) -> bool {
        let rest = self.sources.text(Span::new(open, self.scanner.0.end));
        (rest.starts_with("(rule ") || rest.starts_with("(fun "))
            && self.sources.text(Span::new(0, open)).ends_with('\n')
    }

    fn quoted_name(&mut self, bar: Span) -> Lexed<Token> {
        self.scanner.skip_while(self.sources, |c| c != '|');
        let end = self.scanner.0.start;
        if end == self.scanner.0.end {
            return Err(Problem::new(bar, "this `|` is never closed"));
        }
        self.scanner.0.start += 1;
        Ok((bar.end, Token::Name, end))
    }

    fn is_at_meta_info(&self) -> bool {
        self.sources.text(self.scanner.0).starts_with("meta-info")
    }

    fn lex(&mut self) -> Option<Lexed<Token>> {
        let (start, token, end) = loop {
            match self.scanner.next(self.sources)? {
                Ok((start, Token::Open, _)) if self.depth == 0 && self.is_at_meta_info() => {
                    if let Err(problem) = self.scanner.skip_group(start, self.sources) {
                        return Some(Err(problem));
                    }
                }
                Ok(lexed) => break lexed,
                stray => return Some(stray),
            }
        };
        let span = Span::new(start, end);
        self.items += u32::from(self.depth == 1);
        match token {
            Token::Open if self.depth == 0 => {
                (self.form_start, self.form, self.items, self.depth) = (start, None, 0, 1);
            }
            Token::Open if self.form.is_some() && self.starts_form(start) => {
                (self.scanner.0.start, self.depth) = (start, 0);
                let open = Span::new(self.form_start, self.form_start + 1);
                return Some(Err(Problem::new(open, "this `(` is never closed")));
            }
            Token::Open => self.depth += 1,
            Token::Close => self.depth = self.depth.saturating_sub(1),
            Token::Bar => return Some(self.quoted_name(span)),
            _ => {
                let word = self.sources.text(span);
                if let Some(keyword) = self.keyword(word) {
                    self.form.get_or_insert(keyword);
                    return Some(Ok((start, keyword, end)));
                }
                let attribute = word.strip_prefix(':').filter(|_| self.depth == 1);
                if attribute.is_some_and(|name| name.starts_with(char::is_alphabetic)) {
                    return Some(Err(refuse_attribute(span, word)));
                }
            }
        }
        Some(Ok((start, token, end)))
    }
}

impl Iterator for Lexer<'_> {
    type Item = Lexed<Token>;

    fn next(&mut self) -> Option<Self::Item> {
        let lexed = self.lex()?;
        if let Ok((_, token, _)) = lexed {
            self.previous = token;
        }
        Some(lexed)
    }
}

impl Parser<'_> {
    /// After an error, parsing starts afresh at the next form.
    pub(super) fn ari_file(&mut self, text: Span) -> Declarations {
        let mut declarations = Declarations::Complete;
        let mut lexer = Lexer::new(self.sources, text, 0);
        while let Err(error) =
            grammar::FileParser::new().parse(self.syntax, self.sources, &mut lexer)
        {
            self.problems.push(explain(error, self.sources));
            self.syntax.abandon();
            if lexer.form != Some(Token::Rule) {
                declarations = Declarations::Broken;
            }
            // The rest of a file in another dialect would be nothing but errors.
            if lexer.form == Some(Token::Format) || self.problems.is_full() {
                return Declarations::Broken;
            }
            while lexer.depth > 0 && lexer.next().is_some() {}
        }
        declarations
    }

    pub(super) fn ari_term(&mut self, text: Span) -> Result<(), Problem> {
        let lexer = Lexer::new(self.sources, text, Lexer::IN_TERM);
        let parsed = grammar::LoneTermParser::new().parse(self.syntax, self.sources, lexer);
        parsed.map_err(|error| {
            explain(error, self.sources).help("in ARI a term is written `(f x y)`")
        })
    }
}
