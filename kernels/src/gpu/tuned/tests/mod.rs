//! Each kernel on a heap built by hand, with rule functions written by hand. A warp has one lane
//! here. Whole warps run under the emulator.

extern crate std;

mod collect;
mod rewrite;

use std::vec;
use std::vec::Vec;

use super::{
    Collection, Control, Head, Heap, Link, NO_FRAME, Params, Rewriting, Room, SECOND_SPACE, Tuned,
};
use crate::gpu::{Global, Kernel, run_threads};
use crate::{Bounds, Machine, Place, RuleSet, Symbol, Term};

/// A number, in the payload.
const NUMBER: Symbol = Symbol(0);
const PAIR: Symbol = Symbol(1);
/// `Tree(0) = 0` and `Tree(N + 1) = Pair(Tree(N), Tree(N))`, with two calls.
const TREE: Symbol = Symbol(2);
/// `Down(N + 1) = Down(N)` by a tail call, and `Down(0) = 0`.
const DOWN: Symbol = Symbol(3);
/// The same by a loop.
const LOOP: Symbol = Symbol(4);
/// `Share(N) = Pair(Pair(D, E), Pair(E, D))`, where `D` and `E` are each one call of `Down(N)`.
const SHARE: Symbol = Symbol(5);
/// A constructor with more arguments than a lane holds.
const WIDE: Symbol = Symbol(6);
/// Counts 2^63 rewrites.
const HUGE: Symbol = Symbol(7);
const ARITIES: [u32; 8] = [0, 2, 1, 1, 1, 1, 7, 1];

const fn number(value: u64) -> Term {
    Term::immediate(NUMBER, value)
}

struct Rules;

// SAFETY: it reads no node, and `Share` makes the most.
unsafe impl RuleSet for Rules {
    fn bounds(&self) -> Bounds {
        Bounds {
            arity: 7,
            words: 18,
            nodes: 5,
        }
    }

    fn apply<M: Machine>(&self, m: &mut M, symbol: Symbol, arg: impl Fn(usize) -> Term) -> Term {
        let args: Vec<_> = (0..ARITIES[symbol.index()] as usize).map(arg).collect();
        let mut n = args[0].payload();
        let call = |m: &mut M, symbol, n| m.call(Place::Inner, symbol, &[number(n)]);
        match symbol {
            PAIR | WIDE => return m.build(Place::Root, symbol, &args),
            HUGE => m.count_many(1 << 63),
            LOOP => {
                while n > 0 {
                    if !m.may_run(&mut m.meter(), 3) {
                        return m.defer(Place::Root, LOOP, &[number(n)]);
                    }
                    m.count(&mut m.meter(), 1);
                    n -= 1;
                }
                m.count(&mut m.meter(), 1);
            }
            _ => m.count(&mut m.meter(), 1),
        }
        match symbol {
            TREE if n > 0 => {
                let halves = [call(m, TREE, n - 1), call(m, TREE, n - 1)];
                m.defer(Place::Root, PAIR, &halves)
            }
            DOWN if n > 0 => call(m, DOWN, n - 1),
            SHARE => {
                let (held, listed) = (call(m, DOWN, n), call(m, DOWN, n));
                let pairs =
                    [[held, listed], [listed, held]].map(|pair| m.defer(Place::Inner, PAIR, &pair));
                m.defer(Place::Root, PAIR, &pairs)
            }
            _ => number(0),
        }
    }
}

fn global<T, U>(values: &mut [T]) -> Global<U> {
    Global::from_address(values.as_mut_ptr().expose_provenance() as u64)
}

const CELLS: usize = 1 << 14;
const BUFFER: u32 = 100;

struct Space {
    words: Vec<u64>,
    origin: u32,
    top: u32,
    roots: Vec<u64>,
    /// As the last launch left them.
    control: [u64; Control::WORDS],
}

impl Space {
    fn new(origin: u32) -> Self {
        Self {
            words: vec![0; 2 * CELLS],
            origin,
            top: origin + 1,
            roots: Vec::new(),
            control: [0; _],
        }
    }

    fn word(&self, cell: u32, index: usize) -> u64 {
        self.words[2 * (cell - self.origin) as usize + index]
    }

    fn push(&mut self, words: &[u64]) -> u32 {
        let cell = self.top;
        self.words[2 * (cell - self.origin) as usize..][..words.len()].copy_from_slice(words);
        self.top += words.len().div_ceil(2) as u32;
        cell
    }

