//! Checks the declarations of a file.

use rustc_hash::FxHashMap;

use super::signature::Signature;
use super::sorts::{LoneName, Sorts, Struct};
use super::variables::{RulePlace, VariableDecl, Variables};
use crate::problem::{Problem, Problems, quoted};
use crate::source::{Sources, Span};
use crate::syntax::{Named, NodeKind, SortForm, SortText, Syntax, WrittenSymbol};
use crate::{
    Builtin, Element, Format, SortDecl, SortId, SortKind, Symbol, SymbolDecl, SymbolKind, limits,
    printable,
};

pub(super) struct Declarer<'a, 'p> {
    pub syntax: &'a Syntax,
    pub sources: &'a Sources,
    pub problems: &'p mut Problems,
    pub signature: Signature,
    pub sorts: Sorts<'a>,
    /// Where each symbol that is not built in was declared.
    pub places: Vec<Span>,
    pub variables: Variables<'a>,
    /// The symbols whose name has several declarations, with the result last among the sorts.
    by_profile: FxHashMap<(&'a str, Vec<SortId>), Symbol>,
    failed: bool,
}

impl<'a, 'p> Declarer<'a, 'p> {
    pub fn new(
        format: Format,
        syntax: &'a Syntax,
        sources: &'a Sources,
        problems: &'p mut Problems,
    ) -> Self {
        let mut variables = Variables::default();
        variables.end_with_section = format == Format::Mcrl2;
        Self {
            syntax,
            sources,
            problems,
            signature: Signature::empty(format),
            sorts: Sorts::default(),
            places: Vec::new(),
            variables,
            by_profile: FxHashMap::default(),
            failed: false,
        }
    }

    /// Returns nothing after an error, since every use of the name at fault would repeat it.
    pub fn declare(&mut self, lone_name: LoneName) -> Option<()> {
        match self.signature.format().has_sorts() {
            true => self.sorted(lone_name)?,
            false => self.unsorted()?,
        }
        (!self.failed).then_some(())
    }

    fn sorted(&mut self, lone_name: LoneName) -> Option<()> {
        let (syntax, mut done) = (self.syntax, 0);
        self.declare_sorts(lone_name)?;
        // The order decides between overloads, so it is mCRL2's.
        self.structs(&mut done)?;
        for are_maps in [false, true] {
            let symbols = syntax.symbols.iter();
            let symbols = symbols.filter(|symbol| (symbol.kind == SymbolKind::Map) == are_maps);
            self.each(symbols, Self::listed_symbol)?;
        }
        self.each(&syntax.variables, |this, decl| {
            let before = RulePlace {
                index: decl.first_rule,
                section: (syntax.rule_sections).partition_point(|&at| at < decl.name.start) + 1,
            };
            let sort = this.find_sort(decl.sort, 0)?;
            this.variable(decl.name, sort, before)
        })?;
        self.structs(&mut done)
    }

    /// Undeclared names are variables in ARI, and symbols in TPDB without `SIG`.
    fn unsorted(&mut self) -> Option<()> {
        const TERM: SortId = SortId(0);
        let syntax = self.syntax;
        (self.signature.system.sorts).push(SortDecl::declared("Term"));
        let symbol = |this: &mut Self, name, arity: usize| {
            let args = vec![TERM; arity.min(limits::ARITY + 1)];
            this.symbol(name, args, TERM, SymbolKind::Struct).map(drop)
        };
        let variable = |this: &mut Self, name| this.variable(name, TERM, RulePlace::default());
        self.each(&syntax.arities, |this, &(name, arity)| {
            symbol(this, name, number(arity, this.sources)?)
        })?;
        self.each(syntax.unsorted_variables.iter().copied(), variable)?;
        if self.failed {
            return None;
        }
        self.each(syntax.terms.nodes(), |this, node| {
            let known = this.signature.find(this.sources.text(node.name));
            match this.signature.format() {
                _ if !known.variables.is_empty() || !known.symbols.is_empty() => Ok(()),
                Format::Ari if node.form == NodeKind::Bare => variable(this, node.name),
                Format::Tpdb if syntax.arities.is_empty() => symbol(this, node.name, node.arity()),
                _ => Ok(()),
            }
        })
    }

    pub fn report(&mut self, problem: Problem) {
        self.failed = true;
        self.problems.push(problem);
    }

    /// Returns nothing if it gave up.
    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        declare: impl Fn(&mut Self, T) -> Result<(), Problem>,
    ) -> Option<()> {
        for item in items {
            if let Err(problem) = declare(self, item) {
                self.report(problem);
                let no_room = self.signature.system.sorts.len() >= limits::SORTS
                    || self.places.len() == limits::SYMBOLS;
                if no_room || self.problems.is_full() {
                    return None;
                }
            }
        }
        Some(())
    }

    /// Declares the constructors of all structs but the first `done`. That may find more structs.
    fn structs(&mut self, done: &mut usize) -> Option<()> {
        while let Some(&owner) = self.sorts.structs.get(*done) {
            *done += 1;
            let constructors = match &self.syntax.sort_texts[owner.definition] {
                SortForm::Struct(constructors) => constructors,
                _ => std::slice::from_ref(&owner.definition),
            };
            self.each(constructors, |this, &text| this.constructor(text, owner))?;
        }
        Some(())
    }

