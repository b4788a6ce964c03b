//! The state of a run in a device's memory, and the launch that rewrites.

use std::mem;

use trs_compiler::{Program, step_words};
use trs_kernels::Term;
use trs_kernels::gpu::Kernel;
use trs_kernels::gpu::tuned::{
    ANSWER, CellHeap, Collection, ControlWord, Link, Rewriting, Tuned, TunedParams, reserved_cells,
};

use super::image::Image;
use super::plan::LaunchPlan;
use super::space::{GRAIN, HeapMemory, word_of};
use crate::Error;
use crate::gpu::{Buffer, Session};

/// A warp cuts each of its lists into no more than this, since that is serial work.
const MAX_PIECES: u32 = 32;

/// The control words after a launch.
pub struct LaunchReport([u64; ControlWord::WORDS]);

impl LaunchReport {
    pub fn get(&self, word: ControlWord) -> u64 {
        self.0[word as usize]
    }
}

/// What one launch of the rewriting kernel did.
#[derive(Clone, Copy, Debug)]
pub struct Launched {
    pub rewrites: u64,
    pub rounds: u64,
    pub asks_host: bool,
}

pub struct TunedStore<'a> {
    session: &'a Session<'a, Tuned>,
    pub plan: LaunchPlan,
    control: Buffer<'a, u64>,
    symbols: Buffer<'a, u32>,
    /// The most free cells that any step needs.
    pub largest_step: u32,
    /// The lists of ready frames.
    pub lists: Buffer<'a, Term>,
    next_lists: Buffer<'a, Term>,
    pub list_count: u32,
    /// For each input term, its normal form once it has one.
    pub results: Buffer<'a, Term>,
    pub counts: Buffer<'a, u64>,
    free_cells: Buffer<'a, u64>,
    pub scratch: Buffer<'a, u32>,
    pub space: HeapMemory<'a>,
    /// The cells that have been handed out.
    pub used: u32,
    /// The first of them that is not old.
    pub young: u32,
    /// The length of the worklist.
    pub listed: u32,
    /// The launches since all was old.
    epoch: u32,
}

impl<'a> TunedStore<'a> {
    /// `image` is of this program.
    pub fn new(
        session: &'a Session<'a, Tuned>,
        plan: LaunchPlan,
        program: &Program,
        image: &Image,
    ) -> Result<Self, Error> {
        let mut symbols: Vec<_> = (program.arities().iter().zip(step_words(program)))
            .map(|(&arity, words)| [arity as u32, reserved_cells(words)])
            .collect();
        symbols[ANSWER.index()][0] = 1;
        assert!(program.arities().iter().all(|&it| it < Link::ARGUMENTS));
        let (lanes, terms) = (plan.lanes() as usize, image.results.len());
        let used = u32::try_from(image.words.len() / 2).unwrap_or(u32::MAX);
        let wanted = used.saturating_add(plan.nursery(plan.max_warps, used));
        let mut store = Self {
            session,
            plan,
            control: session.allocate(ControlWord::WORDS)?,
            symbols: session.upload(symbols.as_flattened())?,
            largest_step: symbols.iter().map(|it| it[1]).max().unwrap_or(0),
            lists: session.allocate(lanes.max(image.lists.len()))?,
            next_lists: session.allocate(lanes.max(image.lists.len()))?,
            list_count: image.lists.len() as u32,
            results: session.upload(&image.results)?,
            counts: session.upload(&vec![0; terms])?,
            free_cells: session.allocate(2 * plan.threads() as usize)?,
            scratch: session.allocate(plan.threads() as usize)?,
            space: HeapMemory::new(session, used, wanted)?,
            used,
            young: 0,
            listed: 0,
            epoch: 0,
        };
        store.lists.write(0, &image.lists)?;
        store.space.cells.write(0, &image.words)?;
        store.make_all_old()?;
        Ok(store)
    }

    /// Starts a generation. Lanes lose their free cells, which are old now.
    pub fn make_all_old(&mut self) -> Result<(), Error> {
        self.used = self.used.next_multiple_of(GRAIN);
        (self.young, self.listed, self.epoch) = (self.used, 0, 0);
        self.space.clear_marks(0..self.young)?;
        self.free_cells.fill(0..self.free_cells.len(), 0)
    }

    /// Whether a generation must start before the next launch.
    pub fn is_out_of_epochs(&self) -> bool {
        self.epoch == Link::EPOCHS
    }

