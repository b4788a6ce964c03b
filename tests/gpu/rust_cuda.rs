//! The rust-cuda route, as far as it goes without rust-cuda.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::{Folder, run};

const EMIT: &str = "emit rules.trs --as rust-cuda -o project";

#[test]
fn the_project_needs_a_folder_of_its_own() {
    let folder = Folder::new();
    run(&mut folder.trs("emit rules.trs --as rust-cuda")).failure(2, "-o");
    run(&mut folder.trs("emit rules.trs --as rust-cuda -o .")).failure(1, "not empty");
    assert!(!folder.path("Cargo.toml").exists());
    run(&mut folder.trs(EMIT)).success();
    let toolchain = fs::read_to_string(folder.path("project/rust-toolchain.toml")).unwrap();
    assert!(toolchain.contains("channel = \"nightly-20"));
}

/// A script stands in for cargo. It checks how it is called, and lists the entry points for PTX.
#[test]
fn the_variable_sends_compilation_through_the_project() {
    let folder = Folder::new();
    let with_cargo = |script: &str| {
        fs::write(folder.path("cargo.sh"), format!("#!/bin/sh\n{script}\n")).unwrap();
        // A file that this process had open for writing may still be open in another test's child.
        run(Command::new("cp")
            .arg(folder.path("cargo.sh"))
            .arg(folder.path("cargo")))
        .success();
        fs::set_permissions(folder.path("cargo"), fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = folder.trs("emit rules.trs --as ptx");
        command.env(
            "PATH",
            format!("{}:/usr/bin:/bin", folder.path("").display()),
        );
        command
            .env("TRS_GPU_COMPILER", "rust-cuda")
            .env("RUSTUP_TOOLCHAIN", "stable");
        run(command.env("TRS_CACHE", folder.path("cache")))
    };
    let failed = with_cargo("echo no libnvvm; exit 101");
    failed.failure(4, "no libnvvm");
    failed.failure(4, "LLVM_CONFIG");
    with_cargo("echo > rules.ptx").failure(4, "no PTX");
    let working = "[ \"$1\" = run -a -z \"$RUSTUP_TOOLCHAIN\" -a -f rust-toolchain.toml ] &&
        grep -A1 cuda_std::kernel kernels/src/lib.rs > rules.ptx";
    let ptx = with_cargo(working).success().out;
    assert!(ptx.contains("fn derive_"), "{ptx}");
    assert_eq!(
        with_cargo("exit 1").success().out,
        ptx,
        "it comes from the cache"
    );
}

#[test]
#[ignore = "needs the published cuda_std, which cargo downloads"]
fn the_projects_kernels_type_check_against_the_published_cuda_std() {
    let folder = Folder::new();
    run(&mut folder.trs(EMIT)).success();
    fs::rename(folder.path("project/kernels"), folder.path("kernels")).unwrap();
    let manifest = folder.path("kernels/Cargo.toml");
    let text = fs::read_to_string(&manifest).unwrap();
    let (before, _git) = text.split_once("cuda_std =").unwrap();
    fs::write(&manifest, format!("{before}cuda_std = \"0.2.2\"\n")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["check", "--manifest-path"]).arg(manifest);
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rust-cuda");
    run(cargo.env("CARGO_TARGET_DIR", target)).success();
}

/// The pinned `cuda_std` takes any later `glam`, and does not compile with the latest. A crate that
/// asks the same stands in for it.
#[test]
#[ignore = "needs glam, which cargo downloads"]
fn the_lock_file_holds_glam_back() {
    let folder = Folder::new();
    run(&mut folder.trs(EMIT)).success();
    let package = "[package]\nname = \"stand-in\"\nedition = \"2024\"\n[workspace]\n";
    let glam = r#"glam = { version = ">=0.22", default-features = false, features = ["libm"] }"#;
    let manifest = folder.path("project/Cargo.toml");
    fs::write(&manifest, format!("{package}[dependencies]\n{glam}\n")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    let tree = run(cargo.args(["tree", "--manifest-path"]).arg(manifest)).success();
    assert!(tree.out.contains("glam v0.30.9"), "{tree:#?}");
}

/// What only the device compiles is compiled by rustc's own back end, with a stand-in for `cuda_std`.
#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_projects_kernels_run_with_the_instructions_of_cuda_std() {
    use trs_host::gpu::PtxRustc;
    use trs_host::{Watch, compile::Cache};

    use crate::emulated::{SCHEDULES, gpu};

    let (folder, watch) = (Folder::new(), Watch::default());
    run(&mut folder.trs(EMIT)).success();
    let root = folder.path("project/kernels/src/lib.rs");
    let text = fs::read_to_string(&root).unwrap().replace(
        "#[cuda_std::kernel]\npub unsafe fn",
        "#[unsafe(no_mangle)]\npub unsafe extern \"ptx-kernel\" fn",
    );
    fs::write(&root, text).unwrap();

    let compiler = PtxRustc::find(&watch).unwrap();
    let sysroot = compiler
        .sysroot(&Cache::at(&crate::cache()), &watch, &|_| {})
        .unwrap();
    let rustc = || {
        let sysroot = sysroot.as_ref().map(|entry| entry.folder());
        let mut rustc = PtxRustc::command(&compiler.rustc, &folder.path(""), sysroot);
        rustc.arg("-Zcrate-attr=no_std");
        rustc
    };
    run(rustc().arg(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/gpu/stand_ins/cuda_std.rs"
    )))
    .success();
    run(rustc().arg(root).args([
        "-Zcrate-attr=feature(abi_ptx)",
        "--cfg=feature=\"rust-cuda\"",
        "--extern=cuda_std=libcuda_std.rlib",
        "-Ccodegen-units=1",
        "--emit=asm=rules.ptx",
    ]))
    .success();

    let ptx = fs::read_to_string(folder.path("rules.ptx")).unwrap();
    assert!(ptx.contains("ld.volatile.u64") && ptx.contains("membar.gl"));
    for schedule in SCHEDULES {
        run(&mut gpu(&folder, schedule, "--ptx rules.ptx")).right_result();
        run(gpu(&folder, schedule, crate::BUSH).args(["--ptx", "rules.ptx"])).right_bush();
    }
}
