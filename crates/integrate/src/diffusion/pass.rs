//! One evaluation on one patch.
//!
//! The patch keeps its rows with a layer of cells around it, so a neighbour along any axis lies a fixed number of places
//! away, and one call of a kernel covers all faces along an axis. Those at the places that hold no fluid mean nothing.

use std::collections::HashMap;
use std::sync::Mutex;

use hllx_core::internal::lanes::MAX_LANES;
use hllx_core::{Requirement, Violation};
use ndarray::{ArrayView4, ArrayViewMut4, Axis};

use super::plan::{Plan, Run};
use super::programs::Programs;
use super::rows::{AtFace, Form, InCell, argument};
use crate::engine::domain::Domain;
use crate::engine::inspection::{Fastest, Inspection};
use crate::engine::register::Interface;
use crate::error::Fault;
use crate::mesh::block::target;
use crate::mesh::field::Field;
use crate::mesh::halo::Halo;
use crate::mesh::index_box::IndexBox;

pub(super) const FITS: &str = "a patch fits in memory";

/// The flux through a face of a solid, by its cell, axis and end, and by the row of the result.
pub(super) type SolidFluxes = Mutex<HashMap<((usize, usize, usize), usize), f64>>;

/// The rows of a patch.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) values: Field,
    /// Along each axis: the central derivatives, and the results for the lower face of each cell.
    pub(super) central: [Field; 3],
    pub(super) fluxes: [Field; 3],
    /// What the update of the own cells gives besides their state.
    measures: Field,
}

/// What some cells have shown.
#[derive(Default)]
pub(super) struct Found {
    pub(super) fastest: Fastest,
    /// The rate of the fastest mode.
    pub(super) stiffness: f64,
    /// Minus the least diffusivity, which is infinite if one is not finite; and minus the first cell that has that.
    pub(super) deficit: [f64; 2],
    pub(super) fault: Option<Fault>,
}

impl Found {
    pub(super) fn note_deficit(&mut self, deficit: [f64; 2]) {
        if deficit > self.deficit {
            self.deficit = deficit;
        }
    }

    /// The fault that a `deficit` is.
    pub(super) fn fault_of([deficit, cell]: [f64; 2]) -> Fault {
        let violation = match deficit.is_finite() {
            true => Violation::new("the diffusivity", -deficit, Requirement::NonNegative),
            false => Violation::new("the diffusive flux", f64::NAN, Requirement::Finite),
        };
        Fault { cell: -cell as usize, violation }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub(super) domain: Domain<'a>,
    pub(super) inspection: &'a Inspection,
    pub(super) programs: &'a Programs,
    pub(super) plan: &'a Plan,
    pub(super) form: Form,
    pub(super) time: f64,
    pub(super) arguments: [f64; argument::COUNT],
    pub(super) fields: &'a [&'a Field],
    /// It has a row for each input of the program for the cells.
    pub(super) halo: Option<&'a Halo>,
    /// For each cell along x of the grid: its centre, and the areas of its faces.
    pub(super) along_x: &'a [Vec<f64>; 3],
    pub(super) at_solids: Option<&'a SolidFluxes>,
}

