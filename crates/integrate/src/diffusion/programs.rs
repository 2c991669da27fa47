//! The kernels of a diffusion: for the values of a cell, the flux through a face and the update.

use std::collections::BTreeSet;

use hllx_core::internal::equations::Equations;
use hllx_core::internal::general::Set;
use hllx_core::{Axis, Real};
use hllx_graph::{Graph, Node, Recorder, Tape, Traced};

use super::condition::{Condition, extrapolated, mean};
use super::law::{Inputs, Law, Laws};
use super::program::{Program, Read};
use super::stiffness::{Matrix, ROUND_OFF, bounds, jacobian, product};
use crate::SetupError;
use crate::arithmetic::harmonic_mean;
use crate::engine::domain::Domain;
use crate::engine::inspection::Inspection;

/// The arguments of every kernel. The cleaning speed comes first, as in the equations.
pub(super) mod argument {
    pub(crate) const TIME: usize = 1;
    /// y and z, for the values of a row of cells.
    pub(crate) const POSITION: usize = 2;
    /// The [weights](super::super::Stage::weights) of a stage.
    pub(crate) const WEIGHTS: usize = 4;
    pub(crate) const COUNT: usize = 9;
}

/// What an evaluation reads and writes. `U` is the state at the start of a step, `V` the one that is transported and `W`
/// what that becomes. `D` is the rate of the diffusion, and `w` the [weights](super::Stage::weights).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// From `U` to `U + w₀D(U)`. It also finds the stiffness.
    Opening,
    /// From `U`, `V` and `W` to `W + w₀D(W + V − U)`, which it inspects. That sum is of primitive states, so a cell which the
    /// transport has all but drained keeps a sane velocity.
    Closing,
    /// From those and three increments `Z` of the diffused rows to `w₀D(U + w₄(W − V) + Z₁) + w₁Z₁ + w₂Z₂ + w₃Z₃`.
    Increment,
}

impl Form {
    pub(super) const ALL: [Self; 3] = [Self::Opening, Self::Closing, Self::Increment];

    /// Which of two programs for a face it takes: the second also finds the stiffness.
    pub(super) fn at_faces(self) -> usize {
        usize::from(self == Self::Opening)
    }
}

/// What is kept of each cell of a patch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Primitive(usize),
    Position(usize),
    Quantity(usize),
    /// One of the [`Sensitivities`]. Only the stiffness needs these, and they come last.
    Sensitivity(usize),
}

/// An input of the values of a cell, or of its update.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum InCell {
    /// A row of one of the fields of a stage.
    Field(usize, usize),
    X,
    /// That of the lower or the upper face along x, over the mean area.
    Area(usize),
    /// An output of the program for the lower or the upper face along an axis.
    Flux {
        axis: usize,
        output: usize,
        end: usize,
    },
}

/// An input of the flux through a face. Cell 0 lies above the face, and cell `1 + a` below that along axis `a`. On a
/// border cell 0 is the nearest, and cell 1 the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum AtFace {
    Value(Value, usize),
    /// The central derivative of a value along an axis.
    Central(Value, usize, usize),
    /// On a border: a coordinate of the face, and one of the [data](Condition).
    Point(usize),
    Datum(usize),
}

/// The programs of a [`Condition`].
pub(super) struct Bounding {
    pub(super) condition: Condition,
    /// The values on the face whose central derivatives across it are needed.
    pub(super) values: Program<AtFace>,
    pub(super) fluxes: [Program<AtFace>; 2],
}

/// Those for a face give the flux of each diffused variable, on a radius their hoop stresses too, and perhaps the stiffness.
/// That is the greatest diffusivity, or the least if it is negative.
pub(super) struct Programs {
    /// The variables that have a flux.
    pub(super) diffused: Vec<usize>,
    /// The values of a cell, in order.
    pub(super) values: Vec<Value>,
    /// Those whose central derivatives along each axis are needed.
    pub(super) crossed: Vec<Vec<Value>>,
    /// That for all those. It reads a value so many cells ahead along an axis.
    pub(super) central: Program<(Value, usize, isize)>,
    /// Those of each form.
    pub(super) cells: [Program<InCell>; 3],
    /// After the new rows, an opening gives the rate of the fastest mode and minus any negative diffusivity. A closing gives
    /// 1 for an inadmissible state, and the measures of its speeds.
    pub(super) updates: [Program<InCell>; 3],
    /// That for the lower faces of a cell along all axes, and how many results it has along each without the stiffness.
    pub(super) faces: [Program<AtFace>; 2],
    pub(super) results: Vec<usize>,
    pub(super) borders: Vec<Bounding>,
}

