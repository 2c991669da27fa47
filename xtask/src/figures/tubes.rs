//! Figures 7, 8 and 10 to 12: profiles of the three shock tubes.

use anyhow::Result;
use hllx_integrate::Solver;
use ndarray::Array1;

use super::schemes::Contender;
use crate::problems::{Problem, centres, values};
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

/// The text of section 7.1 has the first, and its captions the second.
const SOD_GAMMAS: [(&str, f64); 2] = [("γ = 1.4", 1.4), ("γ = 5/3", 5.0 / 3.0)];
const SOD_CAPTION: &str = "Sod's tube at t = 0.8, with 20 cells and CFL number 0.95. The paper's text has \
                           γ = 1.4 and its captions have 5/3, so both are drawn.";
const R13_CAPTION: &str = "The 13-moment tube at t = 0.9, with 200 cells and CFL number 0.8. The flux \
                           includes Grad's stress term, and the pressure on the right is 1: as printed, \
                           the problem cannot be run.";

/// Runs of one tube, and what they should approach.
struct Comparison {
    problem: Problem,
    truth: Truth,
    runs: Vec<(Contender, Solver)>,
}

enum Truth {
    Exact,
    FineHll(Box<Solver>),
}

impl Comparison {
    fn new(
        problem: Problem,
        truth: Truth,
        contenders: &[Contender],
        cells: usize,
        cfl: f64,
    ) -> Result<Self> {
        let run = |contender: &Contender| {
            Ok((contender.clone(), problem.solve(contender.scheme(cfl), cells)?))
        };
        let runs = contenders.iter().map(run).collect::<Result<_>>()?;
        Ok(Self { problem, truth, runs })
    }

    fn sod(gamma: f64, cells: usize) -> Result<Self> {
        Self::new(Problem::sod(gamma)?, Truth::Exact, &Contender::family()[..4], cells, 0.95)
    }

    fn r13() -> Result<Self> {
        let (problem, cfl) = (Problem::r13_tube()?, 0.8);
        let truth = Truth::FineHll(problem.solve(Contender::hll().scheme(cfl), 3000)?.into());
        Self::new(problem, truth, &Contender::family(), 200, cfl)
    }

    fn panel(&self, title: &str, variable: &str, label: &str) -> Result<Panel> {
        let profile =
            |solver| anyhow::Ok(centres(solver).into_iter().zip(values(solver, variable)?));
        let mut curves = vec![match &self.truth {
            Truth::Exact => {
                let domain = self.problem.domain(0);
                let x = Array1::linspace(domain.start, domain.end, 2001);
                let y = self.problem.exact_values(variable, &x)?;
                Curve::new("exact", Look::Reference, x.into_iter().zip(y))
            }
            Truth::FineHll(solver) => {
                let label = format!("HLL, {} cells", solver.grid().cells());
                Curve::new(&label, Look::Reference, profile(solver)?)
            }
        }];
        for (contender, solver) in &self.runs {
            curves.push(Curve::new(
                &contender.label,
                Look::Line(contender.style),
                profile(solver)?,
            ));
        }
        Ok(Panel::new(title, Axis::linear("x"), Axis::linear(label), curves))
    }
}

pub(super) fn sod_density() -> Result<Sheet> {
    let mut panels = Vec::new();
    for ((name, gamma), [whole, zoom]) in SOD_GAMMAS.into_iter().zip([['a', 'b'], ['c', 'd']]) {
        let title = format!("({whole}) Density, {name}");
        let density = Comparison::sod(gamma, 20)?.panel(&title, "rho", "density ρ")?.marked();
        let contact = density.zoom(&format!("({zoom}) The contact, {name}"), [0.05, 1.35]);
        panels.extend([density, contact]);
    }
    Ok(Sheet::new("Figure 7: Sod's tube, density", SOD_CAPTION, panels))
}

pub(super) fn sod_pressure_and_velocity() -> Result<Sheet> {
    let (mut panels, mut rows) = (Vec::new(), Vec::new());
    for ((name, gamma), [left, right]) in SOD_GAMMAS.into_iter().zip([['a', 'b'], ['c', 'd']]) {
        let sod = Comparison::sod(gamma, 20)?;
        panels.push(sod.panel(&format!("({left}) Pressure, {name}"), "p", "pressure p")?.marked());
        panels
            .push(sod.panel(&format!("({right}) Velocity, {name}"), "vx", "velocity v")?.marked());
        for cells in [20, 200] {
            let velocity = Comparison::sod(gamma, cells)?.panel("", "vx", "")?;
            let peaks: Vec<_> = velocity.curves.iter().map(peak).collect();
            let overshoots = peaks[1..].iter().map(|peak| 100.0 * (peak / peaks[0] - 1.0));
            rows.push(Row::new(
                &format!("{name}, {cells} cells"),
                Notation::Fixed(1),
                overshoots.collect(),
            ));
        }
    }
    let columns = panels[0].curves[1..].iter().map(|curve| curve.label.clone()).collect();
    let table = Table { title: "Peak velocity above the plateau, %".to_owned(), columns, rows };
    let sheet = Sheet::new("Figure 10: Sod's tube, pressure and velocity", SOD_CAPTION, panels);
    Ok(Sheet { tables: vec![table], ..sheet })
}

fn peak(curve: &Curve) -> f64 {
    curve.y.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

pub(super) fn mhd() -> Result<Sheet> {
    let contenders = [&[Contender::hll()][..], &Contender::hllx_omegas()].concat();
    let tube = Comparison::new(Problem::mhd_tube()?, Truth::Exact, &contenders, 200, 0.95)?;
    let field = tube.panel("(a) Transverse field", "By", "By")?;
    let velocity = tube.panel("(c) Transverse velocity", "vy", "vy")?;
    let field_zoom = field.zoom("(b) The slow shock and the rotation on the right", [0.3, 1.7]);
    let velocity_zoom = velocity.zoom("(d) The slow shock on the right", [0.3, 1.05]);
    let caption = "The MHD tube at t = 1, with 200 cells and CFL number 0.95. From the left, the waves \
                   are a fast shock, a rotation, a slow fan, a contact that these variables do not \
                   show, a slow shock, a rotation and a fast fan.";
    Ok(Sheet::new("Figure 8: the MHD tube", caption, [field, field_zoom, velocity, velocity_zoom]))
}

pub(super) fn r13_density() -> Result<Sheet> {
    let density = Comparison::r13()?.panel("(a) Density", "rho", "density ρ")?;
    let zoom = density.zoom("(b) The wave near x = 1.1", [0.85, 1.45]);
    Ok(Sheet::new("Figure 11: the 13-moment tube, density", R13_CAPTION, [density, zoom]))
}

pub(super) fn r13_velocity() -> Result<Sheet> {
    let velocity = Comparison::r13()?.panel("", "vy", "vy")?;
    Ok(Sheet::new("Figure 12: the 13-moment tube, transverse velocity", R13_CAPTION, [velocity]))
}
