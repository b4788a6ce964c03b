//! What must hold for any input at all. The fuzz targets share this file.

use trs_lang::{
    Diagnostics, Document, Notation, Results, System, Target, TermParser, convert, load_bytes,
    printable,
};

/// For each format, a system and a term of it.
pub const TERMS: [(&str, &str); 4] = [
    ("sort T = a | f(T, T);", "f(a, f(a(), a))"),
    (
        "REC-SPEC A\nSORTS\nT\nCONS\na : -> T\nf : T T -> T\nEND-SPEC",
        "f(a; f(a, a))",
    ),
    ("(format TRS)(fun a 0)(fun = 2)", "(= a (|=| |a| a))"),
    ("(RULES ==(a, a) -> a)", "==(a, ==(a(), a))"),
];

/// Loads, checks and converts. Returns whether the input was a system.
pub fn exercise(bytes: &[u8]) -> bool {
    let document = match Document::from_bytes("input", bytes) {
        Ok(document) => document,
        Err(errors) => {
            assert!(errors.iter().next().is_some());
            assert_harmless(&errors);
            return false;
        }
    };
    assert_harmless(&document.warnings().diagnostics);
    let system = document.system();
    assert_constants_parse_back(system);
    for target in [Target::Trs, Target::Rec, Target::Ari, Target::Mcrl2] {
        if let Ok(converted) = convert(system, target) {
            let again = load_bytes("converted", converted.text.as_bytes());
            let again = again.unwrap_or_else(|errors| panic!("{errors}\nin\n{}", converted.text));
            // A model loses the rules that look for what cannot be run.
            assert!(again.rules.len() >= system.rules.len() || !system.unrunnable.is_empty());
        }
    }
    for target in [
        Target::Maude(Results::Sizes),
        Target::Haskell(Results::Terms),
    ] {
        let text = convert(system, target).map_or_else(|it| it.to_string(), |it| it.text);
        assert!(text.lines().all(|line| printable(line) == line));
    }
    true
}

/// A term that parses is printed so that it parses to the same.
pub fn exercise_term(system: &System, text: &str) {
    let parser = TermParser::new(system);
    match parser.parse("-e", text) {
        Ok(term) => assert_eq!(
            parser.parse("-e", &system.show_term(term.root(), &[])),
            Ok(term)
        ),
        Err(errors) => assert_harmless(&errors),
    }
}

fn assert_constants_parse_back(system: &System) {
    let (notation, parser) = (Notation::new(system), TermParser::new(system));
    for symbol in system
        .declared_symbols()
        .filter(|&symbol| system.arity(symbol) == 0 && system.obstacle(symbol).is_none())
    {
        let term = parser
            .parse("-e", notation.constant(symbol))
            .unwrap_or_else(|errors| panic!("{errors}"));
        assert_eq!(term.root().head(), trs_lang::Head::Symbol(symbol));
    }
}

fn assert_harmless(diagnostics: &Diagnostics) {
    for line in diagnostics.to_string().split('\n') {
        assert_eq!(printable(line), line);
    }
}
