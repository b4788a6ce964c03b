//! The main loop with real programs, on host threads.

use std::sync::Arc;

use trs_compiler::{Program, Variant};
use trs_kernels::Term;
use trs_kernels::gpu::paper::{Control, FREE, Paper};
use trs_lang::{Notation, System};

use super::arrays::Arrays;
use super::sweeper::free_list;
use super::{PaperRun, Sweeper, download};
use crate::gpu::{Device, Module, Session};
use crate::term::Allowance;
use crate::{Error, Interpreter, Limit, Limits, NormalForm, Options, Snapshot, Watch};

const RULES: &str = "
sort Nat = struct Zero | S(Nat) | Plus(Nat, Nat) | Times(Nat, Nat) | Max(Nat, Nat) | Ten | Up(Nat);
     List = struct Nil | Cons(Nat, List) | Down(Nat) | Again(Nat, Nat, List) | Both(List, List);
var  N, M : Nat; L : List;
eqn  Plus(Zero, M) = M;
     Plus(S(N), M) = S(Plus(N, M));
     Times(Zero, M) = Zero;
     Times(S(N), M) = Plus(M, Times(N, M));
     Ten = S(S(S(S(S(S(S(S(S(S(Zero))))))))));
     Max(N, M) = N if Plus(N, N) == Plus(M, N);
     Down(Zero) = Nil;
     Down(S(N)) = Cons(N, Down(N));
     Again(Zero, M, L) = Nil;
     Again(S(N), M, L) = Again(N, M, Down(M));
     Both(L, L) = Cons(Zero, Nil);
     Up(N) = Up(S(N));
";

struct Bench {
    system: System,
    program: Arc<Program>,
    module: Module<Paper>,
    watch: Watch,
}

impl Bench {
    fn new(input: &str, threads: usize) -> Self {
        let text = format!("{RULES} input {input};");
        let system = trs_lang::load_bytes("test", text.as_bytes()).unwrap();
        let program = Arc::new(Program::new(&system, Variant::Plain));
        Self {
            module: Module::of_rules(&Device::sim(threads, true), Interpreter::new(&program)),
            watch: Watch::new(Limits::default()),
            system,
            program,
        }
    }

    fn download(&self, run: &Sweeper<'_>) -> Result<Snapshot, Error> {
        let mut allowance = Allowance::beside(0, &self.watch);
        let mut terms = download(&run.arrays, &self.program, &|_| true, &mut allowance)?;
        Ok(terms.remove(0).0.unwrap())
    }

    /// The normal form and the count of each input, as far as they end within `limits`.
    fn together(&self, limits: Limits) -> Vec<Option<(String, u64)>> {
        let session = Session::new(&self.module, &limits).unwrap();
        let inputs = self.system.inputs.iter();
        let starts = Vec::from_iter(inputs.map(|it| Snapshot::of_input(&self.program, it.root())));
        let options = Options {
            stress: true,
            ..Options::default()
        };
        // SAFETY: the module is made of this plain program.
        let mut run = unsafe { PaperRun::new(&session, &self.program, &options) };
        let ending = run.finish(&starts, &Watch::new(limits));
        let results = run.into_results().0;
        assert_eq!(ending.is_ok(), results.iter().all(|it| it.0.is_some()));
        let show = |(term, rewrites): (Option<_>, _)| Some((self.show(term?), rewrites));
        results.into_iter().map(show).collect()
    }

