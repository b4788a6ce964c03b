//! Single terms, as given to `-e`.

use trs_lang::{Notation, Symbol, TermParser};

use crate::load;

const TRS: &str = "sort T = X() | a | f(T, T); var X : T; eqn f(X, a) = X();";
const REC: &str = "REC-SPEC A\nSORTS\nT\nCONS\na : -> T\nf : T T -> T\nEND-SPEC";
const ARI: &str = "(format TRS)(fun |0| 0)(fun rule 2)(fun |a\nb| 0)";
const TPDB: &str = "(VAR x)(RULES +(x, 0) -> VAR(x))";

fn reprint(system: &str, term: &str) -> Result<String, String> {
    let system = load(system);
    match TermParser::new(&system).parse("-e", term) {
        Ok(term) => Ok(system.show_term(term.root(), &[])),
        Err(errors) => {
            let error = errors.iter().next().unwrap();
            Err(format!(
                "{}:{}: {}",
                error.file, error.column, error.message
            ))
        }
    }
}

#[test]
fn terms_are_in_the_syntax_of_their_system() {
    assert_eq!(reprint(TRS, " f(X(), a()); ").unwrap(), "f(X, a)");
    assert_eq!(reprint(REC, "f (a;\n a) # comment").unwrap(), "f(a, a)");
    assert_eq!(reprint(ARI, "(rule 0 |0|)").unwrap(), "(|rule| |0| |0|)");
    assert_eq!(reprint(TPDB, "+(VAR(0),0)").unwrap(), "+(VAR(0), 0)");
}

#[test]
fn a_variable_is_an_unknown_in_every_format() {
    assert_eq!(
        reprint("sort T = f(T); var x : T;", "f(x)").unwrap(),
        "f(x)"
    );
    assert_eq!(
        reprint(&REC.replace("END", "VARS X : T\nEND"), "f(X, a)").unwrap(),
        "f(X, a)"
    );
    assert_eq!(
        reprint(ARI, "(rule |any name| x)").unwrap(),
        "(|rule| |any name| x)"
    );
    assert_eq!(reprint(TPDB, "+(0, x)").unwrap(), "+(0, x)");
}

#[test]
fn a_line_end_in_a_name_is_kept_as_an_escape() {
    assert_eq!(reprint(ARI, "|a\nb|").unwrap(), r"|a\nb|");
    assert_eq!(reprint(ARI, r"|a\nb|").unwrap(), r"|a\nb|");
}

#[test]
fn only_one_whole_term_will_do() {
    let cases = [
        (TRS, "", "-e:1: expected a term, found the end of the input"),
        (
            TRS,
            "a; a",
            "-e:4: expected the end of the input, found `a`",
        ),
        (REC, "f(a)", "-e:1: `f` takes 2 arguments, but has 1"),
        (ARI, "(rule 0 (x 0))", "-e:10: `x` is not declared"),
        (TPDB, "+(0, 1)", "-e:6: `1` is not declared"),
    ];
    for (system, term, message) in cases {
        assert_eq!(reprint(system, term).unwrap_err(), message);
    }
}

#[test]
fn a_constant_is_told_from_a_variable_of_its_name() {
    let notation = Notation::new(&load(TRS));
    let own = |index| Symbol::from_index(trs_lang::Builtin::COUNT + index);
    assert_eq!(
        [notation.constant(own(0)), notation.constant(own(1))],
        ["X()", "a"]
    );
    assert_eq!(
        [
            notation.open(own(2)),
            notation.separator(),
            notation.close()
        ],
        ["f(", ", ", ")"]
    );
}
