//! A system without built-ins as an OCaml program that prints the size of each normal form.

use trs_lang::{Core, Equation, ExprRef, Graph, Head, Openness, Premise, SortId, Symbol, System};

/// None if the system has numbers, for which OCaml has no unbounded type, or a condition that binds.
pub fn program(system: &System) -> Option<String> {
    let core = Core::new(system, Openness::Closed);
    let inputs = system.inputs.iter().map(|it| Openness::of_term(it.root()));
    if inputs.chain([core.openness]).any(|it| it == Openness::Open) {
        return None;
    }
    let mut sorts: Vec<_> = system.declared().iter().map(|decl| decl.sort).collect();
    sorts.sort_by_key(|sort| sort.0);
    sorts.dedup();
    let writer = Writer { system, core };
    let each_sort =
        |write: &dyn Fn(SortId) -> String| joined(sorts.iter().copied(), "\nand ", write);
    let functions = system.declared_symbols().map(|it| writer.function(it));
    let functions = functions.collect::<Option<Vec<_>>>()?.join("\nand ");
    let prints = joined(&system.inputs, "\n", |input| {
        let sort = writer.sort_of(input.root().head());
        let term = writer.tree(input.root());
        format!("let () = Printf.printf \"%d\\n\" (size{} 0 {term})", sort.0)
    });
    Some(format!(
        "type {}\nlet rec {}\nlet rec {}\nlet rec {functions}\n{prints}\n",
        each_sort(&|sort| writer.data(sort)),
        each_sort(&|sort| writer.size(sort)),
        each_sort(&|sort| writer.equality(sort)),
    ))
}

fn joined<T>(
    items: impl IntoIterator<Item = T>,
    between: &str,
    text: impl FnMut(T) -> String,
) -> String {
    items
        .into_iter()
        .map(text)
        .collect::<Vec<_>>()
        .join(between)
}

fn constructor(symbol: Symbol, args: &[String]) -> String {
    match args {
        [] => format!("C{}", symbol.0),
        _ => format!("(C{} ({}))", symbol.0, args.join(", ")),
    }
}

fn call(symbol: Symbol, args: &[String]) -> String {
    match args {
        [] => format!("(f{} ())", symbol.0),
        _ => format!("(f{} {})", symbol.0, args.join(" ")),
    }
}

struct Writer<'a> {
    system: &'a System,
    core: Core,
}

