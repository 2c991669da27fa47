//! Text in the encodings and line ends that editors and spreadsheets save.

use std::io::{self, BufRead, BufReader};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The most bytes of a line that are held at a time.
const LONGEST: usize = 1 << 20;

/// UTF-16 shows in its byte-order mark, or else in the zero bytes of ASCII characters.
fn utf_16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes UTF-16, UTF-8 or Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> String {
    match utf_16(bytes) {
        Some(encoding) => tidy(&encoding.decode(bytes).0),
        None => tidy(&decode_8_bit(bytes)),
    }
}

/// Whether [`decode`] has to guess at a code page for this `line`, counted from 1.
pub(crate) fn guesses_at(bytes: &[u8], line: usize) -> bool {
    let mut rest = bytes;
    let next = || {
        let mut written = Vec::new();
        read_line(&mut rest, &mut written, usize::MAX).ok().map(|_| written)
    };
    let written = std::iter::from_fn(next).nth(line - 1);
    utf_16(bytes).is_none() && written.is_some_and(|written| str::from_utf8(&written).is_err())
}

/// Decodes UTF-8, whose stray bytes are taken for Windows-1252, or text that is all Windows-1252.
fn decode_8_bit(bytes: &[u8]) -> String {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if !is_utf_8(bytes) {
        return windows(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), windows(chunk.invalid())]).collect()
}

/// Whether text is UTF-8, but for some stray bytes. In Windows-1252 an accented letter before a
/// quotation mark, as in `„Maß“`, is valid UTF-8 by chance, but stands for a rare character.
fn is_utf_8(bytes: &[u8]) -> bool {
    let is_telling = |c| {
        // Latin, Greek, Cyrillic, punctuation and symbols, and the byte-order mark.
        matches!(c, '\u{a0}'..='\u{17f}' | 'Α'..='ϵ' | 'Ѐ'..='џ' | '\u{2000}'..='\u{2bff}' | '\u{feff}')
    };
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let valid = || bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    strays == 0 || valid().any(is_telling) || valid().filter(|c| !c.is_ascii()).count() > strays
}

fn without_marks(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}')
}

/// Removes a byte-order mark and the end mark of DOS, and ends every line with `\n`.
pub(crate) fn tidy(text: &str) -> String {
    without_marks(text).replace("\r\n", "\n").replace('\r', "\n")
}

/// A line, or some whole words of a long one.
pub(crate) struct Piece {
    pub(crate) text: String,
    pub(crate) ends_line: bool,
}

/// The decoded lines of a file, of which only one is held at a time.
pub(crate) fn lines(
    file: impl BufRead + 'static,
) -> io::Result<impl Iterator<Item = io::Result<String>>> {
    Ok(pieces(file)?.map(|piece| match piece? {
        Piece { text, ends_line: true } => Ok(text),
        _ => Err(too_long("line")),
    }))
}

/// The same for a file whose lines may have any length.
pub(crate) fn pieces(
    mut file: impl BufRead + 'static,
) -> io::Result<impl Iterator<Item = io::Result<Piece>>> {
    let mut source: Box<dyn BufRead> = match utf_16(file.fill_buf()?) {
        None => Box::new(file),
        utf_16 => {
            Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(utf_16).build(file)))
        }
    };
    let mut broken_word = Vec::new();
    let mut next = move || {
        let mut bytes = std::mem::take(&mut broken_word);
        if bytes.is_empty() && source.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let ends_line = read_line(&mut source, &mut bytes, LONGEST)?;
        if !ends_line {
            let gap = bytes.iter().rposition(u8::is_ascii_whitespace);
            broken_word = bytes.split_off(gap.ok_or_else(|| too_long("word"))? + 1);
        }
        Ok(Some(Piece { text: without_marks(&decode_8_bit(&bytes)).to_owned(), ends_line }))
    };
    Ok(std::iter::from_fn(move || next().transpose()))
}

fn too_long(what: &str) -> io::Error {
    io::Error::other(format!("a {what} is longer than {} MiB", LONGEST >> 20))
}

/// Adds the bytes up to the next `\n`, `\r\n` or `\r` to `line`, and returns whether it has ended. It
/// stops once it has more than the `most`.
fn read_line(source: &mut impl BufRead, line: &mut Vec<u8>, most: usize) -> io::Result<bool> {
    while line.len() <= most {
        let buffer = source.fill_buf()?;
        if buffer.is_empty() {
            return Ok(true);
        }
        let length = buffer.iter().take_while(|byte| !b"\r\n".contains(byte)).count();
        let end = buffer.get(length).copied();
        line.extend_from_slice(&buffer[..length]);
        source.consume(length + usize::from(end.is_some()));
        if end == Some(b'\r') && source.fill_buf()?.starts_with(b"\n") {
            source.consume(1);
        }
        if end.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
