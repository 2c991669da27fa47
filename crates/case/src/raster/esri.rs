//! The text of an ESRI grid: a header, then the rows from north to south.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use hllx_integrate::internal::Part;

use super::header::Header;
use super::no_data::{NoData, number};
use super::sampling::{Sampling, Span};
use crate::document::Node;
use crate::encoding::{self, Piece};
use crate::error::{CaseErrorKind, Origin, Result, excerpt};

/// The value in each cell of a `part`, or `None` if the file does not start with a raster's header. `node`
/// names the file, and the case holds so many `fields` while it is read.
pub(super) fn read(
    path: &Path,
    node: &Node,
    part: &Part,
    fields: usize,
) -> Result<Option<Vec<f64>>> {
    let rows = scan(path, |spans, no_data| {
        Rows::new(spans, no_data, part, fields).map(Some).map_err(|reason| node.error(reason))
    })?;
    rows.map(Rows::sampled)
        .transpose()
        .map_err(|reason| Origin::new(path.display()).error("", CaseErrorKind::Syntax(reason)))
}

/// Likewise its columns and its rows.
pub(super) fn spans(path: &Path) -> Result<Option<[Span; 2]>> {
    let mut found = None;
    scan(path, |spans, _| {
        found = Some(spans);
        Ok(None)
    })?;
    Ok(found)
}

/// Reads any header, and then the values into the rows that `open` gives for that, if it gives any.
fn scan(
    path: &Path,
    mut open: impl FnMut([Span; 2], NoData) -> Result<Option<Rows>>,
) -> Result<Option<Rows>> {
    let origin = Origin::new(path.display());
    let Ok(pieces) = File::open(path).and_then(|file| encoding::pieces(BufReader::new(file)))
    else {
        return Ok(None);
    };
    let (mut header, mut rows) = (Header::default(), None);
    let (mut line, mut is_comment) = (1, false);
    for piece in pieces {
        let Piece { text, ends_line } = match piece {
            Err(_) if header.is_empty() => return Ok(None),
            piece => piece.map_err(|cause| origin.on_line(line).unreadable(cause))?,
        };
        let here = origin.on_line(line);
        let fault = |reason: String| here.error("", CaseErrorKind::Syntax(reason));
        let comment = if is_comment { Some(0) } else { start_of_comment(&text) };
        let mut words = text[..comment.unwrap_or(text.len())].split_whitespace();
        (line, is_comment) = (line + usize::from(ends_line), comment.is_some() && !ends_line);

        let rows = match &mut rows {
            Some(rows) => rows,
            None => {
                let first: Vec<_> = words.clone().take(Header::TOO_MANY_WORDS).collect();
                if first.is_empty() || header.take(&first).map_err(fault)? {
                    continue;
                } else if header.is_empty() {
                    return Ok(None);
                }
                let spans = header.spans().map_err(fault)?;
                let Some(opened) = open(spans, header.no_data())? else { return Ok(None) };
                rows.insert(opened)
            }
        };
        words.try_for_each(|word| rows.push(word)).map_err(fault)?;
    }
    if rows.is_none() && !header.is_empty() {
        return Err(origin
            .error("", CaseErrorKind::Syntax("the grid has a header, but no values".to_owned())));
    }
    Ok(rows)
}

/// The `#` in `1.#QNAN` starts none.
fn start_of_comment(text: &str) -> Option<usize> {
    let mut marks = text.match_indices('#').map(|(place, _)| place);
    marks.find(|&place| {
        let (before, after) = (&text[..place], &text[place + 1..]);
        let is_named = after.starts_with(|c: char| !c.is_whitespace());
        !(is_named && (before.ends_with("1.") || before.ends_with("1,")))
    })
}

/// The values so far, of which only those that the grid needs are kept.
struct Rows {
    /// The columns and the rows.
    counts: [usize; 2],
    no_data: NoData,
    sampling: Sampling,
    count: usize,
    /// Those in the window of the `sampling`, with NaN where there is no data.
    kept: Vec<f64>,
}

impl Rows {
    fn new(spans: [Span; 2], no_data: NoData, part: &Part, fields: usize) -> Result<Self, String> {
        let sampling = Sampling::new(spans, part)?;
        let kept = sampling.buffer(0.0, fields, part)?;
        Ok(Self { counts: spans.map(|span| span.count), no_data, sampling, count: 0, kept })
    }

    fn size(&self) -> usize {
        self.counts[0].saturating_mul(self.counts[1])
    }

    fn shape(&self) -> String {
        format!("ncols × nrows = {} × {}", self.counts[0], self.counts[1])
    }

    fn push(&mut self, word: &str) -> Result<(), String> {
        let value = number(word)?;
        if self.count == self.size() {
            return Err(format!("the grid has more values than {}", self.shape()));
        }
        let value = if self.no_data.marks(value) { f64::NAN } else { value };
        if value.is_infinite() {
            return Err(format!("`{}` is not finite", excerpt(word)));
        }
        let [columns, rows] = self.counts;
        if self.sampling.place([self.count % columns, rows - 1 - self.count / columns]).is_some() {
            self.kept.push(value);
        }
        self.count += 1;
        Ok(())
    }

    fn sampled(self) -> Result<Vec<f64>, String> {
        if self.count < self.size() {
            return Err(format!("the grid ends after {} values of {}", self.count, self.shape()));
        }
        Ok(self.sampling.of(&self.kept))
    }
}
