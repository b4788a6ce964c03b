//! Line editing, history and completion.

use std::path::PathBuf;
use std::sync::Arc;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context, Editor, Helper};
use trs_host::Error;
use trs_lang::{Format, Notation, System};

use crate::cli::{Failure, rules, signals};

const COMMANDS: [&str; 6] = [":help", ":let", ":quit", ":reload", ":rules", ":trace"];
const HISTORY_LINES: usize = 1_000;

pub enum Typed {
    Line(String),
    CtrlC,
    End,
}

pub struct Prompt {
    editor: Editor<Vocabulary, FileHistory>,
    history: Option<PathBuf>,
}

impl Prompt {
    /// Only an interactive prompt keeps a history.
    pub fn new(is_interactive: bool) -> Result<Self, Failure> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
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

    /// From now on completes the symbols of `system`, and the names of `results`.
    pub fn offer(&mut self, system: &Arc<System>, results: Vec<String>) {
        let system = Arc::clone(system);
        self.editor.set_helper(Some(Vocabulary { system, results }));
    }

    pub fn read(&mut self, is_first_line: bool) -> Result<Typed, Failure> {
        if signals::wants_exit() {
            return Err(Error::Interrupted.into());
        }
        let prompt = if is_first_line { "trs> " } else { "...> " };
        match signals::waiting_for_input(|| self.editor.readline(prompt)) {
            Ok(line) => Ok(Typed::Line(line)),
            Err(ReadlineError::Interrupted) => Ok(Typed::CtrlC),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(error) => Err(error.into()),
        }
    }

    /// Saves at once, so that a closed window loses nothing. The prompt works without a history.
    pub fn remember(&mut self, entry: &str) {
        let _ = self.editor.add_history_entry(entry);
        if let Some(path) = &self.history {
            let _ = self.editor.append_history(path);
        }
    }
}

impl From<ReadlineError> for Failure {
    fn from(error: ReadlineError) -> Self {
        Self::bad_input(format!("cannot read a line: {error}"))
    }
}

fn history_file() -> Option<PathBuf> {
    let folder = trs_os::files::state_folder()?;
    trs_os::files::create_private_folder(&folder).ok()?;
    Some(folder.join("history"))
}

struct Vocabulary {
    system: Arc<System>,
    results: Vec<String>,
}

impl Vocabulary {
    /// Each symbol as it is typed, up to its first argument.
    fn spellings(&self) -> Vec<String> {
        let notation = Notation::new(&self.system);
        let spell = |symbol| match (self.system.arity(symbol), self.system.format) {
            (0, _) => notation.constant(symbol),
            _ if notation.is_operator(symbol) => &self.system.decl(symbol).name,
            // Its bracket comes first, so it has been typed.
            (_, Format::Ari) => notation.open(symbol).trim_start_matches('('),
            _ => notation.open(symbol),
        };
        rules::spellable_symbols(&self.system)
            .map(spell)
            .map(String::from)
            .collect()
    }
}

impl Completer for Vocabulary {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = &line[..cursor];
        let mut names = if typed.trim_start().starts_with(":rules ") {
            self.system
                .declared()
                .iter()
                .map(|decl| decl.name.clone())
                .collect()
        } else {
            [self.spellings(), self.results.clone()].concat()
        };
        if typed.starts_with(':') && !typed.contains(' ') {
            names.extend(COMMANDS.map(String::from));
        }
        names.sort();
        names.dedup();
        // Only some formats allow signs in a name. In the others, a name may follow an operator.
        let word_after =
            |is_boundary: fn(char) -> bool| typed.rsplit(is_boundary).next().unwrap_or_default();
        let words = [
            word_after(|c| c.is_whitespace() || "(),;".contains(c)),
            word_after(|c| !c.is_alphanumeric() && !"_'$".contains(c)),
        ];
        let word = (words.into_iter()).find(|word| names.iter().any(|name| name.starts_with(word)));
        names.retain(|name| word.is_some_and(|word| name.starts_with(word)));
        Ok((cursor - word.map_or(0, str::len), names))
    }
}

impl Hinter for Vocabulary {
    type Hint = String;
}

impl Highlighter for Vocabulary {}
impl Validator for Vocabulary {}
impl Helper for Vocabulary {}
