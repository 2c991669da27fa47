//! The exact solution of an MHD shock tube, to verify another code with.

use ndarray::Array1;

fn main() -> Result<(), hllx_exact::Error> {
    let left = [1.0, 0.0, 0.0, 0.0, 1.0, 0.5, 0.6];
    let right = [1.0, 0.0, 0.0, 0.0, 1.0, 1.6, 0.2];
    let solution = hllx_exact::mhd(5.0 / 3.0, 1.5, left, right)?;
    for wave in solution.waves() {
        println!("{:<18} {:?}", wave.kind, wave.speeds);
    }
    let edges = Array1::linspace(-4.0, 4.0, 201);
    let averages = solution.cell_averages(edges.view(), 1.0)?; // [variable, cell]

    // No wave has reached an end, so the mean density is still 1.
    assert!((averages.row(0).sum() / 200.0 - 1.0).abs() < 1e-10);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
