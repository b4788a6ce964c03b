//! Random programs with numbers, lists, structs and lazy operators, written as text.

mod numbers;
mod phrase;
mod rules;
mod sorts;
mod terms;
mod vocabulary;

use std::collections::BTreeSet;

use trs_host::Engine;
use trs_lang::{Builtin, TermParser, load_bytes};

use super::dice::Dice;
use super::texts::Family;
use super::{runner, seeds};
use crate::agreement::Setup;
use crate::oracle;
use phrase::{Phrase, canonical, tree_of, tree_of_rule};
use rules::{Sentence, VARIABLES_A_SORT};
use sorts::Domain;
use terms::{Composer, Defined, Temper};
use vocabulary::{Declared, KEY, UNARY, Vocabulary};

const PROGRAMS: Family = Family {
    write: |dice| Draft::random(dice).text(),
    max_rewrites: 4_000,
};
const FUNCTIONS: usize = 14;
const INPUTS: usize = 40;

struct Draft {
    declarations: String,
    rules: Vec<Sentence>,
    inputs: Vec<Phrase>,
}

impl Draft {
    fn random(dice: &Dice) -> Self {
        let vocabulary = Vocabulary::random(dice);
        let (mut declarations, unknowns) = declare_leaves(&vocabulary);
        let functions = declare_functions(&vocabulary, dice, &mut declarations);
        let mut composer = Composer {
            dice,
            vocabulary: &vocabulary,
            temper: Temper {
                disorder: dice.pick([0, 0, 3, 10, 30]).unwrap(),
                edges: dice.pick([0, 5, 15, 50]).unwrap(),
            },
            earlier: &[],
            descent: None,
            variables: Vec::new(),
            written: Vec::new(),
            compares_keys: false,
            made: 0,
        };
        let mut rules = composer.overloads();
        composer.compares_keys = true;
        for (index, function) in functions.iter().enumerate() {
            let first = function.symbol.args.first();
            let has_parts = matches!(first, Some(Domain::List(_) | Domain::Own(_)));
            rules.extend(composer.define(function, function.counts || has_parts));
            composer.earlier = &functions[..=index];
        }
        let inputs = (0..INPUTS).map(|index| {
            let mut own = composer.clone();
            if dice.percent(15) {
                own.variables = unknowns.clone();
            }
            input(&mut own, functions.get(index / 2))
        });
        Self {
            inputs: inputs.collect(),
            declarations,
            rules,
        }
    }

    fn text(&self) -> String {
        let rules = self.rules.iter().map(|it| format!("eqn {};\n", it.text));
        let inputs = self.inputs.iter().map(|it| format!("input {};\n", it.text));
        self.declarations.clone() + &rules.chain(inputs).collect::<String>()
    }
}

/// The sorts with their variables and opaque constants, and a few of the variables as unknowns.
fn declare_leaves(vocabulary: &Vocabulary) -> (String, Vec<Phrase>) {
    let (mut text, mut unknowns) = (vocabulary.declarations.clone(), Vec::new());
    for sort in BTreeSet::from_iter(&vocabulary.sorts) {
        let names: Vec<String> = (0..VARIABLES_A_SORT)
            .map(|index| vocabulary.variable(sort, index))
            .collect();
        text += &format!("var {} : {sort};\n", names.join(", "));
        text += &vocabulary.opaque(sort).as_map();
        let unknown = |name: &String| Phrase::atom(name.clone(), &format!("?{name}"), sort.clone());
        unknowns.extend(names[..2].iter().map(unknown));
    }
    (text, unknowns)
}

/// Neighbours may have one name, if their first arguments cannot be taken for each other.
fn declare_functions(vocabulary: &Vocabulary, dice: &Dice, text: &mut String) -> Vec<Defined> {
    let mut functions: Vec<Defined> = Vec::new();
    for index in 0..FUNCTIONS {
        let sort = vocabulary.any_sort(dice);
        let some_sort = |_| {
            if dice.percent(40) {
                sort.clone()
            } else {
                vocabulary.any_sort(dice)
            }
        };
        let mut args: Vec<Domain> = (0..dice.pick([0, 1, 1, 2, 2, 2, 3, 3, 6]).unwrap())
            .map(some_sort)
            .collect();
        let counts = !args.is_empty() && dice.percent(40);
        if counts {
            args[0] = dice.pick([Domain::Nat, Domain::Int]).unwrap();
        }
        let mut function = Defined {
            symbol: Declared::new(format!("f{index}"), &args, &sort),
            counts,
            is_overloaded: false,
        };
        if let Some(last) = functions.last_mut().filter(|last| !last.is_overloaded)
            && let Some((one, two)) = last.symbol.args.first().zip(args.first())
            && one.join(two).is_none()
            && !(one.item().is_some() && two.item().is_some())
            && ![one, two].contains(&&UNARY)
            && dice.percent(25)
        {
            function.symbol.name = last.symbol.name.clone();
            (last.is_overloaded, function.is_overloaded) = (true, true);
        }
        let in_struct =
            matches!(sort, Domain::Own(_)) && ![KEY, UNARY].contains(&sort) && dice.percent(30);
        *text += &if in_struct {
            function.symbol.as_struct()
        } else {
            function.symbol.as_map()
        };
        functions.push(function);
    }
    functions
}

