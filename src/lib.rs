//! A fast term rewriter.

mod prebuilt {
    include!(concat!(env!("OUT_DIR"), "/prebuilt.rs"));
}

/// The rules of the examples, compiled. For this package's own command, tests and benchmarks.
#[doc(hidden)]
pub use prebuilt::PREBUILT;
