//! A new system, run at second order on the vectorised engine.

use hllx::{Check, Grid, Model, Real, Solver, Speeds, System};

/// A gas whose pressure is `c²ρ`.
#[derive(Clone)]
struct Isothermal {
    sound_speed: f64,
}

impl Model<2> for Isothermal {
    fn variables(&self) -> [&'static str; 2] {
        ["rho", "m"]
    }

    fn flux<T: Real>(&self, [rho, m]: [T; 2], _primitive: [T; 2]) -> [T; 2] {
        [m, m * m / rho + rho * (self.sound_speed * self.sound_speed)]
    }

    fn speeds<T: Real>(&self, [rho, m]: [T; 2]) -> Speeds<T> {
        Speeds::around(m / rho, rho.constant(self.sound_speed))
    }

    fn admissibility<T: Real>(&self, [rho, _]: [T; 2], check: &mut impl Check<T>) {
        check.positive("rho", rho);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let gas = System::new(Isothermal { sound_speed: 1.0 });
    let grid = Grid::new([(-1.0..1.0, 400)])?;
    let mut streams = Solver::builder(gas, grid).jump(0.0, &[1.0, 1.5], &[1.0, -1.5])?;
    streams.advance_to(1.0)?;

    // By the jump conditions, streams that meet at Mach 1.5 are compressed fourfold.
    let density = streams.variable("rho").expect("the model has this variable")[250];
    println!("between the shocks rho = {density:.4}");
    assert!((density - 4.0).abs() < 0.01);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
