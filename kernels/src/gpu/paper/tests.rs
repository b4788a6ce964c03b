//! The kernels on stores built by hand, with rule functions written by hand.

extern crate std;

use std::vec::Vec;
use std::{thread, vec};

use super::{Control, FREE, Immediate, Paper, Slot, Store};
use crate::gpu::{Global, Kernel, run_threads};
use crate::{Bounds, Machine, Place, RuleSet, Symbol, Term};

const ZERO: Symbol = Symbol(100);
const SUCC: Symbol = Symbol(101);
const PLUS: Symbol = Symbol(102);
const QUAD: Symbol = Symbol(103);
const STUCK: Symbol = Symbol(104);
const DOWN: Symbol = Symbol(105);

/// `Plus(Zero, Y) = Y`, `Plus(S(X), Y) = S(Plus(X, Y))` and `Quad(X) = S(Plus(D, D))`, where `D` is
/// `Plus(X, X)`. On small numbers, `Down(n) = Plus(n, n - 1)` if `n` is positive, and it is left to
/// the host if `n` is zero, and `Down(n) = n - 1` otherwise.
struct Peano;

// SAFETY: the arguments that are read exist, and the bounds are those of `Quad`.
unsafe impl RuleSet for Peano {
    fn bounds(&self) -> Bounds {
        Bounds {
            arity: 2,
            words: 11,
            nodes: 3,
        }
    }

    fn apply<M: Machine>(&self, m: &mut M, symbol: Symbol, arg: impl Fn(usize) -> Term) -> Term {
        let sum = match symbol {
            PLUS if arg(0).head() == ZERO => {
                m.count(&mut m.meter(), 1);
                return arg(1);
            }
            PLUS if arg(0).head() == SUCC => [m.arg(arg(0), SUCC, 0), arg(1)],
            QUAD => [m.defer(Place::Inner, PLUS, &[arg(0), arg(0)]); 2],
            DOWN => {
                let (number, less) = (arg(0), Term::small(arg(0).value() - 1));
                return match number.value() {
                    1.. => m.defer(Place::Root, PLUS, &[number, less]),
                    0 => {
                        m.ask_host();
                        m.defer(Place::Root, DOWN, &[number])
                    }
                    _ => less,
                };
            }
            PLUS => return m.build(Place::Root, PLUS, &[arg(0), arg(1)]),
            SUCC => return m.build(Place::Root, SUCC, &[arg(0)]),
            _ => return m.build(Place::Root, symbol, &[]),
        };
        m.count(&mut m.meter(), 1);
        let sum = m.defer(Place::Inner, PLUS, &sum);
        m.defer(Place::Root, SUCC, &[sum])
    }
}

/// A head, two arguments, and whether it is a normal form.
type SlotRow = (Symbol, [u32; 2], bool);

struct Arrays {
    heads: Vec<u32>,
    args: Vec<u32>,
    nf: Vec<u8>,
    nf_read: Vec<u8>,
    refcounts: Vec<u32>,
    refcounts_read: Vec<u32>,
    args_checked: Vec<u32>,
    free_indices: Vec<u32>,
    control: Control,
    n: u32,
}

impl Arrays {
    /// `rows` fill the slots from 1 on. Slot 1 is the root.
    fn new(capacity: usize, rows: &[SlotRow]) -> Self {
        let mut arrays = Self {
            heads: vec![0; capacity],
            args: vec![0; 2 * capacity],
            nf: vec![0; capacity],
            nf_read: vec![0; capacity],
            refcounts: vec![FREE; capacity],
            refcounts_read: vec![FREE; capacity],
            args_checked: vec![0; capacity],
            free_indices: vec![0; capacity],
            control: Control::default(),
            n: rows.len() as u32 + 1,
        };
        for (slot, &(head, args, normal)) in (1..).zip(rows) {
            arrays.heads[slot] = head.0;
            [arrays.args[slot], arrays.args[capacity + slot]] = args;
            arrays.nf[slot] = normal.into();
            arrays.refcounts[slot] = 0;
        }
        arrays.refcounts = arrays.true_counts();
        arrays
    }

    fn row(&self, slot: usize) -> SlotRow {
        let first = self.args[slot];
        let second = self.args[self.heads.len() + slot];
        let args = [first, if first == 0 { 0 } else { second }];
        (Symbol(self.heads[slot]), args, self.nf[slot] != 0)
    }

    fn true_counts(&self) -> Vec<u32> {
        let in_use = |slot: &usize| self.refcounts[*slot] != FREE;
        let mut counts = vec![FREE; self.heads.len()];
        let slots = (0..counts.len()).filter(in_use);
        slots
            .clone()
            .for_each(|slot| counts[slot] = u32::from(slot == 1));
        for arg in slots
            .flat_map(|slot| self.row(slot).1)
            .filter(|&arg| arg != 0)
        {
            assert!(
                in_use(&(arg as usize)),
                "slot {arg} is free but referred to"
            );
            counts[arg as usize] += 1;
        }
        counts
    }

