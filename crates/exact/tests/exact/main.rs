//! The exact solvers against published figures, conservation and symmetry.

mod checks;
mod compound;
mod euler;
mod euler_figures;
mod invariance;
mod mhd;
mod mhd_figures;
mod modified_equation;
mod problems;
mod random_sets;
mod small_systems;
mod solution;
