//! What the environment asks of the emulator.

use std::time::Duration;

use crate::device::Hardware;
use crate::error::warn;

pub struct Settings {
    pub seed: u64,
    pub memory: u64,
    /// By how many percent the driver overstates that memory.
    pub overstated: u64,
    pub hardware: Hardware,
    /// How long `cuInit` and each load of a module take.
    pub delay: Duration,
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
            overstated: 0,
            hardware: Hardware::with_multiprocessors(2),
            delay: Duration::ZERO,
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
        let hardware = positive("EMULATOR_MULTIPROCESSORS")
            .map_or(default.hardware, Hardware::with_multiprocessors);
        Self {
            seed: number("EMULATOR_SEED").unwrap_or(default.seed),
            memory: number("EMULATOR_MEMORY").unwrap_or(default.memory),
            overstated: number("EMULATOR_OVERSTATE").unwrap_or(default.overstated),
            hardware: Hardware {
                l2_bytes: positive("EMULATOR_L2").unwrap_or(hardware.l2_bytes),
                registers: positive("EMULATOR_REGISTERS").unwrap_or(hardware.registers),
                ..hardware
            },
            delay: setting("EMULATOR_DELAY", "a number of seconds", |text| {
                Duration::try_from_secs_f64(text.parse().ok()?).ok()
            })
            .unwrap_or(default.delay),
            has_device: number("EMULATOR_DEVICES") != Some(0),
            driver_version: number("EMULATOR_DRIVER_VERSION").unwrap_or(default.driver_version),
            fail_call: number("EMULATOR_FAIL_CALL"),
            fail_code: number("EMULATOR_FAIL_CODE").map(|code| code as u32),
            watchdog: number("EMULATOR_WATCHDOG").unwrap_or(default.watchdog),
        }
    }

    /// The bytes that the driver reports, and refuses to allocate.
    pub fn phantom_memory(&self) -> u64 {
        self.memory.saturating_mul(self.overstated) / 100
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
fn setting<T>(name: &str, expected: &str, parse: impl FnOnce(&str) -> Option<T>) -> Option<T> {
    let text = std::env::var(name).ok().filter(|text| !text.is_empty())?;
    let value = parse(&text);
    if value.is_none() {
        warn(&format!("{name} must be {expected}, not `{text}`"));
        std::process::exit(2);
    }
    value
}

fn number(name: &str) -> Option<u64> {
    setting(name, "a whole number", parse_number)
}

/// What a device's attribute can be.
fn positive(name: &str) -> Option<u32> {
    setting(name, "a whole number from 1 to 1G", |text| {
        let value = parse_number(text).filter(|value| (1..=1 << 30).contains(value))?;
        Some(value as u32)
    })
}

fn parse_number(text: &str) -> Option<u64> {
    let (digits, unit) = [('K', 1 << 10), ('M', 1 << 20), ('G', 1 << 30)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
        .unwrap_or((text, 1));
    digits.parse::<u64>().ok()?.checked_mul(unit)
}
