//! A tile of one line in a plain sweep, with the safeguard and any tracers.

use std::ops::Range;

use hllx_core::lanes::MAX_LANES;
use ndarray::ArrayViewMut2;

use super::cells::Cells;
use super::{Patch, Plain, Repairs, Stage, Tile};
use crate::block::{ROW_LENGTH, Row, Sides, row_of};
use crate::inspection::Fastest;
use crate::passes::{PlainPasses, Results};

impl Tile {
    /// Advances the `cells` of one line into `to`.
    pub(super) fn advance_plainly(
        &mut self,
        (stage, passes): (&Stage<'_>, &dyn PlainPasses),
        cells: &Range<usize>,
        repairs: Repairs<'_>,
        mut to: ArrayViewMut2<'_, f64>,
    ) -> Fastest {
        let (sweep, span) = (stage.sweep, stage.sweep.span(cells.len()));
        let has_additions = to.nrows() > sweep.order().len();
        // Away from the ends the passes read the line itself.
        let window = cells.start.checked_sub(sweep.ghost_layers());
        let window =
            window.filter(|first| first + ROW_LENGTH <= stage.from.ncols() && !has_additions);
        if window.is_none() {
            self.cells.load(stage, cells);
        }
        let already_found = self.findings.faces.len();
        let row = |k| component(stage, window, &self.cells, k);
        let plain = self.plain.get_or_insert_with(|| Plain::new(sweep.order().len()));
        if !plain.solve(Patch { sweep, passes, span, cells: &row }, &mut self.face_flux) {
            plain.find_inadmissible(sweep, cells.len() + 1, |face, point, state| {
                self.findings.note_side((stage, cells), (face, point), state);
            });
        }
        self.repair(stage, cells, repairs, already_found);

        let row = |k| component(stage, window, &self.cells, k);
        let (patch, known) = (Patch { sweep, passes, span, cells: &row }, Some(sweep.axis));
        let plain = self.plain.as_ref().expect("it has solved the faces");
        let Sides { conserved, speeds, .. } = &mut self.spare.sides;
        if sweep.grid.axes().len() == 1 && !has_additions && span.points.is_multiple_of(MAX_LANES) {
            plain.update(patch, &self.face_flux, Results::Field(to.view_mut()), speeds);
            let note = |point, defect| self.findings.note(cells.start + point, defect);
            return sweep.inspection.judge(span, &[], (speeds, known), None, note);
        }
        plain.update(patch, &self.face_flux, Results::Block(conserved), speeds);
        self.carry(stage, cells, &mut to);
        let Sides { conserved, speeds, .. } = &mut self.spare.sides;
        let note = |point, defect| self.findings.note(cells.start + point, defect);
        sweep.inspection.copy(conserved, (speeds, known), to, note)
    }
}

/// The row of component `k` from the cell `window` of the line on, or else among the `loaded` cells.
fn component<'a>(
    stage: &'a Stage<'_>,
    window: Option<usize>,
    loaded: &'a Cells,
    k: usize,
) -> &'a Row {
    let in_line = |first: usize| row_of(&stage.from, stage.sweep.order()[k])[first..].first_chunk();
    window.and_then(in_line).unwrap_or(&loaded.means.conserved[k])
}
