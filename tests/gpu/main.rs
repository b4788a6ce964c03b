//! The GPU path from the outside. The ignored tests need the tools that their reasons name, and all
//! run under `tests/emulator/run cargo test --test gpu -- --include-ignored`.

mod commands;
mod driver;
mod emulated;
mod ptx;
mod rust_cuda;
mod tuned;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Rules of no example, with sharing, a condition, a repeated variable and a stuck term.
const RULES: &str = "
sort Nat = struct Zero | S(Nat) | Leaves(Tree) | Plus(Nat, Nat) | Half(Nat) | Same(Nat, Nat);
     Tree = struct Leaf | Node(Tree, Tree) | Grow(Nat) | Bush(Nat, Nat) | Bloom(Nat) | Spin
                 | Whirl(Nat, Nat);
var  N, M : Nat; T, U : Tree;
eqn  Grow(N) = Leaf if N == Zero;
     Grow(S(N)) = Node(Grow(N), Grow(N));
     Leaves(Leaf) = S(Zero);
     Leaves(Node(T, U)) = Plus(Leaves(T), Leaves(U));
     Plus(Zero, M) = M;
     Plus(S(N), M) = S(Plus(N, M));
     Same(N, N) = Half(N);
     Bush(Zero, M) = Leaf;
     Bush(S(N), M) = Node(Bush(N, M), Bush(N, N));
     Bloom(N) = Node(Bloom(S(N)), Bloom(Half(N)));
     Spin = Spin;
     Whirl(Zero, M) = Whirl(Zero, M);
     Whirl(S(N), M) = Node(Whirl(N, M), Whirl(N, S(M)));
input Same(Leaves(Grow(S(S(Zero)))), Plus(S(S(Zero)), S(S(Zero))));
";
const NORMAL_FORM: &str = "Half(S(S(S(S(Zero)))))";
/// 3 of `Grow`, 7 of `Leaves`, 7 and 3 of `Plus`, and one of `Same`.
const REWRITES: u64 = 21;

/// Flags for a term that is wide, and outgrows the first store of the paper's schedule.
const BUSH: &str = "--print size -e Bush(S(S(S(S(S(S(S(S(S(S(S(S(Zero)))))))))))),Zero)";

const EXAMPLES: [&str; 4] = [
    "peano",
    "merge-sort",
    "tree-merge-sort",
    "transformation-tree",
];

/// The tests share a cache, so that `core` is built once.
fn cache() -> PathBuf {
    let own = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gpu-cache");
    env::var_os("TRS_CACHE").map_or(own, PathBuf::from)
}

/// A folder that holds `rules.trs`, and in which `trs` is run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("rules.trs"), RULES).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `arguments` are split at spaces.
    fn trs(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_trs"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command.env("TRS_CACHE", cache());
        command
    }

    /// An empty file ends the search for a driver, should the machine have one.
    fn trs_without_driver(&self, arguments: &str) -> Command {
        fs::write(self.path("libcuda.so.1"), "").unwrap();
        let mut command = self.trs(arguments);
        command.env("LD_LIBRARY_PATH", self.path(""));
        command
    }

    /// Adds rules that never fire, until there are so many that the kernels are compact.
    fn add_many_rules(&self) {
        let rule = |n| format!("sort Nat = struct F{n}(Nat); eqn F{n}(S(N)) = S(F{n}(N));\n");
        let many: String = (0..100).map(rule).collect();
        fs::write(self.path("rules.trs"), RULES.to_owned() + &many).unwrap();
    }

    /// Puts an example in the place of `rules.trs`.
    fn use_example(&self, name: &str) {
        let example = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{name}.trs"));
        fs::copy(example, self.path("rules.trs")).unwrap();
    }
}

#[derive(Debug)]
struct Ended {
    status: Option<i32>,
    out: String,
    err: String,
}

fn run(command: &mut Command) -> Ended {
    let output = command.output().unwrap();
    Ended {
        status: output.status.code(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

impl Ended {
    #[track_caller]
    fn success(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self
    }

    /// It printed no result, and said `words`.
    #[track_caller]
    fn failure(&self, status: i32, words: &str) {
        let as_expected =
            self.status == Some(status) && self.out.is_empty() && self.err.contains(words);
        assert!(as_expected, "expected {status} and {words:?}: {self:#?}");
    }

    /// It grew [`BUSH`] to 2^12 leaves, with one rewrite for each node.
    #[track_caller]
    fn right_bush(self) {
        let json: serde_json::Value = serde_json::from_str(&self.success().out).unwrap();
        assert_eq!([&json["size"], &json["rewrites"]], [(1 << 13) - 1; 2]);
    }

    /// The JSON of a run that gave the right result for [`RULES`].
    #[track_caller]
    fn right_result(self) -> serde_json::Value {
        let json: serde_json::Value = serde_json::from_str(&self.success().out).unwrap();
        assert_eq!(
            json["normal_form"].as_str().unwrap().replace("()", ""),
            NORMAL_FORM
        );
        assert_eq!(json["rewrites"], REWRITES);
        json
    }
}