    fn constructor(&mut self, text: SortText, owner: Struct) -> Result<(), Problem> {
        let SortForm::Named(Named {
            name,
            fields,
            recogniser,
        }) = &self.syntax.sort_texts[text]
        else {
            unreachable!("a constructor starts with its name");
        };
        let fields = fields.as_deref().unwrap_or_default();
        let args = (fields.iter()).map(|field| self.find_sort(field.sort, owner.depth));
        let args = args.collect::<Result<Vec<_>, _>>()?;
        let symbol = self.symbol(*name, args.clone(), owner.sort, SymbolKind::Struct)?;
        for (index, (field, sort)) in fields.iter().zip(args).enumerate() {
            if let Some(name) = field.projection {
                let kind = SymbolKind::Projection(vec![(symbol, index)]);
                self.symbol(name, vec![owner.sort], sort, kind)?;
            }
        }
        if let Some(name) = *recogniser {
            let bool = self.signature.list_sort(Element::Bool.into());
            self.symbol(name, vec![owner.sort], bool, SymbolKind::Recogniser(symbol))?;
        }
        Ok(())
    }

    fn listed_symbol(&mut self, written: &WrittenSymbol) -> Result<(), Problem> {
        let (args, sort) = self.find_profile(written.sort)?;
        let result = self.signature.system.sort(sort);
        if written.kind == SymbolKind::Cons && result.kind != SortKind::Declared {
            let message = format!(
                "the built-in sort {} takes no constructors",
                quoted(&result.name)
            );
            return Err(Problem::new(written.name, message).help("declare it with `map`"));
        }
        (self.symbol(written.name, args, sort, written.kind.clone())).map(drop)
    }

    fn symbol(
        &mut self,
        span: Span,
        args: Vec<SortId>,
        sort: SortId,
        kind: SymbolKind,
    ) -> Result<Symbol, Problem> {
        let name = new_name(span, self.sources)?;
        if args.len() > limits::ARITY {
            return Err(Problem::past_limit(span, "arguments", limits::ARITY));
        }
        if let Some(earlier) = self.same_symbol(name, &args, sort) {
            return self.declare_again(earlier, span, sort, kind);
        }
        if self.places.len() == limits::SYMBOLS {
            return Err(Problem::past_limit(span, "symbols", limits::SYMBOLS));
        }
        self.places.push(span);
        let name = printable(name).into_owned();
        Ok(self.signature.add(SymbolDecl {
            name,
            args,
            sort,
            kind,
        }))
    }

    /// The earlier symbol that no term could tell from this one.
    fn same_symbol(&mut self, name: &'a str, args: &[SortId], sort: SortId) -> Option<Symbol> {
        let &last = self.signature.find(name).symbols.last()?;
        if !self.signature.format().has_builtins() {
            return Some(last);
        }
        // As in mCRL2, a constant has one sort.
        let key = |args: &[SortId], sort| match args {
            [] => (name, Vec::new()),
            _ => (name, [args, &[sort]].concat()),
        };
        let decl = self.signature.system.decl(last);
        self.by_profile.insert(key(&decl.args, decl.sort), last);
        self.by_profile.get(&key(args, sort)).copied()
    }

    /// Constructors may share a projection, and mCRL2 lets a `cons` or `map` be repeated.
    fn declare_again(
        &mut self,
        symbol: Symbol,
        span: Span,
        sort: SortId,
        kind: SymbolKind,
    ) -> Result<Symbol, Problem> {
        let may_repeat = self.signature.format() == Format::Mcrl2;
        let earlier = &mut self.signature.system.symbols[symbol.index()];
        match (&mut earlier.kind, kind) {
            (SymbolKind::Projection(places), SymbolKind::Projection(new))
                if places[places.len() - 1].0 != new[0].0 =>
            {
                places.extend(new);
            }
            (old @ (SymbolKind::Cons | SymbolKind::Map), new)
                if may_repeat && *old == new && earlier.sort == sort => {}
            _ => return Err(self.clash(span, "is declared twice", self.place(symbol))),
        }
        Ok(symbol)
    }

    fn place(&self, symbol: Symbol) -> Span {
        self.places[symbol.index() - Builtin::COUNT]
    }

    fn variable(&mut self, span: Span, sort: SortId, before: RulePlace) -> Result<(), Problem> {
        let name = new_name(span, self.sources)?;
        // The other formats have no way to tell the two apart.
        if !self.signature.format().has_builtins()
            && let Some(symbol) = self.signature.constant(name)
        {
            return Err(self.clash(
                span,
                "is both a variable and a constant",
                self.place(symbol),
            ));
        }
        let file = |name: Span| self.sources.origin(name.start).file;
        if let Some(last) = self.variables.last(name)
            && last.before.index == before.index
            && last.sort != sort
            && file(last.name) == file(span)
        {
            return Err(self.clash(span, "is declared with two sorts", last.name));
        }
        let decl = VariableDecl {
            name: span,
            before,
            sort,
        };
        self.variables.add(name, decl);
        self.signature.add_variable(name, sort);
        Ok(())
    }

    pub fn clash(&self, span: Span, what: &str, other: Span) -> Problem {
        let origin = self.sources.origin(other.start);
        Problem::new(span, format!("{} {what}", quoted(self.sources.text(span)))).help(format!(
            "the other declaration is at {}:{}",
            printable(&origin.file),
            origin.line
        ))
    }
}

fn number(span: Span, sources: &Sources) -> Result<usize, Problem> {
    let text = sources.text(span);
    if !is_digits(text) {
        let message = format!("expected a number of arguments, found {}", quoted(text));
        return Err(Problem::new(span, message));
    }
    Ok(text.parse().unwrap_or(usize::MAX))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn new_name(span: Span, sources: &Sources) -> Result<&str, Problem> {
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
