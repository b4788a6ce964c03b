//! Patterns and right-hand sides as Haskell text, with no more brackets than it needs.

use super::HaskellModule;
use super::builtins::{Fixity, form};
use crate::{Builtin, ExprRef, Graph, Head, Role, Symbol, deep};

/// Precedences beside those of Haskell's operators: of `if` and `let`, a call, and its arguments.
pub(super) const LOOSEST: u8 = 0;
const CALL: u8 = 10;
pub(super) const ATOM: u8 = 11;

/// What the translation of a rule has seen so far.
pub(super) struct ClauseScope {
    /// Of the rule's variables.
    pub names: Vec<String>,
    pub is_bound: Vec<bool>,
    pub temporaries: usize,
    pub guards: Vec<String>,
}

/// A graph being written.
struct GraphText<'a> {
    graph: &'a Graph,
    variables: &'a [String],
    /// For each vertex that a `let` has bound.
    names: Vec<Option<String>>,
}

/// Writes what `write` does, in brackets if it binds less tightly than is `needed`.
fn bracketed(out: &mut String, precedence: u8, needed: u8, write: impl FnOnce(&mut String)) {
    out.extend((precedence < needed).then_some('('));
    deep(|| write(out));
    out.extend((precedence < needed).then_some(')'));
}

fn literal(text: &str) -> String {
    match text.starts_with('-') {
        true => format!("({text})"),
        false => text.to_owned(),
    }
}

