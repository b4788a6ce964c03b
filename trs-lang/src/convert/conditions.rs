//! Between conditions that compare two normal forms and those that match a pattern.

use super::Refusal;
use super::prepare::{replace_parts, terms_mut};
use crate::problem::quoted;
use crate::{Builtin, Condition, Core, Expr, Head, Openness, Relation, Rule, SortDecl, SortId};
use crate::{SymbolKind, System, Variable, VariableId};

/// For a target that has neither patterns in conditions nor `whr`.
pub(super) fn refuse_bindings(system: &System, target: &str) -> Result<(), Refusal> {
    for rule in &system.rules {
        let bound = variables(&rule.lhs);
        let mut in_patterns = rule.argument_patterns().flat_map(|it| it.variables());
        if let Some(id) = in_patterns.find(|id| bound.binary_search(id).is_err()) {
            let name = quoted(&rule.variables[id.index()].name);
            let feature = format!("a condition that binds variables, here {name},");
            return Err(Refusal::new(Some(&rule.origin), &feature, target));
        }
    }
    Ok(())
}

/// Leaves only comparisons. With the rules `matches(xs, p) = matched` and `y_of(p) = y`, a pattern `p`
/// for `t` becomes `matches(xs, t) == matched`, and each new variable `whr y = y_of(t) end`.
pub(super) fn to_comparisons(system: &mut System, notes: &mut Vec<String>) {
    let core = Core::new(system, Openness::Closed);
    let is_inert = |head: Head| head.symbol().is_none_or(|it| core.is_constructor(it));
    let mut matched = None;
    for number in 0..system.rules.len() {
        let mut rule = system.rules[number].clone();
        let (mut bound, mut bindings) = (variables(&rule.lhs), Vec::new());
        for place in 0..rule.conditions.len() {
            let condition = rule.conditions[place].clone();
            if condition.relation != Relation::Matches {
                continue;
            }
            rule.conditions[place].relation = Relation::Equal;
            let (old, new): (Vec<_>, Vec<_>) =
                (variables(&condition.right).into_iter()).partition(|id| bound.contains(id));
            // A comparison would rewrite any other pattern.
            if new.is_empty() && condition.right.root().postfix().all(is_inert) {
                continue;
            }
            let matched = *matched.get_or_insert_with(|| {
                notes.push("helper rules match the patterns of conditions, and add to the count of rewrites".to_owned());
                system.sorts.push(SortDecl::declared("Match"));
                let sort = SortId(system.sorts.len() as u32 - 1);
                Head::Symbol(system.add_symbol("matched", Vec::new(), sort, SymbolKind::Struct))
            });
            for &id in &new {
                let name = format!("{}_of", rule.variables[id.index()].name);
                bindings.push((
                    id,
                    add_helper(system, &rule, &condition, &name, &[], Head::Variable(id)),
                ));
            }
            rule.conditions[place].left =
                add_helper(system, &rule, &condition, "matches", &old, matched);
            rule.conditions[place].right = Expr::from_iter([(matched, 0)]);
            bound.extend(new);
        }
        for term in terms_mut(std::slice::from_mut(&mut rule)) {
            for (id, value) in bindings.iter().rev() {
                if term.root().variables().any(|other| other == *id) {
                    let mut bound = Expr::from_iter([(Head::Variable(*id), 0)]);
                    [value, &*term]
                        .into_iter()
                        .for_each(|part| bound.append(part.root()));
                    bound.push(Builtin::Where.into(), 3);
                    *term = bound;
                }
            }
        }
        system.rules[number] = rule;
    }
}

/// In order, each once.
fn variables(term: &Expr) -> Vec<VariableId> {
    let mut variables: Vec<_> = term.root().variables().collect();
    variables.sort_unstable();
    variables.dedup();
    variables
}

/// Adds `name(given, pattern) = result` for a condition of `rule`, and returns the call on its term.
fn add_helper(
    system: &mut System,
    rule: &Rule,
    condition: &Condition,
    name: &str,
    given: &[VariableId],
    result: Head,
) -> Expr {
    let (used, result) = (variables(&condition.right), Expr::from_iter([(result, 0)]));
    let [matched, sort] = [&condition.left, &result]
        .map(|term| system.add_sort(system.sort_of(term.root(), &rule.variables)));
    let args = given
        .iter()
        .map(|id| rule.variables[id.index()].sort)
        .chain([matched]);
    let helper = system.add_symbol(name, args.collect(), sort, SymbolKind::Map);
    let call = |last: &Expr| {
        let mut call: Expr = given.iter().map(|&id| (Head::Variable(id), 0)).collect();
        call.append(last.root());
        call.push(Head::Symbol(helper), given.len() + 1);
        call
    };
    let renumbered = |term: &Expr| {
        replace_parts(term, |part| {
            let Head::Variable(id) = part.head() else {
                return None;
            };
            let own = VariableId(used.partition_point(|&other| other < id) as u32);
            Some(Expr::from_iter([(Head::Variable(own), 0)]))
        })
    };
    system.rules.push(Rule {
        lhs: renumbered(&call(&condition.right)),
        rhs: renumbered(&result),
        conditions: Vec::new(),
        variables: used
            .iter()
            .map(|id| rule.variables[id.index()].clone())
            .collect(),
        origin: rule.origin.clone(),
    });
    call(&condition.left)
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
        let feature = "a condition with `!=` (`<>` or `->/<-` in REC)";
        return Err(Refusal::new(Some(&rule.origin), feature, "ARI"));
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
