//! The initial-value problems that the figures and the benchmarks share: bundled cases, some with
//! overrides.

use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result};
use hllx_case::{Bundled, Case};
use hllx_integrate::{Scheme, Solver};
use ndarray::{Array1, Ix1};

/// A case, to be run with any scheme on any number of cells.
pub(crate) struct Problem {
    pub(crate) case: Case,
}

impl Problem {
    fn bundled(name: &str, overrides: &[&str]) -> Result<Self> {
        Ok(Self { case: Bundled::named(name)?.case(overrides)? })
    }

    /// `sgn x` carried at unit speed (section 6.1).
    pub(crate) fn advected_jump() -> Result<Self> {
        let overrides = [
            "grid.x=[-1, 1]",
            "grid.boundary=outflow",
            "initial={ split = 0, left.u = -1, right.u = 1 }",
            "time.end=0.25",
        ];
        Self::bundled("advection", &overrides)
    }

    /// Section 7.1.
    pub(crate) fn sod(gamma: f64) -> Result<Self> {
        Self::bundled("sod", &[&format!("model.gamma={gamma}")])
    }

    /// Section 7.2.
    pub(crate) fn mhd_tube() -> Result<Self> {
        Self::bundled("mhd-tube", &[])
    }

    /// Section 7.3.
    pub(crate) fn r13_tube() -> Result<Self> {
        Self::bundled("r13-tube", &[])
    }

    /// A density wave for one period, in a stream as slow as that of PyClaw's driver.
    pub(crate) fn density_wave() -> Result<Self> {
        let overrides = [
            "initial.rho=1 + 0.2*sin(2*pi*(x - t/2))",
            "initial.vx=0.5",
            "initial.exact=true",
            "time.end=2",
        ];
        Self::bundled("density-wave", &overrides)
    }

    /// A circularly polarised Alfvén wave for one period, at a pressure that makes it slower than
    /// sound.
    pub(crate) fn alfven_wave() -> Result<Self> {
        Self::bundled("alfven-wave", &["initial.p=1", "initial.exact=true"])
    }

    /// Smooth MHD data in which no variable is uniform.
    pub(crate) fn mhd_ripple() -> Result<Self> {
        Self::mhd_tube()?.rippled()
    }

    /// The same for the 13-moment system.
    pub(crate) fn r13_ripple() -> Result<Self> {
        Self::bundled("r13-tube", &["initial.left={ rho = 1, p = 1 }"])?.rippled()
    }

    pub(crate) fn orszag_tang() -> Result<Self> {
        Self::bundled("orszag-tang", &[])
    }

    /// The left state of a tube on a periodic unit interval. Each of the solver's variables gains a
    /// sine with a phase of its own.
    fn rippled(self) -> Result<Self> {
        let mut formulas = Vec::new();
        for name in self.case.variables() {
            let base = self.number(&format!("initial.left.{name}"))?;
            let phase = self.case.system().variables().iter().position(|solved| solved == name);
            let sine = phase.map(|phase| format!(" + 0.05*sin(2*pi*x + {phase})"));
            formulas.push(format!("{name} = '{base}{}'", sine.unwrap_or_default()));
        }
        let initial = format!("initial={{ {} }}", formulas.join(", "));
        let overrides = [&initial, "grid.x=[0, 1]", "grid.boundary=periodic", "time.end=1"];
        Ok(Self { case: self.case.with_overrides(&overrides)? })
    }

    /// The value of a dotted key of the case, such as `model.gamma`.
    pub(crate) fn number(&self, key: &str) -> Result<f64> {
        let case = serde_json::to_value(&self.case)?;
        let value = key.split('.').fold(&case, |table, name| &table[name]);
        value.as_f64().with_context(|| format!("the case has no number `{key}`"))
    }

    /// The interval along x.
    pub(crate) fn domain(&self) -> Range<f64> {
        let x = self.case.grid().extents()[0];
        x.lower..x.upper
    }

    pub(crate) fn end(&self) -> f64 {
        self.case.end_time()
    }

    /// The case with this many `cells` along each axis.
    pub(crate) fn with_cells(&self, cells: usize) -> Result<Case> {
        Ok(self.case.with_overrides(&[&format!("grid.cells={cells}")])?)
    }

    /// A solver on one thread, at time 0.
    pub(crate) fn start(&self, scheme: Scheme, cells: usize) -> Result<Solver> {
        let case = self.with_cells(cells)?;
        Ok(case.start(case.builder().scheme(scheme).threads(NonZeroUsize::MIN))?)
    }

    /// Takes a solver of this problem to the end.
    pub(crate) fn finish(&self, mut solver: Solver) -> Result<Solver> {
        let (flux, cells) = (solver.scheme().flux, solver.grid().cells());
        solver.advance_to(self.end()).with_context(|| format!("{flux} on {cells} cells"))?;
        Ok(solver)
    }

    pub(crate) fn solve(&self, scheme: Scheme, cells: usize) -> Result<Solver> {
        self.finish(self.start(scheme, cells)?)
    }

    /// One primitive variable of the exact solution at the end.
    pub(crate) fn exact_values(&self, variable: &str, x: &Array1<f64>) -> Result<Array1<f64>> {
        let row = self.case.variables().iter().position(|name| name == variable);
        let row = row.with_context(|| format!("no variable {variable}"))?;
        Ok(self.case.exact()?.profile(x.view(), self.end())?.row(row).to_owned())
    }

    /// The mean over the cells of the distance from the exact solution: from its value at the
    /// centre in a tube, and from its average over the cell in a smooth wave.
    pub(crate) fn mean_error(&self, solver: &mut Solver, variable: &str) -> Result<f64> {
        let errors = self.case.exact()?.errors(solver)?;
        let norms = errors.iter().find(|norms| norms.variable == variable);
        Ok(norms.with_context(|| format!("no variable {variable}"))?.l1)
    }
}

pub(crate) fn centres(solver: &Solver) -> Array1<f64> {
    solver.grid().extents()[0].centres()
}

/// One primitive variable of a run in one dimension.
pub(crate) fn values(solver: &Solver, variable: &str) -> Result<Array1<f64>> {
    let values = solver.variable(variable).with_context(|| format!("no variable {variable}"))?;
    Ok(values.into_dimensionality::<Ix1>()?)
}
