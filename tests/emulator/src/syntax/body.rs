//! Parses the body of a function.

use super::lexer::Tokens;
use super::parser::declare_variable;
use super::{Declaration, Function, Operand, Scope, Statement};
use crate::error::{Fault, Faulty};
use crate::program::Type;

pub fn parse<'a>(tokens: &mut Tokens<'a>, function: &mut Function<'a>) -> Faulty<()> {
    tokens.expect("{")?;
    let mut open = vec![0];
    while let Some(&scope) = open.last() {
        match tokens.peek() {
            "{" => {
                tokens.take();
                open.push(function.scopes.len());
                function.scopes.push(Scope {
                    parent: Some(scope),
                    ..Scope::default()
                });
            }
            "}" => {
                tokens.take();
                open.pop();
            }
            ".loc" => tokens.skip_line(),
            ".pragma" => tokens.skip_past(";")?,
            ".reg" => registers(tokens, &mut function.scopes[scope])?,
            ".local" | ".shared" | ".param" => {
                declare_variable(tokens, function, scope)?;
                tokens.expect(";")?;
            }
            _ => statement(tokens, function, scope)?,
        }
    }
    Ok(())
}

fn registers<'a>(tokens: &mut Tokens<'a>, scope: &mut Scope<'a>) -> Faulty<()> {
    tokens.expect(".reg")?;
    if tokens
        .peek()
        .strip_prefix('.')
        .and_then(Type::named)
        .is_none()
    {
        return Err(tokens.expected("an integer or predicate type"));
    }
    tokens.take();
    tokens.list(";", |tokens| {
        let name = tokens.name()?;
        if tokens.eat("<") {
            scope.register_ranges.insert(name, tokens.number()?);
            return tokens.expect(">");
        }
        scope.names.insert(name, Declaration::Register);
        Ok(())
    })?;
    Ok(())
}

fn statement<'a>(tokens: &mut Tokens<'a>, function: &mut Function<'a>, scope: usize) -> Faulty<()> {
    let line = tokens.line;
    let guard = tokens.eat("@").then(|| operand(tokens)).transpose()?;
    let word = tokens.name()?;
    if guard.is_some() || !tokens.eat(":") {
        let operands = tokens.list(";", operand)?;
        function.statements.push(Statement {
            line,
            scope,
            guard,
            opcode: word,
            operands,
        });
        return Ok(());
    }
    let declaration = if tokens.eat(".branchtargets") {
        Declaration::BranchTargets(tokens.list(";", Tokens::name)?)
    } else if tokens.eat(".callprototype") {
        return tokens.skip_past(";");
    } else {
        Declaration::Label(function.statements.len())
    };
    match function.scopes[scope].names.insert(word, declaration) {
        None => Ok(()),
        Some(_) => Err(Fault::invalid_ptx(
            line,
            &format!("`{word}` is declared twice"),
        )),
    }
}

fn operand<'a>(tokens: &mut Tokens<'a>) -> Faulty<Operand<'a>> {
    Ok(if tokens.eat("!") {
        Operand::Not(tokens.name()?)
    } else if tokens.eat("{") {
        Operand::List(tokens.list("}", operand)?)
    } else if tokens.eat("(") {
        Operand::List(tokens.list(")", operand)?)
    } else if tokens.eat("[") {
        let address = Operand::Address(Box::new(operand(tokens)?), tokens.offset()?);
        tokens.expect("]")?;
        address
    } else if tokens.at_name() {
        let name = Operand::Name(tokens.take());
        if tokens.eat("|") {
            Operand::Pair(Box::new([name, Operand::Name(tokens.name()?)]))
        } else {
            name
        }
    } else {
        Operand::Number(tokens.number()?)
    })
}
