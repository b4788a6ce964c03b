//! Turns PTX into a [`Module`].
//!
//! An instruction that only computes a value is one line in `integer`. The others are decoded in
//! `arithmetic`, `transfer`, `control` and `warp`.

mod arithmetic;
mod builder;
mod control;
mod integer;
mod layout;
mod modifiers;
mod operands;
mod renumber;
mod transfer;
mod warp;

use rustc_hash::FxHashMap;

use crate::error::{Code, Fault, Faulty};
use crate::memory::{self, Global};
use crate::program::{Module, Space};
use crate::syntax::{self, Initial, Variable};

/// What a name at the top level of a module stands for.
#[derive(Clone, Copy)]
enum Symbol {
    Address(Space, u64),
    DynamicShared,
}

#[derive(Default)]
struct Symbols<'a> {
    names: FxHashMap<&'a str, Symbol>,
    shared_bytes: u64,
}

/// Decodes a module, and puts its variables in device memory.
pub fn load(text: &str, newest_version: (u64, u64), global: &mut Global) -> Faulty<Module> {
    let source = syntax::parse(text, newest_version)?;
    let mut module = Module {
        functions: Vec::new(),
        variables: FxHashMap::default(),
        uses_block_scope: text.contains(".cta"),
    };
    match link(&source, &mut module, global) {
        Ok(()) => Ok(module),
        Err(fault) => {
            unload(&module, global);
            Err(fault)
        }
    }
}

pub fn unload(module: &Module, global: &mut Global) {
    for &(address, _) in module.variables.values() {
        global.free(address);
    }
}

fn link(source: &syntax::Module, module: &mut Module, global: &mut Global) -> Faulty<()> {
    let mut symbols = Symbols::default();
    for (index, function) in source.functions.iter().enumerate() {
        let address = Symbol::Address(Space::Generic, memory::FUNCTIONS + index as u64);
        symbols.names.insert(function.name, address);
    }
    for variable in &source.variables {
        let symbol = match (variable.space, variable.is_extern) {
            (Space::Shared, true) => Symbol::DynamicShared,
            (Space::Shared, false) => {
                Symbol::Address(Space::Shared, place(&mut symbols.shared_bytes, variable))
            }
            (space @ (Space::Global | Space::Const), false) => {
                let address = global.allocate(variable.size, space).ok_or_else(|| {
                    Fault::new(
                        Code::OutOfMemory,
                        format!("no room for `{}`", variable.name),
                    )
                })?;
                module
                    .variables
                    .insert(variable.name.to_owned(), (address, variable.size));
                Symbol::Address(space, address)
            }
            _ => continue,
        };
        symbols.names.insert(variable.name, symbol);
    }
    for variable in &source.variables {
        if let Some(&(address, _)) = module.variables.get(variable.name) {
            let bytes = initial_bytes(variable, &symbols)?;
            global
                .upload(address, &bytes)
                .expect("the variable was given this size");
        }
    }
    for function in &source.functions {
        module.functions.push(builder::decode(function, &symbols)?);
    }
    Ok(())
}

/// Appends a variable to an area of `size` bytes, and returns its offset.
fn place(size: &mut u64, variable: &Variable) -> u64 {
    let offset = size.next_multiple_of(variable.align);
    *size = offset + variable.size;
    offset
}

fn initial_bytes(variable: &Variable, symbols: &Symbols) -> Faulty<Vec<u8>> {
    let mut bytes = Vec::new();
    for initial in &variable.initial {
        let value = match *initial {
            Initial::Number(number) => number,
            Initial::Address { name, offset, mask } => match symbols.names.get(name) {
                Some(Symbol::Address(_, address)) => {
                    (address.wrapping_add(offset) & mask).unbounded_shr(mask.trailing_zeros())
                }
                _ => {
                    return Err(Fault::invalid_ptx(
                        variable.line,
                        &format!("`{name}` is not defined"),
                    ));
                }
            },
        };
        bytes.extend(&value.to_le_bytes()[..variable.element_size as usize]);
    }
    bytes.resize(variable.size as usize, 0);
    Ok(bytes)
}
