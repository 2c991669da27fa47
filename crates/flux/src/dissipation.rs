//! The dissipation function of a flux.

use hllx_core::Speeds;

use crate::Flux;
use crate::flux::Method;
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

impl Flux {
    /// The dissipation `d(ν)` that a wave of Courant number `nu` receives, between the Courant
    /// numbers `bounds` of the slowest and fastest waves (section 2). A scheme is monotone where
    /// `d ≥ |ν|` and stable where `d ≥ ν²`.
    ///
    /// `None` for a model's own flux, whose dissipation depends on the kind of wave.
    pub fn dissipation(self, nu: f64, bounds: Speeds) -> Option<f64> {
        let of = |polynomial: Polynomial| {
            let weights = polynomial.weights(bounds, 1.0);
            let quadratic = 2.0 * weights.probe * weights.reach;
            2.0 * weights.jump + (weights.left - weights.right) * nu + quadratic * nu * nu
        };
        Some(match Method::of(self, &[]).ok()? {
            Method::Polynomial(polynomial) => of(polynomial),
            Method::Musta1 => 0.25 + nu * nu - 0.25 * nu.powi(4),
            Method::Matrix(Matrix::Upwind { omega }) => omega * nu * nu + (1.0 - omega) * nu.abs(),
            Method::Matrix(Matrix::HllxDifferences { omega } | Matrix::HllxJacobian { omega }) => {
                of(Polynomial::HllxStep { omega })
            }
            Method::Own(_) => return None,
        })
    }
}
