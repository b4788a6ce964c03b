//! The hybrid engine: narrow work on the CPU, and wide work on the device.

mod grace;
mod stay;
#[cfg(test)]
mod tests;
mod thresholds;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{slice, thread};

use trs_kernels::gpu::tuned::Tuned;

pub use self::grace::Grace;
use self::stay::{Departure, Stay};
use self::thresholds::Thresholds;
pub use self::thresholds::WORTH_A_DEVICE;
use crate::cpu::{Code, Cpu, Progress};
use crate::gpu::{Device, Module};
use crate::{DeviceStats, Engine, Error, Limit, Limits, NormalForm, Options, Snapshot, Watch};

type LoadedKernels<'a> = Result<&'a Module<Tuned>, Error>;

pub struct Hybrid<'a> {
    pub cpu: &'a Cpu,
    pub code: &'a Code,
    pub device: &'a Device,
    /// Gives the kernels for the program of `code`. The first call creates a context.
    pub load: &'a (dyn Fn(&Watch) -> LoadedKernels<'a> + Sync),
    pub grace: &'a Grace,
    pub options: &'a Options,
}

impl<'a> Hybrid<'a> {
    /// The statistics are those of all stays on the device together.
    pub fn run(&self, start: Snapshot, watch: &Watch) -> Result<(NormalForm, DeviceStats), Error> {
        let mut journey = Journey {
            hybrid: self,
            watch,
            thresholds: Thresholds::new(self.device.lanes(), self.options.stress),
            module: None,
            stats: DeviceStats {
                name: self.device.name().into(),
                real: self.device.is_real(),
                ..DeviceStats::default()
            },
            overhead: Duration::ZERO,
            on_cpu: Duration::ZERO,
            cpu_rate: 0.0,
        };
        let mut progress = Progress::Paused(start);
        loop {
            progress = match progress {
                Progress::Done(normal_form) => return Ok((normal_form, journey.stats)),
                Progress::Paused(term) => journey.leg(term)?,
            };
        }
    }

    /// Gives many terms one stay on the device, if together they are wide.
    pub fn run_together(&self, starts: &[Snapshot], watch: &Watch) -> Option<Departure> {
        let thresholds = Thresholds::new(self.device.lanes(), self.options.stress);
        if starts.len() < 2 || starts.iter().map(Snapshot::ready).sum::<usize>() < thresholds.wide {
            return None;
        }
        let (_, loaded) = self.load_during(watch, |is_loaded| self.grace.wait(is_loaded, watch));
        let stay = Stay {
            module: loaded.ok()?,
            program: self.code.program(),
            options: self.options,
            thresholds: &thresholds,
            rival_rate: 0.0,
        };
        // SAFETY: the module is for the program of the code, as the terms are.
        unsafe { stay.run(starts, watch) }.ok()
    }

    /// Loads the kernels on another thread, which is stopped when `work` ends.
    fn load_during<T>(
        &self,
        watch: &Watch,
        work: impl FnOnce(&(dyn Fn() -> bool + Sync)) -> T,
    ) -> (T, LoadedKernels<'a>) {
        let (load, cancel) = (self.load, Arc::new(AtomicBool::new(false)));
        let own_watch = Watch::new(Limits {
            interrupt: Some(Arc::clone(&cancel)),
            ..Limits::default()
        });
        thread::scope(|scope| {
            let Ok(loader) = thread::Builder::new().spawn_scoped(scope, || load(&own_watch)) else {
                return (work(&|| true), load(watch));
            };
            let done = work(&|| loader.is_finished());
            cancel.store(true, Relaxed);
            (
                done,
                loader
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        })
    }
}

/// One term's way to and fro.
struct Journey<'a, 'h> {
    hybrid: &'h Hybrid<'a>,
    watch: &'h Watch,
    thresholds: Thresholds,
    module: Option<&'a Module<Tuned>>,
    stats: DeviceStats,
    /// The time that was lost to looking and moving since the CPU last rewrote at full speed.
    overhead: Duration,
    on_cpu: Duration,
    /// The rewrites a second of the CPU's last stint.
    cpu_rate: f64,
}

impl<'a> Journey<'a, '_> {
    /// Looks at how wide the term is, then rewrites it for a while where that is best.
    fn leg(&mut self, term: Snapshot) -> Result<Progress, Error> {
        let Hybrid { cpu, code, .. } = *self.hybrid;
        let (wide, clock) = (self.thresholds.wide, Instant::now());
        let budget = self.thresholds.probe(self.on_cpu);
        let progress = cpu.widen(code, term, self.watch, wide, budget)?;
        self.overhead += clock.elapsed();
        let progress = match (progress, self.module) {
            (Progress::Paused(term), Some(module)) if term.ready() >= wide => {
                self.stay(module, term)?
            }
            (Progress::Paused(term), None) if term.ready() >= wide => return self.load(term),
            (progress, _) => progress,
        };
        let Progress::Paused(term) = progress else {
            return Ok(progress);
        };
        let stint = self.thresholds.stint(self.overhead, self.on_cpu);
        let clock = Instant::now();
        self.stint(term, &|| clock.elapsed() >= stint)
    }

