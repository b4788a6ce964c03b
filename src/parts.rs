//! Terms from their parts, without going through text.

use dashu_int::{IBig, Sign, UBig};
use trs_lang::{Builtin, Expr, Head, SymbolDecl, TermSort};

use crate::{Error, Symbol, System, Term};

impl System {
    /// Builds a term from a symbol and copies of its arguments, whose number and sorts are checked.
    /// A narrower number may stand for a wider one, but not the other way round.
    ///
    /// ```
    /// let system = trs::System::parse("sort Nat = struct Zero | S(Nat);")?;
    /// let [zero, successor] = ["Zero", "S"].map(|name| system.symbol(name).unwrap());
    ///
    /// let one = system.apply(successor, &[&system.apply(zero, &[])?])?;
    /// assert_eq!(one, system.term("S(Zero)")?);
    /// assert!(system.apply(successor, &[&one, &one]).is_err());
    /// # Ok::<(), trs::Error>(())
    /// ```
    pub fn apply(&self, symbol: Symbol, args: &[&Term]) -> Result<Term, Error> {
        self.check_owner(symbol.system)?;
        let (rules, mut expr) = (&self.0.rules, self.append_all(args, 1)?);
        let decl = rules.decl(symbol.index);
        let refusal = if Builtin::of(symbol.index).is_some() {
            Some(format!(
                "`{}` is built in, and no symbol of the file",
                decl.name
            ))
        } else if let Some(obstacle) = rules.obstacle(symbol.index) {
            let (name, feature, place) = (&decl.name, obstacle.feature, &obstacle.origin);
            let (file, line) = (&place.file, place.line);
            Some(format!(
                "`{name}` cannot be run: it needs {feature}, at {file}:{line}"
            ))
        } else {
            self.misfit(decl, args)
        };
        refusal.map(Error::InvalidTerm).map_or(Ok(()), Err)?;
        expr.push(Head::Symbol(symbol.index), args.len());
        Ok(Term::new(self, expr))
    }

    /// Of the symbols with this name, the one for these arguments: that whose sorts are the
    /// narrowest to hold them. There is none if no declaration fits, or several fit equally well.
    ///
    /// ```
    /// let system = trs::System::parse(
    ///     "map weight : Bool -> Nat;  weight : Int -> Nat;
    ///      var b : Bool; i : Int;
    ///      eqn weight(b) = 1;  weight(i) = abs(i);",
    /// )?;
    /// let args = [&system.number(-7)];
    /// let weight = system.symbol_for("weight", &args).unwrap();
    /// assert_eq!(system.apply(weight, &args)?, system.term("weight(-7)")?);
    /// # Ok::<(), trs::Error>(())
    /// ```
    pub fn symbol_for(&self, name: &str, args: &[&Term]) -> Option<Symbol> {
        let rules = &self.0.rules;
        args.iter()
            .try_for_each(|arg| self.check_owner(arg.system.0.id))
            .ok()?;
        let fitting = (self.symbols(name))
            .filter(|symbol| self.misfit(rules.decl(symbol.index), args).is_none());
        let fitting: Vec<_> = fitting.collect();
        let sorts = |it: Symbol| (rules.decl(it.index).args.iter()).map(|&id| rules.term_sort(id));
        let is_narrowest = |&one: &Symbol| {
            let is_within = |&other| sorts(one).zip(sorts(other)).all(|(a, b)| a.is_within(b));
            fitting.iter().all(is_within)
        };
        let mut narrowest = fitting.iter().copied().filter(is_narrowest);
        narrowest.next().filter(|_| narrowest.next().is_none())
    }

    /// A built-in number. Its sort is the narrowest of `Pos`, `Nat` and `Int` that holds it.
    pub fn number(&self, value: i128) -> Term {
        self.any_number(&value.into())
    }

    /// A number of any size, from its sign and the bytes of its magnitude, the lowest first.
    pub fn big_number(&self, is_negative: bool, magnitude: &[u8]) -> Term {
        let sign = if is_negative {
            Sign::Negative
        } else {
            Sign::Positive
        };
        self.any_number(&IBig::from_parts(sign, UBig::from_le_bytes(magnitude)))
    }

    /// The built-in `true` or `false`.
    pub fn boolean(&self, value: bool) -> Term {
        let constant = if value { Builtin::True } else { Builtin::False };
        Term::new(self, Expr::from_iter([(constant.into(), 0)]))
    }

    /// A built-in list of copies of `elements`, which must have a sort in common.
    ///
    /// ```
    /// let system = trs::System::parse("map sum : List(Int) -> Int;")?;
    /// let list = system.list(&[&system.number(1), &system.number(-2)])?;
    /// assert_eq!(list, system.term("[1, -2]")?);
    /// assert!(system.list(&[&list, &system.boolean(true)]).is_err());
    /// # Ok::<(), trs::Error>(())
    /// ```
    pub fn list(&self, elements: &[&Term]) -> Result<Term, Error> {
        let mut expr = self.append_all(elements, 1 + elements.len())?;
        let mut common = TermSort::ANY;
        for (position, sort) in (1..).zip(elements.iter().map(|element| element.sort())) {
            common = common.join(sort).ok_or_else(|| {
                let [wanted, given] = [common, sort].map(|sort| sort.name(&self.0.rules.sorts));
                Error::InvalidTerm(format!(
                    "element {position} must be of sort `{wanted}`, not `{given}`"
                ))
            })?;
        }
        expr.push(Builtin::Nil.into(), 0);
        elements
            .iter()
            .for_each(|_| expr.push(Builtin::Cons.into(), 2));
        Ok(Term::new(self, expr))
    }

    fn any_number(&self, number: &IBig) -> Term {
        let mut expr = Expr::default();
        expr.push_number(number);
        Term::new(self, expr)
    }

    /// Copies of `terms`, with room for `more` symbols.
    fn append_all(&self, terms: &[&Term], more: usize) -> Result<Expr, Error> {
        let size: usize = terms.iter().map(|term| term.expr.root().size()).sum();
        let mut expr = Term::room_for(size + more)?;
        for term in terms {
            self.check_owner(term.system.0.id)?;
            expr.append(term.expr.root());
        }
        Ok(expr)
    }

    /// Why a symbol cannot take these arguments, if it cannot.
    fn misfit(&self, decl: &SymbolDecl, args: &[&Term]) -> Option<String> {
        let (rules, name) = (&self.0.rules, &decl.name);
        if args.len() != decl.args.len() {
            let (arity, given) = (decl.args.len(), args.len());
            return Some(format!("`{name}` has arity {arity}, not {given}"));
        }
        let sorts =
            (args.iter().zip(&decl.args)).map(|(arg, &id)| [rules.term_sort(id), arg.sort()]);
        let (position, sorts) = (1..)
            .zip(sorts)
            .find(|(_, [wanted, given])| !given.is_within(*wanted))?;
        let [wanted, given] = sorts.map(|sort| sort.name(&rules.sorts));
        Some(format!(
            "argument {position} of `{name}` must be of sort `{wanted}`, not `{given}`"
        ))
    }
}
