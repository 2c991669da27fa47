//! Formulas, and hllx models defined by formulas.
