//! A stand-in for NVIDIA's `libcuda.so`, for tests only. `docs/emulator.md` is its manual.
//!
//! PTX text goes through `syntax` and `decode` to a `program`, which `machine` runs on `memory`
//! while `race` follows the order between threads. `api` offers all that as the functions of `cuda.h`.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
pub mod api;
mod decode;
mod device;
mod driver;
mod error;
mod machine;
mod memory;
mod program;
mod race;
mod registers;
mod report;
mod settings;
mod syntax;
#[cfg(test)]
mod tests;
