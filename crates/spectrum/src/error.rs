//! What can go wrong with a matrix.

/// Why a matrix could not be analysed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpectrumError {
    /// The slice is empty, or its length is not a square.
    #[error("{entries} entries do not make a square matrix")]
    NotSquare {
        /// The length of the slice.
        entries: usize,
    },
    /// The vector does not fit the matrix.
    #[error("the matrix has {rows} rows but the vector has {entries} entries")]
    VectorLength {
        /// The order of the matrix.
        rows: usize,
        /// The length of the vector.
        entries: usize,
    },
    /// The input holds an infinity or a NaN.
    #[error("the matrix or the vector holds a value that is not finite")]
    NotFinite,
    /// The result is too large for an `f64`.
    #[error("the result is too large to represent")]
    Overflow,
    /// The QR iteration reached its limit.
    #[error("the eigenvalue iteration did not converge")]
    NoConvergence,
}
