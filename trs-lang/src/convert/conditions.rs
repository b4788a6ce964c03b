//! Between conditions that compare two normal forms and those that match a pattern.

use super::Refusal;
use crate::problem::quoted;
use crate::{
    Condition, Expr, ExprRef, Head, Relation, Rule, SortId, Symbol, SymbolDecl, System, Variable,
    VariableId,
};

/// Leaves only comparisons, for the formats that have no patterns in conditions.
pub(super) fn to_comparisons(system: &mut System, notes: &mut Vec<String>) -> Result<(), Refusal> {
    let by_head = system.rules_by_head();
    let is_defined = |symbol: Symbol| !by_head[symbol.index()].is_empty();
    let mut matched = None;
    for number in 0..system.rules.len() {
        refuse_binding(&system.rules[number])?;
        for place in 0..system.rules[number].conditions.len() {
            let condition = &mut system.rules[number].conditions[place];
            if condition.relation != Relation::Matches {
                continue;
            }
            condition.relation = Relation::Equal;
            // A comparison would rewrite such a pattern, so it moves to a left-hand side.
            if condition
                .right
                .root()
                .postfix()
                .filter_map(Head::symbol)
                .any(is_defined)
            {
                let matched = *matched.get_or_insert_with(|| {
                    notes.push("helper rules test the conditions whose pattern holds a defined symbol, and add to the count of rewrites".to_owned());
                    system.sorts.push(crate::SortDecl::declared("Match"));
                    add_symbol(system, "matched", Vec::new(), SortId(system.sorts.len() as u32 - 1))
                });
                match_by_helper(system, number, place, matched);
            }
        }
    }
    Ok(())
}

fn refuse_binding(rule: &Rule) -> Result<(), Refusal> {
    let mut is_bound = vec![false; rule.variables.len()];
    for id in variables(rule.lhs.root()) {
        is_bound[id.index()] = true;
    }
    let mut in_conditions = rule
        .conditions
        .iter()
        .flat_map(|condition| variables(condition.right.root()));
    match in_conditions.find(|id| !is_bound[id.index()]) {
        None => Ok(()),
        Some(id) => Err(Refusal {
            origin: rule.origin.clone(),
            reason: format!(
                "a condition that binds variables, here {}, cannot be written in `.trs` or REC",
                quoted(&rule.variables[id.index()].name)
            ),
        }),
    }
}

/// Turns `s` matching `t` into `matches(xs, s) == matched`, with the rule `matches(xs, t) = matched`.
fn match_by_helper(system: &mut System, number: usize, place: usize, matched: Symbol) {
    let rule = &system.rules[number];
    let Condition {
        left,
        right: pattern,
        ..
    } = rule.conditions[place].clone();
    let mut used: Vec<_> = variables(pattern.root()).collect();
    used.sort_unstable();
    used.dedup();
    let own_variables: Vec<_> = used
        .iter()
        .map(|id| rule.variables[id.index()].clone())
        .collect();
    let args = own_variables.iter().map(|variable| variable.sort);
    let args = args
        .chain([sort_of(system, rule, pattern.root())])
        .collect();
    let origin = rule.origin.clone();
    let helper = add_symbol(system, "matches", args, system.decl(matched).sort);

    let call = |last: &Expr| {
        let mut call: Expr = used.iter().map(|&id| (Head::Variable(id), 0)).collect();
        call.append(last.root());
        call.push(Head::Symbol(helper), used.len() + 1);
        call
    };
    let renumbered = |head| match head {
        Head::Variable(id) => (
            Head::Variable(VariableId(used.partition_point(|&other| other < id) as u32)),
            0,
        ),
        Head::Number(_) => unreachable!("no format has numbers"),
        Head::Symbol(symbol) => (head, system.arity(symbol)),
    };
    let lhs = call(&pattern).root().postfix().map(renumbered).collect();
    let rhs = Expr::from_iter([(Head::Symbol(matched), 0)]);
    let condition = &mut system.rules[number].conditions[place];
    (condition.left, condition.right) = (call(&left), rhs.clone());
    system.rules.push(Rule {
        lhs,
        rhs,
        conditions: Vec::new(),
        variables: own_variables,
        origin,
    });
}

/// Leaves conditions of one kind, as ARI asks, and returns that kind if there are any.
pub(super) fn to_one_relation(system: &mut System) -> Result<Option<Relation>, Refusal> {
    let find = |relation| {
        let has = |rule: &&Rule| {
            rule.conditions
                .iter()
                .any(|condition| condition.relation == relation)
        };
        system.rules.iter().find(has)
    };
    if let Some(rule) = find(Relation::Unequal) {
        return Err(Refusal {
            origin: rule.origin.clone(),
            reason: "a condition with `!=` (`<>` or `->/<-` in REC) cannot be written in ARI"
                .to_owned(),
        });
    }
    if find(Relation::Matches).is_none() {
        return Ok(find(Relation::Equal).map(|_| Relation::Equal));
    }
    // Two terms are equal if both match the same new variable.
    for rule in &mut system.rules {
        for condition in std::mem::take(&mut rule.conditions) {
            if condition.relation == Relation::Matches {
                rule.conditions.push(condition);
                continue;
            }
            let both =
                Expr::from_iter([(Head::Variable(VariableId(rule.variables.len() as u32)), 0)]);
            rule.variables.push(Variable {
                name: "both".to_owned(),
                sort: SortId(0),
            });
            rule.conditions
                .extend([condition.left, condition.right].map(|left| Condition {
                    left,
                    relation: Relation::Matches,
                    right: both.clone(),
                }));
        }
    }
    Ok(Some(Relation::Matches))
}

fn variables(term: ExprRef<'_>) -> impl Iterator<Item = VariableId> {
    term.postfix().filter_map(|head| match head {
        Head::Variable(id) => Some(id),
        _ => None,
    })
}

fn sort_of(system: &System, rule: &Rule, term: ExprRef<'_>) -> SortId {
    match term.head() {
        Head::Number(_) => unreachable!("no format has numbers"),
        Head::Symbol(symbol) => system.decl(symbol).sort,
        Head::Variable(id) => rule.variables[id.index()].sort,
    }
}

fn add_symbol(system: &mut System, name: &str, args: Vec<SortId>, sort: SortId) -> Symbol {
    let name = name.to_owned();
    system.symbols.push(SymbolDecl {
        name,
        args,
        sort,
        kind: crate::SymbolKind::Struct,
    });
    Symbol::from_index(system.symbols.len() - 1)
}
