//! Why a command ends early: what the user is told, and the exit status.

use std::io;

use trs_host::{Error, Limit};
use trs_lang::Diagnostics;

use super::{signals, terminal};

#[derive(Debug)]
enum Message {
    None,
    Line(String),
    /// Laid out already, with its own `error:`.
    Rendered(String),
}

#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: Message,
    notes: Vec<(&'static str, String)>,
}

impl Failure {
    pub const BAD_INPUT: u8 = 1;
    pub const USAGE: u8 = 2;
    pub const LIMIT: u8 = 3;
    pub const UNAVAILABLE: u8 = 4;

    pub fn new(status: u8, message: impl Into<String>) -> Self {
        Self {
            message: Message::Line(message.into()),
            ..Self::silent(status)
        }
    }

    /// For a command that has said all there is to say.
    pub fn silent(status: u8) -> Self {
        Self {
            status,
            message: Message::None,
            notes: Vec::new(),
        }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(Self::BAD_INPUT, message)
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Self::new(Self::USAGE, message)
    }

    /// A failure to write to `target`.
    pub fn writing(target: &str, error: io::Error) -> Self {
        match error.downcast::<Error>() {
            Ok(stop) => stop.into(),
            // The reader, such as `head`, has all that it wants.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::silent(0),
            Err(error) => Self::bad_input(format!("cannot write to {target}: {error}")),
        }
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(("note", note.into()));
        self
    }

    pub fn with_help(mut self, cure: impl Into<String>) -> Self {
        self.notes.push(("help", cure.into()));
        self
    }

    pub fn status(&self) -> u8 {
        self.status
    }

    pub fn report(&self) {
        match &self.message {
            Message::None => return,
            Message::Line(line) => terminal::error(line),
            Message::Rendered(text) => terminal::say(text.trim_end()),
        }
        for (label, text) in &self.notes {
            terminal::remark(label, text);
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Limit(limit) => {
                let flag = match limit {
                    Limit::Rewrites => "--max-rewrites",
                    Limit::Memory | Limit::DeviceMemory => "--max-memory",
                    Limit::Time => "--timeout",
                };
                let failure = Self::new(Self::LIMIT, format!("{error} ({flag})"));
                match limit {
                    Limit::DeviceMemory => {
                        failure.with_help("`--engine hybrid` finishes such a run on the CPU")
                    }
                    _ => failure,
                }
            }
            Error::Interrupted => Self::new(signals::exit_status(), error.to_string()),
            Error::Unavailable { problem, cure } => {
                Self::new(Self::UNAVAILABLE, problem).with_help(cure)
            }
            Error::BadInput(message) => Self::bad_input(message),
        }
    }
}

impl From<Diagnostics> for Failure {
    fn from(errors: Diagnostics) -> Self {
        Self {
            message: Message::Rendered(errors.render(terminal::colour(&io::stderr()))),
            ..Self::silent(Self::BAD_INPUT)
        }
    }
}

/// An I/O error with no other context comes from standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::writing("standard output", error)
    }
}
