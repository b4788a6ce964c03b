//! Declares the sorts of a file, and finds the sort that a text stands for.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::declarations::{Declarer, new_name};
use crate::problem::{Problem, quoted};
use crate::source::Span;
use crate::syntax::{Named, SortForm, SortText, WrittenSort};
use crate::{Element, Feature, Format, SortDecl, SortId, SortKind, TermSort, Width, limits};

const BUILT_IN: [(&str, Element); 5] = [
    ("Bool", Element::Bool),
    ("Pos", Element::Number(Width::Pos)),
    ("Nat", Element::Number(Width::Nat)),
    ("Int", Element::Number(Width::Int)),
    ("Real", Element::Number(Width::Real)),
];

/// Each takes one sort. All but lists need a feature.
const CONTAINERS: [(&str, Option<Feature>); 5] = [
    ("List", None),
    ("Set", Some(Feature::Sets)),
    ("FSet", Some(Feature::Sets)),
    ("Bag", Some(Feature::Bags)),
    ("FBag", Some(Feature::Bags)),
];

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    (table.iter()).find_map(|&(key, value)| (key == name).then_some(value))
}

/// What `sort A = B;` and `sort A = List(B);` declare, if `B` is a sort.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LoneName {
    Alias,
    /// As in the paper's format, where `struct` may be left out.
    Constructor,
}

/// A sort whose constructors are still to be declared.
#[derive(Clone, Copy)]
pub(super) struct Struct {
    pub sort: SortId,
    pub definition: SortText,
    pub depth: usize,
}

#[derive(Default)]
pub(super) struct Sorts<'a> {
    by_name: FxHashMap<&'a str, SortId>,
    pub structs: Vec<Struct>,
    /// Structs by their text. As in mCRL2, two with the same text are one sort.
    by_text: FxHashMap<String, SortId>,
    unsupported: FxHashMap<(&'a str, Vec<SortId>), SortId>,
    /// The arguments of each function sort, and then its result.
    functions: FxHashMap<SortId, Vec<SortId>>,
}

