//! Each pass of the optimiser against the oracle, on stuck terms and at a numeral's overflow too.
//!
//! The oracle cannot count to an overflow. So an input holds `BIG`, which is 2^k, and takes
//! a + b k + c 2^k rewrites. Three small k give the oracle's a, b and c, and a fourth checks them.

use trs_host::Engine;
use trs_kernels::MAX_NUMERAL;
use trs_lang::{System, load_bytes};

use crate::agreement::{Exam, Expected, Setup};
use crate::merge::merge;
use crate::oracle;

const PRELUDE: &str = include_str!("prelude.trs");
/// Either every number is a numeral, or `Stuck` is not.
const MEANINGS_OF_STUCK: [&str; 2] = [
    "sort Nat = struct Stuck; eqn Stuck = Zero;",
    "sort Nat = struct Stuck | Pred(Nat); eqn Pred(S(n)) = n; Stuck = Pred(Zero);",
];
const SMALL_EXPONENTS: [u32; 4] = [4, 5, 6, 7];
/// Where a numeral outgrows the narrowest field of a record, and a whole handle.
const OVERFLOWS: [u32; 2] = [24, MAX_NUMERAL.ilog2()];

fn numeral(value: u32) -> String {
    let value = value as usize;
    format!("{}Zero{}", "S(".repeat(value), ")".repeat(value))
}

fn system(rules: &str, exponent: u32) -> System {
    let rules = rules.replace("BIG", &format!("Power({})", numeral(exponent)));
    merge(&MEANINGS_OF_STUCK.map(|stuck| {
        let text = format!("{PRELUDE}{stuck}\n{rules}");
        load_bytes("pass", text.as_bytes()).unwrap_or_else(|errors| panic!("{errors}"))
    }))
}

/// The value at `exponent` of the a + b k + c 2^k that goes through `samples`.
fn extrapolate(samples: [u64; 4], exponent: u32) -> u64 {
    let [first, second, third, _] = samples.map(i128::from);
    let curve = third - 2 * second + first;
    let at = |exponent: u32| {
        let steps = exponent - SMALL_EXPONENTS[0];
        let line = i128::from(steps) * (second - first - curve);
        u64::try_from(first + line + curve * ((1 << steps) - 1)).unwrap()
    };
    assert_eq!(SMALL_EXPONENTS.map(at), samples, "they follow no such law");
    at(exponent)
}

/// What the oracle would make of an input at `exponent`, from what it makes of it in `small`.
fn foretell(small: &[System; 4], input: usize, exponent: u32) -> Expected {
    let samples = small.each_ref().map(|system| {
        let answer = oracle::normalise(system, system.inputs[input].root(), 1 << 20);
        Expected::of(system, &answer.unwrap())
    });
    let law = |figure: fn(&Expected) -> u64| extrapolate(samples.each_ref().map(figure), exponent);
    Expected {
        text: samples[0]
            .text
            .clone()
            .filter(|_| exponent == SMALL_EXPONENTS[0] || samples[0].text == samples[3].text),
        size: law(|sample| sample.size),
        rewrites: law(|sample| sample.rewrites),
    }
}

fn optimised_setups() -> Vec<Setup> {
    let setups = [Engine::Interp, Engine::Cpu, Engine::Sim]
        .map(Setup::all)
        .concat();
    setups
        .into_iter()
        .filter(|setup| setup.is_optimised() && !setup.compiles_kernels())
        .collect()
}

fn check(rules: &str) {
    let small = SMALL_EXPONENTS.map(|exponent| system(rules, exponent));
    let (mut whole, mut expected) = (
        System {
            inputs: Vec::new(),
            ..small[0].clone()
        },
        Vec::new(),
    );
    for exponent in [SMALL_EXPONENTS[0]].into_iter().chain(OVERFLOWS) {
        for (input, term) in system(rules, exponent).inputs.into_iter().enumerate() {
            if exponent == SMALL_EXPONENTS[0] || term != small[0].inputs[input] {
                whole.inputs.push(term);
                expected.push(foretell(&small, input, exponent));
            }
        }
    }
    if let Err(fault) = Exam::with_answers(whole, expected).sit(&optimised_setups()) {
        panic!("{}", fault.report);
    }
}

macro_rules! passes {
    ($($pass:ident),*) => {$(
        #[test]
        fn $pass() {
            check(include_str!(concat!(stringify!($pass), ".trs")));
        }
    )*};
}

passes!(
    accumulate,
    closed_forms,
    dead_code,
    fold_constants,
    known_arguments,
    loops,
    packing,
    reuse_nodes,
    share_conditions,
    table,
    totality,
    unboxed
);

/// One count is a sum of leaps. The other doubles with each shared condition.
#[test]
fn the_count_saturates() {
    let rules = format!(
        "{PRELUDE}
        sort Nat = struct Burn(Nat, Nat) | Doubt(Nat);
        eqn Burn(Zero, n) = Zero;  Burn(S(m), n) = Burn(m, Add(n, Zero));
            Doubt(Zero) = Zero;
            Doubt(S(n)) = Three if Doubt(n) == S(Zero);
            Doubt(S(n)) = Zero if Doubt(n) == Zero;
        input Burn(Power({}), Power({})); Doubt({}); Doubt({});",
        numeral(65 - MAX_NUMERAL.ilog2()),
        numeral(MAX_NUMERAL.ilog2()),
        numeral(62),
        numeral(70),
    );
    let zero = |rewrites| Expected {
        text: Some("Zero".into()),
        size: 1,
        rewrites,
    };
    let exam = Exam::with_answers(
        load_bytes("counts", rules.as_bytes()).unwrap(),
        [u64::MAX, (1 << 63) - 1, u64::MAX].map(zero),
    );
    // A count this large fits no tally, so a deferred condition would take 2^62 steps.
    let mut setups = optimised_setups();
    setups.retain(|setup| setup.engine != Engine::Sim && !setup.stress);
    if let Err(fault) = exam.sit(&setups) {
        panic!("{}", fault.report);
    }
}

/// Unshared, each level would evaluate the one below twice, and the run would not end.
#[test]
fn a_condition_stays_shared_across_pauses_and_forks() {
    const DEPTH: u32 = 36;
    let rules = format!(
        "{PRELUDE}
        sort Nat = struct Doubt(Nat) | Wide(Nat) | Left(Nat, Nat);
        eqn Left(m, n) = m;
            Wide(Zero) = Zero;  Wide(S(n)) = Left(Wide(n), Wide(Left(n, n)));
            Doubt(Zero) = Zero;
            Doubt(S(n)) = S(n) if Left(Doubt(n), Wide(S(S(S(Zero))))) == S(Zero);
            Doubt(S(n)) = Zero if Left(Left(Doubt(n), Wide(S(S(S(Zero))))), n) == Zero;
        input Doubt({});",
        numeral(DEPTH),
    );
    let wide = (0..3).fold(1, |half, _| 2 * half + 3);
    let expected = Expected {
        text: Some("Zero".into()),
        size: 1,
        rewrites: (0..DEPTH).fold(1, |below, _| 2 * (below + wide + 1) + 2),
    };
    let exam = Exam::with_answers(load_bytes("doubt", rules.as_bytes()).unwrap(), [expected]);
    let mut setups = optimised_setups();
    setups.retain(|setup| setup.engine != Engine::Sim);
    if let Err(fault) = exam.sit(&setups) {
        panic!("{}", fault.report);
    }
}
