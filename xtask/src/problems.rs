//! The initial-value problems that the figures and the benchmarks share: bundled cases, some with
//! overrides.

use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result};
use hllx_case::{Bundled, Case};
use hllx_integrate::{Scheme, Solver};
use ndarray::{Array1, Axis};

/// A case, to be run with any scheme on any number of cells.
pub(crate) struct Problem {
    pub(crate) case: Case,
    /// What the case was made from, so that the `hllx` command can make it too.
    pub(crate) file: Bundled,
    pub(crate) overrides: Vec<String>,
}

impl Problem {
    fn bundled(name: &str, overrides: &[&str]) -> Result<Self> {
        let file = Bundled::named(name)?;
        let case = file.case(overrides)?;
        Ok(Self { case, file, overrides: overrides.iter().map(|&text| text.to_owned()).collect() })
    }

    fn with_overrides(mut self, overrides: &[&str]) -> Result<Self> {
        self.case = self.case.with_overrides(overrides)?;
        self.overrides.extend(overrides.iter().map(|&text| text.to_owned()));
        Ok(self)
    }

    /// The same problem with another end.
    pub(crate) fn until(self, end: f64) -> Result<Self> {
        self.with_overrides(&[&format!("time.end={end}")])
    }

    /// The same with so many finer `levels`. A mesh is then named by the cells of the finest.
    pub(crate) fn refined(self, levels: usize) -> Result<Self> {
        self.with_overrides(&[&format!("refinement.levels={levels}")])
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

    /// The wave of Tóth (2000) for one period. It has unit length and speed, and runs along (1, 2)
    /// through a box twice as wide as it is high.
    pub(crate) fn oblique_alfven_wave() -> Result<Self> {
        let (width, height) = (5_f64.sqrt(), 5_f64.sqrt() / 2.0);
        let overrides = [
            &format!("grid.x=[0, {width}]"),
            &format!("grid.y=[0, {height}]"),
            "grid.cells=[32, 16]",
            "initial.define.phase=2*pi*((x + 2*y)/sqrt(5) - t)",
            "initial.vx=0.2*sin(phase)/sqrt(5)",
            "initial.vy=-0.1*sin(phase)/sqrt(5)",
            "initial.Bx=(1 - 0.2*sin(phase))/sqrt(5)",
            "initial.By=(2 + 0.1*sin(phase))/sqrt(5)",
            "initial.exact=true",
        ];
        Self::bundled("alfven-wave", &overrides)
    }

    /// Smooth MHD data in which no variable is uniform.
    pub(crate) fn mhd_ripple() -> Result<Self> {
        Self::mhd_tube()?.rippled()
    }

    /// The same for the Euler equations.
    pub(crate) fn euler_ripple() -> Result<Self> {
        Self::sod(1.4)?.rippled()
    }

    /// The same for the 13-moment system.
    pub(crate) fn r13_ripple() -> Result<Self> {
        Self::bundled("r13-tube", &["initial.left={ rho = 1, p = 1 }"])?.rippled()
    }

    pub(crate) fn orszag_tang() -> Result<Self> {
        Self::bundled("orszag-tang", &[])
    }

    /// The vortex in a cube, with a velocity that varies along z as well.
    pub(crate) fn orszag_tang_3d() -> Result<Self> {
        let overrides = [
            "grid.z=[0, 1]",
            "grid.cells=[16, 16, 16]",
            "initial.vx=-(1 + 0.2*sin(2*pi*z))*sin(2*pi*y)",
            "initial.vy=(1 + 0.2*sin(2*pi*z))*sin(2*pi*x)",
            "initial.vz=0.2*sin(2*pi*(x + y + z))",
        ];
        Self::bundled("orszag-tang", &overrides)
    }

    pub(crate) fn isentropic_vortex() -> Result<Self> {
        Self::bundled("isentropic-vortex", &[])
    }

    pub(crate) fn shu_osher() -> Result<Self> {
        Self::bundled("shu-osher", &[])
    }

    pub(crate) fn sedov() -> Result<Self> {
        Self::bundled("sedov", &[])
    }

    pub(crate) fn double_mach() -> Result<Self> {
        Self::bundled("double-mach", &[])
    }

    /// A blast in a stratified gas with clouds, of which no cell is still.
    pub(crate) fn cloudy_blast() -> Result<Self> {
        let overrides = [
            "grid={ x = [-1, 1], y = [-1, 1], cells = 64, boundary = 'wall' }",
            "initial={ rho = 'exp(-y)*(1 + 0.5*sin(5*x)*sin(4*y + 1))', p = 'if(x^2 + y^2 < 0.05^2, 1000, 0.1)' }",
            "time.end=0.1",
        ];
        Self::bundled("quadrants", &overrides)
    }

    /// The magnetised blast of Athena++, with an edge that every mesh resolves.
    pub(crate) fn magnetised_blast() -> Result<Self> {
        let overrides = [
            "model.gamma=5/3",
            "grid={ x = [-1, 1], y = [-1, 1], cells = 64, boundary = 'periodic' }",
            "initial.p=0.1*100^min(1, max(0, (0.12 - sqrt(x^2 + y^2))/0.04))",
            "initial.Bx=sqrt(0.5)",
            "initial.By=sqrt(0.5)",
            "time.end=0.3",
        ];
        Self::bundled("magnetised-blast", &overrides)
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
        self.with_overrides(&overrides)
    }

    /// The value of a dotted key of the case, such as `model.gamma`.
    pub(crate) fn number(&self, key: &str) -> Result<f64> {
        let case = serde_json::to_value(&self.case)?;
        let value = key.split('.').fold(&case, |table, name| &table[name]);
        value.as_f64().with_context(|| format!("the case has no number `{key}`"))
    }

    /// The interval along an axis, or along x if the grid has no such axis.
    pub(crate) fn domain(&self, axis: usize) -> Range<f64> {
        let extents = self.case.grid().extents();
        let extent = extents.get(axis).unwrap_or(&extents[0]);
        extent.lower..extent.upper
    }

    pub(crate) fn end(&self) -> f64 {
        self.case.end_time()
    }

    /// The override for this many `cells` along x, and the case's proportions along the other axes.
    pub(crate) fn mesh_override(&self, cells: usize) -> String {
        let (extents, cells) =
            (self.case.grid().extents(), cells >> self.case.refinement().levels());
        let counts = extents.iter().map(|extent| cells * extent.cells / extents[0].cells);
        format!("grid.cells={:?}", Vec::from_iter(counts))
    }

    /// The case with this many `cells` along x.
    pub(crate) fn with_cells(&self, cells: usize) -> Result<Case> {
        Ok(self.case.with_overrides(&[&self.mesh_override(cells)])?)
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
        Ok(self.case.exact()?.profile(x.view(), self.end())?.row(self.place(variable)?).to_owned())
    }

    /// The same at the centres of a mesh with this many `cells` along x, which runs fastest.
    pub(crate) fn exact_at_centres(&self, variable: &str, cells: usize) -> Result<Array1<f64>> {
        let field = self.with_cells(cells)?.exact()?.field(self.end())?;
        Ok(field.index_axis(Axis(0), self.place(variable)?).iter().copied().collect())
    }

    fn place(&self, variable: &str) -> Result<usize> {
        let place = self.case.variables().iter().position(|name| name == variable);
        place.with_context(|| format!("no variable {variable}"))
    }

    /// The mean over the cells of the distance from the exact solution: from its value at the
    /// centre in a tube, and from its average over the cell in a smooth wave below fifth order.
    pub(crate) fn mean_error(&self, solver: &mut Solver, variable: &str) -> Result<f64> {
        let errors = self.case.exact()?.errors(solver)?;
        let norms = errors.iter().find(|norms| norms.variable == variable);
        Ok(norms.with_context(|| format!("no variable {variable}"))?.l1)
    }
}

pub(crate) fn centres(solver: &Solver) -> Array1<f64> {
    solver.grid().extents()[0].centres()
}

/// One primitive variable of a run, with x running fastest.
pub(crate) fn values(solver: &Solver, variable: &str) -> Result<Array1<f64>> {
    let values = solver.variable(variable).with_context(|| format!("no variable {variable}"))?;
    Ok(values.into_iter().collect())
}