/// A call of `function` on a long value, or else any term.
fn input(composer: &mut Composer<'_>, function: Option<&Defined>) -> Phrase {
    let dice = composer.dice;
    let Some(function) = function else {
        return composer.term(&composer.vocabulary.any_sort(dice), dice.roll(2..=4));
    };
    let length = dice.pick([3, 8, 20, 60]).unwrap();
    let first = match function.symbol.args.first() {
        _ if function.counts => Some(Phrase::number(length)),
        Some(sort) if !function.is_overloaded && dice.percent(80) => {
            Some(composer.value(sort, length))
        }
        _ => None,
    };
    composer.apply(function, first, dice.roll(0..=1))
}

#[test]
fn the_checker_reads_what_was_meant() {
    for seed in seeds(40) {
        let draft = Draft::random(&Dice::new(runner(seed).new_rng()));
        let system = PROGRAMS.load(seed);
        assert_eq!(system.rules.len(), draft.rules.len());
        for (rule, meant) in system.rules.iter().zip(&draft.rules) {
            let read = tree_of_rule(&system, rule);
            assert_eq!(
                canonical(&read),
                canonical(&meant.tree),
                "seed {seed}: {}",
                meant.text
            );
        }
        for (input, meant) in system.inputs.iter().zip(&draft.inputs) {
            let read = tree_of(&system, input.root());
            assert_eq!(
                canonical(&read),
                canonical(&meant.tree),
                "seed {seed}: {}",
                meant.text
            );
        }
    }
}

#[test]
fn printed_rules_and_results_parse_back() {
    for seed in seeds(20) {
        let draft = Draft::random(&Dice::new(runner(seed).new_rng()));
        let system = PROGRAMS.load(seed);
        let rules = system
            .rules
            .iter()
            .map(|rule| format!("eqn {};\n", system.show_rule(rule)));
        let text = draft.declarations + &rules.collect::<String>();
        let again = load_bytes("printed", text.as_bytes());
        let again = again.unwrap_or_else(|errors| panic!("seed {seed}: {errors}"));
        for (rule, back) in system.rules.iter().zip(&again.rules) {
            let [before, after] = [(&system, rule), (&again, back)]
                .map(|(system, rule)| canonical(&tree_of_rule(system, rule)));
            assert_eq!(after, before, "seed {seed}: {}", system.show_rule(rule));
        }

        let parser = TermParser::new(&system);
        let answers = (system.inputs.iter())
            .flat_map(|it| oracle::normalise(&system, it.root(), PROGRAMS.max_rewrites));
        for result in answers.map(|answer| answer.normal_form) {
            let text = system.show_term(result.root(), &[]);
            let back = parser.parse("result", &text);
            let back = back.unwrap_or_else(|errors| panic!("seed {seed}: {errors}"));
            let [before, after] = [result, back].map(|term| tree_of(&system, term.root()));
            assert!(before == after, "seed {seed}: {text:.2000}");
        }
    }
}

/// Each operation is written, and nearly each is found stuck in some result.
#[test]
fn the_programs_use_every_operation_and_mostly_give_values() {
    use Builtin::{Identical, Number, Numeral};
    let (mut written, mut left) = (BTreeSet::new(), BTreeSet::new());
    let (mut inputs, mut values, mut rewrites) = (0, 0, 0);
    for system in (0..30).map(|seed| PROGRAMS.load(seed)) {
        let sides = system
            .rules
            .iter()
            .map(|rule| &rule.rhs)
            .chain(&system.inputs);
        written.extend(
            sides
                .flat_map(|side| side.root().postfix())
                .filter_map(|head| head.builtin()),
        );
        inputs += system.inputs.len();
        for input in &system.inputs {
            let Ok(answer) = oracle::normalise(&system, input.root(), PROGRAMS.max_rewrites) else {
                continue;
            };
            let heads = || {
                answer
                    .normal_form
                    .root()
                    .postfix()
                    .filter_map(|head| head.builtin())
            };
            values += usize::from(heads().all(|builtin| builtin <= Builtin::Cons));
            rewrites += answer.rewrites;
            left.extend(heads());
        }
    }
    let missing = |found: &BTreeSet<Builtin>| -> Vec<Builtin> {
        let all = Builtin::ALL.iter().copied().filter(|&it| it != Number);
        all.filter(|builtin| !found.contains(builtin)).collect()
    };
    assert_eq!(missing(&written), [Identical, Numeral]);
    assert!(missing(&left).len() < 10, "{:?}", missing(&left));
    assert!(
        2 * values > inputs && rewrites > 10 * inputs as u64,
        "{values} {rewrites} {inputs}"
    );
}

#[test]
fn interpreted() {
    PROGRAMS.check(&Setup::all(Engine::Interp), 25);
}

#[test]
fn compiled() {
    PROGRAMS.check(&Setup::all(Engine::Cpu), 3);
}

#[test]
fn simulated() {
    PROGRAMS.check(&Setup::of_sim(false), 5);
}

#[test]
fn simulated_on_compiled_kernels() {
    PROGRAMS.check(&Setup::of_sim(true), 1);
}

#[test]
#[ignore = "needs a PTX compiler, and a GPU or the emulator"]
fn on_the_gpu() {
    PROGRAMS.check(&[Engine::Gpu, Engine::Hybrid].map(Setup::all).concat(), 1);
}