    /// Moves to a larger space. All its cells are old.
    pub fn move_to(&mut self, mut space: HeapMemory<'a>) -> Result<(), Error> {
        assert_eq!(self.young, self.used);
        (space.cells).copy_from(0, &self.space.cells, 0..word_of(self.used))?;
        self.space = space;
        self.space.clear_marks(0..self.young)
    }

    /// The warps of the next launch. While lists are few, each gets a warp to spread over.
    pub fn warps(&self) -> u32 {
        self.list_count.min(self.plan.max_warps)
    }

    /// Rewrites for one launch, in which the used cells may grow to `limit`.
    ///
    /// # Safety
    /// The session runs the program that the store was made for.
    pub unsafe fn rewrite(&mut self, limit: u32) -> Result<Launched, Error> {
        assert!(self.list_count > 0 && !self.is_out_of_epochs());
        assert!((self.used..=self.space.capacity()).contains(&limit) && limit.is_multiple_of(2));
        let (plan, warps) = (self.plan, self.warps());
        let spare = (limit - self.used).saturating_sub(self.largest_step) & !1;
        let rewriting = Rewriting {
            input: self.lists.global().cast(),
            output: self.next_lists.global().cast(),
            free_cells: self.free_cells.global().cast(),
            results: self.results.global().cast(),
            counts: self.counts.global(),
            terms: self.results.len() as u32,
            lists: self.list_count,
            width: plan.width,
            pieces: (plan.max_warps / warps).min(MAX_PIECES),
            epoch: self.epoch,
            limit,
            buffer: plan.buffer(warps, limit - self.young).min(spare),
            fuel: plan.settings.fuel,
            rounds: plan.settings.rounds,
            poll: plan.settings.poll,
            most_idle_warps: (warps + 1).saturating_sub(plan.settings.fewest_warps),
            // The warps that are not launched are idle too.
            idle_warps: (plan.max_warps.div_ceil(plan.settings.idle_share))
                .saturating_sub(plan.max_warps - warps),
        };
        // SAFETY: the caller's promise, and the store is as the last launch left it.
        let words =
            unsafe { self.launch(Tuned::REWRITE, warps, rewriting, Collection::default())? };
        self.used = words.get(ControlWord::Top).min(limit.into()) as u32;
        self.epoch += 1;

        let taken = (warps * plan.width) as usize + words.get(ControlWord::Taken) as usize;
        let untaken = taken.min(self.list_count as usize)..self.list_count as usize;
        let left = words.get(ControlWord::Lists) as usize;
        self.list_count = (left + untaken.len()) as u32;
        self.next_lists.copy_from(left, &self.lists, untaken)?;
        mem::swap(&mut self.lists, &mut self.next_lists);
        Ok(Launched {
            rewrites: match words.get(ControlWord::Overflow) {
                0 => words.get(ControlWord::Rewrites),
                _ => u64::MAX,
            },
            rounds: words.get(ControlWord::Rounds),
            asks_host: words.get(ControlWord::Asks) != 0,
        })
    }

    pub fn read_lists(&self) -> Result<Vec<Term>, Error> {
        self.lists.read(0..self.list_count as usize)
    }

    /// # Safety
    /// As for [`Session::launch`].
    pub unsafe fn launch(
        &mut self,
        kernel: Kernel,
        warps: u32,
        rewriting: Rewriting,
        collection: Collection,
    ) -> Result<LaunchReport, Error> {
        let mut words = [0; ControlWord::WORDS];
        words[ControlWord::Top as usize] = self.used.into();
        words[ControlWord::Listed as usize] = self.listed.into();
        self.control.write(0, &words)?;
        let params = TunedParams {
            heap: CellHeap::new(self.space.cells.global(), 0),
            young: self.young,
            warps,
            marks: self.space.marks.global(),
            worklist: self.space.worklist.global().cast(),
            symbols: self.symbols.global().cast(),
            control: ControlWord::addresses(self.control.global()),
            rewriting,
            collection,
        };
        let threads = warps * self.plan.warp_size;
        // SAFETY: the caller's promise.
        unsafe { self.session.launch(kernel, threads, &params)? };
        self.control.read_into(0, &mut words)?;
        self.listed = words[ControlWord::Listed as usize] as u32;
        Ok(LaunchReport(words))
    }
}
