//! Shallow water over a bed: a field, and a product with its slope.

use hllx::ndarray::Array1;
use hllx::{Check, Grid, Model, Real, Solver, Speeds, System};

const GRAVITY: f64 = 9.81;

#[derive(Clone)]
struct Lake;

impl Model<3> for Lake {
    const FIELDS: usize = 1;
    const HAS_PRODUCTS: bool = true;

    fn variables(&self) -> [&'static str; 3] {
        ["h", "hu", "bed"]
    }

    fn products<T: Real>(&self, [h, ..]: [T; 3], [_, _, slope]: [T; 3]) -> [T; 3] {
        [h.constant(0.0), h * slope * GRAVITY, h.constant(0.0)]
    }

    fn flux<T: Real>(&self, [h, hu, _]: [T; 3], _primitive: [T; 3]) -> [T; 3] {
        [hu, hu * hu / h + h * h * (0.5 * GRAVITY), h.constant(0.0)]
    }

    fn speeds<T: Real>(&self, [h, hu, _]: [T; 3]) -> Speeds<T> {
        Speeds::around(hu / h, (h * GRAVITY).sqrt())
    }

    fn admissibility<T: Real>(&self, [h, ..]: [T; 3], check: &mut impl Check<T>) {
        check.positive("h", h);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bed = Array1::from_shape_fn(100, |cell| if cell < 50 { 0.0 } else { 0.4 });
    let builder = Solver::builder(System::new(Lake), Grid::new([(-1.0..1.0, 100)])?);
    let mut lake = builder.with_field("bed", bed).jump(0.0, &[1.0, 0.0], &[0.6, 0.0])?;
    lake.advance_to(1.0)?;

    // The surface is level, so nothing moves.
    let flow = lake.variable("hu").expect("the model has this variable");
    let fastest = flow.fold(0.0, |most, flow| flow.abs().max(most));
    println!("the largest flow is {fastest:e}");
    assert!(fastest < 1e-13);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
