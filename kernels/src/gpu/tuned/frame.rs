//! A frame is a pending call in the heap: a cell with its [`Link`] and its [`CallHead`], then its
//! arguments. In the place of an argument that is still to come stands a `Link`.
//!
//! A word that refers to a frame has the kind of a pending term, and the frame in its upper half.
//! So the collector can tell from any word alone what it refers to.

use super::node_cells;
use crate::{Builtin, Symbol, Term};

/// The first cell of the heap is never used, so this is no frame.
pub const NO_FRAME: u32 = 0;

/// The symbol of a frame that holds the host's answer to a call, as its one argument. No call has it.
pub const ANSWER: Symbol = Builtin::Number.symbol();

/// The arguments of a call that a lane keeps in registers.
pub(super) const HELD_ARGS: usize = 4;

const REFERS: u32 = Term::pending(0).0 as u32;
const FIELD_SHIFT: u32 = 4;

#[inline(always)]
pub const fn frame_cells(arity: usize) -> u32 {
    1 + node_cells(arity)
}

#[inline(always)]
const fn join(low: u32, high: u32) -> u64 {
    (high as u64) << 32 | low as u64
}

/// Where the result of a call goes: an argument of a waiting frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(pub u64);

impl Link {
    /// The link of the root, and the stand-in for an argument that has no further consumer.
    pub const NONE: Self = Self::new(NO_FRAME, 0, false, false);
    /// How many launches a link can tell apart. The host collects before it has made more.
    pub const EPOCHS: u32 = 1 << (u32::BITS - Self::EPOCH_SHIFT);
    /// A call has fewer arguments than this.
    pub const ARGUMENTS: usize = 1 << (Self::EPOCH_SHIFT - FIELD_SHIFT - 1);
    /// A link to one of the first few arguments has bits to spare for a [`start`](Self::start).
    const FEW_ARGUMENTS: u32 = 8;
    const STARTS: u32 = Self::ARGUMENTS as u32 / Self::FEW_ARGUMENTS;
    const STARTED: u32 = (Self::ARGUMENTS as u32) << FIELD_SHIFT;
    const EPOCH_SHIFT: u32 = 20;
    const SOLE: u32 = 4;
    const MORE: u32 = 8;

    /// `sole` says that the frame waits for nothing else. `more` says that the stand-in for the
    /// argument is the link to another consumer of the same result.
    #[inline(always)]
    pub const fn new(frame: u32, argument: u32, sole: bool, more: bool) -> Self {
        let flags = (sole as u32 * Self::SOLE) | (more as u32 * Self::MORE);
        Self(join(argument << FIELD_SHIFT | flags | REFERS, frame))
    }

    #[inline(always)]
    pub(super) const fn made_in(self, epoch: u32) -> Self {
        Self(self.0 | (epoch << Self::EPOCH_SHIFT) as u64)
    }

    #[inline(always)]
    pub(super) const fn epoch(self) -> u32 {
        self.0 as u32 >> Self::EPOCH_SHIFT
    }

    /// Whether it has no [`start`](Self::start) yet, and has room for one.
    #[inline(always)]
    pub(super) const fn can_start(self) -> bool {
        (self.0 as u32 >> FIELD_SHIFT) % (2 * Self::ARGUMENTS as u32) < Self::FEW_ARGUMENTS
    }

    /// Notes that the call starts when `top` is its lane's first free cell.
    #[inline(always)]
    pub(super) const fn start(self, top: u32) -> Self {
        Self(
            self.0
                | (Self::STARTED | (top % Self::STARTS * Self::FEW_ARGUMENTS) << FIELD_SHIFT)
                    as u64,
        )
    }

    #[inline(always)]
    pub(super) const fn has_started(self) -> bool {
        self.0 as u32 & Self::STARTED != 0
    }

    /// At most the cells that the lane has taken since the start, if `top` is now its first free one.
    #[inline(always)]
    pub(super) const fn cells_since_start(self, top: u32) -> u32 {
        top.wrapping_sub((self.0 as u32 >> FIELD_SHIFT) / Self::FEW_ARGUMENTS) % Self::STARTS
    }

    /// How a list of ready frames is kept between launches: with the number of its input term, and
    /// with whether only the host can make its first call.
    #[inline(always)]
    pub const fn to_list(first: u32, input: u32, asks_host: bool) -> Self {
        Self::new(first, input, asks_host, false)
    }

    #[inline(always)]
    pub const fn input(self) -> u32 {
        self.0 as u32 >> FIELD_SHIFT
    }

    #[inline(always)]
    pub const fn asks_host(self) -> bool {
        self.is_sole()
    }

    #[inline(always)]
    pub const fn frame(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The same word of a frame that has moved.
    #[inline(always)]
    pub const fn with_frame(self, frame: u32) -> Self {
        Self(join(self.0 as u32, frame))
    }

    /// The word that it leads to, counted from the start of its frame.
    #[inline(always)]
    pub const fn word(self) -> u32 {
        let arguments = if self.has_started() {
            Self::FEW_ARGUMENTS
        } else {
            Self::ARGUMENTS as u32
        };
        2 + ((self.0 as u32 >> FIELD_SHIFT) & (arguments - 1))
    }

    #[inline(always)]
    pub const fn is_sole(self) -> bool {
        self.0 as u32 & Self::SOLE != 0
    }

    #[inline(always)]
    pub const fn has_more(self) -> bool {
        self.0 as u32 & Self::MORE != 0
    }
}

/// The symbol of a call, and how many cells of arguments to load with it. In a frame it is the
/// lower half of the second word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallHead(u32);

impl CallHead {
    /// No call.
    pub(super) const NONE: Self = Self(0);
    /// Added to the second word of a waiting frame when an argument has arrived.
    pub const ARRIVAL: u64 = (1_u64 << 32).wrapping_neg();
    const FIRST_CELL: u32 = 4;
    const SECOND_CELL: u32 = 8;

    #[inline(always)]
    pub const fn new(symbol: Symbol, arity: usize) -> Self {
        let first = (arity > 0) as u32 * Self::FIRST_CELL;
        let second = (arity > 2) as u32 * Self::SECOND_CELL;
        Self(symbol.0 << FIELD_SHIFT | first | second | REFERS)
    }

    /// The second word of a frame that is on a list, before `next`.
    #[inline(always)]
    pub const fn ready(self, next: u32) -> u64 {
        join(self.0, next)
    }

    /// The second word of a frame that lacks `missing` arguments.
    #[inline(always)]
    pub const fn waiting(self, missing: u32) -> u64 {
        join(self.0 & !REFERS, missing)
    }

    #[inline(always)]
    pub const fn of_word(word: u64) -> Self {
        Self(word as u32 | REFERS)
    }

    /// What [`ready`](Self::ready) was given, or `None` for a frame that is on no list.
    #[inline(always)]
    pub const fn next(word: u64) -> Option<u32> {
        match word as u32 & REFERS {
            0 => None,
            _ => Some((word >> 32) as u32),
        }
    }

    /// The arguments that a waiting frame lacks.
    #[inline(always)]
    pub const fn missing(word: u64) -> u32 {
        (word >> 32) as u32
    }

    #[inline(always)]
    pub const fn symbol(self) -> Symbol {
        Symbol(self.0 >> FIELD_SHIFT)
    }

    #[inline(always)]
    pub(super) const fn has_first_cell(self) -> bool {
        self.0 & Self::FIRST_CELL != 0
    }

    #[inline(always)]
    pub(super) const fn has_second_cell(self) -> bool {
        self.0 & Self::SECOND_CELL != 0
    }
}
