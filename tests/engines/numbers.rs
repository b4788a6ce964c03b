//! Every operation on every pair of numbers at the edges of their representations.

use dashu_int::IBig;
use trs_host::Engine;
use trs_lang::load_bytes;

use crate::agreement::{Exam, Setup};

/// Powers of two at which a number, or its square, outgrows a word, a handle, or a node of limbs.
pub const EDGES: [usize; 14] = [22, 31, 32, 43, 44, 45, 63, 64, 88, 127, 128, 132, 440, 3000];
/// The optimiser sees these operands.
const CONSTANTS: [&str; 9] = [
    "0",
    "1",
    "-1",
    "2",
    "3",
    "-4",
    "4294967296",
    "17592186044415",
    "18446744073709551557",
];
const RULES: &str = "
sort Row = List(Int);
map row : Int # Row -> List(Row); pair : Int # Int -> Row; alone : Int -> Row; bit : Bool -> Int;
var a, b : Int; rest : Row;
eqn bit(false) = 0;  bit(true) = 1;
    row(a, []) = [alone(a)];
    row(a, b |> rest) = pair(a, b) |> row(a, rest);
    pair(a, b) = [a + b, a - b, a * b, a div b, a mod b, min(a, b), max(a, b), a * b - b * a + 1,
                  bit(a == b), if(a != b, 1, 0), bit(a < b), if(a <= b, 1, 0), bit(a > b), if(a >= b, 1, 0),
                  (a * b + a) mod (abs(b) + 1), (a + b) div 2];
    alone(a) = [-a, abs(a), succ(a), pred(a), sqrt(a), sqrt(a * a), sqrt(a * a - 1), Int2Nat(a), Int2Pos(a),
                exp(a, 0), exp(a, 1), exp(a, 2), exp(a, 3), exp(-1, a), exp(0, a), exp(2, a mod 200), WITH_CONSTANTS];
";

fn exam(edges: &[usize]) -> Exam {
    let near = |&bits: &usize| [-1, 0, 1].map(|step| (IBig::ONE << bits) + step);
    let magnitudes = edges.iter().flat_map(near).chain([1, 2, 7].map(IBig::from));
    let numbers = magnitudes.flat_map(|it| [-&it, it]).chain([IBig::ZERO]);
    let numbers: Vec<String> = numbers.map(|number| number.to_string()).collect();
    let with_constants = CONSTANTS.map(|k| {
        format!("a + {k}, {k} - a, a * {k}, a div {k}, a mod {k}, bit(a < {k}), bit(a == {k})")
    });
    let mut text = RULES.replace("WITH_CONSTANTS", &with_constants.join(", "));
    let all = numbers.join(", ");
    text.extend(
        numbers
            .iter()
            .map(|number| format!("input row({number}, [{all}]);\n")),
    );
    let system = load_bytes("edges", text.as_bytes()).unwrap_or_else(|errors| panic!("{errors}"));
    let exam = Exam::new(system, 10_000);
    assert_eq!(exam.rewrites().count(), numbers.len());
    exam
}

fn check(edges: &[usize], setups: &[Setup]) {
    if let Err(fault) = exam(edges).sit(setups) {
        panic!("{}", fault.report);
    }
}

#[test]
fn on_the_cpu() {
    let mut setups = [Engine::Interp, Engine::Cpu].map(Setup::all).concat();
    setups.retain(|setup| setup.threads == 1);
    check(&EDGES, &setups);
}

#[test]
fn simulated() {
    let mut setups = Setup::of_sim(false);
    setups.retain(|setup| setup.threads == 3);
    check(&[22, 32, 44], &setups);
}

#[test]
#[ignore = "needs a PTX compiler, and a GPU or the emulator"]
fn on_the_gpu() {
    let mut setups = Setup::all(Engine::Gpu);
    setups.retain(|setup| setup.shortcuts && !setup.stress);
    check(&[22, 32, 44], &setups);
}