    /// Rewrites on the CPU at full speed.
    fn stint(
        &mut self,
        term: Snapshot,
        is_over: &(dyn Fn() -> bool + Sync),
    ) -> Result<Progress, Error> {
        let Hybrid { cpu, code, .. } = *self.hybrid;
        let (start, before) = (Instant::now(), self.watch.rewrites());
        let end = OnceLock::new();
        let stop = || {
            if is_over() {
                end.get_or_init(Instant::now);
            }
            end.get().is_some()
        };
        let progress = cpu.run_until(code, term, self.watch, &stop)?;
        if let Some(&end) = end.get() {
            self.overhead = end.elapsed();
            self.on_cpu += end - start;
            self.cpu_rate = (self.watch.rewrites() - before) as f64 / (end - start).as_secs_f64();
        }
        Ok(progress)
    }

    /// The CPU goes on meanwhile. Whoever asks for this engine first waits for the compiler, and
    /// briefly for the driver.
    fn load(&mut self, term: Snapshot) -> Result<Progress, Error> {
        let (hybrid, watch) = (self.hybrid, self.watch);
        let (progress, loaded) = hybrid.load_during(watch, |is_loaded| {
            match !self.is_optional() && hybrid.grace.wait(is_loaded, watch)? {
                true => Ok(Progress::Paused(term)),
                false => self.stint(term, is_loaded),
            }
        });
        match (progress?, loaded) {
            // The loader has said why.
            (Progress::Paused(term), Err(error))
                if self.is_optional() && is_the_devices(&error) =>
            {
                let Hybrid { cpu, code, .. } = *self.hybrid;
                cpu.run(code, term, self.watch).map(Progress::Done)
            }
            (Progress::Paused(term), Err(error)) => self.give_up(term, error),
            (progress, loaded) => {
                self.module = loaded.ok();
                Ok(progress)
            }
        }
    }

    fn stay(&mut self, module: &Module<Tuned>, term: Snapshot) -> Result<Progress, Error> {
        let stay = Stay {
            module,
            program: self.hybrid.code.program(),
            options: self.hybrid.options,
            thresholds: &self.thresholds,
            rival_rate: if self.is_optional() {
                self.cpu_rate
            } else {
                0.0
            },
        };
        let before = self.watch.rewrites();
        // SAFETY: the module is for the program of the code, from which the term has come.
        let Departure {
            mut terms,
            full,
            stats,
            overhead,
        } = match unsafe { stay.run(slice::from_ref(&term), self.watch) } {
            Ok(end) => end,
            Err(error) => {
                // Rewriting is pure, so what the device has lost can be done again.
                if is_the_devices(&error) {
                    self.watch.rewind(before);
                }
                return self.give_up(term, error);
            }
        };
        drop(term);
        self.overhead += overhead;
        self.stats.add(&stats);
        match (terms.remove(0).0, full) {
            (Progress::Paused(later), Some(limit)) => self.give_up(later, Error::Limit(limit)),
            (progress, _) => Ok(progress),
        }
    }

    /// Finishes on the CPU, unless the error would end a run there as well.
    fn give_up(&self, term: Snapshot, error: Error) -> Result<Progress, Error> {
        let reason = match error {
            Error::Limit(Limit::Memory) => "the GPU would pass the limit on memory".into(),
            error if is_the_devices(&error) => error.to_string(),
            error => return Err(error),
        };
        let Hybrid {
            cpu, code, options, ..
        } = *self.hybrid;
        options.tell(&format!("the CPU finishes this term, because {reason}"));
        cpu.run(code, term, self.watch).map(Progress::Done)
    }

    /// Whether nobody asked for the device, so that it must not cost time.
    fn is_optional(&self) -> bool {
        self.hybrid.options.engine == Engine::Auto
    }
}

fn is_the_devices(error: &Error) -> bool {
    matches!(
        error,
        Error::Unavailable { .. } | Error::Limit(Limit::Memory | Limit::DeviceMemory)
    )
}
