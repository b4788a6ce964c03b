//! Messages on standard error, and their colour.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;

use clap::builder::styling::{AnsiColor, Style};

const ERASE_LINE: &str = "\r\x1b[K";

/// Whether the progress line is on the screen. Whoever writes to standard error holds it.
static PROGRESS_SHOWN: Mutex<bool> = Mutex::new(false);

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
        && anstyle_query::windows::enable_ansi_colors() != Some(false)
}

/// Whether to colour what goes to `stream`.
pub fn colour(stream: &impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// `style` if `stream` takes colour, and otherwise none.
pub fn style(stream: &impl IsTerminal, style: Style) -> Style {
    if colour(stream) { style } else { Style::new() }
}

/// Replaces the progress line, if there is one, by `text`.
fn replace_progress(text: &str, is_progress: bool) {
    let mut shown = PROGRESS_SHOWN.lock().unwrap_or_else(|e| e.into_inner());
    let erase = if *shown { ERASE_LINE } else { "" };
    // There is nowhere to report that standard error failed.
    let _ = io::stderr().write_all(format!("{erase}{text}").as_bytes());
    *shown = is_progress;
}

/// Shows `text` until the next message.
pub fn show_progress(text: &str) {
    replace_progress(text, !text.is_empty());
}

/// Writes a line as it is.
pub fn say(line: &str) {
    replace_progress(&format!("{line}\n"), false);
}

pub fn error(message: &str) {
    labelled("error", AnsiColor::BrightRed.on_default().bold(), message);
}

pub fn note(message: &str) {
    remark("note", message);
}

pub fn remark(label: &str, message: &str) {
    labelled(label, Style::new().bold(), message);
}

fn labelled(label: &str, style: Style, message: &str) {
    let style = self::style(&io::stderr(), style);
    say(&format!("{style}{label}{style:#}: {message}"));
}
