//! Section 7.4: HLLXω at second order, which the paper reports without a figure.

use anyhow::Result;
use hllx_integrate::{Integrator, Limiter, Reconstruction, Scheme};

use super::schemes::Contender;
use crate::problems::Problem;
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

const INTEGRATORS: [(&str, Integrator, f64); 2] =
    [("Heun", Integrator::Heun, 0.8), ("Hancock", Integrator::Hancock, 0.95)];
const WAVE_MESHES: [usize; 5] = [32, 64, 128, 256, 512];
const TUBE_MESHES: [usize; 5] = [100, 200, 400, 800, 1600];

pub(super) fn study() -> Result<Sheet> {
    let waves = [
        wave("(a) Euler, density wave", &Problem::density_wave()?, "rho", "mean error in ρ")?,
        wave("(b) MHD, Alfvén wave", &Problem::alfven_wave()?, "By", "mean error in By")?,
    ];
    let mc = Reconstruction::Muscl(Limiter::Mc);
    let tubes = [
        tube("(c) MHD tube, Heun", mc, INTEGRATORS[0])?,
        tube("(d) MHD tube, Hancock", mc, INTEGRATORS[1])?,
        tube("(e) MHD tube, parabola", Reconstruction::Parabolic, INTEGRATORS[1])?,
    ];

    let finest = |curve: &Curve| [curve.y[curve.y.len() - 2], curve.y[curve.y.len() - 1]];
    let order = |curve: &Curve| (finest(curve)[0] / finest(curve)[1]).log2();
    let tables = vec![
        table("Order from 256 to 512 cells", &waves, Notation::Fixed(2), order),
        table("Mean error in By, 1600 cells", &tubes, Notation::Scientific(2), |curve| {
            finest(curve)[1]
        }),
    ];
    let caption = "Linear reconstruction of the primitive variables, with Heun's method at CFL number \
                   0.8 and MUSCL–Hancock at 0.95, and the parabola in one step at 0.95. (a, b) Smooth \
                   waves after one period, with HLLXω at ω = 0.3. The parabola is of third order on \
                   the density wave, which is linear, and of second order otherwise. (c, d) The MHD \
                   tube with the MC limiter: the gain of HLLXω over HLL survives with Hancock's \
                   method, and barely with Heun's. (e) The same with the parabola.";
    let sheet = Sheet::new("Section 7.4: second order", caption, [&waves[..], &tubes].concat());
    Ok(Sheet { tables, ..sheet })
}

fn second_order(
    contender: &Contender,
    reconstruction: Reconstruction,
    integrator: Integrator,
    cfl: f64,
) -> Scheme {
    contender.scheme(cfl).with_reconstruction(reconstruction).with_integrator(integrator)
}

fn wave(title: &str, problem: &Problem, variable: &str, quantity: &str) -> Result<Panel> {
    let [contender, ..] = Contender::hllx_omegas();
    let mut schemes = vec![("first order".to_owned(), contender.scheme(0.95))];
    for (name, integrator, cfl) in INTEGRATORS {
        for (slope, limiter) in [("unlimited", Limiter::None), ("MC", Limiter::Mc)] {
            schemes.push((
                format!("{name}, {slope}"),
                second_order(&contender, Reconstruction::Muscl(limiter), integrator, cfl),
            ));
        }
    }
    let (_, integrator, cfl) = INTEGRATORS[1];
    let parabola = second_order(&contender, Reconstruction::Parabolic, integrator, cfl);
    schemes.push(("parabola".to_owned(), parabola));
    let mut curves = Vec::new();
    for (style, (label, scheme)) in schemes.into_iter().enumerate() {
        let error = |cells| problem.mean_error(&mut problem.solve(scheme, cells)?, variable);
        curves.push(refine(&label, style, WAVE_MESHES, error)?);
    }
    Ok(Panel::new(title, Axis::log("cells"), Axis::log(quantity), curves))
}

fn tube(
    title: &str,
    reconstruction: Reconstruction,
    (_, integrator, cfl): (&str, Integrator, f64),
) -> Result<Panel> {
    let problem = Problem::mhd_tube()?;
    let mut curves = Vec::new();
    for contender in &Contender::family()[..4] {
        let scheme = second_order(contender, reconstruction, integrator, cfl);
        let error = |cells| problem.mean_error(&mut problem.solve(scheme, cells)?, "By");
        curves.push(refine(&contender.label, contender.style, TUBE_MESHES, error)?);
    }
    let y = Axis { limits: Some([4e-4, 2e-2]), ..Axis::log("mean error in By") };
    Ok(Panel::new(title, Axis::log("cells"), y, curves))
}

fn refine(
    label: &str,
    style: usize,
    meshes: [usize; 5],
    error: impl Fn(usize) -> Result<f64>,
) -> Result<Curve> {
    let points = meshes.into_iter().map(|cells| Ok((cells as f64, error(cells)?)));
    Ok(Curve::new(label, Look::MarkedLine(style), points.collect::<Result<Vec<_>>>()?))
}

/// A row for each panel, and a column for each of their curves.
fn table(
    title: &str,
    panels: &[Panel],
    notation: Notation,
    value: impl Fn(&Curve) -> f64,
) -> Table {
    let row =
        |panel: &Panel| Row::new(&panel.title, notation, panel.curves.iter().map(&value).collect());
    let columns = panels[0].curves.iter().map(|curve| curve.label.clone()).collect();
    Table { title: title.to_owned(), columns, rows: panels.iter().map(row).collect() }
}