impl HaskellModule<'_> {
    /// Haskell's patterns are linear, so a variable that is already bound becomes a guard.
    pub(super) fn pattern(
        &mut self,
        pattern: ExprRef<'_>,
        scope: &mut ClauseScope,
        out: &mut String,
    ) {
        let args = pattern.args();
        match pattern.head() {
            Head::Number(small) => *out += &literal(&small.value().to_string()),
            Head::Variable(id) if !std::mem::replace(&mut scope.is_bound[id.index()], true) => {
                *out += &scope.names[id.index()];
            }
            Head::Variable(id) => {
                let copy = self.next_temporary(&mut scope.temporaries);
                let guard = format!(
                    "{} {} {copy}",
                    scope.names[id.index()],
                    self.identical("==")
                );
                scope.guards.push(guard);
                *out += &copy;
            }
            head if head == Builtin::Cons.into() => bracketed(out, CALL, ATOM, |out| {
                self.pattern(args[0], scope, out);
                *out += " : ";
                self.pattern(args[1], scope, out);
            }),
            Head::Symbol(symbol) => bracketed(
                out,
                if args.is_empty() { ATOM } else { CALL },
                ATOM,
                |out| {
                    *out += &self.constructors[symbol.index()]
                        .clone()
                        .unwrap_or_else(|| self.callee(symbol));
                    for arg in args {
                        out.push(' ');
                        self.pattern(arg, scope, out);
                    }
                },
            ),
        }
    }

    /// `sign` for comparing two normal forms, whatever is stuck in them.
    pub(super) fn identical(&self, sign: &str) -> String {
        format!(
            "{}{sign}",
            if self.compares_stuck_terms { "P." } else { "" }
        )
    }

    fn callee(&self, symbol: Symbol) -> String {
        match Builtin::of(symbol).map(form) {
            Some(Fixity::Call(name)) => name.to_owned(),
            // The one auxiliary that a rule can call makes it wait for a binding of `whr`.
            _ if self.core.definition(symbol).role == Role::Auxiliary => "P.seq".to_owned(),
            _ => literal(&self.core.decl(symbol).name),
        }
    }

    pub(super) fn expression(
        &mut self,
        graph: &Graph,
        scope: &mut ClauseScope,
        needed: u8,
    ) -> String {
        let mut out = String::new();
        self.block(
            graph,
            &scope.names,
            &mut scope.temporaries,
            needed,
            &mut out,
        );
        out
    }

    /// What is used twice gets a name, and so does what a branch takes from the term around it.
    fn block(
        &mut self,
        graph: &Graph,
        variables: &[String],
        temporaries: &mut usize,
        needed: u8,
        out: &mut String,
    ) {
        let (vertices, mut uses) = (graph.vertices(), graph.uses());
        for vertex in vertices
            .iter()
            .filter(|it| self.operator(it.head).is_some())
        {
            vertex.args[1..].iter().for_each(|&arg| uses[arg] += 1);
        }
        let is_named = |&index: &usize| uses[index] > 1 && !vertices[index].args.is_empty();
        let named: Vec<_> = (0..vertices.len()).filter(is_named).collect();
        let names = vec![None; vertices.len()];
        let mut block = GraphText {
            graph,
            variables,
            names,
        };
        if named.is_empty() {
            return self.vertex(&block, graph.root().index, temporaries, needed, out);
        }
        bracketed(out, LOOSEST, needed, |out| {
            for (count, index) in named.into_iter().enumerate() {
                let name = self.next_temporary(temporaries);
                out.extend([if count == 0 { "let { " } else { "; " }, &name, " = "]);
                self.vertex(&block, index, temporaries, LOOSEST, out);
                block.names[index] = Some(name);
            }
            *out += " } in ";
            self.vertex(&block, graph.root().index, temporaries, LOOSEST, out);
        });
    }

    /// The lazy operator that `head` is one use of.
    fn operator(&self, head: Head) -> Option<(Symbol, Builtin)> {
        match self.core.definition(head.symbol()?).role {
            Role::Branch(operator) => Some((head.symbol()?, operator)),
            _ => None,
        }
    }

    fn vertex(
        &mut self,
        block: &GraphText<'_>,
        index: usize,
        temporaries: &mut usize,
        needed: u8,
        out: &mut String,
    ) {
        let vertex = &block.graph.vertices()[index];
        let symbol = match (&block.names[index], vertex.head) {
            (Some(name), _) => return *out += name,
            (_, Head::Variable(id)) => return *out += &block.variables[id.index()],
            (_, Head::Number(small)) => return *out += &literal(&small.value().to_string()),
            (_, Head::Symbol(symbol)) => symbol,
        };
        if self.operator(vertex.head).is_some() {
            return self.branch(block, index, temporaries, needed, out);
        }
        let args = &vertex.args;
        match Builtin::of(symbol).map(form) {
            Some(Fixity::Same) => deep(|| self.vertex(block, args[0], temporaries, needed, out)),
            Some(Fixity::Infix(sign, precedence, [left, right])) => {
                bracketed(out, precedence, needed, |out| {
                    self.vertex(block, args[0], temporaries, left, out);
                    out.extend([" ", sign, " "]);
                    self.vertex(block, args[1], temporaries, right, out);
                })
            }
            _ => bracketed(
                out,
                if args.is_empty() { ATOM } else { CALL },
                needed,
                |out| {
                    *out += &self.callee(symbol);
                    for &arg in args {
                        out.push(' ');
                        self.vertex(block, arg, temporaries, ATOM, out);
                    }
                },
            ),
        }
    }

    /// Puts the equations for `true` and `false` back in place. No `Bool` is stuck here.
    fn branch(
        &mut self,
        block: &GraphText<'_>,
        index: usize,
        temporaries: &mut usize,
        needed: u8,
        out: &mut String,
    ) {
        let (core, vertex) = (self.core, &block.graph.vertices()[index]);
        let (symbol, operator) = self.operator(vertex.head).expect("it is a branch");
        let mut shared = vec![String::new(); vertex.args.len() - 1];
        for (text, &arg) in shared.iter_mut().zip(&vertex.args[1..]) {
            self.vertex(block, arg, temporaries, ATOM, text);
        }
        // What precedes the condition, and the precedences of the whole and of the condition. Then
        // for each branch, what precedes it, its equation and its precedence.
        let (start, precedence, condition, arms): (_, _, _, &[_]) = match operator {
            Builtin::If => (
                "if ",
                LOOSEST,
                1,
                &[(" then ", 0, 1), (" else ", 1, LOOSEST)],
            ),
            Builtin::And => ("", 3, 4, &[(" && ", 0, 3)]),
            Builtin::Or => ("", 2, 3, &[(" || ", 1, 2)]),
            _ => ("not ", 2, ATOM, &[(" || ", 0, 2)]),
        };
        bracketed(out, precedence, needed, |out| {
            *out += start;
            self.vertex(block, vertex.args[0], temporaries, condition, out);
            for &(word, arm, needed) in arms {
                *out += word;
                let equation = &core.equations[core.definition(symbol).equations[arm]];
                self.block(&equation.rhs, &shared, temporaries, needed, out);
            }
        });
    }
}
