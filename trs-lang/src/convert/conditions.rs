//! Between conditions that compare two normal forms and those that match a pattern.

use super::Refusal;
use crate::problem::quoted;
use crate::{
    Condition, Core, Expr, Head, Openness, Relation, Rule, SortDecl, SortId, Symbol, SymbolKind,
    System, Variable, VariableId,
};

/// Leaves only comparisons, for the formats that have no patterns in conditions.
pub(super) fn to_comparisons(
    system: &mut System,
    target: &str,
    notes: &mut Vec<String>,
) -> Result<(), Refusal> {
    let core = Core::new(system, Openness::Closed);
    let is_defined = |symbol: Symbol| !core.is_constructor(symbol);
    let mut matched = None;
    for number in 0..system.rules.len() {
        refuse_binding(&system.rules[number], target)?;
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
                    system.sorts.push(SortDecl::declared("Match"));
                    system.add_symbol("matched", Vec::new(), SortId(system.sorts.len() as u32 - 1), SymbolKind::Struct)
                });
                match_by_helper(system, number, place, matched);
            }
        }
    }
    Ok(())
}

fn refuse_binding(rule: &Rule, target: &str) -> Result<(), Refusal> {
    let mut is_bound = vec![false; rule.variables.len()];
    for id in rule.lhs.root().variables() {
        is_bound[id.index()] = true;
    }
    let matching = rule
        .conditions
        .iter()
        .filter(|it| it.relation == Relation::Matches);
    let mut in_patterns = matching.flat_map(|condition| condition.right.root().variables());
    in_patterns
        .find(|id| !is_bound[id.index()])
        .map_or(Ok(()), |id| {
            let name = quoted(&rule.variables[id.index()].name);
            let feature = format!("a condition that binds variables, here {name},");
            Err(Refusal::new(Some(&rule.origin), &feature, target))
        })
}

/// Turns `s` matching `t` into `matches(xs, s) == matched`, with the rule `matches(xs, t) = matched`.
fn match_by_helper(system: &mut System, number: usize, place: usize, matched: Symbol) {
    let rule = &system.rules[number];
    let Condition {
        left,
        right: pattern,
        ..
    } = rule.conditions[place].clone();
    let mut used: Vec<_> = pattern.root().variables().collect();
    used.sort_unstable();
    used.dedup();
    let own_variables: Vec<_> = used
        .iter()
        .map(|id| rule.variables[id.index()].clone())
        .collect();
    let (origin, sort) = (
        rule.origin.clone(),
        system.sort_of(left.root(), &rule.variables),
    );
    let args = own_variables.iter().map(|variable| variable.sort);
    let args = args.chain([system.add_sort(sort)]).collect();
    let helper = system.add_symbol("matches", args, system.decl(matched).sort, SymbolKind::Map);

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
        Head::Number(_) => (head, 0),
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
