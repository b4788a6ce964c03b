//! Systems that tempt a program to recurse, or to make large frames.

use trs_lang::limits;

/// Far more than fits on the stack, at any size of frame.
const DEEP: usize = 20_000;
const PLAIN: &str = "
sort T = struct A | B | C(T, T) | Id(T) | F(T) | G(T); Nat = struct Z | S(Nat) | Add(Nat, Nat) | Power(Nat);
var x, y : T; m, n : Nat;
eqn Id(x) = x; Add(Z, n) = n; Add(S(m), n) = S(Add(m, n));
    Power(Z) = S(Z); Power(S(n)) = Add(Power(n), Power(n));
";

pub struct Shape {
    pub name: &'static str,
    /// With one input term.
    pub text: String,
    pub result: String,
    /// Whether `rustc` takes only a moment over it.
    pub compiles: bool,
}

fn nest(before: &str, inner: &str, after: &str, depth: usize) -> String {
    format!("{}{inner}{}", before.repeat(depth), after.repeat(depth))
}

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn comb(inner: &str, depth: usize) -> String {
    nest("C(", inner, ", A)", depth)
}

fn power(exponent: usize) -> String {
    format!("Power({})", nest("S(", "Z", ")", exponent))
}

pub fn all() -> Vec<Shape> {
    let shape = |name, compiles, rules: &str, input: &str, result: &str| Shape {
        name,
        text: format!("{PLAIN}{rules} input {input};"),
        result: result.into(),
        compiles,
    };
    let longest = limits::PATTERN_DEPTH - 2;
    let conditions = list(limits::CONDITIONS, ", ", |depth| {
        format!("Id(x) != {}", comb("A", depth))
    });
    vec![
        shape(
            "spin",
            true,
            "sort T = Spin | Dive; eqn Spin = Spin; Dive = F(G(Dive)); G(A) = Spin; F(A) = Dive;",
            "F(B)",
            "F(B)",
        ),
        shape(
            "arguments",
            true,
            &many_arguments(limits::ARITY - 1),
            &format!("Turn({}{})", power(10), ", Z".repeat(limits::ARITY - 1)),
            "Z",
        ),
        shape(
            "pattern",
            true,
            &format!("eqn F({}) = x;", comb("x", longest)),
            &format!("F({})", comb("B", longest)),
            "B",
        ),
        shape(
            "conditions",
            false,
            &format!("eqn F(x) = A if {conditions};"),
            "F(B)",
            "A",
        ),
        shape(
            "nested-conditions",
            true,
            "sort T = Ask(Nat); eqn Ask(Z) = A; Ask(S(n)) = A if Ask(n) == A;",
            &format!("Ask({})", power(15)),
            "A",
        ),
        shape(
            "recursion",
            true,
            "eqn F(C(x, y)) = G(F(x)); F(x) = x; G(x) = C(x, A);",
            &format!("F({})", comb("B", DEEP)),
            &comb("B", DEEP),
        ),
        shape(
            "right-hand-side",
            false,
            &format!("eqn F(x) = {};", nest("Id(C(", "x", ", A))", DEEP)),
            "F(B)",
            &comb("B", DEEP),
        ),
        shape(
            "call-chain",
            false,
            &list(DEEP / 10, "", |k| {
                format!("sort T = K{k}; eqn K{k} = Id(K{});", k + 1)
            })
            .replace(&format!("(K{})", DEEP / 10), "(B)"),
            "K0",
            "B",
        ),
        shape(
            "sort-chain",
            false,
            &list(DEEP / 10, "", |k| {
                format!("sort W{k} = Wrap{k}(W{});", k + 1)
            })
            .replace(&format!("(W{})", DEEP / 10), "(Nat)"),
            "Id(B)",
            "B",
        ),
        shape(
            "branches",
            false,
            &format!(
                "eqn F(x) = {};",
                nest("if(x == A, A, ", "x", ")", DEEP / 10)
            ),
            "F(B)",
            "B",
        ),
        shape(
            "bindings",
            false,
            &format!(
                "eqn F(x) = {};",
                nest("(", "x", " whr x = Id(x) end)", limits::VARIABLES - 1)
            ),
            "F(B)",
            "B",
        ),
        shape(
            "lazy-input",
            false,
            "",
            &nest("true && !(false || !(", "true", "))", DEEP / 2),
            "true",
        ),
        shape(
            "long-list",
            true,
            "",
            &format!(
                "#rtail([{0}] ++ [{0}] <| B)",
                list(DEEP, ", ", |_| "A".into())
            ),
            &(2 * DEEP).to_string(),
        ),
        shape(
            "nested-lists",
            false,
            "",
            &format!("{0} < {0}", nest("[", "A", "]", DEEP)),
            "false",
        ),
        shape(
            "big-number",
            true,
            "",
            "sqrt(exp(10, 200000)) div exp(10, 99999)",
            "10",
        ),
    ]
}

/// A recursion that is no tail call, so that each level keeps a frame with all the arguments.
fn many_arguments(count: usize) -> String {
    let variables = list(count, ", ", |index| format!("v{index}"));
    let turned = list(count, ", ", |index| format!("v{}", (index + 1) % count));
    format!(
        "sort Nat = Turn(Nat{}) | Last(Nat); var {variables} : Nat;
         eqn Last(Z) = Z; Last(S(n)) = n;
             Turn(Z, {variables}) = v0; Turn(S(n), {variables}) = Last(Turn(n, {turned}));",
        ", Nat".repeat(count)
    )
}
