//! The crate `trs`. Its documentation has the first steps as tests.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread;
use std::time::Duration;

use trs::{Engine, Error, Limits, Node, NormalForm, Rewriter, Symbol, System, Term};

use crate::support::{RULES, project, tree};

fn interpreter(system: &System) -> Rewriter {
    Rewriter::with_engine(system, Engine::Interp, NonZeroUsize::MIN)
}

fn normalise(system: &System, term: &str) -> NormalForm {
    let term = system.term(term).unwrap();
    interpreter(system)
        .normalise(&term, &Limits::default())
        .unwrap()
}

const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(
        System,
        Symbol,
        Term,
        Rewriter,
        Engine,
        Limits,
        NormalForm,
        Node,
        Error,
    )>();
};

#[test]
fn many_threads_share_a_rewriter() {
    let system = System::load(project().join("examples/peano.trs")).unwrap();
    let [zero, successor, times] = ["Zero", "S", "Times"].map(|name| system.symbol(name).unwrap());
    let mut numbers = vec![system.apply(zero, &[]).unwrap()];
    for n in 0..900 {
        numbers.push(system.apply(successor, &[&numbers[n]]).unwrap());
    }
    let rewriter = Rewriter::new(&system);
    let times_table = |m: usize| {
        for n in 0..30 {
            let product = system.apply(times, &[&numbers[m], &numbers[n]]).unwrap();
            let result = rewriter.normalise(&product, &Limits::default()).unwrap();
            assert_eq!(result.root().to_term().unwrap(), numbers[m * n]);
            assert_eq!(result.rewrites(), (m * (n + 2) + 1) as u64);
        }
    };
    thread::scope(|scope| {
        for m in 0..30 {
            scope.spawn(move || times_table(m));
        }
    });
}

#[test]
fn each_limit_has_its_error_and_leaves_the_rewriter_usable() {
    let system = System::parse(RULES).unwrap();
    let rewriter = interpreter(&system);
    let none = Limits::default;
    for (term, limits, error) in [
        ("Ping", none().max_rewrites(10), Error::RewriteLimit),
        ("Grow(Z)", none().max_memory(8 << 20), Error::MemoryLimit),
        (
            "Ping",
            none().timeout(Duration::from_millis(10)),
            Error::TimeLimit,
        ),
        (
            "Ping",
            none().interrupt(Arc::new(AtomicBool::new(true))),
            Error::Interrupted,
        ),
    ] {
        assert_eq!(
            rewriter.normalise(&system.term(term).unwrap(), &limits),
            Err(error)
        );
        let input = system.inputs().next().unwrap();
        let result = rewriter.normalise(&input, &none().timeout(Duration::MAX));
        assert_eq!(result.unwrap().to_string(), "S(S(Z))");
    }
}

#[test]
fn ill_formed_terms_are_refused() {
    let text = "sort A = struct X | F(A); B = struct Y;";
    let (system, twin) = (System::parse(text).unwrap(), System::parse(text).unwrap());
    let f = system.symbol("F").unwrap();
    let (x, y) = (system.term("X").unwrap(), system.term("Y").unwrap());
    let refusal = |result: Result<Term, Error>| match result {
        Err(Error::InvalidTerm(reason)) => reason,
        other => panic!("{other:?}"),
    };
    assert_eq!(refusal(system.apply(f, &[])), "`F` has arity 1, not 0");
    assert!(refusal(system.apply(f, &[&y])).contains("sort `A`, not `B`"));
    assert!(refusal(twin.apply(f, &[&x])).contains("another system"));
    assert!(refusal(system.apply(f, &[&twin.term("X").unwrap()])).contains("another system"));
    let foreign = interpreter(&twin).normalise(&x, &Limits::default());
    assert!(matches!(foreign, Err(Error::InvalidTerm(_))));
    assert!(matches!(
        system.term("F(Y)"),
        Err(Error::Input {
            line: 1,
            column: 3,
            ..
        })
    ));
    assert!(matches!(
        System::load("absent.trs"),
        Err(Error::Input { line: 0, .. })
    ));
    assert_eq!(system.symbol("G"), None);
}

#[test]
fn terms_and_normal_forms_compare_by_their_symbols() {
    let (system, twin) = (System::parse(RULES).unwrap(), System::parse(RULES).unwrap());
    let [reached, written] = ["Tree(S(Z))", "Pair(Z, Z)"].map(|term| normalise(&system, term));
    assert_eq!(reached, written);
    assert_ne!(reached, normalise(&twin, "Pair(Z, Z)"));
    let halves = reached.root().args().map(|half| half.to_term().unwrap());
    assert_eq!(
        halves.collect::<HashSet<_>>(),
        HashSet::from([system.term("Z").unwrap()])
    );
}

