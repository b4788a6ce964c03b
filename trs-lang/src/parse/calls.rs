//! A shortcut past the lexers and grammars for the commonest input terms: calls, numbers and lists.
//! It reads a small term several times as fast, which matters when there are millions.

use crate::syntax::NodeKind;
use crate::{Builtin, Format};

/// Hands `emit` each node in postfix order. Gives up on all else that a term may hold, and on errors.
pub(crate) fn read_calls(
    format: Format,
    text: &str,
    mut emit: impl FnMut(&str, NodeKind) -> Option<()>,
) -> Option<()> {
    let mut rest = Unread(text);
    // Each open bracket: its name, or none for a list, and the number of terms begun in it.
    let mut open: Vec<(Option<&str>, u32)> = Vec::with_capacity(8);
    let (is_ari, has_builtins) = (format == Format::Ari, format.has_builtins());
    loop {
        if is_ari && rest.take(b'(') {
            open.push((Some(rest.name()?), 1));
            continue;
        } else if has_builtins && rest.take(b'[') {
            if !rest.take(b']') {
                open.push((None, 1));
                continue;
            }
            emit("", NodeKind::Operator(Builtin::Nil))?;
        } else if has_builtins && rest.take(b'-') {
            emit(rest.name()?, NodeKind::Bare)?;
            emit("", NodeKind::Operator(Builtin::Negate))?;
        } else {
            let name = rest.name()?;
            if !is_ari && rest.take(b'(') {
                open.push((Some(name), 1));
                continue;
            }
            emit(name, NodeKind::Bare)?;
        }
        loop {
            match open.last_mut() {
                None => return rest.0.trim_ascii().is_empty().then_some(()),
                Some(&mut (Some(name), count)) if rest.take(b')') => {
                    emit(name, NodeKind::Call(count))?
                }
                Some(&mut (None, count)) if rest.take(b']') => {
                    emit("", NodeKind::Operator(Builtin::Nil))?;
                    (0..count).try_for_each(|_| emit("", NodeKind::Operator(Builtin::Cons)))?;
                }
                Some((_, count)) => {
                    *count = count.checked_add(1).filter(|_| is_ari || rest.take(b','))?;
                    break;
                }
            }
            open.pop();
        }
    }
}

struct Unread<'a>(&'a str);

impl<'a> Unread<'a> {
    fn take(&mut self, sign: u8) -> bool {
        self.0 = self.0.trim_ascii_start();
        let is_next = self.0.as_bytes().first() == Some(&sign);
        if is_next {
            self.0 = &self.0[1..];
        }
        is_next
    }

    /// One of the characters that all formats allow in a name. No caller accepts another right after it.
    fn name(&mut self) -> Option<&'a str> {
        let text = self.0.trim_ascii_start();
        let in_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'');
        let name;
        (name, self.0) = text.split_at(text.bytes().take_while(in_name).count());
        Some(name).filter(|name| !name.is_empty())
    }
}
