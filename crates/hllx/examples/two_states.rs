//! One HLLXω flux for your own code. It needs only `hllx-core`, `hllx-flux` and a model's crate.

use hllx_core::Model;
use hllx_euler::Euler;
use hllx_flux::{Flux, Omega, Probe};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gas = Euler::new(1.4)?;
    let (left, right) = (gas.to_conserved([1.0, 0.0, 1.0]), gas.to_conserved([0.125, 0.0, 0.1]));
    let dt_over_dx = 0.4;

    let sharp = Flux::HllxOmega(Omega::new(0.3)?, Probe::Local);
    let [mass, momentum, energy] = sharp.between(&gas, left, right, dt_over_dx)?;
    println!("mass {mass:.4}, momentum {momentum:.4}, energy {energy:.4}");

    // HLL smears the jump more, and so moves more mass across it.
    assert!(0.0 < mass && mass < Flux::Hll.between(&gas, left, right, dt_over_dx)?[0]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
