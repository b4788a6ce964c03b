//! What the library spends on a small term beyond its rewrites: `cargo bench --bench library`.
//!
//! Each figure is for a whole call, from the term to the dropped normal form, with all of its few
//! rewrites. So it is an upper bound on the overhead.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::thread;
use std::time::Instant;

use trs::{Engine, Error, Limits, Rewriter, System};

const TARGET_NANOS: f64 = 1_000.0;
const CALLS: u32 = 50_000;
const ROUNDS: usize = 7;
const TERMS: [&str; 3] = [
    "Nil",
    "Lt(S(Zero), S(S(Zero)))",
    "Merge(Cons(S(Zero), Nil), Cons(Zero, Cons(S(S(Zero)), Nil)))",
];

/// The best round's time for one call, while each of `threads` makes such calls.
fn nanos_per_call(threads: usize, call: impl Fn() + Sync) -> f64 {
    let round = |_| {
        let start = Instant::now();
        thread::scope(|scope| {
            for _ in 0..threads {
                scope.spawn(|| (0..CALLS).for_each(|_| call()));
            }
        });
        start.elapsed().as_secs_f64() * 1e9 / f64::from(CALLS)
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<ExitCode, Error> {
    let system = System::parse(include_str!("../examples/merge-sort.trs"))?;
    let cores = thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
    let limits = Limits::default().max_rewrites(1_000);
    let mut slowest = 0.0f64;
    println!("nanoseconds a call\nengine  rewrites  1 thread  {cores} threads  term");
    for engine in [Engine::Auto, Engine::Interp] {
        let rewriter = Rewriter::with_engine(&system, engine, cores);
        for text in TERMS {
            let term = system.term(text)?;
            let rewrites = rewriter.normalise(&term, &limits)?.rewrites();
            let call = || drop(black_box(rewriter.normalise(black_box(&term), &limits)));
            let [alone, together] = [1, cores.get()].map(|threads| nanos_per_call(threads, call));
            let name = format!("{engine:?}");
            println!("{name:6}  {rewrites:8}  {alone:8.0}  {together:9.0}  {text}");
            if engine == Engine::Auto {
                slowest = slowest.max(alone);
            }
        }
    }
    let text = TERMS[2];
    let parse = nanos_per_call(1, || drop(black_box(system.term(black_box(text)))));
    println!("parsing the last term: {parse:.0}");
    if slowest >= TARGET_NANOS {
        eprintln!("a call took {slowest:.0} ns, and the target is under {TARGET_NANOS}");
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
