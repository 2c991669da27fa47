//! Figures 4 and 5: a jump under the blend of upwind and Lax–Wendroff, and its modified equation.

use anyhow::{Context, Result};
use hllx_flux::Omega;
use hllx_integrate::Solver;
use ndarray::{Array1, linspace};

use super::schemes::Contender;
use crate::problems::{Problem, centres, values};
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

const CELLS: usize = 200;
const CFL: f64 = 0.5;

pub(super) fn jump() -> Result<Sheet> {
    let problem = Problem::advected_jump()?;
    let (mut extrema, mut excess) = (Vec::new(), Vec::new());
    let mut profiles = vec![Curve::new("exact", Look::Reference, exact_step(&problem)?)];
    let blends = Contender::blends(&[0.0, 0.3, 0.4, 0.5, 0.7, 1.0]);
    for blend in &blends {
        let mut solver = problem.start(blend.scheme(CFL), CELLS)?;
        let mut history = vec![(0.0, extremum(&solver))];
        while solver.progress().time < problem.end() {
            solver.step_towards(problem.end())?;
            history.push((solver.progress().steps as f64, extremum(&solver)));
        }
        let (label, look) = (&blend.label, Look::Line(blend.style));
        excess.push(extremum(&solver) - 1.0);
        extrema.push(Curve::new(label, look, history));
        profiles.push(Curve::new(
            label,
            look,
            centres(&solver).into_iter().zip(values(&solver, "u")?),
        ));
    }
    let panels = [
        Panel::new("(a) The extremum", Axis::linear("step"), Axis::linear("max |u|"), extrema),
        Panel::new("", Axis::linear("x"), Axis::linear("u"), profiles)
            .zoom("(b) The front at t = 0.25", [0.1, 0.35]),
    ];
    let caption = "sgn x carried at unit speed over [−1, 1] by the blend of upwind and Lax–Wendroff, \
                   with 200 cells and CFL number 0.5. The wiggles trail the front and lie below −1.";
    let table = Table {
        title: "After 50 steps".to_owned(),
        columns: blends.into_iter().map(|blend| blend.label).collect(),
        rows: vec![Row::new("Overshoot", Notation::Fixed(5), excess)],
    };
    Ok(Sheet { tables: vec![table], ..Sheet::new("Figure 4: an advected jump", caption, panels) })
}

/// The corners of the exact solution, since samples of it would slant the front.
fn exact_step(problem: &Problem) -> Result<[(f64, f64); 4]> {
    let (exact, domain) = (problem.case.exact()?, problem.domain(0));
    let solution = exact.riemann().context("the initial data is no jump")?;
    let front = solution.waves()[0].speeds[0] * problem.end();
    let [left, right] = [0, 1].map(|side| solution.states()[side][0]);
    Ok([(domain.start, left), (front, left), (front, right), (domain.end, right)])
}

fn extremum(solver: &Solver) -> f64 {
    solver.conserved().fold(0.0, |largest, u| u.abs().max(largest))
}

pub(super) fn modified_equation() -> Result<Sheet> {
    let mut family = Vec::new();
    for (style, damping) in [0.0, 0.25, 0.5, 1.0, 2.0, 3.0].into_iter().enumerate() {
        let points = linspace(-15.0, 10.0, 501)
            .map(|position| Ok((position, hllx_exact::modified_equation(position, damping)?)));
        let points: Vec<_> = points.collect::<Result<_>>()?;
        family.push(Curve::new(&format!("D̂ = {damping}"), Look::Line(style), points));
    }
    let family = Panel::new(
        "(a) The solution for each D̂",
        Axis::linear("ξ / ξ₀"),
        Axis::linear("u"),
        family,
    );

    let problem = Problem::advected_jump()?;
    let blends = Contender::blends(&[0.3, 0.5, 0.7, 1.0]);
    let (mut curves, mut printed, mut complete) = (Vec::new(), Vec::new(), Vec::new());
    for blend in &blends {
        let solver = problem.solve(blend.scheme(CFL), CELLS)?;
        let (x, u) = (centres(&solver), values(&solver, "u")?);
        let equation = Equation::of(blend.flux.omega().map_or(0.0, Omega::get), &solver);
        for (distances, dispersion) in
            [(&mut printed, equation.printed_dispersion), (&mut complete, equation.dispersion)]
        {
            let distance = (&u - equation.solve(dispersion, &x)?).abs();
            distances.push(distance.fold(0.0, |largest, &value| value.max(largest)));
        }
        let fine = Array1::linspace(0.1, 0.35, 251);
        let predicted = equation.solve(equation.dispersion, &fine)?;
        let label = format!("{}, equation", blend.label);
        curves.push(Curve::new(&label, Look::Line(blend.style), fine.into_iter().zip(predicted)));
        let label = format!("{}, scheme", blend.label);
        curves.push(Curve::new(&label, Look::Markers(blend.style), x.into_iter().zip(u)));
    }
    let x = Axis { limits: Some([0.1, 0.35]), ..Axis::linear("x") };
    let comparison = Panel::new("(b) Beside the runs of figure 4", x, Axis::linear("u"), curves);

    let caption = "(a) A jump under diffusion and dispersion, against the distance ξ from the front in \
                   units of ξ₀ = |D₃t|^⅓. D̂ = D₂t/ξ₀² grows with time and as ω falls. (b) is not in \
                   the paper. Its D₃ includes the dispersion of the upwind part, which the paper omits.";
    let table = Table {
        title: "Largest distance from the scheme".to_owned(),
        columns: blends.into_iter().map(|blend| blend.label).collect(),
        rows: vec![
            Row::new("With the paper's D₃", Notation::Fixed(4), printed),
            Row::new("With the complete D₃", Notation::Fixed(4), complete),
        ],
    };
    let sheet = Sheet::new("Figure 5: the modified equation", caption, [family, comparison]);
    Ok(Sheet { tables: vec![table], ..sheet })
}

/// `∂u/∂t + ∂u/∂x = D₂ ∂²u/∂x² + D₃ ∂³u/∂x³` up to a time.
struct Equation {
    diffusion: f64,
    dispersion: f64,
    /// Section 6.2 takes the dispersion of Lax–Wendroff for every ω.
    printed_dispersion: f64,
    time: f64,
}

impl Equation {
    /// A step moves the shares `(d ± ν)/2` of a cell to its neighbours. `D₂` and `D₃` follow from
    /// the second and third cumulants of that move.
    fn of(omega: f64, solver: &Solver) -> Self {
        let (nu, spacing) = (CFL, solver.grid().extents()[0].spacing());
        let dissipation = omega * nu * nu + (1.0 - omega) * nu;
        Self {
            diffusion: spacing * (dissipation - nu * nu) / (2.0 * nu),
            dispersion: spacing * spacing * (3.0 * dissipation - 2.0 * nu * nu - 1.0) / 6.0,
            printed_dispersion: spacing * spacing * (nu * nu - 1.0) / 6.0,
            time: solver.progress().time,
        }
    }

    fn solve(&self, dispersion: f64, x: &Array1<f64>) -> Result<Array1<f64>> {
        let length = (dispersion * self.time).abs().cbrt();
        let damping = self.diffusion * self.time / (length * length);
        x.iter()
            .map(|x| Ok(hllx_exact::modified_equation((x - self.time) / length, damping)?))
            .collect()
    }
}
