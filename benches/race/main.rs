//! Races `trs` against the peers that are installed.

mod contestant;
#[path = "../measure/mod.rs"]
mod measure;
mod ocaml;
mod table;

use std::path::{Path, PathBuf};

use clap::Parser;

use contestant::{Contestant, Peer};
use measure::{Fallible, Measurement, Spread};
use table::{Row, Table};

/// Times whole processes in turn, and gives the median of each and half its range.
/// Compilation is left out on every side.
#[derive(Parser)]
#[command(name = "cargo bench --bench race --")]
struct Args {
    /// Systems with input terms [default: the paper's benchmarks in examples/]
    files: Vec<PathBuf>,
    /// [default: all that are installed]
    #[arg(long, value_delimiter = ',', num_args = 0..=1)]
    peers: Option<Vec<Peer>>,
    /// Run trs with each of these numbers of threads. Speed-ups are those of the first
    #[arg(long, value_delimiter = ',', default_value = "1")]
    threads: Vec<usize>,
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Passed by `cargo bench`, but not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Fallible<()> {
    if !std::env::args().any(|arg| arg == "--bench") {
        return Ok(());
    }
    let mut args = Args::parse();
    if args.files.is_empty() {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        let names = [
            "merge-sort.trs",
            "tree-merge-sort.trs",
            "transformation-tree.trs",
        ];
        args.files = names.map(|name| examples.join(name)).into();
    }
    let peers = args.peers.unwrap_or_else(Peer::installed);
    let ours = args
        .threads
        .iter()
        .map(|&threads| Contestant::Trs { threads });
    let peers = peers.into_iter().map(Contestant::Peer);
    let contestants: Vec<_> = ours.chain(peers).collect();
    let (table, mut rows) = (Table(&contestants), Vec::new());
    print!("{}", table.header());
    for file in &args.files {
        let row = race(file, &contestants, args.runs)?;
        print!("{}", table.line(&row));
        rows.push(row);
    }
    print!("{}", table.footer(&rows));
    Ok(())
}

fn race(file: &Path, contestants: &[Contestant], runs: u32) -> Fallible<Row> {
    let system = trs_lang::load_file(file).map_err(|errors| errors.to_string())?;
    let commands = contestants.iter().map(|it| it.prepare(file, &system));
    let mut commands = commands.collect::<Fallible<Vec<_>>>()?;
    // This run also fills the cache.
    let sizes = Measurement::of(&mut measure::sizes_on_cpu(file, 1))?.stdout;
    let mut times = vec![Vec::new(); contestants.len()];
    for _ in 0..runs {
        for ((contestant, command), times) in contestants.iter().zip(&mut commands).zip(&mut times)
        {
            let Some(command) = command else { continue };
            let run = Measurement::of(command)?;
            if !contestant.agrees(&run.stdout, &sizes) {
                let (name, file) = (contestant.name(), file.display());
                return Err(
                    format!("{file}: trs printed {sizes}, but {name} {}", run.stdout).into(),
                );
            }
            times.push(run.seconds);
        }
    }
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Row {
        name: trs_lang::printable(&name).into_owned(),
        seconds: times.into_iter().map(Spread::of).collect(),
    })
}
