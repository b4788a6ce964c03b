//! A result on standard output: as text, as JSON, or shortened for a terminal.

use std::io::{self, IsTerminal, Write};

use trs_host::{Outcome, Watch};
use trs_lang::{Abridger, Notation, System};

use super::output::Watched;
use super::{Failure, figures, terminal};

/// About a screenful.
const SYMBOLS_ON_A_TERMINAL: usize = 1_000;
/// A size with more digits says no more than "huge".
const SIZE_DIGITS: usize = 30;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Print {
    /// The term, in the syntax of the input
    #[default]
    Term,
    /// The number of its symbols
    Size,
    /// Nothing
    None,
}

enum Content {
    Whole(Notation),
    Shortened(Abridger),
    Size,
    Nothing,
}

pub struct Printer {
    content: Content,
    json: bool,
}

impl Printer {
    pub fn new(system: &System, print: Print, json: bool) -> Self {
        let content = match print {
            Print::Term if json => Content::Whole(Notation::new(system).escaped(json_escape)),
            Print::Term if io::stdout().is_terminal() => {
                Content::Shortened(Abridger::new(system, SYMBOLS_ON_A_TERMINAL))
            }
            Print::Term => Content::Whole(Notation::new(system)),
            Print::Size => Content::Size,
            Print::None => Content::Nothing,
        };
        Self { content, json }
    }

    /// A line that is cut short gets no line end, and the failure says so.
    pub fn print(&self, outcome: &Outcome, watch: &Watch) -> Result<(), Failure> {
        let mut out = Watched::stdout(watch)?;
        let written = if self.json {
            self.write_json(outcome, &mut out, watch)
        } else {
            self.write_text(outcome, &mut out, watch)
        };
        let written = written.and_then(|()| out.flush());
        let (out, _unwritten) = out.into_parts();
        written.map_err(|error| match Failure::from(error) {
            failure if out.is_mid_line() => {
                failure.with_note("the last line of output is incomplete")
            }
            failure => failure,
        })
    }

    fn write_text(&self, outcome: &Outcome, out: &mut impl Write, watch: &Watch) -> io::Result<()> {
        let normal_form = &outcome.normal_form;
        match &self.content {
            Content::Whole(notation) => {
                normal_form.write(notation, out, watch)?;
                writeln!(out)
            }
            Content::Shortened(abridger) => {
                let shown = abridger.show(normal_form.root());
                writeln!(out, "{}", shown.text)?;
                out.flush()?;
                if !shown.is_whole {
                    note_shortened(
                        &normal_form
                            .size(watch)
                            .map_err(io::Error::other)?
                            .to_string(),
                    );
                }
                Ok(())
            }
            Content::Size => writeln!(
                out,
                "{}",
                normal_form.size(watch).map_err(io::Error::other)?
            ),
            Content::Nothing => Ok(()),
        }
    }

    /// By hand, because the term is streamed and its size may not fit any type of `serde_json`.
    fn write_json(&self, outcome: &Outcome, out: &mut impl Write, watch: &Watch) -> io::Result<()> {
        let (engine, rewrites) = (outcome.engine.name(), outcome.rewrites);
        let (seconds, compile_seconds) = (outcome.seconds, outcome.compile_seconds);
        write!(out, r#"{{"engine":"{engine}","rewrites":{rewrites},"#)?;
        write!(
            out,
            r#""seconds":{seconds:.9},"compile_seconds":{compile_seconds:.9}"#
        )?;
        if let Some(device) = &outcome.device {
            for (key, value) in [
                ("sweeps", device.sweeps),
                ("launches", device.launches),
                ("peak_nodes", device.peak_nodes),
                ("gpu_rewrites", device.gpu_rewrites),
            ] {
                write!(out, r#","{key}":{value}"#)?;
            }
        }
        match &self.content {
            Content::Whole(notation) => {
                out.write_all(br#","normal_form":""#)?;
                outcome.normal_form.write(notation, out, watch)?;
                out.write_all(b"\"")?;
            }
            Content::Size => write!(
                out,
                r#","size":{}"#,
                outcome.normal_form.size(watch).map_err(io::Error::other)?
            )?,
            Content::Shortened(_) | Content::Nothing => {}
        }
        writeln!(out, "}}")
    }
}

fn note_shortened(size: &str) {
    let size = match size.len() {
        ..=SIZE_DIGITS => figures::grouped(size),
        digits => format!("at least 10^{}", digits - 1),
    };
    terminal::note(&format!(
        "this term of {size} symbols is shortened; for all of it, send the output of `trs FILE` to \
         a file or a pipe"
    ));
}

/// A JSON string without its quotes.
fn json_escape(text: &str) -> String {
    let quoted = serde_json::Value::from(text).to_string();
    quoted[1..quoted.len() - 1].to_owned()
}
