//! Normal forms, each stored once.

use std::collections::HashMap;

use dashu_int::IBig;
use trs_lang::{Builtin, Expr, Head, Symbol, deep};

use super::GaveUp;

/// Symbols in a result, as a tree.
pub const MAX_SIZE: u64 = 200_000;

/// Equal normal forms have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Id(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Value {
    Number(IBig),
    Application(Symbol, Vec<Id>),
}

#[derive(Default)]
pub struct Values {
    all: Vec<Value>,
    ids: HashMap<Value, Id>,
}

impl Values {
    pub fn number(&mut self, number: IBig) -> Id {
        self.id(Value::Number(number))
    }

    pub fn application(&mut self, symbol: Symbol, args: Vec<Id>) -> Id {
        self.id(Value::Application(symbol, args))
    }

    pub fn truth(&mut self, truth: bool) -> Id {
        let constant = if truth { Builtin::True } else { Builtin::False };
        self.application(constant.symbol(), Vec::new())
    }

    /// The items in front of `rest`.
    pub fn list(&mut self, items: &[Id], rest: Id) -> Id {
        let cons = |rest, &item| self.application(Builtin::Cons.symbol(), vec![item, rest]);
        items.iter().rev().fold(rest, cons)
    }

    pub fn as_number(&self, id: Id) -> Option<&IBig> {
        match &self.all[id.0] {
            Value::Number(number) => Some(number),
            Value::Application(..) => None,
        }
    }

    pub fn as_application(&self, id: Id) -> Option<(Symbol, &[Id])> {
        match &self.all[id.0] {
            Value::Number(_) => None,
            Value::Application(symbol, args) => Some((*symbol, args)),
        }
    }

    pub fn as_truth(&self, id: Id) -> Option<bool> {
        match Builtin::of(self.as_application(id)?.0)? {
            Builtin::True => Some(true),
            Builtin::False => Some(false),
            _ => None,
        }
    }

    /// The items that a list starts with, and what follows them: `[]`, or a stuck term.
    pub fn as_list(&self, mut id: Id) -> (Vec<Id>, Id) {
        let mut items = Vec::new();
        while let Some((symbol, &[item, rest])) = self.as_application(id)
            && symbol == Builtin::Cons.symbol()
        {
            items.push(item);
            id = rest;
        }
        (items, id)
    }

    pub fn write(&self, id: Id, out: &mut Expr, size: &mut u64) -> Result<(), GaveUp> {
        *size += 1;
        if *size > MAX_SIZE {
            return Err(GaveUp::TooBig);
        }
        match &self.all[id.0] {
            Value::Number(number) => out.push_number(number),
            Value::Application(symbol, args) => {
                let is_leaf = *symbol == Builtin::Unknown.symbol();
                let size = if is_leaf { &mut 0 } else { size };
                deep(|| args.iter().try_for_each(|&arg| self.write(arg, out, size)))?;
                out.push(Head::Symbol(*symbol), args.len());
            }
        }
        Ok(())
    }

    fn id(&mut self, value: Value) -> Id {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.all.push(value.clone());
            Id(self.all.len() - 1)
        })
    }
}
