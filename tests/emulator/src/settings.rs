//! What the environment asks of the emulator.

use crate::error::warn;

pub struct Settings {
    pub seed: u64,
    pub memory: u64,
    pub has_device: bool,
    /// As `cuDriverGetVersion` gives it: 12040 is CUDA 12.4.
    pub driver_version: u64,
    /// The driver call to fail, counted from 1.
    pub fail_call: Option<u64>,
    /// The `CUresult` that it fails with, if not the usual one.
    pub fail_code: Option<u32>,
    /// The most instructions that one warp may run in one launch.
    pub watchdog: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            memory: 1 << 30,
            has_device: true,
            driver_version: 13000,
            fail_call: None,
            fail_code: None,
            watchdog: 50_000_000,
        }
    }
}

impl Settings {
    pub fn from_environment() -> Self {
        let default = Self::default();
        Self {
            seed: number("EMULATOR_SEED").unwrap_or(default.seed),
            memory: number("EMULATOR_MEMORY").unwrap_or(default.memory),
            has_device: number("EMULATOR_DEVICES") != Some(0),
            driver_version: number("EMULATOR_DRIVER_VERSION").unwrap_or(default.driver_version),
            fail_call: number("EMULATOR_FAIL_CALL"),
            fail_code: number("EMULATOR_FAIL_CODE").map(|code| code as u32),
            watchdog: number("EMULATOR_WATCHDOG").unwrap_or(default.watchdog),
        }
    }

    /// The newest PTX that the driver reads: CUDA 11.4 brought PTX 7.4, and 13.0 brought 9.0.
    pub fn newest_ptx(&self) -> (u64, u64) {
        match (self.driver_version / 1000, self.driver_version % 1000 / 10) {
            (10, minor) => (6, minor + 3),
            (12, minor @ 6..) => (8, minor - 1),
            (major, minor) => (major.saturating_sub(4), minor),
        }
    }
}

/// A mistyped setting ends the process, or a test would pass without testing what it says.
fn number(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok().filter(|text| !text.is_empty())?;
    let (digits, unit) = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
        .unwrap_or((&text, 1));
    let value = digits.parse().ok().and_then(|n: u64| n.checked_mul(unit));
    if value.is_none() {
        warn(&format!("{name} must be a whole number, not `{text}`"));
        std::process::exit(2);
    }
    value
}
