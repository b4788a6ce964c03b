//! The one walk that turns a term into text, however the term is stored. It uses no more brackets than
//! are needed, and its memory grows only with the nesting in arguments that are not the last.

use std::io::Write;

use super::tree::{args, number};
use super::{Page, Tree};
use crate::operator::Priority;
use crate::{Builtin, Head, Symbol};

/// How the names of a system are written.
pub(super) trait Speller {
    fn separator(&self) -> &str;

    /// Writes a symbol up to its first argument, or a variable.
    fn start<P: Page>(&self, page: &mut P, head: Head) -> Result<(), P::Error>;

    fn unknown<P: Page>(&self, page: &mut P, name: &str) -> Result<(), P::Error>;

    fn shape(&self, symbol: Symbol) -> SymbolShape;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SymbolShape {
    /// Its name, and then its arguments in brackets.
    Call,
    Operator(Builtin, Priority),
    /// A number, or another built-in that stands for one word.
    Word(Builtin),
    /// Of a sort whose terms are written as literals.
    Zero,
    Successor,
}

/// What is still to be written of a term that has been begun.
enum Rest<T> {
    Argument(T),
    Operand(Builtin, Priority, T),
    /// Of a list in square brackets.
    Elements(T),
    /// Of a list that does not end in `[]`.
    Tail(T),
    /// Of this `whr`.
    Binding(T),
    End,
}

struct Walk<'a, T, S, P> {
    spelling: &'a S,
    page: &'a mut P,
    /// Each comes with the number of brackets that close after it.
    later: Vec<(Rest<T>, u64)>,
    /// Those that close after the term being written.
    closing: u64,
}

pub(super) fn write<T: Tree, S: Speller, P: Page>(
    root: T,
    spelling: &S,
    page: &mut P,
) -> Result<(), P::Error> {
    let mut walk = Walk {
        spelling,
        page,
        later: Vec::new(),
        closing: 0,
    };
    let mut next = Some(root);
    loop {
        while let Some(term) = next {
            next = walk.begin(term)?;
        }
        (0..walk.closing).try_for_each(|_| walk.page.put(")"))?;
        let Some((rest, closing)) = walk.later.pop() else {
            return Ok(());
        };
        walk.closing = closing;
        next = walk.resume(rest)?;
    }
}

pub(super) fn shape(term: impl Tree, spelling: &impl Speller) -> SymbolShape {
    match term.head() {
        _ if term.text().is_some() => SymbolShape::Call,
        Head::Symbol(symbol) => spelling.shape(symbol),
        Head::Variable(_) => SymbolShape::Call,
        Head::Number(_) => SymbolShape::Word(Builtin::Number),
    }
}

/// How tightly a term holds together, unless nothing can split it.
pub(super) fn priority(term: impl Tree, spelling: &impl Speller) -> Option<Priority> {
    match shape(term, spelling) {
        SymbolShape::Operator(Builtin::Cons, _) if is_whole_list(term, spelling) => None,
        SymbolShape::Operator(_, priority) => Some(priority),
        _ => None,
    }
}

fn is_whole_list<T: Tree>(mut term: T, spelling: &impl Speller) -> bool {
    while let SymbolShape::Operator(Builtin::Cons, _) = shape(term, spelling) {
        [_, term] = args(term);
    }
    [Builtin::Nil, Builtin::Cons]
        .map(Head::from)
        .contains(&term.head())
}

/// The successors at the top of a term, and what is below them unless that is zero.
pub(super) fn count_successors<T: Tree>(mut term: T, spelling: &impl Speller) -> (u64, Option<T>) {
    let mut count = 0;
    loop {
        match (shape(term, spelling), term.successors()) {
            (SymbolShape::Zero, _) => return (count, None),
            (SymbolShape::Successor, Some(packed)) => return (count + packed, None),
            (SymbolShape::Successor, None) => ([term], count) = (args(term), count + 1),
            _ => return (count, Some(term)),
        }
    }
}

