//! Rust identifiers for a user's names.
//!
//! Only ASCII letters and digits get through, and each identifier ends in its symbol's number. So
//! none is a keyword, and no two are the same.

use trs_kernels::{Symbol, Term};

use crate::Program;
use crate::tree::Purpose;
use trs_lang::System;

const LONGEST_STEM: usize = 32;

pub struct Names<'a> {
    program: &'a Program,
    stems: Vec<String>,
}

impl<'a> Names<'a> {
    pub fn new(system: &System, program: &'a Program) -> Self {
        let of_user = |symbol| snake_case(&system.decl(symbol).name);
        let stem = |symbol: Symbol| {
            let stem = match program
                .function(symbol)
                .map_or(Purpose::Rules, |function| function.purpose)
            {
                Purpose::Rules => of_user(symbol),
                Purpose::Resume(of) | Purpose::ResumeShared(of) => {
                    format!("{}_resumed", of_user(of))
                }
                Purpose::CompareArguments => "compare_arguments".into(),
                Purpose::Both => "both".into(),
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
            Term::SAME => "Term::SAME".into(),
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
