//! Parses the header and the declarations of a module.

use super::lexer::Tokens;
use super::{Declaration, Function, Initial, Module, Scope, Variable, body};
use crate::device;
use crate::error::{Code, Fault, Faulty};
use crate::program::{Space, Type};

pub fn parse(text: &str, newest_version: (u64, u64)) -> Faulty<Module<'_>> {
    let tokens = &mut Tokens::new(text);
    header(tokens, newest_version)?;
    let mut module = Module::default();
    while !tokens.peek().is_empty() {
        let is_extern = tokens.eat(".extern");
        match tokens.peek() {
            ".visible" | ".weak" | ".common" => drop(tokens.take()),
            ".file" => tokens.skip_line(),
            ".section" => tokens.skip_past("}")?,
            ".pragma" => tokens.skip_past(";")?,
            ".entry" | ".func" => module.functions.extend(function(tokens)?),
            _ => {
                module.variables.push(Variable {
                    is_extern,
                    ..variable(tokens)?
                });
                tokens.expect(";")?;
            }
        }
    }
    Ok(module)
}

fn header(tokens: &mut Tokens, newest: (u64, u64)) -> Faulty<()> {
    tokens.expect(".version")?;
    let text = tokens.peek();
    let version = text
        .split_once('.')
        .and_then(|(major, minor)| Some((major.parse().ok()?, minor.parse().ok()?)))
        .ok_or_else(|| tokens.expected("a version"))?;
    if newest < version {
        let message = format!(
            "PTX {text} is newer than this driver's {}.{}",
            newest.0, newest.1
        );
        return Err(Fault::new(Code::UnsupportedPtxVersion, message));
    }
    tokens.take();
    tokens.expect(".target")?;
    let target = tokens
        .peek()
        .strip_prefix("sm_")
        .and_then(|n| n.parse::<u32>().ok());
    if target.is_none_or(|target| target > device::CAPABILITY) {
        return Err(tokens.expected(&format!("a target up to sm_{}", device::CAPABILITY)));
    }
    tokens.take();
    while tokens.eat(",") {
        tokens.name()?;
    }
    tokens.expect(".address_size")?;
    tokens.expect("64")
}

/// A function, or nothing if it is only declared.
fn function<'a>(tokens: &mut Tokens<'a>) -> Faulty<Option<Function<'a>>> {
    let mut function = Function {
        line: tokens.line,
        is_kernel: tokens.take() == ".entry",
        scopes: vec![Scope::default()],
        ..Function::default()
    };
    function.results = parameters(tokens, &mut function)?;
    function.name = tokens.name()?;
    function.parameters = parameters(tokens, &mut function)?;
    loop {
        match tokens.peek() {
            ".maxntid" | ".reqntid" => {
                tokens.take();
                let mut threads = tokens.number()?;
                while tokens.eat(",") {
                    threads = threads.saturating_mul(tokens.number()?);
                }
                function.max_threads = Some(threads);
            }
            ".minnctapersm" | ".maxnreg" => {
                tokens.take();
                tokens.number()?;
            }
            ".noreturn" => drop(tokens.take()),
            ";" => return tokens.expect(";").map(|()| None),
            _ => return body::parse(tokens, &mut function).map(|()| Some(function)),
        }
    }
}

fn parameters<'a>(tokens: &mut Tokens<'a>, function: &mut Function<'a>) -> Faulty<Vec<usize>> {
    if !tokens.eat("(") {
        return Ok(Vec::new());
    }
    tokens.list(")", |tokens| declare_variable(tokens, function, 0))
}

pub fn declare_variable<'a>(
    tokens: &mut Tokens<'a>,
    function: &mut Function<'a>,
    scope: usize,
) -> Faulty<usize> {
    let variable = variable(tokens)?;
    let index = function.variables.len();
    function.scopes[scope]
        .names
        .insert(variable.name, Declaration::Variable(index));
    function.variables.push(variable);
    Ok(index)
}

fn variable<'a>(tokens: &mut Tokens<'a>) -> Faulty<Variable<'a>> {
    let line = tokens.line;
    let directive = |tokens: &Tokens<'a>| tokens.peek().strip_prefix('.');
    let space = directive(tokens)
        .and_then(Space::named)
        .ok_or_else(|| tokens.expected("a declaration"))?;
    tokens.take();
    let (mut align, mut element_size, mut is_pointer) = (1, None, false);
    while let Some(word) = directive(tokens) {
        tokens.take();
        match (word, Type::named(word)) {
            (_, Some(element)) => element_size = Some(element.bytes()),
            ("ptr", _) => is_pointer = true,
            // What follows `.ptr` describes the memory pointed to.
            ("align", _) if is_pointer => drop(tokens.number()?),
            ("align", _) => align = tokens.number()?,
            _ if is_pointer && Space::named(word).is_some() => {}
            _ => {
                return Err(Fault::invalid_ptx(
                    line,
                    &format!("unknown attribute `.{word}`"),
                ));
            }
        }
    }
    let element_size = element_size.ok_or_else(|| tokens.expected("a type"))?;
    let name = tokens.name()?;
    let mut length = Some(1);
    if tokens.eat("[") {
        length = tokens.list("]", Tokens::number)?.pop();
    }
    let initial = match tokens.eat("=") {
        true if tokens.eat("{") => tokens.list("}", initial)?,
        true => vec![initial(tokens)?],
        false => Vec::new(),
    };
    let length = length.unwrap_or(initial.len() as u64);
    if length < initial.len() as u64 || length > u32::MAX.into() {
        return Err(Fault::invalid_ptx(
            line,
            &format!("`{name}` has a wrong length"),
        ));
    }
    Ok(Variable {
        name,
        line,
        space,
        is_extern: false,
        align: align.max(element_size),
        size: length * element_size,
        element_size,
        initial,
    })
}

fn initial<'a>(tokens: &mut Tokens<'a>) -> Faulty<Initial<'a>> {
    if tokens.at_name() {
        return address(tokens, u64::MAX);
    }
    let number = tokens.number()?;
    if !tokens.eat("(") {
        return Ok(Initial::Number(number));
    }
    let byte = address(tokens, number)?;
    tokens.expect(")").map(|()| byte)
}

fn address<'a>(tokens: &mut Tokens<'a>, mask: u64) -> Faulty<Initial<'a>> {
    let mut name = tokens.name()?;
    if name == "generic" && tokens.eat("(") {
        name = tokens.name()?;
        tokens.expect(")")?;
    }
    let offset = tokens.offset()?;
    Ok(Initial::Address { name, offset, mask })
}
