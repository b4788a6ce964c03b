//! The arrays that hold the terms, and their allocator.

use core::mem::offset_of;

use crate::gpu::Global;
use crate::gpu::intrinsics::warp;
use crate::{Builtin, Symbol, Term};

/// An index into the arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub u32);

impl Slot {
    /// Holds no term. It ends a list of arguments that is shorter than the longest.
    pub const NONE: Self = Self(0);
}

/// The reference count of a slot that holds no term, which is thus neither alive nor garbage.
pub const FREE: u32 = u32::MAX;

/// A small number or a built-in constant, which rule functions know by its handle alone. Its slot
/// has no arguments, and keeps the handle in two words.
#[derive(Clone, Copy)]
pub struct Immediate {
    /// For `heads`, with [`FLAG`](Self::FLAG) set.
    pub head: u32,
    /// For `args_checked`, which a normal form does not need.
    pub rest: u32,
}

impl Immediate {
    pub const FLAG: u32 = 1 << 31;

    /// Whether a normal form with this head and no arguments is kept so.
    #[inline(always)]
    pub const fn is_for(constant: Symbol) -> bool {
        constant.index() < Builtin::COUNT
    }

    #[inline(always)]
    pub const fn of(term: Term) -> Self {
        let bits = term.0 >> Term::SYMBOL_SHIFT;
        Self {
            head: bits as u32 | Self::FLAG,
            rest: (bits >> 31) as u32,
        }
    }

    #[inline(always)]
    pub const fn term(self) -> Term {
        Term(((self.rest as u64) << 31 | (self.head & !Self::FLAG) as u64) << Term::SYMBOL_SHIFT)
    }
}

/// What the host reads and resets after each sweep. Flags are 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Control {
    pub rewrites: u64,
    /// How many slots were asked for from `n` on, those that were refused included.
    pub next_fresh: u64,
    /// The free list is a ring: position `i` is at `i` or `i - capacity`. A sweep may push the
    /// beginning past the end.
    pub next_free_begin: u64,
    pub next_free_end: u64,
    pub done: u32,
    pub garbage_collecting: u32,
    /// A call is ready that only the host can make.
    pub needs_host: u64,
}

/// Arrays with `capacity` elements each, of which the first `n` are in use.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Store {
    pub heads: Global<u32>,
    /// One array after another, for each position up to the highest arity.
    pub args: Global<u32>,
    pub nf: Global<u8>,
    pub nf_read: Global<u8>,
    pub refcounts: Global<u32>,
    pub refcounts_read: Global<u32>,
    /// For a term that is not a normal form: how many of its arguments are known to be.
    pub args_checked: Global<u32>,
    pub free_indices: Global<u32>,
    /// For a term that is not a normal form: the input term that it is part of. With only one of
    /// those, this and `counts` are the address of nothing.
    pub owners: Global<u32>,
    /// The rewrites of each input term.
    pub counts: Global<u64>,
    pub control: Global<Control>,
    pub n: u32,
    pub capacity: u32,
}

impl Store {
    /// # Safety
    /// The store is well formed, with `arity` arrays of arguments. The thread uses only slots below
    /// `n` or from `get_new_index`, and keeps to the protocol at the top of this module's parent.
    #[inline(always)]
    pub(super) unsafe fn slots(&self, arity: usize, has_numbers: bool) -> Slots<'_> {
        Slots {
            store: self,
            arity,
            has_numbers,
        }
    }
}

/// One thread's access to the store.
#[derive(Clone, Copy)]
pub(super) struct Slots<'a> {
    store: &'a Store,
    arity: usize,
    /// Without numbers, the only immediates are verdicts, which are known by their heads.
    has_numbers: bool,
}

/// The address of a field of [`Control`].
macro_rules! control {
    ($slots:expr, $field:ident: $word:ty) => {
        ($slots.store.control.cast::<u8>())
            .at(offset_of!(Control, $field) as u64)
            .cast::<$word>()
    };
}

