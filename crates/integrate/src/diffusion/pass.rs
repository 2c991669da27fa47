//! One evaluation on one patch.
//!
//! The patch keeps its rows with a layer of cells around it, so a neighbour along any axis lies a fixed number of places
//! away, and one call of a kernel covers all faces along an axis. Those at the places that hold no fluid mean nothing.

use hllx_core::{Requirement, Violation};
use ndarray::{ArrayViewMut4, s};

use super::plan::{Plan, Run};
use super::programs::{AtFace, Form, InCell, Programs, argument};
use crate::engine::domain::Domain;
use crate::engine::inspection::{Fastest, Inspection};
use crate::error::Fault;
use crate::mesh::block::target;
use crate::mesh::field::Field;
use crate::mesh::halo::Halo;

const FITS: &str = "a patch fits in memory";

/// The rows of a patch.
#[derive(Default)]
pub(super) struct Rows {
    pub(super) values: Field,
    /// Along each axis: the central derivatives, and the results for the lower face of each cell.
    pub(super) central: [Field; 3],
    pub(super) fluxes: [Field; 3],
    /// What the update of a run gives besides its state.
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
        let (value, requirement) = if deficit.is_finite() {
            (-deficit, Requirement::NonNegative)
        } else {
            (f64::NAN, Requirement::Finite)
        };
        Fault {
            cell: -cell as usize,
            violation: Violation::new("the diffusivity", value, requirement),
        }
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
}

impl<'a> Pass<'a> {
    /// An `input` that is no flux, from the first cell of a `run` of this part on.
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
            let in_halo = run.halo_box.and_then(|number| self.halo?.stored().nth(number));
            let inputs =
                program.reads.iter().enumerate().map(|(row, &input)| match (input, in_halo) {
                    (InCell::Field(..), Some((cells, values))) => {
                        &values[row * cells.count() + run.from..][..run.length]
                    }
                    _ => &self.row(input, run)[..run.length],
                });
            let outputs = values.rows_mut().map(|row| &mut row[run.place..][..run.length]);
            program.kernel.run(target(self.domain.width), inputs, &arguments, outputs);
        }
    }

    /// Writes the central derivatives.
    pub(super) fn find_central(&self, Rows { values, central, .. }: &mut Rows) {
        for (axis, (crossed, central)) in self.programs.crossed.iter().zip(central).enumerate() {
            let (stride, factor) =
                (self.plan.cells.stride(axis), 0.5 / self.domain.part.extents()[axis].spacing());
            central.reshape(crossed.len(), self.plan.cells.count()).expect(FITS);
            for (&value, central) in crossed.iter().zip(central.rows_mut()) {
                let values = values.row(self.programs.row(value));
                let inputs = [&values[..values.len() - 2 * stride], &values[2 * stride..]];
                let output = &mut central[stride..][..inputs[0].len()];
                self.programs.difference.run(
                    target(self.domain.width),
                    inputs,
                    &[factor],
                    [output],
                );
            }
        }
    }

    /// Writes the fluxes through the faces of the own cells, as if all lay between two cells of fluid.
    pub(super) fn find_fluxes(&self, Rows { values, central, fluxes, .. }: &mut Rows) {
        let Plan { own, cells, .. } = self.plan;
        let (first, last) = (cells.place(own.lower), cells.place(own.upper.map(|end| end - 1)));
        for (axis, (programs, fluxes)) in self.programs.faces.iter().zip(fluxes).enumerate() {
            let (program, stride) = (&programs[self.form.at_faces()], cells.stride(axis));
            let count = last + stride + 1 - first;
            let inputs = program.reads.iter().map(|&input| {
                let (row, cell) = match input {
                    AtFace::Value(value, cell) => (values.row(self.programs.row(value)), cell),
                    AtFace::Central(value, along, cell) => {
                        (central[along].row(self.programs.central_row(value, along)), cell)
                    }
                    AtFace::Point(_) | AtFace::Datum(_) => unreachable!("only a border has those"),
                };
                &row[first - stride + cell * stride..][..count]
            });
            fluxes.reshape(program.kernel.tape().outputs().len(), cells.count()).expect(FITS);
            let outputs = fluxes.rows_mut().map(|row| &mut row[first..][..count]);
            program.kernel.run(target(self.domain.width), inputs, &self.arguments, outputs);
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
        let extra = program.kernel.tape().outputs().len() - to.shape()[0];
        for run in written {
            let [x, y, z] = std::array::from_fn(|axis| run.first[axis].abs_diff(own.lower[axis]));
            let mut states = to.slice_mut(s![.., z, y, x..x + run.length]);
            let outputs =
                states.outer_iter_mut().map(|row| row.into_slice().expect("x runs fastest"));
            if run.is_solid {
                outputs.enumerate().for_each(|(row, to)| match self.form {
                    Form::Increment => to.fill(0.0),
                    _ => to.copy_from_slice(
                        &self.row(InCell::Field(self.fields.len() - 1, row), run)[..run.length],
                    ),
                });
                continue;
            }
            let inputs = program.reads.iter().map(|&input| match input {
                InCell::Flux { axis, output, end } => {
                    &fluxes[axis].row(output)[run.place + end * cells.stride(axis)..][..run.length]
                }
                _ => &self.row(input, run)[..run.length],
            });
            measures.reshape(extra, run.length).expect(FITS);
            program.kernel.run(
                target(self.domain.width),
                inputs,
                &self.arguments,
                outputs.chain(measures.rows_mut()),
            );
            let (first, inspection) =
                (self.domain.part.grid.all().place(run.first), self.inspection);
            let worst = |row: usize| {
                let (values, most) = (measures.row(row), inspection.largest(measures.row(row)));
                Some((
                    most,
                    values.iter().take_while(|_| most > 0.0).position(|&value| value == most)?,
                ))
            };
            match self.form {
                Form::Opening => {
                    found.stiffness = found.stiffness.max(inspection.largest(measures.row(0)));
                    worst(1).inspect(|&(deficit, point)| {
                        found.note_deficit([deficit, -((first + point) as f64)])
                    });
                }
                Form::Closing => {
                    found.fastest = found
                        .fastest
                        .max(inspection.fastest((1..extra).map(|row| measures.row(row))));
                    if let Some((_, point)) = worst(0) {
                        let violation = self
                            .domain
                            .system
                            .violation(self.domain.part.axes(), &states.column(point).to_vec());
                        Fault { cell: first + point, violation }.record(&mut found.fault);
                    }
                }
                Form::Increment => {}
            }
        }
    }
}
