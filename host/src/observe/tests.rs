use trs_lang::{System, TermParser};

use super::{Observer, Rulebook};
use crate::{Error, Limit, Limits, Watch};

const RULES: &str = "
    sort T = struct Z | S(T) | Pair(T, T) | Twice(T) | Down(T) | Drop(T) | Tree(T) | Same(T, T)
                  | Pick(T) | Churn(T, T) | Grow(T) | Doubt(T);
    var X, Y : T;
    eqn Twice(Z) = Z;
        Twice(S(X)) = S(S(Twice(X)));
        Down(Z) = Z;
        Down(S(X)) = Down(X);
        Drop(X) = Z;
        Tree(Z) = Z;
        Tree(S(X)) = Pair(Tree(X), Tree(X));
        Same(X, X) = Z;
        Pick(X) = Z if Down(X) != Twice(Z);
        Pick(X) = X if Down(X) == Z, Drop(X) == Z;
        Churn(S(X), Y) = Churn(X, Twice(Twice(S(S(S(Z))))));
        Churn(Z, Y) = Z if Pair(Y, Y) == Z;
        Churn(Z, Y) = Z;
        Grow(X) = Grow(S(X));
        Doubt(X) = Z if Doubt(X) == Z;";

fn observe<T>(term: &str, limits: Limits, look: impl FnOnce(&System, Observer<'_>) -> T) -> T {
    let system = trs_lang::load_bytes("rules", RULES.as_bytes()).unwrap();
    let term = TermParser::new(&system).parse("term", term).unwrap();
    look(
        &system,
        Observer::new(&Rulebook::new(&system), term.root(), &Watch::new(limits)),
    )
}

/// The width and the live nodes of each sweep.
fn sweeps(term: &str) -> Vec<(u64, u64)> {
    observe(term, Limits::default(), |_, mut observer| {
        observer.finish().unwrap();
        let spans = observer.timeline().spans();
        spans.map(|span| (span.rewrites, span.live_nodes)).collect()
    })
}

fn power_of_two(exponent: usize) -> String {
    format!("{}S(Z){}", "Twice(".repeat(exponent), ")".repeat(exponent))
}

#[test]
fn independent_rewrites_share_a_sweep() {
    let expected = [(0, 6), (2, 4), (2, 2), (1, 1)];
    assert_eq!(sweeps("Pair(Down(S(S(Z))), Down(S(Z)))"), expected);
}

#[test]
fn a_redex_waits_for_its_arguments() {
    let expected = [(0, 4), (1, 3), (1, 2), (1, 0)];
    assert_eq!(sweeps("Drop(S(Down(S(Z))))"), expected);
}

#[test]
fn sides_of_a_condition_run_together_and_conditions_in_turn() {
    let widths: Vec<_> = sweeps("Pick(S(Z))").iter().map(|sweep| sweep.0).collect();
    assert_eq!(widths, [0, 2, 1, 1, 1, 1, 1]);
}

#[test]
fn shared_terms_are_built_once_and_compared_once() {
    let tree = format!("Tree({})", power_of_two(6));
    let spans = sweeps(&format!("Same({tree}, {tree})"));
    assert_eq!(
        spans.iter().map(|span| span.0).sum::<u64>(),
        2 * (69 + 65) + 1
    );
    assert_eq!(spans.last(), Some(&(1, 0)));
}

#[test]
fn garbage_is_reclaimed_and_a_long_run_keeps_its_totals() {
    let limits = Limits {
        max_memory: 1 << 20,
        ..Limits::default()
    };
    let term = format!("Churn({}, Z)", power_of_two(13));
    observe(&term, limits, |_, mut observer| {
        observer.finish().unwrap();
        let spans: Vec<_> = observer.timeline().spans().collect();
        assert_eq!(observer.rewrites(), 8_204 + 12 * 8_192 + 1);
        assert_eq!(observer.timeline().sweeps(), observer.rewrites());
        assert_eq!(
            spans.iter().map(|s| s.rewrites).sum::<u64>(),
            observer.rewrites()
        );
        assert_eq!(spans.last().unwrap().live_nodes, 0);
    });
}

#[test]
fn depth_is_bounded_by_memory_alone() {
    let spans = sweeps(&format!("Drop({})", power_of_two(20)));
    assert_eq!(spans.last().unwrap().1, 0);
}

#[test]
fn the_limit_on_rewrites_is_exact() {
    for (max, expected) in [(3, None), (2, Some(Error::Limit(Limit::Rewrites)))] {
        let limits = Limits {
            max_rewrites: Some(max),
            ..Limits::default()
        };
        let error = observe("Down(S(S(Z)))", limits, |_, mut o| o.finish().err());
        assert_eq!(error, expected);
    }
}

#[test]
fn a_runaway_is_named_even_if_it_never_fires() {
    for name in ["Grow", "Doubt"] {
        let limits = Limits {
            max_memory: 1 << 20,
            ..Limits::default()
        };
        observe(
            &format!("{name}(Twice(Z))"),
            limits,
            |system, mut observer| {
                assert_eq!(observer.finish().err(), Some(Error::Limit(Limit::Memory)));
                let head = |&rule: &usize| system.decl(system.rules[rule].head()).name.as_str();
                assert_eq!(
                    observer.recent_rules().iter().map(head).collect::<Vec<_>>(),
                    [name]
                );
            },
        );
    }
}
