//! The Euler equations of gas dynamics for hllx, with Roe's solver and HLLC.
