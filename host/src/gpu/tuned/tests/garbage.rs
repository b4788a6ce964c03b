use trs_compiler::Variant::Optimised;
use trs_kernels::gpu::tuned::Link;

use super::{finish, memory, probe, settings};
use crate::Limits;
use crate::gpu::tuned::Standing::Done;
use crate::gpu::tuned::TunedSettings;
use crate::gpu::tuned::collect::Generation::{All, Young};
use crate::gpu::tuned::fixture::{Fixture, INPUTS};
use crate::gpu::tuned::space::GRAIN;

#[test]
fn garbage_is_reclaimed() {
    // Each list takes over 2,000 cells, and 256 are made.
    let fixture = Fixture::new(
        "Len(Again(Pow(Plus(Four, Four)), Pow(Ten), Nil), Zero)",
        Optimised,
    );
    let stats = finish(&fixture, false, memory(1 << 20)).unwrap();
    assert!(stats.peak_nodes < 1 << 16, "{stats:?}");
}

#[test]
fn the_space_grows_with_what_is_alive() {
    let fixture = Fixture::new("Grow(Plus(Ten, Four), Zero)", Optimised);
    let stats = finish(&fixture, true, Limits::default()).unwrap();
    assert!(stats.peak_nodes > 1 << 14, "{stats:?}");
}

#[test]
fn exactly_what_is_alive_is_left_and_sharing_is_kept() {
    // Leaves are packed. `Twice(N + 1)` has three nodes of its own, and `Grow(N, N)` has 2^N - 1.
    for (input, cells) in [("Grow(Ten, Zero)", 1023_u32), ("Twice(Ten)", 30 + 1013)] {
        probe(
            &Fixture::new(input, Optimised),
            settings(false),
            |run, watch| {
                run.finish(watch).unwrap();
                assert_eq!(run.store.collect(All, &mut { u64::MAX }, watch), Ok(true));
                let leaves = run.store.used - cells;
                assert!(
                    leaves <= GRAIN || leaves.abs_diff(1024) <= 2 * GRAIN,
                    "{input}: {leaves}"
                );
            },
        );
    }
}

#[test]
fn either_generation_can_be_collected_after_any_launch() {
    let brief = TunedSettings {
        rounds: 2,
        poll: 1,
        fuel: 4,
        ..settings(false)
    };
    for input in INPUTS {
        probe(
            &Fixture::new(input, Optimised),
            TunedSettings { buffer: 8, ..brief },
            |run, watch| {
                for generation in [Young, Young, Young, All].into_iter().cycle().take(200) {
                    if run.advance(watch).unwrap() == Done {
                        break;
                    }
                    assert_eq!(
                        run.store.collect(generation, &mut { u64::MAX }, watch),
                        Ok(true)
                    );
                }
            },
        );
    }
}

#[test]
fn old_cells_are_not_marked_again() {
    probe(
        &Fixture::new("Trees(Pow(Ten), Zero)", Optimised),
        settings(false),
        |run, watch| {
            run.finish(watch).unwrap();
            let mut launches = |generation| {
                let before = run.stats().launches;
                run.store
                    .collect(generation, &mut { u64::MAX }, watch)
                    .unwrap();
                run.stats().launches - before
            };
            let [first, again, all] = [Young, Young, All].map(&mut launches);
            assert!(again < 5 && first > 10 && all > 10, "{first} {again} {all}");
        },
    );
}

#[test]
fn marking_a_long_list_can_be_given_up() {
    probe(
        &Fixture::new("Trees(Pow(Ten), Zero)", Optimised),
        settings(false),
        |run, watch| {
            run.finish(watch).unwrap();
            let used = run.store.used;
            assert_eq!(run.store.collect(Young, &mut 100, watch), Ok(false));
            assert_eq!(run.store.young, used.next_multiple_of(GRAIN));
        },
    );
}

#[test]
fn a_generation_ends_before_its_launches_could_be_confused() {
    let brief = TunedSettings {
        rounds: 1,
        poll: 1,
        fuel: 0,
        ..settings(false)
    };
    let fixture = Fixture::new("Spin(Pow(Plus(Ten, Four)), Grow(Four, Zero))", Optimised);
    probe(&fixture, brief, |run, watch| {
        let young = run.store.young;
        for _ in 0..=Link::EPOCHS {
            run.advance(watch).unwrap();
        }
        assert_ne!(run.store.young, young);
    });
}
