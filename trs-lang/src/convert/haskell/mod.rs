//! A strict Haskell program: a data type for each sort, and a function for each symbol with rules.

mod functions;
mod results;

use super::formats::argument_sorts;
use super::names::{Kind, Namespace, Renamed, Spelling};
use super::{Lines, Results};
use crate::patterns::Totality;
use crate::{Core, Notation, Openness, Rule, Symbol, System};

const RESERVED: [&str; 29] = [
    "case", "class", "data", "default", "deriving", "do", "else", "foreign", "if", "import", "in",
    "infix", "infixl", "infixr", "instance", "let", "module", "newtype", "of", "then", "type",
    "where", "forall", "family", "role", "pattern", "main", "render", "count",
];

const SPELLING: Spelling<'static> = Spelling {
    allows: |c| has_case(c) || c.is_ascii_digit() || c == '_' || c == '\'',
    fit,
    reserved_sorts: &["NormalForm"],
    reserved: &RESERVED,
    ..Spelling::ANY
};

/// The letters of Latin-1, Greek and Cyrillic that every GHC knows in both cases.
fn has_case(c: char) -> bool {
    let is_known =
        matches!(c, 'A'..='z' | 'À'..='Þ' | 'à'..='þ' | 'Α'..='Ω' | 'α'..='ω' | 'Ѐ'..='џ');
    is_known && c.is_alphabetic()
}

fn fit(kind: Kind, name: String) -> String {
    let (first, rest) = match name.chars().next().filter(|&c| has_case(c)) {
        Some(first) => (first, &name[first.len_utf8()..]),
        None => ('n', &name[..]),
    };
    match kind {
        Kind::Sort | Kind::Constructor => format!("{}{rest}", first.to_uppercase()),
        Kind::Function | Kind::Variable => format!("{}{rest}", first.to_lowercase()),
    }
}

struct Program<'a> {
    system: &'a System,
    core: &'a Core,
    /// For each symbol that may be part of a value or of a pattern, its data constructor.
    constructors: Vec<Option<String>>,
    taken: Namespace,
    /// Names for the variables that the translation adds.
    temporaries: Vec<String>,
}

pub(super) fn print(original: &System, results: Results, notes: &mut Vec<String>) -> Lines {
    let Renamed {
        system, mut taken, ..
    } = Renamed::new(original.clone(), &SPELLING, notes);
    let by_head = system.rules_by_head();
    let core = Core::new(&system, Openness::Closed);
    let totality = Totality::of_values(&system, &core);
    let mut is_data: Vec<_> = system
        .all_symbols()
        .map(|symbol| !totality.is_total(symbol))
        .collect();
    for symbol in system.rules.iter().flat_map(Rule::matched_symbols) {
        is_data[symbol.index()] = true;
    }
    let constructors = system.all_symbols().map(|symbol| {
        let name = &system.decl(symbol).name;
        match by_head[symbol.index()].is_empty() {
            true => Some(name.clone()),
            false => is_data[symbol.index()].then(|| taken.fresh(&format!("Stuck_{name}"), '_')),
        }
    });
    let constructors = constructors.collect();
    let mut program = Program {
        system: &system,
        core: &core,
        constructors,
        taken,
        temporaries: Vec::new(),
    };

    let mut lines = Lines::default();
    lines.extend([
        "-- Build with `ghc -O2 -rtsopts FILE.hs`, and run with `+RTS -A16m`.",
        "{-# LANGUAGE EmptyCase, EmptyDataDeriving, Strict #-}",
        "module Main (main) where",
        "",
        "import Prelude ((+), (.), (/=), (==))",
        "import qualified Prelude as P",
        "import qualified System.IO as IO",
        "",
    ]);
    let by_sort = program.constructors_by_sort();
    program.add_types(&mut lines, &by_sort);
    for (symbol, rules) in system
        .all_symbols()
        .zip(&by_head)
        .filter(|(_, rules)| !rules.is_empty())
    {
        program.add_function(&mut lines, symbol, rules, !totality.is_total(symbol));
    }
    program.add_class(&mut lines, &by_sort, results, &Notation::new(original));
    lines.extend([
        "",
        "main :: P.IO ()",
        "main = do",
        "  IO.hSetEncoding IO.stdout IO.utf8",
    ]);
    for input in &system.inputs {
        let term = program.expression(input.root(), &[]);
        lines.add(match results {
            Results::Terms => format!("  P.putStrLn (render ({term}) \"\")"),
            Results::Sizes => format!("  P.print (count 0 ({term}))"),
            Results::Nothing => format!("  P.seq ({term}) (P.putStrLn \"done\")"),
        });
    }
    lines
}

impl Program<'_> {
    fn temporary(&mut self, number: usize) -> String {
        while self.temporaries.len() <= number {
            let name = self
                .taken
                .fresh(&format!("t{}", self.temporaries.len() + 1), '_');
            self.temporaries.push(name);
        }
        self.temporaries[number].clone()
    }

    fn constructor(&self, symbol: Symbol) -> &str {
        self.constructors[symbol.index()]
            .as_deref()
            .unwrap_or_default()
    }

    fn constructors_by_sort(&self) -> Vec<Vec<Symbol>> {
        let mut by_sort = vec![Vec::new(); self.system.sorts.len()];
        for symbol in self
            .system
            .declared_symbols()
            .filter(|symbol| self.constructors[symbol.index()].is_some())
        {
            by_sort[self.system.decl(symbol).sort.index()].push(symbol);
        }
        by_sort
    }

    /// A variable for each argument of `symbol`.
    fn parameters(&mut self, symbol: Symbol) -> Vec<String> {
        (0..self.system.arity(symbol))
            .map(|place| self.temporary(place))
            .collect()
    }

    fn add_types(&self, lines: &mut Lines, by_sort: &[Vec<Symbol>]) {
        for (sort, symbols) in self.system.sorts.iter().zip(by_sort) {
            lines.add(format!("data {sort}"));
            for (index, &symbol) in symbols.iter().enumerate() {
                let fields = argument_sorts(self.system, self.system.decl(symbol));
                lines.add(format!(
                    "  {} {}",
                    if index == 0 { '=' } else { '|' },
                    apply(self.constructor(symbol), &fields)
                ));
            }
            lines.extend(["  deriving P.Eq", ""]);
        }
    }
}

fn apply(function: &str, args: &[impl AsRef<str>]) -> String {
    args.iter()
        .fold(function.to_owned(), |text, arg| text + " " + arg.as_ref())
}
