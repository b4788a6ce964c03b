//! Checks the declarations of a file.

use rustc_hash::FxHashMap;

use super::signature::Signature;
use crate::problem::{Problem, Problems, quoted};
use crate::source::{Sources, Span};
use crate::syntax::Syntax;
use crate::{Format, SortId, SymbolDecl, limits, printable};

/// The declared variables. One may be declared again with another sort, for the rules after it.
#[derive(Default)]
pub(super) struct Variables<'a> {
    by_name: FxHashMap<&'a str, Vec<Scope>>,
}

struct Scope {
    name: Span,
    first_rule: usize,
    sort: SortId,
}

impl<'a> Variables<'a> {
    pub fn sort(&self, name: &str, rule: usize) -> Option<SortId> {
        let scopes = self.by_name.get(name)?;
        let started = scopes.partition_point(|scope| scope.first_rule <= rule);
        Some(scopes[started.saturating_sub(1)].sort)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }
}

struct Declarer<'a, 'p> {
    format: Format,
    sources: &'a Sources,
    problems: &'p mut Problems,
    sorts: FxHashMap<&'a str, SortId>,
    signature: Signature,
    /// Where each symbol was declared.
    places: Vec<Span>,
    variables: Variables<'a>,
    failed: bool,
}

/// Returns nothing after an error, since every use of the name at fault would repeat it.
pub(super) fn declare<'a>(
    format: Format,
    syntax: &Syntax,
    sources: &'a Sources,
    problems: &mut Problems,
) -> Option<(Signature, Variables<'a>)> {
    let mut declarer = Declarer {
        format,
        sources,
        problems,
        sorts: FxHashMap::default(),
        signature: Signature::default(),
        places: Vec::new(),
        variables: Variables::default(),
        failed: false,
    };
    match format {
        Format::Trs | Format::Rec => declarer.sorted(syntax)?,
        Format::Ari | Format::Tpdb => declarer.unsorted(syntax)?,
    }
    (!declarer.failed).then_some((declarer.signature, declarer.variables))
}

