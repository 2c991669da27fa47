//! The initial-value problems that the figures and the benchmarks share.

use std::f64::consts::{PI, TAU};
use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result};
use hllx_basic::Advection;
use hllx_euler::Euler;
use hllx_exact::Solution;
use hllx_integrate::{Boundary, Grid, Scheme, Solver, SolverBuilder, System};
use hllx_mhd::{GlmMhd, Mhd};
use hllx_r13::R13;
use ndarray::{Array1, Ix1};

/// The ratio of specific heats in every MHD problem.
pub(crate) const MHD_GAMMA: f64 = 5.0 / 3.0;

/// The normal field and the two states of the paper's MHD tube (section 7.2).
pub(crate) const TUBE_BX: f64 = 1.5;
pub(crate) const TUBE_STATES: [[f64; 7]; 2] =
    [[1.0, 0.0, 0.0, 0.0, 1.0, 0.5, 0.6], [1.0, 0.0, 0.0, 0.0, 1.0, 1.6, 0.2]];

const SOD_STATES: [[f64; 3]; 2] = [[1.0, 0.0, 1.0], [0.125, 0.0, 0.1]];

/// A system with its domain and initial data, up to a time.
#[derive(Clone)]
pub(crate) struct Problem {
    system: System,
    /// The interval along each axis.
    pub(crate) domain: Range<f64>,
    dimensions: usize,
    initial: Initial,
    pub(crate) end: f64,
}

#[derive(Clone)]
enum Initial {
    /// Two primitive states that meet at `x = 0`, with outflow at the ends.
    Jump([Vec<f64>; 2]),
    /// The primitive state at a point of a periodic domain.
    Periodic(fn([f64; 3], &mut [f64])),
}

impl Problem {
    fn tube<const N: usize>(
        system: System,
        domain: Range<f64>,
        states: [[f64; N]; 2],
        end: f64,
    ) -> Self {
        Self { system, domain, dimensions: 1, initial: Initial::Jump(states.map(Vec::from)), end }
    }

    fn wave(system: System, state_at: fn([f64; 3], &mut [f64]), end: f64) -> Self {
        Self { system, domain: 0.0..1.0, dimensions: 1, initial: Initial::Periodic(state_at), end }
    }

    /// `sgn x` carried at unit speed (section 6.1).
    pub(crate) fn advected_jump() -> Result<Self> {
        Ok(Self::tube(System::new(Advection::new(1.0)?), -1.0..1.0, [[-1.0], [1.0]], 0.25))
    }

    /// Section 7.1.
    pub(crate) fn sod(gamma: f64) -> Result<Self> {
        Ok(Self::tube(System::new(Euler::new(gamma)?), -2.0..2.0, SOD_STATES, 0.8))
    }

    /// Section 7.2.
    pub(crate) fn mhd_tube() -> Result<Self> {
        Ok(Self::tube(System::new(Mhd::new(MHD_GAMMA, TUBE_BX)?), -4.0..4.0, TUBE_STATES, 1.0))
    }

    /// Section 7.3, with a pressure of 1 on the right where the paper prints 3.
    pub(crate) fn r13_tube() -> Self {
        let states =
            [equilibrium(3.0, [0.0, 0.1, 0.0], 3.0), equilibrium(1.0, [0.0, 0.0, 0.1], 1.0)];
        Self::tube(System::new(R13::new()), -2.0..2.4, states, 0.9)
    }

    /// A density wave in a uniform stream, for one period.
    pub(crate) fn density_wave() -> Result<Self> {
        let state_at = |[x, ..]: [f64; 3], state: &mut [f64]| {
            state.copy_from_slice(&[1.0 + 0.2 * (TAU * x).sin(), 0.5, 1.0]);
        };
        Ok(Self::wave(System::new(Euler::new(1.4)?), state_at, 2.0))
    }

    /// A circularly polarised Alfvén wave, which is exact at any amplitude, for one period.
    pub(crate) fn alfven_wave() -> Result<Self> {
        let state_at = |[x, ..]: [f64; 3], state: &mut [f64]| {
            let [by, bz] = [(TAU * x).sin(), (TAU * x).cos()].map(|phase| 0.1 * phase);
            state.copy_from_slice(&[1.0, 0.0, -by, -bz, 1.0, by, bz]);
        };
        Ok(Self::wave(System::new(Mhd::new(MHD_GAMMA, 1.0)?), state_at, 1.0))
    }

