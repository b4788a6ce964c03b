//! PTX as it is written.

mod body;
mod lexer;
mod parser;

use rustc_hash::FxHashMap;

pub use parser::parse;

use crate::program::Space;

#[derive(Default)]
pub struct Module<'a> {
    pub variables: Vec<Variable<'a>>,
    pub functions: Vec<Function<'a>>,
}

pub struct Variable<'a> {
    pub name: &'a str,
    pub line: u32,
    pub space: Space,
    pub is_extern: bool,
    pub align: u64,
    pub size: u64,
    pub element_size: u64,
    pub initial: Vec<Initial<'a>>,
}

pub enum Initial<'a> {
    Number(u64),
    /// An address, or the one byte of it that `mask` picks.
    Address {
        name: &'a str,
        offset: u64,
        mask: u64,
    },
}

#[derive(Default)]
pub struct Function<'a> {
    pub name: &'a str,
    pub line: u32,
    pub is_kernel: bool,
    /// From `.maxntid` or `.reqntid`.
    pub max_threads: Option<u64>,
    /// These two index `variables`.
    pub parameters: Vec<usize>,
    pub results: Vec<usize>,
    pub variables: Vec<Variable<'a>>,
    /// The outermost comes first.
    pub scopes: Vec<Scope<'a>>,
    pub statements: Vec<Statement<'a>>,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub parent: Option<usize>,
    pub names: FxHashMap<&'a str, Declaration<'a>>,
    /// `%r<9>` declares the nine registers `%r0` to `%r8`.
    pub register_ranges: FxHashMap<&'a str, u64>,
}

pub enum Declaration<'a> {
    Register,
    Variable(usize),
    /// The index of the statement that follows it.
    Label(usize),
    BranchTargets(Vec<&'a str>),
}

pub struct Statement<'a> {
    pub line: u32,
    pub scope: usize,
    pub guard: Option<Operand<'a>>,
    pub opcode: &'a str,
    pub operands: Vec<Operand<'a>>,
}

pub enum Operand<'a> {
    Name(&'a str),
    Number(u64),
    /// `!p`
    Not(&'a str),
    /// `d|p`
    Pair(Box<[Operand<'a>; 2]>),
    /// `[base+offset]`
    Address(Box<Operand<'a>>, u64),
    /// `{a, b}` or `(a, b)`
    List(Vec<Operand<'a>>),
}

impl<'a> Function<'a> {
    /// What a name means in a scope, and the scope that declares it.
    pub fn lookup(&self, scope: usize, name: &str) -> Option<(usize, &Declaration<'a>)> {
        let prefix = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let number: Option<u64> = name[prefix.len()..].parse().ok();
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent).find_map(|index| {
            let scope = &self.scopes[index];
            let in_range = || {
                (number? < *scope.register_ranges.get(prefix)?).then_some(&Declaration::Register)
            };
            Some((index, scope.names.get(name).or_else(in_range)?))
        })
    }
}
