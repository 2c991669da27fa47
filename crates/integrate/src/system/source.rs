//! A source term that is added to a model.

use std::sync::Arc;

use hllx_core::internal::general::{GeneralModel, Set};
use hllx_core::{Axis, BatchModel, SourceStep};

use crate::mesh::block::{Row, Span};
use crate::system::physics::{Batch, Physics, Rates, Source};
use crate::{SetupError, System};

impl System {
    /// Adds a source term, in place of one that was added before. For a point `[x, y, z]`, a time and a
    /// primitive state, `rates` writes the rates of the conserved variables; those that it leaves alone
    /// are 0.
    ///
    /// Each half of a step takes one step of Kutta's third-order rule, so a source that is stiff needs
    /// a [`max_step`](crate::SolverBuilder::max_step). Those of case files need none.
    #[must_use]
    pub fn with_source(
        mut self,
        rates: impl Fn([f64; 3], f64, &[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        (self.source, self.has_source) = (Some(Source::Rates(Arc::new(rates))), true);
        self
    }

    /// Advances conserved states under the added source, between two halves of the model's own.
    pub(crate) fn apply_source(&self, span: Span, states: &mut [Row], step: &SourceStep<&Row>) {
        let own = &self.direction(Axis::X).physics;
        let apply_own = |states: &mut [Row], step: &SourceStep<&Row>| {
            self.on_own_rows(states, |rows| own.apply_source(span, rows, step));
        };
        let Some(added) = &self.source else { return apply_own(states, step) };
        let half = |states: &mut [Row], share: f64| {
            let time = step.time + share * step.duration;
            if own.has_source() {
                apply_own(states, &SourceStep::new(step.position, time, 0.5 * step.duration));
            }
        };
        half(states, 0.0);
        match added {
            Source::Rates(rates) => self.integrate(&**rates, span.points, states, step),
            Source::Borrowed(model, rows) => model.apply_source(span, &mut states[..*rows], step),
        }
        half(states, 0.5);
    }

    /// One step of Kutta's rule at each of the first `points`.
    fn integrate(&self, rates: &Rates, points: usize, states: &mut [Row], step: &SourceStep<&Row>) {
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

/// Adds the source term of a model with the same conserved variables, and the fields that it uses.
/// No tracer may be added afterwards.
///
/// # Errors
/// If the variables differ, or this system has fields already.
pub fn with_source_of(
    mut system: System,
    model: Arc<dyn BatchModel>,
) -> Result<System, SetupError> {
    if model.variables() != system.conserved_variables() || system.has_fields() {
        let needs = "a system of the same variables, without fields";
        return Err(SetupError::Addition { addition: "another model's source", needs });
    }
    if model.has_source() {
        system.fields = model.general().map_or(&[][..], GeneralModel::field_rows).to_vec();
        let source = Source::Borrowed(Batch { model, axis: Axis::X }, system.rows());
        (system.source, system.has_source) = (Some(source), true);
    }
    Ok(system)
}
