//! The host's half of the tuned schedule.

mod answer;
mod collect;
#[cfg(test)]
pub(crate) mod fixture;
mod image;
mod plan;
mod room;
mod space;
mod store;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use trs_compiler::Program;
use trs_kernels::Term;
use trs_kernels::gpu::tuned::Tuned;

use self::answer::Answers;
pub use self::image::Image;
use self::plan::LaunchPlan;
pub use self::plan::TunedSettings;
use self::room::Housekeeper;
use self::space::{HeapMemory, word_of};
use self::store::TunedStore;
use super::Session;
use crate::cpu::Progress;
use crate::{DeviceStats, Error, Limit, NormalForm, Snapshot, Watch};

/// Where a run stands between two launches. In each case it can be read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// About this many lanes have work.
    Running {
        width: u32,
    },
    Done,
    /// What is alive leaves no room to go on.
    Full(Limit),
}

/// One or more input terms on a device.
pub struct TunedRun<'a> {
    session: &'a Session<'a, Tuned>,
    program: &'a Arc<Program>,
    store: TunedStore<'a>,
    housekeeper: Housekeeper<'a>,
    /// The limit that keeps the heap from growing without end.
    ceiling: Limit,
    stats: DeviceStats,
}

impl<'a> TunedRun<'a> {
    /// # Safety
    /// The session runs the rule functions of `program`, and the terms are of that program.
    pub unsafe fn new(
        session: &'a Session<'a, Tuned>,
        program: &'a Arc<Program>,
        settings: TunedSettings,
        terms: &[Snapshot],
        watch: &Watch,
    ) -> Result<Self, Error> {
        let (device, ceiling) = (session.device(), session.ceiling()?);
        let resident = session.resident_threads(Tuned::REWRITE)?;
        let plan = LaunchPlan::new(settings, device, resident, HeapMemory::affordable(session)?);
        let image = Image::of(terms, program, plan.lanes() as usize, watch)?;
        let store = TunedStore::new(session, plan, program, &image)?;
        Ok(Self {
            session,
            program,
            housekeeper: Housekeeper::new(session, &store),
            ceiling,
            stats: DeviceStats {
                name: device.name().into(),
                real: device.is_real(),
                peak_nodes: store.used.into(),
                ..DeviceStats::default()
            },
            store,
        })
    }

    /// Rewrites to the end.
    pub fn finish(&mut self, watch: &Watch) -> Result<(), Error> {
        loop {
            match self.advance(watch)? {
                Standing::Running { .. } => {}
                Standing::Done => return Ok(()),
                Standing::Full(limit) => return Err(Error::Limit(limit)),
            }
        }
    }

    /// Rewrites for one launch, after a collection if one is due. The watch counts the rewrites of
    /// a single term. With several, it fails once any of them is past its limit.
    ///
    /// After an error only [`finished`](Self::finished) is of use.
    pub fn advance(&mut self, watch: &Watch) -> Result<Standing, Error> {
        watch.check()?;
        if self.store.list_count == 0 {
            return Ok(Standing::Done);
        }
        let needed = self.store.largest_step;
        let Some(limit) = self.housekeeper.limit(&mut self.store, needed, watch)? else {
            return Ok(Standing::Full(self.ceiling));
        };
        // SAFETY: the promise of `new`.
        let launch = unsafe { self.store.rewrite(limit)? };
        self.housekeeper.record(launch);
        self.stats.sweeps += launch.rounds;
        self.stats.peak_nodes = self.stats.peak_nodes.max(self.store.used.into());
        self.stats.gpu_rewrites = self.stats.gpu_rewrites.saturating_add(launch.rewrites);
        self.count(launch.rewrites, watch)?;
        if launch.asks_host && !self.answer(watch)? {
            return Ok(Standing::Full(self.ceiling));
        }
        Ok(match self.store.list_count {
            0 => Standing::Done,
            width => Standing::Running { width },
        })
    }