    fn node(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        let words: Vec<_> = args.iter().map(|arg| arg.0).collect();
        Term::boxed(symbol, self.push(&words).into())
    }

    /// A frame at the root, whose first `missing` arguments have yet to come.
    fn waiting(&mut self, symbol: Symbol, missing: usize, others: &[Term]) -> u32 {
        let mut words = vec![Link::NONE.0; 2 + missing];
        words[1] = Head::new(symbol, missing + others.len()).waiting(missing as u32);
        words.extend(others.iter().map(|arg| arg.0));
        self.push(&words)
    }

    /// A ready frame, on a list of its own.
    fn ready(&mut self, symbol: Symbol, arg: Term, link: Link) {
        let frame = self.push(&[link.0, Head::new(symbol, 1).ready(NO_FRAME), arg.0]);
        self.roots.push(Link::to_list(frame).0);
    }

    fn get(&self, word: Control) -> u64 {
        self.control[word as usize]
    }

    fn result(&self) -> Option<Term> {
        (self.get(Control::Done) != 0).then(|| Term(self.get(Control::Result)))
    }

    fn args<const N: usize>(&self, term: Term) -> [Term; N] {
        core::array::from_fn(|index| Term(self.word(term.payload() as u32, index)))
    }

    /// The symbol and first argument of each frame on each list.
    fn lists(&self) -> Vec<Vec<(Symbol, Term)>> {
        let list = |&root: &u64| {
            let next =
                |&frame: &u32| Head::next(self.word(frame, 1)).filter(|&next| next != NO_FRAME);
            let call = |frame| {
                (
                    Head::of_word(self.word(frame, 1)).symbol(),
                    Term(self.word(frame, 2)),
                )
            };
            core::iter::successors(Some(Link(root).frame()), next)
                .map(call)
                .collect()
        };
        self.roots.iter().map(list).collect()
    }

    fn heap(&mut self) -> Heap {
        Heap::new(global(&mut self.words), self.origin)
    }

    /// Each warp gets a host thread of its own.
    fn launch(&mut self, kernel: Kernel, warps: u32, rewriting: Rewriting, collection: Collection) {
        self.control = [0; _];
        self.control[Control::Top as usize] = self.top.into();
        let params = Params {
            heap: self.heap(),
            control: Control::addresses(global(&mut self.control)),
            warps,
            rewriting,
            collection,
        };
        std::thread::scope(|scope| {
            for warp in 0..warps {
                // SAFETY: the arrays outlive the launch, and hold whole frames and nodes of `Rules`.
                scope.spawn(move || unsafe {
                    run_threads::<Tuned, _>(kernel, &Rules, &params, warp..warp + 1)
                });
            }
        });
        self.top = self.get(Control::Top) as u32;
    }

    /// One launch with a warp for each list, whose plan `adjust` may change.
    fn rewrite(&mut self, rounds: u32, adjust: impl FnOnce(&mut Rewriting)) {
        let mut output = vec![0; 1024];
        let mut plan = Rewriting {
            input: global(&mut self.roots),
            output: global(&mut output),
            lists: self.roots.len() as u32,
            pieces: 1,
            young: self.top,
            limit: self.origin + CELLS as u32,
            buffer: BUFFER,
            room: Room::new(Rules.bounds().words, 0),
            rounds,
            poll: 1,
            idle_warps: u32::MAX,
            most_idle_warps: u32::MAX,
        };
        adjust(&mut plan);
        self.launch(Tuned::REWRITE, plan.lists, plan, Collection::default());
        output.truncate(self.get(Control::Lists) as usize);
        self.roots = output;
    }

    /// One launch of the collector, from `old` into this space.
    fn scan(&mut self, old: &mut Self, words: Global<u64>, count: u32, warps: u32, chase: u32) {
        let mut arities = ARITIES;
        let collection = Collection {
            from: old.heap(),
            arities: global(&mut arities),
            words,
            count,
            share: count.div_ceil(warps),
            chase,
            from_origin: old.origin,
        };
        self.launch(Tuned::COLLECT, warps, Rewriting::default(), collection);
    }

    /// The other space, after one launch on the roots.
    fn collected(&mut self, chase: u32) -> Self {
        let mut new = Self::new(self.origin ^ SECOND_SPACE);
        let mut roots = self.roots.clone();
        new.scan(self, global(&mut roots), roots.len() as u32, 1, chase);
        new.roots = roots;
        new
    }
}
