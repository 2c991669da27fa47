//! Eigenvalues and the absolute value of small flux Jacobians.
//!
//! A matrix is a row-major slice of n² numbers. It may be non-symmetric, sparse, singular or
//! defective, and its variables may have any units: it is balanced first.
//!
//! ```
//! // Acoustics with a speed of sound of 2, so that |A| is twice the identity.
//! let jacobian = [0.0, 4.0, 1.0, 0.0];
//! let speeds = hllx_spectrum::eigenvalues(&jacobian)?;
//! assert!((speeds[0].re + 2.0).abs() < 1e-14 && (speeds[1].re - 2.0).abs() < 1e-14);
//! let dissipation = hllx_spectrum::abs_times(&jacobian, &[1.0, 3.0])?;
//! assert!((dissipation[0] - 2.0).abs() < 1e-14 && (dissipation[1] - 6.0).abs() < 1e-14);
//! # Ok::<(), hllx_spectrum::SpectrumError>(())
//! ```

mod balance;
mod error;
mod schur;
mod sign;

use balance::Balanced;
pub use error::SpectrumError;
use nalgebra::DMatrix;
use schur::Schur;

/// An eigenvalue of a real matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eigenvalue {
    /// The real part.
    pub re: f64,
    /// The imaginary part.
    pub im: f64,
}

/// The eigenvalues of a row-major square matrix, in order of real part.
///
/// An imaginary part within round-off of zero is returned as zero. A defective eigenvalue of
/// multiplicity k is only determined to about ε^(1/k), and may split into complex ones that far apart.
///
/// # Errors
/// If the matrix is not square or not finite, an eigenvalue overflows, or the iteration fails.
pub fn eigenvalues(matrix: &[f64]) -> Result<Vec<Eigenvalue>, SpectrumError> {
    let balanced = Balanced::new(square(matrix)?);
    let mut values = Vec::new();
    for block in balanced.blocks() {
        let (entries, unit) = balanced.diagonal_block(block);
        let triangle = schur::triangle(entries)?;
        let round_off = schur::round_off(block.len());
        values.extend((0..block.len()).map(|i| {
            let value = triangle[(i, i)];
            let im = if value.im.abs() <= round_off { 0.0 } else { value.im };
            Eigenvalue { re: balance::ldexp(value.re, unit), im: balance::ldexp(im, unit) }
        }));
    }
    if values.iter().any(|value| !(value.re.is_finite() && value.im.is_finite())) {
        return Err(SpectrumError::Overflow);
    }
    values.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    Ok(values)
}

/// The product |A|·v = sign(A)·A·v for a row-major square matrix A.
///
/// The sign is that of each eigenvalue's real part, and eigenvalues within round-off of zero count
/// as positive. No eigenvectors are formed, so A need not have a full set. The kink of |λ|
/// limits the accuracy to about √ε at a repeated zero eigenvalue that is defective, or becomes so in
/// the units of a sparse v.
///
/// # Errors
/// If the matrix is not square, the vector does not fit it, either is not finite, the result
/// overflows, or the iteration fails.
pub fn abs_times(matrix: &[f64], vector: &[f64]) -> Result<Vec<f64>, SpectrumError> {
    let matrix = square(matrix)?;
    let rows = matrix.nrows();
    if vector.len() != rows {
        return Err(SpectrumError::VectorLength { rows, entries: vector.len() });
    }
    if !vector.iter().all(|value| value.is_finite()) {
        return Err(SpectrumError::NotFinite);
    }
    let mut result = vec![0.0; rows];
    let problem = Balanced::new(matrix).for_vector(vector);
    if problem.variables.is_empty() {
        return Ok(result);
    }
    let schur = Schur::of_block_triangular(&problem.matrix, &problem.blocks)?;
    let scaled = sign::times(&schur, &problem.matrix * &problem.vector);
    for (&(variable, exponent), &value) in problem.variables.iter().zip(&scaled) {
        result[variable] = balance::ldexp(value, exponent + problem.unit);
    }
    if result.iter().all(|value| value.is_finite()) {
        Ok(result)
    } else {
        Err(SpectrumError::Overflow)
    }
}

fn square(entries: &[f64]) -> Result<DMatrix<f64>, SpectrumError> {
    let n = entries.len().isqrt();
    if n == 0 || n * n != entries.len() {
        return Err(SpectrumError::NotSquare { entries: entries.len() });
    }
    if !entries.iter().all(|value| value.is_finite()) {
        return Err(SpectrumError::NotFinite);
    }
    Ok(DMatrix::from_row_slice(n, n, entries))
}
