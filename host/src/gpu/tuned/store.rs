//! The state of a run in a device's memory, and the launches that change it.

use std::mem;

use trs_kernels::Term;
use trs_kernels::gpu::tuned::{Collection, Control, Heap, Params, Rewriting, SECOND_SPACE, Tuned};
use trs_kernels::gpu::{Global, Kernel};

use super::image::Image;
use super::plan::Plan;
use crate::gpu::{Buffer, Session};
use crate::{Error, Watch};

/// A warp cuts each of its lists into no more than this, since that is serial work.
const MAX_PIECES: u32 = 32;

/// The control words after a launch.
struct Report([u64; Control::WORDS]);

impl Report {
    fn get(&self, word: Control) -> u64 {
        self.0[word as usize]
    }
}

/// What one launch of the rewriting kernel did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Work {
    pub rewrites: u64,
    pub rounds: u64,
}

pub struct Store<'a> {
    session: &'a Session<'a, Tuned>,
    pub plan: Plan,
    control: Buffer<'a, u64>,
    arities: Buffer<'a, u32>,
    /// The lists of ready frames, or the normal form once there is one.
    roots: Buffer<'a, Term>,
    next_roots: Buffer<'a, Term>,
    pub root_count: u32,
    pub done: bool,
    space: Buffer<'a, Term>,
    origin: u32,
    /// The cells of the space that have been handed out.
    pub used: u32,
}

impl<'a> Store<'a> {
    /// `image` is of a program with these arities, and fits the plan and a space of `cells`.
    pub fn new(
        session: &'a Session<'a, Tuned>,
        plan: Plan,
        arities: &[u32],
        image: &Image,
        cells: u32,
    ) -> Result<Self, Error> {
        let mut store = Self {
            session,
            plan,
            control: session.allocate(Control::WORDS)?,
            arities: session.upload(arities)?,
            roots: session.allocate(plan.lanes() as usize)?,
            next_roots: session.allocate(plan.lanes() as usize)?,
            root_count: image.roots.len() as u32,
            done: !image.roots[0].is_pending(),
            space: session.allocate(2 * cells as usize)?,
            origin: image.origin,
            used: (image.words.len() / 2) as u32,
        };
        store.roots.write(0, &image.roots)?;
        store.space.write(0, &image.words)?;
        Ok(store)
    }

    pub fn image(&self) -> Result<Image, Error> {
        Ok(Image {
            words: self.space.read(0..2 * self.used as usize)?,
            origin: self.origin,
            roots: self.roots.read(0..self.root_count as usize)?,
        })
    }

    pub fn capacity(&self) -> u32 {
        (self.space.len() / 2) as u32
    }

    /// The warps of the next launch. While lists are few, each gets a warp to spread over.
    pub fn warps(&self) -> u32 {
        self.root_count.min(self.plan.max_warps)
    }

    /// Rewrites for one launch, in which the used cells may grow to `limit`.
    ///
    /// # Safety
    /// The session runs the program that the store and its plan were made for.
    pub unsafe fn rewrite(&mut self, limit: u32) -> Result<Work, Error> {
        assert!(!self.done && limit <= self.capacity());
        let (plan, warps) = (self.plan, self.warps());
        let rewriting = Rewriting {
            input: self.roots.global().cast(),
            output: self.next_roots.global().cast(),
            lists: self.root_count,
            pieces: (plan.max_warps / warps).min(MAX_PIECES),
            young: self.origin + self.used,
            limit: self.origin + limit,
            buffer: plan.buffer,
            room: plan.room,
            rounds: plan.tuning.rounds,
            poll: plan.tuning.poll,
            most_idle_warps: (warps + 1).saturating_sub(plan.tuning.fewest_warps),
            // The warps that are not launched are idle too.
            idle_warps: (plan.max_warps.div_ceil(2)).saturating_sub(plan.max_warps - warps),
        };
        // SAFETY: the caller's promise, and the store is as the last launch left it.
        let report =
            unsafe { self.launch(Tuned::REWRITE, warps, rewriting, Collection::default())? };
        self.used = (report.get(Control::Top) - u64::from(self.origin)).min(limit.into()) as u32;
        mem::swap(&mut self.roots, &mut self.next_roots);
        self.root_count = report.get(Control::Lists) as u32;
        if report.get(Control::Done) != 0 {
            self.roots.write(0, &[Term(report.get(Control::Result))])?;
            (self.root_count, self.done) = (1, true);
        }
        assert!(
            self.root_count > 0,
            "a term that is not normal has a ready call"
        );
        Ok(Work {
            rewrites: match report.get(Control::Overflow) {
                0 => report.get(Control::Rewrites),
                _ => u64::MAX,
            },
            rounds: report.get(Control::Rounds),
        })
    }

    /// Moves what is alive to `space`, and returns the old one. After an error the store is lost.
    pub fn collect(
        &mut self,
        space: Buffer<'a, Term>,
        watch: &Watch,
    ) -> Result<Buffer<'a, Term>, Error> {
        assert!(space.len() >= 2 * self.used as usize);
        let from = Collection {
            from: self.heap(),
            from_origin: self.origin,
            arities: self.arities.global(),
            ..Collection::default()
        };
        let old = mem::replace(&mut self.space, space);
        (self.origin, self.used) = (self.origin ^ SECOND_SPACE, 1);
        self.scan(from, self.roots.global(), self.root_count)?;
        let most = self.plan.lanes() * self.plan.tuning.scan_rounds;
        let mut scanned = 2;
        while scanned < 2 * self.used {
            watch.check()?;
            let count = (2 * self.used - scanned).min(most);
            self.scan(from, self.space.global().at(scanned), count)?;
            scanned += count;
        }
        Ok(old)
    }

    fn scan(&mut self, from: Collection, words: Global<Term>, count: u32) -> Result<(), Error> {
        let plan = self.plan;
        let share = count.div_ceil(plan.lanes()) * plan.warp_size;
        // With work for every lane, following one's own copies would only scan them twice.
        let chase = if share > 4 * plan.warp_size {
            0
        } else {
            plan.tuning.scan_rounds
        };
        let collection = Collection {
            words: words.cast(),
            count,
            share,
            chase,
            ..from
        };
        loop {
            let warps = count.div_ceil(share);
            // SAFETY: the words are roots or copies, the old space is live, and the new one as large.
            let report =
                unsafe { self.launch(Tuned::COLLECT, warps, Rewriting::default(), collection)? };
            self.used = report.get(Control::Top) as u32 - self.origin;
            if report.get(Control::Retry) == 0 {
                return Ok(());
            }
        }
    }

    fn heap(&self) -> Heap {
        Heap::new(self.space.global(), self.origin)
    }

    unsafe fn launch(
        &mut self,
        kernel: Kernel,
        warps: u32,
        rewriting: Rewriting,
        collection: Collection,
    ) -> Result<Report, Error> {
        let mut words = [0; Control::WORDS];
        words[Control::Top as usize] = (self.origin + self.used).into();
        self.control.write(0, &words)?;
        let params = Params {
            heap: self.heap(),
            control: Control::addresses(self.control.global()),
            warps,
            rewriting,
            collection,
        };
        // SAFETY: the caller's promise.
        unsafe {
            self.session
                .launch(kernel, warps * self.plan.warp_size, &params)?
        };
        self.control.read_into(0, &mut words)?;
        Ok(Report(words))
    }
}
