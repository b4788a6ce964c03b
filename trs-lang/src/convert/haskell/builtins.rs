//! The built-in operations, on Haskell's `Integer`, `Bool` and lists. None of those can hold a stuck
//! term, so the program stops with an error where one would arise.

use super::{HaskellModule, apply};
use crate::convert::Lines;
use crate::{Builtin, Symbol};

/// Beyond the words of the language.
pub(super) const RESERVED: &str = "Integer Bool True False Comparable abs at compare differences div \
    elem head init last max min mod negate not plainly pred size snoc sqrt stuck succ tail toNat \
    toPos unclear";

/// How an operation is written.
#[derive(Clone, Copy)]
pub(super) enum Fixity {
    Call(&'static str),
    /// With its precedence, and those that its two operands must have.
    Infix(&'static str, u8, [u8; 2]),
    /// Its argument is its result.
    Same,
}

pub(super) fn form(builtin: Builtin) -> Fixity {
    use Builtin as B;
    let left = |text, level: u8| Fixity::Infix(text, level, [level, level + 1]);
    let right = |text, level: u8| Fixity::Infix(text, level, [level + 1, level]);
    match builtin {
        B::Add | B::Subtract => left(builtin.name(), 6),
        B::Multiply => left("*", 7),
        B::Div => left("`div`", 7),
        B::Mod => left("`mod`", 7),
        B::Exp => right("^", 8),
        B::Cons | B::Concat => right(builtin.name(), 5),
        B::NotEqual => Fixity::Infix("/=", 4, [5, 5]),
        B::Equal | B::Less | B::LessEqual | B::Greater | B::GreaterEqual => {
            Fixity::Infix(builtin.name(), 4, [5, 5])
        }
        B::And => right("&&", 3),
        B::Or => right("||", 2),
        B::Pos2Nat | B::Pos2Int | B::Nat2Int => Fixity::Same,
        _ => Fixity::Call(match builtin {
            B::False => "False",
            B::True => "True",
            B::Not => "not",
            B::Negate => "negate",
            B::Int2Nat => "toNat",
            B::Int2Pos | B::Nat2Pos => "toPos",
            B::Snoc => "snoc",
            B::Length => "size",
            B::At => "at",
            B::In => "elem",
            B::RHead => "last",
            B::RTail => "init",
            _ => builtin.name(),
        }),
    }
}

/// Each with the operations that need it. Being defined here, they are strict.
const DEFINITIONS: [(&[Builtin], &str); 9] = [
    (
        &[Builtin::Cons, Builtin::Concat, Builtin::Snoc],
        "infixr 5 |>\n(|>) :: a -> [a] -> [a]\nx |> l = x : l",
    ),
    (
        &[Builtin::Concat],
        "infixr 5 ++\n(++) :: [a] -> [a] -> [a]\nk ++ l = P.foldr (|>) l k",
    ),
    (
        &[Builtin::Snoc],
        "snoc :: [a] -> a -> [a]\nsnoc l x = P.foldr (|>) [x] l",
    ),
    (
        &[Builtin::Length],
        "size :: [a] -> Integer\nsize l = P.toInteger (P.length l)",
    ),
    (
        &[Builtin::At],
        "at :: [a] -> Integer -> a\nat [] _ = stuck \".\"\nat (x : l) n = if n == 0 then x else at l (n - 1)",
    ),
    (&[Builtin::In], "elem x l = P.any (x ==) l"),
    (
        &[Builtin::Int2Nat],
        "toNat :: Integer -> Integer\ntoNat n = if n >= 0 then n else stuck \"Int2Nat\"",
    ),
    (
        &[Builtin::Int2Pos, Builtin::Nat2Pos],
        "toPos :: Integer -> Integer\ntoPos n = if n > 0 then n else stuck \"Int2Pos\"",
    ),
    (
        &[Builtin::Sqrt],
        "sqrt :: Integer -> Integer\nsqrt n = P.until (\\r -> r * r <= n) (\\r -> (r + n `div` r) `div` 2) n",
    ),
];

const STUCK: &str = "\
-- Integer, Bool and lists hold no stuck terms, so the program stops at one.
stuck :: P.String -> a
stuck name = P.errorWithoutStackTrace (\"a term is stuck at `\" P.++ name P.++ \"`\")
";

/// For systems in which a comparison can meet a term that is no constructor.
const COMPARABLE: &str = "\
infix 4 ==, /=, <, <=, >, >=
class P.Ord a => Comparable a where
  -- The outermost places where two terms differ, with their order if both have a constructor there.
  differences :: a -> a -> [P.Maybe P.Ordering]
  differences = plainly
  (==) :: a -> a -> Bool
  a == b = case differences a b of
    [] -> True
    found -> if P.all (P.== P.Nothing) found then stuck \"==\" else False
  compare :: a -> a -> P.Ordering
  compare a b = case differences a b of
    [] -> P.EQ
    first : _ -> P.maybe (stuck \"<\") P.id first

plainly, unclear :: P.Ord a => a -> a -> [P.Maybe P.Ordering]
plainly a b = [P.Just (P.compare a b) | a P./= b]
unclear a b = [P.Nothing | a P./= b]

(/=), (<), (<=), (>), (>=) :: Comparable a => a -> a -> Bool
a /= b = not (a == b)
a < b = compare a b P.== P.LT
a <= b = compare a b P./= P.GT
a > b = compare a b P.== P.GT
a >= b = compare a b P./= P.LT

min, max :: Comparable a => a -> a -> a
min a b = if a <= b then a else b
max a b = if a <= b then b else a

instance Comparable Bool
instance Comparable Integer where
  (==) = (P.==)
  compare = P.compare
instance Comparable a => Comparable [a] where
  differences (x : k) (y : l) = differences x y P.++ differences k l
  differences k l = plainly k l
";

impl HaskellModule<'_> {
    pub(super) fn imports(&self) -> String {
        let comparisons = match self.compares_stuck_terms {
            true => "",
            false => ", (/=), (<), (<=), (==), (>), (>=), max, min",
        };
        format!(
            "import Prelude (Bool (..), Integer, (&&), (*), (+), (-), (.), (^), (||){comparisons},\n  \
            abs, div, head, init, last, mod, negate, not, pred, succ, tail)"
        )
    }

    pub(super) fn add_builtins(&mut self, lines: &mut Lines, by_sort: &[Vec<Symbol>]) {
        lines.add(STUCK);
        for (needed_by, definition) in DEFINITIONS {
            if needed_by.iter().any(|it| self.builtins.contains(it)) {
                lines.extend([definition, ""]);
            }
        }
        if !self.compares_stuck_terms {
            return;
        }
        lines.add(COMPARABLE);
        for (sort, symbols) in self.own_sorts(by_sort) {
            lines.add(format!("instance Comparable {sort} where"));
            for &symbol in symbols {
                let (arity, name) = (self.system.arity(symbol), self.constructor(symbol));
                let [left, right] = ["a", "b"]
                    .map(|stem| Vec::from_iter((0..arity).map(|it| format!("{stem}{it}"))));
                let parts = left
                    .iter()
                    .zip(&right)
                    .map(|(a, b)| format!("differences {a} {b}"));
                if !self.core.is_free(symbol) {
                    lines.add(format!("  differences a@{name}{{}} b = unclear a b"));
                    lines.add(format!("  differences a b@{name}{{}} = unclear a b"));
                } else if arity > 0 {
                    let parts = parts.collect::<Vec<_>>().join(" P.++ ");
                    lines.add(format!(
                        "  differences ({}) ({}) = {parts}",
                        apply(name, &left),
                        apply(name, &right)
                    ));
                }
            }
            lines.extend(["  differences a b = plainly a b", ""]);
        }
    }
}
