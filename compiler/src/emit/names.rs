//! Rust identifiers for a user's names.
//!
//! Only ASCII letters and digits get through, and each identifier ends in its symbol's number. So
//! none is a keyword, and no two are the same.

use trs_kernels::{Builtin, Symbol, Term};

use crate::Program;
use crate::tree::Purpose;

const LONGEST_STEM: usize = 32;

pub struct Names<'a> {
    program: &'a Program,
    stems: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(program: &'a Program) -> Self {
        let of_user = |symbol| match Builtin::of(symbol) {
            Some(builtin) => snake_case(&format!("{builtin:?}")),
            None => snake_case(&program.core.decl(symbol).name),
        };
        let stem = |symbol: Symbol| {
            let stem = match program
                .function(symbol)
                .map_or(Purpose::Rules, |function| function.purpose)
            {
                Purpose::Rules => of_user(symbol),
                Purpose::Resume(of) | Purpose::ResumeShared(of) => {
                    format!("{}_resumed", of_user(of))
                }
                Purpose::LongSide(of) => format!("{}_long_side", of_user(of)),
                Purpose::Fill => "fill".into(),
                Purpose::Accumulate(of) => format!("{}_counting", of_user(of)),
                Purpose::AddSuccessors(_) => "add_successors".into(),
            };
            format!("{stem}_{}", symbol.0)
        };
        Self {
            program,
            stems: program.symbols().map(stem).collect(),
        }
    }

    pub fn function(&self, symbol: Symbol) -> &str {
        &self.stems[symbol.index()]
    }

    /// The `Symbol` constant.
    pub fn symbol(&self, symbol: Symbol) -> String {
        self.function(symbol).to_ascii_uppercase()
    }

    /// The `Term` constant.
    pub fn literal(&self, term: Term) -> String {
        match term {
            _ if term.is_small() => format!("NUMBER_{}_VALUE", term.value()).replace('-', "MINUS_"),
            _ if self.program.arity(self.program.layout().head(term)) == 0 => {
                format!("{}_TERM", self.symbol(self.program.layout().head(term)))
            }
            _ => format!("{}_X{:X}_TERM", self.symbol(term.head()), term.payload()),
        }
    }
}

fn snake_case(name: &str) -> String {
    let (mut stem, mut previous) = (String::new(), '_');
    for letter in name.chars().take(LONGEST_STEM) {
        let starts_word = !previous.is_ascii_alphanumeric()
            || letter.is_ascii_uppercase() && previous.is_ascii_lowercase();
        if letter.is_ascii_alphanumeric() {
            stem.extend((starts_word && !stem.is_empty()).then_some('_'));
            stem.push(letter.to_ascii_lowercase());
        }
        previous = letter;
    }
    match stem.chars().next() {
        None => "symbol".into(),
        Some('0'..='9') => format!("n{stem}"),
        Some(_) => stem,
    }
}
