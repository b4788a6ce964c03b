//! The code that prints results.

use super::terms::LOOSEST;
use super::{HaskellModule, apply, type_name};
use crate::convert::{Lines, Results};
use crate::{Element, Notation, Symbol};

const RENDER_BUILTINS: &str = r#"
instance NormalForm Integer where
  render n = P.shows n

instance NormalForm Bool where
  render b = P.showString (if b then "true" else "false")

instance NormalForm a => NormalForm [a] where
  render [] = P.showString "[]"
  render (x : l) = P.showString "[" . render x . P.foldr (\y ~rest -> P.showString ", " . render y . rest) (P.showString "]") l"#;

const COUNT_BUILTINS: &str = "
instance NormalForm Integer where
  count n _ = n + 1

instance NormalForm Bool where
  count n _ = n + 1

instance NormalForm a => NormalForm [a] where
  count n [] = n + 1
  count n (x : l) = count (count (n + 1) x) l";

impl HaskellModule<'_> {
    pub(super) fn add_main(&mut self, lines: &mut Lines, results: Results) {
        lines.gap();
        lines.extend([
            "main :: P.IO ()",
            "main = do",
            "  IO.hSetEncoding IO.stdout IO.utf8",
        ]);
        let system = self.system;
        for (index, number) in (system.rules.len()..).take(system.inputs.len()).enumerate() {
            let mut scope = self.scope(number);
            let mut term = self.expression(&self.core.equations[number].rhs, &mut scope, LOOSEST);
            let sort = self
                .original
                .sort_of(self.original.inputs[index].root(), &[]);
            // Only a numeric class would make Haskell choose a type for the elements of a lone `[]`.
            if sort.element == Element::Any && sort.lists > 0 {
                term = format!("({term}) :: {}", type_name(sort, &system.sorts));
            }
            lines.add(match results {
                Results::Terms => format!("  P.putStrLn (render ({term}) \"\")"),
                Results::Sizes => format!("  P.print (count 0 ({term}))"),
                Results::Nothing => format!("  P.seq ({term}) (P.putStrLn \"done\")"),
            });
        }
    }

    /// The class that measures results, or prints them as the original format does.
    pub(super) fn add_class(
        &mut self,
        lines: &mut Lines,
        by_sort: &[Vec<Symbol>],
        results: Results,
        has_builtins: bool,
        notation: &Notation,
    ) {
        let (method, declaration, builtins) = match results {
            Results::Terms => ("render", "  render :: a -> P.ShowS", RENDER_BUILTINS),
            Results::Sizes => ("count _", "  count :: P.Int -> a -> P.Int", COUNT_BUILTINS),
            Results::Nothing => return,
        };
        lines.extend(["class NormalForm a where", declaration]);
        lines.extend(has_builtins.then_some(builtins));
        let text = |text: &str| format!("P.showString {}", string_literal(text));
        for (sort, symbols) in self.own_sorts(by_sort) {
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
pub(super) fn string_literal(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\{}\\&", c as u32),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
