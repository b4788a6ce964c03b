//! Terms and rules in a form that is easy to grow.

use trs_lang::{
    Builtin, Condition, Expr, Head, Origin, Relation, Rule, SortId, Symbol, Variable, VariableId,
    number,
};

/// A variable of a rule in the making.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Hole {
    pub id: usize,
    pub sort: SortId,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Tree {
    Hole(Hole),
    Apply(Symbol, Vec<Tree>),
}

impl Tree {
    pub fn args(&self) -> &[Tree] {
        match self {
            Self::Hole(_) => &[],
            Self::Apply(_, args) => args,
        }
    }

    /// This term and all below it, parents first.
    pub fn subterms(&self) -> Vec<&Self> {
        let below = self.args().iter().flat_map(Self::subterms);
        [self].into_iter().chain(below).collect()
    }

    pub fn holes(&self) -> impl Iterator<Item = Hole> {
        self.subterms().into_iter().filter_map(|term| match term {
            Self::Hole(hole) => Some(*hole),
            Self::Apply(..) => None,
        })
    }

    pub fn replace(&self, part: &Self, with: &Self) -> Self {
        match self {
            _ if self == part => with.clone(),
            Self::Hole(_) => self.clone(),
            Self::Apply(symbol, args) => Self::Apply(
                *symbol,
                args.iter().map(|arg| arg.replace(part, with)).collect(),
            ),
        }
    }

    /// Numbers the variables by their places in `seen`, to which it adds the new ones.
    fn to_expr(&self, seen: &mut Vec<Hole>) -> Expr {
        let mut expr = Expr::default();
        self.write(&mut expr, seen);
        expr
    }

    /// As an input term, whose variables are unknowns.
    pub fn write_input(&self, expr: &mut Expr) {
        self.args().iter().for_each(|arg| arg.write_input(expr));
        match self {
            Self::Apply(symbol, args) => expr.push(Head::Symbol(*symbol), args.len()),
            Self::Hole(Hole { id, sort }) => {
                expr.push_number(&number::of_name(&format!("u{id}_{}", sort.0)));
                expr.push_number(&sort.0.into());
                expr.push(Builtin::Unknown.into(), 2);
            }
        }
    }

    fn write(&self, expr: &mut Expr, seen: &mut Vec<Hole>) {
        self.args().iter().for_each(|arg| arg.write(expr, seen));
        let head = match self {
            Self::Apply(symbol, _) => Head::Symbol(*symbol),
            Self::Hole(hole) => {
                let place = seen.iter().position(|it| it == hole).unwrap_or_else(|| {
                    seen.push(*hole);
                    seen.len() - 1
                });
                Head::Variable(VariableId(u32::try_from(place).unwrap()))
            }
        };
        expr.push(head, self.args().len());
    }
}

pub type Guard = (Tree, Relation, Tree);

pub fn rule(lhs: &Tree, guards: &[Guard], rhs: &Tree) -> Rule {
    let mut seen = Vec::new();
    let lhs = lhs.to_expr(&mut seen);
    let conditions = guards.iter().map(|(left, relation, right)| Condition {
        left: left.to_expr(&mut seen),
        relation: *relation,
        right: right.to_expr(&mut seen),
    });
    let conditions = conditions.collect();
    let rhs = rhs.to_expr(&mut seen);
    let variables = seen.iter().enumerate().map(|(place, hole)| Variable {
        name: format!("x{place}_{}", hole.sort.0),
        sort: hole.sort,
    });
    Rule {
        lhs,
        rhs,
        conditions,
        variables: variables.collect(),
        origin: Origin {
            file: "random".into(),
            line: 1,
        },
    }
}
