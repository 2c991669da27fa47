//! The faces of a patch that bound the fluid. They are few, so their rows are gathered, and their results put in place of
//! those that the other faces' kernel has left there.

use std::sync::PoisonError;

use hllx_core::internal::general::Set;
use hllx_core::{Requirement, Violation};

use super::condition::Condition;
use super::pass::{FITS, Pass, Rows};
use super::plan::BoundingFace;
use super::program::Program;
use super::programs::Bounding;
use super::rows::{AtFace, Value};
use crate::error::Fault;
use crate::mesh::block::target;
use crate::mesh::field::Field;
use crate::sides::diffusive::Influx;
use crate::sides::ends::End;

/// The share of a variable by which it is changed to find how a stated flux responds.
const NUDGE: f64 = 1e-6;

/// The faces that have one condition now.
#[derive(Default)]
pub(super) struct Group {
    faces: Vec<BoundingFace>,
    /// The [data](Condition) of one face after another, each followed by how fast a stated flux responds to its cell.
    data: Vec<f64>,
}

/// The working memory of one thread.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) groups: Vec<Group>,
    /// The inputs and the outputs of a kernel.
    rows: [Field; 2],
    /// The primitive states of the nearest cell and of the next.
    states: [Vec<f64>; 2],
}

impl Pass<'_> {
    /// Sorts the bounding faces by their conditions and finds their data, from the `values` of the cells.
    pub(super) fn sort_faces(
        &self,
        values: &Field,
        Gathered { groups, states, .. }: &mut Gathered,
        fault: &mut Option<Fault>,
    ) {
        groups.resize_with(self.programs.borders.len(), Group::default);
        for (Bounding { condition, .. }, Group { faces, data }) in
            self.programs.borders.iter().zip(groups)
        {
            let (border, all) = (condition.border, &self.plan.faces[condition.border.number()]);
            let ends = &self.domain.ends[border.axis];
            faces.clone_from(all);
            if !border.is_solid && !all.is_empty() && !ends.is_whole(border.end) {
                let own = border.pieces(self.domain)[condition.place];
                faces.retain(|face| {
                    std::ptr::eq(ends.piece_at(border.end, || face.point, self.time), own)
                });
            }
            let [_, count] = condition.data(self.domain.system);
            data.clear();
            data.resize((count + 1) * faces.len(), 0.0);
            for (face, data) in faces.iter().zip(data.chunks_mut(count + 1)).filter(|_| count > 0) {
                for (state, cell) in states.iter_mut().zip(face.cells) {
                    state.clear();
                    // These are the first values.
                    state.extend((0..self.domain.system.rows()).map(|row| values.row(row)[cell]));
                }
                if let (Err(violation), Some(cell)) =
                    (self.write_data(condition, face.point, states, data), face.own)
                {
                    Fault { cell, violation }.record(fault);
                }
            }
        }
    }

    /// Writes the `data` of a face at this `point`, beside two cells with these primitive `states`.
    fn write_data(
        &self,
        condition: &Condition,
        point: [f64; 3],
        [first, second]: &mut [Vec<f64>; 2],
        data: &mut [f64],
    ) -> Result<(), Violation> {
        let (system, piece) = (self.domain.system, &condition.piece);
        let (own, rest) = data.split_at_mut(condition.data(system)[0]);
        match (&piece.diffusive.wall, &piece.end) {
            (Some(wall), End::Wall(odd)) => {
                (wall.values.values_at.0)(
                    point,
                    self.time,
                    &first[..system.variables().len()],
                    own,
                );
                // The faces of a solid are steps, across which the surface that they stand for may move.
                wall.check(own, if condition.border.is_solid { &[] } else { odd })?;
            }
            (_, End::Driven(driven)) => {
                own.copy_from_slice(first);
                system.convert(Set::Conserved, own);
                driven.impose(system, own, point, self.time)?;
            }
            _ => {}
        }
        let Some(influx) = &piece.diffusive.influx else { return Ok(()) };
        let variables = second.iter_mut().zip(&*first).take(system.variables().len());
        variables.for_each(|(second, first)| *second = first + 0.5 * (first - *second));
        let (response, fluxes) = rest.split_last_mut().expect("the response has a place");
        self.write_influx(influx, point, second, fluxes)?;
        if self.form.at_faces() == 1 {
            *response = self.response(influx, point, second, fluxes)?;
        }
        Ok(())
    }

    /// Writes the `fluxes` that enter at a `point`, where the fluid has this primitive `state`.
    fn write_influx(
        &self,
        influx: &Influx,
        point: [f64; 3],
        state: &[f64],
        fluxes: &mut [f64],
    ) -> Result<(), Violation> {
        (influx.values.values_at.0)(
            point,
            self.time,
            &state[..self.domain.system.variables().len()],
            fluxes,
        );
        match influx.values.names.iter().zip(fluxes).find(|(_, flux)| !flux.is_finite()) {
            Some((name, flux)) => Requirement::Finite
                .check(&format!("the diffusive flux of `{name}` through the side"), *flux),
            None => Ok(()),
        }
    }

    /// The greatest derivative of one of those `fluxes` by its own variable, which is a speed.
    fn response(
        &self,
        influx: &Influx,
        point: [f64; 3],
        state: &[f64],
        fluxes: &[f64],
    ) -> Result<f64, Violation> {
        let (system, mut most, mut moved) = (self.domain.system, 0.0, fluxes.to_vec());
        for (k, &row) in influx.rows.iter().enumerate() {
            let mut nudged = state.to_vec();
            system.convert(Set::Conserved, &mut nudged);
            // A variable that is 0 has the size of what the flux would carry across the cell at a speed of 1.
            let nudge = (NUDGE * nudged[row].abs().max(NUDGE * fluxes[k].abs()))
                .max(f64::MIN_POSITIVE / NUDGE);
            nudged[row] += nudge;
            system.convert(Set::Primitive, &mut nudged);
            self.write_influx(influx, point, &nudged, &mut moved)?;
            most = f64::max(most, (moved[k] - fluxes[k]).abs() / nudge);
        }
        Ok(most)
    }

    /// Runs a `program` on the faces of a `group`, from the first of these fields into the second.
    fn run_gathered(
        &self,
        program: &Program<AtFace>,
        (rows, group): (&Rows, &Group),
        [inputs, outputs]: &mut [Field; 2],
    ) {
        let (faces, programs) = (&group.faces, self.programs);
        for (field, count) in
            [(&mut *inputs, program.reads.len()), (outputs, program.kernel.tape().outputs().len())]
        {
            field.reshape(count, faces.len()).expect(FITS);
        }
        for (&read, to) in program.reads.iter().zip(inputs.rows_mut()) {
            let mut gather = |row: &[f64], cell: usize| {
                to.iter_mut().zip(faces).for_each(|(to, face)| *to = row[face.cells[cell]])
            };
            match read {
                AtFace::Value(value, cell) => gather(rows.values.row(programs.row(value)), cell),
                AtFace::Central(value, axis, cell) => {
                    gather(rows.central[axis].row(programs.central_row(value, axis)), cell)
                }
                AtFace::Point(axis) => {
                    to.iter_mut().zip(faces).for_each(|(to, face)| *to = face.point[axis])
                }
                AtFace::Datum(k) => to
                    .iter_mut()
                    .zip(group.data.chunks(group.data.len() / faces.len()))
                    .for_each(|(to, data)| *to = data[k]),
            }
        }
        let read = (0..inputs.rows()).map(|row| inputs.row(row));
        program.kernel.run(target(self.domain.width), read, &self.arguments, outputs.rows_mut());
    }

    /// Makes the central derivatives of each cell beside a border the differences between the values on its two faces.
    pub(super) fn mend_central(
        &self,
        rows: &mut Rows,
        Gathered { groups, rows: work, .. }: &mut Gathered,
    ) {
        let crossed = |bounding: &Bounding| &self.programs.crossed[bounding.condition.border.axis];
        let borders = self.programs.borders.iter().zip(&*groups);
        let borders = borders
            .filter(|(bounding, group)| !group.faces.is_empty() && !crossed(bounding).is_empty());
        let per_length = |Bounding { condition: Condition { border, .. }, .. }: &Bounding| {
            border.normal() / self.domain.part.extents()[border.axis].spacing()
        };
        // A cell may have a border on both sides, so all start with what the face inside the fluid gives, if there is one.
        for (bounding, group) in borders.clone() {
            let values = crossed(bounding)
                .iter()
                .map(|&value: &Value| rows.values.row(self.programs.row(value)));
            for (central, values) in
                rows.central[bounding.condition.border.axis].rows_mut().zip(values)
            {
                for &BoundingFace { cells: [first, second], .. } in &group.faces {
                    central[first] = if first == second {
                        0.0
                    } else {
                        0.5 * (values[first] + values[second]) * per_length(bounding)
                    };
                }
            }
        }
        for (bounding, group) in borders {
            self.run_gathered(&bounding.values, (rows, group), work);
            for (row, central) in
                rows.central[bounding.condition.border.axis].rows_mut().enumerate()
            {
                group.faces.iter().zip(work[1].row(row)).for_each(|(face, value)| {
                    central[face.cells[0]] -= value * per_length(bounding)
                });
            }
        }
    }

    /// Writes the fluxes through the borders.
    pub(super) fn mend_fluxes(
        &self,
        rows: &mut Rows,
        Gathered { groups, rows: work, .. }: &mut Gathered,
    ) {
        for (bounding, group) in
            self.programs.borders.iter().zip(&*groups).filter(|(_, group)| !group.faces.is_empty())
        {
            let (border, judges) = (bounding.condition.border, self.form.at_faces());
            self.run_gathered(&bounding.fluxes[judges], (rows, group), work);
            let results = &mut work[1];
            if judges == 1 {
                // The state on the face changes 3/2 times as fast as the cell's.
                let length = 0.75 * self.domain.part.extents()[border.axis].spacing();
                let responses = group
                    .data
                    .chunks(group.data.len() / group.faces.len())
                    .filter_map(<[f64]>::last);
                results
                    .row_mut(results.rows() - 1)
                    .iter_mut()
                    .zip(responses)
                    .for_each(|(bound, response)| *bound += (response * length).copysign(*bound));
            }
            let shift = border.end * self.plan.cells.stride(border.axis);
            for (row, fluxes) in rows.fluxes[border.axis].rows_mut().enumerate() {
                let own =
                    group.faces.iter().zip(results.row(row)).filter(|(face, _)| face.own.is_some());
                own.clone().for_each(|(face, &flux)| fluxes[face.cells[0] + shift] = flux);
                if let Some(kept) = self.at_solids.filter(|_| border.is_solid) {
                    let entries = own.filter_map(|(face, &flux)| {
                        Some((((face.own?, border.axis, border.end), row), flux))
                    });
                    kept.lock().unwrap_or_else(PoisonError::into_inner).extend(entries);
                }
            }
        }
    }
}
