//! Text in the encodings and line ends that editors and spreadsheets save.

use std::io::{self, BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The most bytes of a line that are held at a time.
const LONGEST: usize = 1 << 20;

/// The bytes of a `file`, with UTF-16 made UTF-8.
fn narrowed(mut file: impl BufRead) -> io::Result<impl BufRead> {
    // Releases have read UTF-16 without a byte-order mark, which the decoder must be told of.
    let unmarked = match file.fill_buf()? {
        [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    };
    Ok(BufReader::new(
        DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).build(file),
    ))
}

/// The text of such bytes. Each word is judged alone, since a file may have passed through several editors.
fn text_of(bytes: &[u8]) -> String {
    let word = |bytes| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        // A Western country makes it expect Windows-1252 of what is not UTF-8.
        detector.guess(Some(b"uk"), Utf8Detection::Allow).decode_without_bom_handling(bytes).0
    };
    let is_plain = bytes.is_ascii();
    bytes.split_inclusive(|byte| !is_plain && byte.is_ascii_whitespace()).map(word).collect()
}

/// The [tidy] text of a whole file.
pub(crate) fn decode(file: &[u8]) -> String {
    let mut bytes = Vec::new();
    narrowed(file).and_then(|mut file| file.read_to_end(&mut bytes)).expect("memory can be read");
    tidy(&text_of(&bytes))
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
    file: impl BufRead + 'static,
) -> io::Result<impl Iterator<Item = io::Result<Piece>>> {
    let (mut source, mut broken_word) = (narrowed(file)?, Vec::new());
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
        Ok(Some(Piece { text: without_marks(&text_of(&bytes)).to_owned(), ends_line }))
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
