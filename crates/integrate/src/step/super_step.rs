//! The Runge–Kutta–Gegenbauer methods of first and second order (Skaras et al. 2021).
//!
//! Stage `j` has the polynomial `aⱼ + bⱼ Cⱼ(1 + wz)`, where `C` are Gegenbauer's of index 3/2. It is bounded for
//! `z ≥ −2/w`, which grows as the square of the stages. Unlike Legendre's, these keep a profile monotone at a fixed boundary.

/// A method with so many `stages`.
#[derive(Clone, Copy)]
pub(super) struct SuperStep {
    stages: u32,
    is_second_order: bool,
}

/// Stage `j` makes the increment `Zⱼ = rate·Δt·D(Yⱼ₋₁) + earlier·(Zⱼ₋₁, Zⱼ₋₂, Z₁)`, and `Yⱼ₋₁` lies this `share` through the step.
#[derive(Clone, Copy)]
pub(super) struct Weights {
    pub(super) rate: f64,
    pub(super) earlier: [f64; 3],
    pub(super) share: f64,
}

impl SuperStep {
    pub(super) const fn second_order(stages: u32) -> Self {
        Self { stages, is_second_order: true }
    }

    /// The shortest one that reaches so far.
    pub(super) fn reaching(reach: f64, is_second_order: bool) -> Self {
        let mut method = Self { stages: 1 + u32::from(is_second_order), is_second_order };
        while method.reach() < reach {
            method.stages += 1;
        }
        method
    }

    /// The greatest rate times Δt that it bears, which is `2/w`.
    pub(super) const fn reach(self) -> f64 {
        let s = self.stages as f64;
        if self.is_second_order { (s + 4.0) * (s - 1.0) / 3.0 } else { s * (s + 3.0) / 2.0 }
    }

    /// `bⱼ Cⱼ(1)`, which is `1 − aⱼ`.
    fn share_of_polynomial(self, j: f64) -> f64 {
        if self.is_second_order && j >= 2.0 {
            2.0 * (j - 1.0) * (j + 4.0) / (3.0 * j * (j + 3.0))
        } else {
            1.0
        }
    }

    /// Those of each stage, from the recurrence `j Cⱼ = (2j + 1) x Cⱼ₋₁ − (j + 1) Cⱼ₋₂`.
    pub(super) fn weights(self) -> impl Iterator<Item = Weights> {
        let w = 2.0 / self.reach();
        let b = move |j: f64| self.share_of_polynomial(j) * 2.0 / ((j + 1.0) * (j + 2.0));
        // The derivative of `Cⱼ` at 1 is `j(j + 3)/4` times its value.
        let share = move |j: f64| self.share_of_polynomial(j) * w * j * (j + 3.0) / 4.0;
        let later = (2..=self.stages).map(f64::from).map(move |j| {
            let (mu, nu) =
                ((2.0 * j + 1.0) / j * b(j) / b(j - 1.0), -(j + 1.0) / j * b(j) / b(j - 2.0));
            let gamma = mu * (self.share_of_polynomial(j - 1.0) - 1.0);
            Weights { rate: mu * w, earlier: [mu, nu, gamma], share: share(j - 1.0) }
        });
        [Weights { rate: w, earlier: [0.0; 3], share: 0.0 }].into_iter().chain(later)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The end of a unit step of `du/dt = rate(t, u)` from 1.
    fn solve(method: SuperStep, rate: impl Fn(f64, f64) -> f64) -> f64 {
        let mut increments = [0.0; 3];
        for (j, Weights { rate: weight, earlier, share }) in method.weights().enumerate() {
            let kept: f64 = earlier.iter().zip(increments).map(|(weight, z)| weight * z).sum();
            let new = weight * rate(share, 1.0 + increments[0]) + kept;
            increments = [new, increments[0], if j == 0 { new } else { increments[2] }];
        }
        1.0 + increments[0]
    }

    #[test]
    fn each_method_has_its_order_and_is_stable_up_to_its_reach() {
        for (stages, is_second_order) in
            (2..25).flat_map(|stages| [(stages, false), (stages, true)])
        {
            let method = SuperStep { stages, is_second_order };
            let error = (solve(method, |_, u| -1e-3 * u) - f64::exp(-1e-3)).abs();
            assert!(error < if is_second_order { 2e-10 } else { 5e-7 }, "{stages}: {error}");
            assert!(!is_second_order || (solve(method, |t, _| t) - 1.5).abs() < 1e-13);
            for rate in (1..=1000).map(|k| method.reach() * f64::from(k) / 1000.0) {
                assert!(solve(method, |_, u| -rate * u).abs() <= 1.0 + 1e-12, "{stages} at {rate}");
            }
        }
    }
}
