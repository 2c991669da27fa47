//! Eigenvalues and the absolute value of small flux Jacobians.
