//! A jump under diffusion and dispersion.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_4, FRAC_PI_6, SQRT_2};

use num_complex::Complex64;

use crate::error::{Error, require};
use crate::numerics::quadrature::stieltjes;

/// The length of the contour on either side of its centre, in widths of the integrand's peak.
const REACH: i32 = 14;

/// The solution of the modified equation of the ω scheme for the initial jump `sgn x`.
///
/// This is the integral of Schmidtmann and Torrilhon (arXiv 1607.05721), section 6.2,
///
/// `ũ(ξ̂, D̂) = (2/π) ∫₀^∞ exp(−D̂k²) sin(kξ̂ + k³) dk/k`,
///
/// at `ξ̂ = position` and `D̂ = damping`. For `∂u/∂t + a ∂u/∂x = D₂ ∂²u/∂x² + D₃ ∂³u/∂x³` with
/// `D₃ < 0`, the length scale is `ξ₀ = |D₃t|^⅓`, and `ξ̂ = (x − at)/ξ₀`, `D̂ = D₂t/ξ₀²`.
///
/// # Errors
/// [`Error::InvalidInput`] if an argument is not finite or `damping` is negative.
/// [`Error::OutOfRange`] if the computation overflows, which takes an argument above 1e100.
pub fn modified_equation(position: f64, damping: f64) -> Result<f64, Error> {
    require("position", position, true, "finite")?;
    require("damping", damping, damping >= 0.0, "positive or zero")?;

    // The integrand is Im exp(φ)/k with φ = ikξ̂ + ik³ − D̂k². It oscillates without end on the
    // real axis, but decays like a Gaussian on a line through a saddle point of φ.
    let i = Complex64::I;
    let Contour { centre, angle, start, residue } = Contour::new(position, damping);
    let constant = centre * (i * position + centre * (i * centre - damping));
    let linear = i * position + centre * (3.0 * i * centre - 2.0 * damping);
    let quadratic = 3.0 * i * centre - damping;
    let (height, direction) = (constant.exp(), Complex64::cis(angle));
    if height == Complex64::ZERO {
        return Ok(residue);
    }
    let integrand = |distance: f64| {
        let step = direction * distance;
        let rest = (step * (linear + step * (quadratic + i * step))).exp();
        (distance, [(height * rest * direction / (centre + step)).im])
    };
    let width = 1.0 / (1.0 + quadratic.norm().sqrt());
    let integral: f64 = (-REACH..REACH)
        .map(|piece| [piece, piece + 1].map(|end| (f64::from(end) * width).max(start)))
        .filter(|[from, to]| from < to)
        .map(|piece| stieltjes(&integrand, piece, [1e-14])[0])
        .sum();
    let value = residue + FRAC_2_PI * integral;
    if value.is_finite() { Ok(value) } else { Err(Error::OutOfRange) }
}

/// A ray from the imaginary axis to infinity. The integrand is real along that axis, so the way
/// there from the pole at `k = 0` adds only a quarter turn round the pole.
struct Contour {
    centre: Complex64,
    angle: f64,
    /// The signed distance from the centre at which the ray leaves the imaginary axis.
    start: f64,
    /// +1 if the ray starts above the pole, −1 if below.
    residue: f64,
}

impl Contour {
    fn new(position: f64, damping: f64) -> Self {
        let on_axis = |height: f64| Self {
            centre: Complex64::new(0.0, height),
            angle: FRAC_PI_6,
            start: 0.0,
            residue: height.signum(),
        };
        // The saddle points are at 3k = −iD̂ ± i√discriminant.
        let discriminant = damping * damping + 3.0 * position;
        let saddle = position / (damping + discriminant.max(0.0).sqrt());
        let front_width = 1.0 + damping.sqrt();
        if position >= -front_width {
            // Within the front the saddle is too near the pole to start from.
            on_axis(saddle.max(1.0 / front_width))
        } else if discriminant >= 0.0 {
            on_axis(saddle)
        } else {
            let centre = Complex64::new((-discriminant).sqrt(), -damping) / 3.0;
            Self { centre, angle: FRAC_PI_4, start: -SQRT_2 * centre.re, residue: -1.0 }
        }
    }
}