#[allow(
    clippy::undocumented_unsafe_blocks,
    reason = "every access rests on the promise given to `Store::slots`"
)]
impl Slots<'_> {
    #[inline(always)]
    pub fn head(self, slot: Slot) -> Symbol {
        Symbol(unsafe { self.store.heads.at(slot.0).load() })
    }

    /// The handle of a normal form.
    #[inline(always)]
    pub fn handle(self, slot: Slot) -> Term {
        let head = self.head(slot).0;
        if self.has_numbers && head & Immediate::FLAG != 0 {
            let rest = unsafe { self.store.args_checked.at(slot.0).load() };
            return Immediate { head, rest }.term();
        }
        // The mask changes nothing, but shows the compiler that the slot does not depend on the head.
        let head = Symbol::from_index(head as usize % Symbol::IN_HANDLES);
        Term::boxed(head, slot.0.into())
    }

    #[inline(always)]
    pub fn arg(self, slot: Slot, index: usize) -> Slot {
        Slot(unsafe { self.arg_address(slot, index).load() })
    }

    /// The argument at `index`, if there is one. All before it must exist.
    #[inline(always)]
    pub fn next_arg(self, slot: Slot, index: usize) -> Option<Slot> {
        let arg = (index < self.arity).then(|| self.arg(slot, index))?;
        (arg != Slot::NONE).then_some(arg)
    }

    #[inline(always)]
    fn arg_address(self, slot: Slot, index: usize) -> Global<u32> {
        let array = index as u64 * u64::from(self.store.capacity);
        self.store.args.at(array).at(slot.0)
    }

    #[inline(always)]
    pub fn refcount_before(self, slot: Slot) -> u32 {
        unsafe { self.store.refcounts_read.at(slot.0).load() }
    }

    #[inline(always)]
    pub fn was_normal(self, slot: Slot) -> bool {
        unsafe { self.store.nf_read.at(slot.0).load() != 0 }
    }

    /// For a slot that this thread has filled.
    #[inline(always)]
    pub fn is_normal(self, slot: Slot) -> bool {
        unsafe { self.store.nf.at(slot.0).load() != 0 }
    }

    /// Resumes at the argument that the last sweep had to wait for.
    #[inline(always)]
    pub fn args_were_normal(self, slot: Slot) -> bool {
        let checked = self.store.args_checked.at(slot.0);
        let first = unsafe { checked.load() } as usize;
        let mut index = first;
        while let Some(arg) = self.next_arg(slot, index) {
            if !self.was_normal(arg) {
                if index != first {
                    unsafe { checked.store(index as u32) };
                }
                return false;
            }
            index += 1;
        }
        true
    }

    /// Completes a term whose first `arity` arguments have been set.
    #[inline(always)]
    pub fn set_head(self, slot: Slot, symbol: Symbol, arity: usize, normal: bool) {
        unsafe {
            self.store.heads.at(slot.0).store(symbol.0);
            self.store.nf.at(slot.0).store(normal.into());
            if arity < self.arity {
                self.arg_address(slot, arity).store(Slot::NONE.0);
            }
            if !normal {
                self.store.args_checked.at(slot.0).store(0);
            }
        }
    }

    #[inline(always)]
    pub fn set_immediate(self, slot: Slot, term: Term) {
        let Immediate { head, rest } = Immediate::of(term);
        self.set_head(slot, Symbol(head), 0, true);
        unsafe { self.store.args_checked.at(slot.0).store(rest) }
    }

    #[inline(always)]
    pub fn set_normal(self, slot: Slot) {
        unsafe { self.store.nf.at(slot.0).store(1) }
    }

    /// Sets an argument, and counts the reference.
    #[inline(always)]
    pub fn set_arg(self, slot: Slot, index: usize, arg: Slot) {
        unsafe {
            self.arg_address(slot, index).store(arg.0);
            self.store.refcounts.at(arg.0).fetch_add(1);
        }
    }

    /// Takes back the references of a term that is overwritten or freed.
    #[inline(always)]
    pub fn release_args(self, slot: Slot) {
        let mut index = 0;
        while let Some(arg) = self.next_arg(slot, index) {
            unsafe { self.store.refcounts.at(arg.0).fetch_sub(1) };
            index += 1;
        }
    }

    /// A slot to which nothing refers yet: a free one, else a fresh one, else [`Slot::NONE`].
    #[inline(always)]
    pub fn get_new_index(self) -> Slot {
        let mut slot = Slot::NONE;
        unsafe {
            let begin = control!(self, next_free_begin: u64);
            let end = control!(self, next_free_end: u64).load();
            if begin.atomic_load() < end {
                let position = begin.fetch_add(1);
                if position < end {
                    slot = Slot(self.free_list(position).load());
                }
            }
            if slot == Slot::NONE {
                let fresh = control!(self, next_fresh: u64).fetch_add(1) + u64::from(self.store.n);
                if fresh >= u64::from(self.store.capacity) {
                    return Slot::NONE;
                }
                slot = Slot(fresh as u32);
            }
            self.store.refcounts.at(slot.0).store(0);
        }
        slot
    }

    #[inline(always)]
    pub fn free(self, slot: Slot) {
        unsafe {
            self.store.refcounts.at(slot.0).store(FREE);
            let position = control!(self, next_free_end: u64).fetch_add(1);
            self.free_list(position).store(slot.0);
        }
    }

    #[inline(always)]
    fn free_list(self, position: u64) -> Global<u32> {
        let wrapped = position.checked_sub(self.store.capacity.into());
        self.store.free_indices.at(wrapped.unwrap_or(position))
    }

    /// The input term that a redex is part of, if there are several.
    #[inline(always)]
    pub fn owner(self, redex: Slot) -> Option<u32> {
        let owners = self.store.owners;
        (owners != Global::from_address(0)).then(|| unsafe { owners.at(redex.0).load() })
    }

    #[inline(always)]
    pub fn set_owner(self, slot: Slot, owner: u32) {
        unsafe { self.store.owners.at(slot.0).store(owner) }
    }

    #[inline(always)]
    pub fn count_for(self, owner: u32, rewrites: u32) {
        unsafe { self.store.counts.at(owner).fetch_add(rewrites.into()) };
    }

    /// The whole warp calls this at once, and makes one atomic addition. A step counts one rewrite
    /// or none, as a rule.
    #[inline(always)]
    pub fn count(self, rewrites: u32) {
        let (mut total, mut counted) = (0, 0);
        while let lanes @ 1.. = warp::ballot(rewrites > counted) {
            (total, counted) = (total + lanes.count_ones(), counted + 1);
        }
        if total > 0 && warp::lane() == 0 {
            unsafe { control!(self, rewrites: u64).fetch_add(total.into()) };
        }
    }

    #[inline(always)]
    pub fn ask_for_the_host(self) {
        unsafe { control!(self, needs_host: u64).atomic_store(1) }
    }

    #[inline(always)]
    pub fn ask_for_another_sweep(self) {
        unsafe { control!(self, done: u32).atomic_store(0) }
    }

    #[inline(always)]
    pub fn ask_for_collection(self) {
        unsafe { control!(self, garbage_collecting: u32).atomic_store(1) }
    }
}
