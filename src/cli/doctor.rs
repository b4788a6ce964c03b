//! `trs doctor`

use std::io::{self, Write};
use std::sync::Arc;

use trs_host::compile::Rustc;
use trs_host::gpu::{self, Device, PtxCompiler, PtxRustc};
use trs_host::{Engine, Error, Limits, Options, Schedule, Watch};
use trs_lang::{System, printable};

use super::Failure;
use super::figures::grouped;
use super::runner::{Runner, default_options};
use super::signals::{self, OrderlyStop};

/// No example has these rules, so the engines need their compilers. They use sharing, a condition
/// and a repeated variable.
const SELF_TEST: &str = "
sort Nat = struct Zero | S(Nat);
     Tree = struct Leaf | Node(Tree, Tree) | Grow(Nat) | Mirror(Tree) | Same(Tree, Tree);
var  N : Nat; T, U : Tree;
eqn  Grow(N) = Leaf if N == Zero;
     Grow(S(N)) = Node(Grow(N), Mirror(Grow(N)));
     Mirror(Leaf) = Leaf;
     Mirror(Node(T, U)) = Node(Mirror(U), Mirror(T));
     Same(T, T) = Leaf;
input Same(Grow(S(S(S(S(Zero))))), Grow(S(S(S(S(Zero))))));
";
/// Each `Grow` takes 5 of its own and 1 + 3 + 7 + 15 of `Mirror`, and `Same` takes one.
const SELF_TEST_REWRITES: u64 = 2 * (5 + 26) + 1;

/// What was found, or what is wrong and its cure.
type Finding = Result<String, Error>;

pub fn run() -> Result<(), Failure> {
    let _orderly = OrderlyStop::begin();
    let limits = Limits {
        interrupt: Some(signals::interrupt()),
        ..Limits::default()
    };
    let (options, watch) = (default_options(), Watch::new(limits.clone()));
    let device = Device::cuda(&watch);
    report(
        "rustc",
        "missing",
        Rustc::find().and_then(|rustc| describe(&rustc, &watch)),
    )?;
    report("PTX compiler", "missing", ptx_compiler(&watch))?;
    if matches!(device, Err(Error::Interrupted)) {
        return Err(Error::Interrupted.into());
    }
    let driver = gpu::driver_version().map(|version| format!("for {version}"));
    report("driver", "missing", driver)?;
    report(
        "device",
        "missing",
        device.clone().map(|device| describe_device(&device)),
    )?;
    report("cache", "unusable", cache(&options))?;
    writeln!(io::stdout())?;

    let system = Arc::new(trs_lang::load_bytes("self-test", SELF_TEST.as_bytes())?);
    let mut healthy = true;
    for (name, engine, schedule) in [
        ("interp", Engine::Interp, Schedule::Tuned),
        ("cpu", Engine::Cpu, Schedule::Tuned),
        ("sim, paper", Engine::Sim, Schedule::Paper),
        ("sim, tuned", Engine::Sim, Schedule::Tuned),
        ("gpu, paper", Engine::Gpu, Schedule::Paper),
        ("gpu, tuned", Engine::Gpu, Schedule::Tuned),
        ("hybrid", Engine::Hybrid, Schedule::Tuned),
    ] {
        if device.is_err() && matches!(engine, Engine::Gpu | Engine::Hybrid) {
            writeln!(
                io::stdout(),
                "{name:<13} {:<9} there is no device",
                "skipped"
            )?;
            continue;
        }
        let options = Options {
            engine,
            schedule,
            ..options.clone()
        };
        healthy &= report(name, "FAILED", self_test(&system, options, &limits))?;
    }
    match healthy {
        true => Ok(()),
        false => Err(Failure::new(
            Failure::UNAVAILABLE,
            "an engine failed its self-test",
        )),
    }
}

/// Prints a line, and returns whether all is well.
fn report(subject: &str, verdict_if_not: &str, finding: Finding) -> Result<bool, Failure> {
    let (verdict, text) = match &finding {
        Ok(found) => ("ok", found.clone()),
        Err(Error::Interrupted) => return Err(Error::Interrupted.into()),
        Err(Error::Unavailable { problem, cure }) => {
            (verdict_if_not, format!("{problem}\ncure: {cure}"))
        }
        Err(error) => (verdict_if_not, error.to_string()),
    };
    let mut label = format!("{subject:<13} {verdict}");
    for line in text.lines() {
        writeln!(io::stdout(), "{label:<23} {}", printable(line))?;
        label.clear();
    }
    Ok(finding.is_ok())
}

fn describe(rustc: &Rustc, watch: &Watch) -> Finding {
    let version = rustc.ask(&["--version"], watch)?;
    Ok(format!("{version} at {}", rustc.path().display()))
}

fn ptx_compiler(watch: &Watch) -> Finding {
    if PtxCompiler::from_env()? == PtxCompiler::RustCuda {
        return Ok("rust-cuda, as TRS_GPU_COMPILER asks; only a run on a device tries it".into());
    }
    let found = PtxRustc::find(watch)?;
    let how = if found.has_target() {
        "the NVPTX target"
    } else {
        "its library's source"
    };
    Ok(format!("{}, with {how}", describe(&found.rustc, watch)?))
}

fn describe_device(device: &Device) -> String {
    let remark = if device.is_real() {
        ""
    } else {
        "; not a real GPU"
    };
    format!(
        "{}, {} lanes{remark}",
        device.name(),
        grouped(device.lanes())
    )
}

fn cache(options: &Options) -> Finding {
    match options.cache.problem() {
        None => Ok(options.cache.folder().display().to_string()),
        // It names its own cure.
        Some(problem) => Err(Error::BadInput(problem)),
    }
}

fn self_test(system: &Arc<System>, options: Options, limits: &Limits) -> Finding {
    let watch = Watch::new(limits.clone());
    let outcome = Runner::new(system, options)
        .rewriter
        .normalise(system.inputs[0].root(), &watch)?;
    let head = &system.decl(outcome.normal_form.root().symbol()).name;
    let got = format!("{head} in {} rewrites", outcome.rewrites);
    if head == "Leaf" && outcome.rewrites == SELF_TEST_REWRITES {
        return Ok("the self-test passes".into());
    }
    Err(Error::Unavailable {
        problem: format!("the self-test gives {got}, not Leaf in {SELF_TEST_REWRITES}"),
        cure: "do not use this engine, and report this as a bug of trs".into(),
    })
}
