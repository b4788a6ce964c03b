//! Tells whether code that was compiled earlier fits a system.

use std::fmt;
use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

use trs_lang::{Core, Definition};

/// A cryptographic digest: no file can be crafted to run on the code of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fingerprint(pub u128);

impl Fingerprint {
    pub fn of(value: impl Hash) -> Self {
        let mut hasher = DigestHasher(Sha256::new());
        value.hash(&mut hasher);
        hasher.fingerprint()
    }

    /// Of the rules without their names, and of what else decides the code that is made of them.
    pub(crate) fn of_core(core: &Core, choices: impl Hash) -> Self {
        let shape = |symbol| {
            let Definition {
                decl,
                role,
                equations,
            } = core.definition(symbol);
            (&decl.args, decl.sort, core.is_free(symbol), role, equations)
        };
        let symbols: Vec<_> = core.all_symbols().map(shape).collect();
        Self::of((
            env!("SOURCE_HASH"),
            core.openness,
            symbols,
            &core.equations,
            choices,
        ))
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}

struct DigestHasher(Sha256);

impl DigestHasher {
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
