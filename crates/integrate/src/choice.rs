//! The choice of numerical method.

use std::fmt;
use std::ops::Range;

use hllx_flux::Flux;

use crate::{Integrator, SetupError};

/// How the slope in a cell follows from the differences to its two neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limiter {
    /// The smaller difference: the most cautious.
    Minmod,
    /// Monotonised central (van Leer 1977).
    #[default]
    Mc,
    /// The harmonic mean (van Leer 1974).
    VanLeer,
    /// The steepest slope that makes no new extremum (Roe 1985). It squares off smooth waves.
    Superbee,
    /// The central difference, for smooth flow only.
    None,
}

impl Limiter {
    /// Its name in case files and messages.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Minmod => "minmod",
            Self::Mc => "mc",
            Self::VanLeer => "van-leer",
            Self::Superbee => "superbee",
            Self::None => "none",
        }
    }
}

/// The shape of the solution inside a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reconstruction {
    /// Constant: first order.
    Constant,
    /// Linear in the primitive variables: second order.
    Muscl(Limiter),
    /// A limited parabola in the primitive variables: third order on linear waves, and second
    /// order otherwise.
    Parabolic,
    /// A limited quartic through the primitive variables, with a correction to the flux: fifth order. The state is then
    /// that at the centre of each cell, and not its mean. See [`Scheme::fifth_order`].
    Quartic,
}

impl Reconstruction {
    /// How many cells on each side the new state of a cell depends on, unless a term reads more.
    pub(crate) fn ghost_layers(self) -> usize {
        match self {
            Self::Constant => 1,
            Self::Muscl(_) => 2,
            Self::Parabolic | Self::Quartic => 3,
        }
    }
}

impl fmt::Display for Reconstruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant => f.write_str("constant"),
            Self::Muscl(limiter) => write!(f, "muscl with {}", limiter.name()),
            Self::Parabolic => f.write_str("parabolic"),
            Self::Quartic => f.write_str("quartic"),
        }
    }
}

/// How a step treats the axes of a grid that has several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Splitting {
    /// One after another, in an order that alternates (Strang 1968). Each axis bears the whole CFL number.
    Strang,
    /// All at once, so that none is favoured. The CFL number then limits the sum over the axes.
    None,
}

/// A numerical method. The default is HLLXω with the parabola, Hancock's predictor and the safeguard.
///
/// The default's parabola gives way to MUSCL with the MC limiter under another integrator, or a flux
/// that is unstable with it, unless [`with_reconstruction`](Self::with_reconstruction) asks for it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Scheme {
    /// The numerical flux.
    pub flux: Flux,
    /// The shape of the solution inside a cell.
    pub reconstruction: Reconstruction,
    /// The method in time.
    pub integrator: Integrator,
    /// How the axes are combined. If that is left open, they are split unless a source is stiff or the order is 5.
    pub splitting: Option<Splitting>,
    /// The share of a cell that the fastest wave crosses in a step, along each axis: at most 1, or 2 with
    /// [`Integrator::Ssprk4`].
    /// `None` takes the integrator's [default](Integrator::default_cfl).
    pub cfl: Option<f64>,
    /// Whether the faces of an inadmissible state are redone with first-order HLL, and the step
    /// halved if that fails. Without it such a state is an error.
    pub safeguard: bool,
    /// Whether the reconstruction was asked for, and so gives way to no other.
    is_chosen: bool,
}

/// Schemes are equal if they compute the same.
impl PartialEq for Scheme {
    fn eq(&self, other: &Self) -> bool {
        let parts =
            |s: Self| (s.flux, s.reconstruction, s.integrator, s.is_unsplit(), s.cfl, s.safeguard);
        parts(self.resolved()) == parts(other.resolved())
    }
}

impl Default for Scheme {
    fn default() -> Self {
        Self {
            flux: Flux::default(),
            reconstruction: Reconstruction::Parabolic,
            integrator: Integrator::default(),
            splitting: None,
            cfl: None,
            safeguard: true,
            is_chosen: false,
        }
    }
}

impl Scheme {
    /// Constant reconstruction and explicit Euler with `flux`, and the safeguard.
    pub fn first_order(flux: Flux) -> Self {
        let (reconstruction, integrator) = (Reconstruction::Constant, Integrator::Euler);
        Self { flux, reconstruction, integrator, ..Self::default() }
    }

    /// The scheme for smooth flow: HLLXω with the quartic and [`Integrator::Ssprk4`], unsplit, and the safeguard. Its state is
    /// that at the centres of the cells.
    pub fn fifth_order() -> Self {
        Self::default()
            .with_reconstruction(Reconstruction::Quartic)
            .with_integrator(Integrator::Ssprk4)
    }

    /// The same scheme with another flux.
    #[must_use]
    pub fn with_flux(self, flux: Flux) -> Self {
        Self { flux, ..self }
    }

    /// The same scheme with another reconstruction.
    #[must_use]
    pub fn with_reconstruction(self, reconstruction: Reconstruction) -> Self {
        Self { reconstruction, is_chosen: true, ..self }
    }

    /// The same scheme with another integrator.
    #[must_use]
    pub fn with_integrator(self, integrator: Integrator) -> Self {
        Self { integrator, ..self }
    }

    /// The same scheme with this splitting.
    #[must_use]
    pub fn with_splitting(self, splitting: Splitting) -> Self {
        Self { splitting: Some(splitting), ..self }
    }