#[test]
fn depth_and_sharing_do_no_harm() {
    let system = System::parse(RULES).unwrap();
    let deep = normalise(
        &system,
        &format!("{}S(Z){}", "Twice(".repeat(19), ")".repeat(19)),
    );
    assert_eq!(deep.size(), Some((1 << 19) + 1));
    assert!(deep.root().to_term().unwrap().to_string() == deep.to_string());
    let wide = normalise(&system, &tree(64));
    assert_eq!(wide.size(), None);
    assert!(matches!(wide.root().to_term(), Err(Error::InvalidTerm(_))));
}

#[test]
fn a_packed_numeral_is_never_walked() {
    let rules = "sort N = struct Z | S(N) | Up(N); var n : N; eqn Up(n) = S(n);";
    let system = System::parse(rules).unwrap();
    // Each has a rewriter, and so a program, of its own.
    let [one, same, other] =
        [1_u64 << 40, 1 << 40, 1 << 41].map(|n| normalise(&system, &format!("Up({n})")));
    assert!(one == same && one != other);
    assert_eq!(one.size(), Some((1 << 40) + 2));
    assert!(matches!(one.root().to_term(), Err(Error::InvalidTerm(_))));
}

#[test]
fn many_terms_each_get_their_own_result() {
    let (system, twin) = (System::parse(RULES).unwrap(), System::parse(RULES).unwrap());
    let term = |index: usize| match index {
        500 => system.term("Ping").unwrap(),
        600 => twin.term("Z").unwrap(),
        _ => system.term(&tree(index % 7)).unwrap(),
    };
    let (terms, limits) = (
        (0..5_000).map(term).collect::<Vec<_>>(),
        Limits::default().max_rewrites(100),
    );
    let one_by_one = interpreter(&system);
    for engine in [Engine::Interp, Engine::Sim] {
        let rewriter = Rewriter::with_engine(&system, engine, NonZeroUsize::new(3).unwrap());
        let results = rewriter.normalise_all(&terms[..1_000], &limits);
        assert_eq!(
            (results.len(), &results[500]),
            (1_000, &Err(Error::RewriteLimit))
        );
        for (term, result) in terms.iter().zip(results) {
            let counted = |result: NormalForm| (result.rewrites(), result);
            assert_eq!(
                result.map(counted),
                one_by_one.normalise(term, &limits).map(counted)
            );
        }
    }
    let stopped = Limits::default().interrupt(Arc::new(AtomicBool::new(true)));
    let results = one_by_one.normalise_all(&terms[500..], &stopped);
    assert!(results.len() == 4_500 && results.iter().all(|it| *it == Err(Error::Interrupted)));
    assert!(one_by_one.normalise_all(&[], &limits).is_empty());
}

#[test]
fn values_go_in_and_come_out_without_text() {
    let system = System::parse(
        "map f : Nat -> Int;  f : Int -> Int;  f : List(Int) -> List(Int);  f : Bool -> Bool;  g : Pos -> Pos;
         var n : Nat;  i : Int;  l : List(Int);  b : Bool;
         eqn f(n) = n * n;  f(i) = i - 1;  f(l) = l <| #l;  f(b) = !b;",
    )
    .unwrap();
    let rewriter = interpreter(&system);
    let f = |arg: &Term| {
        let call = system.apply(system.symbol_for("f", &[arg]).unwrap(), &[arg]);
        rewriter
            .normalise(&call.unwrap(), &Limits::default())
            .unwrap()
    };
    assert_eq!(system.symbols("f").count(), 4);
    assert_eq!(
        f(&system.number(-1 << 44)).root().number(),
        Some((-1 << 44) - 1)
    );
    assert_eq!(f(&system.boolean(false)).root().boolean(), Some(true));

    let square = f(&system.number(1 << 100));
    let bytes = [&[0; 25][..], &[1]].concat();
    let root = square.root();
    assert_eq!(
        (root.number(), root.args().len(), square.size()),
        (None, 0, Some(1))
    );
    assert_eq!(root.to_term().unwrap(), system.big_number(false, &bytes));
    assert_eq!(root.big_number(), Some((false, bytes)));

    let longer = f(&system
        .list(&[&system.number(7), &system.number(-7)])
        .unwrap());
    let numbers: Vec<_> = longer
        .root()
        .elements()
        .unwrap()
        .map(Node::number)
        .collect();
    assert_eq!(numbers, [Some(7), Some(-7), Some(2)]);
    let open = normalise(&system, "1 |> l");
    assert!(open.root().elements().is_none());
    assert_eq!(
        open.root().args().last().unwrap().unknown().as_deref(),
        Some("l")
    );

    let (g, zero) = (system.symbol("g").unwrap(), system.number(0));
    assert!(
        matches!(system.apply(g, &[&zero]), Err(Error::InvalidTerm(why)) if why.contains("`Pos`, not `Nat`"))
    );
    assert!(system.symbol_for("g", &[&zero]).is_none());
    assert!(system.apply(root.symbol(), &[]).is_err());
}
