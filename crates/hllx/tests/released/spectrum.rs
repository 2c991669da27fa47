//! Eigenvalues and the absolute value of a matrix.

use hllx::spectrum::{Eigenvalue, SpectrumError, abs_times, eigenvalues};

use crate::{Outcome, assert_all_near};

#[test]
fn triangles_rotations_and_acoustics_have_their_closed_forms() -> Outcome {
    let diagonal = [-1.0, 2.0].map(|re| Eigenvalue { re, im: 0.0 });
    assert_eq!(eigenvalues(&[2.0, 5.0, 0.0, -1.0])?, diagonal);
    for Eigenvalue { re, im } in eigenvalues(&[0.0, -1.0, 1.0, 0.0])? {
        assert_all_near(&[re, im.abs()], &[0.0, 1.0], 1e-14);
    }
    assert_all_near(&abs_times(&[0.0, 4.0, 1.0, 0.0], &[1.0, 3.0])?, &[2.0, 6.0], 1e-14);
    Ok(())
}

#[test]
fn errors_can_be_matched() {
    assert_eq!(eigenvalues(&[1.0; 3]), Err(SpectrumError::NotSquare { entries: 3 }));
    assert_eq!(eigenvalues(&[f64::NAN]), Err(SpectrumError::NotFinite));
    assert_eq!(abs_times(&[1.0], &[]), Err(SpectrumError::VectorLength { rows: 1, entries: 0 }));
}