/// What the programs are recorded from.
struct Recording<'a> {
    domain: Domain<'a>,
    inspection: &'a Inspection,
    inputs: Inputs,
    quantities: Tape,
    diffused: Vec<usize>,
}

impl Programs {
    /// Those of some `laws`, unless every flux is 0.
    pub(super) fn new(
        domain: Domain<'_>,
        inspection: &Inspection,
        laws: &[Box<dyn Law>],
    ) -> Result<Option<Self>, SetupError> {
        let (laws, axes) = (Laws::new(domain, inspection, laws), 0..domain.part.axes().len());
        let fluxes = Vec::from_iter(axes.clone().map(|axis| laws.flux(axis, None)));
        let conditions = Condition::all(domain, &laws, &fluxes);
        let is_diffused = |&row: &usize| {
            let mut tapes = fluxes.iter().chain(conditions.iter().map(|condition| &condition.flux));
            tapes.any(|tape| tape.as_constant(row) != Some(0.0))
                || conditions.iter().any(|condition| condition.influx_rows().contains(&row))
        };
        let diffused = Vec::from_iter((0..inspection.variables).filter(is_diffused));
        if diffused.is_empty() {
            return Ok(None);
        }
        let recording = Recording {
            domain,
            inspection,
            inputs: laws.inputs,
            quantities: laws.into_quantities(),
            diffused,
        };
        let needs = "fewer variables that diffuse into each other, or simpler formulas";
        let programs = recording.programs(&fluxes, conditions);
        programs
            .map(Some)
            .ok_or(SetupError::Addition { addition: "the limit on the step of a diffusion", needs })
    }

    /// The row in which a patch keeps a `value`.
    pub(super) fn row(&self, value: Value) -> usize {
        self.values.binary_search(&value).expect("what is read is kept")
    }

    /// The same for its central derivative along `axis`.
    pub(super) fn central_row(&self, value: Value, axis: usize) -> usize {
        self.crossed[axis].binary_search(&value).expect("what is read is kept")
    }
}

/// The program of a `function` that may fail.
fn try_record<R: Copy + Ord>(
    function: impl for<'a> FnOnce(&'a Recorder, Read<'a, '_, R>) -> Option<Vec<Traced<'a>>>,
) -> Option<Program<R>> {
    let mut has_failed = false;
    let program = Program::record(|recorder, read| {
        function(recorder, read).unwrap_or_else(|| {
            has_failed = true;
            Vec::new()
        })
    });
    (!has_failed).then_some(program)
}

