//! Exact Riemann solvers for gas dynamics, MHD, shallow water and scalar laws.
