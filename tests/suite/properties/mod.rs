//! What the default scheme must do for any gas or plasma, in one and two dimensions.

mod boost;
mod noise;
mod tubes;

use hllx_integrate::System;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::{case, seeded};

const GAMMA: f64 = 5.0 / 3.0;

/// `rho vx vy vz p Bx By Bz`.
type State = [f64; 8];

const NAMES: [&str; 8] = ["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz"];

#[derive(Clone, Copy, Debug)]
struct Medium {
    is_magnetised: bool,
    dimensions: usize,
}

const GAS_LINE: Medium = Medium { is_magnetised: false, dimensions: 1 };
const GAS_PLANE: Medium = Medium { is_magnetised: false, dimensions: 2 };
const PLASMA_LINE: Medium = Medium { is_magnetised: true, dimensions: 1 };
const PLASMA_PLANE: Medium = Medium { is_magnetised: true, dimensions: 2 };
const MEDIA: [Medium; 4] = [GAS_LINE, GAS_PLANE, PLASMA_LINE, PLASMA_PLANE];

impl Medium {
    /// `bx` serves a plasma in one dimension.
    fn system(self, bx: f64) -> System {
        let model = if self.is_magnetised { "mhd" } else { "euler" };
        let mut settings = format!("model.name={model} model.gamma={GAMMA:e}");
        for axis in &["y", "z"][..self.dimensions - 1] {
            settings += &format!(" grid.{axis}=[0,1]");
        }
        if self.is_magnetised && self.dimensions == 1 {
            settings += &format!(" model.Bx={bx:e}");
        }
        case("sod", &settings).system().clone()
    }
}

/// The variables of `system`, from a state that may have more.
fn narrowed(system: &System, state: &State) -> Vec<f64> {
    let value = |name: &String| NAMES.iter().position(|known| known == name).map(|k| state[k]);
    system.variables().iter().map(|name| value(name).unwrap_or(0.0)).collect()
}

/// `10^x` for `x` in `exponents`.
fn decades(exponents: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    exponents.prop_map(|exponent| 10_f64.powf(exponent))
}

/// A unit vector.
fn direction() -> impl Strategy<Value = [f64; 3]> {
    (0.0..std::f64::consts::TAU, -1.0..1.0_f64).prop_map(|(angle, z)| {
        let radius = (1.0 - z * z).sqrt();
        [radius * angle.cos(), radius * angle.sin(), z]
    })
}

/// The same endless values of `strategy` on every run.
fn samples<S: Strategy>(strategy: S) -> impl Iterator<Item = S::Value> {
    let mut runner = TestRunner::new(seeded(1));
    std::iter::repeat_with(move || strategy.new_tree(&mut runner).unwrap().current())
}
