//! The files of mCRL2.

use trs_lang::{Feature, Format, System, TermParser, load_bytes};

use crate::describe;

const LIFT: &str = "% A lift, by Ren\u{e9}e.
act  up, down : Floor;  input, Input;
proc Lift(f : Floor) = sum g : Floor . (g > f) -> up(g)@1 . Lift(g) % no; end
                     <> input ||_ Lift() << delta;
     Input(f : Floor) = dist b : Bool[1 / 2] . tau;
var  top : Floor;  c : Call;
eqn  next(top, c) = if(to(c) > top, top + 1, top);
map  next : Floor # Call -> Floor;  top : Floor;  cost : Table;
     top : Floor;
eqn  top = 3;
sort Floor = Level;  Level = Nat;  Table = Call -> Nat;
     Call = struct call(to : Floor, by : struct guest | staff(Pos))?is_call;
glob any : Floor;
var  c : Call;  n : Nat;
eqn  (to(c) == top) -> cost(c) = 1;
     n + 0 = n;
init (top > 0) -> allow({up, down}, Lift(0));";

fn model(bytes: &[u8]) -> System {
    load_bytes("model.mcrl2", bytes).unwrap_or_else(|errors| panic!("{errors}"))
}

#[test]
fn processes_are_skipped_and_variables_end_with_their_section() {
    let system = crate::load(LIFT);
    assert_eq!(system.format, Format::Mcrl2);
    let variables: Vec<_> = system
        .rules
        .iter()
        .map(|rule| rule.variables.len())
        .collect();
    assert_eq!(variables, [2, 0, 1]);
    let term = TermParser::new(&system)
        .parse("-e", "next(top, call(2, staff(1)))")
        .unwrap();
    assert_eq!(term.root().unknowns().count(), 0);

    let late = "map f, g : Nat -> Nat; var n : Nat; eqn f(n) = n; eqn g(n) = n;";
    assert!(load_bytes("rules.trs", late.as_bytes()).is_ok());
    let errors = load_bytes("rules.dataspec", late.as_bytes()).unwrap_err();
    assert!(
        errors
            .to_string()
            .contains("holds only for the `eqn` section after it")
    );
}

#[test]
fn a_model_is_the_same_however_it_was_saved() {
    let latin1: Vec<u8> = LIFT.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let saved = [
        LIFT.replace('\n', "\r\n"),
        format!("\u{feff}{LIFT}\n"),
        format!("{LIFT} % end"),
    ];
    for bytes in saved.map(String::into_bytes).into_iter().chain([latin1]) {
        assert_eq!(describe(&model(&bytes)), describe(&model(LIFT.as_bytes())));
    }
}

#[test]
fn only_what_reaches_a_feature_is_refused() {
    let system = model(
        b"sort Id = struct a | b;  State = struct idle | busy(seen : Set(Id), rate : Real);
          map size : Id -> Nat;  size : FSet(Id) -> Nat;  far, near : Id -> Nat;  all : Bool;
              same, swap : Id -> Id;  rests : State -> Bool;  half, one : Real;  bag : Bag(Id);
              start : State;  apply : (Id -> Nat) # Id -> Nat;
          var i : Id;  s : Set(Id);  r : Real;  f : Id -> Nat;
          eqn size(i) = 1;  size({}) = 0;
              near(i) = size(i) + floor(1 / 2);
              far(i) = near(i);
              all = forall j : Id, k : Nat . size(j) > k;
              same = swap;
              rests(idle) = true;  rests(busy(s, r)) = false;
              one = 1;
              bag = {a : 2};
              start = busy({j : Id | j != a}, 0);
              apply(f, i) = f(i);",
    );
    let found: Vec<_> = (system.unrunnable.iter())
        .map(|entry| {
            (
                system.decl(entry.symbol).name.as_str(),
                entry.feature,
                entry.origin.line,
            )
        })
        .collect();
    let expected = [
        ("size", Feature::Sets, 6),
        ("far", Feature::Real, 7),
        ("near", Feature::Real, 7),
        ("all", Feature::Quantifiers, 9),
        ("same", Feature::Functions, 10),
        ("half", Feature::Real, 3),
        ("one", Feature::Real, 12),
        ("bag", Feature::Bags, 13),
        ("start", Feature::Sets, 14),
        ("apply", Feature::Functions, 15),
    ];
    assert_eq!(found, expected);
    assert_eq!(system.rules.len(), 3);

    let parser = TermParser::new(&system);
    assert!(
        parser
            .parse("-e", "rests(idle) && size(swap(a)) > 0")
            .is_ok()
    );
    let refusal = |term| {
        parser
            .parse("-e", term)
            .unwrap_err()
            .iter()
            .next()
            .unwrap()
            .message
            .clone()
    };
    assert_eq!(
        refusal("far(a)"),
        "`far` cannot be run: it needs `Real` numbers, at model.mcrl2:7"
    );
    assert_eq!(refusal("a in {b}"), "this needs sets, which cannot be run");
    assert_eq!(
        refusal("swap"),
        "this needs functions as values, which cannot be run"
    );
}

#[test]
fn a_line_of_terms_may_be_blank_or_a_comment() {
    let parser = TermParser::new(&model(LIFT.as_bytes()));
    assert!(
        parser
            .parse_line("terms", 1, "top % the top\r")
            .unwrap()
            .is_some()
    );
    assert_eq!(parser.parse_line("terms", 2, " \t"), Ok(None));
    assert_eq!(parser.parse_line("terms", 3, " % top"), Ok(None));
    let errors = parser.parse_line("terms", 41, "top + tpo").unwrap_err();
    let error = errors.iter().next().unwrap();
    assert_eq!(
        (error.file.as_str(), error.line, error.column),
        ("terms", 41, 7)
    );
}
