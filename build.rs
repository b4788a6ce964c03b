//! Lowers `examples/*.trs` to rule functions, so that those rules run compiled with no `rustc`.

use std::collections::HashSet;
use std::error::Error;
use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs};

use trs_lang::{Fingerprint, Program, System, Variant, emit_rust, load_file};

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    println!("cargo::rerun-if-changed=examples");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let (mut modules, mut entries) = (String::new(), String::new());
    for (rules, system) in examples()? {
        for variant in [Variant::Optimised, Variant::Plain] {
            let module = format!("{variant:?}_{rules}").to_lowercase();
            let source = emit_rust(&system, &Program::new(&system, variant));
            writeln!(modules, "mod {module} {{\n{source}}}\n")?;
            writeln!(
                entries,
                "    // SAFETY: the module was emitted from these very rules.
    unsafe {{ trs_host::Prebuilt::new::<{module}::Rules>(
        trs_lang::Fingerprint(0x{rules}),
        trs_lang::Variant::{variant:?},
        {module}::Rules::BOUNDS.words,
    ) }},"
            )?;
        }
    }
    let list = format!("pub static PREBUILT: &[trs_host::Prebuilt] = &[\n{entries}];\n");
    Ok(fs::write(out.join("prebuilt.rs"), modules + &list)?)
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
        let rules = Fingerprint::of_rules(&system);
        if seen.insert(rules) {
            examples.push((rules, system));
        }
    }
    Ok(examples)
}
