//! Rules with nothing left to interpret: what every evaluator and converter reads.
//!
//! Each side is a [`Graph`], so what it shares is explicit. Lazy operators, `whr`, list and Boolean
//! operations, projections, recognisers and overloads have all become equations that count no
//! rewrite. So plain innermost rewriting with the first equation that applies gives the meaning of
//! the whole language, but for the [native](Builtin::is_native) operations.
//!
//! A further built-in sort, such as finite sets, needs its constructors in [`Builtin`] and its
//! equations in the prelude, and nothing of any engine.

mod derived;
mod graph;
mod inputs;
mod lift;
mod prelude;

pub use graph::{Graph, Subgraph, Vertex};

use crate::{Builtin, Condition, Expr, ExprRef, Head, Relation, Rule};
use crate::{SortId, Symbol, SymbolDecl, SymbolKind, System};

/// The largest value in a condition that is matched, rather than built and compared.
const MATCHED_VALUE: usize = 64;

/// What terms may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Openness {
    /// Only the file's own symbols, so a sort has no terms but those that they make.
    Closed,
    /// Built-ins and unknowns too, which may turn up in any sort.
    Open,
}

impl Openness {
    pub fn of_term(term: ExprRef<'_>) -> Self {
        match term.postfix().any(|head| head.builtin().is_some()) {
            true => Self::Open,
            false => Self::Closed,
        }
    }

    pub fn of_rules(system: &System) -> Self {
        let is_derived = |decl: &SymbolDecl| {
            !matches!(
                decl.kind,
                SymbolKind::Struct | SymbolKind::Cons | SymbolKind::Map
            )
        };
        let sides = system.rules.iter().flat_map(|rule| {
            let conditions = rule.conditions.iter();
            (conditions.flat_map(|condition| [&condition.left, &condition.right]))
                .chain([&rule.lhs, &rule.rhs])
        });
        let derived = system
            .declared()
            .iter()
            .any(is_derived)
            .then_some(Self::Open);
        let each = sides.map(|side| Self::of_term(side.root()));
        each.chain(derived).max().unwrap_or(Self::Closed)
    }
}

#[derive(Clone, Debug)]
pub struct Core {
    pub openness: Openness,
    /// Those of the system, and then auxiliary ones. Indexed by [`Symbol`].
    pub symbols: Vec<Definition>,
    /// The system's rules at their own indices, and then those that count nothing.
    pub equations: Vec<Equation>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub decl: SymbolDecl,
    pub role: Role,
    /// Indices into [`Core::equations`], in the order in which they are tried.
    pub equations: Vec<usize>,
}

/// Where a symbol comes from. An auxiliary one is never stuck, and its sorts are [`SortId::ANY`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    OfSystem,
    /// One use of a lazy operator. It takes the condition, and then what its branches share with
    /// the term around them. Its equations are for `true`, for `false`, and for a stuck condition.
    Branch(Builtin),
    /// Where that last equation leads: it normalises both branches, and applies the operator.
    BothBranches,
    /// A part of the prelude.
    Auxiliary,
}

#[derive(Clone, Debug, Hash)]
pub struct Equation {
    pub lhs: Expr,
    pub premises: Vec<Premise>,
    pub rhs: Graph,
    /// Every variable has a smaller number.
    pub variables: usize,
    /// Whether applying it is a rewrite.
    pub counts: bool,
}

/// A condition. Its sides share nothing with each other, or with the right-hand side.
#[derive(Clone, Debug, Hash)]
pub enum Premise {
    /// The pattern may bind new variables.
    Matches(Graph, Expr),
    Identical(Graph, Graph),
    Different(Graph, Graph),
}

impl Core {
    /// It is open if the rules need that, whatever is asked for.
    pub fn new(system: &System, openness: Openness) -> Self {
        let define = |(decl, equations): (&SymbolDecl, _)| Definition {
            decl: decl.clone(),
            role: Role::OfSystem,
            equations,
        };
        let symbols = system.symbols.iter().zip(system.rules_by_head());
        let mut builder = Builder {
            core: Self {
                openness: openness.max(Openness::of_rules(system)),
                symbols: symbols.map(define).collect(),
                equations: Vec::new(),
            },
            first_uncounted: system.rules.len(),
            uncounted: Vec::new(),
            keep: None,
        };
        if builder.core.openness == Openness::Open {
            builder.prelude();
            builder.derived(system);
        }
        let counted = system.rules.iter().map(|rule| builder.equation(rule, true));
        let counted: Vec<_> = counted.collect();
        Self {
            equations: counted.into_iter().chain(builder.uncounted).collect(),
            ..builder.core
        }
    }

