//! `:rules`

use trs_lang::{Symbol, System, printable};

use crate::cli::{Failure, figures, rules};

/// The rules of every symbol that is called `name`, in the order in which they are tried.
pub fn rules_of(system: &System, name: &str) -> Result<String, Failure> {
    let symbols = rules::symbols_named(system, name)?;
    let own = (system.rules.iter()).filter(|rule| symbols.contains(&rule.head()));
    let mut lines: String = own
        .map(|rule| {
            format!(
                "{}  {}\n",
                rules::place(rule),
                printable(&system.show_rule(rule))
            )
        })
        .collect();
    let obstacles = symbols.iter().filter_map(|&symbol| system.obstacle(symbol));
    lines.extend(obstacles.map(|obstacle| {
        let (name, line) = (printable(name), obstacle.origin.line);
        format!(
            "`{name}` cannot be run, because of {} at line {line}.\n",
            obstacle.feature
        )
    }));
    if lines.is_empty() {
        return Ok(format!("The file has no rule for `{}`.\n", printable(name)));
    }
    Ok(lines)
}

/// A line for each symbol that has rules.
pub fn overview(system: &System) -> String {
    let line = |(symbol, own): (Symbol, &Vec<usize>)| {
        let place = rules::place(&system.rules[*own.first()?]);
        let name = printable(&system.decl(symbol).name);
        let count = figures::counted(own.len() as u64, "rule");
        Some(format!("{place}  {name}: {count}\n"))
    };
    let by_head = system.rules_by_head();
    system
        .all_symbols()
        .zip(&by_head)
        .filter_map(line)
        .collect()
}
