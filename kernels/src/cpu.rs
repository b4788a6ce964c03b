//! The machine of one CPU thread, for one step.
//!
//! It makes every call at once, on the native stack, and allocates by bumping a pointer. When its
//! budget or its stack is spent it defers all that is left, so the stack unwinds into a list of
//! pending calls. Only between steps does the host collect garbage, fork or check a limit. Rule
//! functions therefore keep no roots, test no heap limit and share no counter.

use core::hint::cold_path;
use core::ptr;

use crate::difference::first_difference;
use crate::native::{self, Shapes};
use crate::{Builtin, DEFER_WORDS, Machine, Meter, Metered, Place, RuleSet, Symbol, Term};

/// The start of a pending call. Its arguments follow.
#[repr(C)]
pub struct Deferred {
    pub symbol: u64,
    /// The call that was deferred before it in this step, or null.
    pub previous: *mut Deferred,
}

const _: () = assert!(size_of::<Deferred>() == DEFER_WORDS as usize * size_of::<Term>());

/// What the host and a step tell each other.
#[repr(C)]
pub struct State {
    /// The next free word.
    pub top: *mut Term,
    /// The words that may still be asked for, at most [`Meter::MOST_WORDS`]. Negative once spent.
    /// During a step it stays as it was, and the meter runs down.
    pub budget: i64,
    /// It saturates.
    pub rewrites: u64,
    /// The lowest address at which a function may be entered.
    pub stack_limit: usize,
    pub last_deferred: *mut Deferred,
    /// Does a native operation on normal forms, and charges the meter for its words and time. It
    /// gives [`Term::HOLE`] and spends the meter if the call is to be deferred.
    pub native: unsafe extern "C" fn(&mut State, Meter, Builtin, Term, Term) -> Metered,
    /// For `native`.
    pub context: *mut (),
}

/// The entry point of compiled rules: [`step`], with [`Term::HOLE`] for a helper that it declines.
pub type StepFn = unsafe extern "C" fn(&mut State, Symbol, *const Term) -> Term;

/// What a library of compiled rules exports: its entry point, and the bound on its words.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Export(pub StepFn, pub u32);

/// One step of generated rules.
///
/// # Safety
/// As for [`Cpu::new`], and `args` points at the symbol's arguments.
pub unsafe extern "C" fn step<R: RuleSet + Default>(
    state: &mut State,
    symbol: Symbol,
    args: *const Term,
) -> Term {
    // SAFETY: the caller promises both.
    let (machine, arg) = unsafe { (Cpu::new(state), |index| args.add(index).read()) };
    R::default()
        .apply_common(machine, symbol, arg)
        .unwrap_or(Term::HOLE)
}

/// Where the arguments of a boxed term are, or the [`Deferred`] of a pending one.
#[inline(always)]
pub fn address(term: Term) -> *mut Term {
    ptr::with_exposed_provenance_mut(term.payload() as usize * size_of::<Term>())
}

/// The inverse of [`address`].
#[inline(always)]
pub fn payload(address: *const Term) -> u64 {
    (address.expose_provenance() / size_of::<Term>()) as u64
}

/// About where the stack ends.
#[inline(always)]
pub fn stack_pointer() -> usize {
    let address;
    // SAFETY: it only reads a register.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        core::arch::asm!("mov {}, rsp", out(reg) address, options(nomem, nostack, preserves_flags));
    }
    // The address of a local works anywhere, but keeps tail calls from becoming jumps.
    #[cfg(not(target_arch = "x86_64"))]
    {
        let local = 0_u8;
        address = (&raw const local).addr();
    }
    address
}

/// A verdict that is made by a jump, which then goes straight to the arm that it selects. Computed
/// as a value, it would be tested again for each thing that a condition can be.
#[inline(always)]
fn branch(holds: bool) -> Term {
    if !holds {
        return Term::FALSE;
    }
    // SAFETY: it is no instruction, but the compiler must keep it under the branch.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    unsafe {
        core::arch::asm!("", options(nomem, nostack, preserves_flags));
    }
    Term::TRUE
}

/// The most nodes that a comparison reads before it asks the host.
const COMPARED_NODES: u32 = 256;

/// How far an address is shifted in a handle, given that its low bits are zero.
const ADDRESS_SHIFT: u32 = Term::PAYLOAD_SHIFT - size_of::<Term>().trailing_zeros();

#[repr(transparent)]
pub struct Cpu(State);

impl Cpu {
    /// # Safety
    /// The machine is used for one step of a [`RuleSet`], on well-sorted normal forms whose nodes
    /// are alive. There is room at `top`, below address 2^48, for `budget` words and twice the
    /// rules' [`Bounds::words`](crate::Bounds::words). `native` may be called on the state.
    #[inline(always)]
    pub unsafe fn new(state: &mut State) -> &mut Self {
        // SAFETY: `Cpu` is transparent.
        unsafe { &mut *ptr::from_mut(state).cast() }
    }

    /// Most terms that rules compare are small, and the way to the host is long.
    #[cold]
    #[inline(never)]
    fn compare<const IS_IDENTITY: bool>(
        &mut self,
        mut meter: Meter,
        shapes: Shapes<'_>,
        op: Builtin,
        left: Term,
        right: Term,
    ) -> Metered {
        let (op, pair, mut nodes) = (
            if IS_IDENTITY { Builtin::Identical } else { op },
            [left, right],
            COMPARED_NODES,
        );
        if IS_IDENTITY || !left.is_pending() && !right.is_pending() {
            let difference = first_difference(self, shapes, op, pair, false, &mut nodes);
            self.may_run(&mut meter, COMPARED_NODES - nodes);
            if let Some(result) = difference.and_then(|it| it.verdict(shapes, op, pair)) {
                return Metered(result, meter);
            }
        }
        self.ask(meter, op, left, right)
    }

