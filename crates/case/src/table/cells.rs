//! The cells of a line of a table, and its comment.

/// What a spreadsheet leaves in a cell that it cannot compute. These start no comment.
const SPREADSHEET_FAULTS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];

/// What may start a comment after the cells of a line.
pub(super) const TRAILING_MARKS: [char; 2] = ['#', '!'];

/// What may enclose a unit.
pub(super) const OPENING_BRACKETS: [char; 3] = ['[', '(', '{'];
const CLOSING_BRACKETS: [char; 3] = [']', ')', '}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Character(char),
    Spaces,
}

impl Separator {
    /// From the least telling to the most. Beside any other separator a comma is a decimal comma.
    pub(super) const ALL: [Self; 4] =
        [Self::Character(','), Self::Spaces, Self::Character('\t'), Self::Character(';')];

    /// The cells of a header, in which nothing separates inside the brackets of a unit.
    pub(super) fn split_header(self, line: &str) -> Vec<&str> {
        let count = |brackets: [char; 3]| line.matches(brackets).count();
        let (are_paired, mut depth) = (count(OPENING_BRACKETS) == count(CLOSING_BRACKETS), 0_usize);
        self.split(line, |c| {
            depth += usize::from(OPENING_BRACKETS.contains(&c));
            depth = depth.saturating_sub(CLOSING_BRACKETS.contains(&c).into());
            are_paired && depth > 0
        })
    }

    /// The cells of a row without its comment, which cannot start before the `needed` cells have.
    pub(super) fn split_row(self, line: &str, needed: usize) -> Vec<&str> {
        let mut cells = self.split(line, |_| false);
        let comment = cells.iter().enumerate().find_map(|(column, cell)| {
            let before = bare(cell.split_once(TRAILING_MARKS)?.0);
            let begun = column + usize::from(self != Self::Spaces || !before.is_empty());
            (begun >= needed && !SPREADSHEET_FAULTS.contains(cell)).then_some((column, before))
        });
        if let Some((column, before)) = comment {
            cells.splice(column.., [before]);
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        }
        cells
    }

    /// The cells without their quotes and padding, and without empty ones at the end.
    fn split(self, line: &str, mut is_enclosed: impl FnMut(char) -> bool) -> Vec<&str> {
        // A quote without a partner, such as the sign for inches, encloses nothing.
        let (mut quotes_left, mut quoted) = (line.matches('"').count(), false);
        let cells = line.split(|c: char| {
            if c == '"' {
                quotes_left -= 1;
                quoted = !quoted && quotes_left > 0;
            }
            !(is_enclosed(c) || quoted)
                && if self == Self::Spaces { c.is_whitespace() } else { self == Self::Character(c) }
        });
        let cells = cells.filter(|cell| self != Self::Spaces || !cell.is_empty());
        let mut cells: Vec<_> = cells.map(bare).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

fn bare(cell: &str) -> &str {
    cell.trim().trim_matches(['"', '\'']).trim()
}

/// The text of a comment line, or of the fence around a table that was copied from Markdown.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start_matches([' ', '\t']);
    let marks = ['#', '%', '!', '/', '`'];
    line.trim_start_matches('"').starts_with(marks).then(|| line.trim_start_matches(marks))
}

/// Whether a line has more than separators before any mark of a comment.
pub(super) fn has_content(line: &str) -> bool {
    let is_fault = |cell: &str| SPREADSHEET_FAULTS.contains(&cell.trim_matches([' ', '"']));
    let first = line.chars().find(|&c| !(c.is_whitespace() || ",;\"".contains(c)));
    first.is_some_and(|first| !TRAILING_MARKS.contains(&first) && comment(line).is_none())
        || line.split([',', ';', '\t']).any(is_fault)
}
