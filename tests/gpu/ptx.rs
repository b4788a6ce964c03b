//! The PTX that `trs emit` makes.

use std::process::Command;
use std::{env, fs};

use crate::{EXAMPLES, Folder, run};

const EMIT: &str = "emit rules.trs --as ptx -o rules.ptx";

#[test]
fn without_a_compiler_the_cure_is_given() {
    let folder = Folder::new();
    let mut command = folder.trs(EMIT);
    run(command.env("PATH", "").env_remove("RUSTC"))
        .failure(4, "rustup target add nvptx64-nvidia-cuda");
    run(command.env("TRS_GPU_COMPILER", "nvcc")).failure(4, "TRS_GPU_COMPILER");
    assert!(!folder.path("rules.ptx").exists());
}

#[test]
#[ignore = "needs a rustc that can make PTX, and ptxas on the PATH or in PTXAS"]
fn ptxas_accepts_every_example_for_old_and_new_gpus() {
    let folder = Folder::new();
    for example in [None].into_iter().chain(EXAMPLES.map(Some)) {
        example.inspect(|name| folder.use_example(name));
        run(&mut folder.trs(EMIT)).success();
        for gpu in ["sm_75", "sm_89", "sm_120"] {
            let mut ptxas = Command::new(env::var_os("PTXAS").unwrap_or("ptxas".into()));
            ptxas.args(["--warning-as-error", "--gpu-name", gpu, "rules.ptx"]);
            run(ptxas.current_dir(folder.path(""))).success();
        }
    }
}

#[test]
#[ignore = "needs a rustc that can make PTX"]
fn the_papers_kernels_touch_global_memory_alone_and_scope_their_atomics() {
    let folder = Folder::new();
    // Rules that compare terms keep a stack in local memory.
    folder.use_example("tree-merge-sort");
    run(&mut folder.trs(EMIT)).success();
    let ptx = fs::read_to_string(folder.path("rules.ptx")).unwrap();
    for name in ["derive_", "collect_free_indices_"] {
        let (_, rest) = ptx.split_once(&format!(".entry {name}")).unwrap();
        let (kernel, _) = rest.split_once("\n}").unwrap();
        let touches_memory = |word: &&str| {
            ["ld.", "st.", "atom."]
                .iter()
                .any(|it| word.starts_with(it))
        };
        let accesses: Vec<_> = kernel.split_whitespace().filter(touches_memory).collect();
        assert!(accesses.contains(&"atom.relaxed.gpu.global.add.u32"));
        for access in accesses {
            assert!(
                access.contains(".global.") || access.starts_with("ld.param."),
                "{access}"
            );
        }
    }
}
