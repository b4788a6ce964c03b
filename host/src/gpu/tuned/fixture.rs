//! Rules for the tests of the tuned schedule and of the hybrid engine, and what the CPU makes of them.

use std::sync::Arc;

use trs_kernels::gpu::tuned::Tuned;
use trs_lang::{Program, Variant};

use crate::cpu::{self, Code, Cpu};
use crate::gpu::{Device, Module};
use crate::{Interpreter, Limits, NormalForm, Snapshot, Watch};

const RULES: &str = "
sort Nat = struct Zero | S(Nat) | Plus(Nat, Nat) | Pow(Nat) | Four | Ten | Sum(Tree) | Len(List, Nat);
     List = struct Nil | Cons(Tree, List) | Trees(Nat, Nat) | Append(List, List) | Again(Nat, Nat, List)
                 | From(Nat);
     Tree = struct Leaf(Nat) | Node(Tree, Tree) | Grow(Nat, Nat) | Same(Tree, Tree) | Twice(Nat)
                 | Wide(Tree, Tree, Tree, Tree, Tree, Tree, Tree) | Fan(Nat) | Listed(List) | Spin(Nat, Tree)
                 | Bloom(Nat) | Then(Nat, Tree);
var  N, M : Nat; L, K : List; T, U : Tree;
eqn  Plus(Zero, M) = M;
     Plus(S(N), M) = S(Plus(N, M));
     Pow(Zero) = S(Zero);
     Pow(S(N)) = Plus(Pow(N), Pow(N));
     Four = S(S(S(S(Zero))));
     Ten = S(S(Plus(Four, Four)));
     Grow(Zero, M) = Leaf(M);
     Grow(S(N), M) = Node(Grow(N, M), Grow(N, S(M)));
     Sum(Leaf(N)) = N;
     Sum(Node(T, U)) = Plus(Sum(T), Sum(U));
     Trees(Zero, M) = Nil;
     Trees(S(N), M) = Cons(Grow(M, N), Trees(N, M));
     Append(Nil, K) = K;
     Append(Cons(T, L), K) = Cons(T, Append(L, K));
     Len(Nil, N) = N;
     Len(Cons(T, L), N) = Len(L, S(N));
     Again(Zero, M, L) = L;
     Again(S(N), M, L) = Again(N, M, Trees(M, Zero));
     Same(T, T) = Leaf(Zero) if Sum(T) != Zero;
     Twice(Zero) = Leaf(Zero);
     Twice(S(N)) = Node(Node(Twice(N), Grow(N, N)), Node(Twice(N), Twice(N)));
     Fan(Zero) = Leaf(Zero);
     Fan(S(N)) = Wide(Fan(N), Leaf(N), Grow(N, N), Fan(N), Leaf(N), Twice(N), Grow(N, Zero));
     Spin(Zero, T) = T;
     Spin(S(N), Node(T, U)) = Spin(N, Node(U, T));
     Then(N, T) = Grow(N, Sum(T));
     From(N) = Cons(Leaf(N), From(S(N)));
     Bloom(N) = Node(Bloom(N), Bloom(S(N)));
";

/// Forks and joins, shared calls, wide symbols, chains with holes, comparisons, stuck terms, and
/// terms that are normal from the start.
pub const INPUTS: [&str; 9] = [
    "Sum(Grow(Ten, Zero))",
    "Twice(S(S(Four)))",
    "Fan(Four)",
    "Append(Append(Trees(Pow(Ten), Zero), Trees(Ten, Four)), Nil)",
    "Same(Grow(Four, Zero), Grow(Four, Zero))",
    "Same(Grow(Four, Zero), Grow(Four, Four))",
    "Sum(Node(Fan(S(Zero)), Grow(Four, Ten)))",
    "Node(Listed(Nil), Leaf(Zero))",
    "Nil",
];

pub struct Fixture {
    pub program: Arc<Program>,
    pub code: Code,
    pub cpu: Cpu,
    pub start: Snapshot,
}

impl Fixture {
    pub fn new(input: &str, variant: Variant) -> Self {
        let text = format!("{RULES} input {input};");
        let system = trs_lang::load_bytes("test", text.as_bytes()).unwrap();
        let program = Arc::new(Program::new(&system, variant));
        Self {
            start: Snapshot::of_input(&program, system.inputs[0].root()),
            code: Code::new(Arc::clone(&program)),
            cpu: Cpu::new(1, cpu::Tuning::default()),
            program,
        }
    }

    pub fn module(&self, device: &Device) -> Module<Tuned> {
        Module::of_rules(device, Interpreter::new(&self.program))
    }

    /// `rewrites` are all that it took to get from the start to `found`.
    #[track_caller]
    pub fn assert_agrees_with_cpu(&self, found: &NormalForm, rewrites: u64) {
        let watch = Watch::new(Limits::default());
        let expected = self
            .cpu
            .run(&self.code, self.start.clone(), &watch)
            .unwrap();
        assert!(*found == expected, "the normal forms differ");
        assert_eq!(rewrites, watch.rewrites());
    }
}