    pub fn all_symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + use<> {
        (0..self.symbols.len()).map(Symbol::from_index)
    }

    pub fn definition(&self, symbol: Symbol) -> &Definition {
        &self.symbols[symbol.index()]
    }

    pub fn decl(&self, symbol: Symbol) -> &SymbolDecl {
        &self.definition(symbol).decl
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.decl(symbol).args.len()
    }

    /// Whether neither equations nor native code apply to it.
    pub fn is_constructor(&self, symbol: Symbol) -> bool {
        self.definition(symbol).equations.is_empty() && Builtin::native(symbol).is_none()
    }

    /// Whether `==` tells it from the other constructors of its sort, which `<` orders by symbol.
    pub fn is_free(&self, symbol: Symbol) -> bool {
        use Builtin::{Cons, False, Nil, True};
        match Builtin::of(symbol) {
            Some(builtin) => matches!(builtin, False | True | Nil | Cons),
            None => self.decl(symbol).kind == SymbolKind::Struct && self.is_constructor(symbol),
        }
    }

    /// Whether a term is made of constructors alone, and so is its own normal form.
    fn is_value(&self, term: ExprRef<'_>) -> bool {
        term.postfix().all(|head| match head {
            Head::Symbol(symbol) => self.is_constructor(symbol),
            Head::Number(_) => true,
            Head::Variable(_) => false,
        })
    }
}

struct Builder {
    /// It has no equations until the end, but its symbols know theirs.
    core: Core,
    first_uncounted: usize,
    uncounted: Vec<Equation>,
    /// `keep(x, y) = y`, by which a term waits for a binding that it does not use.
    keep: Option<Symbol>,
}

impl Builder {
    fn equation(&mut self, rule: &Rule, counts: bool) -> Equation {
        let premises = rule.conditions.iter();
        Equation {
            lhs: rule.lhs.clone(),
            premises: premises.map(|it| self.premise(it, rule.head())).collect(),
            rhs: self.graph(rule.rhs.root(), rule.head()),
            variables: rule.variables.len(),
            counts,
        }
    }

    fn premise(&mut self, condition: &Condition, owner: Symbol) -> Premise {
        let (mut left, mut right) = (condition.left.root(), condition.right.root());
        let is_value = |side: ExprRef<'_>| side.size() <= MATCHED_VALUE && self.core.is_value(side);
        if condition.relation != Relation::Matches && is_value(left) {
            // A value takes no rewrites, so the order of the sides does not show.
            (left, right) = (right, left);
        }
        let (is_pattern, left) = (is_value(right), self.graph(left, owner));
        match condition.relation {
            Relation::Unequal => Premise::Different(left, self.graph(right, owner)),
            Relation::Equal if !is_pattern => Premise::Identical(left, self.graph(right, owner)),
            Relation::Equal | Relation::Matches => Premise::Matches(left, right.to_expr()),
        }
    }

    fn auxiliary(&mut self, name: String, arity: usize, role: Role) -> Symbol {
        let decl = SymbolDecl {
            name,
            args: vec![SortId::ANY; arity],
            sort: SortId::ANY,
            kind: SymbolKind::Map,
        };
        let equations = Vec::new();
        self.core.symbols.push(Definition {
            decl,
            role,
            equations,
        });
        Symbol::from_index(self.core.symbols.len() - 1)
    }

    fn add(&mut self, symbol: Symbol, equation: Equation) {
        let index = self.first_uncounted + self.uncounted.len();
        self.core.symbols[symbol.index()].equations.push(index);
        self.uncounted.push(equation);
    }

    /// Adds an equation without premises, whose left-hand side has these heads in postfix order.
    fn define(&mut self, symbol: Symbol, args: impl IntoIterator<Item = Head>, rhs: Graph) {
        let arity = |head| match head {
            Head::Symbol(symbol) => (head, self.core.arity(symbol)),
            _ => (head, 0),
        };
        let heads = args.into_iter().chain([Head::Symbol(symbol)]);
        let lhs: Expr = heads.map(arity).collect();
        let is_variable = |head: &Head| matches!(head, Head::Variable(_));
        let equation = Equation {
            variables: lhs.root().postfix().filter(is_variable).count(),
            lhs,
            premises: Vec::new(),
            rhs,
            counts: false,
        };
        self.add(symbol, equation);
    }
}

fn variable(index: usize) -> Head {
    Head::Variable(crate::VariableId(index as u32))
}
