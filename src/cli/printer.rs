//! A result on standard output: as text, as JSON, or shortened for a terminal.

use std::io::{self, IsTerminal, Write};

use trs_host::term::{self, TermRef};
use trs_host::{Outcome, ResultHeap, Watch};
use trs_lang::{Abridger, Notation, System, printable};

use super::output::{self, Watched};
use super::{Failure, figures, terminal};

/// About a screenful.
const SYMBOLS_ON_A_TERMINAL: usize = 1_000;
const SYMBOLS_OF_A_STUCK_PART: usize = 30;
/// How many symbols of a result are searched for a stuck part. That is to cost little beside printing.
const SEARCHED_IF_PRINTED: u64 = 1 << 22;
const SEARCHED_IF_NOT: u64 = 1 << 18;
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
    stuck_heads: Vec<bool>,
    stuck_abridger: Abridger,
}

impl Printer {
    /// With `numerals`, a file's own unary numbers are printed as literals.
    pub fn new(system: &System, print: Print, json: bool, numerals: bool) -> Self {
        let notation = || Notation::new(system).with_numerals(numerals);
        let abridger = |symbols| Abridger::new(system, symbols).with_numerals(numerals);
        let content = match print {
            Print::Term if json => Content::Whole(notation().escaped(json_escape)),
            Print::Term if io::stdout().is_terminal() => {
                Content::Shortened(abridger(SYMBOLS_ON_A_TERMINAL))
            }
            Print::Term => Content::Whole(notation()),
            Print::Size => Content::Size,
            Print::None => Content::Nothing,
        };
        Self {
            content,
            json,
            stuck_heads: system.stuck_heads(),
            stuck_abridger: abridger(SYMBOLS_OF_A_STUCK_PART),
        }
    }

    /// A line that is cut short gets no line end, and the failure says so.
    pub fn print(&self, outcome: &Outcome, watch: &Watch) -> Result<(), Failure> {
        let mut out = Watched::stdout(watch)?;
        let written = self.print_to(outcome, &mut out, watch);
        output::finish(out, written.map_err(Failure::from))?;
        if let Some(part) = self.stuck_part(outcome, watch) {
            let part = self.show_part(part);
            terminal::note(&format!("the result is stuck: no rule applies to {part}"));
        }
        Ok(())
    }

    pub fn print_to(
        &self,
        outcome: &Outcome,
        out: &mut impl Write,
        watch: &Watch,
    ) -> io::Result<()> {
        let is_whole = self.write(outcome, out, watch)?;
        out.flush()?;
        if !is_whole {
            let size = outcome.normal_form.size(watch).map_err(io::Error::other)?;
            note_shortened(&size.to_string());
        }
        Ok(())
    }

    /// Appends to `text`, unless that would pass `most` bytes or a limit, or needs a note.
    pub fn print_to_memory(
        &self,
        outcome: &Outcome,
        text: &mut Vec<u8>,
        most: usize,
        watch: &Watch,
    ) -> bool {
        let before = text.len();
        let is_printed = matches!(
            self.write(outcome, &mut Capped { text, most }, watch),
            Ok(true)
        );
        if !is_printed {
            text.truncate(before);
        }
        is_printed
    }

    /// The result is out already, so a limit only ends the search.
    pub fn stuck_part<'o>(
        &self,
        outcome: &'o Outcome,
        watch: &Watch,
    ) -> Option<TermRef<'o, ResultHeap>> {
        let most = match self.content {
            Content::Whole(_) => SEARCHED_IF_PRINTED,
            Content::Shortened(_) | Content::Size => SEARCHED_IF_NOT,
            Content::Nothing => return None,
        };
        let (root, mut allowance) = (
            outcome.normal_form.root(),
            outcome.normal_form.allowance(watch),
        );
        term::smallest_stuck(root, &self.stuck_heads, most, &mut allowance).ok()?
    }

    pub fn show_part(&self, part: TermRef<'_, ResultHeap>) -> String {
        printable(&self.stuck_abridger.show(part).text).into_owned()
    }

    /// Returns whether nothing was left out.
    fn write(&self, outcome: &Outcome, out: &mut impl Write, watch: &Watch) -> io::Result<bool> {
        let normal_form = &outcome.normal_form;
        match &self.content {
            _ if self.json => self.write_json(outcome, out, watch)?,
            Content::Whole(notation) => {
                normal_form.write(notation, out, watch)?;
                out.write_all(b"\n")?;
            }
            Content::Shortened(abridger) => {
                let shown = abridger.show(normal_form.root());
                return writeln!(out, "{}", shown.text).map(|()| shown.is_whole);
            }
            Content::Size => writeln!(
                out,
                "{}",
                normal_form.size(watch).map_err(io::Error::other)?
            )?,
            Content::Nothing => {}
        }
        Ok(true)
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

/// Fails rather than let `text` grow past `most` bytes.
pub struct Capped<'a> {
    pub text: &'a mut Vec<u8>,
    pub most: usize,
}

impl Write for Capped<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.text.len() + bytes.len() > self.most {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.text.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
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
