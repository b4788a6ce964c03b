//! The host's half of the tuned schedule: when to launch, to collect and to grow.

#[cfg(test)]
pub(crate) mod fixture;
mod image;
mod plan;
mod store;
#[cfg(test)]
mod tests;

use trs_compiler::{Program, emitted_bounds};
use trs_kernels::gpu::tuned::Tuned;
use trs_kernels::{RuleSet, Term};

use self::image::Image;
use self::plan::Plan;
pub use self::plan::Tuning;
use self::store::Store;
use super::{Buffer, Session};
use crate::{DeviceStats, Error, Interpreter, Limit, Snapshot, Watch};

/// Where a run stands between two launches. In each case it can be read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// About this many lanes have work.
    Running {
        width: u32,
    },
    Done,
    /// What is alive leaves no room to go on.
    Full(Limit),
}

/// One term on a device.
pub struct Run<'a> {
    session: &'a Session<'a, Tuned>,
    store: Store<'a>,
    arities: Vec<u32>,
    /// The space that the last collection emptied.
    spare: Option<Buffer<'a, Term>>,
    /// The cells that survived it.
    live: u32,
    /// The limit that keeps the spaces from growing further.
    ceiling: Limit,
    stats: DeviceStats,
}

impl<'a> Run<'a> {
    /// # Safety
    /// The session runs the rule functions of `program`, and the snapshot is of that program.
    pub unsafe fn new(
        session: &'a Session<'a, Tuned>,
        program: &Program,
        tuning: Tuning,
        snapshot: &Snapshot,
    ) -> Result<Self, Error> {
        let arities: Vec<_> = program
            .arities()
            .iter()
            .map(|&arity| arity as u32)
            .collect();
        let (device, free) = (session.device(), session.free_memory()?);
        let ceiling = session.ceiling()?;
        let bytes = free.saturating_sub(size_of_val(&*arities));
        // The session may run either form of the rules.
        let words = emitted_bounds(program)
            .words
            .max(Interpreter::new(program).bounds().words);
        let plan = Plan::new(tuning, device, words, bytes).ok_or(Error::Limit(ceiling))?;
        let image = Image::of(snapshot, &arities, plan.lanes() as usize, plan.max_cells);
        let image = image.ok_or(Error::Limit(ceiling))?;
        let live = (image.words.len() / 2) as u32;
        let warps = plan.max_warps.min(image.roots.len() as u32);
        let cells = plan.space_for(u64::from(live) + plan.allowance(warps, live));
        Ok(Self {
            session,
            store: Store::new(session, plan, &arities, &image, cells)?,
            arities,
            spare: None,
            live,
            ceiling,
            stats: DeviceStats {
                name: device.name().into(),
                real: device.is_real(),
                peak_nodes: live.into(),
                ..DeviceStats::default()
            },
        })
    }

    /// Rewrites to the end.
    pub fn finish(mut self, watch: &Watch) -> Result<(Snapshot, DeviceStats), Error> {
        loop {
            match self.advance(watch)? {
                Status::Running { .. } => {}
                Status::Done => return Ok((self.snapshot(watch)?, self.stats())),
                Status::Full(limit) => return Err(Error::Limit(limit)),
            }
        }
    }

    /// Rewrites for one launch, after a collection if one is due. After an error the run is lost.
    pub fn advance(&mut self, watch: &Watch) -> Result<Status, Error> {
        watch.check()?;
        if self.store.done {
            return Ok(Status::Done);
        }
        let plan = self.store.plan;
        let free = self.limit().saturating_sub(self.store.used);
        let is_due = u64::from(free) < plan.buffers(self.store.warps());
        if is_due && let Some(limit) = self.collect(watch)? {
            return Ok(Status::Full(limit));
        }
        // Any fuller, and nearly all the time would go into collections.
        if self.live > plan.max_cells - plan.max_cells / 16 {
            return Ok(Status::Full(self.ceiling));
        }
        // SAFETY: the promise of `new`.
        let work = unsafe { self.store.rewrite(self.limit())? };
        if work.rounds == 0 {
            return Ok(Status::Full(self.ceiling));
        }
        self.stats.sweeps += work.rounds;
        self.stats.peak_nodes = self.stats.peak_nodes.max(self.store.used.into());
        self.stats.gpu_rewrites = self.stats.gpu_rewrites.saturating_add(work.rewrites);
        watch.count(work.rewrites)?;
        Ok(match self.store.done {
            true => Status::Done,
            false => Status::Running {
                width: self.store.root_count,
            },
        })
    }

    /// Reads the term back, as far as it has been rewritten.
    pub fn snapshot(&mut self, watch: &Watch) -> Result<Snapshot, Error> {
        let used = self.store.used;
        if used > self.store.plan.tuning.small_space && used > self.live {
            // Without memory for that, the garbage comes along.
            self.collect(watch)?;
        }
        self.spare = None;
        self.store.image()?.into_snapshot(&self.arities)
    }

    /// The cells that were alive at the last collection.
    pub fn live(&self) -> u32 {
        self.live
    }

    pub fn sweeps(&self) -> u64 {
        self.stats.sweeps
    }

    pub fn stats(&self) -> DeviceStats {
        DeviceStats {
            launches: self.session.launches(),
            ..self.stats.clone()
        }
    }

    fn allowance(&self) -> u64 {
        self.store.plan.allowance(self.store.warps(), self.live)
    }

    /// The used cells at which the next collection is due.
    fn limit(&self) -> u32 {
        (u64::from(self.live) + self.allowance()).min(self.store.capacity().into()) as u32
    }

    /// Returns the limit that was in the way, if there was no memory to collect into.
    fn collect(&mut self, watch: &Watch) -> Result<Option<Limit>, Error> {
        let plan = self.store.plan;
        // Room to go on even if everything is alive.
        let cells = u64::from(self.store.used) + self.allowance();
        let fits = |spare: &Buffer<'_, Term>| spare.len() >= 2 * plan.space_for(cells) as usize;
        let space = match self.spare.take().filter(fits) {
            Some(spare) => spare,
            None => match self
                .session
                .allocate(2 * plan.space_for(cells + cells / 8) as usize)
            {
                Err(Error::Limit(limit)) => return Ok(Some(limit)),
                other => other?,
            },
        };
        self.spare = Some(self.store.collect(space, watch)?);
        self.live = self.store.used;
        Ok(None)
    }
}