    /// Smooth MHD data in which no variable is uniform.
    pub(crate) fn mhd_ripple() -> Result<Self> {
        let state_at = |[x, ..]: [f64; 3], state: &mut [f64]| ripple(&TUBE_STATES[0], x, state);
        Ok(Self::wave(System::new(Mhd::new(MHD_GAMMA, TUBE_BX)?), state_at, 1.0))
    }

    /// The same for the 13-moment system.
    pub(crate) fn r13_ripple() -> Self {
        let state_at = |[x, ..]: [f64; 3], state: &mut [f64]| {
            ripple(&equilibrium(1.0, [0.0; 3], 1.0), x, state);
        };
        Self::wave(System::new(R13::new()), state_at, 1.0)
    }

    /// The vortex of Orszag and Tang (1979), with the scales and the origin that Athena++ gives it.
    pub(crate) fn orszag_tang() -> Result<Self> {
        let state_at = |[x, y, _]: [f64; 3], state: &mut [f64]| {
            let (rho, p, field) =
                (25.0 / (36.0 * PI), 5.0 / (12.0 * PI), (4.0 * PI).sqrt().recip());
            let (vx, vy) = ((TAU * y).sin(), -(TAU * x).sin());
            let (bx, by) = (field * vx, field * (2.0 * TAU * x).sin());
            state.copy_from_slice(&[rho, vx, vy, 0.0, p, bx, by, 0.0, 0.0]);
        };
        let wave = Self::wave(System::new(GlmMhd::new(MHD_GAMMA)?), state_at, 0.5);
        Ok(Self { domain: -0.5..0.5, dimensions: 2, ..wave })
    }

    pub(crate) fn variables(&self) -> usize {
        self.system.variables().len()
    }

    /// A solver on one thread with this many `cells` along each axis, before its initial data.
    pub(crate) fn builder(&self, scheme: Scheme, cells: usize) -> Result<SolverBuilder> {
        let grid = Grid::new(vec![(self.domain.clone(), cells); self.dimensions])?;
        Ok(Solver::builder(self.system.clone(), grid).scheme(scheme).threads(NonZeroUsize::MIN))
    }

    pub(crate) fn start(&self, builder: SolverBuilder) -> Result<Solver> {
        Ok(match &self.initial {
            Initial::Jump([left, right]) => builder.jump(0.0, left, right),
            Initial::Periodic(state_at) => builder.boundary(Boundary::Periodic).averages(state_at),
        }?)
    }

    /// A solver that has reached the end.
    pub(crate) fn solve(&self, scheme: Scheme, cells: usize) -> Result<Solver> {
        let mut solver = self.start(self.builder(scheme, cells)?)?;
        solver.advance_to(self.end).with_context(|| format!("{} on {cells} cells", scheme.flux))?;
        Ok(solver)
    }
}

/// Adds to each variable of `base` a sine with a phase of its own.
fn ripple(base: &[f64], x: f64, state: &mut [f64]) {
    for ((value, base), phase) in state.iter_mut().zip(base).zip(0..) {
        *value = base + 0.05 * (TAU * x + f64::from(phase)).sin();
    }
}

/// A 13-moment state without stress or heat flux.
fn equilibrium(rho: f64, [vx, vy, vz]: [f64; 3], p: f64) -> [f64; 13] {
    [rho, vx, vy, vz, p, 0.0, 0.0, p, 0.0, p, 0.0, 0.0, 0.0]
}

pub(crate) fn exact_sod(gamma: f64) -> Result<Solution> {
    Ok(hllx_exact::euler(gamma, SOD_STATES[0], SOD_STATES[1])?)
}

pub(crate) fn exact_mhd_tube() -> Result<Solution> {
    Ok(hllx_exact::mhd(MHD_GAMMA, TUBE_BX, TUBE_STATES[0], TUBE_STATES[1])?)
}

pub(crate) fn centres(solver: &Solver) -> Array1<f64> {
    solver.grid().extents()[0].centres()
}

/// One primitive variable of a run in one dimension.
pub(crate) fn values(solver: &Solver, variable: &str) -> Result<Array1<f64>> {
    let values = solver.variable(variable).with_context(|| format!("no variable {variable}"))?;
    Ok(values.into_dimensionality::<Ix1>()?)
}

/// One primitive variable of an exact solution.
pub(crate) fn exact_values(
    exact: &Solution,
    variable: &str,
    x: &Array1<f64>,
    time: f64,
) -> Result<Array1<f64>> {
    let row = exact.variables().iter().position(|&name| name == variable);
    let row = row.with_context(|| format!("no variable {variable}"))?;
    Ok(exact.profile(x.view(), time)?.row(row).to_owned())
}
