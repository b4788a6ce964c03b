//! The terms of a run, handed out in blocks: those in memory, and then those of `--terms`.

use std::borrow::Cow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{io, thread};

use trs_host::batch::{Supply, TICK};
use trs_lang::{Expr, System};

use super::Failure;
use super::input::TermFile;
use super::lines::{self, LineBlock};

/// The blocks that are read before they are asked for.
const READ_AHEAD: usize = 8;
const MOST_BLOCK_BYTES: usize = 16 << 20;
/// A read that brings so much comes from a file or a busy writer, and more will soon follow.
const BUSY_BYTES: usize = 1 << 12;

pub enum TermBlock {
    Inputs,
    Lines(LineBlock),
    /// Its one entry is the error.
    Unreadable(io::Error),
}

pub struct Feed<'a> {
    inputs: &'a [Expr],
    file: Option<TermFile>,
    /// Whether a full block is worth a short wait.
    fills_a_device: bool,
    state: Mutex<Reading>,
}

struct Reading {
    next: Option<TermBlock>,
    /// From a thread that is never joined, since nothing can end its wait for input.
    blocks: Receiver<TermBlock>,
}

impl<'a> Feed<'a> {
    pub fn start(
        system: &'a System,
        file: Option<TermFile>,
        max_memory: usize,
        fills_a_device: bool,
    ) -> Result<Self, Failure> {
        let (sender, blocks) = mpsc::sync_channel(READ_AHEAD);
        if let Some(file) = &file {
            let path = file.path.clone();
            let read = move || {
                let send = |lines| sender.send(TermBlock::Lines(lines)).is_ok();
                if let Err(error) = lines::read(&path, max_memory, send) {
                    sender.send(TermBlock::Unreadable(error)).ok();
                }
            };
            let reader = thread::Builder::new().name("trs-terms".into()).spawn(read);
            reader.map_err(|error| file.unreadable(&error))?;
        }
        let next = Some(TermBlock::Inputs);
        Ok(Self {
            inputs: &system.inputs,
            file,
            fills_a_device,
            state: Mutex::new(Reading { next, blocks }),
        })
    }

    pub fn read(&self, wanted: usize) -> Supply<TermBlock> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        match (state.next.take()).map_or_else(|| state.blocks.recv_timeout(TICK), Ok) {
            Err(RecvTimeoutError::Timeout) => Supply::NotYet,
            Err(RecvTimeoutError::Disconnected) => Supply::End,
            Ok(TermBlock::Inputs) => Supply::Block(TermBlock::Inputs, self.inputs.len()),
            Ok(error @ TermBlock::Unreadable(_)) => Supply::Block(error, 1),
            Ok(TermBlock::Lines(mut lines)) => {
                let mut last_read = lines.bytes();
                while lines.count() < wanted && lines.bytes() < MOST_BLOCK_BYTES {
                    let patience = if self.fills_a_device && last_read >= BUSY_BYTES {
                        TICK
                    } else {
                        Duration::ZERO
                    };
                    match state.blocks.recv_timeout(patience) {
                        Ok(TermBlock::Lines(more)) => {
                            last_read = more.bytes();
                            lines.append(&more);
                        }
                        other => {
                            state.next = other.ok();
                            break;
                        }
                    }
                }
                let count = lines.count();
                Supply::Block(TermBlock::Lines(lines), count)
            }
        }
    }

    /// The error is nothing for a blank line or a comment.
    pub fn term(&self, block: &TermBlock, index: usize) -> Result<Cow<'a, Expr>, Option<Failure>> {
        match (block, &self.file) {
            (TermBlock::Lines(lines), Some(file)) => {
                file.parse(lines, index)?.map(Cow::Owned).ok_or(None)
            }
            (TermBlock::Unreadable(error), Some(file)) => Err(Some(file.unreadable(error))),
            _ => Ok(Cow::Borrowed(&self.inputs[index])),
        }
    }

    /// Such as `term 3`, or `the term at terms.txt:3`.
    pub fn describe(&self, block: &TermBlock, index: usize) -> String {
        match (block, &self.file) {
            (TermBlock::Lines(lines), Some(file)) => {
                format!("the term at {}:{}", file.name, lines.number(index))
            }
            _ => format!("term {}", index + 1),
        }
    }
}
