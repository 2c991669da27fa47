//! A dyed river fills a dry, sloping channel with a pier in it.

use hllx::ndarray::Array2;
use hllx::{Axis, Boundary, Grid, ShallowWater, Solver, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let water = System::new(ShallowWater::new(9.81)?.in_2d());
    let water = water.with_bed()?.with_manning(0.03)?.with_tracers(["dye"])?;
    let grid = Grid::new([(0.0..40.0, 40), (0.0..10.0, 10)])?;
    let bed = Array2::from_shape_fn((10, 40), |(_, i)| -0.01 * i as f64);
    let inlet = Boundary::driven(["h_vx", "vy", "dye"], |[_, y, _], time, values| {
        values.copy_from_slice(&[0.5 * time.min(1.0), 0.0, f64::from(y > 5.0)]);
    });
    let mut river = Solver::builder(water, grid)
        .with_field("bed", bed)
        .solid(|[x, y, _]| (x - 15.0).hypot(y - 5.0) < 2.0)
        .ends(Axis::X, inlet, Boundary::Outflow)
        .ends(Axis::Y, Boundary::Wall, Boundary::Wall)
        .averages(|_, _| {})?;
    river.advance_to(5.0)?;

    // The front is still in the channel, which therefore holds all that has entered.
    let [volume, dye] = [0, 3].map(|variable| river.totals()[variable]);
    println!("{volume} m³ of water, of which {dye} m³ are dyed");
    assert!((volume / 22.5 - 1.0).abs() < 0.02 && (dye / volume - 0.5).abs() < 1e-12);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
