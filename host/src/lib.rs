//! The engines: everything that runs a program.
