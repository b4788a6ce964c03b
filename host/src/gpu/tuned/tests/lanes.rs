use trs_compiler::Variant::{Optimised, Plain};

use super::{finish, memory, probe, settings};
use crate::Limits;
use crate::gpu::tuned::TunedSettings;
use crate::gpu::tuned::fixture::Fixture;
use crate::gpu::tuned::plan::LaunchPlan;

/// The cells that a run takes on one lane, in launches of so many rounds.
fn cells_on_one_lane(fixture: &Fixture, rounds: u32) -> u32 {
    probe(
        fixture,
        TunedSettings {
            rounds,
            poll: 1,
            ..settings(false)
        },
        |run, watch| {
            run.store.plan = LaunchPlan {
                max_warps: 1,
                ..run.store.plan
            };
            let young = run.store.young;
            run.finish(watch).unwrap();
            assert_eq!(run.store.young, young, "nothing was collected");
            run.store.used
        },
    )
}

#[test]
fn a_lane_goes_depth_first_and_uses_its_frames_again() {
    // Two frames of two cells for each of 4,095 sums, and no node.
    let fixture = Fixture::with_rules(
        "map sum : Int # Int -> Int; all : Int; var n, k : Int;
         eqn sum(n, k) = if(n == 0, k, sum(n - 1, k) + sum(n - 1, k + 1)); all = sum(12, 0);",
        "all",
        Optimised,
    );
    assert!(cells_on_one_lane(&fixture, 256) < 500);
}

#[test]
fn a_lane_keeps_its_free_cells_from_launch_to_launch() {
    let fixture = Fixture::new("Grow(Ten, Zero)", Plain);
    let [long, short] = [256, 4].map(|rounds| cells_on_one_lane(&fixture, rounds));
    assert!(short < long + long / 4, "{short} against {long}");
}

#[test]
fn a_large_rule_costs_no_memory_until_it_is_used() {
    let list = (0..300).fold("Nil".to_owned(), |rest, _| format!("Cons(T, {rest})"));
    let rules = format!(
        "{} sort List = struct Many(Tree); eqn Many(T) = {list};",
        Fixture::RULES
    );
    let peak = |rules: &str| {
        let fixture = Fixture::with_rules(rules, "Grow(Plus(Ten, Four), Zero)", Optimised);
        finish(&fixture, false, Limits::default())
            .unwrap()
            .peak_nodes
    };
    assert!(peak(&rules) < peak(Fixture::RULES) * 3 / 2);
    let used = Fixture::with_rules(&rules, "Many(Grow(Four, Zero))", Optimised);
    finish(&used, false, memory(64 << 10)).unwrap();
}

#[test]
fn counts_far_past_32_bits_are_summed_over_lanes() {
    let fixture = Fixture::with_rules(
        "sort Nat = struct Z | S(Nat) | Twice(Nat) | Pow(Nat) | Down(Nat) | Fork(Nat, Nat) | Pair(Nat, Nat) | Five(Nat);
         var N, M : Nat;
         eqn Twice(Z) = Z; Twice(S(N)) = S(S(Twice(N))); Pow(Z) = S(Z); Pow(S(N)) = Twice(Pow(N));
             Down(Z) = Z; Down(S(N)) = Down(N); Five(N) = S(S(S(S(S(N)))));
             Fork(Z, M) = Down(M); Fork(S(N), M) = Pair(Fork(N, M), Fork(N, S(M)));",
        "Fork(Five(Five(Z)), Pow(Five(Five(Five(Five(Five(Five(Five(Five(Z))))))))))",
        Optimised,
    );
    assert!(
        finish(&fixture, false, Limits::default())
            .unwrap()
            .gpu_rewrites
            > 1 << 50
    );
}

#[test]
fn a_call_that_ends_without_a_node_gives_its_nodes_back() {
    // Each of 1,024 leaves builds a list of ten, and measures it.
    let rules = format!(
        "{} sort Nat = struct Lengths(Nat, Nat);
         eqn Lengths(Zero, M) = Len(Trees(Ten, Zero), M);
             Lengths(S(N), M) = Plus(Lengths(N, M), Lengths(N, S(M)));",
        Fixture::RULES
    );
    let fixture = Fixture::with_rules(&rules, "Lengths(Ten, Zero)", Optimised);
    assert!(cells_on_one_lane(&fixture, 256) < 5000);
}

#[test]
fn long_comparisons_do_not_make_a_long_launch() {
    let fixture = Fixture::with_rules(
        "map up, down : Int -> List(Int); again : Int # List(Int) # List(Int) -> Int;
         var n : Int; l, k : List(Int);
         eqn up(n) = if(n == 0, [], n |> up(n - 1)); down(n) = if(n == 0, [], n |> down(n - 1));
             again(n, l, k) = if(n > 0 && l == k, again(n - 1, l, k), n);",
        "again(60, up(5000), down(5000))",
        Optimised,
    );
    let endless = TunedSettings {
        rounds: u32::MAX,
        ..settings(false)
    };
    probe(&fixture, endless, |run, watch| {
        run.finish(watch).unwrap();
        assert!(run.stats().launches > 10, "{:?}", run.stats());
    });
}
