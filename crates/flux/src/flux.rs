//! The fluxes as named values.

use std::fmt;

use crate::FluxError;
use crate::matrix::Matrix;
use crate::polynomial::Polynomial;

/// The weight ω of Lax–Wendroff in a blend, from 0 (monotone) to 1 (least dissipation).
/// The default is 0.3.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Omega(f64);

impl Omega {
    /// Checks the range.
    ///
    /// # Errors
    /// Unless `0 ≤ omega ≤ 1`.
    pub fn new(omega: f64) -> Result<Self, FluxError> {
        if (0.0..=1.0).contains(&omega) { Ok(Self(omega)) } else { Err(FluxError::Omega(omega)) }
    }

    /// The number.
    pub fn get(self) -> f64 {
        self.0
    }
}

impl Default for Omega {
    fn default() -> Self {
        Self(0.3)
    }
}

/// How HLLX and HLLXω find their quadratic term `A²ΔU`. All four agree on a linear system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Probe {
    /// One extra flux, half the face's own crossing time ahead. Right for any time step.
    #[default]
    Local,
    /// One extra flux, half a time step ahead, as in the paper (equation 5.2). Its error does not
    /// shrink with the step, so it fails at small CFL numbers.
    Step,
    /// Finite differences of the flux at the mean state (equation 5.1). Not vectorised.
    FiniteDifference,
    /// Exact products with the Jacobian at the mean state (sections 4.3 and 6.4). Not vectorised.
    Jacobian,
}

/// A numerical flux. The default is HLLXω with ω = 0.3 and the local probe.
///
/// The dissipation of Lax–Friedrichs, FORCE and MUSTA₁ is a fixed amount per step, however short.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flux {
    /// Lax–Friedrichs, `d(ν) = 1` (section 3).
    LaxFriedrichs,
    /// Rusanov (1961), `d(ν) = max |ν|` (section 3).
    Rusanov,
    /// Harten, Lax and van Leer (1983): the chord of `|ν|` between the two bounds (section 3).
    Hll,
    /// The chord of `ων² + (1 − ω)|ν|` between the two bounds (section 6.3).
    HllOmega(Omega),
    /// Lax–Wendroff in Richtmyer's form, `d(ν) = ν²` (appendix A.1).
    LaxWendroff,
    /// Toro and Billett (1996), `d(ν) = (1 + ν²)/2` (section 4.1).
    Force,
    /// Toro (2006): FORCE after one FORCE update of the two states (section 4.2).
    Musta1,
    /// The parabola of Degond et al. (1999), which meets `|ν|` at both bounds and touches it at the
    /// faster (section 4.3).
    Hllx(Probe),
    /// The same parabola fitted to `ων² + (1 − ω)|ν|` (section 6.4).
    HllxOmega(Omega, Probe),
    /// `|A|` from the Jacobian at the mean state, with an entropy fix for the two outer waves.
    /// It decomposes a matrix at every face, and is slow.
    Upwind,
    /// The blend of [`Upwind`](Flux::Upwind) and Lax–Wendroff (section 6.1).
    UpwindOmega(Omega),
    /// One of the model's [`own_fluxes`](hllx_core::Model::own_fluxes), such as `"hlld"`.
    Own(&'static str),
}

/// How a flux is computed.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// By weights that depend on the two speeds alone.
    Polynomial(Polynomial),
    /// By FORCE, twice.
    Musta1,
    /// By products with the flux Jacobian.
    Matrix(Matrix),
    /// The place among the model's own fluxes.
    Own(usize),
}

impl Method {
    /// That of a `flux`, for a model with these `own_fluxes`.
    ///
    /// # Errors
    /// If the model lacks this flux.
    pub fn of(flux: Flux, own_fluxes: &[&'static str]) -> Result<Self, FluxError> {
        let omega = flux.omega().map_or(0.0, Omega::get);
        Ok(match flux {
            Flux::LaxFriedrichs => Self::Polynomial(Polynomial::LaxFriedrichs),
            Flux::Rusanov => Self::Polynomial(Polynomial::Rusanov),
            Flux::Hll => Self::Polynomial(Polynomial::Hll),
            Flux::HllOmega(_) => Self::Polynomial(Polynomial::HllOmega { omega }),
            Flux::LaxWendroff => Self::Polynomial(Polynomial::LaxWendroff),
            Flux::Force => Self::Polynomial(Polynomial::Force),
            Flux::Musta1 => Self::Musta1,
            Flux::Hllx(probe) | Flux::HllxOmega(_, probe) => match probe {
                Probe::Local => Self::Polynomial(Polynomial::HllxLocal { omega }),
                Probe::Step => Self::Polynomial(Polynomial::HllxStep { omega }),
                Probe::FiniteDifference => Self::Matrix(Matrix::HllxDifferences { omega }),
                Probe::Jacobian => Self::Matrix(Matrix::HllxJacobian { omega }),
            },
            Flux::Upwind | Flux::UpwindOmega(_) => Self::Matrix(Matrix::Upwind { omega }),
            Flux::Own(name) => {
                let index = own_fluxes.iter().position(|&own| own == name);
                Self::Own(index.ok_or_else(|| {
                    let all = Flux::all(own_fluxes, Omega::default(), Probe::default());
                    let available = all.into_iter().map(Flux::name).collect();
                    FluxError::Unavailable { name: name.to_owned(), available }
                })?)
            }
        })
    }
}

impl Flux {
    /// Every flux of a model with these `own_fluxes`, with `omega` and `probe` where they apply.
    pub fn all(own_fluxes: &[&'static str], omega: Omega, probe: Probe) -> Vec<Self> {
        let generic = [
            Self::LaxFriedrichs,
            Self::Rusanov,
            Self::Hll,
            Self::HllOmega(omega),
            Self::LaxWendroff,
            Self::Force,
            Self::Musta1,
            Self::Hllx(probe),
            Self::HllxOmega(omega, probe),
            Self::Upwind,
            Self::UpwindOmega(omega),
        ];
        generic.into_iter().chain(own_fluxes.iter().copied().map(Self::Own)).collect()
    }

    /// The name in case files, such as `"hllx-omega"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::LaxFriedrichs => "lf",
            Self::Rusanov => "rusanov",
            Self::Hll => "hll",
            Self::HllOmega(_) => "hll-omega",
            Self::LaxWendroff => "lw",
            Self::Force => "force",
            Self::Musta1 => "musta1",
            Self::Hllx(_) => "hllx",
            Self::HllxOmega(..) => "hllx-omega",
            Self::Upwind => "upwind",
            Self::UpwindOmega(_) => "upwind-omega",
            Self::Own(name) => name,
        }
    }

    /// ω, if this flux has one.
    pub fn omega(self) -> Option<Omega> {
        match self {
            Self::HllOmega(omega) | Self::HllxOmega(omega, _) | Self::UpwindOmega(omega) => {
                Some(omega)
            }
            _ => None,
        }
    }
}

impl Default for Flux {
    fn default() -> Self {
        Self::HllxOmega(Omega::default(), Probe::default())
    }
}

/// The name, followed by ω if there is one: `hllx-omega:0.3`.
impl fmt::Display for Flux {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.omega() {
            Some(omega) => f.pad(&format!("{}:{}", self.name(), omega.get())),
            None => f.pad(self.name()),
        }
    }
}
