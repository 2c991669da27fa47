//! Which cells around a gauge lie on its side of a shore.

/// Water thinner than this share of the deepest around a gauge is the round-off of a dry bed.
const DRY: f64 = 1e-6;

/// A sheet that runs down a slope changes its depth by less than this factor from cell to cell.
const SHEET: f64 = 2.0;

/// A cell of shallow water around a gauge.
pub(crate) struct Column {
    pub(crate) indices: [usize; 3],
    pub(crate) bed: f64,
    pub(crate) depth: f64,
    /// Whether the gauge lies in it or on its surface.
    pub(crate) holds_gauge: bool,
}

impl Column {
    /// Whether the two are one body of water, and not a pool and the film on its bank.
    fn joins(&self, other: &Self) -> bool {
        let covers = |a: &Self, b: &Self| a.bed + a.depth > b.bed;
        (covers(self, other) && covers(other, self))
            || self.depth.max(other.depth) < SHEET * self.depth.min(other.depth)
    }

    fn shares_face(&self, other: &Self) -> bool {
        self.indices.iter().zip(other.indices).filter(|(own, other)| *own != other).count() == 1
    }
}

/// Whether the gauge reads each of the `columns` around it: the water that it lies in, or else the dry land.
/// On a face it belongs to the deeper cell.
pub(crate) fn on_side_of_gauge(columns: &[Column]) -> Vec<bool> {
    let holders = columns.iter().enumerate().filter(|(_, column)| column.holds_gauge);
    let home = holders.max_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
    let (home, own) = home.expect("some cell holds the gauge");
    let deepest = columns.iter().map(|column| column.depth).fold(0.0, f64::max);
    let is_wet = |column: &Column| column.depth > DRY * deepest;

    // Only faces lead from cell to cell, so a dyke along a diagonal hides what lies behind it.
    let (mut is_read, mut reached) = (vec![false; columns.len()], vec![own]);
    is_read[home] = true;
    while let Some(from) = reached.pop() {
        for (to, is_read) in columns.iter().zip(&mut is_read) {
            let is_alike = if is_wet(own) { is_wet(to) && from.joins(to) } else { !is_wet(to) };
            if !*is_read && is_alike && from.shares_face(to) {
                *is_read = true;
                reached.push(to);
            }
        }
    }
    is_read
}
