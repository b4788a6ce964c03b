//! Line editing, history and completion.

use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};
use trs_host::Error;
use trs_lang::{Format, Notation, System};

use crate::cli::{Failure, signals};

const COMMANDS: [&str; 4] = [":help", ":quit", ":reload", ":trace"];
const HISTORY_LINES: usize = 1_000;

pub struct Prompt {
    editor: Editor<Symbols, FileHistory>,
    history: Option<PathBuf>,
}

impl Prompt {
    /// Only an interactive prompt keeps a history.
    pub fn new(is_interactive: bool) -> Result<Self, Failure> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true)
            .max_history_size(HISTORY_LINES)?;
        let mut editor = Editor::with_config(config.build())?;
        // The editor has taken over Ctrl-C for as long as it lives, but reads it as a key anyway.
        signals::install();
        let history = is_interactive.then(history_file).flatten();
        if let Some(path) = &history {
            // There is none the first time, and the prompt works without.
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history })
    }

    /// The next line, with the symbols of `system` to complete. `None` ends the input.
    pub fn read(&mut self, system: &Arc<System>) -> Result<Option<String>, Failure> {
        self.editor.set_helper(Some(Symbols(Arc::clone(system))));
        if signals::wants_exit() {
            return Err(Error::Interrupted.into());
        }
        let line = signals::waiting_for_input(|| self.editor.readline("trs> "));
        if let Some(path) = &self.history {
            // At once, so that a closed window loses nothing.
            let _ = self.editor.append_history(path);
        }
        match line {
            Ok(line) => Ok(Some(line)),
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }
}

impl From<ReadlineError> for Failure {
    fn from(error: ReadlineError) -> Self {
        Self::bad_input(format!("cannot read a line: {error}"))
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let state = state.filter(|path| path.is_absolute());
    let folder = state
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?
        .join("trs");
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)
        .ok()?;
    Some(folder.join("history"))
}

struct Symbols(Arc<System>);

impl Symbols {
    /// Each symbol as it is typed, up to its first argument.
    fn spellings(&self) -> Vec<String> {
        let notation = Notation::new(&self.0);
        let spell = |symbol| match (self.0.arity(symbol), self.0.format) {
            (0, _) => notation.constant(symbol),
            // Its bracket comes first, so it has been typed.
            (_, Format::Ari) => notation.open(symbol).trim_start_matches('('),
            _ => notation.open(symbol),
        };
        self.0
            .declared_symbols()
            .map(spell)
            .map(String::from)
            .collect()
    }
}

impl Completer for Symbols {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let mut words = line[..cursor].rsplit(|c: char| c.is_whitespace() || "(),;".contains(c));
        let word = words.next().unwrap_or_default();
        let start = cursor - word.len();
        let mut candidates = self.spellings();
        if start == 0 && word.starts_with(':') {
            candidates.extend(COMMANDS.map(String::from));
        }
        candidates.retain(|candidate| candidate.starts_with(word));
        candidates.sort();
        Ok((start, candidates))
    }
}

impl Hinter for Symbols {
    type Hint = String;
}

impl Highlighter for Symbols {}
impl Validator for Symbols {}
impl Helper for Symbols {}
