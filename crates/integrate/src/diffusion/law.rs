//! What a diffusive flux sees of a face.

use std::cell::RefCell;
use std::collections::HashMap;

use hllx_core::internal::equations::Equations;
use hllx_core::internal::general::Set;
use hllx_core::{Axis, Real};
use hllx_graph::{Graph, Id, Recorder, Tape, Traced};

use crate::engine::domain::Domain;
use crate::engine::inspection::Inspection;
use crate::sides::diffusive::{Held, Wall, WallKind};
use crate::system::coefficient::Coefficient;
use crate::{Geometry, System};

/// A diffusive flux.
pub(crate) trait Law {
    /// Adds itself to the `flux` through a `face`.
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>);
}

/// The flux of each variable, and then its [hoop stress](crate::System::with_hoop_stress).
pub(crate) struct Flux<'a>(Vec<Traced<'a>>);

impl<'a> Flux<'a> {
    pub(crate) fn add(&mut self, row: usize, flux: Traced<'a>) {
        self.0[row] = self.0[row] + flux;
    }

    /// Adds that of each `component` of a vector that has a row. The radial one also feels a `hoop` stress.
    pub(crate) fn add_vector(
        &mut self,
        rows: [Option<usize>; 3],
        component: impl Fn(usize) -> Traced<'a>,
        hoop: Traced<'a>,
    ) {
        (0..3).for_each(|k| rows[k].into_iter().for_each(|row| self.add(row, component(k))));
        rows[0].into_iter().for_each(|row| self.add(self.0.len() / 2 + row, hoop));
    }
}

/// A face that is a wall, and more than a mirror.
pub(crate) struct WallFace<'a> {
    pub(crate) kind: WallKind,
    /// 1 if the fluid lies above it, and −1 if below.
    pub(crate) normal: f64,
    /// That to the centre of the cell.
    pub(crate) distance: f64,
    values: Vec<(Held, Traced<'a>)>,
}

impl<'a> WallFace<'a> {
    pub(crate) fn value(&self, held: Held) -> Option<Traced<'a>> {
        self.values.iter().find(|value| value.0 == held).map(|value| value.1)
    }
}

/// A face normal to `axis`. Its states are primitive, and have every row.
pub(crate) struct Face<'a, 'b> {
    pub(crate) system: &'b System,
    /// Those along the axis.
    pub(crate) equations: &'b Equations,
    pub(crate) axis: usize,
    /// The state on it, and its x, y, z and t.
    pub(crate) state: &'b [Traced<'a>],
    pub(crate) event: [Traced<'a>; 4],
    /// The two states that the derivative across it is taken between, and their mean.
    pub(crate) sides: [&'b [Traced<'a>]; 2],
    between: &'b [Traced<'a>],
    pub(crate) wall: Option<WallFace<'a>>,
    laws: &'b Laws<'b>,
}

impl<'a> Face<'a, '_> {
    /// The derivatives along x, y and z of a `quantity`, which is a function of the `state` and the `event`.
    pub(crate) fn gradient(&self, quantity: Traced<'a>) -> [Traced<'a>; 3] {
        let (recorder, zero) = (quantity.recorder(), quantity.constant(0.0));
        if quantity.as_constant().is_some_and(f64::is_finite) {
            return [zero; 3];
        }
        let mut quantities = self.laws.quantities.borrow_mut();
        let count = quantities.len();
        let place = *quantities.entry(quantity.id()).or_insert(count);
        let derivative = |axis| input(recorder, self.laws.inputs.derivative(place, axis));
        [0, 1, 2].map(|axis| {
            if axis < self.laws.domain.part.axes().len() { derivative(axis) } else { zero }
        })
    }

    /// The vector whose components have these `rows`, or are 0.
    pub(crate) fn vector(&self, rows: [Option<usize>; 3]) -> [Traced<'a>; 3] {
        rows.map(|row| row.map_or(self.event[0].constant(0.0), |row| self.state[row]))
    }

    /// The gradient of each of those. On a curved grid it includes the turning of the unit vectors.
    pub(crate) fn vector_gradient(&self, rows: [Option<usize>; 3]) -> [[Traced<'a>; 3]; 3] {
        let (vector, radius) = (self.vector(rows), self.event[0]);
        let mut gradient = vector.map(|component| self.gradient(component));
        // On the axis the quotient tends to the derivative.
        let [radial, _, around] =
            [0, 1, 2].map(|k| radius.holds().select(vector[k] * radius.recip(), gradient[k][0]));
        match self.laws.domain.part.grid.geometry {
            Geometry::Cartesian => {}
            Geometry::Cylindrical => (gradient[0][2], gradient[2][2]) = (-around, radial),
            Geometry::Spherical => (gradient[1][1], gradient[2][2]) = (radial, radial),
        }
        gradient
    }

    /// The value of a `coefficient` where the derivative across the face is taken.
    pub(crate) fn coefficient(&self, coefficient: &Coefficient) -> Traced<'a> {
        self.coefficient_at(coefficient, self.between)
    }

    pub(crate) fn coefficient_at(
        &self,
        coefficient: &Coefficient,
        state: &[Traced<'a>],
    ) -> Traced<'a> {
        self.system.coefficient((coefficient, self.laws.along(0)), state, self.event)
    }

    pub(crate) fn conserved(&self, state: &[Traced<'a>]) -> Vec<Traced<'a>> {
        self.system.converted(self.laws.along(0), Set::Conserved, state)
    }

    fn order(&self) -> &[usize] {
        &self.laws.inspection.axes[self.axis].1
    }

    /// The state as the equations take it.
    pub(crate) fn turned_state(&self) -> Vec<Traced<'a>> {
        self.order().iter().map(|&row| self.state[row]).collect()
    }

    /// The [`gradient`](Self::gradient) likewise.
    pub(crate) fn turned_gradient(&self, quantity: Traced<'a>) -> [Traced<'a>; 3] {
        let gradient = self.gradient(quantity);
        Axis::ALL[self.axis].exchange(&[0]).map(|axis| gradient[axis])
    }

    /// Adds to a `flux` one that is `turned` likewise.
    pub(crate) fn add_turned(&self, turned: Vec<Traced<'a>>, flux: &mut Flux<'a>) {
        self.order().iter().zip(turned).for_each(|(&row, turned)| flux.add(row, turned));
    }
}