impl Writer<'_> {
    /// Those with rules too, since they can be stuck.
    fn symbols(&self, sort: SortId) -> impl Iterator<Item = Symbol> {
        (self.system.declared_symbols()).filter(move |&it| self.system.decl(it).sort == sort)
    }

    fn params(&self, symbol: Symbol, stem: &str) -> Vec<String> {
        let indices = 0..self.system.arity(symbol);
        indices.map(|index| format!("{stem}{index}")).collect()
    }

    fn sort_of(&self, head: Head) -> SortId {
        match head {
            Head::Symbol(symbol) => self.system.decl(symbol).sort,
            _ => unreachable!("only a symbol heads a closed term"),
        }
    }

    fn data(&self, sort: SortId) -> String {
        let cases = joined(self.symbols(sort), " | ", |symbol| {
            match joined(&self.system.decl(symbol).args, " * ", |it| {
                format!("t{}", it.0)
            }) {
                fields if fields.is_empty() => format!("C{}", symbol.0),
                fields => format!("C{} of {fields}", symbol.0),
            }
        });
        format!("t{} = {cases}", sort.0)
    }

    fn size(&self, sort: SortId) -> String {
        let cases = joined(self.symbols(sort), " | ", |symbol| {
            let args = self.system.decl(symbol).args.iter().enumerate();
            let sum = args.fold("n + 1".into(), |sum: String, (index, sort)| {
                format!("size{} ({sum}) a{index}", sort.0)
            });
            format!(
                "{} -> {sum}",
                constructor(symbol, &self.params(symbol, "a"))
            )
        });
        format!("size{} n t = match t with {cases}", sort.0)
    }

    /// OCaml's own `=` would interpret the values in C.
    fn equality(&self, sort: SortId) -> String {
        let compounds = self.symbols(sort).filter(|&it| self.system.arity(it) > 0);
        let cases = joined(compounds, "", |symbol| {
            let args = self.system.decl(symbol).args.iter().enumerate();
            let all = joined(args, " && ", |(i, sort)| {
                format!("same{} a{i} b{i}", sort.0)
            });
            let [one, other] = ["a", "b"].map(|it| constructor(symbol, &self.params(symbol, it)));
            format!("{one}, {other} -> {all} | ")
        });
        let sort = sort.0;
        format!("same{sort} (a : t{sort}) b = a == b || match a, b with {cases}_ -> false")
    }

    fn function(&self, symbol: Symbol) -> Option<String> {
        let params = self.params(symbol, "a");
        let indices = self.core.definition(symbol).equations.iter();
        let cases = indices.map(|&index| self.case(index, &self.core.equations[index]));
        Some(format!(
            "f{} {} = match ({}) with {}\n  _ -> {}",
            symbol.0,
            if params.is_empty() {
                "()".into()
            } else {
                params.join(" ")
            },
            params.join(", "),
            cases.collect::<Option<String>>()?,
            constructor(symbol, &params),
        ))
    }

    fn case(&self, index: usize, equation: &Equation) -> Option<String> {
        let variables = &self.system.rules[index].variables;
        let (mut seen, mut guards) = (Vec::new(), Vec::new());
        let mut bind = |variable: usize| {
            seen.push(variable);
            if !seen[..seen.len() - 1].contains(&variable) {
                return format!("v{variable}");
            }
            let (sort, again) = (variables[variable].sort.0, seen.len());
            guards.push(format!("same{sort} v{variable} w{again}"));
            format!("w{again}")
        };
        let args = equation.lhs.root().args();
        let patterns = joined(args, ", ", |arg| pattern(arg, &mut bind));
        for premise in &equation.premises {
            let same = |left: &Graph, right: &Graph| {
                let sort = match left.root().head() {
                    Head::Variable(variable) => variables[variable.index()].sort,
                    head => self.sort_of(head),
                };
                format!("same{} {} {}", sort.0, self.graph(left), self.graph(right))
            };
            guards.push(match premise {
                Premise::Identical(left, right) => same(left, right),
                Premise::Different(left, right) => format!("not ({})", same(left, right)),
                Premise::Matches(side, value) => {
                    let mut binds = false;
                    let value = pattern(value.root(), &mut |_| {
                        binds = true;
                        String::new()
                    });
                    let side = Some(self.graph(side)).filter(|_| !binds)?;
                    format!("(match {side} with {value} -> true | _ -> false)")
                }
            });
        }
        let when = if guards.is_empty() { "" } else { " when " };
        let (guards, result) = (guards.join(" && "), self.graph(&equation.rhs));
        Some(format!("\n  ({patterns}){when}{guards} -> {result} |"))
    }

    fn apply(&self, head: Head, args: &[String]) -> String {
        match head {
            Head::Symbol(symbol) if self.core.is_constructor(symbol) => constructor(symbol, args),
            Head::Symbol(symbol) => call(symbol, args),
            Head::Variable(variable) => format!("v{}", variable.index()),
            Head::Number(_) => unreachable!("the system is closed"),
        }
    }

    fn graph(&self, graph: &Graph) -> String {
        let mut text = String::new();
        for (index, vertex) in graph.vertices().iter().enumerate() {
            let args: Vec<_> = vertex.args.iter().map(|arg| format!("x{arg}")).collect();
            let value = self.apply(vertex.head, &args);
            text += &match index + 1 == graph.vertices().len() {
                true => value,
                false => format!("let x{index} = {value} in "),
            };
        }
        format!("({text})")
    }

    fn tree(&self, term: ExprRef<'_>) -> String {
        let args = term.args().into_iter();
        let args: Vec<_> = args.map(|arg| trs_lang::deep(|| self.tree(arg))).collect();
        self.apply(term.head(), &args)
    }
}

fn pattern(term: ExprRef<'_>, bind: &mut impl FnMut(usize) -> String) -> String {
    let args = term.args().into_iter();
    let args: Vec<_> = args
        .map(|arg| trs_lang::deep(|| pattern(arg, bind)))
        .collect();
    match term.head() {
        Head::Symbol(symbol) => constructor(symbol, &args),
        Head::Variable(variable) => bind(variable.index()),
        Head::Number(_) => unreachable!("the system is closed"),
    }
}