/// The steps return the subterm to begin next, if there is one.
impl<T: Tree, S: Speller, P: Page> Walk<'_, T, S, P> {
    #[inline]
    fn begin(&mut self, term: T) -> Result<Option<T>, P::Error> {
        match shape(term, self.spelling) {
            SymbolShape::Call => self.call(term),
            SymbolShape::Word(builtin) => self.word(term, builtin).map(|()| None),
            SymbolShape::Operator(builtin, priority) => self.operation(term, builtin, priority),
            SymbolShape::Zero | SymbolShape::Successor => {
                match count_successors(term, self.spelling) {
                    (count, None) => self.digits(count).map(|()| None),
                    (count, below) => {
                        (0..count).try_for_each(|_| self.spelling.start(self.page, term.head()))?;
                        self.closing += count;
                        Ok(below)
                    }
                }
            }
        }
    }

    #[inline]
    fn call(&mut self, term: T) -> Result<Option<T>, P::Error> {
        match term.text() {
            Some(text) => self.page.put(text)?,
            None => self.spelling.start(self.page, term.head())?,
        }
        let mut args = term.args_reversed();
        let Some(mut first) = args.next() else {
            return Ok(None);
        };
        self.closing += 1;
        for earlier in args {
            self.defer(Rest::Argument(first))?;
            first = earlier;
        }
        Ok(Some(first))
    }

    fn word(&mut self, term: T, builtin: Builtin) -> Result<(), P::Error> {
        match (builtin, term.head()) {
            (_, Head::Number(small)) => self.digits(small.value()),
            (Builtin::Big, _) => self.page.put_number(number(term)),
            (Builtin::Numeral, _) => self.page.put(&number(args::<2, T>(term)[0]).to_string()),
            _ => {
                let name = crate::number::to_name(&number(args::<2, T>(term)[0]));
                self.spelling.unknown(self.page, &name)
            }
        }
    }

    fn digits(&mut self, number: impl std::fmt::Display) -> Result<(), P::Error> {
        let mut buffer = [0; 20];
        let mut rest = &mut buffer[..];
        write!(rest, "{number}").expect("a machine word has at most 20 digits");
        let unused = rest.len();
        let digits = str::from_utf8(&buffer[..buffer.len() - unused]);
        self.page.put(digits.expect("digits are ASCII"))
    }

    fn operation(
        &mut self,
        term: T,
        builtin: Builtin,
        priority: Priority,
    ) -> Result<Option<T>, P::Error> {
        if priority == Priority::Prefix {
            self.page.put(builtin.name())?;
            return self.operand(args::<1, T>(term)[0], priority, false);
        }
        if builtin == Builtin::Where {
            self.defer(Rest::Binding(term))?;
            return Ok(Some(args::<3, T>(term)[2]));
        }
        let [left, right] = args(term);
        if builtin == Builtin::Cons && is_whole_list(right, self.spelling) {
            self.page.put("[")?;
            self.defer(Rest::Elements(right))?;
            return Ok(Some(left));
        }
        self.defer(match builtin {
            Builtin::Cons => Rest::Tail(right),
            _ => Rest::Operand(builtin, priority, right),
        })?;
        self.operand(left, priority, priority.groups_right())
    }

    /// Opens a bracket if `term` is looser than its operator, or as loose and on the wrong side.
    fn operand(
        &mut self,
        term: T,
        outer: Priority,
        is_wrong_side: bool,
    ) -> Result<Option<T>, P::Error> {
        let inner = priority(term, self.spelling);
        if inner.is_some_and(|inner| inner < outer || inner == outer && is_wrong_side) {
            self.page.put("(")?;
            self.closing += 1;
        }
        Ok(Some(term))
    }

    #[inline]
    fn defer(&mut self, rest: Rest<T>) -> Result<(), P::Error> {
        self.page.reserve(&mut self.later)?;
        self.later.push((rest, std::mem::take(&mut self.closing)));
        Ok(())
    }

    #[inline]
    fn resume(&mut self, rest: Rest<T>) -> Result<Option<T>, P::Error> {
        let is_cons = |term| {
            matches!(
                shape(term, self.spelling),
                SymbolShape::Operator(Builtin::Cons, _)
            )
        };
        match rest {
            Rest::Argument(term) => self
                .page
                .put(self.spelling.separator())
                .map(|()| Some(term)),
            Rest::Operand(builtin, priority, term) => {
                [" ", builtin.name(), " "]
                    .iter()
                    .try_for_each(|text| self.page.put(text))?;
                self.operand(term, priority, !priority.groups_right())
            }
            Rest::Elements(list) if is_cons(list) => {
                let [element, rest] = args(list);
                self.page.put(", ")?;
                self.defer(Rest::Elements(rest)).map(|()| Some(element))
            }
            Rest::Elements(end) => {
                if let Some(elision) = end.text() {
                    [", ", elision]
                        .iter()
                        .try_for_each(|text| self.page.put(text))?;
                }
                self.page.put("]").map(|()| None)
            }
            Rest::Tail(list) if is_cons(list) => {
                let [element, rest] = args(list);
                self.page.put(" |> ")?;
                self.defer(Rest::Tail(rest))?;
                self.operand(element, Priority::Cons, true)
            }
            Rest::Tail(end) => self.resume(Rest::Operand(Builtin::Cons, Priority::Cons, end)),
            Rest::Binding(term) => {
                let [variable, value, _] = args(term);
                self.page.put(" whr ")?;
                self.call(variable)?;
                self.page.put(" = ")?;
                self.defer(Rest::End).map(|()| Some(value))
            }
            Rest::End => self.page.put(" end").map(|()| None),
        }
    }
}
