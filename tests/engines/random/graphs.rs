//! Comparisons of terms that are small as graphs and vast as trees, and are shared in different ways.

use trs_host::Engine;

use super::dice::Dice;
use super::texts::Family;
use crate::agreement::Setup;

const GRAPHS: Family = Family {
    write,
    max_rewrites: 10_000,
};
const REGISTERS: [&str; 4] = ["a", "b", "c", "d"];
const STEPS: usize = 5;
const INPUTS: usize = 12;
/// `Grow` follows a plan, each step of which fills every register with a node over the old ones.
const PRELUDE: &str = "
sort T = Leaf | Odd | Node(T, T) | Wide(T, T, T) | Grow(Plan, T, T, T, T); Plan = Done;
sort Answer = Yes | No | Repeated(T, T) | Equal(T, T) | Unequal(T, T) | Below(T, T);
var a, b, c, d : T; plan : Plan;
eqn Repeated(a, a) = Yes; Repeated(a, b) = No;
eqn Equal(a, b) = Yes if a == b; Equal(a, b) = No;
eqn Unequal(a, b) = Yes if a != b; Unequal(a, b) = No;
eqn Below(Node(a, b), Node(b, a)) = Yes; Below(a, b) = No;
eqn Grow(Done, a, b, c, d) = a;
";
const QUESTIONS: [&str; 4] = ["Repeated", "Equal", "Unequal", "Below"];

fn write(dice: &Dice) -> String {
    let mut text = PRELUDE.to_owned();
    let register = || dice.pick(REGISTERS).unwrap();
    for step in 0..STEPS {
        let nodes = REGISTERS.map(|_| match step {
            0 => format!("Wide({}, {}, {})", register(), register(), register()),
            _ => format!("Node({}, {})", register(), register()),
        });
        text += &format!(
            "sort Plan = Step{step}(Plan); eqn Grow(Step{step}(plan), a, b, c, d) = Grow(plan, {});\n",
            nodes.join(", ")
        );
    }
    for _ in 0..INPUTS {
        let length = dice.pick([2, 6, 12, 30, 60, 200]).unwrap();
        let plan: Vec<usize> = (0..length).map(|_| dice.roll(0..=STEPS - 1)).collect();
        // Any steps but the first make the same tree, if the leaves are alike.
        let mut other = plan.clone();
        for step in other.iter_mut().filter(|step| **step > 0) {
            if dice.percent(30) {
                *step = dice.roll(1..=STEPS - 1);
            }
        }
        let [left, right] = [plan, other].map(|plan| grow(&plan, dice));
        let question = dice.pick(QUESTIONS).unwrap();
        text += &match dice.pick(["==", "<", ">="]).filter(|_| dice.percent(40)) {
            Some(sign) => format!("input {left} {sign} {right};\n"),
            None => format!("input {question}({left}, {right});\n"),
        };
    }
    text
}

fn grow(plan: &[usize], dice: &Dice) -> String {
    let steps: String = plan.iter().map(|step| format!("Step{step}(")).collect();
    let leaves = REGISTERS.map(|_| if dice.percent(8) { "Odd" } else { "Leaf" });
    let closing = ")".repeat(plan.len());
    format!("Grow({steps}Done{closing}, {})", leaves.join(", "))
}

#[test]
fn interpreted() {
    GRAPHS.check(&Setup::all(Engine::Interp), 5);
}

#[test]
fn compiled() {
    GRAPHS.check(&Setup::all(Engine::Cpu), 1);
}

#[test]
fn simulated() {
    GRAPHS.check(&Setup::of_sim(false), 2);
}
