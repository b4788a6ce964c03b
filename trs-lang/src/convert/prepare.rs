//! Turns what a target lacks into what it has, or refuses it.

use rustc_hash::FxHashMap;

use super::{Refusal, place};
use crate::number::{self, Small};
use crate::problem::quoted;
use crate::{Builtin, Element, Expr, ExprRef, Head, Openness, Origin, Rule, SortDecl, SortId};
use crate::{
    SortKind, Symbol, SymbolDecl, SymbolKind, System, TermSort, Variable, VariableId, Width,
};

/// Symbols that cannot be run stay without rules, and their sorts become plain ones without values.
pub(super) fn runnable_part(system: &System, notes: &mut Vec<String>) -> System {
    let mut part = system.clone();
    notes.extend(part.unrunnable.drain(..).map(|entry| {
        let name = quoted(&system.decl(entry.symbol).name);
        format!(
            "{name} is left without rules, because of {} at {}",
            entry.feature,
            place(&entry.origin)
        )
    }));
    (part.rules).retain(|rule| {
        rule.matched_symbols()
            .all(|it| system.obstacle(it).is_none())
    });
    for sort in &mut part.sorts {
        if let SortKind::Unsupported(_) = sort.kind {
            sort.kind = SortKind::Declared;
        }
    }
    part
}

/// Whether it has a built-in sort or symbol, or a symbol whose rules a declaration implies.
pub(super) fn has_builtins(system: &System) -> bool {
    system
        .sorts
        .iter()
        .any(|sort| sort.kind != SortKind::Declared)
        || Openness::of_rules(system) == Openness::Open
        || (system.inputs.iter()).any(|input| Openness::of_term(input.root()) == Openness::Open)
}

/// For the formats that have only a file's own symbols, and unknowns.
pub(super) fn without_builtins(system: &mut System, target: &str) -> Result<(), Refusal> {
    let refuse = |term: ExprRef<'_>, origin| {
        let mut unread = term.size();
        while unread > 0 {
            let part = term.ending_at(unread);
            let feature = match part.head().builtin() {
                None | Some(Builtin::Unknown) => None,
                Some(Builtin::Number | Builtin::Big) => Some("a built-in number".to_owned()),
                Some(Builtin::Numeral) => Some("a literal for so many successors".to_owned()),
                Some(builtin) => Some(format!("the built-in {}", quoted(builtin.name()))),
            };
            if let Some(feature) = feature {
                return Err(Refusal::new(origin, &feature, target));
            }
            unread -= if part.head().builtin().is_some() {
                part.size()
            } else {
                1
            };
        }
        Ok(())
    };
    for rule in &system.rules {
        let mut terms = rule
            .condition_sides()
            .chain([rule.lhs.root(), rule.rhs.root()]);
        terms.try_for_each(|term| refuse(term, Some(&rule.origin)))?;
    }
    (system.inputs.iter()).try_for_each(|input| refuse(input.root(), None))?;
    for decl in system.declared() {
        let what = match decl.kind {
            SymbolKind::Projection(_) => "the projection",
            SymbolKind::Recogniser(_) => "the recogniser",
            SymbolKind::Overload(_) => "a rule for the built-in",
            _ => continue,
        };
        return Err(Refusal::new(
            None,
            &format!("{what} {}", quoted(&decl.name)),
            target,
        ));
    }
    (system.sorts.iter_mut()).for_each(|sort| sort.kind = SortKind::Declared);
    Ok(())
}

