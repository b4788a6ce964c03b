//! The code that prints results.

use super::{Program, apply};
use crate::convert::{Lines, Results};
use crate::{Notation, Symbol};

impl Program<'_> {
    /// The class that measures results, or prints them as the original format does.
    pub(super) fn add_class(
        &mut self,
        lines: &mut Lines,
        by_sort: &[Vec<Symbol>],
        results: Results,
        notation: &Notation,
    ) {
        let (method, declaration) = match results {
            Results::Terms => ("render", "  render :: a -> P.ShowS"),
            Results::Sizes => ("count _", "  count :: P.Int -> a -> P.Int"),
            Results::Nothing => return,
        };
        lines.extend(["class NormalForm a where", declaration]);
        let text = |text: &str| format!("P.showString {}", string_literal(text));
        for (sort, symbols) in self.system.sorts.iter().zip(by_sort) {
            lines.extend([String::new(), format!("instance NormalForm {sort} where")]);
            if symbols.is_empty() {
                lines.add(format!("  {method} never = case never of {{}}"));
            }
            for &symbol in symbols {
                let args = self.parameters(symbol);
                let value = apply(self.constructor(symbol), &args);
                lines.add(if results == Results::Sizes {
                    let total = args.iter().fold("(n + 1)".to_owned(), |sum, arg| {
                        format!("(count {sum} {arg})")
                    });
                    format!("  count n ({value}) = {total}")
                } else if args.is_empty() {
                    format!("  render {value} = {}", text(notation.constant(symbol)))
                } else {
                    let args: Vec<_> = args.iter().map(|arg| format!("render {arg}")).collect();
                    let args = args.join(&format!(" . {} . ", text(notation.separator())));
                    format!(
                        "  render ({value}) = {} . {args} . {}",
                        text(notation.open(symbol)),
                        text(notation.close())
                    )
                });
            }
        }
    }
}

/// In ASCII, so that neither the locale nor a name can change what the program means.
fn string_literal(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\{}\\&", c as u32),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
