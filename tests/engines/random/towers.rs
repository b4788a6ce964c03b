//! Loops within loops around calls that a shortcut counts at once, for counts far past 2^32.

use trs_host::Engine;

use super::dice::Dice;
use super::texts::Family;
use crate::agreement::Setup;

/// Long enough for a step's budget to grow to its largest.
const HIGH: Family = Family {
    write: |dice| write(1 << 28, dice),
    max_rewrites: 1 << 60,
};
const LOW: Family = Family {
    write: |dice| write(1 << 23, dice),
    ..HIGH
};
const TOWERS_IN_A_SYSTEM: usize = 6;
const PRELUDE: &str = "
sort N = Z | S(N) | Add(N, N) | Power(N) | Down(N) | Open(Box); Box = Empty | Full(N, Box);
var m, n, x : N; box : Box;
eqn Add(Z, n) = n; Add(S(m), n) = Add(m, S(n));
eqn Power(Z) = S(Z); Power(S(n)) = Add(Power(n), Power(n));
eqn Down(Z) = Z; Down(S(n)) = Down(n);
eqn Open(Empty) = Z; Open(Full(n, box)) = n;
";

/// With shortcuts, each tower makes about `work` calls.
fn write(work: usize, dice: &Dice) -> String {
    let towers = (0..TOWERS_IN_A_SYSTEM).map(|index| tower(&format!("T{index}"), work, dice));
    PRELUDE.to_owned() + &towers.collect::<String>()
}

fn numeral(value: usize) -> String {
    format!("{}Z{}", "S(".repeat(value), ")".repeat(value))
}

/// Just below a power of two, where a charge that is rounded down loses most, or just above.
fn cost(bits: usize, dice: &Dice) -> usize {
    (1 << bits) + 1 - dice.roll(0..=20)
}

fn tower(name: &str, work: usize, dice: &Dice) -> String {
    let mut text = String::new();
    let bits = dice.pick([6, 8, 9, 9, 9, 10]).unwrap();
    let mut calls: Vec<String> = Vec::new();
    for index in 0..dice.roll(1..=24) {
        let start = numeral(cost(bits, dice));
        text += &format!("sort N = {name}C{index}; eqn {name}C{index} = Down({start});\n");
        calls.push(format!("{name}C{index}"));
    }
    if dice.percent(30) {
        calls.push(["Down(x)", "Down(Add(x, x))"][dice.roll(0..=1)].into());
    }
    let rounds = dice.roll(40..=200);
    text += &floor(&format!("{name}Inner"), &calls, dice);
    text += &floor(
        &format!("{name}Middle"),
        &[format!("{name}Inner(x, x)")],
        dice,
    );
    text += &floor(name, &[format!("{name}Middle(x, x)")], dice);
    let outer = (work / calls.len() / rounds / rounds).ilog2().min(12) as usize;
    let [outer, rounds] = [outer, rounds].map(numeral);
    text + &format!("input {name}(Power({outer}), {rounds});\n")
}

/// `name(n, x)` makes the calls n times. It gives zero, as they do.
fn floor(name: &str, calls: &[String], dice: &Dice) -> String {
    let list = |item: &dyn Fn(usize) -> String| -> String {
        (0..calls.len()).map(|index| item(index) + ", ").collect()
    };
    let (sorts, args) = (list(&|_| "N".into()), list(&|index| calls[index].clone()));
    let variables = list(&|index| format!("v{index}"));
    let last = |term: &str| format!("{name}Last({args}{term})");
    let again = |term: &str| format!("{name}({term}, x)");
    let rhs = match dice.roll(0..=7) {
        0..=2 => again(&last("n")),
        3 => last(&again("n")),
        4 => again(&format!("Add({}, n)", last("Z"))),
        5 => format!("{} if {} == Z", again("n"), last("Z")),
        6 => format!(
            "x if {0} != Z; {name}(S(n), x) = {1} if {0} == Z",
            last("Z"),
            again("n")
        ),
        _ => again(&format!("Open(Full({}, Empty))", last("n"))),
    };
    format!(
        "sort N = {name}(N, N) | {name}Last({sorts}N); var {variables}n : N;\n\
         eqn {name}Last({variables}n) = n; {name}(Z, x) = Z; {name}(S(n), x) = {rhs};\n"
    )
}

/// Without shortcuts, or on tiny budgets, these would take hours.
fn setups(engine: Engine) -> Vec<Setup> {
    let mut setups = Setup::all(engine);
    setups.retain(|setup| setup.shortcuts && !setup.stress);
    setups
}

#[test]
fn compiled() {
    HIGH.check(&setups(Engine::Cpu), 2);
}

#[test]
fn interpreted() {
    LOW.check(&setups(Engine::Interp)[..1], 1);
}

#[test]
fn many_count_past_32_bits() {
    let counts: Vec<u64> = HIGH.exam(HIGH.load(0)).rewrites().collect();
    assert_eq!(counts.len(), TOWERS_IN_A_SYSTEM);
    let past = counts.iter().filter(|&&count| count >> 32 > 0);
    assert!(past.count() >= 2, "{counts:?}");
}