fn input(recorder: &Recorder, index: usize) -> Traced<'_> {
    recorder.traced(recorder.in_graph(|graph| graph.input(index)))
}

/// How the inputs of a flux are numbered: the state on the face and its event, the two sides and their mean, the values of
/// a wall, and three derivatives of each quantity. The quantities read only the first two.
#[derive(Clone, Copy)]
pub(super) struct Inputs {
    rows: usize,
}

impl Inputs {
    /// A wall has at most one value for each row, a temperature and an accommodation.
    pub(super) fn first_derivative(self) -> usize {
        self.first_of_wall() + self.rows + 2
    }

    fn first_of_wall(self) -> usize {
        4 * self.rows + 4
    }

    pub(super) fn derivative(self, quantity: usize, axis: usize) -> usize {
        self.first_derivative() + 3 * quantity + axis
    }
}

/// The laws of a problem, as they are being recorded.
pub(super) struct Laws<'a> {
    domain: Domain<'a>,
    inspection: &'a Inspection,
    laws: &'a [Box<dyn Law>],
    pub(super) inputs: Inputs,
    graph: RefCell<Graph>,
    /// The number of each node that a derivative has been taken of.
    quantities: RefCell<HashMap<Id, usize>>,
}

impl<'a> Laws<'a> {
    pub(super) fn new(
        domain: Domain<'a>,
        inspection: &'a Inspection,
        laws: &'a [Box<dyn Law>],
    ) -> Self {
        let (inputs, graph) =
            (Inputs { rows: domain.system.rows() }, Graph::without_zeros().into());
        Self { domain, inspection, laws, inputs, graph, quantities: RefCell::default() }
    }

    fn along(&self, axis: usize) -> &Equations {
        &self.inspection.axes[axis].0
    }

    /// Their [`Flux`] along `axis`, inside the fluid or through a `wall` with this normal.
    pub(super) fn flux(&self, axis: usize, wall: Option<(&Wall, f64)>) -> Tape {
        let (system, rows, mut graph) =
            (self.domain.system, self.inputs.rows, self.graph.borrow_mut());
        let inputs = graph.inputs(0, self.inputs.first_derivative());
        let outputs = graph.record(|recorder| {
            let inputs = recorder.each(inputs);
            let values = &inputs[self.inputs.first_of_wall()..];
            let wall = wall.map(|(wall, normal)| WallFace {
                kind: wall.kind,
                normal,
                distance: 0.5 * self.domain.part.extents()[axis].spacing(),
                values: wall.held.iter().copied().zip(values.iter().copied()).collect(),
            });
            let [left, right, between] = [1, 2, 3].map(|place| &inputs[place * rows + 4..][..rows]);
            let face = Face {
                system,
                equations: self.along(axis),
                axis,
                state: &inputs[..rows],
                event: std::array::from_fn(|k| inputs[rows + k]),
                sides: [left, right],
                between,
                wall,
                laws: self,
            };
            let mut flux = Flux(vec![recorder.constant(0.0); 2 * system.variables().len()]);
            self.laws.iter().for_each(|law| law.add(&face, &mut flux));
            Vec::from_iter(flux.0.into_iter().map(Traced::id))
        });
        graph.tape(&outputs)
    }

    /// The quantities of all those fluxes.
    pub(super) fn into_quantities(self) -> Tape {
        let mut quantities = Vec::from_iter(self.quantities.into_inner());
        quantities.sort_by_key(|&(_, place)| place);
        self.graph.into_inner().tape(&Vec::from_iter(quantities.into_iter().map(|(id, _)| id)))
    }
}
