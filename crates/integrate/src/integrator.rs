//! The methods in time.
//!
//! Each stage of a Runge–Kutta method is one Euler step, blended with an earlier state (Shu and Osher 1988). Each blend
//! is convex, so it is admissible if the Euler step is, and the safeguard need only see to that.

/// The method in time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Integrator {
    /// Explicit Euler, for constant reconstruction only.
    Euler,
    /// Hancock's predictor: one step, with one flux a face. With constant reconstruction it is Euler.
    #[default]
    Hancock,
    /// Heun's two-stage method.
    Heun,
    /// The three-stage strong-stability-preserving method of Shu and Osher (1988).
    Ssprk3,
    /// A strong-stability-preserving method of seven stages and fourth order, which is of fifth order on linear
    /// problems (Gottlieb, Grant and Higgs 2015). It takes a CFL number up to 2.
    Ssprk4,
}

/// The stages of a method.
#[derive(Clone, Copy)]
pub(crate) struct Stages {
    /// How many of its Euler steps are as long as a step. This is its SSP coefficient.
    pub(crate) reach: f64,
    /// For each stage, the share of its Euler step in a blend with the state at the start.
    pub(crate) shares: &'static [f64],
    /// The last stage is blended with that state plus these multiples of the changes that the first stages reach.
    pub(crate) gathered: &'static [f64],
}

/// Of the methods of this form and these orders it has the greatest reach that a numerical search finds. The classical
/// method is not convex, and at the same cost it errs more in time than the quartic does in space from about 10 cells to a wave on.
const SEVEN_STAGES: Stages = Stages {
    reach: 2.575_328_193_537_007_6,
    shares: &[
        1.0,
        0.653_389_680_718_659_4,
        0.305_824_038_347_701,
        0.628_899_743_919_011_9,
        1.0,
        0.771_565_628_798_534_7,
        0.452_199_177_373_686_76,
    ],
    gathered: &[0.024_364_321_258_205_243, 0.0, 2.031_631_578_153_295_4, 0.429_955_509_945_105_7],
};

impl Integrator {
    /// The CFL number used unless another is given.
    pub fn default_cfl(self) -> f64 {
        match self {
            Self::Euler | Self::Hancock => 0.9,
            Self::Heun | Self::Ssprk3 => 0.8,
            Self::Ssprk4 => 1.8,
        }
    }

    /// The greatest that it takes. By von Neumann analysis seven stages bear 2.06 with the quartic and ω = 1, and more with less ω.
    pub(crate) fn most_cfl(self) -> f64 {
        if self == Self::Ssprk4 { 2.0 } else { 1.0 }
    }

    pub(crate) fn stages(self) -> Stages {
        let blended = |shares| Stages { reach: 1.0, shares, gathered: &[] };
        match self {
            Self::Euler | Self::Hancock => blended(&[1.0]),
            Self::Heun => blended(&[1.0, 0.5]),
            Self::Ssprk3 => blended(&[1.0, 0.25, 2.0 / 3.0]),
            Self::Ssprk4 => SEVEN_STAGES,
        }
    }
}

impl Stages {
    /// The share of the Euler step of this `stage` that is left in the whole step.
    pub(crate) fn weight(self, stage: usize) -> f64 {
        let (&last, earlier) = self.shares.split_last().expect("a method has a stage");
        let (mut left, mut gathered) = (1.0, 0.0);
        for (k, share) in earlier.iter().enumerate().skip(stage) {
            left *= share;
            gathered += left * self.gathered.get(k).unwrap_or(&0.0);
        }
        left * last + gathered * (1.0 - last)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    /// Butcher's conditions, in the order of Hairer, Nørsett and Wanner (1993, section II.2), and then the one of fifth
    /// order that a linear problem asks for.
    #[test]
    fn each_method_meets_the_conditions_of_its_order() {
        use Integrator::{Euler, Heun, Ssprk3, Ssprk4};
        for (integrator, conditions) in [(Euler, 1), (Heun, 2), (Ssprk3, 4), (Ssprk4, 9)] {
            let stages @ Stages { reach, shares, .. } = integrator.stages();
            let entry = |i: usize, j: usize| match j < i {
                true => shares[j..i].iter().product::<f64>() / reach,
                false => 0.0,
            };
            let a = DMatrix::from_fn(shares.len(), shares.len(), entry);
            let b = DVector::from_fn(shares.len(), |k, _| stages.weight(k) / reach);
            let c = a.column_sum();
            let (squares, inner) = (c.component_mul(&c), &a * &c);
            let trees = [
                (c.map(|_| 1.0), 1.0),
                (c.clone(), 2.0),
                (squares.clone(), 3.0),
                (inner.clone(), 6.0),
                (squares.component_mul(&c), 4.0),
                (inner.component_mul(&c), 8.0),
                (&a * &squares, 12.0),
                (&a * &inner, 24.0),
                (&a * &a * &inner, 120.0),
            ];
            for (tree, density) in &trees[..conditions] {
                assert!((b.dot(tree) * density - 1.0).abs() < 1e-14, "{integrator:?}, {density}");
            }
        }
    }

    #[test]
    fn what_is_gathered_is_a_convex_blend_of_the_start_and_euler_steps() {
        let Stages { shares, gathered, .. } = SEVEN_STAGES;
        let parts = gathered.iter().zip(shares).map(|(multiple, share)| multiple * share);
        assert!(parts.clone().all(|part| part >= 0.0) && parts.sum::<f64>() < 1.0);
    }
}
