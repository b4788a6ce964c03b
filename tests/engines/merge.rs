//! Many systems as one, so that a single run of the compiler serves them all.

use trs_lang::{Builtin, Format, Head, SortId, SortKind, Symbol, SymbolKind, System};

/// The parts side by side, with their inputs in order. They share no sort and no symbol.
pub fn merge<'a>(parts: impl IntoIterator<Item = &'a System>) -> System {
    let mut whole = System::new(Format::Trs);
    for part in parts {
        let mut part = part.clone();
        let first_sort = u32::try_from(whole.sorts.len()).unwrap();
        let shift_sort = |sort: &mut SortId| {
            if *sort != SortId::ANY {
                sort.0 += first_sort;
            }
        };
        let new_index = |index| match index {
            0..Builtin::COUNT => index,
            _ => index + whole.declared().len(),
        };
        let shift_symbol = |it: &mut Symbol| *it = Symbol::from_index(new_index(it.index()));
        renumber(&mut part, &new_index);
        part.symbols.drain(..Builtin::COUNT);
        for symbol in &mut part.symbols {
            let sorts = symbol.args.iter_mut().chain([&mut symbol.sort]);
            sorts.for_each(shift_sort);
            match &mut symbol.kind {
                SymbolKind::Projection(places) => {
                    places.iter_mut().for_each(|it| shift_symbol(&mut it.0));
                }
                SymbolKind::Recogniser(constructor) => shift_symbol(constructor),
                _ => {}
            }
        }
        for sort in &mut part.sorts {
            if let SortKind::List(item) = &mut sort.kind {
                shift_sort(item);
            }
        }
        for variable in part.rules.iter_mut().flat_map(|rule| &mut rule.variables) {
            shift_sort(&mut variable.sort);
            // It must not shadow a constant of another part.
            variable.name.insert(0, '_');
        }
        whole.sorts.extend(part.sorts);
        whole.symbols.extend(part.symbols);
        whole.rules.extend(part.rules);
        whole.inputs.extend(part.inputs);
    }
    whole
}

/// The index of the part from which an input of the merged system came.
pub fn owner<'a>(parts: impl IntoIterator<Item = &'a System>, input: usize) -> usize {
    let owners = parts.into_iter().enumerate();
    let mut owners = owners.flat_map(|(index, part)| part.inputs.iter().map(move |_| index));
    owners.nth(input).expect("the input is of one of the parts")
}

/// Gives the symbols in rules and inputs new indices. The caller moves their declarations.
pub fn renumber(system: &mut System, new_index: &dyn Fn(usize) -> usize) {
    let in_rules = system.rules.iter_mut().flat_map(|rule| {
        let sides = rule
            .conditions
            .iter_mut()
            .flat_map(|it| [&mut it.left, &mut it.right]);
        sides.chain([&mut rule.lhs, &mut rule.rhs])
    });
    for expr in in_rules.chain(&mut system.inputs) {
        for term in std::mem::take(expr).root().subterms() {
            let head = match term.head() {
                Head::Symbol(symbol) => Head::Symbol(Symbol::from_index(new_index(symbol.index()))),
                other => other,
            };
            expr.push(head, term.args_reversed().count());
        }
    }
}
