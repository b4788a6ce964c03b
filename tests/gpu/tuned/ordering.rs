//! Whole warps under the emulator's race check.

use std::fs;

use super::{Finished, fixture, numbers, reported, rewrite};
use crate::run;

const SEEDS: [&str; 3] = ["1", "2", "3"];

/// Many warps deliver to one frame, and the last of them reads what the others built.
const JOINS: &str = "Sum(Grow(Ten, Zero))";

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn results_are_the_interpreters_with_any_seed_and_in_little_memory() {
    let (plain, numbers) = (&fixture(), &numbers());
    for (folder, term) in [
        (plain, JOINS),
        (plain, "Fan(S(S(Four)))"),
        (
            plain,
            "Append(Trees(Pow(S(Four)), S(S(Four))), Trees(Ten, Four))",
        ),
        (plain, "Same(Grow(Ten, Zero), Grow(Ten, Plus(Zero, Zero)))"),
        (plain, "Same(Twice(Four), Grow(Ten, Four))"),
        (plain, "Len(Again(Ten, Pow(Ten), Nil), Zero)"),
        (numbers, "narrow"),
        (numbers, "wide"),
        (numbers, "shared"),
    ] {
        let expected = Finished::on_interpreter(folder, term);
        // The smaller the memory, the more often garbage is collected. Not all of it is granted.
        for (seed, memory) in SEEDS.into_iter().zip(["1G", "4M", "1M"]) {
            let mut command = rewrite(folder, term, "--engine gpu");
            command
                .env("EMULATOR_SEED", seed)
                .env("EMULATOR_MEMORY", memory)
                .env("EMULATOR_OVERSTATE", "30");
            let found = Finished::of(&mut command);
            found.assert_agrees(&expected);
            assert_eq!(found.count("launches"), reported(folder, "launches"));
        }
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn each_fence_and_barrier_of_the_rewriting_kernel_is_needed() {
    let folder = fixture();
    run(&mut folder.trs("emit rules.trs --as ptx -o whole.ptx")).success();
    let ptx = fs::read_to_string(folder.path("whole.ptx")).unwrap();
    let start = ptx.find(".entry tuned_rewrite_").unwrap();
    let kernel = &ptx[start..][..ptx[start..].find("\n}").unwrap()];
    for (instruction, count) in [("fence.acq_rel.gpu;", 2), ("bar.warp.sync 0xffffffff;", 1)] {
        assert_eq!(kernel.matches(instruction).count(), count, "{instruction}");
        for (offset, _) in kernel.match_indices(instruction) {
            let mut without = ptx.clone();
            without.replace_range(start + offset..start + offset + instruction.len(), "");
            fs::write(folder.path("without.ptx"), without).unwrap();
            run(&mut rewrite(
                &folder,
                JOINS,
                "--engine gpu --ptx without.ptx",
            ))
            .failure(4, "race");
        }
    }
}
