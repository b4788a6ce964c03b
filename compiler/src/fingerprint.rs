//! Tells whether code that was compiled earlier fits a system.

use std::fmt;
use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

use trs_lang::{Expr, Head, System};

/// A cryptographic digest: no file can be crafted to run on the code of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub u128);

impl Fingerprint {
    pub fn of(value: impl Hash) -> Self {
        let mut hasher = DigestHasher(Sha256::new());
        value.hash(&mut hasher);
        hasher.fingerprint()
    }

    /// Covers all that decides what a system's rule functions do, this crate's source included.
    /// Names, line numbers and input terms do not.
    pub fn of_rules(system: &System) -> Self {
        let mut hasher = DigestHasher(Sha256::new());
        env!("SOURCE_HASH").hash(&mut hasher);
        (system.sorts.len(), system.symbols.len()).hash(&mut hasher);
        for symbol in &system.symbols {
            (&symbol.args, symbol.sort).hash(&mut hasher);
        }
        for rule in &system.rules {
            hasher.write_expr(&rule.lhs);
            hasher.write_expr(&rule.rhs);
            hasher.write_usize(rule.conditions.len());
            for condition in &rule.conditions {
                hasher.write_expr(&condition.left);
                hasher.write_u8(condition.relation as u8);
                hasher.write_expr(&condition.right);
            }
        }
        hasher.fingerprint()
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

struct DigestHasher(Sha256);

impl DigestHasher {
    fn write_expr(&mut self, expr: &Expr) {
        self.write_usize(expr.root().size());
        for head in expr.root().postfix() {
            self.write_u32(match head {
                Head::Symbol(symbol) => symbol.0,
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(variable) => !variable.0,
            });
        }
    }

    fn fingerprint(&self) -> Fingerprint {
        let digest = self.0.clone().finalize();
        Fingerprint(u128::from_le_bytes(std::array::from_fn(|i| digest[i])))
    }
}

impl Hasher for DigestHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.fingerprint().0 as u64
    }
}