    /// The same scheme at another CFL number.
    #[must_use]
    pub fn with_cfl(self, cfl: f64) -> Self {
        Self { cfl: Some(cfl), ..self }
    }

    /// The same scheme with the safeguard on or off.
    #[must_use]
    pub fn with_safeguard(self, safeguard: bool) -> Self {
        Self { safeguard, ..self }
    }

    /// The same scheme with the reconstruction that it runs with, unless the data call for another.
    pub(crate) fn resolved(self) -> Self {
        let suits = self.integrator == Integrator::Hancock && parabola_fault(self.flux).is_none();
        if self.leaves_reconstruction_open() && !suits {
            self.with_reconstruction(Reconstruction::Muscl(Limiter::default()))
        } else {
            self
        }
    }

    pub(crate) fn has_stages(&self) -> bool {
        self.integrator.stages().shares.len() > 1
    }

    pub(crate) fn is_unsplit(&self) -> bool {
        self.splitting.map_or(self.is_fifth_order(), |chosen| chosen == Splitting::None)
    }

    pub(crate) fn is_fifth_order(&self) -> bool {
        self.reconstruction == Reconstruction::Quartic
    }

    /// The groups of so many `axes` along which it advances at once.
    pub(crate) fn axes_at_once(&self, axes: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let size = if self.is_unsplit() { axes } else { 1 };
        (0..axes).step_by(size).map(move |first| first..first + size)
    }

    /// Whether the engine may choose the reconstruction.
    pub(crate) fn leaves_reconstruction_open(&self) -> bool {
        self.reconstruction == Reconstruction::Parabolic && !self.is_chosen
    }

    /// The CFL number of this scheme, if it is stable.
    ///
    /// # Errors
    /// If the CFL number is out of range, explicit Euler has more than a constant to reconstruct, or the quartic is split or
    /// has an integrator below third order.
    pub fn stable_cfl(&self) -> Result<f64, SetupError> {
        let cfl = self.cfl.unwrap_or(self.integrator.default_cfl());
        let bears_quartic = matches!(self.integrator, Integrator::Ssprk3 | Integrator::Ssprk4);
        if self.is_fifth_order() && !bears_quartic {
            Err(SetupError::QuarticIntegrator)
        } else if self.is_fifth_order() && !self.is_unsplit() {
            Err(SetupError::QuarticSplit)
        } else if self.integrator == Integrator::Euler
            && self.reconstruction != Reconstruction::Constant
        {
            Err(SetupError::MusclWithEuler)
        } else if cfl > 0.0 && cfl <= self.integrator.most_cfl() {
            Ok(cfl)
        } else {
            Err(SetupError::Cfl(cfl))
        }
    }

    /// Why this scheme may disappoint although it runs, if there is a reason.
    pub fn warning(&self) -> Option<String> {
        match self.resolved().reconstruction {
            Reconstruction::Constant | Reconstruction::Quartic => None,
            Reconstruction::Muscl(_) => self.muscl_warning(),
            Reconstruction::Parabolic => self.parabola_warning(),
        }
    }

    fn parabola_warning(&self) -> Option<String> {
        let (partner, fault) = match self.integrator {
            Integrator::Heun => ("heun".to_owned(), UNSTABLE),
            Integrator::Hancock => (self.flux.to_string(), parabola_fault(self.flux)?),
            _ => return None,
        };
        Some(format!("parabolic reconstruction with `{partner}` {fault}; use muscl, or ssprk3"))
    }

    fn muscl_warning(&self) -> Option<String> {
        let omega = omega_of(self.flux)?;
        let cfl = self.stable_cfl().ok()?;
        // Von Neumann analysis with central slopes: the θ⁴ term of |g|² changes sign at this ω.
        let limit = (1.0 - cfl + cfl * cfl) / (1.0 + 2.0 * cfl * cfl);
        (self.integrator == Integrator::Hancock && omega > limit).then(|| {
            format!(
                "MUSCL–Hancock at CFL {cfl} is linearly stable only up to omega = {limit:.3}: with \
                 `{}` the fastest waves grow ripples that only the limiter holds back; lower omega \
                 or the CFL number, or use heun or ssprk3",
                self.flux
            )
        })
    }
}

const UNSTABLE: &str =
    "is linearly unstable: smooth waves grow ripples that only the limiter holds back";

/// What goes wrong if `flux` is used with the parabola in one step.
fn parabola_fault(flux: Flux) -> Option<&'static str> {
    /// At 0.7 the error of Noh's problem no longer falls with the mesh.
    const MOST_OMEGA: f64 = 0.5;
    match flux {
        // Their dissipation is a straight line in the wave speed. By von Neumann analysis a wave then
        // grows by up to 1.3e-3 a step.
        Flux::LaxFriedrichs | Flux::Rusanov | Flux::Hll | Flux::HllOmega(_) => Some(UNSTABLE),
        _ => (omega_of(flux)? > MOST_OMEGA)
            .then_some("leaves ripples behind a slow shock on any mesh"),
    }
}

/// The share of Lax–Wendroff in `flux`, if it has one.
fn omega_of(flux: Flux) -> Option<f64> {
    if flux == Flux::LaxWendroff { Some(1.0) } else { Some(flux.omega()?.get()) }
}
