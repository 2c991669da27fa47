//! The mathematics of one cell: its values, and its update.

use hllx_core::internal::general::Set;
use hllx_core::{Axis, Real};
use hllx_graph::{Recorder, Traced};

use super::program::Read;
use super::recording::{Recording, Sensitivities};
use super::rows::{Form, InCell, Value, argument};
use crate::engine::domain::Domain;

impl Recording<'_> {
    /// The `wanted` values of a cell that this `form` needs.
    pub(super) fn values<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, InCell>,
        form: Form,
        (wanted, sensitivities): (&[Value], &Sensitivities),
    ) -> Vec<Traced<'a>> {
        let [start, before, after] = [0, 1, 2].map(|field| {
            Vec::from_iter((0..self.rows()).map(|row| read(InCell::Field(field, row))))
        });
        let mut state = start.clone();
        let primitive = match form {
            Form::Opening => self.converted(Set::Primitive, &start),
            Form::Closing => {
                // Two states that share their other rows share the work on those.
                self.diffused.iter().for_each(|&row| state[row] = before[row]);
                let [start, before, after] =
                    [&start, &state, &after].map(|state| self.converted(Set::Primitive, state));
                (0..self.rows()).map(|row| after[row] + (before[row] - start[row])).collect()
            }
            Form::Increment => {
                let (share, mut before_transport) =
                    (recorder.argument(argument::WEIGHTS + 4), start.clone());
                self.diffused.iter().for_each(|&row| before_transport[row] = before[row]);
                (0..self.inspection.variables).for_each(|row| {
                    state[row] = start[row] + (after[row] - before_transport[row]) * share
                });
                self.diffused
                    .iter()
                    .enumerate()
                    .for_each(|(k, &row)| state[row] = state[row] + read(InCell::Field(3, k)));
                self.converted(Set::Primitive, &state)
            }
        };
        let [y, z, time] = [argument::POSITION, argument::POSITION + 1, argument::TIME]
            .map(|k| recorder.argument(k));
        let event = [read(InCell::X), y, z, time];
        let (quantities, entries) = (
            self.quantities(&primitive, event),
            recorder.import(&sensitivities.tape, &[&start[..], &event].concat()),
        );
        let value = |&value: &Value| match value {
            Value::Primitive(row) => Some(primitive[row]),
            Value::Position(axis) => Some(event[axis]),
            Value::Quantity(quantity) => Some(quantities[quantity]),
            Value::Sensitivity(place) => (form == Form::Opening).then(|| entries[place]),
        };
        wanted.iter().filter_map(value).collect()
    }

    /// What each diffused variable loses in unit time.
    fn losses<'a>(&self, recorder: &'a Recorder, read: Read<'a, '_, InCell>) -> Vec<Traced<'a>> {
        let (Domain { system, part, .. }, count, zero) =
            (self.domain, self.diffused.len(), recorder.constant(0.0));
        let mut total = vec![zero; count];
        for &axis in part.axes() {
            let flux =
                |output: usize, end: usize| read(InCell::Flux { axis: axis.index(), output, end });
            let (areas @ [lower, upper], is_curved) =
                (self.areas(recorder, read, axis), part.grid.is_curved(axis));
            let [mut below, mut above, mut losses] = [(); 3].map(|()| vec![zero; self.rows()]);
            for (k, &row) in self.diffused.iter().enumerate() {
                (below[row], above[row]) = (flux(k, 0), flux(k, 1));
                let hoop =
                    if is_curved { (flux(count + k, 0) + flux(count + k, 1)) * 0.5 } else { zero };
                losses[row] = (above[row] - hoop) * upper - (below[row] - hoop) * lower;
            }
            let still = vec![zero; self.rows()];
            system
                .swirl(&part.grid, axis)
                .inspect(|swirl| swirl.add_outflows(&still, [&below, &above], areas, &mut losses));
            let per_length = self.spacing(axis.index()).recip();
            total
                .iter_mut()
                .zip(&self.diffused)
                .for_each(|(total, &row)| *total = *total + losses[row] * per_length);
        }
        total
    }

    fn areas<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, InCell>,
        axis: Axis,
    ) -> [Traced<'a>; 2] {
        [0, 1].map(|end| {
            if self.domain.part.grid.is_curved(axis) {
                read(InCell::Area(end))
            } else {
                recorder.constant(1.0)
            }
        })
    }

    /// The rate of the fastest mode of a cell by Gershgorin's theorem, and minus the least diffusivity at its faces. That is
    /// infinite unless the rate and the cell's `loss` are finite.
    fn stiffness<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, InCell>,
        loss: Traced<'a>,
    ) -> [Traced<'a>; 2] {
        let (mut rate, mut least) = (recorder.constant(0.0), recorder.constant(0.0));
        for &axis in self.domain.part.axes() {
            let output = self.results(axis.index());
            let [below, above] =
                [0, 1].map(|end| read(InCell::Flux { axis: axis.index(), output, end }));
            let [lower, upper] = self.areas(recorder, read, axis);
            // Beside an axis the hoop stress and the turning of a vector add up to a quarter as much as the areas differ.
            let curved = (upper - lower) * 0.25 + 1.0;
            rate = rate
                + (below.abs() * lower + above.abs() * upper)
                    * curved
                    * (2.0 / self.spacing(axis.index()).powi(2));
            least = least.min(below.min(above));
        }
        [rate, (rate + loss).is_finite().select(-least, recorder.constant(f64::INFINITY))]
    }

    pub(super) fn update<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, InCell>,
        form: Form,
    ) -> Vec<Traced<'a>> {
        let weights = [0, 1, 2, 3].map(|k| recorder.argument(argument::WEIGHTS + k));
        let rates = self.losses(recorder, read);
        let losses = rates.iter().map(|&rate| rate * weights[0]);
        if form == Form::Increment {
            let earlier = |k: usize| {
                [1, 2, 3].map(|stage| read(InCell::Field(2 + stage, k)) * weights[stage])
            };
            return losses
                .enumerate()
                .map(|(k, loss)| earlier(k).into_iter().fold(-loss, |sum, term| sum + term))
                .collect();
        }
        let field = if form == Form::Opening { 0 } else { 2 };
        let mut state = Vec::from_iter((0..self.rows()).map(|row| read(InCell::Field(field, row))));
        self.diffused.iter().zip(losses).for_each(|(&row, loss)| state[row] = state[row] - loss);
        if form == Form::Opening {
            let sum = rates.iter().fold(recorder.constant(0.0), |sum, &rate| sum + rate);
            return [&state[..], &self.stiffness(recorder, read, sum)].concat();
        }
        let verdict = self.inspection.verdict(&state).into_rows();
        [state, verdict].concat()
    }
}
