//! Ideal magnetohydrodynamics for hllx, with HLLD and divergence cleaning.