    /// Sweeps from a full store to the end, and calls `after_sweep` on the way.
    fn run(
        &self,
        max_memory: usize,
        mut after_sweep: impl FnMut(&Sweeper<'_>),
    ) -> Result<String, Error> {
        let session = Session::new(&self.module, &Limits::with_max_memory(Some(max_memory)))?;
        let start = Snapshot::of_input(&self.program, self.system.inputs[0].root());
        let mut run = Sweeper::new(&session, &self.program, &[&start], 0, &self.watch)?;
        while run.sweep(&self.watch)? {
            after_sweep(&run);
        }
        self.watch.count(run.rewrites)?;
        Ok(self.show(self.download(&run)?))
    }

    fn show(&self, end: Snapshot) -> String {
        let mut text = Vec::new();
        let normal_form = NormalForm::from_snapshot(Arc::clone(&self.program), end);
        normal_form
            .write(&Notation::new(&self.system), &mut text, &Watch::default())
            .unwrap();
        String::from_utf8(text)
            .unwrap()
            .replace([' '], "")
            .replace("()", "")
    }
}

/// Every count is the true one, and every slot is either in use or once on the free list.
fn check_invariants(run: &Sweeper<'_>) {
    let (arrays, n) = (&run.arrays, run.arrays.n as usize);
    let counts = arrays.refcounts.read(0..n).unwrap();
    let args = (0..arrays.arity).map(|index| arrays.args.read(arrays.args_at(index)).unwrap());
    let args: Vec<_> = args.collect();
    let mut expected = vec![0; n];
    (expected[0], expected[arrays.roots[0]]) = (FREE, 1);
    let control = arrays.read_control().unwrap();
    let ring = arrays
        .free_indices
        .read(0..arrays.free_indices.len())
        .unwrap();
    for position in control.next_free_begin..control.next_free_end {
        let slot = ring[position as usize % ring.len()] as usize;
        assert_eq!(
            std::mem::replace(&mut expected[slot], FREE),
            0,
            "slot {slot} is free twice"
        );
    }
    for slot in (0..n).filter(|&slot| counts[slot] != FREE) {
        for arg in args
            .iter()
            .map(|array| array[slot])
            .take_while(|&arg| arg != 0)
        {
            assert_ne!(
                expected[arg as usize], FREE,
                "slot {slot} refers to a free one"
            );
            expected[arg as usize] += 1;
        }
    }
    assert_eq!(counts, expected);
}

#[test]
fn counts_and_the_free_list_are_true_after_every_sweep() {
    let ten = format!("{}Zero{}", "S(".repeat(10), ")".repeat(10));
    for threads in [1, 4] {
        for (input, result, rewrites) in [
            (
                "Both(Down(Ten), Down(Times(S(Zero), Ten)))",
                "Cons(Zero,Nil)",
                38,
            ),
            ("Max(Ten, Plus(Zero, Ten))", &ten, 26),
            ("Max(S(Zero), Zero)", "Max(S(Zero),Zero)", 3),
            ("Again(Ten, Ten, Nil)", "Nil", 123),
        ] {
            let bench = Bench::new(input, threads);
            assert_eq!(bench.run(usize::MAX, check_invariants).unwrap(), result);
            assert_eq!(bench.watch.rewrites(), rewrites, "{input}");
        }
    }
}

#[test]
fn a_list_that_is_built_and_dropped_a_thousand_times_reuses_its_slots() {
    let thousand = format!("{}Zero{}", "S(".repeat(1000), ")".repeat(1000));
    let length = format!("{}Zero{}", "S(".repeat(50), ")".repeat(50));
    let bench = Bench::new(&format!("Again({thousand}, {length}, Nil)"), 1);
    let mut peak = 0;
    bench.run(usize::MAX, |run| peak = run.arrays.n).unwrap();
    assert_eq!(bench.watch.rewrites(), 1001 + 1000 * 51);
    // The two numbers are alive, and at most two lists, of the thousand that are built.
    assert!(peak < 1000 + 50 + 3 * 50, "{peak} slots");
}

#[test]
fn a_store_grows_to_most_of_its_allowance_and_then_stops() {
    const BYTES: usize = 100_000;
    let mut peak = 0;
    let outcome = Bench::new("Up(Zero)", 1).run(BYTES, |run| {
        peak = run.arrays.n as usize * (22 + 4 * run.arrays.arity);
    });
    assert_eq!(outcome, Err(Error::Limit(Limit::Memory)));
    assert!((BYTES / 2..BYTES).contains(&peak), "{peak} bytes");
}

#[test]
fn the_free_list_is_brought_back_into_the_ring() {
    let after = |next_free_begin, next_free_end| {
        let report = Control {
            next_free_begin,
            next_free_end,
            ..Control::default()
        };
        free_list(report, 10)
    };
    assert_eq!(after(8, 13), 8..13);
    assert_eq!(after(11, 13), 1..3);
    assert_eq!(after(17, 13), 7..7);
}

#[test]
fn a_store_whose_indices_or_counts_could_pass_32_bits_is_refused() {
    let bench = Bench::new("Zero", 1);
    let session = Session::new(&bench.module, &Limits::default()).unwrap();
    for (arity, slots) in [(0, 1 << 32), (1, (1 << 32) - 1), (4, 1 << 30)] {
        let refusal = Arrays::new(&session, arity, slots, vec![1], 0).err();
        assert_eq!(refusal, Some(Error::Limit(Limit::DeviceMemory)));
    }
}

#[test]
fn a_term_can_leave_the_store_and_come_back_between_any_two_sweeps() {
    let input = "Cons(Times(Plus(Ten, Ten), Plus(Ten, Zero)), Down(Plus(Ten, Ten)))";
    let (straight, bench) = (Bench::new(input, 1), Bench::new(input, 1));
    let expected = straight.run(usize::MAX, |_| {}).unwrap();
    let session = Session::new(&bench.module, &Limits::default()).unwrap();
    let mut term = Snapshot::of_input(&bench.program, bench.system.inputs[0].root());
    while term.root.is_pending() {
        let mut run = Sweeper::new(&session, &bench.program, &[&term], 64, &bench.watch).unwrap();
        run.sweep(&bench.watch).unwrap();
        bench.watch.count(run.rewrites).unwrap();
        term = bench.download(&run).unwrap();
    }
    assert_eq!(bench.show(term), expected);
    assert_eq!(bench.watch.rewrites(), straight.watch.rewrites());
}

#[test]
fn numbers_and_built_in_constants_come_back_as_they_went() {
    let bench = Bench::new("Zero", 1);
    let session = Session::new(&bench.module, &Limits::default()).unwrap();
    let mut term = Snapshot::default();
    let is_binary = |&symbol: &_| bench.program.arity(symbol) == 2;
    let cons = bench.system.declared_symbols().find(is_binary).unwrap();
    let inner = term.push_node(cons, [Term::small(-1 << 44), Term::TRUE]);
    let waiting = term.push_call(cons, [Term::small(0), inner]);
    term.root = term.push_call(cons, [waiting, Term::small(7)]);
    let run = Sweeper::new(&session, &bench.program, &[&term], 0, &bench.watch).unwrap();
    assert_eq!(bench.download(&run).unwrap(), term);
}

#[test]
fn terms_that_share_a_store_keep_their_own_counts_also_when_one_meets_a_limit() {
    let inputs = "Again(Ten, Ten, Nil); input Zero; input Max(S(Zero), Zero)";
    let ended = [("Nil", 123), ("Zero", 0), ("Max(S(Zero),Zero)", 3)];
    let ended = ended.map(|(term, rewrites)| Some((term.to_owned(), rewrites)));
    assert_eq!(Bench::new(inputs, 4).together(Limits::default()), ended);

    let limits = Limits {
        max_rewrites: Some(1000),
        ..Limits::default()
    };
    let results = Bench::new(&format!("{inputs}; input Up(Zero)"), 4).together(limits);
    assert_eq!(results, [&ended[..], &[None]].concat());
}
