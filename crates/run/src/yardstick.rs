//! The exact solution that a run is measured against.

use hllx_case::{Case, Exact, NoExact};
use hllx_exact::Solution;
use hllx_integrate::{Limiter, Reconstruction};

const COMPOUND: &str = "the data is coplanar and the field reverses, so errors are against the \
    solution with a compound wave or an intermediate shock, which `exact --compound` gives";

/// A steep scheme may settle on an intermediate shock that a viscosity would not.
const STEEP: &str = "; if they level off on fine grids, try scheme.limiter=minmod";
const STEEP_AT_FIFTH_ORDER: &str =
    "; if they level off on fine grids, try scheme.order=2 with scheme.limiter=minmod";

/// The solution that schemes converge to, or the regular one if that is not found.
pub(crate) struct Yardstick<'a> {
    pub(crate) exact: Exact<'a>,
    /// What a reader of the errors should know.
    pub(crate) note: Option<String>,
}

impl<'a> Yardstick<'a> {
    pub(crate) fn of(case: &'a Case) -> Result<Self, NoExact> {
        let regular = case.exact()?;
        if !regular.riemann().is_some_and(Solution::has_coplanar_rotation) {
            return Ok(Self { exact: regular, note: None });
        }
        Ok(match regular.compound() {
            Ok(exact) => {
                let advice = match case.scheme().reconstruction {
                    Reconstruction::Constant | Reconstruction::Muscl(Limiter::Minmod) => "",
                    Reconstruction::Quartic => STEEP_AT_FIFTH_ORDER,
                    _ => STEEP,
                };
                Self { exact, note: Some(format!("{COMPOUND}{advice}")) }
            }
            Err(reason) => {
                let note = format!(
                    "the data is coplanar and the field reverses, but {reason}; errors are \
                     against the regular solution, and need not tend to 0"
                );
                Self { exact: regular, note: Some(note) }
            }
        })
    }
}