impl<'a> Pass<'a> {
    /// An `input` that is no flux, from the first cell of a `run` of this part on.
    #[inline(always)]
    fn row(&self, input: InCell, run: &Run) -> &'a [f64] {
        match input {
            InCell::Field(field, row) => &self.fields[field].row(row)[run.from..],
            InCell::Area(end) => &self.along_x[1 + end][run.first[0].cast_unsigned()..],
            _ => &self.along_x[0][run.first[0].cast_unsigned()..],
        }
    }

    /// Writes the values of the cells.
    pub(super) fn find_values(&self, values: &mut Field) {
        let (program, mut arguments) = (&self.programs.cells[self.form as usize], self.arguments);
        values.reshape(self.programs.values.len(), self.plan.cells.count()).expect(FITS);
        for run in &self.plan.read {
            let centre = self.domain.part.grid.centre_at(run.first.map(isize::cast_unsigned));
            arguments[argument::POSITION..][..2].copy_from_slice(&centre[1..]);
            let in_halo = self.halo.filter(|_| run.is_in_halo);
            let inputs =
                program.reads.iter().enumerate().map(|(row, &input)| match (input, in_halo) {
                    (InCell::Field(..), Some(halo)) => &halo.row(row)[run.from..][..run.length],
                    _ => &self.row(input, run)[..run.length],
                });
            let outputs = values.rows_mut().map(|row| &mut row[run.place..][..run.length]);
            program.kernel.run(target(self.domain.width), inputs, &arguments, outputs);
        }
        for row in values.rows_mut() {
            self.plan.copied.iter().for_each(|&[from, to]| row[to] = row[from]);
        }
    }

    /// Writes the central derivatives of the own cells and the layer around them. Those across that layer mean nothing.
    pub(super) fn find_central(&self, Rows { values, central, .. }: &mut Rows) {
        let (Programs { crossed, central: program, .. }, Plan { own, cells, .. }) =
            (self.programs, self.plan);
        if program.reads.is_empty() {
            return;
        }
        let places = self.plan.places(own.grown(0..crossed.len(), 1));
        let places = places.start - places.start % MAX_LANES..places.end;
        let inputs = program.reads.iter().map(|&(value, axis, shift)| {
            let first = places.start.wrapping_add_signed(shift * cells.stride(axis).cast_signed());
            &values.row(self.programs.row(value))[first..][..places.len()]
        });
        let outputs = central.iter_mut().zip(crossed).flat_map(|(central, crossed)| {
            central.reshape(crossed.len(), cells.count()).expect(FITS);
            central.rows_mut().map(|row| &mut row[places.clone()])
        });
        program.kernel.run(target(self.domain.width), inputs, &[], outputs);
    }

    /// Writes the fluxes through the faces of the own cells, as if all lay between two cells of fluid.
    pub(super) fn find_fluxes(&self, Rows { values, central, fluxes, .. }: &mut Rows) {
        let (Plan { own, cells, .. }, results) = (self.plan, &self.programs.results);
        let (program, places) =
            (&self.programs.faces[self.form.at_faces()], self.plan.places(*own));
        let places = places.start..places.end + cells.stride(results.len() - 1);
        let inputs = program.reads.iter().map(|&input| {
            let (row, cell) = match input {
                AtFace::Value(value, cell) => (values.row(self.programs.row(value)), cell),
                AtFace::Central(value, along, cell) => {
                    (central[along].row(self.programs.central_row(value, along)), cell)
                }
                AtFace::Point(_) | AtFace::Datum(_) => unreachable!("only a border has those"),
            };
            &row[places.start - cell.checked_sub(1).map_or(0, |axis| cells.stride(axis))..]
                [..places.len()]
        });
        let outputs = fluxes.iter_mut().zip(results).flat_map(|(fluxes, results)| {
            fluxes.reshape(results + self.form.at_faces(), cells.count()).expect(FITS);
            fluxes.rows_mut().map(|row| &mut row[places.clone()])
        });
        program.kernel.run(target(self.domain.width), inputs, &self.arguments, outputs);
    }

    /// Gives some `interfaces` the fluxes that pass them.
    pub(super) fn note_fluxes(&self, rows: &Rows, interfaces: &[Interface]) {
        let Plan { own, cells, .. } = *self.plan;
        for interface in interfaces {
            let (fluxes, by) =
                (&rows.fluxes[interface.axis], interface.end * cells.stride(interface.axis));
            for placed in interface.meeting(own) {
                interface.write(placed, own, |cell| {
                    fluxes
                        .all_rows()
                        .take(self.programs.diffused.len())
                        .map(move |row| row[cells.place(cell) + by])
                });
            }
        }
    }

    /// Writes the results of the own cells.
    pub(super) fn update(
        &self,
        Rows { fluxes, measures, .. }: &mut Rows,
        mut to: ArrayViewMut4<'_, f64>,
        found: &mut Found,
    ) {
        let (program, Plan { own, cells, written, .. }) =
            (&self.programs.updates[self.form as usize], self.plan);
        let (extra, strides) = (
            program.kernel.tape().outputs().len() - to.shape()[0],
            [0, 1, 2].map(|axis| cells.stride(axis)),
        );
        measures.reshape(extra, own.count()).expect(FITS);
        for run in written {
            let [x, y, z] = std::array::from_fn(|axis| run.first[axis].abs_diff(own.lower[axis]));
            let states = to
                .view_mut()
                .index_axis_move(Axis(1), z)
                .index_axis_move(Axis(1), y)
                .into_outer_iter_mut();
            let states =
                states.map(|row| &mut row.into_slice().expect("x runs fastest")[x..][..run.length]);
            let measures =
                measures.rows_mut().map(|row| &mut row[own.place(run.first)..][..run.length]);
            if run.is_solid {
                measures.for_each(|row| row.fill(0.0));
                states.enumerate().for_each(|(row, to)| match self.form {
                    Form::Increment => to.fill(0.0),
                    _ => to.copy_from_slice(
                        &self.row(InCell::Field(self.fields.len() - 1, row), run)[..run.length],
                    ),
                });
                continue;
            }
            let inputs = program.reads.iter().map(|&input| match input {
                InCell::Flux { axis, output, end } => {
                    &fluxes[axis].row(output)[run.place + end * strides[axis]..][..run.length]
                }
                _ => &self.row(input, run)[..run.length],
            });
            program.kernel.run(
                target(self.domain.width),
                inputs,
                &self.arguments,
                states.chain(measures),
            );
        }
        self.review(measures, to.view(), found);
    }

    /// Notes what the `measures` of the own cells show, which have these new `states`.
    fn review(&self, measures: &Field, states: ArrayView4<'_, f64>, found: &mut Found) {
        let (Domain { system, part, .. }, own, inspection) =
            (self.domain, self.plan.own, self.inspection);
        let worst = |row: usize| {
            let (values, most) = (measures.row(row), inspection.largest(measures.row(row)));
            Some((
                most,
                own.cell(
                    values.iter().take_while(|_| most > 0.0).position(|&value| value == most)?,
                ),
            ))
        };
        match self.form {
            Form::Opening => {
                found.stiffness = found.stiffness.max(inspection.largest(measures.row(0)));
                worst(1).inspect(|&(deficit, cell)| {
                    found.note_deficit([deficit, -(part.grid.all().place(cell) as f64)])
                });
            }
            Form::Closing => {
                found.fastest = found
                    .fastest
                    .max(inspection.fastest((1..measures.rows()).map(|row| measures.row(row))));
                if let Some((_, cell)) = worst(0) {
                    let state = own.select(states, IndexBox::at(cell));
                    let violation =
                        system.violation(part.axes(), &Vec::from_iter(state.iter().copied()));
                    Fault { cell: part.grid.all().place(cell), violation }.record(&mut found.fault);
                }
            }
            Form::Increment => {}
        }
    }
}
