//! From bytes as editors save them to text with `\n` line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::limits;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("the input is larger than the limit of {} MiB", limits::TEXT_BYTES >> 20)]
    TooLarge,
    #[error("it is UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it starts as {0}, but holds bytes that are not {0}; save it as UTF-8")]
    Malformed(&'static str),
    #[error("it holds zero bytes, so it is not a text file")]
    Binary,
}

/// Text in which a line end, and a letter with an accent, each have one spelling.
pub(crate) struct Text {
    pub content: String,
    /// Whether some bytes were not UTF-8, and were taken for Windows-1252.
    pub is_guessed: bool,
}

impl From<String> for Text {
    fn from(mut content: String) -> Self {
        if content.contains('\r') {
            content = content.replace("\r\n", "\n").replace('\r', "\n");
        }
        if !content.is_ascii() && !is_nfc(&content) {
            content = content.nfc().collect();
        }
        Self {
            content,
            is_guessed: false,
        }
    }
}

pub(crate) fn read(path: &Path) -> Result<Text, ReadError> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limits::TEXT_BYTES as u64 {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve(size as usize).map_err(io::Error::from)?;
    // A pipe or a device tells no size.
    file.take(limits::TEXT_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    decode(bytes)
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<Text, ReadError> {
    if bytes.len() > limits::TEXT_BYTES {
        return Err(ReadError::TooLarge);
    }
    let mut is_guessed = false;
    let text = match marked_encoding(&bytes)? {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(ReadError::Malformed(encoding.name()))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            is_guessed = true;
            guess(error.as_bytes())
        }),
    };
    if text.contains('\0') {
        return Err(ReadError::Binary);
    }
    Ok(Text {
        is_guessed,
        ..text.into()
    })
}

/// A file that two editors have saved may be partly UTF-8, which other text hardly ever is by chance.
fn guess(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// The encoding that the first bytes reveal, and the length of its byte-order mark.
fn marked_encoding(bytes: &[u8]) -> Result<Option<(&'static Encoding, usize)>, ReadError> {
    Ok(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(ReadError::Utf32),
        // Every format starts with an ASCII character.
        [1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => Encoding::for_bom(bytes),
    })
}
