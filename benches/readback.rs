//! What the host does between a device's last launch and a result that can be used:
//! `cargo bench --bench readback`, or with `-- N` for 2^N lists in place of 2^22.
//!
//! Host threads stand in for the device. They leave the cells that a GPU would, and only the host's
//! own part is timed.

use std::env;
use std::error::Error;
use std::sync::Arc;
use std::time::Instant;

use trs_compiler::{Program, Variant};
use trs_host::gpu::tuned::{TunedRun, TunedSettings};
use trs_host::gpu::{Device, Module, Session};
use trs_host::{Interpreter, Snapshot, Watch};

const RULES: &str = include_str!("../examples/tree-merge-sort.trs");

fn main() -> Result<(), Box<dyn Error>> {
    let depth = env::args().find_map(|it| it.parse().ok()).unwrap_or(22);
    let numeral = |n: usize| format!("{}Zero{}", "S(".repeat(n), ")".repeat(n));
    let text = format!(
        "{RULES} input Tree({}, Down({}));",
        numeral(depth),
        numeral(5)
    );
    let system = trs_lang::load_bytes("tree-merge-sort", text.as_bytes())?;
    let input = system.inputs.last().ok_or("there is no input")?.root();
    let (program, watch) = (
        Arc::new(Program::new(&system, Variant::Optimised)),
        Watch::default(),
    );
    let start = [Snapshot::start(&program, input, &watch)?];

    let device = Device::sim(0, false);
    let module = Module::of_rules(&device, Interpreter::new(&program));
    let session = Session::new(&module, &watch.limits)?;
    let settings = TunedSettings::new(&device, false);
    // SAFETY: the module and the term are of this program.
    let mut run = unsafe { TunedRun::new(&session, &program, settings, &start, &watch)? };
    run.finish(&watch)?;
    let image = run.download(&watch)?;

    let (mebibytes, clock) = (size_of_val(&image.words[..]) >> 20, Instant::now());
    let normal_form = image
        .into_normal_forms(&program)
        .remove(0)
        .ok_or("there is no result")?;
    let (to_usable, clock) = (clock.elapsed(), Instant::now());
    let size = normal_form.size(&watch)?;
    println!("2^{depth} lists: {mebibytes} MiB were copied");
    println!("from the copy to a usable result: {to_usable:.1?}");
    println!("then counting its {size} symbols: {:.1?}", clock.elapsed());
    Ok(())
}
