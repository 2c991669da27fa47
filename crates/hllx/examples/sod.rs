//! Sod's shock tube, beside its exact solution.

use hllx::{Euler, Grid, Solver, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (left, right) = ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1]); // rho, vx, p
    let grid = Grid::new([(0.0..1.0, 400)])?;
    let mut tube = Solver::builder(System::new(Euler::new(1.4)?), grid).jump(0.5, &left, &right)?;
    tube.advance_to(0.2)?;

    let pressure = tube.variable("p").expect("a gas has a pressure")[280];
    let exact = hllx::exact::euler(1.4, left, right)?.sample(1.0)[2];
    println!("behind the shock p = {pressure:.5}, and exactly {exact:.5}");
    assert!((pressure - exact).abs() < 1e-3);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
