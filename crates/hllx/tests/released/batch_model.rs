//! A user's own `BatchModel`, with only the methods that are required, and one with them all.

use hllx::ndarray::{ArrayView2, ArrayViewMut2};
use hllx::{
    Axis, BatchModel, Boundary, Grid, Requirement, Solver, SourceStep, System, VectorWidth,
    Violation,
};

use crate::{Outcome, assert_near};

/// Tracers that move at unit speed along x and along y.
struct Tracers(Vec<String>);

impl BatchModel for Tracers {
    fn variables(&self) -> &[String] {
        &self.0
    }

    fn dimensions(&self) -> usize {
        2
    }

    fn flux(
        &self,
        _axis: Axis,
        states: ArrayView2<'_, f64>,
        mut flux: ArrayViewMut2<'_, f64>,
        _width: VectorWidth,
    ) {
        flux.assign(&states);
    }

    fn evaluate(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: Option<ArrayViewMut2<'_, f64>>,
        mut speeds: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        if let Some(flux) = flux {
            self.flux(axis, states, flux, width);
        }
        for (state, mut speeds) in states.columns().into_iter().zip(speeds.columns_mut()) {
            speeds.fill(if state.iter().all(|value| value.is_finite()) { 1.0 } else { f64::NAN });
        }
    }

    fn check_state(&self, _axis: Axis, state: &[f64]) -> Result<(), Violation> {
        let mut values = self.0.iter().zip(state);
        values.try_for_each(|(name, &value)| Requirement::Finite.check(name, value))
    }

    fn flux_derivative(&self, _axis: Axis, _state: &[f64], direction: &[f64]) -> Vec<f64> {
        direction.to_vec()
    }
}

/// The same with the source term `x + t`.
struct Fed(Tracers);

impl BatchModel for Fed {
    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    fn dimensions(&self) -> usize {
        1
    }

    fn flux(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        self.0.flux(axis, states, flux, width);
    }

    fn evaluate(
        &self,
        axis: Axis,
        states: ArrayView2<'_, f64>,
        flux: Option<ArrayViewMut2<'_, f64>>,
        speeds: ArrayViewMut2<'_, f64>,
        width: VectorWidth,
    ) {
        self.0.evaluate(axis, states, flux, speeds, width);
    }

    fn check_state(&self, axis: Axis, state: &[f64]) -> Result<(), Violation> {
        self.0.check_state(axis, state)
    }

    fn flux_derivative(&self, axis: Axis, state: &[f64], direction: &[f64]) -> Vec<f64> {
        self.0.flux_derivative(axis, state, direction)
    }

    fn odd_at_wall(&self, _axis: Axis) -> Option<Vec<bool>> {
        None
    }

    fn has_source(&self) -> bool {
        true
    }

    fn apply_source(
        &self,
        mut states: ArrayViewMut2<'_, f64>,
        step: &SourceStep<&[f64]>,
        _width: VectorWidth,
    ) {
        for (mut state, x) in states.columns_mut().into_iter().zip(step.position[0]) {
            state += step.duration * (x + step.time + step.duration / 2.0);
        }
    }
}

#[test]
fn a_wave_crosses_a_periodic_square() -> Outcome {
    let wave = |x: f64, y: f64| (std::f64::consts::TAU * (x + y)).sin();
    let tracers = System::from_batch(Tracers(vec!["a".into(), "b".into()]));
    let mut solver = Solver::builder(tracers, Grid::new([(0.0..1.0, 40), (0.0..1.0, 50)])?)
        .boundary(Boundary::Periodic)
        .averages(|[x, y, _], state| state[1] = wave(x, y))?;
    solver.advance_to(0.2)?;

    let (state, extents) = (solver.primitive(), solver.grid().extents());
    assert_eq!(state.shape(), [2, 50, 40]);
    for (place, &value) in state.indexed_iter() {
        let (x, y) = (extents[0].centre(place[2]), extents[1].centre(place[1]));
        assert_near(value, if place[0] == 0 { 0.0 } else { wave(x - 0.2, y - 0.2) }, 0.03);
    }
    Ok(())
}

#[test]
fn a_source_is_told_the_place_and_the_time() -> Outcome {
    let fed = System::from_batch(Fed(Tracers(vec!["a".into()])));
    let mut solver = Solver::builder(fed, Grid::new([(0.0..1.0, 30)])?)
        .boundary(Boundary::Periodic)
        .averages(|_, _| {})?;
    solver.advance_to(2.0)?;
    // The integral of x + t over the grid and the run.
    assert_near(solver.totals()[0], 3.0, 1e-12);
    Ok(())
}
