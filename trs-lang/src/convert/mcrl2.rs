//! A data specification for mCRL2, with the input terms as comments.

use super::conditions::to_comparisons;
use super::formats::add_terms;
use super::names::{Kind, Naming};
use super::prepare::terms_mut;
use super::renamed::Renamed;
use super::sections::{declarations, labels};
use super::{Lines, Refusal, place};
use crate::problem::quoted;
use crate::sorts::Scheme;
use crate::{Builtin, Condition, Core, Expr, Format, Head, Openness, Relation};
use crate::{SortId, SortKind, Symbol, SymbolKind, System, Totality, Variable, Width, lint};

const KEYWORDS: &str = "sort cons map var eqn act proc init glob struct Bool Pos Nat Int Real List \
    Set Bag FSet FBag true false if div mod in lambda forall exists whr end delta tau sum dist block \
    allow hide rename comm val mu nu nil delay yaled form pbes pres inf sup condsm condeq eqinf eqninf";
/// No declaration may have the name of one of its functions, whatever the sorts.
const FUNCTIONS: &str = "min max abs succ pred exp sqrt floor ceil round head tail rhead rtail count \
    pick Set2Bag Bag2Set Pos2Nat Pos2Int Pos2Real Nat2Pos Nat2Int Nat2Real Int2Pos Int2Nat Int2Real \
    Real2Pos Real2Nat Real2Int";

pub(super) fn print(mut system: System, notes: &mut Vec<String>) -> Result<Lines, Refusal> {
    refuse_own_arithmetic(&system)?;
    note_differences(&system, notes);
    to_comparisons(&mut system, notes);
    system.format = Format::Mcrl2;
    system.unknowns_to_constants();
    system.numerals_to_calls();
    join_conditions(&mut system);
    let divisions = narrow_divisors(&mut system);
    separate_maps(&mut system);
    let reserved: Vec<_> = KEYWORDS.split(' ').chain(FUNCTIONS.split(' ')).collect();
    let spelling = Naming {
        allows: |c| c.is_ascii_alphanumeric() || c == '_' || c == '\'',
        fit,
        reserved_sorts: &KEYWORDS.split(' ').collect::<Vec<_>>(),
        reserved: &reserved,
        has_overloads: true,
        ..Naming::ANY
    };
    let mut renamed = Renamed::new(system, &spelling, notes);

    let mut lines = declarations(&renamed);
    let system = &renamed.system;
    lines.extend((!system.rules.is_empty()).then_some("eqn"));
    let inputs = add_terms(&mut lines, system, "  ", ";");
    let [m, n] = ["dividend", "divisor"].map(|name| renamed.taken.fresh(name, '_'));
    for (builtin, symbol) in divisions {
        let (name, op) = (&system.decl(symbol).name, builtin.name());
        let sign = if builtin == Builtin::Mod { "-" } else { "" };
        lines.gap();
        lines.extend([
            format!("var {m}, {n} : Int;"),
            format!("eqn {n} > 0 -> {name}({m}, {n}) = {m} {op} Int2Pos({n});"),
            format!("    {n} < 0 -> {name}({m}, {n}) = {sign}((-{m}) {op} Int2Pos(-{n}));"),
        ]);
    }
    lines.gap();
    lines.add("init delta;");
    lines.extend((!inputs.is_empty()).then_some(""));
    lines.extend(inputs.iter().map(|input| format!("% input: {input}")));
    Ok(lines)
}

fn fit(_: Kind, name: String) -> String {
    match name.starts_with(|c: char| c.is_ascii_digit() || c == '\'') {
        true => format!("n{name}"),
        false => name,
    }
}

fn refuse_own_arithmetic(system: &System) -> Result<(), Refusal> {
    for rule in &system.rules {
        if let SymbolKind::Overload(builtin) = system.decl(rule.head()).kind
            && Scheme::of_own(builtin).is_some()
        {
            let feature = format!(
                "a rule for {} on a sort that lacks it",
                quoted(builtin.name())
            );
            return Err(Refusal::new(Some(&rule.origin), &feature, "mCRL2"));
        }
    }
    Ok(())
}

/// Where mCRL2 may give another result.
fn note_differences(system: &System, notes: &mut Vec<String>) {
    for (rule, conflict) in lint::conflicts(system) {
        let [later, earlier] = [rule, conflict.earlier].map(|it| place(&system.rules[it].origin));
        notes.push(format!(
            "mCRL2 does not keep the order of rules, and the one at {later} must come after the one at {earlier}: {}",
            conflict.evidence
        ));
    }
    let core = Core::new(system, Openness::Closed);
    let totality = Totality::of_values(system, &core);
    let is_undecided = |it: Symbol| {
        !core.is_free(it)
            && !totality.is_total(it)
            && system.sort(system.decl(it).sort).kind == SortKind::Declared
    };
    let mut unequal = (system.rules.iter()).filter(|rule| {
        rule.conditions
            .iter()
            .any(|it| it.relation == Relation::Unequal)
    });
    if let (Some(rule), Some(symbol)) = (
        unequal.next(),
        system.declared_symbols().find(|&it| is_undecided(it)),
    ) {
        notes.push(format!(
            "in mCRL2 a condition with `!=`, as at {}, does not hold where it meets a term of {} or the like, which is no constructor of a `struct`",
            place(&rule.origin),
            quoted(&system.decl(symbol).name)
        ));
    }
}

