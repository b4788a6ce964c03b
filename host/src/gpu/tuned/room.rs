//! When to collect, which generation, and when to grow instead.

use trs_kernels::gpu::tuned::Tuned;

use super::collect::Generation;
use super::space::HeapMemory;
use super::store::{Launched, TunedStore};
use crate::gpu::Session;
use crate::{Error, Watch};

/// So many rounds of rewriting pay for one of marking in which most lanes are idle.
const ROUNDS_AN_IDLE_ROUND: u64 = 4;

/// A space grows by this factor, since each time its cells are copied.
const GROWTH: u32 = 4;

pub struct Housekeeper<'a> {
    session: &'a Session<'a, Tuned>,
    /// The cells that were left when all generations were last collected.
    kept: u32,
    /// The most warps that have rewritten since the last collection.
    widest: u32,
    /// The rounds of rewriting that have yet to pay for any marking.
    rounds: u64,
}

impl<'a> Housekeeper<'a> {
    pub fn new(session: &'a Session<'a, Tuned>, store: &TunedStore<'_>) -> Self {
        Self {
            session,
            kept: store.used,
            widest: 0,
            rounds: 0,
        }
    }

    pub fn record(&mut self, launch: Launched) {
        self.rounds += launch.rounds;
    }

    /// The used cells at which the next collection is due. That is at least `needed` cells away,
    /// unless it is `None` because what is alive leaves no room to go on.
    pub fn limit(
        &mut self,
        store: &mut TunedStore<'a>,
        needed: u32,
        watch: &Watch,
    ) -> Result<Option<u32>, Error> {
        self.widest = self.widest.max(store.warps());
        let is_due = self.planned_limit(store, needed).saturating_sub(store.used) < needed;
        if is_due || store.is_out_of_epochs() {
            if !self.make_room(store, needed, watch)? {
                return Ok(None);
            }
            self.widest = store.warps();
        }
        Ok(Some(self.planned_limit(store, needed)))
    }

    /// Leaves the garbage of a large heap behind, before it is read back.
    pub fn pack(&mut self, store: &mut TunedStore<'a>, watch: &Watch) -> Result<(), Error> {
        let fits_the_host =
            |store: &TunedStore<'_>| store.used as usize <= watch.limits.max_memory / 32;
        if store.used - store.young > store.plan.settings.small_heap {
            self.collect(store, Generation::Young, true, watch)?;
        }
        if !fits_the_host(store) {
            self.collect(store, Generation::All, false, watch)?;
        }
        Ok(())
    }

    fn planned_limit(&self, store: &TunedStore<'_>, needed: u32) -> u32 {
        let nursery = store.plan.nursery(self.widest, store.young);
        let limit = store
            .young
            .saturating_add(nursery.max(needed.saturating_mul(2)));
        limit.min(store.space.capacity()) & !1
    }

    fn make_room(
        &mut self,
        store: &mut TunedStore<'a>,
        needed: u32,
        watch: &Watch,
    ) -> Result<bool, Error> {
        let capacity = store.space.capacity();
        let can_grow = HeapMemory::affordable(self.session)? / 5 * 4 > capacity;
        self.collect(store, Generation::Young, can_grow, watch)?;

        let nursery = store.plan.nursery(self.widest, 0);
        let promoted = store.used.saturating_sub(self.kept);
        let is_thorough = promoted > self.kept.max(nursery / 2).min((capacity - self.kept) / 2)
            && self.collect(store, Generation::All, can_grow, watch)?;

        let wanted = store
            .plan
            .nursery(self.widest, store.used)
            .max(needed.saturating_mul(2));
        if can_grow && capacity - store.used < wanted / 2 {
            let wanted = store
                .used
                .saturating_add(wanted)
                .max(capacity.saturating_mul(GROWTH));
            match HeapMemory::new(self.session, capacity + capacity / 8, wanted) {
                Err(Error::Limit(_)) => {}
                space => store.move_to(space?)?,
            }
        }
        // Any fuller, and nearly all the time would go into collections.
        let has_room = |store: &TunedStore<'_>| {
            let capacity = store.space.capacity();
            capacity - store.used >= needed.max(capacity / 16)
        };
        if !has_room(store) && !is_thorough {
            self.collect(store, Generation::All, false, watch)?;
        }
        Ok(has_room(store))
    }

    /// Returns whether it came to its end. One that `is_optional` does not hold up the run for long.
    fn collect(
        &mut self,
        store: &mut TunedStore<'a>,
        generation: Generation,
        is_optional: bool,
        watch: &Watch,
    ) -> Result<bool, Error> {
        let free = store.plan.settings.idle_marking.filter(|_| is_optional);
        let earned = self.rounds / ROUNDS_AN_IDLE_ROUND;
        let mut idle_rounds = free.map_or(u64::MAX, |free| earned + u64::from(free));
        let is_done = store.collect(generation, &mut idle_rounds, watch)?;
        self.rounds = idle_rounds.min(earned) * ROUNDS_AN_IDLE_ROUND;
        if generation == Generation::All {
            self.kept = store.used;
        }
        Ok(is_done)
    }
}