    fn store(&mut self) -> Store {
        fn global<T>(array: &mut [T]) -> Global<T> {
            Global::from_address(array.as_mut_ptr().expose_provenance() as u64)
        }
        Store {
            capacity: self.heads.len() as u32,
            n: self.n,
            heads: global(&mut self.heads),
            args: global(&mut self.args),
            nf: global(&mut self.nf),
            nf_read: global(&mut self.nf_read),
            refcounts: global(&mut self.refcounts),
            refcounts_read: global(&mut self.refcounts_read),
            args_checked: global(&mut self.args_checked),
            free_indices: global(&mut self.free_indices),
            owners: Global::default(),
            counts: Global::default(),
            control: global(std::slice::from_mut(&mut self.control)),
        }
    }

    /// Takes the read copies and runs a kernel, with more threads than slots as a GPU does.
    fn launch(&mut self, kernel: Kernel) {
        self.nf_read.clone_from(&self.nf);
        self.refcounts_read.clone_from(&self.refcounts);
        let store = self.store();
        // SAFETY: the arrays are well formed, and not touched while the kernel runs.
        unsafe { run_threads::<Paper, _>(kernel, &Peano, &store, 0..store.capacity + 32) };
        assert_eq!(self.refcounts, self.true_counts());
    }

    /// Runs `derive`, and returns what it reported.
    fn derive(&mut self) -> Control {
        self.control.done = 1;
        self.launch(Paper::DERIVE);
        let report = self.control;
        self.n = (self.n + report.next_fresh as u32).min(self.heads.len() as u32);
        self.control = Control {
            next_free_begin: report.next_free_begin.min(report.next_free_end),
            next_free_end: report.next_free_end,
            ..Control::default()
        };
        report
    }

    /// `Down(number)`.
    fn down_from(capacity: usize, number: i64) -> Self {
        let Immediate { head, rest } = Immediate::of(Term::small(number));
        let rows = [(DOWN, [2, 0], false), (Symbol(head), [0, 0], true)];
        let mut arrays = Self::new(capacity, &rows);
        arrays.args_checked[2] = rest;
        arrays
    }

    fn number(&self, slot: u32) -> Option<i64> {
        let (head, rest) = (self.heads[slot as usize], self.args_checked[slot as usize]);
        Immediate { head, rest }.term().as_number()
    }

    fn new_index(&mut self) -> u32 {
        let store = self.store();
        // SAFETY: the arrays are well formed.
        unsafe { store.slots(2, false) }.get_new_index().0
    }
}

const A_ZERO: SlotRow = (ZERO, [0, 0], true);

#[test]
fn a_rewrite_overwrites_the_redex_and_puts_subterms_in_fresh_slots() {
    let mut arrays = Arrays::new(8, &[(PLUS, [2, 3], false), (SUCC, [3, 0], true), A_ZERO]);
    let expected = Control {
        rewrites: 1,
        next_fresh: 1,
        ..Control::default()
    };
    assert_eq!(arrays.derive(), expected);
    assert_eq!(arrays.row(1), (SUCC, [4, 0], false));
    assert_eq!(arrays.row(4), (PLUS, [3, 3], false));
    assert_eq!(arrays.refcounts[..6], [FREE, 1, 0, 3, 1, FREE]);
}

#[test]
fn a_collapsing_rule_copies_the_subterm() {
    let mut arrays = Arrays::new(4, &[(PLUS, [3, 2], false), (SUCC, [3, 0], true), A_ZERO]);
    assert_eq!(arrays.derive().rewrites, 1);
    assert_eq!(arrays.row(1), (SUCC, [3, 0], true));
    assert_eq!(arrays.refcounts, [FREE, 1, 0, 2]);
}

#[test]
fn a_stuck_term_becomes_a_normal_form_and_the_next_sweep_is_the_last() {
    let mut arrays = Arrays::new(3, &[(PLUS, [2, 2], false), (STUCK, [0, 0], true)]);
    assert_eq!(arrays.derive(), Control::default());
    assert_eq!(arrays.row(1), (PLUS, [2, 2], true));
    assert_eq!(arrays.derive().done, 1);
}

#[test]
fn a_parent_waits_for_the_sweep_after_its_argument_and_remembers_which() {
    // The argument's thread runs first, so only the read copy keeps its parent from going on.
    let rows = [
        (SUCC, [3, 0], false),
        (ZERO, [0, 0], false),
        (PLUS, [4, 2], false),
        A_ZERO,
    ];
    let mut arrays = Arrays::new(5, &rows);
    assert_eq!(arrays.derive().rewrites, 0);
    assert_eq!(arrays.nf, [0, 0, 1, 0, 1]);
    assert_eq!(arrays.args_checked, [0, 0, 0, 1, 0]);
    assert_eq!(arrays.derive().rewrites, 1);
}

