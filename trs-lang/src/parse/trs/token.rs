//! The tokens of `.trs` and of mCRL2.

use logos::Logos;

use crate::parse::scanner::{Lexicon, is_letter};
use crate::{Builtin, Feature};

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
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[token("{")]
    OpenSet,
    #[token("}")]
    CloseSet,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("|")]
    Bar,
    #[token("?")]
    Question,
    #[token("#")]
    Hash,
    #[token("->")]
    Arrow,
    #[token(".")]
    Dot,
    #[token("/")]
    Slash,
    #[token("=")]
    Is,
    #[token(":=")]
    Match,
    #[token("=>", |_| Builtin::Implies)]
    #[token("||", |_| Builtin::Or)]
    #[token("&&", |_| Builtin::And)]
    #[token("==", |_| Builtin::Equal)]
    #[token("!=", |_| Builtin::NotEqual)]
    #[token("<", |_| Builtin::Less)]
    #[token("<=", |_| Builtin::LessEqual)]
    #[token(">", |_| Builtin::Greater)]
    #[token(">=", |_| Builtin::GreaterEqual)]
    #[token("|>", |_| Builtin::Cons)]
    #[token("<|", |_| Builtin::Snoc)]
    #[token("++", |_| Builtin::Concat)]
    #[token("+", |_| Builtin::Add)]
    #[token("-", |_| Builtin::Subtract)]
    #[token("*", |_| Builtin::Multiply)]
    Infix(Builtin),
    #[token("!", |_| Builtin::Not)]
    Prefix(Builtin),
    // The lexer finds these by their place.
    Sort,
    Cons,
    Map,
    Var,
    Eqn,
    Input,
    /// `act`, `proc` or `glob`.
    Processes,
    Init,
    Struct,
    If,
    Where,
    End,
    Binder(Feature),
    /// The `{` of `{ x : S | e }`.
    Comprehension,
}

impl Lexicon for Token {
    const NAME: Self = Self::Name;
    const COMMENT: Option<Self> = Some(Self::Comment);

    fn in_name(c: char) -> bool {
        is_letter(c) || c == '\''
    }
}

impl Token {
    /// The section that a word may open.
    pub(super) fn section(word: &str) -> Option<Self> {
        Some(match word {
            "sort" => Self::Sort,
            "cons" => Self::Cons,
            "map" => Self::Map,
            "var" => Self::Var,
            "eqn" => Self::Eqn,
            "input" | "Input" => Self::Input,
            "act" | "proc" | "glob" => Self::Processes,
            "init" => Self::Init,
            _ => return None,
        })
    }

    /// What a word is after an operand.
    pub(super) fn after_operand(word: &str) -> Option<Self> {
        Some(match word {
            "if" => Self::If,
            "whr" => Self::Where,
            "end" => Self::End,
            "div" => Self::Infix(Builtin::Div),
            "mod" => Self::Infix(Builtin::Mod),
            "in" => Self::Infix(Builtin::In),
            _ => return None,
        })
    }

    pub(super) fn is_section(self) -> bool {
        matches!(self, Self::Sort | Self::Cons | Self::Map | Self::Var) || self.has_terms()
    }

    /// Whether this opens a section whose statements start with a term.
    pub(super) fn has_terms(self) -> bool {
        matches!(self, Self::Eqn | Self::Input)
    }

    pub(super) fn precedes_statement(self) -> bool {
        self == Self::Semicolon || self.is_section()
    }

    pub(super) fn ends_operand(self) -> bool {
        use Token::{Close, CloseList, CloseSet, End, Name};
        matches!(self, Name | Close | CloseList | CloseSet | End)
    }
}
