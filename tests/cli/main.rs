//! The command `trs` and the library, as their users meet them.

mod check;
mod compare;
mod convert;
mod inputs;
mod library;
mod manual;
mod many;
mod names;
mod output;
mod peaks;
mod profile;
mod pty;
mod repl;
mod run;
mod stops;
mod support;
mod terminal;
mod trace;
