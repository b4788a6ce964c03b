//! Rules for the tests of the tuned schedule and of the hybrid engine, and what the CPU makes of them.

use std::sync::Arc;

use trs_compiler::{Program, Variant};
use trs_kernels::gpu::tuned::Tuned;

use crate::cpu::{self, Code, Cpu};
use crate::gpu::{Device, Module};
use crate::{Interpreter, Limits, NormalForm, Snapshot, Watch};

/// Every kind of rule, stuck terms, and terms that are normal from the start.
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
    pub const RULES: &str = include_str!("fixture.trs");

    pub fn new(input: &str, variant: Variant) -> Self {
        Self::with_rules(Self::RULES, input, variant)
    }

    pub fn with_numbers(input: &str) -> Self {
        Self::with_rules(include_str!("numbers.trs"), input, Variant::Optimised)
    }

    pub fn with_rules(rules: &str, input: &str, variant: Variant) -> Self {
        let text = format!("{rules} input {input};");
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
        assert_eq!(found.equals(&expected, &watch), Ok(true));
        assert_eq!(rewrites, watch.rewrites());
    }
}
