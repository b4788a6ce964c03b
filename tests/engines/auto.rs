//! How the `auto` engine moves from the interpreter to compiled code.

use std::sync::Arc;
use std::thread;
use std::time::Instant;

use tempfile::TempDir;
use trs_host::compile::Cache;
use trs_host::{Engine, Options, Outcome, Rewriter, Watch};
use trs_lang::{System, TermParser, load_bytes};

use crate::agreement::PATIENCE;

/// `Walk(n)` gives `Leaf` after `4 * 2^n - 3` rewrites, which no shortcut takes together.
pub const WALK: &str = "
sort Nat = struct Zero | S(Nat) | Id(Nat);
     Tree = struct Leaf | Join(Tree, Tree) | Walk(Nat);
var N : Nat;
eqn Id(N) = N;
    Join(Leaf, Leaf) = Leaf;
    Walk(Zero) = Leaf;
    Walk(S(N)) = Join(Walk(N), Walk(Id(N)));
";

pub fn walk_term(depth: usize) -> String {
    format!("Walk({}Zero{})", "S(".repeat(depth), ")".repeat(depth))
}

struct Walker {
    system: Arc<System>,
    rewriter: Rewriter,
}

impl Walker {
    fn new(engine: Engine, cache: &TempDir) -> Self {
        let system = Arc::new(load_bytes("walk", WALK.as_bytes()).unwrap());
        let options = Options {
            engine,
            cache: Cache::at(cache.path()),
            note: Some(Arc::new(|note| panic!("{note}"))),
            ..Options::default()
        };
        Self {
            rewriter: Rewriter::new(Arc::clone(&system), options),
            system,
        }
    }

    fn walk(&self, depth: usize) -> Outcome {
        let term = TermParser::new(&self.system)
            .parse("term", &walk_term(depth))
            .unwrap();
        let outcome = self
            .rewriter
            .normalise(term.root(), &Watch::default())
            .unwrap();
        assert_eq!(
            self.system.decl(outcome.normal_form.root().symbol()).name,
            "Leaf"
        );
        assert_eq!(outcome.rewrites, (4 << depth) - 3);
        outcome
    }
}

fn private_folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let mode = std::os::unix::fs::PermissionsExt::from_mode(0o700);
    std::fs::set_permissions(folder.path(), mode).unwrap();
    folder
}

#[test]
fn many_small_terms_add_up_to_a_compilation() {
    let cache = private_folder();
    let walker = Walker::new(Engine::Auto, &cache);
    assert_eq!(walker.walk(6).engine, Engine::Interp);
    let patience = Instant::now() + PATIENCE;
    while walker.walk(6).engine == Engine::Interp {
        assert!(Instant::now() < patience);
    }
}

#[test]
fn a_running_term_moves_to_cached_code() {
    let cache = private_folder();
    Walker::new(Engine::Cpu, &cache).walk(0);
    let walker = Walker::new(Engine::Auto, &cache);
    assert_eq!(walker.walk(2).engine, Engine::Interp);
    let outcome = walker.walk(20);
    assert_eq!(
        (outcome.engine, outcome.compile_seconds),
        (Engine::Cpu, 0.0)
    );
}

#[test]
fn threads_that_share_a_rewriter_share_one_compilation() {
    let cache = private_folder();
    let walker = Walker::new(Engine::Cpu, &cache);
    let outcomes = thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| walker.walk(12)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(outcomes.iter().all(|outcome| outcome.engine == Engine::Cpu));
    assert_eq!(
        outcomes
            .iter()
            .filter(|outcome| outcome.compile_seconds > 0.0)
            .count(),
        1
    );
}