/// mCRL2 has one condition for a rule, of sort `Bool`.
fn join_conditions(system: &mut System) {
    let truth = Expr::from_iter([(Builtin::True.into(), 0)]);
    for rule in system
        .rules
        .iter_mut()
        .filter(|it| !it.conditions.is_empty())
    {
        let (mut left, count) = (Expr::default(), rule.conditions.len());
        for condition in rule.conditions.drain(..) {
            left.append(condition.left.root());
            let is_equal = condition.relation == Relation::Equal;
            if !is_equal || condition.right != truth {
                left.append(condition.right.root());
                left.push(
                    if is_equal {
                        Builtin::Equal
                    } else {
                        Builtin::NotEqual
                    }
                    .into(),
                    2,
                );
            }
        }
        (1..count).for_each(|_| left.push(Builtin::And.into(), 2));
        let (relation, right) = (Relation::Equal, truth.clone());
        rule.conditions.push(Condition {
            left,
            relation,
            right,
        });
    }
}

/// mCRL2 divides only by a `Pos`. Returns the symbols that now divide by an `Int`, and need rules.
fn narrow_divisors(system: &mut System) -> Vec<(Builtin, Symbol)> {
    let (mut rules, mut inputs) = (
        std::mem::take(&mut system.rules),
        std::mem::take(&mut system.inputs),
    );
    let mut divisions = Vec::new();
    let mut narrow = |term: &mut Expr, variables: &[Variable]| {
        let (sorts, mut new) = (
            system.subterm_sorts(term.root(), variables),
            Expr::default(),
        );
        for (index, part) in term.root().subterms().enumerate() {
            let (mut head, arity) = (part.head(), part.args_reversed().count());
            if let Some(op @ (Builtin::Div | Builtin::Mod)) = head.builtin() {
                match sorts[index - 1].width() {
                    Some(Width::Pos) => {}
                    Some(Width::Nat) => new.push(Builtin::Nat2Pos.into(), 1),
                    _ => head = Head::Symbol(division(system, op, &mut divisions)),
                }
            }
            new.push(head, arity);
        }
        *term = new;
    };
    for rule in rules.chunks_mut(1) {
        let variables = rule[0].variables.clone();
        terms_mut(rule).for_each(|term| narrow(term, &variables));
    }
    inputs.iter_mut().for_each(|input| narrow(input, &[]));
    (system.rules, system.inputs) = (rules, inputs);
    divisions
}

fn division(system: &mut System, op: Builtin, known: &mut Vec<(Builtin, Symbol)>) -> Symbol {
    if let Some(&(_, symbol)) = known.iter().find(|(other, _)| *other == op) {
        return symbol;
    }
    let (int, name) = (
        system.add_sort(Width::Int.into()),
        format!("int_{}", op.name()),
    );
    known.push((
        op,
        system.add_symbol(&name, vec![int; 2], int, SymbolKind::Map),
    ));
    known[known.len() - 1].1
}

/// Turns into a `map` each listed symbol with rules, and each constructor of a sort that has no finite
/// term, which mCRL2 would refuse. One with a projection or a recogniser has to stay.
fn separate_maps(system: &mut System) {
    let by_head = system.rules_by_head();
    let mut is_labelled = vec![false; system.symbols.len()];
    labels(system)
        .keys()
        .for_each(|(it, _)| is_labelled[it.index()] = true);
    let separate = |system: &mut System, is_map: &dyn Fn(Symbol, SortId) -> bool| {
        for (symbol, decl) in system
            .all_symbols()
            .zip(&mut system.symbols)
            .skip(Builtin::COUNT)
        {
            let is_constructor = matches!(decl.kind, SymbolKind::Struct | SymbolKind::Cons);
            if is_constructor && !is_labelled[symbol.index()] && is_map(symbol, decl.sort) {
                decl.kind = SymbolKind::Map;
            }
        }
    };
    let is_listed: Vec<_> = system
        .symbols
        .iter()
        .map(|it| it.kind == SymbolKind::Struct)
        .collect();
    separate(system, &|it, _| {
        is_listed[it.index()] && !by_head[it.index()].is_empty()
    });
    let is_empty = empty_sorts(system);
    separate(system, &|_, sort| is_empty[sort.index()]);
}

/// For each sort, whether it has constructors, but they make no term.
fn empty_sorts(system: &System) -> Vec<bool> {
    let constructors = system.declared().iter();
    let constructors: Vec<_> = (constructors
        .filter(|it| matches!(it.kind, SymbolKind::Struct | SymbolKind::Cons)))
    .collect();
    let mut is_empty = vec![false; system.sorts.len()];
    constructors
        .iter()
        .for_each(|it| is_empty[it.sort.index()] = true);
    let (mut waiting_for, mut missing) = (
        vec![Vec::new(); is_empty.len()],
        vec![0; constructors.len()],
    );
    for (index, decl) in constructors.iter().enumerate() {
        for arg in decl.args.iter().filter(|arg| is_empty[arg.index()]) {
            waiting_for[arg.index()].push(index);
            missing[index] += 1;
        }
    }
    let mut ready: Vec<_> = (0..missing.len()).filter(|&it| missing[it] == 0).collect();
    while let Some(sort) = ready.pop().map(|index| constructors[index].sort.index()) {
        is_empty[sort] = false;
        for index in waiting_for[sort].drain(..) {
            missing[index] -= 1;
            ready.extend((missing[index] == 0).then_some(index));
        }
    }
    is_empty
}
