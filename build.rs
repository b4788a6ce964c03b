//! Lowers `examples/*.trs` to rule functions, so that those rules run compiled with no `rustc`.
//! Under the feature `cuda` it compiles them to PTX as well.

use std::collections::HashSet;
use std::error::Error;
use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs};

use trs_compiler::{Fingerprint, Program, Variant, emit_rust};
use trs_lang::{System, load_file};

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    println!("cargo::rerun-if-changed=examples");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let (mut modules, mut entries) = (String::new(), String::new());
    for (rules, system) in examples()? {
        let ptx = format!("PTX_{rules}").to_uppercase();
        writeln!(
            modules,
            "static {ptx}: &str = {:?};\n",
            compile_ptx(&system, &out)?
        )?;
        for (variant, schedule) in [
            (Variant::Optimised, "tuned::Tuned"),
            (Variant::Plain, "paper::Paper"),
        ] {
            let module = format!("{variant:?}_{rules}").to_lowercase();
            let program = Program::new(&system, variant);
            let (source, fingerprint) = (emit_rust(&system, &program), program.fingerprint());
            writeln!(modules, "mod {module} {{\n{source}}}\n")?;
            writeln!(
                entries,
                "    // SAFETY: the module was emitted from these very rules.
    unsafe {{ trs_host::Prebuilt::new::<{module}::Rules, trs_kernels::gpu::{schedule}>(
        trs_compiler::Fingerprint(0x{fingerprint}),
        {module}::Rules::BOUNDS.words,
        {ptx},
    ) }},"
            )?;
        }
    }
    let list = format!("pub static PREBUILT: &[trs_host::Prebuilt] = &[\n{entries}];\n");
    Ok(fs::write(out.join("prebuilt.rs"), modules + &list)?)
}

#[cfg(not(feature = "cuda"))]
fn compile_ptx(_: &System, _: &Path) -> Fallible<String> {
    Ok(String::new())
}

/// The lack of a PTX compiler does not stop the build, as `--ptx` needs none.
#[cfg(feature = "cuda")]
fn compile_ptx(system: &System, out: &Path) -> Fallible<String> {
    use trs_host::compile::Cache;
    use trs_host::gpu::{KernelSource, PtxCompiler};

    println!("cargo::rerun-if-env-changed=TRS_GPU_COMPILER");
    let cache = Cache::at(&env::var_os("TRS_CACHE").map_or(out.join("cache"), PathBuf::from));
    let (compiler, sources) = (
        PtxCompiler::from_env()?,
        KernelSource::all(system, Variant::Optimised),
    );
    let compile = || compiler.compile(&sources, &cache, &Default::default(), &|_| {});
    let compiled = compile().or_else(|_| {
        // SAFETY: no other thread reads the environment. Cargo names its own compiler in this
        // variable, but another on the path may have the target.
        unsafe { env::remove_var("RUSTC") };
        compile()
    });
    match compiled {
        Err(trs_host::Error::Unavailable { problem, cure }) if compiler == PtxCompiler::Rustc => {
            let problem = problem.replace('\n', " ");
            println!("cargo::warning=an example has no PTX, because {problem}: {cure}");
            Ok(String::new())
        }
        compiled => Ok(compiled?),
    }
}

/// One system for each distinct set of rules. A faulty example does not stop the build, because
/// users edit them: `trs` explains the fault when the file is run.
fn examples() -> Fallible<Vec<(Fingerprint, System)>> {
    let mut paths = Vec::new();
    for item in fs::read_dir(Path::new("examples"))? {
        paths.push(item?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "trs"));
    paths.sort();
    let mut seen = HashSet::new();
    let mut examples = Vec::new();
    for path in paths {
        let Ok(system) = load_file(&path) else {
            println!("cargo::warning={path:?} has errors, so it is not compiled in");
            continue;
        };
        let rules = Program::new(&system, Variant::Plain).fingerprint();
        if seen.insert(rules) {
            examples.push((rules, system));
        }
    }
    Ok(examples)
}
