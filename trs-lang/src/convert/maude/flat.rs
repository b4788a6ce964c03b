//! Core as a system again, with only the symbols that the rules and the input terms can reach.

use crate::convert::names::Namespace;
use crate::{
    Builtin, Condition, Core, Expr, Format, Graph, Head, Openness, Origin, Premise, Relation, Rule,
};
use crate::{SortId, Symbol, SymbolKind, System, Variable, VariableId};

/// Maude finds the equal parts of a side by itself, so a shared part is written out again unless
/// the text would grow by more than this factor.
const GROWTH: usize = 50;

pub(super) struct Flat {
    /// Its terms are written as Maude's prefix terms are.
    pub system: System,
    pub is_used: Vec<bool>,
    /// The variables that the original has not. They have the first sort.
    pub variables: Vec<String>,
}

impl Flat {
    pub fn new(original: &System, taken: &mut Namespace) -> Self {
        let core = Core::with_inputs(original);
        let inputs = original.rules.len()..original.rules.len() + original.inputs.len();
        let mut this = Self {
            system: System::new(Format::Rec),
            is_used: vec![false; core.symbols.len()],
            variables: Vec::new(),
        };
        this.system.sorts.clone_from(&original.sorts);
        this.system.symbols = core.symbols.iter().map(|it| it.decl.clone()).collect();
        let mut pending: Vec<_> = original.declared_symbols().collect();
        for input in &core.equations[inputs.clone()] {
            let rule = this.rule(&core, inputs.start + this.system.inputs.len(), None, taken);
            let is_plain = rule.conditions.is_empty();
            this.system.inputs.push(if is_plain {
                rule.rhs
            } else {
                input.lhs.clone()
            });
        }
        pending.extend(symbols(&this.system.inputs));
        let mut rules = Vec::new();
        while let Some(symbol) = pending.pop() {
            if std::mem::replace(&mut this.is_used[symbol.index()], true) {
                continue;
            }
            for &number in &core.definition(symbol).equations {
                let rule = this.rule(&core, number, original.rules.get(number), taken);
                let sides = rule.conditions.iter().flat_map(|it| [&it.left, &it.right]);
                pending.extend(symbols(sides.chain([&rule.lhs, &rule.rhs])));
                rules.push((number, rule));
            }
        }
        rules.sort_by_key(|&(number, _)| number);
        this.system
            .rules
            .extend(rules.into_iter().map(|(_, rule)| rule));
        this.name_added_symbols(original, taken);
        this
    }

    fn name_added_symbols(&mut self, original: &System, taken: &mut Namespace) {
        for (symbol, decl) in self.system.all_symbols().zip(&mut self.system.symbols) {
            decl.kind = SymbolKind::Map;
            let name = match Builtin::of(symbol) {
                Some(Builtin::True | Builtin::False) => None,
                Some(builtin) => Some(format!("{builtin:?}")),
                None if symbol.index() < original.symbols.len() => continue,
                None => Some(decl.name.replace('_', "-")),
            };
            if let Some(name) = name.filter(|_| self.is_used[symbol.index()]) {
                decl.name = taken.fresh(&name, '-');
            }
            decl.args.fill(SortId(0));
            decl.sort = SortId(0);
        }
    }

    /// `written` is the file's rule that the equation is, if it is one.
    fn rule(
        &mut self,
        core: &Core,
        number: usize,
        written: Option<&Rule>,
        taken: &mut Namespace,
    ) -> Rule {
        let equation = &core.equations[number];
        // Without `whr` a side unfolds to the size that it was written in.
        let may_bind = core.openness == Openness::Open;
        let (mut conditions, mut count) = (Vec::new(), equation.variables);
        let mut unfold = |term: &Graph, conditions: &mut Vec<Condition>| {
            unfold(term, may_bind, &mut count, conditions)
        };
        for (index, premise) in equation.premises.iter().enumerate() {
            let mut sides: Vec<_> = premise
                .terms()
                .map(|it| unfold(it, &mut conditions))
                .collect();
            let relation = match premise {
                Premise::Matches(_, pattern) => {
                    sides.push(pattern.clone());
                    written.map_or(Relation::Matches, |it| it.conditions[index].relation)
                }
                Premise::Identical(..) => Relation::Equal,
                Premise::Different(..) => Relation::Unequal,
            };
            let (right, left) = (sides.remove(1), sides.remove(0));
            conditions.push(Condition {
                left,
                relation,
                right,
            });
        }
        let rhs = unfold(&equation.rhs, &mut conditions);
        let mut variables = written.map(|it| it.variables.clone()).unwrap_or_default();
        for index in 0..count - variables.len() {
            if index == self.variables.len() {
                self.variables
                    .push(taken.fresh(&format!("X{}", index + 1), '-'));
            }
            let (name, sort) = (self.variables[index].clone(), SortId(0));
            variables.push(Variable { name, sort });
        }
        let (lhs, origin) = (
            equation.lhs.clone(),
            Origin {
                file: "".into(),
                line: 0,
            },
        );
        Rule {
            lhs,
            rhs,
            conditions,
            variables,
            origin,
        }
    }
}

fn symbols<'a>(terms: impl IntoIterator<Item = &'a Expr>) -> impl Iterator<Item = Symbol> {
    let heads = terms.into_iter().flat_map(|term| term.root().postfix());
    heads.filter_map(Head::symbol)
}

/// `term` as a tree. Shared parts that must not be repeated are bound to variables from `count` on.
fn unfold(term: &Graph, may_bind: bool, count: &mut usize, bindings: &mut Vec<Condition>) -> Expr {
    let (vertices, mut sizes) = (term.vertices(), Vec::<usize>::new());
    for vertex in vertices {
        sizes.push((vertex.args.iter()).fold(1, |sum, &arg| sizes[arg].saturating_add(sum)));
    }
    let edges: usize = vertices.iter().map(|vertex| 1 + vertex.args.len()).sum();
    let is_large = sizes[term.root().index] > GROWTH * edges;
    let mut names = vec![None; vertices.len()];
    let tree = |root: usize, names: &[Option<Head>]| {
        let (mut reversed, mut pending) = (Vec::new(), vec![root]);
        while let Some(index) = pending.pop() {
            let args = if names[index].is_some() {
                &[][..]
            } else {
                &vertices[index].args
            };
            reversed.push((names[index].unwrap_or(vertices[index].head), args.len()));
            pending.extend(args);
        }
        reversed.into_iter().rev().collect::<Expr>()
    };
    for (index, uses) in term.uses().into_iter().enumerate() {
        if is_large && may_bind && uses > 1 && sizes[index] > 1 {
            let name = Head::Variable(VariableId(*count as u32));
            bindings.push(Condition {
                left: tree(index, &names),
                relation: Relation::Matches,
                right: Expr::from_iter([(name, 0)]),
            });
            (names[index], *count) = (Some(name), *count + 1);
        }
    }
    tree(term.root().index, &names)
}
