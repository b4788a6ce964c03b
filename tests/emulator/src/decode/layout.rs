//! Orders the basic blocks of a function so that lanes reconverge.
//!
//! A warp always runs the lanes that are earliest in the code. That only works if every block comes
//! after those that lead to it and every loop is in one piece, which a compiler's own order does not
//! promise. Each loop also gets one last block that all its back edges pass through, so that no lane
//! starts a turn before the others have ended theirs.

use std::ops::Range;

use crate::program::{Function, Instruction, Op};

struct Block {
    body: Range<usize>,
    /// Its targets are blocks.
    end: Instruction,
}

pub fn arrange(function: &mut Function, labels: &[usize]) {
    let mut blocks = split(function, labels);
    let tables = &mut function.jump_tables;
    let successors: Vec<Vec<usize>> = blocks
        .iter_mut()
        .map(|block| {
            targets(&mut block.end.op, tables)
                .iter()
                .map(|&target| target as usize)
                .collect()
        })
        .collect();
    let search = Search::new(&successors);

    // A block's rank lists the loops around it from the outside in, and then itself.
    let mut ranks = vec![Vec::new(); blocks.len()];
    let mut order = search.reverse_postorder.clone();
    for (position, &header) in search.reverse_postorder.iter().enumerate() {
        let body = search.loop_body(header);
        for &block in &body {
            ranks[block].push(position);
        }
        if !body.is_empty() {
            let latch = blocks.len();
            for &block in &body {
                for target in targets(&mut blocks[block].end.op, tables)
                    .iter_mut()
                    .filter(|target| **target == header as u32)
                {
                    *target = latch as u32;
                }
            }
            blocks.push(Block {
                body: 0..0,
                end: Instruction::new(Op::Jump(header as u32), blocks[header].end.line),
            });
            ranks.push([&ranks[header][..], &[usize::MAX]].concat());
            order.push(latch);
        }
        ranks[header].push(position);
    }
    order.sort_by_key(|&block| &ranks[block]);

    let mut starts = vec![0; blocks.len()];
    let mut code = Vec::new();
    for block in order {
        starts[block] = code.len() as u32;
        code.extend(&function.code[blocks[block].body.clone()]);
        code.push(blocks[block].end);
    }
    for instruction in &mut code {
        for target in targets(&mut instruction.op, tables) {
            *target = starts[*target as usize];
        }
    }
    function.code = code;
}

pub fn ends_block(op: Op) -> bool {
    matches!(
        op,
        Op::Jump(_) | Op::Branch(_) | Op::Switch(_) | Op::Return | Op::Exit | Op::Trap
    )
}

fn targets<'a>(op: &'a mut Op, tables: &'a mut [Vec<u32>]) -> &'a mut [u32] {
    match op {
        Op::Jump(target) => std::slice::from_mut(target),
        Op::Branch(targets) => targets,
        Op::Switch(table) => &mut tables[*table as usize],
        _ => &mut [],
    }
}

fn split(function: &mut Function, labels: &[usize]) -> Vec<Block> {
    let Function {
        code, jump_tables, ..
    } = function;
    let mut starts = vec![0];
    for (index, instruction) in code
        .iter_mut()
        .enumerate()
        .filter(|(_, instruction)| ends_block(instruction.op))
    {
        starts.push(index + 1);
        starts.extend(
            targets(&mut instruction.op, jump_tables)
                .iter()
                .map(|&label| labels[label as usize]),
        );
    }
    starts.sort_unstable();
    starts.dedup();
    let block = |(index, bounds): (usize, &[usize])| {
        let mut end = code[bounds[1] - 1];
        if !ends_block(end.op) {
            return Block {
                body: bounds[0]..bounds[1],
                end: Instruction::new(Op::Jump(index as u32 + 1), end.line),
            };
        }
        for target in targets(&mut end.op, jump_tables) {
            *target = starts.partition_point(|&start| start < labels[*target as usize]) as u32;
        }
        Block {
            body: bounds[0]..bounds[1] - 1,
            end,
        }
    };
    starts.windows(2).enumerate().map(block).collect()
}

/// A depth-first search from the entry.
struct Search {
    reverse_postorder: Vec<usize>,
    /// The preorder numbers of each block and its descendants.
    subtrees: Vec<Range<usize>>,
    predecessors: Vec<Vec<usize>>,
}

impl Search {
    fn new(successors: &[Vec<usize>]) -> Self {
        let mut subtrees = vec![0..0; successors.len()];
        let mut predecessors = vec![Vec::new(); successors.len()];
        let mut postorder = Vec::new();
        let mut stack = vec![(0, successors[0].iter())];
        let mut visited = 1;
        subtrees[0].start = visited;
        while let Some((block, rest)) = stack.last_mut() {
            let Some(&next) = rest.next() else {
                subtrees[*block].end = visited + 1;
                postorder.push(*block);
                stack.pop();
                continue;
            };
            predecessors[next].push(*block);
            if subtrees[next].start == 0 {
                visited += 1;
                subtrees[next].start = visited;
                stack.push((next, successors[next].iter()));
            }
        }
        postorder.reverse();
        Self {
            reverse_postorder: postorder,
            subtrees,
            predecessors,
        }
    }

    /// The descendants of a block that lead back to it. It is among them, unless it heads no loop.
    fn loop_body(&self, header: usize) -> rustc_hash::FxHashSet<usize> {
        let mut body = rustc_hash::FxHashSet::default();
        let mut pending = vec![header];
        while let Some(block) = pending.pop() {
            for &before in &self.predecessors[block] {
                if self.subtrees[header].contains(&self.subtrees[before].start)
                    && body.insert(before)
                {
                    pending.push(before);
                }
            }
        }
        body
    }
}
