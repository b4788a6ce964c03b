//! Recursion whose depth the input decides.

/// Runs a recursive step with room on the stack, however small the thread's is.
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    trs_os::with_stack(96 << 10, 4 << 20, step)
}
