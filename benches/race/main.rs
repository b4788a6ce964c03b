//! Races `trs` against the peers that are installed.

mod chart;
mod contestant;
#[path = "../measure/mod.rs"]
mod measure;
mod table;

use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;

use contestant::{Contestant, Peer};
use measure::{Fallible, Measurement};
use table::{Row, Table};

/// Times whole processes in turn, and keeps the best of each. Compilation is left out on every side.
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
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Write the table to this file too
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Draw the times in this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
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
    let mut table = Table {
        contestants: ours
            .chain(peers.into_iter().map(Contestant::Peer))
            .collect(),
        rows: Vec::new(),
    };
    print!("{}", table.header());
    for file in &args.files {
        let row = race(file, &table.contestants, args.runs)?;
        print!("{}", table.line(&row));
        table.rows.push(row);
    }
    print!("{}", table.footer());
    if let Some(path) = args.markdown {
        fs::write(path, table.markdown())?;
    }
    args.svg.map_or(Ok(()), |path| chart::draw(&table, &path))
}

fn race(file: &Path, contestants: &[Contestant], runs: u32) -> Fallible<Row> {
    let system = trs_lang::load_file(file).map_err(|errors| errors.to_string())?;
    let commands = contestants
        .iter()
        .map(|contestant| contestant.prepare(file, &system));
    let mut commands = commands.collect::<Fallible<Vec<_>>>()?;
    // This run also fills the cache.
    let sizes = Measurement::of(&mut commands[0])?.stdout;
    let mut best: Vec<Option<Measurement>> = contestants.iter().map(|_| None).collect();
    for _ in 0..runs {
        for ((contestant, command), best) in contestants.iter().zip(&mut commands).zip(&mut best) {
            let run = Measurement::of(command)?;
            if !contestant.agrees(&run.stdout, &sizes) {
                let (name, file) = (contestant.name(), file.display());
                return Err(
                    format!("{file}: trs printed {sizes}, but {name} {}", run.stdout).into(),
                );
            }
            *best = best
                .take()
                .into_iter()
                .chain([run])
                .reduce(Measurement::best);
        }
    }
    let name = file.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Row {
        name: trs_lang::printable(&name).into_owned(),
        seconds: best.into_iter().flatten().map(|run| run.seconds).collect(),
    })
}
