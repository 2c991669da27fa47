//! The input files of Athena++, with the settings at which it was found fastest.

use std::fmt;
use std::ops::Range;

use anyhow::Result;

use crate::problems::Problem;

/// The file that [`Input::with_field_table`] leaves for the end of a run.
pub(super) const LAST_TABLE: &str = "run.block0.out1.00001.tab";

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

#[derive(Clone, Copy, PartialEq)]
pub(in crate::bench) enum Order {
    First,
    Second,
}

/// One run. It displays as its input file.
#[derive(Clone)]
pub(in crate::bench) struct Input {
    domain: Range<f64>,
    boundary: &'static str,
    /// Along x and y, in the mesh and in one of its blocks.
    cells: [usize; 2],
    block: [usize; 2],
    order: Order,
    gamma: f64,
    end: f64,
    steps: Option<u64>,
    /// The lines of the section `<problem>`.
    parameters: String,
    field_table: bool,
}

impl Input {
    fn periodic(
        problem: &Problem,
        cells: [usize; 2],
        order: Order,
        parameters: &str,
    ) -> Result<Self> {
        Ok(Self {
            domain: problem.domain(),
            boundary: "periodic",
            cells,
            block: cells,
            order,
            gamma: problem.number("model.gamma")?,
            end: problem.end(),
            steps: None,
            parameters: parameters.to_owned(),
            field_table: false,
        })
    }

    /// An MHD tube.
    pub(in crate::bench) fn tube(problem: &Problem, cells: usize, order: Order) -> Result<Self> {
        let mut parameters =
            format!("shock_dir = 1\nxshock = {}\n", problem.number("initial.split")?);
        for (letter, side) in [('l', "left"), ('r', "right")] {
            for (name, variable) in TUBE_VARIABLES {
                let value = problem.number(&format!("initial.{side}.{variable}"))?;
                parameters += &format!("{name}{letter} = {value}\n");
            }
        }
        Ok(Self { boundary: "outflow", ..Self::periodic(problem, [cells, 1], order, &parameters)? })
    }

    /// A fast wave of amplitude 0.1, in which no variable is uniform.
    pub(in crate::bench) fn wave(problem: &Problem, cells: usize, order: Order) -> Result<Self> {
        Self::periodic(problem, [cells, 1], order, "wave_flag = 0\namp = 0.1\n")
    }

    /// The formulas of Athena++ have their origin in the middle of the square, and those of the
    /// case at its corner. With the domain moved to match, each cell starts from the same state.
    pub(in crate::bench) fn orszag_tang(problem: &Problem, cells: usize) -> Result<Self> {
        Ok(Self { domain: -0.5..0.5, ..Self::periodic(problem, [cells; 2], Order::Second, "")? })
    }

    pub(in crate::bench) fn with_block(&self, block: [usize; 2]) -> Self {
        Self { block, ..self.clone() }
    }

    pub(in crate::bench) fn with_steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    pub(super) fn with_field_table(self) -> Self {
        Self { field_table: true, ..self }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { domain: Range { start, end: stop }, boundary, gamma, end, parameters, .. } =
            self;
        let (integrator, order, cfl) = match (self.order, self.cells) {
            (Order::First, _) => ("rk1", 1, 1.0),
            // On the tube, rk2 and rk3 are slower than vl2 and less accurate.
            (Order::Second, [_, 1]) => ("vl2", 2, 1.0),
            // In a plane vl2 is held to 0.5, and rk2 finishes the vortex a fifth sooner. At 0.75 it
            // no longer conserves energy.
            (Order::Second, _) => ("rk2", 2, 0.7),
        };
        let steps = self.steps.map_or(-1, u64::cast_signed);
        writeln!(f, "<job>\nproblem_id = run")?;
        writeln!(f, "<time>\nintegrator = {integrator}\nxorder = {order}\ncfl_number = {cfl}")?;
        writeln!(f, "tlim = {end}\nnlim = {steps}\nncycle_out = 0\n<mesh>")?;
        for (axis, cells) in (1..).zip([self.cells[0], self.cells[1], 1]) {
            writeln!(f, "nx{axis} = {cells}\nx{axis}min = {start}\nx{axis}max = {stop}")?;
            writeln!(f, "ix{axis}_bc = {boundary}\nox{axis}_bc = {boundary}")?;
        }
        writeln!(f, "<meshblock>\nnx1 = {}\nnx2 = {}", self.block[0], self.block[1])?;
        write!(f, "<hydro>\ngamma = {gamma}\n<problem>\n{parameters}")?;
        if self.field_table {
            writeln!(
                f,
                "<output1>\nfile_type = tab\nvariable = bcc\ndata_format = %24.16e\ndt = {end}"
            )?;
        }
        Ok(())
    }
}
