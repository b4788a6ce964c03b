//! The host loop and the kernels with real programs, on host threads. Whole warps run under the emulator.

mod garbage;
mod lanes;

use std::slice;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use trs_compiler::Variant::{Optimised, Plain};

use super::fixture::{Fixture, INPUTS};
use super::{Standing, TunedRun, TunedSettings};
use crate::cpu::Progress;
use crate::gpu::{Device, Session};
use crate::{DeviceStats, Error, Limit, Limits, NormalForm, Snapshot, Watch};

fn settings(stress: bool) -> TunedSettings {
    TunedSettings::new(&Device::sim(1, stress), stress)
}

fn with_run<T>(
    fixture: &Fixture,
    starts: &[Snapshot],
    settings: TunedSettings,
    watch: &Watch,
    work: impl FnOnce(&mut TunedRun<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let module = fixture.module(&Device::sim(4, settings.fuel == 0));
    let session = Session::new(&module, &watch.limits)?;
    // SAFETY: the module and the terms are of the fixture's program.
    work(&mut unsafe { TunedRun::new(&session, &fixture.program, settings, starts, watch)? })
}

/// Lets `work` do what it likes with a run of the fixture's term, then finishes and checks that.
fn probe<T>(
    fixture: &Fixture,
    settings: TunedSettings,
    work: impl FnOnce(&mut TunedRun<'_>, &Watch) -> T,
) -> T {
    let watch = Watch::default();
    let whole = |run: &mut TunedRun<'_>| {
        let found = work(run, &watch);
        finish_and_check(fixture, run, &watch).map(|_| found)
    };
    with_run(
        fixture,
        slice::from_ref(&fixture.start),
        settings,
        &watch,
        whole,
    )
    .unwrap()
}

fn finish_and_check(
    fixture: &Fixture,
    run: &mut TunedRun<'_>,
    watch: &Watch,
) -> Result<DeviceStats, Error> {
    run.finish(watch)?;
    let normal_form = run.finished(true, watch)?.remove(0).unwrap();
    fixture.assert_agrees_with_cpu(&normal_form, watch.rewrites());
    assert_eq!(run.stats().gpu_rewrites, watch.rewrites());
    Ok(run.stats())
}

/// Checks the result of a run that has one.
fn finish(fixture: &Fixture, stress: bool, limits: Limits) -> Result<DeviceStats, Error> {
    let (watch, start) = (Watch::new(limits), slice::from_ref(&fixture.start));
    with_run(fixture, start, settings(stress), &watch, |run| {
        finish_and_check(fixture, run, &watch)
    })
}

fn memory(bytes: usize) -> Limits {
    Limits::with_max_memory(Some(bytes))
}

fn fixtures() -> impl Iterator<Item = Fixture> {
    let plain = INPUTS
        .into_iter()
        .map(|input| Fixture::new(input, Optimised));
    plain.chain(
        ["narrow", "wide", "shared"]
            .into_iter()
            .map(Fixture::with_numbers),
    )
}

#[test]
fn results_and_counts_are_the_cpus() {
    for fixture in fixtures().chain(INPUTS.map(|input| Fixture::new(input, Plain))) {
        for stress in [false, true] {
            finish(&fixture, stress, Limits::default()).unwrap();
        }
    }
}

#[test]
fn a_term_can_change_engines_after_any_launch() {
    for fixture in fixtures() {
        let (watch, mut term) = (Watch::default(), fixture.start.clone());
        let normal_form = loop {
            let launch = |run: &mut TunedRun<'_>| {
                run.advance(&watch)?;
                Ok(run.progress(true, &watch)?.remove(0))
            };
            let progress =
                match with_run(&fixture, &[term], settings(true), &watch, launch).unwrap() {
                    Progress::Paused(term) => (fixture.cpu)
                        .widen(&fixture.code, term, &watch, usize::MAX, 40)
                        .unwrap(),
                    done => done,
                };
            match progress {
                Progress::Done(normal_form) => break normal_form,
                Progress::Paused(later) => term = later,
            }
        };
        fixture.assert_agrees_with_cpu(&normal_form, watch.rewrites());
    }
}

/// The normal form and the rewrites of each term that ended, and what stopped the run.
fn together(
    fixtures: &[Fixture],
    copies: usize,
    stress: bool,
    limits: Limits,
) -> (Vec<(Option<NormalForm>, u64)>, Option<Error>) {
    let starts = fixtures.iter().map(|it| it.start.clone()).cycle();
    let (starts, watch): (Vec<_>, _) = (
        starts.take(copies * fixtures.len()).collect(),
        Watch::new(limits),
    );
    let whole = |run: &mut TunedRun<'_>| {
        let error = run.finish(&watch).err();
        let ends = run.finished(true, &watch)?.into_iter().zip(run.rewrites()?);
        Ok((ends.collect(), error))
    };
    with_run(&fixtures[0], &starts, settings(stress), &watch, whole).unwrap()
}

#[test]
fn terms_that_run_together_keep_their_own_results_and_counts() {
    let plain = INPUTS[1..]
        .iter()
        .map(|input| Fixture::new(input, Optimised));
    let numbers = ["narrow", "small", "wide"].map(Fixture::with_numbers);
    for fixtures in [&plain.collect::<Vec<_>>()[..], &numbers] {
        // Under stress that is more terms than lanes.
        for (copies, stress) in [(2, false), (24, true)] {
            let (ends, error) = together(fixtures, copies, stress, Limits::default());
            assert_eq!((ends.len(), error), (copies * fixtures.len(), None));
            for ((normal_form, rewrites), fixture) in ends.iter().zip(fixtures.iter().cycle()) {
                fixture.assert_agrees_with_cpu(normal_form.as_ref().unwrap(), *rewrites);
            }
        }
    }
}

#[test]
fn the_limit_on_rewrites_holds_for_each_term_and_spares_those_that_ended() {
    let limits = Limits {
        max_rewrites: Some(100),
        ..Limits::default()
    };
    let fixtures = ["Grow(Four, Zero)", "From(Zero)"].map(|input| Fixture::new(input, Optimised));
    assert_eq!(together(&fixtures[..1], 50, false, limits.clone()).1, None);
    let (ends, error) = together(
        &fixtures,
        1,
        false,
        Limits {
            max_rewrites: Some(100_000),
            ..limits
        },
    );
    assert_eq!(error, Some(Error::Limit(Limit::Rewrites)));
    assert!(ends[0].0.is_some() && ends[1].0.is_none());
}

#[test]
fn the_host_answers_in_little_memory_too() {
    for input in ["narrow", "wide"] {
        finish(&Fixture::with_numbers(input), false, memory(40 << 10)).unwrap();
    }
}

#[test]
fn the_host_answers_without_moving_the_rest_of_the_term() {
    let fixture = Fixture::with_numbers("laden");
    probe(&fixture, settings(false), |run, watch| {
        let young = run.store.young;
        run.finish(watch).unwrap();
        assert!(run.stats().launches > 150);
        assert_eq!(run.store.young, young);
    });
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
    let (fixture, watch) = (Fixture::new("Bloom(Zero)", Optimised), Watch::default());
    let launches = with_run(
        &fixture,
        slice::from_ref(&fixture.start),
        settings(false),
        &watch,
        |run| {
            let lanes = run.store.plan.lanes();
            Ok((1..=6).find(
            |_| matches!(run.advance(&watch), Ok(Standing::Running { width }) if width >= lanes / 2),
        ))
        },
    );
    assert!(launches.unwrap().is_some());
}
