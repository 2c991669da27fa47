//! A user's own `Model`: one with every method, and one with only those that are required.

use hllx::{
    Axis, Boundary, Check, Flux, Grid, Model, ParameterError, Real, Requirement, Scheme, Side,
    Solver, SourceStep, Speeds, System, Violation, check_state, flux_derivative,
};

use crate::{Outcome, assert_all_near, assert_near};

/// A gas whose pressure equals its density, and whose momentum decays at the rate `drag`.
#[derive(Clone)]
struct Gas {
    drag: f64,
}

impl Model<2> for Gas {
    fn variables(&self) -> [&'static str; 2] {
        ["rho", "v"]
    }

    fn conserved_variables(&self) -> [&'static str; 2] {
        ["rho", "m"]
    }

    fn flux<T: Real>(&self, [rho, m]: [T; 2], [_, v]: [T; 2]) -> [T; 2] {
        [m, m * v + rho]
    }

    fn speeds<T: Real>(&self, [_, v]: [T; 2]) -> Speeds<T> {
        Speeds { min: v - 1.0, max: v + 1.0 }
    }

    fn to_primitive<T: Real>(&self, [rho, m]: [T; 2]) -> [T; 2] {
        [rho, m / rho]
    }

    fn to_conserved<T: Real>(&self, [rho, v]: [T; 2]) -> [T; 2] {
        [rho, rho * v]
    }

    fn admissibility<T: Real>(&self, [rho, v]: [T; 2], check: &mut impl Check<T>) {
        check.positive("rho", rho);
        check.non_negative("10 - |v|", -v.abs() + 10.0);
    }

    fn along(&self, axis: Axis) -> Option<(Self, [usize; 2])> {
        match axis {
            Axis::X => Some((self.clone(), axis.exchange(&[1]))),
            Axis::Y | Axis::Z => None,
        }
    }

    fn odd_at_wall(&self) -> Option<[bool; 2]> {
        Some([false, true])
    }

    fn has_source(&self) -> bool {
        self.drag > 0.0
    }

    fn apply_source<T: Real>(&self, [rho, m]: [T; 2], step: &SourceStep<T>) -> [T; 2] {
        let SourceStep { position: [_x, _y, _z], time: _, duration, .. } = *step;
        [rho, m * (-self.drag * duration).exp()]
    }

    fn own_fluxes(&self) -> &'static [&'static str] {
        &["mine"]
    }

    /// Rusanov's flux.
    fn own_flux<T: Real>(&self, _index: usize, left: &Side<T, 2>, right: &Side<T, 2>) -> [T; 2] {
        let speed = left.speeds.union(right.speeds).fastest();
        let jump = |k: usize| right.conserved[k] - left.conserved[k];
        [0, 1].map(|k| (left.flux[k] + right.flux[k] - speed * jump(k)) / 2.0)
    }

    fn cleaning_potential(&self) -> Option<usize> {
        None
    }

    fn set_cleaning_speed(&mut self, _speed: f64) {}

    fn resolve_cleaning<T: Real>(&self, left: [T; 2], right: [T; 2]) -> ([T; 2], [T; 2]) {
        (left, right)
    }
}

/// Its flux is `u³ + e^u` for `1 < u ≤ 3`, by way of every operation on a `Real`.
#[derive(Clone)]
struct Cubic;

impl Model<1> for Cubic {
    fn variables(&self) -> [&'static str; 1] {
        ["u"]
    }

    fn flux<T: Real>(&self, [u]: [T; 1], _primitive: [T; 1]) -> [T; 1] {
        let [low, high] = [1.0, 3.0].map(|end| u.constant(end));
        let inside: T::Mask = u.greater(low) & u.at_most(high) & !(u.less(low) | low.at_least(u));
        let cube = u.squared().sqrt().max(low).min(high).powf(2.0) / u.recip();
        [T::select(inside, cube + u.apply(f64::exp, f64::exp), low)]
    }

