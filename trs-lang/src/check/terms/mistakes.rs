//! What is wrong with a term, in words.

use super::{Meaning, Operand, TermChecker, TermReading, TermRole};
use crate::problem::{Problem, quoted};
use crate::sorts::{Scheme, SortSlot};
use crate::source::Span;
use crate::syntax::{NodeKind, WrittenNode};
use crate::{Builtin, Element, SortKind, Symbol, TermSort, Unrunnable, printable};

/// What asks for a sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Asker {
    Lhs,
    Rhs,
    /// The second side of a condition.
    Compared,
    Condition,
    /// Of this head, counted from 1.
    Argument(Span, usize),
    /// The element before the rest of a list.
    Element,
    Inner,
}

impl TermChecker<'_> {
    fn quote(&self, span: Span) -> String {
        quoted(self.sources.text(span))
    }

    fn sort_name(&self, sort: TermSort) -> String {
        sort.name(&self.signature.system.sorts)
    }

    /// Such as "sort `Nat`".
    fn describe(&self, sort: TermSort) -> String {
        let element = self.sort_name(sort.element.into());
        let mut sorts = self.signature.system.sorts.iter();
        let is_hidden = !matches!(sort.element, Element::Declared(_))
            && sorts.any(|own| own.kind == SortKind::Declared && own.name == element);
        let built_in = if is_hidden { "the built-in " } else { "" };
        format!("{built_in}sort {}", quoted(&self.sort_name(sort)))
    }

    /// Such as "`Nat # Bool -> Nat`".
    fn profile(&self, symbol: Symbol) -> String {
        let system = &self.signature.system;
        let decl = system.decl(symbol);
        let args: Vec<_> = (decl.args.iter())
            .map(|&arg| self.sort_name(system.term_sort(arg)))
            .collect();
        let arrow = if args.is_empty() { "" } else { " -> " };
        let result = self.sort_name(system.term_sort(decl.sort));
        quoted(&format!("{}{arrow}{result}", args.join(" # ")))
    }

    pub(super) fn mismatch(&self, operand: Operand, wanted: TermSort, place: Asker) -> Problem {
        self.wrong_sort(operand.head, self.readings(operand)[0].sort, wanted, place)
    }

    pub(super) fn wrong_sort(
        &self,
        span: Span,
        given: TermSort,
        wanted: TermSort,
        place: Asker,
    ) -> Problem {
        let asked = match wanted.element {
            Element::Numeric => "must be a number".to_owned(),
            Element::Any if wanted.lists == 1 => "must be a list".to_owned(),
            _ => format!("has {}", self.describe(wanted)),
        };
        let place = match place {
            Asker::Rhs => "the left-hand side".to_owned(),
            Asker::Compared => "the other side of the condition".to_owned(),
            Asker::Condition => "a condition".to_owned(),
            Asker::Argument(head, index) => format!("argument {index} of {}", self.quote(head)),
            Asker::Element => "each element after it".to_owned(),
            Asker::Lhs | Asker::Inner => "its place".to_owned(),
        };
        let (head, sort) = (self.quote(span), self.describe(given));
        let problem = Problem::new(span, format!("{head} has {sort}, but {place} {asked}"));
        match (given.element, wanted.element) {
            (Element::Literal(_), Element::Declared(_)) if given.lists == wanted.lists => problem.help(
                "a literal can stand for a term only if its sort has one constant, one successor and no other constructor",
            ),
            _ => problem,
        }
    }

    /// Explains why none of `symbols` and `builtin` takes the arguments.
    pub(super) fn reject_application(
        &mut self,
        node: WrittenNode,
        symbols: &[Symbol],
        builtin: Option<Builtin>,
    ) {
        let system = &self.signature.system;
        if let Some(feature) = self.feature_in(node, true) {
            return self.refuse(feature, node.name);
        }
        let takes = |&&symbol: &&Symbol| system.arity(symbol) == node.arity();
        let candidates: Vec<_> = symbols.iter().filter(takes).copied().collect();
        let scheme = builtin.filter(|builtin| builtin.arity() == node.arity());
        match (&candidates[..], scheme.and_then(Scheme::of)) {
            ([], None) => {
                let arities = symbols.iter().map(|&symbol| system.arity(symbol));
                let arities =
                    arities.chain(builtin.map(Builtin::arity).filter(|_| symbols.is_empty()));
                self.report(|this| this.wrong_arity(node, arities.collect()));
            }
            ([], Some(scheme)) => self.reject_operands(node, scheme),
            (&[only], _) => {
                let decl = system.decl(only);
                for (index, &sort) in decl.args.iter().enumerate() {
                    self.expect(node, index, system.term_sort(sort));
                }
                self.skip(system.term_sort(decl.sort));
            }
            _ => self.report(|this| {
                let sort = |&arg| this.sort_name(this.readings(arg)[0].sort);
                let given: Vec<_> = this.args(node).iter().map(sort).collect();
                let (head, given) = (this.quote(node.name), quoted(&given.join(" # ")));
                let declared = listed(candidates.iter().map(|&symbol| this.profile(symbol)), "and");
                Problem::new(node.name, format!("no declaration of {head} takes {given}"))
                    .help(format!("it is declared as {declared}"))
            }),
        }
    }

    /// Blames the first operand that disagrees with the list among them, or else with the first.
    fn reject_operands(&mut self, node: WrittenNode, scheme: Scheme) {
        let said = |wanted: SortSlot| {
            let (&arg, slot) = self
                .args(node)
                .iter()
                .zip(scheme.args)
                .find(|(_, slot)| **slot == wanted)?;
            slot.parameter(self.readings(arg)[0].sort)
        };
        let parameter = said(SortSlot::ListOfSame)
            .or(said(SortSlot::Same).filter(|_| !scheme.args.contains(&SortSlot::ListOfSame)));
        let sorts = scheme
            .args
            .iter()
            .map(|slot| slot.sort(parameter.unwrap_or(TermSort::ANY)));
        if sorts
            .enumerate()
            .all(|(index, sort)| self.expect(node, index, sort))
        {
            self.report(|this| {
                let message = format!(
                    "the arguments of {} have no sort in common",
                    this.quote(node.name)
                );
                Problem::new(node.name, message)
            });
        }
    }

    /// Whether an argument can have the sort `wanted`. If not, that is reported.
    fn expect(&mut self, node: WrittenNode, index: usize, wanted: TermSort) -> bool {
        let arg = self.args(node)[index];
        let place = match self.sources.text(node.name).starts_with('[') && !node.is_name() {
            true => Asker::Element,
            false => Asker::Argument(node.name, index + 1),
        };
        let fits = self.best_fit(arg, wanted).is_some();
        if !fits {
            self.report(|this| this.mismatch(arg, wanted, place));
        }
        fits
    }

    fn wrong_arity(&self, node: WrittenNode, mut arities: Vec<usize>) -> Problem {
        arities.sort_unstable();
        arities.dedup();
        let takes = match arities[..] {
            [0] => "no arguments".to_owned(),
            [1] => "1 argument".to_owned(),
            _ => listed(arities.iter().map(usize::to_string), "or") + " arguments",
        };
        let (head, given) = (self.quote(node.name), node.arity());
        Problem::new(node.name, format!("{head} takes {takes}, but has {given}"))
    }

    pub(super) fn ambiguity(
        &self,
        span: Span,
        readings: impl Iterator<Item = TermReading>,
    ) -> Problem {
        let options = readings.map(|reading| match reading.meaning {
            Meaning::Symbol(symbol) => self.profile(symbol),
            _ => format!("the built-in for {}", self.describe(reading.parameter)),
        });
        Problem::new(span, format!("{} is ambiguous here", self.quote(span)))
            .help(format!("it could be {}", listed(options, "or")))
    }

    pub(super) fn no_own_rules(&self, span: Span, sort: TermSort) -> Problem {
        let (head, sort) = (self.quote(span), self.describe(sort));
        Problem::new(span, format!("no rule defines {head} for {sort}"))
    }

    pub(super) fn unrunnable(&self, span: Span, entry: &Unrunnable) -> Problem {
        let (head, feature) = (self.quote(span), entry.feature);
        let (file, line) = (printable(&entry.origin.file), entry.origin.line);
        Problem::new(
            span,
            format!("{head} cannot be run: it needs {feature}, at {file}:{line}"),
        )
        .help("`trs check` lists the symbols that can be run")
    }

    pub(super) fn unbound(&self, node: WrittenNode) -> Problem {
        let name = self.sources.text(node.name);
        let message = format!(
            "the variable {} is not bound by the left-hand side",
            quoted(name)
        );
        let problem = Problem::new(node.name, message);
        match self.signature.constant(name) {
            Some(_) => problem.help(format!(
                "the constant is written {}",
                quoted(&format!("{name}()"))
            )),
            None => problem.suggest(
                name,
                self.bound.keys().copied().chain(self.signature.names()),
            ),
        }
    }

    /// Explains a name that is no symbol, and no variable in its place.
    pub(super) fn reject_name(&mut self, node: WrittenNode, role: TermRole) {
        if let Some(feature) = self.feature_in(node, false) {
            return self.refuse(feature, node.name);
        }
        self.report(|this| {
            let (name, is_bare) = (this.sources.text(node.name), node.form == NodeKind::Bare);
            let problem = |what| Problem::new(node.name, format!("{} {what}", quoted(name)));
            let is_variable = !this.signature.find(name).variables.is_empty();
            let is_local = this
                .scopes
                .get(name)
                .is_some_and(|scopes| !scopes.is_empty());
            if (is_variable || is_local) && !is_bare {
                return problem("is a variable, so it takes no arguments");
            }
            if is_variable {
                return problem("is not declared here")
                    .help("in mCRL2 a `var` section holds only for the `eqn` section after it");
            }
            let variables = this
                .declared
                .names()
                .filter(|_| is_bare && role != TermRole::Input);
            // A name of the file's own replaces the suggestion of a built-in.
            let problem = problem("is not declared").suggest(name, this.signature.builtin_names());
            problem.suggest(name, this.signature.names().chain(variables))
        });
    }
}

/// The first few of `items`, with `word` before the last.
fn listed(items: impl Iterator<Item = String>, word: &str) -> String {
    const MOST: usize = 6;
    let mut items: Vec<_> = items.take(MOST + 1).collect();
    if let Some(excess) = items.get_mut(MOST) {
        "others".clone_into(excess);
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {word} {last}", others.join(", ")),
        _ => items.concat(),
    }
}
