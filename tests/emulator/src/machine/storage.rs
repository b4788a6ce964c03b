//! A warp's registers and local memory.

use std::cell::Cell;

use super::calls::Frame;
use crate::memory::Local;
use crate::registers::{Mask, Registers, Row};

#[derive(Default)]
pub struct Storage {
    pub file: RegisterFile,
    pub local: Local,
}

/// The registers of all frames.
#[derive(Default)]
pub struct RegisterFile {
    rows: Vec<Row>,
    predicates: Vec<Cell<Mask>>,
}

impl RegisterFile {
    pub fn make_room(&mut self, frame: &Frame) {
        let count = frame.registers().end;
        if self.rows.len() < count {
            self.rows.resize_with(count, Row::default);
            self.predicates.resize_with(count, Cell::default);
        }
    }

    #[inline(always)]
    pub fn of<'a>(&'a self, frame: &Frame<'a>) -> Registers<'a> {
        Registers {
            rows: &self.rows[frame.registers()],
            predicates: &self.predicates[frame.registers()],
            constants: &frame.function.constants,
        }
    }
}
