//! Which symbols are proved never to get stuck.

use trs_lang::{Core, Openness, SortId, System, Totality};

use crate::load;

fn totality(system: &System, openness: Openness) -> Totality {
    Totality::new(&Core::new(system, openness))
}

/// `rules` define `f`. `Odd` is total, and `Half` is not.
fn is_total(rules: &str) -> bool {
    let system = load(&format!(
        "sort B = T | F | Odd(N) | Low(H); N = Z | S(N); H = Lo | Hi | Half(N); R = r | f(N, N, H);
         var m, n : N; h : H;
         eqn Odd(Z) = F; Odd(S(Z)) = T; Odd(S(S(n))) = Odd(n); Half(Z) = Lo;
             Low(Lo) = T; Low(h) = F; {rules}"
    ));
    let mut symbols = system.declared_symbols();
    let f = symbols.find(|&symbol| system.decl(symbol).name == "f");
    totality(&system, Openness::Closed).is_total(f.unwrap())
}

#[test]
fn rules_that_leave_no_gap_are_total() {
    for rules in [
        "f(Z, n, h) = r; f(m, Z, h) = r; f(S(m), S(n), h) = r;",
        "f(m, n, h) = r if Odd(m) == T; f(n, m, h) = r if F == Odd(n);",
        "f(m, n, h) = r if Odd(m) == T; f(m, n, h) = r if Odd(m) != T;",
        "f(m, n, h) = r if Half(m) == Lo; f(m, n, h) = r if Half(m) != Lo;",
        "f(m, n, h) = r if Half(m) == h; f(m, n, h) = r if h != Half(m);",
        "f(n, n, h) = r; f(m, n, h) = r if m != n;",
        "f(Z, n, h) = r; f(m, n, h) = r if m != Z;",
        "f(S(m), n, h) = r if Low(h) == T; f(Z, n, h) = r; f(m, n, h) = r if Low(h) == F;",
        "f(Z, n, Lo) = r; f(Z, n, Hi) = r; f(Z, n, h) = r; f(S(m), n, h) = r;",
    ] {
        assert!(is_total(rules), "{rules}");
    }
}

#[test]
fn any_gap_makes_a_symbol_partial() {
    for rules in [
        "f(Z, n, h) = r; f(S(m), S(n), h) = r;",
        "f(m, n, Lo) = r; f(m, n, Hi) = r;",
        "f(m, n, h) = r if Half(m) == Lo; f(m, n, h) = r if Half(m) == Hi;",
        "f(m, n, h) = r if Odd(m) == T; f(m, n, h) = r if Odd(n) == F;",
        "f(S(m), n, h) = r if Odd(m) == T; f(Z, n, h) = r; f(m, n, h) = r if Odd(m) == F;",
        "f(m, n, h) = r if m != Z;",
        "f(m, n, h) = r if m != Z, n != Z; f(Z, Z, h) = r;",
        "f(n, n, h) = r;",
    ] {
        assert!(!is_total(rules), "{rules}");
    }
}

#[test]
fn a_stuck_term_opens_every_sort_that_it_reaches() {
    const SORTS: usize = 3_000;
    let chain = |first: &str| {
        let links = (1..SORTS).map(|i| {
            format!(
                "sort S{i} = c{i} | f{i}(S{0}); eqn f{i}(c{0}) = c{i};",
                i - 1
            )
        });
        let links: String = links.collect();
        load(&format!("sort S0 = c0 | f0(S0); eqn {first} {links}"))
    };
    let last = SortId(SORTS as u32 - 1);
    let (whole, broken) = (chain("f0(c0) = c0;"), chain("f0(f0(c0)) = c0;"));
    assert!(totality(&whole, Openness::Closed).is_closed(last));
    assert!(!totality(&whole, Openness::Open).is_closed(last));
    assert!(!totality(&broken, Openness::Closed).is_closed(last));
}
