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
use super::lines::{self, Lines};

/// The blocks that are read before they are asked for.
const READ_AHEAD: usize = 8;
const MOST_BLOCK_BYTES: usize = 16 << 20;
/// A read that brings so much comes from a file or a busy writer, and more will soon follow.
const BUSY_BYTES: usize = 1 << 12;

pub enum Block {
    Inputs,
    Lines(Lines),
    /// Its one entry is the error.
    Unreadable(io::Error),
}

pub struct Feed<'a> {
    inputs: &'a [Expr],
    file: Option<TermFile>,
    state: Mutex<State>,
}

struct State {
    next: Option<Block>,
    /// From a thread that is never joined, since nothing can end its wait for input.
    blocks: Receiver<Block>,
}

impl<'a> Feed<'a> {
    pub fn start(
        system: &'a System,
        file: Option<TermFile>,
        max_memory: usize,
    ) -> Result<Self, Failure> {
        let (sender, blocks) = mpsc::sync_channel(READ_AHEAD);
        if let Some(file) = &file {
            let path = file.path.clone();
            let read = move || {
                let send = |lines| sender.send(Block::Lines(lines)).is_ok();
                if let Err(error) = lines::read(&path, max_memory, send) {
                    sender.send(Block::Unreadable(error)).ok();
                }
            };
            let reader = thread::Builder::new().name("trs-terms".into()).spawn(read);
            reader.map_err(|error| file.unreadable(&error))?;
        }
        let next = Some(Block::Inputs);
        Ok(Self {
            inputs: &system.inputs,
            file,
            state: Mutex::new(State { next, blocks }),
        })
    }

    pub fn read(&self, wanted: usize) -> Supply<Block> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        match (state.next.take()).map_or_else(|| state.blocks.recv_timeout(TICK), Ok) {
            Err(RecvTimeoutError::Timeout) => Supply::NotYet,
            Err(RecvTimeoutError::Disconnected) => Supply::End,
            Ok(Block::Inputs) => Supply::Block(Block::Inputs, self.inputs.len()),
            Ok(error @ Block::Unreadable(_)) => Supply::Block(error, 1),
            Ok(Block::Lines(mut lines)) => {
                let mut last_read = lines.bytes();
                while lines.count() < wanted && lines.bytes() < MOST_BLOCK_BYTES {
                    let patience = if last_read >= BUSY_BYTES {
                        TICK
                    } else {
                        Duration::ZERO
                    };
                    match state.blocks.recv_timeout(patience) {
                        Ok(Block::Lines(more)) => {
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
                Supply::Block(Block::Lines(lines), count)
            }
        }
    }

    /// The error is nothing for a blank line or a comment.
    pub fn term(&self, block: &Block, index: usize) -> Result<Cow<'a, Expr>, Option<Failure>> {
        match (block, &self.file) {
            (Block::Lines(lines), Some(file)) => {
                file.parse(lines, index)?.map(Cow::Owned).ok_or(None)
            }
            (Block::Unreadable(error), Some(file)) => Err(Some(file.unreadable(error))),
            _ => Ok(Cow::Borrowed(&self.inputs[index])),
        }
    }

    /// Such as `term 3`, or `the term at terms.txt:3`.
    pub fn describe(&self, block: &Block, index: usize) -> String {
        match (block, &self.file) {
            (Block::Lines(lines), Some(file)) => {
                format!("the term at {}:{}", file.name, lines.number(index))
            }
            _ => format!("term {}", index + 1),
        }
    }
}
