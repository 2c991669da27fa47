//! Grad's 13-moment equations, and their regularisation R13.
//!
//! The model is the hyperbolic part, as in Schmidtmann and Torrilhon (arXiv:1607.05721, section 7.3). It
//! also knows the collisions of Maxwell molecules, R13's closure and Maxwell's wall. In `hllx-integrate`,
//! `System::with_viscosity`, `System::regularised` and `Boundary::Maxwell` turn those on.
//!
//! The flux of `Qᵢ` includes Grad's term
//! `7 (p/ρ) σᵢₓ/2` in the stress deviator `σ`. The paper omits it, but without it the speeds at
//! equilibrium are complex.
//!
//! ```
//! use hllx_core::Model;
//! use hllx_r13::R13;
//!
//! let gas = R13::new().with_relaxation_time(0.01)?;
//! let at_rest = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0];
//! // The fastest wave at equilibrium moves at 2.1305 √(p/ρ).
//! assert!((2.1305..2.14).contains(&gas.speeds(at_rest).max));
//! # Ok::<(), hllx_core::ParameterError>(())
//! ```
//!
//! Grad's closure holds near equilibrium only. Without collisions, a tube with a pressure ratio of
//! 10 at equal densities reaches a negative `pxx` even with first-order HLL.
//!
//! # The bound on the speeds
//!
//! The bound encloses the real parts of the eigenvalues, which are complex in some states. It takes
//! one division and one square root:
//!
//! ```text
//! K  = 1.26 p + 3.3 pxx
//! c² = (K + 2 (pxy² + pxz²)/K)/ρ + 2 (qy² + qz²)/K²
//! λ − vx ≤ max(c + 2.25 qx/K, 0.8 c − 0.5 qx/K)
//! ```
//!
//! The lower bound is its mirror image. Without shear or transverse heat flux, and in units where
//! `ρ = p = 1` and `vx = 0`, the fastest wave is a root of
//!
//! ```text
//! 5λ⁴/6 − (31 pxx + 8) λ²/9 − 16 qx λ/5 + 7 pxx²/2 − 2 pxx + 1 = 0.
//! ```
//!
//! The factors 1.26, 3.3 and 2.25 are the tangents at equilibrium, rounded up, of `λ²` against `pxx`
//! and of `λ` against `qx`. A strong opposing heat flux turns the root complex and its real part stops
//! falling; the second argument of `max` covers that. Its factors and those of the transverse terms
//! are empirical, so the bound is checked against numerical eigenvalues and not proved:
//!
//! | States | Bound over the extreme eigenvalue on its side, both less `vx` |
//! |---|---|
//! | Equilibrium | 1.002 |
//! | The paper's tube (right pressure 1), with HLL, HLLX and HLLXω up to ω = 0.7 | 1.002 to 1.04 |
//! | Sod's tube | 1.002 to 1.05 |
//! | A cylindrical explosion with density and pressure ratios of 5 | 1.002 to 1.09 |
//! | Streams that shear at `±√(p/ρ)` or collide at twice that | 1.002 to 1.3 |
//! | 120 000 random states: any positive-definite `pᵢⱼ`, `q` of up to about `10 p √(p/ρ)` in any direction | at least 1.002; median 1.04, nine in ten below 1.34 |
//!
//! A numerical search for the least ratio found none below 1.002. The bound grows in proportion to
//! a very large heat flux and the speeds only as its cube root, so it is several times too wide there.

mod closure;
mod grad;
mod kinetics;
mod model;
mod moments;
mod quasilinear;
mod source;
mod speeds;
mod wall;

pub use model::R13;
