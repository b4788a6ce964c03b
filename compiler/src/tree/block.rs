//! Walks and measures of a block, at any depth.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;

use super::{Block, Reg, Stmt, deep};

impl Block {
    /// Visits every statement, a parent before its blocks.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        for stmt in self.iter() {
            visit(stmt);
            stmt.blocks().for_each(|block| deep(|| block.walk(visit)));
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        for stmt in self.iter_mut() {
            visit(stmt);
            stmt.blocks_mut()
                .for_each(|block| deep(|| block.walk_mut(visit)));
        }
    }

    /// Visits this block and all inside it.
    pub fn each_block(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.walk(&mut |stmt| stmt.blocks().for_each(&mut *visit));
    }

    /// Visits the blocks inside, and then this one.
    pub fn each_block_mut(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for inner in self.iter_mut().flat_map(Stmt::blocks_mut) {
            deep(|| inner.each_block_mut(visit));
        }
        visit(self);
    }

    pub fn any(&self, test: impl Fn(&Stmt) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |stmt| found |= test(stmt));
        found
    }

    /// The registers that it reads and does not assign, each once.
    pub fn free_regs(&self) -> Vec<Reg> {
        let (mut known, mut free) = (FxHashSet::default(), Vec::new());
        self.walk(&mut |stmt| {
            stmt.each_use(|reg| free.extend(known.insert(reg).then_some(reg)));
            if let Stmt::Let(reg, _) = stmt {
                known.insert(*reg);
            }
        });
        free
    }

    /// The number of statements.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    pub fn exits(&self) -> bool {
        self.last().is_some_and(Stmt::is_exit)
    }

    /// The greatest sum of weights along a path, where falling through costs `after`.
    pub fn heaviest_path(&self, after: u64, weight: &impl Fn(&Stmt) -> u64) -> u64 {
        self.iter().rev().fold(after, |rest, stmt| {
            let rest = if stmt.is_exit() { 0 } else { rest };
            let inside = stmt
                .blocks()
                .map(|block| deep(|| block.heaviest_path(rest, weight)));
            inside.fold(rest, u64::max) + weight(stmt)
        })
    }
}

impl Deref for Block {
    type Target = Vec<Stmt>;

    fn deref(&self) -> &Vec<Stmt> {
        &self.0
    }
}

impl DerefMut for Block {
    fn deref_mut(&mut self) -> &mut Vec<Stmt> {
        &mut self.0
    }
}

impl Clone for Block {
    fn clone(&self) -> Self {
        deep(|| Self(self.0.clone()))
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        deep(|| self.0.clear());
    }
}
