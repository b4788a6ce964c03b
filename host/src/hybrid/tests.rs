//! The hybrid engine with host threads for its device.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;

use trs_compiler::Variant::Optimised;

use super::stay::Stay;
use super::thresholds::Thresholds;
use super::{Grace, Hybrid};
use crate::cpu::Progress;
use crate::gpu::Device;
use crate::gpu::tuned::fixture::{Fixture, INPUTS};
use crate::{DeviceStats, Engine, Error, Limit, Limits, Options, Watch};

const WIDE: &str = "Grow(Plus(Ten, S(S(Four))), Zero)";

#[derive(Debug)]
struct HybridEnd {
    stats: DeviceStats,
    rewrites: u64,
    loaded: bool,
    notes: Vec<String>,
}

type Hook = fn(&Watch) -> Result<(), Error>;

#[derive(Default)]
struct Setting {
    stress: bool,
    auto: bool,
    limits: Limits,
    before_loading: Option<Hook>,
}

/// Checks the result of a run that has one.
fn run(input: &str, setting: Setting) -> Result<HybridEnd, Error> {
    let (fixture, device) = (Fixture::new(input, Optimised), Device::sim(2, false));
    let (module, loaded) = (fixture.module(&device), AtomicBool::new(false));
    let load = |watch: &Watch| {
        setting.before_loading.map_or(Ok(()), |hook| hook(watch))?;
        loaded.store(true, Relaxed);
        Ok(&module)
    };
    let notes = Arc::new(Mutex::new(Vec::new()));
    let sink = Arc::clone(&notes);
    let options = Options {
        engine: if setting.auto {
            Engine::Auto
        } else {
            Engine::Hybrid
        },
        stress: setting.stress,
        note: Some(Arc::new(move |note| {
            sink.lock().unwrap().push(note.to_owned())
        })),
        ..Options::default()
    };
    let hybrid = Hybrid {
        cpu: &fixture.cpu,
        code: &fixture.code,
        device: &device,
        load: &load,
        grace: &Grace::default(),
        options: &options,
    };
    let watch = Watch::new(setting.limits.clone());
    let (normal_form, stats) = hybrid.run(fixture.start.clone(), &watch)?;
    fixture.assert_agrees_with_cpu(&normal_form, watch.rewrites());
    let notes = notes.lock().unwrap().clone();
    Ok(HybridEnd {
        stats,
        rewrites: watch.rewrites(),
        loaded: loaded.load(Relaxed),
        notes,
    })
}

#[test]
fn work_that_moves_at_every_chance_is_neither_lost_nor_repeated() {
    for (index, input) in INPUTS.into_iter().enumerate() {
        let ended = run(
            input,
            Setting {
                stress: true,
                ..Setting::default()
            },
        )
        .unwrap();
        // The first few are wide for long enough that each side does a part, in several turns.
        let is_shared = (1..ended.rewrites).contains(&ended.stats.gpu_rewrites);
        assert!(index >= 4 || is_shared, "{input}: {ended:?}");
    }
}

#[test]
fn a_narrow_run_never_loads_the_kernels() {
    let ended = run(
        "Spin(Pow(Plus(Ten, Ten)), Grow(Four, Zero))",
        Setting::default(),
    )
    .unwrap();
    assert!(!ended.loaded && ended.stats.launches == 0, "{ended:?}");
}

#[test]
fn a_wide_run_goes_to_the_device() {
    let ended = run(WIDE, Setting::default()).unwrap();
    assert!(
        ended.stats.gpu_rewrites > ended.rewrites / 10 * 9,
        "{ended:?}"
    );
}

#[test]
fn narrow_work_after_wide_work_comes_back_for_good() {
    let wide = run(WIDE, Setting::default()).unwrap();
    let ended = run(
        "Grown(Pow(Plus(Ten, Ten)), Plus(Ten, S(S(Four))))",
        Setting::default(),
    )
    .unwrap();
    assert!(ended.stats.gpu_rewrites > wide.rewrites / 2, "{ended:?}");
    let spins = 1 << 20;
    assert!(
        ended.stats.gpu_rewrites < wide.rewrites + spins / 4,
        "{ended:?}"
    );
}

#[test]
fn the_cpu_finishes_with_a_note_if_the_device_cannot_start() {
    let busy = |_: &Watch| {
        Err(Error::Unavailable {
            problem: "it is busy".into(),
            cure: String::new(),
        })
    };
    let ended = run(
        WIDE,
        Setting {
            before_loading: Some(busy),
            ..Setting::default()
        },
    )
    .unwrap();
    assert_eq!(
        ended.notes,
        ["the CPU finishes this term, because it is busy"]
    );
}

#[test]
fn the_limit_on_rewrites_is_not_taken_for_a_failure_of_the_device() {
    let limits = Limits {
        max_rewrites: Some(50_000),
        ..Limits::default()
    };
    assert_eq!(
        run(
            WIDE,
            Setting {
                limits,
                ..Setting::default()
            }
        )
        .unwrap_err(),
        Error::Limit(Limit::Rewrites)
    );
}

#[test]
fn auto_does_not_wait_for_the_kernels() {
    let until_cancelled = |watch: &Watch| loop {
        watch.check()?;
        thread::yield_now();
    };
    let ended = run(
        WIDE,
        Setting {
            auto: true,
            before_loading: Some(until_cancelled),
            ..Setting::default()
        },
    )
    .unwrap();
    assert!(!ended.loaded && ended.notes.is_empty(), "{ended:?}");
}

#[test]
fn auto_moves_work_without_losing_any() {
    let restless = || Setting {
        auto: true,
        stress: true,
        ..Setting::default()
    };
    for input in INPUTS {
        run(input, restless()).unwrap();
    }
    // The CPU does not wait for the kernels, so on a busy machine it can finish without them.
    assert!((0..20).any(|_| run(WIDE, restless()).unwrap().stats.gpu_rewrites > 0));
}

#[test]
fn a_device_that_is_outpaced_gives_wide_work_back() {
    let (fixture, device) = (
        Fixture::new("Whirl(Ten, Zero)", Optimised),
        Device::sim(2, false),
    );
    let stay = Stay {
        module: &fixture.module(&device),
        program: &fixture.program,
        options: &Options::default(),
        // No work is too narrow for a device of no lanes.
        thresholds: &Thresholds::new(0, false),
        rival_rate: f64::INFINITY,
    };
    // SAFETY: the module and the term are of the fixture's program.
    let end = unsafe { stay.run(std::slice::from_ref(&fixture.start), &Watch::default()) }.unwrap();
    assert!(matches!(end.terms[..], [(Progress::Paused(_), _)]) && end.full.is_none());
}
