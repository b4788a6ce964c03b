//! Which parts of a written term are evaluated, and which of them once.

use std::collections::HashMap;
use std::ops::Index;

use dashu_int::IBig;
use trs_lang::{Builtin, Expr, ExprRef, Head, Symbol, deep};

use super::values::{Id, MAX_SIZE};
use super::{Bindings, GaveUp, Oracle};

/// Parts with one id are built once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PartId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Part {
    Number(IBig),
    Variable(usize),
    Application(Symbol, Vec<PartId>),
}

impl Part {
    pub fn args(&self) -> &[PartId] {
        match self {
            Self::Application(_, args) => args,
            _ => &[],
        }
    }

    /// Those that are evaluated whenever this part is.
    fn strict_args(&self) -> &[PartId] {
        use Builtin::{And, If, Implies, Or};
        match self {
            Self::Application(symbol, args) => match Builtin::of(*symbol) {
                Some(If | And | Or | Implies) => &args[..1],
                _ => args,
            },
            _ => &[],
        }
    }
}

#[derive(Default)]
pub struct Parts {
    all: Vec<Part>,
    ids: HashMap<Part, PartId>,
    /// By their places in the system, which outlives this.
    sides: HashMap<*const Expr, PartId>,
}

impl Index<PartId> for Parts {
    type Output = Part;

    fn index(&self, id: PartId) -> &Part {
        &self.all[id.0]
    }
}

impl Parts {
    /// An input term, whose equal subterms stay apart.
    pub fn as_written(&mut self, term: ExprRef<'_>) -> PartId {
        self.add(term, false)
    }

    /// A side of a rule or of a condition.
    pub fn shared(&mut self, side: &Expr) -> PartId {
        let known = self.sides.get(&(side as *const Expr)).copied();
        let id = known.unwrap_or_else(|| self.add(side.root(), true));
        self.sides.insert(side, id);
        id
    }

    fn add(&mut self, term: ExprRef<'_>, shares: bool) -> PartId {
        let part = match (term.number(), term.head()) {
            (None, Head::Variable(variable)) => Part::Variable(variable.index()),
            (None, Head::Symbol(symbol)) => {
                let args = term.args().into_iter();
                let args = deep(|| args.map(|arg| self.add(arg, shares)).collect());
                Part::Application(symbol, args)
            }
            (number, _) => Part::Number(number.expect("nothing else is left")),
        };
        let fresh = PartId(self.all.len());
        self.all.push(part.clone());
        if shares {
            *self.ids.entry(part).or_insert(fresh)
        } else {
            fresh
        }
    }
}

/// What a side or a branch evaluates anyway, with the values that are known so far.
type Level = HashMap<PartId, Option<Id>>;

impl Oracle<'_> {
    pub(super) fn build(&mut self, side: PartId, bindings: &mut Bindings) -> Result<Id, GaveUp> {
        self.branch(side, &mut Vec::new(), bindings)
    }

    /// `levels` are those around the branch, from the outermost.
    fn branch(
        &mut self,
        root: PartId,
        levels: &mut Vec<Level>,
        bindings: &mut Bindings,
    ) -> Result<Id, GaveUp> {
        let (mut level, mut pending) = (Level::new(), vec![root]);
        while let Some(part) = pending.pop() {
            if level.insert(part, None).is_none() {
                pending.extend(self.parts[part].strict_args());
            }
        }
        levels.push(level);
        let value = self.once(root, levels, bindings);
        levels.pop();
        value
    }

    /// A part belongs to the outermost level that has it, and sees nothing of those within that.
    fn once(
        &mut self,
        part: PartId,
        levels: &mut Vec<Level>,
        bindings: &mut Bindings,
    ) -> Result<Id, GaveUp> {
        let owner = levels.iter().position(|level| level.contains_key(&part));
        let owner = owner.expect("the innermost level has it");
        if let Some(value) = levels[owner][&part] {
            return Ok(value);
        }
        let within = levels.split_off(owner + 1);
        let value = deep(|| self.evaluate(part, levels, bindings))?;
        levels[owner].insert(part, Some(value));
        levels.extend(within);
        Ok(value)
    }

    fn evaluate(
        &mut self,
        part: PartId,
        levels: &mut Vec<Level>,
        bindings: &mut Bindings,
    ) -> Result<Id, GaveUp> {
        let (symbol, args) = match self.parts[part].clone() {
            Part::Number(number) => return Ok(self.values.number(number)),
            Part::Variable(variable) => return Ok(bindings[&variable]),
            Part::Application(symbol, args) => (symbol, args),
        };
        match Builtin::of(symbol) {
            Some(Builtin::Where) => {
                let value = self.once(args[1], levels, bindings)?;
                assert!(self.matches(args[0], value, bindings), "it is fresh");
                self.once(args[2], levels, bindings)
            }
            Some(Builtin::Numeral) => self.numeral(args[0], args[1], bindings),
            Some(lazy @ (Builtin::If | Builtin::And | Builtin::Or | Builtin::Implies)) => {
                let mut values = vec![self.once(args[0], levels, bindings)?];
                let chosen = match (lazy, self.values.as_truth(values[0])) {
                    (Builtin::And, Some(false)) | (Builtin::Or, Some(true)) => return Ok(values[0]),
                    (Builtin::Implies, Some(false)) => return Ok(self.values.truth(true)),
                    (Builtin::If, Some(false)) => args[2],
                    (_, Some(_)) => args[1],
                    (_, None) => {
                        for &arg in &args[1..] {
                            values.push(self.branch(arg, levels, bindings)?);
                        }
                        return self.apply(symbol, values);
                    }
                };
                self.branch(chosen, levels, bindings)
            }
            _ => {
                let values = args.iter().map(|&arg| self.once(arg, levels, bindings));
                let values = values.collect::<Result<_, _>>()?;
                self.apply(symbol, values)
            }
        }
    }

    fn numeral(
        &mut self,
        count: PartId,
        one: PartId,
        bindings: &mut Bindings,
    ) -> Result<Id, GaveUp> {
        let (Part::Number(count), Part::Application(successor, zero)) =
            (self.parts[count].clone(), self.parts[one].clone())
        else {
            panic!("a numeral is a number, and the successor of zero");
        };
        let count = u64::try_from(count).ok().filter(|&count| count < MAX_SIZE);
        let zero = self.build(zero[0], bindings)?;
        (0..count.ok_or(GaveUp::TooBig)?)
            .try_fold(zero, |below, _| self.apply(successor, vec![below]))
    }
}