impl Recording<'_> {
    fn programs(self, fluxes: &[Tape], conditions: Vec<Condition>) -> Option<Programs> {
        let sensitivities = self.sensitivities()?;
        let [plain, judging] = [None, Some(&sensitivities)].map(|known| {
            try_record(|recorder, read| {
                let along_each = fluxes
                    .iter()
                    .enumerate()
                    .map(|flux| self.inner_flux(recorder, read, flux, known));
                Some(along_each.collect::<Option<Vec<_>>>()?.concat())
            })
        });
        let faces = [plain?, judging?];
        let of_border = |condition| {
            let [plain, judging] = [false, true].map(|judges| {
                try_record(|recorder, read| self.border_flux(recorder, read, condition, judges))
            });
            Some([plain?, judging?])
        };
        let through: Vec<_> = conditions.iter().map(of_border).collect::<Option<_>>()?;

        let (mut values, mut crossed) = (BTreeSet::new(), vec![BTreeSet::new(); fluxes.len()]);
        for &read in faces.iter().chain(through.iter().flatten()).flat_map(|program| &program.reads)
        {
            if let AtFace::Central(value, axis, _) = read {
                crossed[axis].insert(value);
            }
            values.extend(read.value());
        }
        // The data of a border may depend on every variable.
        let needs_state =
            conditions.iter().any(|condition| condition.data(self.domain.system)[1] > 0);
        values.extend((0..self.rows()).filter(|_| needs_state).map(Value::Primitive));
        let crossed = Vec::from_iter(crossed.into_iter().map(Vec::from_iter));
        let bounding = |(condition, fluxes): (Condition, _)| {
            let wanted = &crossed[condition.border.axis];
            let on_face = Program::record(|recorder, read| {
                self.border_values(recorder, read, &condition, wanted)
            });
            values.extend(on_face.reads.iter().filter_map(|read| read.value()));
            Bounding { condition, values: on_face, fluxes }
        };
        let borders = conditions.into_iter().zip(through).map(bounding).collect();

        let values = Vec::from_iter(values);
        let cells = Form::ALL.map(|form| {
            Program::record(|recorder, read| {
                self.values(recorder, read, form, (&values, &sensitivities))
            })
        });
        let updates = Form::ALL
            .map(|form| Program::record(|recorder, read| self.update(recorder, read, form)));
        let central = Program::record(|_, read| {
            let wanted = crossed
                .iter()
                .enumerate()
                .flat_map(|(axis, values)| values.iter().map(move |&value| (axis, value)));
            wanted
                .map(|(axis, value)| {
                    (read((value, axis, 1)) - read((value, axis, -1))) * (0.5 / self.spacing(axis))
                })
                .collect()
        });
        let results = (0..fluxes.len()).map(|axis| self.results(axis)).collect();
        Some(Programs {
            diffused: self.diffused,
            values,
            crossed,
            central,
            cells,
            updates,
            faces,
            results,
            borders,
        })
    }

    /// How many results the flux along `axis` has.
    fn results(&self, axis: usize) -> usize {
        self.diffused.len() * if self.domain.part.grid.is_curved(Axis::ALL[axis]) { 2 } else { 1 }
    }

    fn rows(&self) -> usize {
        self.domain.system.rows()
    }

    fn equations(&self) -> &Equations {
        &self.inspection.axes[0].0
    }

    fn converted<'a>(&self, to: Set, state: &[Traced<'a>]) -> Vec<Traced<'a>> {
        self.domain.system.converted(self.equations(), to, state)
    }

    fn spacing(&self, axis: usize) -> f64 {
        self.domain.part.extents()[axis].spacing()
    }

    /// The quantities of a primitive `state` at an `event`.
    fn quantities<'a>(&self, state: &[Traced<'a>], event: [Traced<'a>; 4]) -> Vec<Traced<'a>> {
        state[0].recorder().import(&self.quantities, &[state, &event].concat())
    }

    /// The value that a `quantity` is kept as. One that is a variable needs no row of its own.
    fn value_of(&self, quantity: usize) -> Value {
        match self.quantities.nodes()[self.quantities.outputs()[quantity]] {
            Node::Input(row) if row < self.rows() => Value::Primitive(row),
            _ => Value::Quantity(quantity),
        }
    }

    fn sensitivities(&self) -> Option<Sensitivities> {
        let (rows, mut graph) = (self.rows(), Graph::without_zeros());
        let of_conserved = Graph::without_zeros().into_tape(rows + 4, |_, point| {
            self.quantities(
                &self.converted(Set::Primitive, &point[..rows]),
                std::array::from_fn(|k| point[rows + k]),
            )
        });
        let inputs = graph.inputs(0, rows + 4);
        let matrix = graph.jacobian(&of_conserved, &inputs, &self.diffused)?;
        let nodes = Vec::from_iter(BTreeSet::from_iter(matrix.iter().flatten().map(|&(_, id)| id)));
        let place = |(column, id)| (column, nodes.partition_point(|&node| node < id));
        let places = matrix.into_iter().map(|row| row.into_iter().map(place).collect()).collect();
        Some(Sensitivities { places, tape: graph.tape(&nodes) })
    }

    /// The `wanted` values of a cell that this `form` needs.
    fn values<'a>(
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
    fn inner_flux<'a>(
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
            let count = self.quantities.outputs().len();
            let by_slopes = jacobian(
                flux,
                &inputs,
                &Vec::from_iter((0..count).map(|quantity| self.inputs.derivative(quantity, axis))),
            )?;
            let by_slopes = Vec::from_iter(self.diffused.iter().map(|&row| by_slopes[row].clone()));
            let matrices = cells.map(|cell| {
                product(
                    &by_slopes,
                    &sensitivities.matrix(recorder, |value| read(AtFace::Value(value, cell))),
                )
            });
            let [greatest, least] = bounds(recorder, &matrices, -1.0);
            outputs.push(least.less(greatest * -ROUND_OFF).select(least, greatest));
        }
        Some(outputs)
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
    fn border_values<'a>(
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

    /// The flux through such a face, and its stiffness if it `judges`. That is taken from its whole derivative by the cell,
    /// since a wall may respond to more than a slope.
    fn border_flux<'a>(
        &self,
        recorder: &'a Recorder,
        read: Read<'a, '_, AtFace>,
        condition: &Condition,
        judges: bool,
    ) -> Option<Vec<Traced<'a>>> {
        let (axis, rows, count) =
            (condition.border.axis, self.rows(), self.quantities.outputs().len());
        let BorderFace { conserved, second, events, data } = self.border(recorder, read, condition);
        let central = (0..6 * count).map(|k| {
            let (value, along) = (self.value_of(k / 6), k / 2 % 3);
            let is_along_face = along != axis && along < self.domain.part.axes().len();
            if is_along_face {
                read(AtFace::Central(value, along, k % 2))
            } else {
                recorder.constant(0.0)
            }
        });
        let inputs = [conserved, second, events.concat(), central.collect(), data].concat();
        let tape = Graph::without_zeros().into_tape(inputs.len(), |_, inputs| {
            let (conserved, second, rest) =
                (inputs[..rows].to_vec(), inputs[rows..2 * rows].to_vec(), &inputs[2 * rows..]);
            let events = [0, 4, 8].map(|first| std::array::from_fn(|k| rest[first + k]));
            let (central, data) = rest[12..].split_at(6 * count);
            self.through(
                condition,
                &BorderFace { conserved, second, events, data: data.to_vec() },
                central,
            )
        });
        let mut outputs = recorder.import(&tape, &inputs);
        if judges {
            let mut matrix = jacobian(&tape, &inputs, &self.diffused)?;
            matrix.truncate(self.diffused.len());
            let [greatest, least] = bounds(recorder, &[matrix], 0.5 * self.spacing(axis));
            outputs.push(greatest.max(-least));
        }
        Some(outputs)
    }

    /// That flux, given the `central` derivatives of each quantity along each axis in the two cells.
    fn through<'a>(
        &self,
        condition: &Condition,
        face: &BorderFace<'a>,
        central: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let (system, axis, normal) =
            (self.domain.system, condition.border.axis, condition.border.normal());
        let &BorderFace {
            ref conserved,
            ref second,
            events: [in_cell, of_values, on_face],
            ref data,
        } = face;
        let (first, zero) = (self.converted(Set::Primitive, conserved), in_cell[0].constant(0.0));
        let state = condition.state((system, self.equations()), [conserved, second], data);
        let (inside, outside) =
            (self.quantities(&first, in_cell), self.quantities(&state, of_values));
        let derivative = |quantity: usize, along: usize| {
            let [near, far] = [0, 1].map(|cell| central[6 * quantity + 2 * along + cell]);
            match () {
                () if along == axis => {
                    (inside[quantity] - outside[quantity]) * (2.0 * normal / self.spacing(axis))
                }
                () if condition.is_maxwell() => near + (near - far) * 0.5,
                () if condition.is_stated() => near,
                // A quantity that a wall sets has no derivative along it, to the order that is needed.
                () => inside[quantity].equal(outside[quantity]).select(near, zero),
            }
        };
        // A fixed value may be one at which the diffusivity vanishes, and must let a flux through all the same. But the work of
        // a wall belongs to its own velocity.
        let between = mean([&state, &first]);
        let states =
            [if condition.is_stated() { &between } else { &state }, &state, &first, &between]
                .map(|state| &state[..]);
        let [stated, _] = condition.data(system);
        let wall = &data[..if condition.is_stated() { 0 } else { stated }];
        let mut flux = zero
            .recorder()
            .import(&condition.flux, &self.flux_inputs((states, on_face), wall, derivative));
        self.diffused
            .iter()
            .filter(|&&row| condition.mirrors(row))
            .for_each(|&row| flux[row] = zero);
        condition
            .influx_rows()
            .iter()
            .zip(&data[stated..])
            .for_each(|(&row, &influx)| flux[row] = influx * normal);
        self.kept(axis, &flux)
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

    fn update<'a>(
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
        let verdict = self.inspection.verdict(&state);
        [state, vec![(!verdict.is_admissible).as_number()], verdict.measures].concat()
    }
}

impl AtFace {
    /// The value of a cell that it needs.
    fn value(self) -> Option<Value> {
        if let Self::Value(value, _) | Self::Central(value, ..) = self { Some(value) } else { None }
    }
}

/// The derivatives of the quantities by the diffused variables.
struct Sensitivities {
    /// For each quantity, the columns in which it has one, each with its place among the outputs.
    places: Vec<Vec<(usize, usize)>>,
    /// The distinct ones, from a conserved state and then x, y, z and t.
    tape: Tape,
}

impl Sensitivities {
    /// Their matrix, in a cell that keeps as a `value` those which are no constants.
    fn matrix<'a>(
        &self,
        recorder: &'a Recorder,
        value: impl Fn(Value) -> Traced<'a>,
    ) -> Matrix<'a> {
        let entry = |&(column, place): &(usize, usize)| {
            let constant = self.tape.as_constant(place).map(|entry| recorder.constant(entry));
            (column, constant.unwrap_or_else(|| value(Value::Sensitivity(place))))
        };
        self.places.iter().map(|row| row.iter().map(entry).collect()).collect()
    }
}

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
