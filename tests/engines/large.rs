//! Rules at the stated limits, and systems that no compiler would finish.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use trs_compiler::{Program, Variant, emit_rust};
use trs_host::{Engine, Options, Rewriter, Watch};
use trs_lang::{System, limits, load_bytes};

use crate::agreement::{Exam, Expected, PATIENCE, Setup};
use crate::auto::{WALK, walk_term};

const DECLARATIONS: &str = "
sort T = struct A | B | C(T, T) | Id(T) | F(T) | G(T);
var X : T;
eqn Id(X) = X;
";

fn load(text: &str) -> System {
    load_bytes("large", text.as_bytes()).unwrap_or_else(|errors| panic!("{errors}"))
}

fn nest(before: &str, inner: &str, after: &str, depth: usize) -> String {
    format!("{}{inner}{}", before.repeat(depth), after.repeat(depth))
}

/// Every input must end. `engines` run it with their defaults, and on tiny heaps.
fn check(text: &str, engines: &[Engine]) {
    let system = load(&format!("{DECLARATIONS}{text}"));
    let inputs = system.inputs.len();
    let exam = Exam::new(system, 100_000);
    assert_eq!(exam.rewrites().count(), inputs);
    let mut setups: Vec<Setup> = engines.iter().copied().flat_map(Setup::all).collect();
    setups.retain(|setup| match setup.engine {
        Engine::Cpu => setup.shortcuts && setup.threads <= 3,
        _ => setup.threads == 3,
    });
    if let Err(fault) = exam.sit(&setups) {
        panic!("{}", fault.report);
    }
}

#[test]
fn the_deepest_pattern() {
    let comb = |inner, depth| nest("C(", inner, ", A)", depth);
    let depth = limits::PATTERN_DEPTH - 2;
    let (pattern, fits, short) = (comb("X", depth), comb("B", depth), comb("B", depth - 1));
    check(
        &format!("F({pattern}) = X; input F({fits}); F({short});"),
        &[Engine::Interp, Engine::Cpu, Engine::Sim],
    );
}

#[test]
fn long_right_hand_sides() {
    let (calls, data) = (nest("Id(", "X", ")", 1500), nest("C(", "X", ", A)", 1500));
    check(
        &format!(
            "F(X) = {calls}; G(C(X, B)) = C(G(X), F(X)); G(X) = {data}; input G(C(C(A, B), B));"
        ),
        &[Engine::Interp, Engine::Cpu, Engine::Sim],
    );
}

/// Otherwise a call from compiled code would have it compiled after all.
#[test]
fn a_long_function_defers_itself_on_the_cpu() {
    for (length, defers) in [(100, false), (1500, true)] {
        let system = load(&format!(
            "{DECLARATIONS} F(X) = {};",
            nest("C(", "X", ", A)", length)
        ));
        let source = emit_rust(&system, &Program::new(&system, Variant::Optimised));
        assert_eq!(source.contains("if M::NESTS || !m.may_enter"), defers);
    }
}

#[test]
fn the_most_arguments() {
    let list = |item: &dyn Fn(usize) -> String| -> String {
        (1..limits::ARITY).map(item).collect::<Vec<_>>().join(", ")
    };
    let (sorts, variables) = (list(&|_| "T".into()), list(&|index| format!("V{index}")));
    let (calls, input) = (
        list(&|index| format!("Id(V{index})")),
        list(&|_| "B".into()),
    );
    check(
        &format!(
            "sort T = struct Turn(T, {sorts}); var {variables} : T;
             eqn Turn(A, {variables}) = Turn({calls}, C(V1, V2));
             input Turn(A, {input});"
        ),
        &[Engine::Interp, Engine::Cpu, Engine::Sim],
    );
}

#[test]
fn the_most_conditions() {
    let condition = |depth| format!("Id(X) != {}", nest("C(", "A", ", A)", depth));
    let conditions: Vec<String> = (0..limits::CONDITIONS).map(condition).collect();
    let late = nest("C(", "A", ", A)", limits::CONDITIONS - 1);
    check(
        &format!(
            "F(X) = A if {}; F(X) = B; input F(B); F({late});",
            conditions.join(", ")
        ),
        &[Engine::Interp, Engine::Sim],
    );
}

/// Walks beside `ballast` until `auto` has said why it does not compile.
fn check_auto_interprets(ballast: &str) {
    let system = Arc::new(load(&format!("{WALK}{ballast} input {};", walk_term(16))));
    let (sink, notes) = mpsc::channel();
    let options = Options {
        note: Some(Arc::new(move |note| sink.send(note.to_owned()).unwrap())),
        ..Setup::all(Engine::Auto)[0].options()
    };
    let rewriter = Rewriter::new(Arc::clone(&system), options);
    let patience = Instant::now() + PATIENCE;
    let note = loop {
        let outcome = rewriter
            .normalise(system.inputs[0].root(), &Watch::default())
            .unwrap();
        assert_eq!(
            (outcome.engine, outcome.rewrites),
            (Engine::Interp, (4 << 16) - 3)
        );
        if let Ok(note) = notes.recv_timeout(Duration::from_millis(10)) {
            break note;
        }
        assert!(Instant::now() < patience, "the user was not told");
    };
    assert!(note.contains("minutes to compile"), "{note}");
}

#[test]
fn auto_does_not_compile_too_many_rules() {
    let rule =
        |index| format!("sort Nat = struct F{index}(Nat); eqn F{index}(S(N)) = Id(S(S(N)));");
    check_auto_interprets(&(0..20_000).map(rule).collect::<String>());
}

/// Each comparison may have to wait, with all the arguments that are still to be compared.
#[test]
fn auto_does_not_compile_a_rule_whose_code_explodes() {
    let [sorts, args] = ["Tree", "T"].map(|word| vec![word; limits::ARITY].join(", "));
    check_auto_interprets(&format!(
        "sort Tree = struct All({sorts}); var T : Tree; eqn All({args}) = T;"
    ));
}

/// Large enough for several threads to measure, once as a tree and once shared 2^30 times.
#[test]
fn the_size_of_a_large_result() {
    let (depth, doublings) = (20, 30);
    let count = |number| nest("C(A, ", "B", ")", number);
    let tree = format!("F({})", count(depth));
    let system = load(&format!(
        "{DECLARATIONS} F(B) = B; F(C(A, X)) = C(F(X), F(Id(X))); G(X) = C(X, X);
        input {tree}; {};",
        nest("G(", &tree, ")", doublings)
    ));
    let expected = [0, doublings].map(|doublings| Expected {
        text: None,
        size: (2 << (depth + doublings)) - 1,
        rewrites: (3 << depth) - 2 + doublings as u64,
    });
    let mut setups = Setup::all(Engine::Interp);
    setups.retain(|setup| !setup.stress);
    if let Err(fault) = Exam::with_answers(system, expected).sit(&setups) {
        panic!("{}", fault.report);
    }
}
