//! What the driven boundaries hold in store: their waves, their faults, their range and their shares of a discharge.

use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, Speeds, Violation};
use ndarray::ArrayView2;

use crate::BoundaryFault;
use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::field::Field;
use crate::problem::Problem;
use crate::sides::driven::Driven;
use crate::sides::driven::conveyance::Station;
use crate::sides::ends::End;

impl Problem {
    pub(crate) fn is_driven(&self) -> bool {
        self.ends.iter().any(|ends| ends.driven != [false; 2])
    }

    /// The axis and the end of each side with a driven piece.
    fn driven_sides(&self) -> impl Iterator<Item = (Axis, usize)> {
        let sides = self.part.axes().iter().flat_map(|&axis| [(axis, 0), (axis, 1)]);
        sides.filter(|&(axis, side)| self.ends[axis.index()].driven[side])
    }

    /// Writes what lies `outside` a `cell` of `state` at `time`, and returns its speeds, if that face is
    /// driven.
    fn drive(
        &self,
        (state, cell): (&ArrayView2<'_, f64>, usize),
        (axis, side): (Axis, usize),
        time: f64,
        outside: &mut Vec<f64>,
    ) -> Option<Result<Speeds, Violation>> {
        let point = self.part.side(cell, axis, side);
        let End::Driven(driven) = self.ends[axis.index()].at(side, || point, time) else {
            return None;
        };
        outside.clear();
        outside.extend(state.column(cell));
        (!self.solids.contains(cell)).then(|| driven.impose(&self.system, outside, point, time))
    }

    /// The fastest waves of the driven boundaries of `state` at `time`, if they are admissible. Collective.
    pub(crate) fn driven_waves(
        &self,
        state: &Field,
        time: f64,
    ) -> Result<Fastest, Box<BoundaryFault>> {
        if !self.is_driven() {
            return Ok(Fastest::default());
        }
        let (part, state, mut outside) = (&self.part, state.view(), Vec::new());
        // A fault is counted through the whole grid once for each side, so that the first side's is the first.
        let cells = part.grid.cells();
        let mut sides = self.driven_sides();
        let found = sides.try_fold(Fastest::default(), |mut fastest, (axis, side)| {
            let wave = &mut fastest.waves[axis.index()];
            for cell in part.beside(axis, side) {
                match self.drive((&state, cell), (axis, side), time, &mut outside) {
                    Some(Ok(speeds)) => *wave = wave.max(speeds.fastest()),
                    Some(Err(violation)) => {
                        let cell = (2 * axis.index() + side) * cells + part.in_whole(cell);
                        return Err(Fault { cell, violation });
                    }
                    None => {}
                }
            }
            Ok(fastest)
        });
        part.agree(found, &mut [0.0; 2]).map_err(|Fault { cell, violation }| {
            let (side, place) = (cell / cells, part.grid.place(cell % cells));
            let (axis, is_upper) = (Axis::ALL[side / 2], side % 2 == 1);
            BoundaryFault { axis, is_upper, place, time, violation }.into()
        })
    }

    /// Shares each discharge among its faces, for a step from `state` over these `times`, of which the first is that of the flux. It
    /// returns the axis and the end of one that has no open face, if any has none. Collective.
    pub(crate) fn share_discharges(&self, state: &Field, times: &[f64]) -> Option<(Axis, usize)> {
        let Some(Fluid::Water { gravity }) = self.system.fluid() else { return None };
        let mut shut = None;
        for (axis, side) in self.driven_sides() {
            for piece in self.ends[axis.index()].pieces(Some(side)) {
                if let End::Driven(driven @ Driven { discharge: Some((_, shares)), .. }) =
                    &piece.end
                {
                    let (stations, inflow) = self.stations(driven, (axis, side), state, times);
                    shares.update(&stations, inflow, gravity);
                    shut = shut.or(stations.is_empty().then_some((axis, side)));
                }
            }
        }
        shut
    }

    /// The open faces of an `inlet`, and its greatest inflow at those `times`. Collective.
    fn stations(
        &self,
        inlet: &Driven,
        (axis, side): (Axis, usize),
        state: &Field,
        times: &[f64],
    ) -> (Vec<Station>, f64) {
        let (Self { system, part, solids, .. }, view) = (self, state.view());
        let is_open = |cell: &usize| {
            let end = self.ends[axis.index()].at(side, || part.side(*cell, axis, side), times[0]);
            matches!(end, End::Driven(driven) if std::ptr::eq(driven, inlet))
                && !solids.contains(*cell)
        };
        let (open, mut inflow) =
            (Vec::from_iter(part.beside(axis, side).filter(is_open)), [0.0_f64]);
        for (&cell, &time) in
            open.iter().flat_map(|cell| times.iter().map(move |time| (cell, time)))
        {
            // A value that is not finite is reported with the waves.
            let stated = inlet.stated(
                system,
                &view.column(cell).to_vec(),
                (part.side(cell, axis, side), time),
            );
            let discharge = stated
                .ok()
                .zip(inlet.discharge.as_ref())
                .map(|(values, (place, _))| values[*place]);
            inflow[0] = inflow[0].max(discharge.unwrap_or(0.0));
        }
        part.maximise(&mut inflow);

        let (cells, rows) = (
            Vec::from_iter(part.whole().beside(axis, side)),
            [Some(0), system.height_row(), system.roughness_row()],
        );
        let found = part.collect(1 + rows.len(), &cells, |row, cell| match rows.get(row) {
            Some(row) => row.map_or(0.0, |row| view[(row, cell)]),
            None => open.binary_search(&cell).is_ok().into(),
        });
        let station = |place: usize| {
            let width =
                part.grid.face_area(part.whole_indices(cells[place])[0], axis.index(), side);
            let [depth, bed, roughness, is_open] = [0, 1, 2, 3].map(|row| found[(row, place)]);
            (is_open > 0.0).then_some(Station { place, width, bed, depth, roughness })
        };
        ((0..cells.len()).filter_map(station).collect(), inflow[0])
    }

    /// Lets a scalar law reach the values that its driven boundaries have at these `times`, and keeps the
    /// `record` of that.
    pub(crate) fn widen_range(
        &mut self,
        state: &Field,
        times: [f64; 3],
        record: &mut Option<[f64; 2]>,
    ) {
        let Some(mut reached) =
            self.scalar.as_ref().filter(|_| self.is_driven()).map(|law| law.reached)
        else {
            return;
        };
        let (state, mut outside) = (state.view(), Vec::new());
        for (axis, side) in self.driven_sides() {
            for (cell, time) in
                self.part.beside(axis, side).flat_map(|cell| times.map(|time| (cell, time)))
            {
                if let Some(Ok(_)) = self.drive((&state, cell), (axis, side), time, &mut outside) {
                    reached = [reached[0].min(outside[0]), reached[1].max(outside[0])];
                }
            }
        }
        let reached = self.part.widest(reached);
        self.scalar.iter_mut().for_each(|law| law.reached = reached);
        *record = Some(reached);
    }

    /// Adds some states of the driven boundaries to those that give a problem its scales, and a scalar
    /// law its range. The end of the run is not known, so their times span nine decades.
    pub(crate) fn sample_driven(&mut self, state: &Field) {
        const PLACES: usize = 32;
        let times = (-40..=20).map(|power| 2_f64.powi(power).sqrt());
        for (axis, side) in self.driven_sides().collect::<Vec<_>>() {
            let whole = self.part.whole();
            let stride = (whole.cells() / whole.count(axis)).div_ceil(PLACES);
            let places = whole.beside(axis, side).step_by(stride);
            for cell in places.filter_map(|cell| self.part.in_part(cell)) {
                for time in times.clone().chain([0.0]) {
                    let mut outside = Vec::new();
                    if let Some(Ok(_)) =
                        self.drive((&state.view(), cell), (axis, side), time, &mut outside)
                    {
                        self.ends[axis.index()].outer_states.push(outside);
                    }
                }
            }
        }
    }
}
