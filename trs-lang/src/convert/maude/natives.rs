//! Arithmetic and comparisons, over Maude's own integers.

use rustc_hash::FxHashMap;

use super::flat::Flat;
use crate::convert::Lines;
use crate::convert::names::Namespace;
use crate::{Builtin, Symbol};

/// `@` is the operation, and a word after `$` is a name that is yet to be chosen.
fn equations(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Add => "eq @($I, $J) = $I + $J .",
        Builtin::Subtract => "eq @($I, $J) = $I - $J .",
        Builtin::Multiply => "eq @($I, $J) = $I * $J .",
        Builtin::Div => "eq @($I, $D) = ($I - (($I rem $D) + $D) rem $D) quo $D .",
        Builtin::Mod => "eq @($I, $D) = (($I rem $D) + $D) rem $D .",
        Builtin::Exp => "eq @($I, $N) = $I ^ $N .",
        Builtin::Negate => "eq @($I) = - $I .",
        Builtin::Abs => "eq @($I) = abs($I) .",
        Builtin::Succ => "eq @($I) = $I + 1 .",
        Builtin::Pred => "eq @($I) = $I - 1 .",
        Builtin::Sqrt => {
            "op $Root : Nat Nat -> Nat .
             eq @($N) = $Root($N, $N) .
             eq $Root($N, 0) = 0 .
             eq $Root($N, $P) = if $P * $P <= $N then $P else $Root($N, ($P + $N quo $P) quo 2) fi ."
        }
        Builtin::Int2Nat => "eq @($N) = $N .",
        Builtin::Int2Pos | Builtin::Nat2Pos => "eq @($P) = $P .",
        Builtin::Equal => {
            "eq @($I, $J) = $I == $J .
             ceq @($X, $Y) = $X == $Y if $X == $Y or $Apart($X, $Y) [owise] ."
        }
        Builtin::NotEqual => {
            "eq @($I, $J) = $I =/= $J .
             ceq @($X, $Y) = $X =/= $Y if $X == $Y or $Apart($X, $Y) [owise] ."
        }
        Builtin::Less | Builtin::LessEqual | Builtin::Greater | Builtin::GreaterEqual => {
            "eq @($I, $J) = $I ~ $J .
             ceq @($X, $Y) = $I ~ 0 if $I := $Order($X, $Y) [owise] ."
        }
        Builtin::Min => "ceq @($X, $Y) = if $I <= 0 then $X else $Y fi if $I := $Order($X, $Y) .",
        Builtin::Max => "ceq @($X, $Y) = if $I <= 0 then $Y else $X fi if $I := $Order($X, $Y) .",
        _ => "",
    }
}

const VARIABLES: &str = "vars $I $J : Int .
    var $D : NzInt .
    var $N : Nat .
    var $P : NzNat .
    vars $X $Y $K $L : Term .";

const COMPARISON: &str = "--- Constructors are compared by their shapes: a rank, and then the arguments.
    op $Shape : Term -> Term .
    op $Parts : Term Term -> Term [ctor] .
    op $Order : Term Term -> Term .
    eq $Order($X, $X) = 0 .
    eq $Order($I, $J) = $I - $J .
    eq $Order($Parts($X, $K), $Parts($Y, $L)) = if $X == $Y then $Order($K, $L) else $Order($X, $Y) fi .
    ceq $Order($X, $Y) = $Order($Parts($I, $K), $Parts($J, $L)) if $Parts($I, $K) := $Shape($X) /\\ $Parts($J, $L) := $Shape($Y) [owise] .
    op $Apart : Term Term -> Bool .
    eq $Apart($I, $J) = $I =/= $J .
    eq $Apart($Parts($X, $K), $Parts($Y, $L)) = $Apart($X, $Y) or $Apart($K, $L) .
    ceq $Apart($X, $Y) = $Apart($Parts($I, $K), $Parts($J, $L)) if $Parts($I, $K) := $Shape($X) /\\ $Parts($J, $L) := $Shape($Y) .
    eq $Apart($X, $Y) = false [owise] .";

/// `free` are the constructors that `==` tells apart, in their order.
pub(super) fn add(lines: &mut Lines, flat: &Flat, free: &[Symbol], taken: &mut Namespace) {
    let is_used = |it: &&Builtin| it.is_native() && flat.is_used[it.symbol().index()];
    let used: Vec<_> = Builtin::ALL.iter().filter(is_used).collect();
    if used.is_empty() {
        return;
    }
    let mut names = FxHashMap::default();
    let mut name = |word: &str| {
        let chosen = names.entry(word.to_owned());
        chosen.or_insert_with(|| taken.fresh(word, '-')).clone()
    };
    // The names of symbols go in last, as they are no part of a template.
    let mut fill = |template: &str| {
        let mut pieces = template.split('$');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            let (word, rest) = piece.split_at(
                piece
                    .find(|c: char| !c.is_alphabetic())
                    .unwrap_or(piece.len()),
            );
            text + &name(word) + rest
        })
    };
    let mut text = vec![fill(VARIABLES)];
    for builtin in &used {
        let own = fill(equations(**builtin)).replace('~', builtin.name());
        text.push(own.replace('@', &flat.system.decl(builtin.symbol()).name));
    }
    if used.iter().any(|it| it.is_comparison()) {
        text.push(fill(COMPARISON));
        let (shape, parts) = (fill("$Shape"), fill("$Parts"));
        for (rank, &symbol) in free.iter().enumerate() {
            let (term, args) = super::any_term(&flat.system, symbol);
            let rest = (args.iter().rev()).fold("0".to_owned(), |rest, arg| {
                format!("{parts}({arg}, {rest})")
            });
            text.push(format!("eq {shape}({term}) = {parts}({rank}, {rest}) ."));
        }
    }
    lines.gap();
    lines.extend((text.iter().flat_map(|it| it.lines())).map(|line| format!("  {}", line.trim())));
}
