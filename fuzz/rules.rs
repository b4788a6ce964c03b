//! Bytes as the choices that build well-formed rules, which random text seldom is. This reaches the
//! warnings and the conversions.
#![no_main]

mod choices;
#[allow(dead_code)]
#[path = "../trs-lang/tests/lang/invariants.rs"]
mod invariants;

use choices::Choices;

const SYMBOLS: [(&str, usize); 8] = [
    ("a", 0),
    ("b", 0),
    ("c", 0),
    ("s", 1),
    ("f", 1),
    ("p", 2),
    ("g", 2),
    ("h", 3),
];
const VARIABLES: [&str; 3] = ["x", "y", "z"];
const DEEPEST: usize = 6;

struct Writer<'a> {
    choices: Choices<'a>,
    bound: Vec<&'static str>,
}

impl Writer<'_> {
    fn term(&mut self, depth: usize, binds: bool) -> String {
        match VARIABLES.get(self.choices.below(2 * VARIABLES.len())) {
            Some(name) if binds || self.bound.contains(name) => {
                self.bound.push(name);
                (*name).to_owned()
            }
            _ => self.application(depth, binds),
        }
    }

    fn application(&mut self, depth: usize, binds: bool) -> String {
        let (name, arity) =
            SYMBOLS[self
                .choices
                .below(if depth < DEEPEST { SYMBOLS.len() } else { 1 })];
        let args: Vec<_> = (0..arity).map(|_| self.term(depth + 1, binds)).collect();
        format!("{name}({})", args.join(", "))
    }

    /// `signs` are those before the right-hand side, the first condition, and a condition's right side.
    fn rule(&mut self, signs: [&str; 3], conditions_bind: bool) -> String {
        self.bound.clear();
        let lhs = self.application(0, true);
        let mut conditions = String::new();
        for index in 0..self.choices.below(5).saturating_sub(2) {
            let (left, right) = (self.term(0, false), self.term(0, conditions_bind));
            conditions.extend([
                if index == 0 { signs[1] } else { ", " },
                &left,
                signs[2],
                &right,
            ]);
        }
        [&lhs, signs[0], &self.term(0, false), &conditions].concat()
    }

    fn sorted(&mut self) -> String {
        let symbols =
            SYMBOLS.map(|(name, arity)| format!("{name}({})", vec!["T"; arity].join(",")));
        let mut text = format!("sort T = {}; var x, y, z : T;\n", symbols.join(" | "));
        text += &format!("input {};\n", self.application(0, false));
        while !self.choices.is_used_up() {
            let relation = format!(" {} ", self.choices.word("== !="));
            text += &format!("eqn {};\n", self.rule([" = ", " if ", &relation], false));
        }
        text
    }

    fn unsorted(&mut self) -> String {
        let mut text = String::from("(VAR x y z) (RULES\n");
        while !self.choices.is_used_up() {
            text += &(self.rule([" -> ", " | ", " == "], true) + "\n");
        }
        text + ")"
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut writer = Writer {
        choices: Choices::new(bytes),
        bound: Vec::new(),
    };
    let text = match writer.choices.below(2) {
        0 => writer.sorted(),
        _ => writer.unsorted(),
    };
    assert!(invariants::exercise(text.as_bytes()), "refused:\n{text}");
});