impl<'a> Declarer<'a, '_> {
    fn sorted(&mut self, syntax: &Syntax) -> Option<()> {
        self.each(&syntax.sorts, |this, &name| this.sort(name))?;
        self.each(&syntax.symbols, |this, decl| {
            let args = decl.args.iter().map(|&name| this.find_sort(name));
            let args = args.collect::<Result<_, _>>()?;
            this.symbol(decl.name, args, this.find_sort(decl.sort)?)
        })?;
        self.each(&syntax.variables, |this, decl| {
            this.variable(decl.name, this.find_sort(decl.sort)?, decl.first_rule)
        })
    }

    /// Undeclared names are variables in ARI, and symbols in TPDB without `SIG`.
    fn unsorted(&mut self, syntax: &Syntax) -> Option<()> {
        const TERM: SortId = SortId(0);
        self.signature.sorts.push(crate::SortDecl::declared("Term"));
        let symbol = |this: &mut Self, name, arity: usize| {
            this.symbol(name, vec![TERM; arity.min(limits::ARITY + 1)], TERM)
        };
        self.each(&syntax.arities, |this, &(name, arity)| {
            symbol(this, name, number(arity, this.sources)?)
        })?;
        self.each(&syntax.unsorted_variables, |this, &name| {
            this.variable(name, TERM, 0)
        })?;
        if self.failed {
            return None;
        }
        self.each(&syntax.nodes, |this, node| {
            let name = this.sources.text(node.name);
            match this.format {
                _ if this.variables.by_name.contains_key(name) => Ok(()),
                _ if this.signature.find(name).is_some() => Ok(()),
                Format::Ari if node.is_bare() => this.variable(node.name, TERM, 0),
                Format::Tpdb if syntax.arities.is_empty() => symbol(this, node.name, node.arity()),
                _ => Ok(()),
            }
        })
    }

    /// Returns nothing if it gave up.
    fn each<T>(
        &mut self,
        items: &[T],
        declare: impl Fn(&mut Self, &T) -> Result<(), Problem>,
    ) -> Option<()> {
        for item in items {
            if let Err(problem) = declare(self, item) {
                self.failed = true;
                self.problems.push(problem);
                let no_room =
                    self.sorts.len() == limits::SORTS || self.places.len() == limits::SYMBOLS;
                if no_room || self.problems.is_full() {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Naming a sort again adds to it.
    fn sort(&mut self, span: Span) -> Result<(), Problem> {
        let name = new_name(span, self.sources)?;
        if !self.sorts.contains_key(name) {
            if self.sorts.len() == limits::SORTS {
                return Err(Problem::past_limit(span, "sorts", limits::SORTS));
            }
            self.sorts.insert(name, SortId(self.sorts.len() as u32));
            self.signature.sorts.push(crate::SortDecl::declared(name));
        }
        Ok(())
    }

    fn find_sort(&self, span: Span) -> Result<SortId, Problem> {
        let name = self.sources.text(span);
        self.sorts.get(name).copied().ok_or_else(|| {
            Problem::new(span, format!("the sort {} is not declared", quoted(name)))
                .suggest(name, self.sorts.keys().copied())
        })
    }

    fn symbol(&mut self, span: Span, args: Vec<SortId>, sort: SortId) -> Result<(), Problem> {
        let name = new_name(span, self.sources)?;
        if let Some(earlier) = self.signature.find(name) {
            return Err(self.clash(
                span,
                "is declared twice",
                self.places[earlier.index() - crate::Builtin::COUNT],
            ));
        }
        if args.len() > limits::ARITY {
            return Err(Problem::past_limit(span, "arguments", limits::ARITY));
        }
        if self.places.len() == limits::SYMBOLS {
            return Err(Problem::past_limit(span, "symbols", limits::SYMBOLS));
        }
        self.places.push(span);
        let name = printable(name).into_owned();
        self.signature.add(SymbolDecl {
            name,
            args,
            sort,
            kind: crate::SymbolKind::Struct,
        });
        Ok(())
    }

    fn variable(&mut self, span: Span, sort: SortId, first_rule: usize) -> Result<(), Problem> {
        let name = new_name(span, self.sources)?;
        // Only the paper's format has a way to tell the two apart.
        if self.format != Format::Trs
            && let Some(symbol) = self.signature.find(name)
            && self.signature.decl(symbol).args.is_empty()
        {
            return Err(self.clash(
                span,
                "is both a variable and a constant",
                self.places[symbol.index() - crate::Builtin::COUNT],
            ));
        }
        let file = |name: Span| self.sources.origin(name.start).file;
        if let Some(last) = self
            .variables
            .by_name
            .get(name)
            .and_then(|scopes| scopes.last())
            && last.first_rule == first_rule
            && last.sort != sort
            && file(last.name) == file(span)
        {
            return Err(self.clash(span, "is declared with two sorts", last.name));
        }
        let scope = Scope {
            name: span,
            first_rule,
            sort,
        };
        self.variables.by_name.entry(name).or_default().push(scope);
        Ok(())
    }

    fn clash(&self, span: Span, what: &str, earlier: Span) -> Problem {
        let origin = self.sources.origin(earlier.start);
        Problem::new(span, format!("{} {what}", quoted(self.sources.text(span)))).help(format!(
            "the other declaration is at {}:{}",
            printable(&origin.file),
            origin.line
        ))
    }
}

fn number(span: Span, sources: &Sources) -> Result<usize, Problem> {
    let text = sources.text(span);
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        let message = format!("expected a number of arguments, found {}", quoted(text));
        return Err(Problem::new(span, message));
    }
    Ok(text.parse().unwrap_or(usize::MAX))
}

fn new_name(span: Span, sources: &Sources) -> Result<&str, Problem> {
    let name = sources.text(span);
    match name.chars().nth(limits::NAME_LENGTH) {
        Some(_) => Err(Problem::past_limit(
            span,
            "characters in a name",
            limits::NAME_LENGTH,
        )),
        None => Ok(name),
    }
}
