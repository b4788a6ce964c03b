//! Bytes as the choices that build a file which parses, with no regard for sorts. This reaches the
//! sort checker, and what follows it whenever the sorts happen to fit.
#![no_main]

mod choices;
#[allow(dead_code)]
#[path = "../trs-lang/tests/lang/invariants.rs"]
mod invariants;

use trs_lang::{Core, Openness, load_bytes};

use choices::Choices;

/// So that most names mean something before the file adds meanings of its own.
const DECLARATIONS: &str = "
sort A = struct a | s(A); B = struct b?is_b | c(p : Nat, q : B); L = List(Int); K;
cons k : Int -> K;
map f : Nat -> Nat; f : L -> Bool; g : Int # B -> L; g : A # A -> A; u : Pos;
";
const VARIABLES: &str = "var n : Nat; i : Int; t : Bool; l : L; x : A; y : B;";
const SORTS: &str = "Nat Int Pos Bool A B L K M Real";
const CONSTANTS: &str = "0 1 2 n i t l x y a b u true false [] 70000 99999999999999999999 {} f";
const UNARY: &str =
    "f s k p q is_b h head tail rhead rtail abs succ pred sqrt Int2Nat Nat2Pos Pos2Int";
const BINARY: &str = "g c h min max exp";
const INFIX: &str = "+ - * div mod == != < <= > >= && || => |> <| ++ . in /";
const DEEPEST: usize = 7;

fn sort(choices: &mut Choices<'_>, depth: usize) -> String {
    let form = if depth < 4 { choices.below(12) } else { 0 };
    let mut part = || sort(choices, depth + 1);
    match form {
        6 | 7 => format!("List({})", part()),
        8 => format!("Set({})", part()),
        9 => format!("({} -> {})", part(), part()),
        10 => format!("(struct d | e({}))", part()),
        11 => format!("(struct h(p : {})?is_b | a)", part()),
        _ => choices.word(SORTS).into(),
    }
}

fn term(choices: &mut Choices<'_>, depth: usize) -> String {
    let form = if depth < DEEPEST {
        choices.below(20)
    } else {
        0
    };
    let word = choices.word(match form {
        7..=9 => UNARY,
        10 | 11 => BINARY,
        12..=14 => INFIX,
        15 => "- ! #",
        _ => CONSTANTS,
    });
    let (variable, rare) = (choices.word("n w l"), choices.below(8));
    let mut part = || term(choices, depth + 1);
    match form {
        7..=9 => format!("{word}({})", part()),
        10 | 11 => format!("{word}({}, {})", part(), part()),
        12 | 13 => format!("({} {word} {})", part(), part()),
        14 => format!("{} {word} {}", part(), part()),
        15 => format!("{word}{}", part()),
        16 => format!("if({}, {}, {})", part(), part(), part()),
        17 => format!("[{}, {}]", part(), part()),
        18 => format!("({} whr {variable} = {} end)", part(), part()),
        19 => match rare {
            0 => format!("(lambda {variable} : Nat . {})", part()),
            1 => format!("(exists {variable} : B . {})", part()),
            2 => format!("{{{}}}", part()),
            3 => format!("({})({})", part(), part()),
            4 => format!("f[{} -> {}]", part(), part()),
            _ => format!("[{}]", part()),
        },
        _ => word.into(),
    }
}

fn section(choices: &mut Choices<'_>) -> String {
    let (form, name, own) = (
        choices.below(12),
        choices.word("h f g u min s"),
        choices.word("M K A Nat"),
    );
    match form {
        0 => format!("sort {own} = {};", sort(choices, 0)),
        1 => format!("map {name} : {} -> {};", sort(choices, 0), sort(choices, 0)),
        2 => format!(
            "map {name} : {} # {} -> {};",
            sort(choices, 0),
            sort(choices, 0),
            sort(choices, 0)
        ),
        3 => format!("cons {name} : {} -> {own};", sort(choices, 0)),
        4 => format!("var {} : {};", choices.word("n w u a"), sort(choices, 0)),
        5 | 6 => format!("input {};", term(choices, 0)),
        _ => {
            let mut part = || term(choices, 0);
            let rule = match form {
                7 => format!("{} -> {} = {}", part(), part(), part()),
                8 => format!(
                    "{} = {} if {} := {}, {}",
                    part(),
                    part(),
                    part(),
                    part(),
                    part()
                ),
                _ => format!("{} = {}", part(), part()),
            };
            format!("{VARIABLES} eqn {rule};")
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut choices = Choices::new(bytes);
    // A process makes it an mCRL2 file.
    let mut text = ["", "init delta;"][choices.below(2)].to_owned() + DECLARATIONS + VARIABLES;
    while !choices.is_used_up() {
        text.extend(["\n", &section(&mut choices)]);
    }
    // A crash is of little use without the text.
    if std::env::var_os("TRS_FUZZ_SHOW").is_some() {
        eprintln!("{text}");
    }
    if invariants::exercise(text.as_bytes()) {
        let system = load_bytes("input", text.as_bytes()).unwrap();
        assert!(Core::new(&system, Openness::Open).equations.len() >= system.rules.len());
    }
});
