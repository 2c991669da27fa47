//! Seven-equation MHD as a user would type it. The benchmark shares this file.

use hllx_core::Axis;
use hllx_formula::{FormulaModel, FormulaModelBuilder};
use ndarray::Array2;

pub(crate) const GAMMA: f64 = 5.0 / 3.0;
pub(crate) const BX: f64 = 1.5;
pub(crate) const SPEEDS: [&str; 2] = ["vx - cf", "vx + cf"];

pub(crate) fn without_speeds() -> FormulaModelBuilder {
    FormulaModel::builder(["rho", "mx", "my", "mz", "E", "By", "Bz"])
        .parameter("gamma", GAMMA)
        .parameter("Bx", BX)
        .define("vx", "mx/rho")
        .define("vy", "my/rho")
        .define("vz", "mz/rho")
        .define("Bt2", "By^2 + Bz^2")
        .define("p", "(gamma - 1)*(E - (mx*vx + my*vy + mz*vz)/2 - Bt2/2)")
        .define("pt", "p + Bt2/2")
        .define("a", "gamma*p + Bx^2 + Bt2")
        .define("cf", "sqrt((a + sqrt(a^2 - 4*gamma*p*Bx^2))/(2*rho))")
        .flux(
            Axis::X,
            [
                "mx",
                "mx*vx + pt",
                "mx*vy - Bx*By",
                "mx*vz - Bx*Bz",
                "(E + pt)*vx - Bx*(By*vy + Bz*vz)",
                "vx*By - Bx*vy",
                "vx*Bz - Bx*vz",
            ],
        )
        .positive(["rho", "p"])
}

/// `rho vx vy vz p By Bz` at a point.
pub(crate) fn primitive(point: usize) -> [f64; 7] {
    let wave = |k: f64| (k * (point + 1) as f64).sin();
    [2.0 + wave(1.0), wave(2.0), wave(3.0), wave(4.0), 1.5 + wave(5.0), wave(6.0), wave(7.0)]
}

pub(crate) fn states(points: usize) -> Array2<f64> {
    Array2::from_shape_fn((7, points), |(k, point)| {
        let [rho, u, v, w, p, by, bz] = primitive(point);
        let energy = p / (GAMMA - 1.0) + (rho * (u * u + v * v + w * w) + by * by + bz * bz) / 2.0;
        [rho, rho * u, rho * v, rho * w, energy, by, bz][k]
    })
}
