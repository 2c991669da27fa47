//! The source terms of a system.

use std::sync::Arc;

use hllx_core::internal::equations::Rates;
use hllx_core::internal::general::Set;
use hllx_core::{Axis, BatchModel, Requirement, SourceStep, Violation};
use hllx_graph::Callback;
use hllx_source::Source;

use crate::mesh::block::{Row, Span};
use crate::system::physics::{Added, RatesAt};
use crate::{SetupError, System};

impl System {
    /// Adds a source term, in place of one that was added before. For a point `[x, y, z]`, a time and a
    /// primitive state, `rates` writes the rates of the conserved variables; those that it leaves alone
    /// are 0.
    ///
    /// Each half of a step takes one step of Kutta's third-order rule, so a source that is stiff needs
    /// a [`max_step`](crate::SolverBuilder::max_step). Those of case files and a model's
    /// [`source_rates`](hllx_core::Model::source_rates) need none. At [fifth order](crate::Scheme::fifth_order) it is
    /// one more rate in each stage instead, and must be as mild.
    #[must_use]
    pub fn with_source(
        mut self,
        rates: impl Fn([f64; 3], f64, &[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        (self.added, self.has_source) = (Some(Added::Function(Arc::new(rates))), true);
        self
    }

    /// The sources of a swept system that are stated as rates: the model's own or its collisions, and then one that is added. Each
    /// comes with the rows that are its components.
    pub(crate) fn stated_rates(&self) -> impl Iterator<Item = (Rates, Vec<usize>)> {
        let along = self.direction(Axis::X);
        let added = match &self.added {
            Some(Added::Rates(rates)) => Some((Rates::clone(rates), (0..rates.rows).collect())),
            _ => None,
        };
        let own = along.physics.rates().map(|rates| (rates, along.order.clone()));
        let collisions = self.collisions().map(|rates| (rates, (0..self.rows()).collect()));
        own.into_iter().chain(collisions).chain(added).filter(|(rates, _)| !rates.are_zero())
    }

    /// The rates of the variables under an [added function](Self::with_source), from a state and then x, y, z and t.
    pub(crate) fn added_function(&self) -> Option<Arc<dyn Callback>> {
        let Some(Added::Function(rates)) = &self.added else { return None };
        Some(Arc::new(Function { system: self.clone(), rates: Arc::clone(rates) }))
    }

    /// Whether a swept system has a source that only code of the user's can integrate.
    pub(crate) fn has_coded_source(&self) -> bool {
        self.direction(Axis::X).physics.has_source()
            || matches!(self.added, Some(Added::Function(_)))
    }

    /// Advances conserved states under those: an added function, between two halves of the model's own.
    pub(crate) fn apply_coded_source(
        &self,
        span: Span,
        states: &mut [Row],
        step: &SourceStep<&Row>,
    ) {
        let own = &self.direction(Axis::X).physics;
        let apply_own = |states: &mut [Row], [from, share]: [f64; 2]| {
            let time = step.time + from * step.duration;
            let step = SourceStep::new(step.position, time, share * step.duration);
            if own.has_source() {
                self.on_own_rows(states, |rows| own.apply_source(span, rows, &step));
            }
        };
        let Some(Added::Function(rates)) = &self.added else {
            return apply_own(states, [0.0, 1.0]);
        };
        apply_own(states, [0.0, 0.5]);
        self.integrate(&**rates, span.points, states, step);
        apply_own(states, [0.5, 0.5]);
    }

    /// What is wrong with a `state`, if one of these `sources` could not be followed and has marked it.
    pub(crate) fn source_failure(
        &self,
        sources: &[Arc<Source>],
        state: &[f64],
    ) -> Option<Violation> {
        let mut marked = (0..self.variables.len()).filter(|&row| !state[row].is_finite());
        let is_moving = |row: usize| sources.iter().any(|source| source.moving().any(|k| k == row));
        let row = marked.clone().next().filter(|_| marked.all(is_moving))?;
        let term = format!("the source of `{}`", self.conserved_variables[row]);
        Some(Violation::new(&term, state[row], Requirement::Integrable))
    }

    /// One step of Kutta's rule at each of the first `points`.
    fn integrate(
        &self,
        rates: &RatesAt,
        points: usize,
        states: &mut [Row],
        step: &SourceStep<&Row>,
    ) {
        /// For each stage, its share of the interval and the weights of the rates before it.
        const STAGES: [(f64, [f64; 2]); 3] =
            [(0.0, [0.0, 0.0]), (0.5, [0.5, 0.0]), (1.0, [-1.0, 2.0])];
        let count = self.variables().len();
        let (mut state, mut found) = (vec![0.0; states.len()], [(); 3].map(|()| vec![0.0; count]));
        for point in 0..points {
            found.iter_mut().for_each(|rates| rates.fill(0.0));
            for (stage, (share, [first, second])) in STAGES.into_iter().enumerate() {
                state.iter_mut().zip(&*states).for_each(|(to, row)| *to = row[point]);
                for (k, value) in state[..count].iter_mut().enumerate() {
                    *value += step.duration * (first * found[0][k] + second * found[1][k]);
                }
                self.convert(Set::Primitive, &mut state);
                let (position, time) =
                    (step.position.map(|row| row[point]), step.time + share * step.duration);
                rates(position, time, &state[..count], &mut found[stage]);
            }
            for (k, row) in states[..count].iter_mut().enumerate() {
                row[point] += step.duration * (found[0][k] + 4.0 * found[1][k] + found[2][k]) / 6.0;
            }
        }
    }
}

struct Function {
    system: System,
    rates: Arc<RatesAt>,
}

impl Callback for Function {
    fn results(&self) -> usize {
        self.system.variables().len()
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let (rows, count) = (self.system.rows(), self.results());
        let (mut state, mut rates) = (vec![0.0; rows], vec![0.0; count]);
        for point in 0..points {
            let operand = |row: usize| operands[row * points + point];
            state.iter_mut().enumerate().for_each(|(row, value)| *value = operand(row));
            self.system.convert(Set::Primitive, &mut state);
            rates.fill(0.0);
            (self.rates)(
                [0, 1, 2].map(|axis| operand(rows + axis)),
                operand(rows + 3),
                &state[..count],
                &mut rates,
            );
            results[point..]
                .iter_mut()
                .step_by(points)
                .zip(&rates)
                .for_each(|(to, &rate)| *to = rate);
        }
    }
}

/// Adds the source term of a model in formulas with the same conserved variables, and the fields that it uses.
/// No tracer may be added afterwards.
///
/// # Errors
/// If the variables differ, or this system has fields already.
pub fn with_source_of(mut system: System, model: &dyn BatchModel) -> Result<System, SetupError> {
    if model.variables() != system.conserved_variables() || system.has_fields() {
        let needs = "a system of the same variables, without fields";
        return Err(SetupError::Addition { addition: "another model's source", needs });
    }
    if let Some(model) = model.general().filter(|_| model.has_source()) {
        system.fields = model.field_rows().to_vec();
        (system.added, system.has_source) =
            (Some(Added::Rates(Arc::new(model.rates().clone()))), true);
    }
    Ok(system)
}
