//! The built-in operations that need no more than equations.

use std::sync::LazyLock;

use super::{Builder, Role};
use crate::number::Small;
use crate::{Builtin, Expr, Head, System, load_bytes};

/// In the format of TPDB, which has no sorts. A name is that of a [`Builtin`], a number, or else an
/// auxiliary symbol. The equations of a lazy operator see operands that are all normal forms.
const EQUATIONS: &str = "(VAR b c k l n x y) (RULES
    keep(x, y) -> y
    Pos2Nat(n) -> n   Pos2Int(n) -> n   Nat2Int(n) -> n
    Not(True) -> False         Not(False) -> True
    If(True, x, y) -> x        If(False, x, y) -> y         If(c, x, x) -> x
    And(True, b) -> b          And(False, b) -> False       And(c, False) -> False
    Or(True, b) -> True        Or(False, b) -> b            Or(c, True) -> True
    Implies(True, b) -> b      Implies(False, b) -> True    Implies(c, True) -> True

    Head(Cons(x, l)) -> x
    Tail(Cons(x, l)) -> l
    Snoc(Nil, x) -> Cons(x, Nil)   Snoc(Cons(y, l), x) -> Cons(y, Snoc(l, x))
    Concat(Nil, k) -> k            Concat(Cons(x, l), k) -> Cons(x, Concat(l, k))
    RHead(Cons(x, Nil)) -> x       RHead(Cons(x, Cons(y, l))) -> RHead(Cons(y, l))
    RTail(Cons(x, Nil)) -> Nil     RTail(Cons(x, Cons(y, l))) -> Cons(x, RTail(Cons(y, l)))
    In(x, Nil) -> False            In(x, Cons(y, l)) -> Or(Equal(x, y), In(x, l))
    Length(Nil) -> 0               Length(Cons(x, l)) -> count(l, 1)
    count(Nil, n) -> n             count(Cons(x, l), n) -> count(l, Succ(n))
    count(l, n) -> Add(Length(l), n)
    At(l, n) -> x | drop(l, n) == Cons(x, k)
    drop(l, 0) -> l                drop(Cons(x, l), n) -> drop(l, Pred(n)) | Greater(n, 0) == True
    drop(l, n) -> Nil
)";

impl Builder {
    pub(super) fn prelude(&mut self) {
        static PRELUDE: LazyLock<System> = LazyLock::new(|| {
            load_bytes("prelude", EQUATIONS.as_bytes()).expect("the prelude is well formed")
        });
        static BUILTINS: LazyLock<Vec<String>> =
            LazyLock::new(|| Builtin::ALL.iter().map(|it| format!("{it:?}")).collect());

        let mut heads = Vec::new();
        for decl in PRELUDE.declared() {
            let number = decl.name.parse().ok().and_then(Small::new);
            let builtin = BUILTINS.iter().position(|name| *name == decl.name);
            heads.push(match (number, builtin) {
                (Some(number), _) => Head::Number(number),
                (_, Some(index)) => Builtin::ALL[index].into(),
                _ => {
                    let symbol =
                        self.auxiliary(decl.name.clone(), decl.args.len(), Role::Auxiliary);
                    self.keep = self.keep.or((decl.name == "keep").then_some(symbol));
                    Head::Symbol(symbol)
                }
            });
        }
        let translate = |side: &mut Expr| {
            let head = |head| match head {
                Head::Symbol(symbol) => (
                    heads[symbol.index() - Builtin::COUNT],
                    PRELUDE.arity(symbol),
                ),
                _ => (head, 0),
            };
            *side = side.root().postfix().map(head).collect();
        };
        for mut rule in PRELUDE.rules.iter().cloned() {
            let conditions = rule.conditions.iter_mut();
            (conditions.flat_map(|condition| [&mut condition.left, &mut condition.right]))
                .chain([&mut rule.lhs, &mut rule.rhs])
                .for_each(translate);
            let equation = self.equation(&rule, false);
            self.add(rule.head(), equation);
        }
    }
}
