//! Shows that ten times the input takes at most fifteen times the time and memory.
//!
//! `cargo bench --bench scaling [-- DIMENSION...]`

mod measure;

use std::env;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::Command;

use measure::{Fallible, Measurement, TRS};

const MAX_GROWTH: f64 = 15.0;
const RUNS: usize = 3;

struct Dimension {
    name: &'static str,
    usual: usize,
    /// Streams the file. A process's peak memory starts from that of its parent.
    write: fn(&mut dyn Write, usize) -> io::Result<()>,
}

const DIMENSIONS: [Dimension; 4] = [
    Dimension {
        name: "bytes",
        usual: 10_000_000,
        write: wide_input,
    },
    Dimension {
        name: "depth",
        usual: 1_000_000,
        write: deep_input,
    },
    Dimension {
        name: "rules",
        usual: 1_000,
        write: many_rules,
    },
    Dimension {
        name: "sorts",
        usual: 3_000,
        write: many_sorts,
    },
];

/// Mirrors a balanced tree whose text has about `bytes` bytes.
fn wide_input(out: &mut dyn Write, bytes: usize) -> io::Result<()> {
    fn tree(out: &mut dyn Write, leaves: usize) -> io::Result<()> {
        if leaves == 1 {
            return write!(out, "Leaf");
        }
        write!(out, "Node(")?;
        tree(out, leaves / 2)?;
        write!(out, ", ")?;
        tree(out, leaves - leaves / 2)?;
        write!(out, ")")
    }
    write!(
        out,
        "sort Tree = struct Leaf | Node(Tree, Tree) | Mirror(Tree);
         var L, R : Tree;
         eqn Mirror(Leaf) = Leaf; Mirror(Node(L, R)) = Node(Mirror(R), Mirror(L));
         input Mirror("
    )?;
    tree(out, bytes / "Node(Leaf, )".len())?;
    writeln!(out, ");")
}

/// Copies a list by recursion that is no loop, so that calls nest as deep as the term.
fn deep_input(out: &mut dyn Write, depth: usize) -> io::Result<()> {
    write!(
        out,
        "sort List = struct Nil | C(List, List) | Copy(List) | Link(List, List);
         var X, L : List;
         eqn Copy(Nil) = Nil; Copy(C(X, L)) = Link(X, Copy(L));
             Link(X, Nil) = C(X, Nil); Link(X, L) = C(X, L);
         input Copy("
    )?;
    (0..depth).try_for_each(|_| write!(out, "C(Nil,"))?;
    write!(out, "Nil")?;
    (0..depth).try_for_each(|_| write!(out, ")"))?;
    writeln!(out, ");")
}

/// Half of the rules are one big table, and half are a chain of small functions that use it.
fn many_rules(out: &mut dyn Write, rules: usize) -> io::Result<()> {
    let (keys, functions) = (rules / 2, rules / 4);
    writeln!(
        out,
        "sort Key = struct Next(Key); List = struct Nil | Cons(Key, List);"
    )?;
    writeln!(out, "var K : Key; L : List;")?;
    for key in 0..keys {
        let next = (key * 7 + 1) % keys;
        writeln!(out, "sort Key = struct K{key}; eqn Next(K{key}) = K{next};")?;
    }
    for function in 0..functions {
        let (own, next) = (format!("F{function}"), format!("F{}", function + 1));
        writeln!(out, "sort List = struct {own}(List); eqn {own}(Nil) = Nil;")?;
        writeln!(out, "{own}(Cons(K, L)) = {next}(Cons(Next(K), {own}(L)));")?;
    }
    writeln!(
        out,
        "sort List = struct F{functions}(List); input F0(Cons(K0, Nil));"
    )
}

/// A chain of sorts, each of which wraps the one before.
fn many_sorts(out: &mut dyn Write, sorts: usize) -> io::Result<()> {
    writeln!(out, "sort T0 = struct A | B | Flip(T0); eqn Flip(A) = B;")?;
    for sort in 1..sorts {
        writeln!(
            out,
            "sort T{sort} = struct N{sort} | W{sort}(T{});",
            sort - 1
        )?;
    }
    writeln!(out, "input W1(Flip(A));")
}

fn main() -> Fallible<()> {
    let args: Vec<String> = env::args().skip(1).collect();
    if !args.iter().any(|arg| arg == "--bench") {
        return Ok(());
    }
    let chosen =
        |dimension: &&Dimension| args.len() == 1 || args.iter().any(|arg| arg == dimension.name);
    let folder = tempfile::tempdir()?;
    let mut worst: f64 = 0.0;
    println!("| grows | from | command | seconds | growth | MiB | growth |");
    println!("| --- | ---: | --- | ---: | ---: | ---: | ---: |");
    for dimension in DIMENSIONS.iter().filter(chosen) {
        let files = ["usual.trs", "tenfold.trs"].map(|name| folder.path().join(name));
        for (file, size) in files.iter().zip([dimension.usual, 10 * dimension.usual]) {
            let mut out = BufWriter::new(File::create(file)?);
            (dimension.write)(&mut out, size)?;
            out.flush()?;
        }
        for subcommand in [Some("check"), None] {
            let [usual, tenfold] = files.each_ref().map(|file| {
                let mut command = Command::new(TRS);
                command
                    .args(subcommand)
                    .arg(file)
                    .env("TRS_CACHE", folder.path().join("cache"));
                let first = Measurement::of(&mut command)?;
                (1..RUNS).try_fold(first, |best, _| {
                    Measurement::of(&mut command).map(|it| it.best(best))
                })
            });
            let (usual, tenfold) = (usual?, tenfold?);
            if subcommand.is_none() && (usual.stdout.is_empty() || tenfold.stdout.is_empty()) {
                return Err("a run printed no result".into());
            }
            let time = tenfold.seconds / usual.seconds;
            let memory = tenfold.mebibytes / usual.mebibytes;
            println!(
                "| {} | {} | `trs {}FILE` | {:.3} to {:.3} | {time:.1} | {:.0} to {:.0} | {memory:.1} |",
                dimension.name,
                dimension.usual,
                subcommand.map_or(String::new(), |name| format!("{name} ")),
                usual.seconds,
                tenfold.seconds,
                usual.mebibytes,
                tenfold.mebibytes,
            );
            worst = worst.max(time).max(memory);
        }
    }
    if worst > MAX_GROWTH {
        return Err(format!("something grew {worst:.1}-fold").into());
    }
    Ok(())
}
