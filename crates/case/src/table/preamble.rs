//! Finding the header among the titles, comments and units above the first row.

use super::cells::{Separator, has_content};
use super::header::{Header, Match};
use super::records::Records;
use crate::error::{CaseErrorKind, Origin, Result};
use crate::model::Variables;

/// The header must come within this many lines.
pub(super) const MAX_PREAMBLE: usize = 10_000;

/// Each line is tried as a row under every header so far, so only the best of them are kept.
const MAX_CANDIDATES: usize = 64;

pub(super) struct Preamble {
    pub(super) header: Header,
    /// That of the rows.
    pub(super) separator: Separator,
    /// Another line that may be the header, and would give other values.
    pub(super) rival: Option<usize>,
}

impl Preamble {
    /// Leaves `lines` at the first row, which may look like a comment if `takes_marked_rows`.
    pub(super) fn read(
        lines: &mut Records,
        valid: &[&str],
        variables: &Variables,
        takes_marked_rows: bool,
        origin: &Origin,
    ) -> Result<Self> {
        let mut headers: Vec<Header> = Vec::new();
        while let Some((line, text)) = lines.next().filter(|(line, _)| *line <= MAX_PREAMBLE) {
            let text = text.map_err(|cause| origin.unreadable(cause))?;
            let is_plain = has_content(&text);
            let candidates = headers.iter().filter(|_| is_plain || takes_marked_rows);
            let matches = candidates.filter_map(|header| header.match_row(&text));
            let matches: Vec<_> =
                matches.filter(|m| is_plain || m.header.is_whole_row(&text, m.separator)).collect();
            // A line of counts is no row just because a poorer header would take it for one.
            let best = headers.iter().max_by_key(|header| (header.score(), header.line));
            let is_best = |m: &Match<'_>| best.is_some_and(|best| std::ptr::eq(best, m.header));
            let is_row = matches.iter().any(|m| m.is_serious() || is_best(m));
            if let Some(preamble) = Self::choose(&matches).filter(|_| is_row) {
                let rest = std::mem::replace(lines, Box::new(std::iter::empty()));
                *lines = Box::new([(line, Ok(text))].into_iter().chain(rest));
                return Ok(preamble);
            }
            headers.extend(Header::readings(&text, line, valid, variables));
            headers
                .sort_by_key(|header| (header.is_convincing, !header.is_comment, header.score()));
            headers.drain(..headers.len().saturating_sub(MAX_CANDIDATES));
        }
        Err(match headers.iter().max_by_key(|header| (header.score(), header.line)) {
            Some(header) => {
                origin.on_line(header.line).error("", "no row of numbers follows this header")
            }
            None => {
                let reason = format!("no line names the columns; they may be {}", valid.join(", "));
                origin.error("", CaseErrorKind::Syntax(reason))
            }
        })
    }

    /// The header among those that match the first row. A header row prevails over any comment,
    /// however many variables that names.
    fn choose(matches: &[Match<'_>]) -> Option<Self> {
        let is_header_row = |m: &Match<'_>| {
            let mut others = matches.iter().filter(|other| other.is_serious());
            m.is_serious()
                && !m.header.is_comment
                && !others.any(|other| supersedes(other.header, m.header))
        };
        // Of two comments that disagree, the one that is separated like the rows belongs to them.
        let is_foreign = |m: &Match<'_>| {
            let mut others = matches.iter().filter(|o| o.is_serious() && o.shares_separator());
            !m.shares_separator()
                && others.any(|o| !o.header.may_be_title() && o.header.contradicts(m.header))
        };
        let rank = |m: &&Match<'_>| {
            let (is_all_known, known) = m.header.score();
            let standing = m.is_serious().then(|| (is_header_row(m), !is_foreign(m), is_all_known));
            (standing, known, m.fits, m.header.line)
        };
        let &Match { header, separator, .. } = matches.iter().max_by_key(rank)?;
        let is_rival = |other: &&Match<'_>| match (header.is_comment, other.header.is_comment) {
            (false, true) => false,
            (true, false) => {
                let counts = other.is_serious() || (other.fits && other.header.line > header.line);
                counts && other.header.places != header.places
            }
            _ => other.is_serious() && other.header.contradicts(header),
        };
        let mut others = matches.iter().filter(|other| other.header.line != header.line);
        let rival = others.find(is_rival).map(|other| other.header.line);
        Some(Self { header: header.clone(), separator, rival })
    }
}

/// Whether `later` shows `earlier` to be a title.
fn supersedes(later: &Header, earlier: &Header) -> bool {
    let is_row = !later.is_comment && !later.may_be_title();
    later.line > earlier.line && (earlier.may_be_title() || (is_row && later.contradicts(earlier)))
}
