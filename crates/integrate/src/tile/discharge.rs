//! A discharge that a side states is the flux through it.

use std::ops::Range;

use super::{Stage, Tile};

impl Tile {
    /// Puts the stated discharges into the fluxes at those sides that the `cells` reach. Where the safeguard
    /// has `redone` the face, one that leaves is dropped, for it may be what drains the cell.
    pub(super) fn state_discharges(
        &mut self,
        stage: &Stage<'_>,
        cells: &Range<usize>,
        redone: [&[usize]; 2],
    ) {
        let (sweep, length) = (stage.sweep, stage.from.ncols());
        for (side, face) in [0, length].into_iter().enumerate() {
            let is_reached = [cells.start, cells.end][side] == face;
            let Some((driven, point, time)) = stage.ghosts.driver(side).filter(|_| is_reached)
            else {
                continue;
            };
            if driven.may_state_discharge() {
                let inside = stage.from.column(side * (length - 1)).to_vec();
                let may_leave = !redone.iter().any(|faces| faces.contains(&face));
                let mut flux = self.face_flux.column(face - cells.start);
                driven.state_discharge(sweep.system, &inside, (point, time), may_leave, &mut flux);
                for (row, flux) in self.face_flux.iter_mut().zip(flux) {
                    row[face - cells.start] = flux;
                }
            }
        }
    }
}
