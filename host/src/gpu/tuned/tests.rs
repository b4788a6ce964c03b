//! The host loop with real programs, on host threads.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use trs_compiler::Variant::{Optimised, Plain};

use super::fixture::{Fixture, INPUTS};
use super::{Run, Status, Tuning};
use crate::cpu::Progress;
use crate::gpu::{Device, Session};
use crate::{DeviceStats, Error, Limit, Limits, NormalForm, Snapshot, Watch};

fn with_run<T>(
    fixture: &Fixture,
    start: &Snapshot,
    stress: bool,
    watch: &Watch,
    work: impl FnOnce(Run<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let module = fixture.module(&Device::sim(4, stress));
    let session = Session::new(&module, &watch.limits)?;
    // SAFETY: the module and the term are of the fixture's program.
    work(unsafe { Run::new(&session, &fixture.program, Tuning::new(stress), start)? })
}

/// Checks the result of a run that has one.
fn finish(fixture: &Fixture, stress: bool, limits: Limits) -> Result<DeviceStats, Error> {
    let watch = Watch::new(limits);
    let (end, stats) = with_run(fixture, &fixture.start, stress, &watch, |run| {
        run.finish(&watch)
    })?;
    let normal_form = NormalForm::from_snapshot(Arc::clone(&fixture.program), end);
    fixture.assert_agrees_with_cpu(&normal_form, watch.rewrites());
    assert_eq!(stats.gpu_rewrites, watch.rewrites());
    Ok(stats)
}

fn memory(max_memory: usize) -> Limits {
    Limits {
        max_memory,
        ..Limits::default()
    }
}

#[test]
fn results_and_counts_are_the_cpus() {
    for input in INPUTS {
        for (variant, stress) in [
            (Optimised, false),
            (Optimised, true),
            (Plain, false),
            (Plain, true),
        ] {
            finish(&Fixture::new(input, variant), stress, Limits::default()).unwrap();
        }
    }
}

#[test]
fn a_term_can_change_engines_after_any_launch() {
    for input in INPUTS {
        let (fixture, watch) = (
            Fixture::new(input, Optimised),
            Watch::new(Limits::default()),
        );
        let mut term = fixture.start.clone();
        let normal_form = loop {
            term = with_run(&fixture, &term, true, &watch, |mut run| {
                run.advance(&watch)?;
                run.snapshot(&watch)
            })
            .unwrap();
            match fixture
                .cpu
                .widen(&fixture.code, term, &watch, usize::MAX, 40)
                .unwrap()
            {
                Progress::Done(normal_form) => break normal_form,
                Progress::Paused(later) => term = later,
            }
        };
        fixture.assert_agrees_with_cpu(&normal_form, watch.rewrites());
    }
}

#[test]
fn garbage_is_reclaimed() {
    // Each list takes over 2,000 cells, and a thousand are made.
    let fixture = Fixture::new("Len(Again(Pow(Ten), Pow(Ten), Nil), Zero)", Optimised);
    let stats = finish(&fixture, false, memory(1 << 20)).unwrap();
    assert!(stats.peak_nodes < 1 << 15, "{stats:?}");
}

#[test]
fn the_space_grows_with_what_is_alive() {
    let fixture = Fixture::new("Grow(Plus(Ten, Four), Zero)", Optimised);
    assert!(
        finish(&fixture, true, Limits::default())
            .unwrap()
            .peak_nodes
            > 1 << 14
    );
}

#[test]
fn any_limit_on_memory_gives_the_result_or_names_itself() {
    let fixture = Fixture::new("Grow(Ten, Zero)", Optimised);
    let ends: Vec<_> = (0..40)
        .map(|step| finish(&fixture, false, memory(step * step * 200)))
        .collect();
    assert!(ends[0].is_err() && ends[39].is_ok());
    assert!(
        ends.into_iter()
            .filter_map(Result::err)
            .all(|error| error == Error::Limit(Limit::Memory))
    );
}

#[test]
fn a_runaway_meets_each_limit() {
    let unlimited = Limits::default;
    for input in ["From(Zero)", "Bloom(Zero)"] {
        for (limits, error) in [
            (memory(1 << 20), Error::Limit(Limit::Memory)),
            (
                Limits {
                    max_rewrites: Some(10_000),
                    ..unlimited()
                },
                Error::Limit(Limit::Rewrites),
            ),
            (
                Limits {
                    deadline: Some(Instant::now()),
                    ..unlimited()
                },
                Error::Limit(Limit::Time),
            ),
            (
                Limits {
                    interrupt: Some(Arc::new(AtomicBool::new(true))),
                    ..unlimited()
                },
                Error::Interrupted,
            ),
        ] {
            assert_eq!(
                finish(&Fixture::new(input, Optimised), false, limits),
                Err(error)
            );
        }
    }
}

#[test]
fn a_few_launches_fill_the_device() {
    let (fixture, watch) = (
        Fixture::new("Bloom(Zero)", Optimised),
        Watch::new(Limits::default()),
    );
    let launches = with_run(&fixture, &fixture.start, false, &watch, |mut run| {
        let lanes = run.store.plan.lanes();
        Ok((1..=6).find(
            |_| matches!(run.advance(&watch), Ok(Status::Running { width }) if width >= lanes / 2),
        ))
    });
    assert!(launches.unwrap().is_some());
}