impl<'a> Declarer<'a, '_> {
    /// Naming a sort again adds to it. Returns nothing if it gave up.
    pub fn declare_sorts(&mut self, lone_name: LoneName) -> Option<()> {
        let written = &self.syntax.sorts;
        let mut definitions = FxHashMap::<&str, usize>::default();
        for sort in written {
            let count = definitions.entry(self.sources.text(sort.name)).or_default();
            *count += usize::from(sort.definition.is_some());
        }
        let mut aliases = Vec::new();
        let mut by_name = FxHashMap::default();
        for sort in written {
            if self.is_alias(sort, lone_name, &definitions) {
                by_name.insert(self.sources.text(sort.name), aliases.len());
                aliases.extend(sort.definition.map(|text| (sort.name, text)));
            }
        }
        self.each(written, |this, sort| {
            let name = new_name(sort.name, this.sources)?;
            match by_name.get(name).map(|&index| aliases[index].0) {
                Some(alias) if alias != sort.name && sort.definition.is_some() => {
                    Err(this.clash(sort.name, "is declared twice", alias))
                }
                Some(_) => Ok(()),
                None => this.declare_own(name, sort),
            }
        })?;
        let order = self.order_of_use(&aliases, &by_name);
        let order = order.map_err(|problem| self.report(problem)).ok()?;
        order.into_iter().try_for_each(|index| {
            let (name, definition) = aliases[index];
            let sort = self.find_sort(definition, 0);
            let sort = sort.map_err(|problem| self.report(problem)).ok()?;
            self.sorts.by_name.insert(self.sources.text(name), sort);
            Some(())
        })
    }

    fn is_alias(&self, sort: &WrittenSort, lone: LoneName, own: &FxHashMap<&str, usize>) -> bool {
        let named = match sort.definition.map(|text| &self.syntax.sort_texts[text]) {
            None | Some(SortForm::Struct(_)) => return false,
            Some(SortForm::Named(named)) if self.signature.format() == Format::Trs => named,
            Some(_) => return true,
        };
        let (defined, name) = (self.sources.text(sort.name), self.sources.text(named.name));
        let names_sort = match named.fields.as_deref() {
            None => {
                name != defined && (own.contains_key(name) || look_up(&BUILT_IN, name).is_some())
            }
            Some([field]) => field.projection.is_none() && look_up(&CONTAINERS, name).is_some(),
            Some(_) => false,
        };
        lone == LoneName::Alias && names_sort && named.recogniser.is_none() && own[defined] == 1
    }

    fn declare_own(&mut self, name: &'a str, written: &WrittenSort) -> Result<(), Problem> {
        let sort = match self.sorts.by_name.get(name) {
            Some(&sort) => sort,
            None => self.add_sort(written.name, SortDecl::declared(name))?,
        };
        self.sorts.by_name.insert(name, sort);
        let with_constructors = |definition| Struct {
            sort,
            definition,
            depth: 0,
        };
        (self.sorts.structs).extend(written.definition.map(with_constructors));
        Ok(())
    }

    fn add_sort(&mut self, span: Span, decl: SortDecl) -> Result<SortId, Problem> {
        let sorts = &mut self.signature.system.sorts;
        if sorts.len() >= limits::SORTS {
            return Err(Problem::past_limit(span, "sorts", limits::SORTS));
        }
        sorts.push(decl);
        Ok(SortId(sorts.len() as u32 - 1))
    }

    /// The aliases, each after those that it uses. Only a struct may refer to itself.
    fn order_of_use(
        &self,
        aliases: &[(Span, SortText)],
        by_name: &FxHashMap<&str, usize>,
    ) -> Result<Vec<usize>, Problem> {
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<_> = aliases.iter().map(|_| graph.add_node(())).collect();
        for (&user, &(_, definition)) in nodes.iter().zip(aliases) {
            let mut pending = vec![definition];
            while let Some(text) = pending.pop() {
                match &self.syntax.sort_texts[text] {
                    SortForm::Named(Named { name, fields, .. }) => match fields {
                        Some(fields) => pending.extend(fields.iter().map(|field| field.sort)),
                        None => {
                            let used = by_name.get(self.sources.text(*name));
                            graph.extend_with_edges(used.map(|&used| (nodes[used], user)));
                        }
                    },
                    SortForm::Function(args, result) => pending.extend(args.iter().chain([result])),
                    SortForm::Struct(_) | SortForm::Product(_) => {}
                }
            }
        }
        let order = toposort(&graph, None).map_err(|cycle| {
            let (name, _) = aliases[cycle.node_id().index()];
            let message = format!(
                "the sort {} is defined by itself",
                quoted(self.sources.text(name))
            );
            Problem::new(name, message).help("only a `struct` may be recursive")
        })?;
        Ok(order.into_iter().map(|node| node.index()).collect())
    }

    /// The sorts of the arguments and of the result of a symbol that is declared with `text`.
    pub fn find_profile(&mut self, text: SortText) -> Result<(Vec<SortId>, SortId), Problem> {
        let mut sorts = match &self.syntax.sort_texts[text] {
            SortForm::Function(args, result) => self.find_all(args.iter().chain([result]), 0)?,
            _ => {
                let sort = self.find_sort(text, 0)?;
                let function = self.sorts.functions.get(&sort);
                function.cloned().unwrap_or_else(|| vec![sort])
            }
        };
        let result = sorts.pop().expect("there is a result");
        Ok((sorts, result))
    }

    fn find_all<'t>(
        &mut self,
        texts: impl Iterator<Item = &'t SortText>,
        depth: usize,
    ) -> Result<Vec<SortId>, Problem> {
        texts.map(|&text| self.find_sort(text, depth)).collect()
    }

    /// `depth` is the number of sorts around it.
    pub fn find_sort(&mut self, text: SortText, depth: usize) -> Result<SortId, Problem> {
        let span = self.syntax.sort_texts.span(text);
        let too_deep = || Problem::past_limit(span, "levels in a sort", limits::SORT_DEPTH);
        if depth > limits::SORT_DEPTH {
            return Err(too_deep());
        }
        let misplaced = |what| Err(Problem::new(span, format!("expected a sort, found {what}")));
        let named = match &self.syntax.sort_texts[text] {
            SortForm::Named(named) => named,
            SortForm::Struct(_) => return self.anonymous(text, depth + 1),
            SortForm::Product(_) => return misplaced("a product with no `->` after it"),
            SortForm::Function(args, result) => {
                let parts = self.find_all(args.iter().chain([result]), depth + 1)?;
                let sort = self.unsupported(span, "->", Feature::Functions, parts.clone())?;
                self.sorts.functions.insert(sort, parts);
                return Ok(sort);
            }
        };
        let name = self.sources.text(named.name);
        match (named.fields.as_deref(), look_up(&CONTAINERS, name)) {
            (None, _) if named.recogniser.is_none() => self.named_sort(named.name),
            (Some([field]), Some(feature)) if field.projection.or(named.recogniser).is_none() => {
                let element = self.find_sort(field.sort, depth + 1)?;
                let list = self.signature.system.term_sort(element).list();
                match feature {
                    Some(feature) => self.unsupported(span, name, feature, vec![element]),
                    None if list.lists as usize > limits::SORT_DEPTH => Err(too_deep()),
                    None => Ok(self.signature.list_sort(list)),
                }
            }
            _ => misplaced(&quoted(self.sources.text(span))).map_err(|problem: Problem| {
                let problem = problem.help("constructors follow the word `struct`");
                problem.suggest(name, CONTAINERS.iter().map(|&(name, _)| name))
            }),
        }
    }

    fn named_sort(&mut self, span: Span) -> Result<SortId, Problem> {
        let name = self.sources.text(span);
        if let Some(&sort) = self.sorts.by_name.get(name) {
            return Ok(sort);
        }
        let built_in = if self.signature.format().has_builtins() {
            &BUILT_IN[..]
        } else {
            &[]
        };
        if let Some(element) = look_up(built_in, name) {
            return Ok(self.signature.list_sort(TermSort::from(element)));
        }
        let built_in = built_in.iter().map(|&(name, _)| name);
        let problem = Problem::new(span, format!("the sort {} is not declared", quoted(name)));
        Err(problem
            .suggest(name, built_in)
            .suggest(name, self.sorts.by_name.keys().copied()))
    }

    fn unsupported(
        &mut self,
        span: Span,
        former: &'a str,
        feature: Feature,
        parts: Vec<SortId>,
    ) -> Result<SortId, Problem> {
        let key = (former, parts);
        if let Some(&sort) = self.sorts.unsupported.get(&key) {
            return Ok(sort);
        }
        let (name, kind) = (self.words(span).join(" "), SortKind::Unsupported(feature));
        let sort = self.add_sort(span, SortDecl { name, kind })?;
        self.sorts.unsupported.insert(key, sort);
        Ok(sort)
    }

    fn anonymous(&mut self, definition: SortText, depth: usize) -> Result<SortId, Problem> {
        let span = |text| self.syntax.sort_texts.span(text);
        if self.sorts.by_text.is_empty() {
            let entry = |named: &Struct| (self.words(span(named.definition)).concat(), named.sort);
            self.sorts.by_text = self.sorts.structs.iter().map(entry).collect();
        }
        let (span, words) = (span(definition), self.words(span(definition)));
        if let Some(&sort) = self.sorts.by_text.get(&words.concat()) {
            return Ok(sort);
        }
        let sort = self.add_sort(span, SortDecl::declared(words.join(" ")))?;
        self.sorts.by_text.insert(words.concat(), sort);
        self.sorts.structs.push(Struct {
            sort,
            definition,
            depth,
        });
        Ok(sort)
    }

    /// A text without its blanks and comments.
    fn words(&self, span: Span) -> Vec<&'a str> {
        let lines = self.sources.text(span).lines();
        let code = lines.map(|line| line.split_once('%').map_or(line, |(code, _)| code));
        code.flat_map(str::split_whitespace).collect()
    }
}
