//! A term whose sharing is explicit.

use crate::Head;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Vertex {
    pub head: Head,
    /// Indices of earlier vertices.
    pub args: Vec<usize>,
}

/// Evaluating it evaluates each vertex once, in order. The last is the result, and all lead to it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Graph {
    vertices: Vec<Vertex>,
}

impl Graph {
    /// `head` applied to arguments that have none.
    pub(super) fn flat(head: Head, args: impl IntoIterator<Item = Head>) -> Self {
        let mut graph = Self::default();
        let args = args.into_iter().map(|arg| graph.push(arg, Vec::new()));
        let args = args.collect();
        graph.push(head, args);
        graph
    }

    pub(super) fn push(&mut self, head: Head, args: Vec<usize>) -> usize {
        self.vertices.push(Vertex { head, args });
        self.vertices.len() - 1
    }

    /// Gives each variable, in the order of the vertices, the head that `new` returns for it.
    pub fn rename(&mut self, mut new: impl FnMut(crate::VariableId) -> Head) {
        for vertex in &mut self.vertices {
            if let Head::Variable(variable) = vertex.head {
                vertex.head = new(variable);
            }
        }
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// How often each vertex is an argument. The last has one use, as the result.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.vertices.len()];
        let args = self.vertices.iter().flat_map(|vertex| &vertex.args);
        for &used in args.chain([&(self.vertices.len() - 1)]) {
            uses[used] += 1;
        }
        uses
    }

    pub fn root(&self) -> Subgraph<'_> {
        Subgraph {
            graph: self,
            index: self.vertices.len() - 1,
        }
    }
}

/// A vertex, seen as the top of a term.
#[derive(Clone, Copy)]
pub struct Subgraph<'a> {
    graph: &'a Graph,
    pub index: usize,
}

impl Subgraph<'_> {
    pub fn head(self) -> Head {
        self.graph.vertices[self.index].head
    }

    pub fn args(self) -> Vec<Self> {
        let args = self.graph.vertices[self.index].args.iter();
        args.map(|&index| Self { index, ..self }).collect()
    }
}
