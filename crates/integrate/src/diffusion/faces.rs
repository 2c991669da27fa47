//! The mathematics of one face: inside the fluid, or on a border.

use hllx_core::Real;
use hllx_core::internal::general::Set;
use hllx_graph::{Recorder, Tape, Traced};

use super::condition::{Border, Condition, extrapolated, mean};
use super::program::Read;
use super::recording::{Recording, Sensitivities};
use super::rows::{AtFace, Value, argument};
use super::stiffness::{Matrix, ROUND_OFF, bounds, derivatives_by, jacobian, product};
use crate::arithmetic::harmonic_mean;

/// What a face of a border reads.
struct BorderFace<'a> {
    /// The conserved state of the nearest cell, and the primitive one of the next.
    conserved: Vec<Traced<'a>>,
    second: Vec<Traced<'a>>,
    /// Those of the cell, of the quantities on the face, and of its flux. The second is the cell's at a mirror or an outflow,
    /// where nothing has a gradient.
    events: [[Traced<'a>; 4]; 3],
    data: Vec<Traced<'a>>,
}

impl Recording<'_> {
    /// The state and the event of one `cell` at a face.
    fn cell<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        cell: usize,
    ) -> (Vec<Traced<'a>>, [Traced<'a>; 4]) {
        let [x, y, z] = [0, 1, 2].map(|axis| read(AtFace::Value(Value::Position(axis), cell)));
        let state = (0..self.rows()).map(|row| read(AtFace::Value(Value::Primitive(row), cell)));
        (state.collect(), [x, y, z, recorder.argument(argument::TIME)])
    }

    /// The inputs of a flux, from the `states` on the face, on its sides and between those, the values of a `wall`, and the
    /// `derivative` of a quantity along an axis.
    fn flux_inputs<'a>(
        &self,
        (states, event): ([&[Traced<'a>]; 4], [Traced<'a>; 4]),
        wall: &[Traced<'a>],
        derivative: impl Fn(usize, usize) -> Traced<'a>,
    ) -> Vec<Traced<'a>> {
        let (zero, axes) = (event[0].constant(0.0), self.domain.part.axes().len());
        let mut inputs = [states[0], &event, states[1], states[2], states[3], wall].concat();
        inputs.resize(self.inputs.first_derivative(), zero);
        for quantity in 0..self.quantities.outputs().len() {
            inputs.extend(
                (0..3).map(|axis| if axis < axes { derivative(quantity, axis) } else { zero }),
            );
        }
        inputs
    }

    /// What a program for a face along `axis` gives of a whole `flux`.
    fn kept<T: Clone>(&self, axis: usize, flux: &[T]) -> Vec<T> {
        let parts = self.results(axis) / self.diffused.len();
        let part = |part: usize| {
            self.diffused
                .iter()
                .map(move |row| flux[part * self.inspection.variables + row].clone())
        };
        (0..parts).flat_map(part).collect()
    }

    /// The `flux` along `axis` between two cells, and its stiffness if the `sensitivities` are given.
    pub(super) fn inner_flux<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        (axis, flux): (usize, &Tape),
        sensitivities: Option<&Sensitivities>,
    ) -> Option<Vec<Traced<'a>>> {
        let cells @ [below, above] = [1 + axis, 0];
        let [(left, _), (right, mut event)] = cells.map(|cell| self.cell(recorder, read, cell));
        event[axis] = event[axis] - 0.5 * self.spacing(axis);
        // A field is mostly a coefficient here, and layers of those conduct in series.
        let mut state = mean([&left, &right]);
        (self.inspection.variables..self.rows())
            .for_each(|row| state[row] = harmonic_mean(left[row], right[row]));
        let inputs =
            self.flux_inputs(([&state, &left, &right, &state], event), &[], |quantity, along| {
                let value = self.value_of(quantity);
                match along == axis {
                    true => {
                        (read(AtFace::Value(value, above)) - read(AtFace::Value(value, below)))
                            * self.spacing(axis).recip()
                    }
                    false => {
                        (read(AtFace::Central(value, along, below))
                            + read(AtFace::Central(value, along, above)))
                            * 0.5
                    }
                }
            });
        let mut outputs = self.kept(axis, &recorder.import(flux, &inputs));
        if let Some(sensitivities) = sensitivities {
            let of_cells = cells.map(|cell| {
                sensitivities
                    .matrix(recorder, |place| read(AtFace::Value(Value::Sensitivity(place), cell)))
            });
            outputs.push(self.diffusivity((axis, flux), &inputs, &of_cells)?);
        }
        Some(outputs)
    }

    /// The greatest diffusivity of a `flux` along `axis` at these `inputs`, or the least if it is negative. The coefficients
    /// are frozen, and the `sensitivities` are those of the states on its sides.
    fn diffusivity<'a>(
        &self,
        (axis, flux): (usize, &Tape),
        inputs: &[Traced<'a>],
        sensitivities: &[Matrix<'a>; 2],
    ) -> Option<Traced<'a>> {
        let slopes = (0..self.quantities.outputs().len())
            .map(|quantity| self.inputs.derivative(quantity, axis));
        let by_slopes = jacobian(flux, inputs, &Vec::from_iter(slopes))?;
        let by_slopes = Vec::from_iter(self.diffused.iter().map(|&row| by_slopes[row].clone()));
        let matrices = sensitivities.each_ref().map(|side| product(&by_slopes, side));
        let [greatest, least] = bounds(inputs[0].recorder(), &matrices, -1.0);
        Some(least.less(greatest * -ROUND_OFF).select(least, greatest))
    }

    /// What is read at a face of a border.
    fn border<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        condition: &Condition,
    ) -> BorderFace<'a> {
        let [(first, in_cell), (second, _)] = [0, 1].map(|cell| self.cell(recorder, read, cell));
        let [x, y, z] = [0, 1, 2].map(|axis| read(AtFace::Point(axis)));
        let (on_face, data) = ([x, y, z, in_cell[3]], 0..condition.data(self.domain.system)[1]);
        BorderFace {
            conserved: self.converted(Set::Conserved, &first),
            second,
            events: [
                in_cell,
                if condition.is_stated() || condition.is_maxwell() { on_face } else { in_cell },
                on_face,
            ],
            data: data.map(|k| read(AtFace::Datum(k))).collect(),
        }
    }

    /// The `wanted` values on a face with this `condition`.
    pub(super) fn border_values<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        condition: &Condition,
        wanted: &[Value],
    ) -> Vec<Traced<'a>> {
        let (BorderFace { conserved, second, events, data }, model) =
            (self.border(recorder, read, condition), (self.domain.system, self.equations()));
        let state = match condition.influx_rows().is_empty()
            || condition.is_stated()
            || condition.piece.diffusive.wall.is_some()
        {
            true => condition.state(model, [&conserved, &second], &data),
            false => extrapolated(model, [&self.converted(Set::Primitive, &conserved), &second]),
        };
        let quantities = self.quantities(&state, events[1]);
        let value = |&value: &Value| match value {
            Value::Primitive(row) => state[row],
            Value::Quantity(quantity) => quantities[quantity],
            _ => unreachable!("only a quantity has a derivative"),
        };
        wanted.iter().map(value).collect()
    }

    /// The flux through such a face, and its stiffness if the `sensitivities` are given.
    pub(super) fn border_flux<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        condition: &Condition,
        sensitivities: Option<&Sensitivities>,
    ) -> Option<Vec<Traced<'a>>> {
        let (axis, face) = (condition.border.axis, self.border(recorder, read, condition));
        let (state, inputs) = self.border_inputs(read, condition, &face);
        let mut flux = recorder.import(&condition.flux, &inputs);
        self.diffused
            .iter()
            .filter(|&&row| condition.mirrors(row))
            .for_each(|&row| flux[row] = recorder.constant(0.0));
        let influxes =
            condition.influx_rows().iter().zip(&face.data[condition.data(self.domain.system)[0]..]);
        influxes.for_each(|(&row, &influx)| flux[row] = influx * condition.border.normal());
        let mut outputs = self.kept(axis, &flux);
        let Some(sensitivities) = sensitivities else { return Some(outputs) };
        outputs.push(if condition.is_maxwell() {
            // That wall responds to more than a slope, so it is judged by the whole derivative of its flux by the cell.
            let matrix = derivatives_by(
                &outputs[..self.diffused.len()],
                &Vec::from_iter(self.diffused.iter().map(|&row| face.conserved[row])),
            )?;
            let [greatest, least] = bounds(recorder, &[matrix], 0.5 * self.spacing(axis));
            greatest.max(-least)
        } else {
            let sides = [
                (face.conserved, face.events[0]),
                (self.converted(Set::Conserved, &state), face.events[1]),
            ]
            .map(|(state, event)| {
                let entries = recorder.import(&sensitivities.tape, &[&state[..], &event].concat());
                sensitivities.matrix(recorder, |place| entries[place])
            });
            self.diffusivity((axis, &condition.flux), &inputs, &sides)?
        });
        Some(outputs)
    }

    /// The primitive state on such a `face`, and the inputs of its flux.
    fn border_inputs<'a>(
        &self,
        read: Read<'a, '_, AtFace>,
        condition: &Condition,
        face: &BorderFace<'a>,
    ) -> (Vec<Traced<'a>>, Vec<Traced<'a>>) {
        let (system, Border { axis, .. }) = (self.domain.system, condition.border);
        let &BorderFace {
            ref conserved,
            ref second,
            events: [in_cell, of_values, on_face],
            ref data,
        } = face;
        let (first, state) = (
            self.converted(Set::Primitive, conserved),
            condition.state((system, self.equations()), [conserved, second], data),
        );
        let (inside, outside) =
            (self.quantities(&first, in_cell), self.quantities(&state, of_values));
        let derivative = |quantity: usize, along: usize| {
            let [near, far] =
                [0, 1].map(|cell| read(AtFace::Central(self.value_of(quantity), along, cell)));
            if along == axis {
                (inside[quantity] - outside[quantity])
                    * (2.0 * condition.border.normal() / self.spacing(axis))
            } else if condition.is_maxwell() {
                near + (near - far) * 0.5
            } else if condition.is_stated() {
                near
            } else {
                // A quantity that a wall sets has no derivative along it, to the order that is needed.
                inside[quantity].equal(outside[quantity]).select(near, near.constant(0.0))
            }
        };
        // A fixed value may be one at which the diffusivity vanishes, and must let a flux through all the same. But the work of
        // a wall belongs to its own velocity.
        let between = mean([&state, &first]);
        let (on_it, wall) =
            if condition.is_stated() { (&between, 0) } else { (&state, condition.data(system)[0]) };
        let inputs = self.flux_inputs(
            ([on_it, &state, &first, &between], on_face),
            &data[..wall],
            derivative,
        );
        (state, inputs)
    }
}