/// `term` with each outermost part that `new` knows replaced.
pub(super) fn replace_parts(term: &Expr, mut new: impl FnMut(ExprRef<'_>) -> Option<Expr>) -> Expr {
    let head = |part: ExprRef<'_>| (part.head(), part.args_reversed().count());
    let (mut reversed, mut unread) = (Vec::new(), term.root().size());
    while unread > 0 {
        let part = term.root().ending_at(unread);
        let replacement = new(part);
        match &replacement {
            Some(replacement) => reversed.extend(replacement.root().subterms().rev().map(head)),
            None => reversed.push(head(part)),
        }
        unread -= if replacement.is_some() {
            part.size()
        } else {
            1
        };
    }
    reversed.into_iter().rev().collect()
}

pub(super) fn terms_mut(rules: &mut [Rule]) -> impl Iterator<Item = &mut Expr> {
    rules.iter_mut().flat_map(|rule| {
        let sides = (rule.conditions.iter_mut()).flat_map(|it| [&mut it.left, &mut it.right]);
        sides.chain([&mut rule.lhs, &mut rule.rhs])
    })
}

/// The variable that `term` is the unknown of, if it is one.
fn as_unknown(term: ExprRef<'_>) -> Option<Variable> {
    let args = (term.head() == Builtin::Unknown.into()).then(|| term.args())?;
    Some(Variable {
        name: number::to_name(&args[0].number()?),
        sort: SortId(args[1].number()?.try_into().ok()?),
    })
}

impl System {
    pub(super) fn add_symbol(
        &mut self,
        name: &str,
        args: Vec<SortId>,
        sort: SortId,
        kind: SymbolKind,
    ) -> Symbol {
        let name = name.to_owned();
        self.symbols.push(SymbolDecl {
            name,
            args,
            sort,
            kind,
        });
        Symbol::from_index(self.symbols.len() - 1)
    }

    /// Lists a sort, unless it is listed. Where any sort would do, it takes `Int`.
    pub(super) fn add_sort(&mut self, sort: TermSort) -> SortId {
        let kind = match (sort.element, sort.item().filter(|_| sort.lists > 0)) {
            (_, Some(item)) => SortKind::List(self.add_sort(item)),
            (Element::Declared(id) | Element::Unsupported(_, id), _) => return id,
            (Element::Bool, _) => SortKind::Bool,
            _ if sort.width() == Some(Width::Pos) => SortKind::Pos,
            _ if sort.width() == Some(Width::Nat) => SortKind::Nat,
            _ => SortKind::Int,
        };
        let known = self.sorts.iter().position(|it| it.kind == kind);
        let id = SortId(known.unwrap_or(self.sorts.len()) as u32);
        if known.is_none() {
            let name = String::new();
            self.sorts.push(SortDecl { name, kind });
            self.sorts[id.index()].name = self.term_sort(id).name(&self.sorts);
        }
        id
    }

    /// Leaves one sort, `Term`.
    pub(super) fn forget_sorts(&mut self) {
        self.sorts = vec![SortDecl::declared("Term")];
        let decls = self.symbols[Builtin::COUNT..].iter_mut();
        let of_symbols = decls.flat_map(|decl| decl.args.iter_mut().chain([&mut decl.sort]));
        let variables = self.rules.iter_mut().flat_map(|rule| &mut rule.variables);
        (of_symbols.chain(variables.map(|it| &mut it.sort))).for_each(|sort| *sort = SortId(0));
        self.change_unknowns(|unknown| unknown.sort = SortId(0));
    }

    pub(super) fn change_unknowns(&mut self, mut change: impl FnMut(&mut Variable)) {
        for input in &mut self.inputs {
            *input = replace_parts(input, |part| {
                let (mut unknown, mut term) = (as_unknown(part)?, Expr::default());
                change(&mut unknown);
                term.push_number(&number::of_name(&unknown.name));
                term.push_number(&unknown.sort.0.into());
                term.push(Builtin::Unknown.into(), 2);
                Some(term)
            });
        }
    }

    /// An unknown behaves as a `map` without rules does.
    pub(super) fn unknowns_to_constants(&mut self) {
        self.parts_to_constants(|part| as_unknown(part).map(|it| (it.name, it.sort)));
    }

    /// For the targets that spell a number of any size, but know nothing of limbs.
    pub(super) fn big_numbers_to_constants(&mut self) {
        self.parts_to_constants(|part| {
            let big = Some(part).filter(|it| it.head() == Builtin::Big.into());
            Some((big?.number()?.to_string(), SortId::ANY))
        });
    }

    fn parts_to_constants(&mut self, declare: impl Fn(ExprRef<'_>) -> Option<(String, SortId)>) {
        let (mut rules, mut inputs) = (
            std::mem::take(&mut self.rules),
            std::mem::take(&mut self.inputs),
        );
        let mut known = FxHashMap::default();
        for term in terms_mut(&mut rules).chain(&mut inputs) {
            *term = replace_parts(term, |part| {
                let constant = known
                    .entry(declare(part)?)
                    .or_insert_with_key(|(name, sort)| {
                        self.add_symbol(name, Vec::new(), *sort, SymbolKind::Map)
                    });
                Some(Expr::from_iter([(Head::Symbol(*constant), 0)]))
            });
        }
        (self.rules, self.inputs) = (rules, inputs);
    }

    /// A literal for more successors than are worth writing out becomes a call that counts them.
    pub(super) fn numerals_to_calls(&mut self) {
        let (mut inputs, mut known) = (std::mem::take(&mut self.inputs), FxHashMap::default());
        for input in &mut inputs {
            *input = replace_parts(input, |part| {
                let args = (part.head() == Builtin::Numeral.into()).then(|| part.args())?;
                let counter = known
                    .entry(args[1].head())
                    .or_insert_with(|| self.add_counter(args[1]));
                let mut call = args[0].to_expr();
                call.push(Head::Symbol(*counter), 1);
                Some(call)
            });
        }
        self.inputs = inputs;
    }

    /// `numeral(n) = if(n == 0, Z, S(numeral(abs(n - 1))))`, where `one` is `S(Z)`.
    fn add_counter(&mut self, one: ExprRef<'_>) -> Symbol {
        let (nat, own) = (
            self.add_sort(Width::Nat.into()),
            self.add_sort(self.sort_of(one, &[])),
        );
        let symbol = self.add_symbol("numeral", vec![nat], own, SymbolKind::Map);
        let (n, call) = (
            (Head::Variable(VariableId(0)), 0),
            (Head::Symbol(symbol), 1),
        );
        let zero = (Head::Number(Small::new(0).expect("it is small")), 0);
        let op = |builtin: Builtin| (builtin.into(), builtin.arity());
        let test = [n, zero, op(Builtin::Equal), (one.args()[0].head(), 0)];
        let rest = [
            n,
            op(Builtin::Pred),
            op(Builtin::Abs),
            call,
            (one.head(), 1),
            op(Builtin::If),
        ];
        self.rules.push(Rule {
            lhs: Expr::from_iter([n, call]),
            rhs: test.into_iter().chain(rest).collect(),
            conditions: Vec::new(),
            variables: vec![Variable {
                name: "n".into(),
                sort: nat,
            }],
            origin: Origin {
                file: "".into(),
                line: 0,
            },
        });
        symbol
    }
}
