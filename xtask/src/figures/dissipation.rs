//! Figures 1 to 3 and 6: dissipation functions, from the weights that the engine uses.

use anyhow::{Context, Result};
use hllx_core::Speeds;
use hllx_flux::Flux;

use super::schemes::{Contender, omega};
use crate::sheet::{Axis, Curve, Look, Panel, Sheet};

/// The paper states none. These are unequal, so that the chord of HLL differs from Rusanov's line.
const BOUNDS: Speeds = Speeds { min: -0.6, max: 0.9 };

pub(super) fn classical() -> Result<Sheet> {
    let fluxes = [
        Contender::new("upwind", 1, Flux::Upwind),
        Contender::lax_friedrichs(),
        Contender::new("Rusanov", 2, Flux::Rusanov),
        Contender::hll(),
        Contender::new("LW", 3, Flux::LaxWendroff),
    ];
    let text = "The dissipation d(ν) that each solver gives a wave of Courant number ν.";
    sheet("Figure 1: the classical solvers", text, &fluxes)
}

pub(super) fn hybrid() -> Result<Sheet> {
    let force = Contender::new("FORCE", 0, Flux::Force);
    let fluxes = [force, Contender::new("MUSTA₁", 2, Flux::Musta1), Contender::hllx()];
    let text = "HLLX meets |ν| at both bounds and touches it at the faster. MUSTA₁ dips below it.";
    sheet("Figure 2: the hybrid solvers", text, &fluxes)
}

pub(super) fn blends() -> Result<Sheet> {
    let text = "d(ν) = ων² + (1 − ω)|ν| runs from upwind at ω = 0 to Lax–Wendroff at ω = 1.";
    sheet(
        "Figure 3: between upwind and Lax–Wendroff",
        text,
        &Contender::blends(&[0.0, 0.3, 0.7, 1.0]),
    )
}

pub(super) fn hllx_omega() -> Result<Sheet> {
    let [hllx_omega, ..] = Contender::hllx_omegas();
    let hll_omega = Contender::new("HLLω, ω = 0.3", 3, Flux::HllOmega(omega(0.3)));
    let fluxes = [Contender::hll(), Contender::hllx(), hll_omega, hllx_omega];
    let text = "HLLω and HLLXω are HLL and HLLX fitted to ων² + (1 − ω)|ν| in place of |ν|.";
    sheet("Figure 6: HLLω and HLLXω", text, &fluxes)
}

fn sheet(title: &str, text: &str, fluxes: &[Contender]) -> Result<Sheet> {
    let curves = fluxes.iter().map(curve).collect::<Result<_>>()?;
    let mut panel =
        Panel::new("", Axis::linear("Courant number ν"), Axis::linear("dissipation d(ν)"), curves);
    let corners = [(-1.0, 1.0), (0.0, 0.0), (1.0, 1.0)];
    panel.shaded = Some(Curve::new("not monotone", Look::Reference, corners));

    let mut caption = format!("{text} A scheme is not monotone in the shaded region, d < |ν|.");
    if fluxes.iter().any(|contender| uses_bounds(contender.flux)) {
        let (min, max) = (-BOUNDS.min, BOUNDS.max);
        caption += &format!(
            " A curve that depends on the slowest and the fastest wave is drawn between them, \
             from ν = −{min} to {max}."
        );
    }
    Ok(Sheet::new(title, &caption, [panel]))
}

fn uses_bounds(flux: Flux) -> bool {
    use Flux::{Hll, HllOmega, Hllx, HllxOmega, Rusanov};
    matches!(flux, Rusanov | Hll | HllOmega(_) | Hllx(_) | HllxOmega(..))
}

fn curve(Contender { label, style, flux }: &Contender) -> Result<Curve> {
    let points = (-100..=100)
        .map(|hundredths| f64::from(hundredths) / 100.0)
        .filter(|nu| !uses_bounds(*flux) || (BOUNDS.min..=BOUNDS.max).contains(nu))
        .map(|nu| Some((nu, flux.dissipation(nu, BOUNDS)?)));
    let points: Vec<_> = points.collect::<Option<_>>().context("no dissipation function")?;
    Ok(Curve::new(label, Look::Line(*style), points))
}