    fn speeds<T: Real>(&self, [u]: [T; 1]) -> Speeds<T> {
        Speeds::around(u.constant(0.0), u.constant(50.0))
    }
}

struct Names(Vec<&'static str>);

impl Check<f64> for Names {
    fn positive(&mut self, name: &'static str, _value: f64) {
        self.0.push(name);
    }

    fn non_negative(&mut self, name: &'static str, _value: f64) {
        self.0.push(name);
    }
}

#[test]
fn a_stream_that_meets_a_wall_at_mach_one_and_a_half_is_compressed_fourfold() -> Outcome {
    for flux in [Flux::default(), Flux::Own("mine")] {
        let mut solver =
            Solver::builder(System::new(Gas { drag: 0.0 }), Grid::new([(0.0..1.0, 200)])?)
                .scheme(Scheme::default().with_flux(flux))
                .ends(Axis::X, Boundary::Fixed(vec![1.0, 1.5]), Boundary::Wall)
                .jump(0.5, &[1.0, 1.5], &[1.0, 1.5])?;
        solver.advance_to(1.0)?;
        assert_near(solver.variable("rho").unwrap()[150], 4.0, 0.02);
        assert_near(solver.totals()[0], 2.5, 1e-12);
    }
    Ok(())
}

#[test]
fn a_source_acts_for_the_whole_time() -> Outcome {
    let system = System::new(Gas { drag: 2.0 });
    assert!(system.has_source());
    assert_eq!((system.dimensions(), system.own_fluxes()), (1, &["mine"][..]));
    assert_eq!(system.conserved_variables(), ["rho", "m"]);
    let grid = Grid::new([(0.0..1.0, 10)])?;
    let mut solver = Solver::builder(system, grid).jump(0.5, &[2.0, 1.0], &[2.0, 1.0])?;
    solver.advance_to(0.5)?;
    assert_near(solver.variable("v").unwrap()[3], f64::exp(-1.0), 1e-12);

    let step = SourceStep::new([0.0; 3], 0.0, 0.5);
    assert_eq!(Gas { drag: 2.0 }.apply_source([2.0, 1.0], &step), [2.0, f64::exp(-1.0)]);
    Ok(())
}

#[test]
fn a_model_runs_on_numbers_and_on_derivatives() {
    let Side { conserved, primitive, flux, speeds, .. } = Side::new(&Cubic, [2.0]);
    assert_eq!((conserved, primitive), ([2.0], [2.0]));
    assert_all_near(&flux, &[8.0 + f64::exp(2.0)], 1e-13);
    assert_all_near(&flux_derivative(&Cubic, [2.0], [1.0]), &[12.0 + f64::exp(2.0)], 1e-13);
    let Speeds { min, max } = speeds;
    assert_eq!((min, max, speeds.check()), (-50.0, 50.0, Ok(())));
    assert!(!Cubic.has_source() && Cubic.odd_at_wall().is_none() && Cubic.along(Axis::Y).is_none());
}

#[test]
fn bad_states_and_parameters_are_named() {
    let gas = Gas { drag: 0.0 };
    let Violation { variable, value, requirement, .. } =
        check_state(&gas, [-1.0, 0.0]).unwrap_err();
    assert_eq!((&*variable, value, requirement), ("rho", -1.0, Requirement::Positive));
    let negative = Violation::new("p", -1.0, Requirement::NonNegative);
    assert_eq!(Requirement::NonNegative.check("p", -1.0), Err(negative));
    assert!(Requirement::Finite.check("p", f64::NAN).is_err());

    let mut names = Names(Vec::new());
    gas.admissibility([1.0, 0.0], &mut names);
    assert_eq!(names.0, ["rho", "10 - |v|"]);

    assert_eq!(ParameterError::finite("drag", 1.0), Ok(1.0));
    let ParameterError { name, value, expected, .. } =
        ParameterError::require("drag", -1.0, false, "positive").unwrap_err();
    assert_eq!((name, value, expected), ("drag", -1.0, "positive"));
}
