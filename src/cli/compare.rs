//! `trs compare FILE`

use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_host::gpu::Device;
use trs_host::{Engine, Error, Limits, Options, Outcome, Schedule, Watch};
use trs_lang::{System, printable};

use super::figures::{counted, duration, grouped, rounded, scaled};
use super::flags::LimitFlags;
use super::input::Input;
use super::runner::{Runner, default_options};
use super::{Failure, progress};

const HEADINGS: Cells<&str> = [
    "engine",
    "rewrites",
    "time",
    "rewrites/s",
    "speed-up",
    "sweeps",
    "mean width",
    "result",
];
const NOT_MEASURED: &str = "-";
/// A shorter run is repeated, or its time would be that of cold caches and starting threads.
const LONG_ENOUGH: Duration = Duration::from_millis(100);
const MAX_RUNS: usize = 20;

type Cells<T> = [T; 8];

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
    let device = Device::cuda();
    let mut out = io::stdout();
    writeln!(out, "{}\n\n{}", describe(&device), line(HEADINGS))?;

    let (mut first, mut failure) = (None, None);
    for (label, options) in contestants(&options, device.is_ok()) {
        match measure(&system, options, &limits) {
            Ok(row) => {
                let baseline = first.as_ref().unwrap_or(&row);
                writeln!(out, "{}", line(row.cells(label, baseline)))?;
                if !row.agrees_with(baseline) {
                    let problem = "the engines disagree, which is a bug of trs";
                    failure = Some(Failure::new(Failure::UNAVAILABLE, problem));
                }
                first.get_or_insert(row);
            }
            // The other engines may do without the memory or the compiler that this one lacks.
            Err(error) if !ends_every_run(&error) => {
                let reason = error.to_string();
                writeln!(
                    out,
                    "{label:<16} {}",
                    reason.lines().next().unwrap_or_default()
                )?;
                failure.get_or_insert(error.into());
            }
            Err(error) => return Err(error.into()),
        }
    }
    failure.map_or(Ok(()), Err)
}

fn ends_every_run(error: &Error) -> bool {
    use trs_host::Limit::{Rewrites, Time};
    matches!(error, Error::Interrupted | Error::Limit(Rewrites | Time))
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

/// The fastest of a few runs.
fn measure(system: &Arc<System>, options: Options, limits: &Limits) -> Result<Row, Error> {
    let runner = Runner::new(system, options);
    let run = || {
        let outcomes = system.inputs.iter().map(|term| {
            let watch = Watch::new(limits.clone());
            progress::shown_during(&watch, || runner.rewriter.normalise(term.root(), &watch))
        });
        outcomes.collect::<Result<_, _>>().map(Row)
    };
    let mut best = run()?;
    let is_short = |seconds| seconds < LONG_ENOUGH.as_secs_f64();
    if best.seconds().is_some_and(is_short) {
        let start = Instant::now();
        for _ in (1..MAX_RUNS).take_while(|_| start.elapsed() < LONG_ENOUGH) {
            let row = run()?;
            if row.seconds() < best.seconds() {
                best = row;
            }
        }
    }
    Ok(best)
}

/// One engine's outcome for each input term.
struct Row(Vec<Outcome>);

impl Row {
    fn agrees_with(&self, other: &Self) -> bool {
        let same = |(a, b): (&Outcome, &Outcome)| {
            a.rewrites == b.rewrites && a.normal_form == b.normal_form
        };
        std::ptr::eq(self, other) || self.0.iter().zip(&other.0).all(same)
    }

    /// Without compilation. A stand-in for a GPU has no time.
    fn seconds(&self) -> Option<f64> {
        let timed = |outcome: &Outcome| outcome.device.as_ref().is_none_or(|device| device.real);
        self.0
            .iter()
            .map(|outcome| timed(outcome).then_some(outcome.seconds))
            .sum()
    }

    fn cells(&self, label: String, baseline: &Self) -> Cells<String> {
        let rewrites = self
            .0
            .iter()
            .fold(0, |sum, outcome| outcome.rewrites.saturating_add(sum));
        let sweeps = self
            .0
            .iter()
            .map(|outcome| Some(outcome.device.as_ref()?.sweeps));
        let sweeps: Option<u64> = sweeps.sum();
        let seconds = self.seconds().filter(|&seconds| seconds > 0.0);
        let speed_up = seconds
            .zip(baseline.seconds())
            .map(|(own, base)| base / own);
        let shown = |figure: Option<String>| figure.unwrap_or_else(|| NOT_MEASURED.into());
        let verdict = match self.agrees_with(baseline) {
            _ if std::ptr::eq(self, baseline) => "",
            true => "agrees",
            false => "DIFFERS",
        };
        [
            label,
            grouped(rewrites),
            shown(seconds.map(duration)),
            shown(seconds.map(|seconds| scaled(rewrites as f64 / seconds))),
            shown(speed_up.map(ratio)),
            shown(sweeps.map(grouped)),
            shown(sweeps.map(|sweeps| rounded(rewrites as f64 / sweeps.max(1) as f64))),
            verdict.into(),
        ]
    }
}

/// Narrow work on a GPU is a thousand times slower, which two decimals would show as nothing.
fn ratio(ratio: f64) -> String {
    if ratio < 0.1 {
        format!("{ratio:.1e}")
    } else {
        rounded(ratio)
    }
}

fn line(cells: Cells<impl std::fmt::Display>) -> String {
    let [
        engine,
        rewrites,
        time,
        rate,
        speed_up,
        sweeps,
        width,
        result,
    ] = cells;
    let line = format!(
        "{engine:<16} {rewrites:>14} {time:>9} {rate:>11} {speed_up:>9} {sweeps:>9} {width:>11}  {result}"
    );
    line.trim_end().into()
}
