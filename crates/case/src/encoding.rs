//! Text in the encodings and line ends that editors and spreadsheets save.

use std::io::{self, BufRead, Cursor};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-16 shows in its byte-order mark, or else in the zero bytes of ASCII characters.
fn utf_16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes UTF-16 or UTF-8, or failing these Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> String {
    match (utf_16(bytes), str::from_utf8(bytes)) {
        (Some(encoding), _) => tidy(&encoding.decode(bytes).0),
        (None, Ok(text)) => tidy(text),
        (None, Err(_)) => tidy(&WINDOWS_1252.decode(bytes).0),
    }
}

/// Removes a byte-order mark and the end mark of DOS, and ends every line with `\n`.
pub(crate) fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The decoded lines of a file. Only UTF-16, and text without a line feed, is held whole.
pub(crate) fn lines(
    mut file: impl BufRead + 'static,
) -> io::Result<impl Iterator<Item = io::Result<String>>> {
    let source: Box<dyn BufRead> = if utf_16(file.fill_buf()?).is_some() {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Box::new(Cursor::new(decode(&bytes)))
    } else {
        Box::new(file)
    };
    Ok(source.split(b'\n').flat_map(|line| match line {
        Ok(line) => {
            let text = decode(line.strip_suffix(b"\r").unwrap_or(&line));
            text.split('\n').map(|line| Ok(line.to_owned())).collect()
        }
        Err(error) => vec![Err(error)],
    }))
}
