use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use dashu_int::UBig;
use trs_compiler::{Program, Variant};
use trs_kernels::{Symbol, Term};
use trs_lang::{Notation, System, TermParser};

use super::*;
use crate::{Error, Limit, Limits, Snapshot, Watch};

const RULES: &str = "sort N = struct Z | S(N);
    T = struct A | B | Of(N) | Wrap(T) | Pair(T, T) | Call(T) | Other(T);
    eqn Call(A) = A; Other(A) = A;";

/// Nodes that a test puts together, so that it decides what is shared.
struct Workshop {
    system: System,
    program: Program,
    nodes: Snapshot,
}

impl Workshop {
    fn new(variant: Variant) -> Self {
        let system = trs_lang::load_bytes("test", RULES.as_bytes()).unwrap();
        let program = Program::new(&system, variant);
        let nodes = Snapshot::default();
        Self {
            system,
            program,
            nodes,
        }
    }

    fn symbol(&self, name: &str) -> Symbol {
        let mut symbols = self.system.declared_symbols();
        symbols
            .find(|&it| self.system.decl(it).name == name)
            .unwrap()
    }

    fn make(&mut self, name: &str, args: &[Term]) -> Term {
        let symbol = self.symbol(name);
        let packed = self.program.layout().pack(symbol, args);
        packed.unwrap_or_else(|| self.nodes.push_node(symbol, args.iter().copied()))
    }

    /// As it is written, whatever rules apply.
    fn parse(&mut self, text: &str) -> Term {
        let expr = TermParser::new(&self.system).parse("test", text).unwrap();
        let mut stack = Vec::new();
        for head in expr.root().postfix() {
            let trs_lang::Head::Symbol(symbol) = head else {
                unreachable!()
            };
            let decl = self.system.decl(symbol).clone();
            let args = stack.split_off(stack.len() - decl.args.len());
            stack.push(self.make(&decl.name, &args));
        }
        stack[0]
    }

    /// A full tree with a node for each level.
    fn shared(&mut self, depth: usize, leaf: Term) -> Term {
        (0..depth).fold(leaf, |half, _| self.make("Pair", &[half, half]))
    }

    /// A full tree that shares nothing above its leaves.
    fn apart(&mut self, depth: usize, leaf: &mut impl FnMut(&mut Self) -> Term) -> Term {
        if depth == 0 {
            return leaf(self);
        }
        let halves = [self.apart(depth - 1, leaf), self.apart(depth - 1, leaf)];
        self.make("Pair", &halves)
    }

    fn numeral(&mut self, number: u64) -> Term {
        let one = self.parse("S(Z)");
        match one.has_node() {
            true => (1..number).fold(one, |less, _| self.make("S", &[less])),
            false => one.with_payload(number),
        }
    }

    fn view(&self) -> Listed<'_, &[Term]> {
        let (program, words) = (&self.program, &*self.nodes.nodes);
        Listed {
            program,
            words,
            unit: Unit::WORD,
        }
    }

    fn show(&self, term: impl trs_lang::Tree) -> String {
        let mut text = String::new();
        let Ok(()) = Notation::new(&self.system).write(term, &mut text);
        text
    }
}

