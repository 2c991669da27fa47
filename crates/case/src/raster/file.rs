//! The text of a raster: a header, then the rows from north to south.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use hllx_integrate::internal::Part;

use super::header::{Header, Span};
use super::no_data::{NoData, number};
use super::sampling::Sampling;
use crate::document::Node;
use crate::encoding::{self, Piece};
use crate::error::{CaseErrorKind, Origin, Result, excerpt};
use crate::memory::buffer_beside;

/// The value in each cell of `grid`, or `None` if the file does not start with a raster's header. `node`
/// names the file, and the case holds so many `fields` while it is read.
pub(crate) fn read(
    path: &Path,
    node: &Node,
    part: &Part,
    fields: usize,
) -> Result<Option<Vec<f64>>> {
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
                let opened = Rows::new(spans, header.no_data(), part, fields);
                rows.insert(opened.map_err(|reason| node.error(reason))?)
            }
        };
        words.try_for_each(|word| rows.push(word)).map_err(fault)?;
    }
    let sampled = match rows {
        None if header.is_empty() => return Ok(None),
        None => Err("the grid has a header, but no values".to_owned()),
        Some(rows) => rows.sampled(),
    };
    sampled.map(Some).map_err(|reason| origin.error("", CaseErrorKind::Syntax(reason)))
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
        let [columns, rows] = sampling.window.each_ref().map(ExactSizeIterator::len);
        let kept = buffer_beside(columns as f64 * rows as f64, fields, part).map_err(|reason| {
            format!(
                "the ESRI grid is too large: for the {columns} × {rows} values that lie under the \
                 grid, {reason}; coarsen it first"
            )
        })?;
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
        let ([columns, rows], window) = (self.counts, &self.sampling.window);
        let (column, row) = (self.count % columns, rows - 1 - self.count / columns);
        if window[0].contains(&column) && window[1].contains(&row) {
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
