//! A snapshot as the cells of a device's heap, and back.

use trs_kernels::gpu::tuned::{Head, Link, NO_FRAME, frame_cells};
use trs_kernels::{Symbol, Term};

use crate::{Error, Limit, Snapshot};

/// The used part of a space, two words to a cell.
pub struct Image {
    pub words: Vec<Term>,
    /// The index of the first cell.
    pub origin: u32,
    /// The lists of ready frames, or else the normal form alone.
    pub roots: Vec<Term>,
}

impl Image {
    /// Deals the ready calls out to at most `lists` lists. Fails if it takes more than `max_cells`.
    pub fn of(snapshot: &Snapshot, arities: &[u32], lists: usize, max_cells: u32) -> Option<Self> {
        let mut frames = Vec::with_capacity(snapshot.calls.len());
        // The first cell stays empty: its index stands for no frame.
        let mut top = 1_u32;
        for call in &snapshot.calls {
            frames.push(top);
            top = top.checked_add(frame_cells(call.args.len()))?;
        }
        let mut nodes = Mover {
            from: snapshot.nodes.clone(),
            to: vec![Term(0); 2 * top as usize],
            reads: Unit::WORD,
            writes: Unit::cell(0),
            arities,
        };
        let (mut roots, mut ready) = (Vec::new(), 0);
        for (call, &frame) in snapshot.calls.iter().zip(&frames) {
            let (args, start) = (snapshot.args(call), 2 * frame as usize);
            let missing = args.iter().filter(|arg| arg.is_pending()).count() as u32;
            for (index, &arg) in args.iter().enumerate() {
                nodes.to[start + 2 + index] = if arg.is_pending() {
                    let link = &mut nodes.to[2 * frames[arg.payload() as usize] as usize];
                    let more = link.0 != Link::NONE.0;
                    std::mem::replace(
                        link,
                        Term(Link::new(frame, index as u32, missing == 1, more).0),
                    )
                } else {
                    nodes.moved(arg)
                };
            }
            let head = Head::new(call.symbol, args.len());
            nodes.to[start] = Term(Link::NONE.0);
            nodes.to[start + 1] = Term(if missing == 0 {
                if ready < lists {
                    roots.push(Term(Link::NONE.0));
                }
                let list = &mut roots[ready % lists];
                ready += 1;
                head.ready(Link(std::mem::replace(list, Term(Link::to_list(frame).0)).0).frame())
            } else {
                head.waiting(missing)
            });
        }
        if !snapshot.root.is_pending() {
            roots.push(nodes.moved(snapshot.root));
        }
        let words = nodes.finish(2 * top as usize);
        (words.len() / 2 <= max_cells as usize).then_some(Self {
            words,
            origin: 0,
            roots,
        })
    }

    /// Leaves the garbage behind.
    pub fn into_snapshot(self, arities: &[u32]) -> Result<Snapshot, Error> {
        let cells = Unit::cell(self.origin);
        let mut to = Vec::new();
        to.try_reserve_exact(self.words.len())
            .map_err(|_| Error::Limit(Limit::Memory))?;
        let mut heap = Mover {
            from: self.words,
            to,
            reads: cells,
            writes: Unit::WORD,
            arities,
        };
        let mut snapshot = Snapshot::default();
        let mut ready = Vec::new();
        for root in self.roots {
            if !root.is_pending() {
                snapshot.root = heap.moved(root);
                continue;
            }
            let mut frame = Link(root.0).frame();
            while frame != NO_FRAME {
                ready.push(frame);
                let word = heap.from[cells.start(frame.into()) + 1];
                frame = Head::next(word.0).expect("a frame on a list is ready");
            }
        }

        // Handing each call to its consumers, as the kernel does with results, sorts them.
        let mut args = Vec::new();
        while let Some(frame) = ready.pop() {
            let start = cells.start(frame.into());
            let symbol = Head::of_word(heap.from[start + 1].0).symbol();
            for index in 0..heap.arity(symbol) {
                args.push(heap.moved(heap.from[start + 2 + index]));
            }
            let call = snapshot.push_call(symbol, args.drain(..));
            let mut link = Link(heap.from[start].0);
            if link == Link::NONE {
                snapshot.root = call;
            }
            while link != Link::NONE {
                let consumer = &mut heap.from[cells.start(link.frame().into())..];
                consumer[1].0 = consumer[1].0.wrapping_add(Head::ARRIVAL);
                if Head::missing(consumer[1].0) == 0 {
                    ready.push(link.frame());
                }
                link = Link(std::mem::replace(&mut consumer[link.word() as usize], call).0);
            }
        }
        snapshot.nodes = heap.finish(0);
        snapshot.nodes.shrink_to_fit();
        Ok(snapshot)
    }
}

/// What the payload of a boxed term counts.
#[derive(Clone, Copy)]
struct Unit {
    words: usize,
    origin: u64,
}

impl Unit {
    const WORD: Self = Self {
        words: 1,
        origin: 0,
    };

    fn cell(origin: u32) -> Self {
        Self {
            words: 2,
            origin: origin.into(),
        }
    }

    fn start(self, payload: u64) -> usize {
        (payload - self.origin) as usize * self.words
    }
}

/// Copies nodes from one layout to another, each once and without recursion.
struct Mover<'a> {
    /// The first word of a node that has moved is a marker with its new payload.
    from: Vec<Term>,
    to: Vec<Term>,
    reads: Unit,
    writes: Unit,
    arities: &'a [u32],
}

impl Mover<'_> {
    fn arity(&self, symbol: Symbol) -> usize {
        self.arities[symbol.index()] as usize
    }

    /// Moves the term's own node, and leaves those below it to [`finish`](Self::finish).
    fn moved(&mut self, term: Term) -> Term {
        if !term.is_boxed() {
            return term;
        }
        let start = self.reads.start(term.payload());
        if !self.from[start].is_marker() {
            let (place, arity) = (self.to.len(), self.arity(term.head()));
            self.to.extend_from_slice(&self.from[start..start + arity]);
            self.to
                .resize(place + arity.next_multiple_of(self.writes.words), Term(0));
            self.from[start] =
                Term::marker(self.writes.origin + (place / self.writes.words) as u64);
        }
        term.with_payload(self.from[start].marker_content())
    }

    /// `scan` is where the first node went.
    fn finish(mut self, mut scan: usize) -> Vec<Term> {
        while scan < self.to.len() {
            self.to[scan] = self.moved(self.to[scan]);
            scan += 1;
        }
        self.to
    }
}
