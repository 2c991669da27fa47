//! A vectorised, threaded finite-volume engine for hyperbolic conservation laws.
