//! A fast term rewriter.
