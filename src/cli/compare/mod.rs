//! `trs compare FILE`

mod lap;
mod table;

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_host::gpu::Device;
use trs_host::observe::{Observer, Rulebook};
use trs_host::{Engine, Error, Limit, Limits, Options, Rewriter, Schedule, Watch};
use trs_lang::{Expr, ExprRef, System, printable};

use super::figures::{counted, rounded};
use super::flags::LimitFlags;
use super::input::Input;
use super::runner::{Runner, default_options};
use super::{Failure, progress};
use lap::{Lap, LapEnd};
use table::EngineRun;

/// A shorter run is repeated, or its time would be that of cold caches and starting threads.
const LONG_ENOUGH: Duration = Duration::from_millis(100);
const MAX_RUNS: usize = 20;
/// What is not timed may take this long, or so many times as long as the first row if that is more.
const UNTIMED_ALLOWANCE: Duration = Duration::from_secs(1);
const UNTIMED_FACTOR: f64 = 10.0;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  trs compare sort.trs --no-shortcuts")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Do one rewrite at a time, as the paper's rewriters do
    #[arg(long)]
    no_shortcuts: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let limits = args.limits.start();
    let system = Arc::new(args.input.load_with_terms()?);
    let options = Options {
        shortcuts: !args.no_shortcuts,
        ..default_options()
    };
    let device = Device::cuda(&Watch::new(limits.clone()));
    let has_real_device = device.as_ref().is_ok_and(Device::is_real);
    let mut out = io::stdout();
    writeln!(out, "{}\n\n{}", describe(&device), table::heading())?;

    let (mut first, mut failure) = (None, None);
    for (label, options) in contestants(&options, device.is_ok()) {
        let is_timed = options.engine == Engine::Cpu || has_real_device;
        let allowance = (!is_timed).then(|| untimed_allowance(first.as_ref()));
        let row = match measure(
            &Runner::new(&system, options).rewriter,
            &system.inputs,
            &limits,
            allowance,
        ) {
            Ok(Ok(run)) => {
                let baseline = first.as_ref().unwrap_or(&run);
                let agrees =
                    first.is_none() || run.agrees_with(baseline, &Watch::new(limits.clone()))?;
                if !agrees {
                    let problem = "the engines disagree, which is a bug of trs";
                    failure = Some(Failure::new(Failure::UNAVAILABLE, problem));
                }
                let row = run.row(label, baseline, agrees);
                first.get_or_insert(run);
                row
            }
            Ok(Err(cut)) => table::remark(&label, &format!("{cut}, so not checked")),
            // The other engines may do without the memory or the compiler that this one lacks.
            Err(error) if !ends_every_run(&error) => {
                let row = table::remark(&label, &error.to_string());
                failure.get_or_insert(error.into());
                row
            }
            Err(error) => return Err(error.into()),
        };
        writeln!(out, "{row}")?;
    }
    if first.is_some() {
        let width = width(&system, &limits, untimed_allowance(first.as_ref()))?;
        writeln!(out, "\nwidth: {width}")?;
    }
    failure.map_or(Ok(()), Err)
}

fn ends_every_run(error: &Error) -> bool {
    matches!(
        error,
        Error::Interrupted | Error::Limit(Limit::Rewrites | Limit::Time)
    )
}

fn describe(device: &Result<Device, Error>) -> String {
    match device {
        Ok(device) if device.is_real() => format!("GPU: {}", printable(device.name())),
        Ok(device) => format!("No GPU: \"{}\" is not timed.", printable(device.name())),
        Err(error) => format!("No GPU: {error}. Its kernels run on `sim`, which is not timed."),
    }
}

fn contestants(common: &Options, has_device: bool) -> Vec<(String, Options)> {
    let on_cpu = |threads: usize| {
        let options = Options {
            engine: Engine::Cpu,
            threads,
            ..common.clone()
        };
        (
            format!("cpu, {}", counted(threads as u64, "thread")),
            options,
        )
    };
    let engine = if has_device { Engine::Gpu } else { Engine::Sim };
    let sweeping = |(schedule, name)| {
        let options = Options {
            engine,
            schedule,
            ..common.clone()
        };
        (format!("{}, {name}", engine.name()), options)
    };
    let mut threads = vec![1, common.threads];
    threads.dedup();
    // On narrow work the paper's can take hours, so it keeps no other row waiting.
    let schedules = [(Schedule::Tuned, "tuned"), (Schedule::Paper, "paper")];
    threads
        .into_iter()
        .map(on_cpu)
        .chain(schedules.map(sweeping))
        .collect()
}

fn untimed_allowance(first: Option<&EngineRun>) -> Duration {
    let seconds = first.and_then(|run| run.seconds).unwrap_or_default();
    UNTIMED_ALLOWANCE.max(Duration::from_secs_f64(UNTIMED_FACTOR * seconds))
}

/// The fastest of a few runs, or how far the first got. Compilation is no part of `allowance`, or
/// the cache would never fill.
fn measure(
    rewriter: &Rewriter,
    terms: &[Expr],
    limits: &Limits,
    allowance: Option<Duration>,
) -> Result<LapEnd<EngineRun>, Error> {
    let watch = Watch::new(limits.clone());
    let prepare = || {
        terms
            .iter()
            .try_for_each(|term| rewriter.prepare(term.root(), &watch))
    };
    progress::shown_during(&watch, prepare)?;
    let run = || {
        let (lap, clock) = (Lap::start(terms, limits, allowance), Instant::now());
        let end = match terms {
            [_] => lap.one_by_one(|term, watch| rewriter.normalise(term, watch)),
            _ => lap.together(rewriter),
        };
        end.map(|end| end.map(|outcomes| EngineRun::new(outcomes, clock.elapsed())))
    };
    let mut best = run()?;
    let seconds = |end: &LapEnd<EngineRun>| end.as_ref().ok().and_then(|run| run.seconds);
    if seconds(&best).is_some_and(|seconds| seconds < LONG_ENOUGH.as_secs_f64()) {
        let start = Instant::now();
        for _ in (1..MAX_RUNS).take_while(|_| start.elapsed() < LONG_ENOUGH) {
            let again = run()?;
            if seconds(&again) < seconds(&best) {
                best = again;
            }
        }
    }
    Ok(best)
}

/// The width that `trs profile` reports, of the terms one after another.
fn width(system: &System, limits: &Limits, allowance: Duration) -> Result<String, Error> {
    let rulebook = Rulebook::new(system);
    let observe = |term: ExprRef<'_>, watch: &Watch| {
        let mut observer = Observer::new(&rulebook, term, watch);
        observer.finish()?;
        Ok((observer.rewrites(), observer.timeline().sweeps()))
    };
    let reason = match Lap::start(&system.inputs, limits, Some(allowance)).one_by_one(observe) {
        Ok(Ok(terms)) => {
            let work: u64 = terms.iter().map(|&(work, _)| work).sum();
            let chain: u64 = terms.iter().map(|&(_, chain)| chain).sum();
            let width = rounded(work as f64 / chain.max(1) as f64);
            return Ok(format!("{width} rewrites can be done at once, on average"));
        }
        Ok(Err(cut)) => cut,
        Err(error) if !ends_every_run(&error) => error.to_string(),
        Err(error) => return Err(error),
    };
    Ok(format!("not known ({reason}); `trs profile` measures it"))
}
