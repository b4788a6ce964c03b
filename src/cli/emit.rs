//! `trs emit FILE`

use std::fs;
use std::path::{Path, PathBuf};

use trs_compiler::{Program, Variant, emit_rust};
use trs_host::gpu::{KernelSource, PtxCompiler, write_rust_cuda_project};
use trs_host::{Error, Limits, Watch, compile::Cache};

use super::input::Source;
use super::signals::{self, OrderlyStop};
use super::{Failure, output, terminal};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// The rule functions
    Rust,
    /// The kernels of both GPU schedules, for --ptx
    Ptx,
    /// A cargo project that makes such PTX with rust-cuda; needs -o FOLDER
    RustCuda,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  trs emit sort.trs --as rust")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// What to generate
    #[arg(long = "as", value_enum, value_name = "WHAT")]
    target: Target,
    /// Write here, not to standard output
    #[arg(short = 'o', value_name = "PATH")]
    output: Option<PathBuf>,
    /// Generate code that does one rewrite at a time
    #[arg(long)]
    no_shortcuts: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    args.source.protect_from(args.output.as_deref())?;
    let system = args.source.load()?;
    let variant = if args.no_shortcuts {
        Variant::Plain
    } else {
        Variant::Optimised
    };
    let text = match args.target {
        Target::Rust => emit_rust(&system, &Program::new(&system, variant)),
        Target::Ptx => compile_ptx(&KernelSource::all(&system, variant))?,
        Target::RustCuda => {
            return write_project(&KernelSource::all(&system, variant), args.output.as_deref());
        }
    };
    output::write(args.output.as_deref(), text.as_bytes())
}

fn compile_ptx(sources: &[KernelSource]) -> Result<String, Error> {
    let _orderly = OrderlyStop::begin();
    let watch = Watch::new(Limits {
        interrupt: Some(signals::interrupt()),
        ..Limits::default()
    });
    PtxCompiler::from_env()?.compile(sources, &Cache::from_env(), &watch, &terminal::note)
}

/// The project never takes the place of the user's files.
fn write_project(sources: &[KernelSource], folder: Option<&Path>) -> Result<(), Failure> {
    let Some(folder) = folder.filter(|&folder| folder != Path::new("-")) else {
        return Err(Failure::usage(
            "--as rust-cuda writes a project, so it needs -o FOLDER",
        ));
    };
    if fs::read_dir(folder).is_ok_and(|mut files| files.next().is_some()) {
        return Err(
            Failure::bad_input(format!("{folder:?} is not empty")).with_help("name a new folder")
        );
    }
    write_rust_cuda_project(sources, folder).map_err(|error| Failure::bad_input(error.to_string()))
}
