//! The input files of Athena++.

use std::fmt;
use std::ops::Range;

use anyhow::Result;

use super::Method;
use crate::problems::Problem;

/// How the names end of the files that [`Input::with_table`] leaves for the end of a run, one for each block.
pub(super) const LAST_TABLE: &str = ".out1.00001.tab";

/// The side of a block of a refined mesh. Half of it takes half as long again, and twice gains nothing.
const REFINED_BLOCK: usize = 32;

/// The name of each variable in Athena++, and in a case.
const TUBE_VARIABLES: [(&str, &str); 8] = [
    ("d", "rho"),
    ("u", "vx"),
    ("v", "vy"),
    ("w", "vz"),
    ("p", "p"),
    ("by", "By"),
    ("bz", "Bz"),
    ("bx", "Bx"),
];

/// One run. It displays as its input file.
#[derive(Clone)]
pub(in crate::bench) struct Input {
    /// Along x, y and z.
    domain: [Range<f64>; 3],
    boundary: &'static str,
    /// Along x and y, in the mesh and in one of its blocks.
    cells: [usize; 2],
    block: [usize; 2],
    /// How many finer levels it may have.
    levels: usize,
    method: Method,
    gamma: f64,
    end: f64,
    steps: Option<u64>,
    /// The lines of the section `<problem>`.
    parameters: String,
    /// The variables that are written at the end.
    table: Option<&'static str>,
}

impl Input {
    fn periodic(
        problem: &Problem,
        cells: [usize; 2],
        method: Method,
        parameters: &str,
    ) -> Result<Self> {
        Ok(Self {
            domain: [0, 1, 2].map(|axis| problem.domain(axis)),
            boundary: "periodic",
            cells,
            block: cells,
            levels: 0,
            method,
            gamma: problem.number("model.gamma")?,
            end: problem.end(),
            steps: None,
            parameters: parameters.to_owned(),
            table: None,
        })
    }

    /// An MHD tube.
    pub(in crate::bench) fn tube(problem: &Problem, cells: usize, method: Method) -> Result<Self> {
        let mut parameters =
            format!("shock_dir = 1\nxshock = {}\n", problem.number("initial.split")?);
        for (letter, side) in [('l', "left"), ('r', "right")] {
            for (name, variable) in TUBE_VARIABLES {
                let value = problem.number(&format!("initial.{side}.{variable}"))?;
                parameters += &format!("{name}{letter} = {value}\n");
            }
        }
        Ok(Self {
            boundary: "outflow",
            ..Self::periodic(problem, [cells, 1], method, &parameters)?
        })
    }

    /// A fast wave of amplitude 0.1, in which no variable is uniform.
    pub(in crate::bench) fn wave(problem: &Problem, cells: usize, method: Method) -> Result<Self> {
        Self::periodic(problem, [cells, 1], method, "wave_flag = 0\namp = 0.1\n")
    }

    /// The formulas of Athena++ have their origin in the middle of the square, and those of the
    /// case at its corner. With the domain moved to match, each cell starts from the same state.
    pub(in crate::bench) fn orszag_tang(
        problem: &Problem,
        cells: usize,
        method: Method,
    ) -> Result<Self> {
        let domain = [const { -0.5..0.5 }; 3];
        Ok(Self { domain, ..Self::periodic(problem, [cells; 2], method, "")? })
    }

    /// [`Problem::oblique_alfven_wave`]. Athena++ finds the direction in the plane from the box.
    pub(in crate::bench) fn oblique_alfven_wave(
        problem: &Problem,
        cells: usize,
        method: Method,
    ) -> Result<Self> {
        let parameters = "b_par = 1\nb_perp = 0.1\nv_par = 0\npres = 0.1\nang_2 = 0\ndir = 1\n";
        Self::periodic(problem, [cells, cells / 2], method, parameters)
    }

    /// [`Problem::magnetised_blast`]. The threshold for refinement is about the highest that leaves the error as it is.
    pub(in crate::bench) fn blast(problem: &Problem, cells: usize, method: Method) -> Result<Self> {
        let parameters =
            "pamb = 0.1\nprat = 100\nradius = 0.12\nramp = 0.04\nb0 = 1\nangle = 45\nthr = 0.5\n";
        Self::periodic(problem, [cells; 2], method, parameters)
    }

    /// The same with so many finer `levels` above its cells.
    pub(in crate::bench) fn refined(self, levels: usize) -> Self {
        Self { levels, block: [REFINED_BLOCK; 2], ..self }
    }

    pub(super) fn cell_count(&self) -> usize {
        self.cells.iter().product()
    }

    pub(super) fn dimensions(&self) -> usize {
        if self.cells[1] == 1 { 1 } else { 2 }
    }

    pub(in crate::bench) fn with_block(&self, block: [usize; 2]) -> Self {
        Self { block, ..self.clone() }
    }

    pub(in crate::bench) fn with_steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    pub(super) fn with_table(&self, variables: &'static str) -> Self {
        Self { table: Some(variables), ..self.clone() }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { domain, boundary, gamma, end, parameters, .. } = self;
        let Method { integrator, reconstruction, cfl, .. } = self.method;
        let order = reconstruction.key;
        let steps = self.steps.map_or(-1, u64::cast_signed);
        writeln!(f, "<job>\nproblem_id = run")?;
        writeln!(f, "<time>\nintegrator = {integrator}\nxorder = {order}\ncfl_number = {cfl}")?;
        writeln!(f, "tlim = {end}\nnlim = {steps}\nncycle_out = 0\n<mesh>")?;
        let cells = [self.cells[0], self.cells[1], 1];
        for ((axis, cells), Range { start, end: stop }) in (1..).zip(cells).zip(domain) {
            writeln!(f, "nx{axis} = {cells}\nx{axis}min = {start}\nx{axis}max = {stop}")?;
            writeln!(f, "ix{axis}_bc = {boundary}\nox{axis}_bc = {boundary}")?;
        }
        if self.levels > 0 {
            writeln!(
                f,
                "refinement = adaptive\nnumlevel = {}\nderefine_count = 5",
                self.levels + 1
            )?;
        }
        writeln!(f, "<meshblock>\nnx1 = {}\nnx2 = {}", self.block[0], self.block[1])?;
        write!(f, "<hydro>\ngamma = {gamma}\n<problem>\n{parameters}")?;
        if let Some(variables) = self.table {
            writeln!(f, "<output1>\nfile_type = tab\nvariable = {variables}")?;
            writeln!(f, "data_format = %24.16e\ndt = {end}")?;
        }
        Ok(())
    }
}