    fn count(&self, rewrites: u64, watch: &Watch) -> Result<(), Error> {
        if self.store.results.len() == 1 {
            return watch.count(rewrites);
        }
        let is_past = |&rewrites: &u64| watch.is_past_limit(rewrites);
        if is_past(&self.stats.gpu_rewrites) && self.rewrites()?.iter().any(is_past) {
            return Err(Error::Limit(Limit::Rewrites));
        }
        Ok(())
    }

    /// Makes the calls that lanes have left to the host. Returns whether the results had room.
    fn answer(&mut self, watch: &Watch) -> Result<bool, Error> {
        loop {
            let answers = Answers::for_store(&self.store, self.program, watch)?;
            if answers.cells() <= self.store.space.capacity() - self.store.used {
                return answers.give(&mut self.store).map(|()| true);
            }
            // They refer to cells that are about to move, so they are made again.
            let limit = (self.housekeeper).limit(&mut self.store, answers.cells(), watch)?;
            if limit.is_none() {
                return Ok(false);
            }
        }
    }

    /// The rewrites that the device has done for each term.
    pub fn rewrites(&self) -> Result<Vec<u64>, Error> {
        match (self.store.counts.len(), self.stats.gpu_rewrites) {
            (1, total) => Ok(vec![total]),
            // Only a sum saturates, so it no longer tells whose count did.
            (_, u64::MAX) => Err(Error::Limit(Limit::Rewrites)),
            (terms, _) => self.store.counts.read(0..terms),
        }
    }

    /// The normal form of each term that has one. Unless they are `wanted`, none is read back.
    pub fn finished(
        &mut self,
        wanted: bool,
        watch: &Watch,
    ) -> Result<Vec<Option<NormalForm>>, Error> {
        if wanted {
            return Ok(self.download(watch)?.into_normal_forms(self.program));
        }
        let discarded = |root: Term| {
            (!root.is_pending()).then(|| NormalForm::discarded(Arc::clone(self.program)))
        };
        Ok(self.read_results()?.into_iter().map(discarded).collect())
    }

    /// The results, with the cells that they need.
    pub fn download(&mut self, watch: &Watch) -> Result<Image, Error> {
        let mut image = Image {
            words: Vec::new(),
            lists: Vec::new(),
            results: self.read_results()?,
        };
        if image.results.iter().any(|result| result.is_boxed()) {
            // With work left, a limit has stopped the run, maybe in the middle of marking.
            if self.store.list_count == 0 {
                self.housekeeper.pack(&mut self.store, watch)?;
            }
            (image.words, image.results) = (self.read_cells()?, self.read_results()?);
        }
        Ok(image)
    }

    /// Reads the terms back, as far as they have been rewritten.
    pub fn progress(&mut self, wanted: bool, watch: &Watch) -> Result<Vec<Progress>, Error> {
        if self.store.list_count == 0 {
            let finished = self.finished(wanted, watch)?;
            return Ok(finished.into_iter().flatten().map(Progress::Done).collect());
        }
        self.housekeeper.pack(&mut self.store, watch)?;
        let image = Image {
            words: self.read_cells()?,
            lists: self.store.read_lists()?,
            results: self.read_results()?,
        };
        image.into_terms(self.program, watch)
    }

    fn read_results(&self) -> Result<Vec<Term>, Error> {
        self.store.results.read(0..self.store.results.len())
    }

    fn read_cells(&self) -> Result<Vec<Term>, Error> {
        self.store.space.cells.read(0..word_of(self.store.used))
    }

    /// About as many cells as would be read back now. Most young ones are taken to be garbage.
    pub fn cells_to_read(&self) -> u32 {
        self.store.young + (self.store.used - self.store.young) / 8
    }

    pub fn stats(&self) -> DeviceStats {
        DeviceStats {
            launches: self.session.launches(),
            ..self.stats.clone()
        }
    }
}