#[test]
fn garbage_is_reported_and_freed_a_level_at_a_time_and_only_once() {
    let mut arrays = Arrays::new(4, &[A_ZERO, (SUCC, [3, 0], true), A_ZERO]);
    assert_eq!(arrays.derive().garbage_collecting, 1);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    assert_eq!(arrays.refcounts, [FREE, 1, FREE, 0]);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    assert_eq!(arrays.free_indices, [2, 3, 0, 0]);
    assert_eq!(arrays.control.next_free_end, 2);
    assert_eq!(arrays.derive().garbage_collecting, 0);
}

#[test]
fn a_reused_slot_is_not_rewritten_by_the_sweep_that_fills_it() {
    let rows = [(PLUS, [2, 3], false), (SUCC, [3, 0], true), A_ZERO, A_ZERO];
    let mut arrays = Arrays::new(5, &rows);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    let report = arrays.derive();
    assert_eq!(
        (
            report.rewrites,
            report.next_fresh,
            report.garbage_collecting
        ),
        (1, 0, 0)
    );
    assert_eq!(arrays.row(4), (PLUS, [3, 3], false));
}

#[test]
fn the_allocator_drains_the_ring_then_the_fresh_slots_then_refuses() {
    let mut arrays = Arrays::new(6, &[A_ZERO; 3]);
    (arrays.control.next_free_begin, arrays.control.next_free_end) = (5, 5);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    assert_eq!(arrays.free_indices, [3, 0, 0, 0, 0, 2]);
    assert_eq!([(); 6].map(|()| arrays.new_index()), [2, 3, 4, 5, 0, 0]);
}

#[test]
fn threads_that_race_for_slots_get_each_once() {
    const CAPACITY: u32 = 40_000;
    let mut arrays = Arrays::new(CAPACITY as usize, &vec![A_ZERO; CAPACITY as usize / 2]);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    let store = arrays.store();
    // SAFETY: the arrays are well formed, and outlive the threads.
    let slots = unsafe { store.slots(2, false) };
    let take_all = || -> Vec<_> {
        let given = std::iter::repeat_with(|| slots.get_new_index());
        given
            .take_while(|&slot| slot != Slot::NONE)
            .map(|slot| slot.0)
            .collect()
    };
    let mut taken: Vec<_> = thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(take_all));
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap())
            .collect()
    });
    taken.sort_unstable();
    assert!(taken.into_iter().eq(2..CAPACITY));
}

#[test]
fn a_full_store_leaves_the_redex_as_it_was_and_the_rest_as_garbage() {
    let redex = (QUAD, [2, 0], false);
    let mut arrays = Arrays::new(4, &[redex, A_ZERO]);
    let report = arrays.derive();
    assert_eq!((report.rewrites, report.next_fresh, report.done), (0, 2, 0));
    assert_eq!(arrays.row(1), redex);
    arrays.launch(Paper::COLLECT_FREE_INDICES);
    assert_eq!(arrays.refcounts, [FREE, 1, 1, FREE]);
}

#[test]
fn a_shared_subterm_is_rewritten_once() {
    let mut arrays = Arrays::new(16, &[(QUAD, [2, 0], false), (SUCC, [3, 0], true), A_ZERO]);
    let sweeps = std::iter::repeat_with(|| arrays.derive());
    let rewrites = sweeps
        .take_while(|report| report.done == 0)
        .map(|report| report.rewrites);
    assert_eq!(rewrites.sum::<u64>(), 1 + 2 + 3);
    let below = |&slot: &usize| Some(arrays.row(slot).1[0] as usize).filter(|&arg| arg != 0);
    let heads: Vec<_> = std::iter::successors(Some(1), below)
        .map(|slot| arrays.row(slot).0)
        .collect();
    assert_eq!(heads, [SUCC, SUCC, SUCC, SUCC, SUCC, ZERO]);
}

#[test]
fn numbers_get_slots_as_arguments_and_as_results() {
    const LARGEST: i64 = (1 << 44) - 1;
    let mut arrays = Arrays::down_from(8, LARGEST);
    arrays.derive();
    let (head, args, normal) = arrays.row(1);
    assert_eq!((head, normal), (PLUS, false));
    assert_eq!(
        args.map(|arg| arrays.number(arg)),
        [Some(LARGEST), Some(LARGEST - 1)]
    );

    let mut arrays = Arrays::down_from(3, -LARGEST);
    assert_eq!(arrays.derive().next_fresh, 0);
    assert_eq!((arrays.number(1), arrays.nf[1]), (Some(-LARGEST - 1), 1));
}

#[test]
fn a_number_that_is_refused_a_slot_leaves_the_redex_as_it_was() {
    for capacity in 3..6 {
        let mut arrays = Arrays::down_from(capacity, 7);
        assert!(arrays.derive().next_fresh > capacity as u64 - 3);
        assert_eq!(arrays.row(1), (DOWN, [2, 0], false));
    }
}

#[test]
fn a_call_for_the_host_stays_and_raises_the_flag() {
    let mut arrays = Arrays::down_from(8, 0);
    let report = arrays.derive();
    assert_eq!((report.needs_host, report.done), (1, 0));
    let (head, [arg, _], normal) = arrays.row(1);
    assert_eq!((head, arrays.number(arg), normal), (DOWN, Some(0), false));
}