    #[cold]
    #[inline(never)]
    fn ask(&mut self, mut meter: Meter, op: Builtin, left: Term, right: Term) -> Metered {
        if !left.is_pending() && !right.is_pending() {
            // SAFETY: promised to `new`.
            match unsafe { (self.0.native)(&mut self.0, meter, op, left, right) }.keep(&mut meter) {
                Term::HOLE => {}
                result => return Metered(result, meter),
            }
        }
        let args = &[left, right][..op.arity().min(2)];
        Metered(self.defer(Place::Inner, op.symbol(), args), meter)
    }

    /// Appends `args` after `skip` words, and returns the first of all.
    #[inline(always)]
    fn append(&mut self, skip: usize, args: &[Term]) -> *mut Term {
        let start = self.0.top;
        // SAFETY: a rule set stays within the words that it was granted, for which there is room.
        unsafe {
            let mut index = 0;
            while index < args.len() {
                start.add(skip + index).write(args[index]);
                index += 1;
            }
            self.0.top = start.add(skip + args.len());
        }
        start
    }
}

impl Machine for Cpu {
    const NESTS: bool = true;

    #[inline(always)]
    fn meter(&self) -> Meter {
        Meter::new(self.0.budget)
    }

    #[inline(always)]
    fn settle(&mut self, meter: Meter) {
        self.0.budget = meter.words();
        self.count_many(meter.rewrites().into());
    }

    #[inline(always)]
    fn arg(&mut self, term: Term, symbol: Symbol, index: usize) -> Term {
        // One shift and a constant displacement, which is quicker than `address`.
        let node = (term.0 >> ADDRESS_SHIFT) - (Term::boxed(symbol, 0).0 >> ADDRESS_SHIFT);
        // SAFETY: a rule set reads only arguments that exist, of nodes that are alive.
        unsafe {
            ptr::with_exposed_provenance::<Term>(node as usize)
                .add(index)
                .read()
        }
    }

    #[inline(always)]
    fn build(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        if args.is_empty() {
            return Term::immediate(symbol, 0);
        }
        let node = self.append(0, args).expose_provenance() as u64;
        // SAFETY: nodes are aligned, and below 2^48. Knowing so, the compiler sees the head.
        unsafe { core::hint::assert_unchecked(node & !(u64::MAX >> ADDRESS_SHIFT & !7) == 0) };
        Term(node << ADDRESS_SHIFT | Term::boxed(symbol, 0).0)
    }

    #[inline(always)]
    fn defer(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        cold_path();
        let call = self.append(DEFER_WORDS as usize, args).cast::<Deferred>();
        // SAFETY: `append` left room for it.
        unsafe {
            call.write(Deferred {
                symbol: symbol.0.into(),
                previous: self.0.last_deferred,
            })
        };
        self.0.last_deferred = call;
        Term::pending(payload(call.cast()))
    }

    #[inline(always)]
    fn native(
        &mut self,
        meter: &mut Meter,
        _: Place,
        shapes: Shapes<'_>,
        op: Builtin,
        args: &[Term],
    ) -> Term {
        let [left, right] = native::operands(args);
        let is_test = op.is_comparison() && !matches!(op, Builtin::Min | Builtin::Max);
        if is_test && op != Builtin::Identical && Term(left.0 | right.0).is_small() {
            return branch(native::on_numbers(op, left, right) == Some(Term::TRUE));
        }
        match native::small(shapes, op, args) {
            Some(result) => result,
            None => match op {
                Builtin::Identical => self.compare::<true>(*meter, shapes, op, left, right),
                _ if op.is_comparison() => self.compare::<false>(*meter, shapes, op, left, right),
                _ => self.ask(*meter, op, left, right),
            }
            .keep(meter),
        }
    }

    #[inline(always)]
    fn may_run(&mut self, meter: &mut Meter, words: u32) -> bool {
        meter.charge(words);
        if meter.is_spent() {
            cold_path();
            meter.exhaust();
            return false;
        }
        true
    }

    #[inline(always)]
    fn may_enter(&mut self, meter: &mut Meter, words: u32) -> bool {
        meter.charge(words);
        if !meter.is_spent() && stack_pointer() >= self.0.stack_limit {
            return true;
        }
        cold_path();
        // The first request is always granted, so that every step gets somewhere.
        let first = meter.words() + words as i64 == self.0.budget;
        meter.exhaust();
        first
    }

    #[inline(always)]
    fn count(&mut self, meter: &mut Meter, rewrites: u32) {
        meter.count(rewrites);
    }

    #[inline(always)]
    fn count_many(&mut self, rewrites: u64) {
        let overflowed;
        (self.0.rewrites, overflowed) = self.0.rewrites.overflowing_add(rewrites);
        if overflowed {
            cold_path();
            self.0.rewrites = u64::MAX;
        }
    }

    #[inline(always)]
    fn counted(&self, meter: Meter) -> u64 {
        self.0.rewrites.wrapping_add(meter.rewrites() as u64)
    }

    #[inline(always)]
    fn fill(&mut self, node: Term, index: usize, value: Term) {
        // SAFETY: the node has a hole there, and nothing else can see it yet.
        unsafe { address(node).add(index).write(value) };
    }
}
