//! Many systems as one, so that a single run of the compiler serves them all.

use trs_lang::{Expr, Format, Head, SortId, Symbol, System};

/// The parts side by side, with their inputs in order. They share no sort and no symbol.
pub fn merge<'a>(parts: impl IntoIterator<Item = &'a System>) -> System {
    let mut whole = System {
        format: Format::Trs,
        sorts: Vec::new(),
        symbols: Vec::new(),
        rules: Vec::new(),
        inputs: Vec::new(),
    };
    for part in parts {
        let mut part = part.clone();
        let first_sort = u32::try_from(whole.sorts.len()).unwrap();
        let shift_sort = |sort: &mut SortId| sort.0 += first_sort;
        let shift = |expr: &mut Expr| *expr = shift_symbols(expr, whole.symbols.len());
        for symbol in &mut part.symbols {
            symbol
                .args
                .iter_mut()
                .chain([&mut symbol.sort])
                .for_each(shift_sort);
        }
        for rule in &mut part.rules {
            for variable in &mut rule.variables {
                shift_sort(&mut variable.sort);
                // It must not shadow a constant of another part.
                variable.name.insert(0, '_');
            }
            let sides = rule
                .conditions
                .iter_mut()
                .flat_map(|it| [&mut it.left, &mut it.right]);
            sides.chain([&mut rule.lhs, &mut rule.rhs]).for_each(shift);
        }
        part.inputs.iter_mut().for_each(shift);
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

fn shift_symbols(expr: &Expr, by: usize) -> Expr {
    let mut shifted = Expr::default();
    for term in expr.root().subterms() {
        let head = match term.head() {
            Head::Symbol(symbol) => Head::Symbol(Symbol::from_index(symbol.index() + by)),
            variable @ Head::Variable(_) => variable,
        };
        shifted.push(head, term.args_reversed().count());
    }
    shifted
}