/// The result of an operation, and its steps.
fn measured<T>(work: impl FnOnce(&mut Allowance<'_>) -> Result<T, Error>) -> (T, u64) {
    let watch = Watch::default();
    let mut allowance = Allowance::beside(0, &watch);
    (work(&mut allowance).unwrap(), allowance.steps())
}

#[test]
fn equality_is_linear_when_the_sides_share_differently() {
    let mut shop = Workshop::new(Variant::Plain);
    let [a, b] = ["A", "B"].map(|name| shop.parse(name));
    let above = shop.apart(11, &mut |shop| shop.shared(11, a));
    let below = shop.apart(11, &mut |_| a);
    let below = shop.shared(11, below);
    let mut leaves = 0;
    let last_differs = shop.apart(11, &mut |shop| {
        leaves += 1;
        shop.shared(11, if leaves == 1 << 11 { b } else { a })
    });
    let view = shop.view();
    for (other, expected) in [(above, true), (last_differs, false)] {
        let (same, steps) = measured(|it| equal(view.at(other), view.at(below), it));
        assert_eq!(same, expected);
        assert!(steps < 4 * view.words() as u64, "{steps} steps");
    }
}

#[test]
fn packed_numerals_are_not_walked_whatever_the_other_side_is() {
    let mut shops = [Variant::Optimised, Variant::Optimised, Variant::Plain].map(Workshop::new);
    let huge = [1 << 40, 1 << 41].map(|number| shops[0].numeral(number));
    let twin = shops[1].numeral(1 << 40);
    let few = [
        shops[0].numeral(5000),
        shops[0].numeral(5001),
        shops[2].numeral(5000),
    ];
    let [one, other, plain] = shops.each_ref().map(Workshop::view);
    for (left, right, expected, most_steps) in [
        (one.at(huge[0]), one.at(huge[1]), false, 2),
        (one.at(huge[0]), other.at(twin), true, 2),
        (one.at(huge[1]), other.at(twin), false, 2),
        (one.at(few[0]), plain.at(few[2]), true, 6000),
        (one.at(few[1]), plain.at(few[2]), false, 6000),
    ] {
        let (same, steps) = measured(|it| equal(left, right, it));
        assert_eq!((same, steps <= most_steps), (expected, true));
    }
    assert_eq!(
        measured(|it| size_up_to(one.at(huge[0]), u64::MAX, it)),
        (Some((1 << 40) + 1), 0)
    );
}

#[test]
fn a_difference_that_is_passed_over_hides_no_other() {
    let mut shop = Workshop::new(Variant::Plain);
    let [a, b, call] = ["Wrap(A)", "Wrap(B)", "Wrap(Call(B))"].map(|text| shop.parse(text));
    // Each of `a` and `b` is apart from `call`, at length, before they meet each other.
    let ends = [(a, b)]
        .into_iter()
        .chain([(a, call), (b, call)].repeat(3000));
    let (left, right) = ends
        .reduce(|rest, (left, right)| {
            (
                shop.make("Pair", &[left, rest.0]),
                shop.make("Pair", &[right, rest.1]),
            )
        })
        .unwrap();
    let (view, stuck) = (shop.view(), shop.symbol("Call"));
    let (found, _) = measured(|allowance| {
        compare(
            view.at(left),
            view.at(right),
            allowance,
            |left, right, _| {
                Ok(match (left.symbol(), right.symbol()) {
                    (_, right) if right == stuck => Judgement::Apart,
                    (left, right) if left == right => Judgement::Arguments,
                    _ => Judgement::Stop((shop.show(left), shop.show(right))),
                })
            },
        )
    });
    assert_eq!(found, Some(("A".into(), "B".into())));
}

#[test]
fn a_size_takes_memory_for_the_graph_and_not_for_every_count() {
    let mut shop = Workshop::new(Variant::Plain);
    let leaf = shop.parse("A");
    let tree = shop.shared(30_000, leaf);
    // All 30,000 sizes together would take 56 MB.
    let watch = Watch::new(Limits::with_max_memory(Some(8 << 20)));
    let view = shop.view();
    let found = size(view.at(tree), None, &mut Allowance::beside(0, &watch));
    assert_eq!(found, Ok((UBig::ONE << 30_001) - 1_u8));
    assert_eq!(
        measured(|it| size_up_to(view.at(tree), u64::MAX, it)).0,
        None
    );
}

#[test]
fn every_operation_stops_at_every_limit() {
    let mut shop = Workshop::new(Variant::Plain);
    let leaf = shop.parse("B");
    // Deep on the left, with something to come back to at each level.
    let [left, right] = [(); 2].map(|()| {
        (0..100_000).fold(leaf, |deep, _| {
            let twig = shop.make("Call", &[leaf]);
            shop.make("Pair", &[deep, twig])
        })
    });
    let (view, notation) = (shop.view(), Notation::new(&shop.system));
    let (stuck_heads, (left, right)) = (shop.system.stuck_heads(), (view.at(left), view.at(right)));
    let stopped = Limits {
        interrupt: Some(Arc::new(AtomicBool::new(true))),
        ..Limits::default()
    };
    let late = Limits {
        deadline: Some(std::time::Instant::now()),
        ..Limits::default()
    };
    for (limits, error) in [
        (stopped, Error::Interrupted),
        (late, Error::Limit(Limit::Time)),
        (
            Limits::with_max_memory(Some(1 << 18)),
            Error::Limit(Limit::Memory),
        ),
    ] {
        let watch = Watch::new(limits);
        let new = || Allowance::beside(0, &watch);
        let own = Listed {
            program: &shop.program,
            words: view.words.to_vec(),
            unit: Unit::WORD,
        };
        let mut copier = Copier::new(own, Vec::new(), Unit::WORD, new());
        let errors = [
            equal(left, right, &mut new()).err(),
            size(left, None, &mut new()).err(),
            smallest_stuck(left, &stuck_heads, u64::MAX, &mut new()).err(),
            append_to(&mut trs_lang::Expr::default(), left, &mut new()).err(),
            copier
                .copy(left.handle())
                .and_then(|_| copier.finish())
                .err(),
            (write(left, &notation, &mut std::io::sink(), &mut new()).err())
                .and_then(|error| error.downcast().ok()),
        ];
        assert_eq!(errors.to_vec(), vec![Some(error); 6]);
    }
}

#[test]
fn a_copy_keeps_sharing_and_leaves_garbage() {
    let mut shop = Workshop::new(Variant::Plain);
    let (_garbage, leaf) = (shop.parse("Pair(Wrap(B), B)"), shop.parse("Wrap(A)"));
    let tree = shop.shared(50, leaf);
    let (watch, unit, program) = (Watch::default(), Unit::cell(7), &shop.program);
    let from = Listed {
        program,
        words: shop.nodes.nodes.clone(),
        unit: Unit::WORD,
    };
    let mut copier = Copier::new(from, Vec::new(), unit, Allowance::beside(0, &watch));
    let copy = copier.copy(tree).unwrap();
    let words = copier.finish().unwrap();
    assert_eq!(words.len(), 2 * 51);
    let (before, after) = (
        shop.view(),
        Listed {
            program,
            words: &*words,
            unit,
        },
    );
    assert!(measured(|it| equal(before.at(tree), after.at(copy), it)).0);
}

#[test]
fn the_smallest_stuck_subterm_is_found() {
    let mut shop = Workshop::new(Variant::Optimised);
    for (text, expected) in [
        ("Pair(Of(S(S(Z))), Wrap(A))", None),
        ("Call(Other(Wrap(B)))", Some("Other(Wrap(B))")),
        (
            "Pair(Call(Wrap(B)), Pair(Other(B), Call(B)))",
            Some("Other(B)"),
        ),
        (
            "Pair(Call(Of(S(S(S(Z))))), Other(Pair(B, B)))",
            Some("Other(Pair(B, B))"),
        ),
    ] {
        let term = shop.parse(text);
        let (view, heads) = (shop.view(), shop.system.stuck_heads());
        let (found, _) = measured(|it| smallest_stuck(view.at(term), &heads, 100, it));
        assert_eq!(found.map(|it| shop.show(it)).as_deref(), expected, "{text}");
    }
}
