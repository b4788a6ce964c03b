//! The source of a schedule's kernels with one program's rules, for any of the compilers.

use std::fmt::Write as _;

use trs_compiler::{Fingerprint, Program, Variant, emit_rust};
use trs_kernels::gpu::Kernels;
use trs_kernels::gpu::paper::Paper;
use trs_kernels::gpu::tuned::Tuned;
use trs_kernels::source::{self, Group};
use trs_lang::{Expr, Openness, System};

pub const GROUPS: [Group; 2] = [source::CORE, source::GPU];

/// Rule functions of more lines get compact kernels. The examples have about half as many.
const MANY_LINES: usize = 1000;

pub struct KernelSource {
    schedule: &'static str,
    kernels: &'static [&'static str],
    rules: String,
    /// The lines of `rules` that are not comments.
    pub(super) lines: usize,
    /// Stands for all of the code. It ends the name of each entry point, which any compiler keeps,
    /// so PTX for other rules or from another release is never run.
    mark: Fingerprint,
}

impl KernelSource {
    pub fn new<K: Kernels>(system: &System, program: &Program) -> Self {
        let rules = emit_rust(system, program);
        let is_code = |line: &&str| !line.trim_start().starts_with("//");
        let lines = rules.lines().filter(is_code).count();
        let schedule = if lines > MANY_LINES {
            K::COMPACT_PATH
        } else {
            K::PATH
        };
        Self {
            schedule,
            kernels: K::NAMES,
            lines,
            mark: Fingerprint::of((GROUPS, schedule, program.fingerprint())),
            rules,
        }
    }

    /// Every schedule, for the program that the rules need and for the one that the system's input
    /// terms need. The paper's runs a plain program, and the tuned one any `variant`.
    pub fn all(system: &System, variant: Variant) -> Vec<Self> {
        let mut programs = vec![Openness::of_rules(system)];
        let is_open = |term: &Expr| Openness::of_term(term.root()) == Openness::Open;
        programs.extend(system.inputs.iter().any(is_open).then_some(Openness::Open));
        programs.dedup();
        let both = |openness| {
            let program = |variant| Program::with(system, variant, openness);
            [
                Self::new::<Paper>(system, &program(Variant::Plain)),
                Self::new::<Tuned>(system, &program(variant)),
            ]
        };
        programs.into_iter().flat_map(both).collect()
    }

    pub fn mark(&self) -> Fingerprint {
        self.mark
    }

    /// The name of each kernel in PTX.
    pub fn entry_names(&self) -> Vec<String> {
        let name = |kernel| format!("{kernel}_{}", self.mark);
        self.kernels.iter().map(name).collect()
    }

    /// Whether `ptx` has these very kernels.
    pub fn is_in(&self, ptx: &str) -> bool {
        self.entry_names().iter().all(|name| ptx.contains(name))
    }

    /// The text of `rules.rs`, for a crate with these `sources`.
    pub fn rules_file(sources: &[Self]) -> String {
        let module =
            |source: &Self| format!("pub mod for_{} {{\n{}}}\n", source.mark, source.rules);
        sources.iter().map(module).collect()
    }

    /// The entry points for a GPU. `declaration` is what a compiler wants before their names.
    pub fn entry_points(sources: &[Self], declaration: &str) -> String {
        let mut text = String::new();
        for source in sources {
            let (kernels, rules) = source.types();
            for (index, name) in source.entry_names().iter().enumerate() {
                let _ = writeln!(
                    text,
                    "{declaration} {name}(params: <{kernels} as gpu::Kernels>::Params) {{
    let (kernel, thread) = (gpu::Kernel({index}), gpu::intrinsics::thread_index());
    unsafe {{ <{kernels} as gpu::Kernels>::run(kernel, &{rules}, &params, thread) }}
}}
"
                );
            }
        }
        text
    }

    /// An expression of type `SimFn`.
    pub fn sim_entry(&self) -> String {
        let (kernels, rules) = self.types();
        format!("gpu::simulate::<{kernels}, {rules}>")
    }

    fn types(&self) -> (&str, String) {
        (self.schedule, format!("rules::for_{}::Rules", self.mark))
    }
}
