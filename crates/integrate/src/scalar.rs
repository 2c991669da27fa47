//! What the data of a scalar law say about its solution: its range, and whether the flux is convex.

use hllx_core::Axis;
use hllx_flux::{Flux, Omega};

use crate::boundary::Ends;
use crate::field::Field;
use crate::grid::Brief;
use crate::system::Direction;
use crate::{Limiter, Reconstruction, Scheme, System};

/// The intervals in which the wave speed is sampled over the range.
const SAMPLES: usize = 512;

/// The share of the speeds, or of the range, that is no more than round-off.
const ROUND_OFF: f64 = 1e-9;

/// A state at which the wave speed has an extremum, so that it outruns those on both sides.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inflection {
    pub(crate) state: f64,
    pub(crate) speed: f64,
}

/// What a flux that is not convex means for the scheme.
pub(crate) enum Remark {
    /// The choice was open, and has been made.
    Adapted(String),
    /// The scheme that was asked for runs, at a risk.
    Unsuited(String),
}

pub(crate) struct ScalarLaw {
    /// The least and the greatest conserved value of the initial data and the boundaries.
    pub(crate) range: [f64; 2],
    /// Those within the range, along each axis.
    pub(crate) inflections: Vec<Vec<Inflection>>,
}

impl ScalarLaw {
    /// `None` for a system. The `known` range of an earlier state holds if this one can stem from it.
    pub(crate) fn new(
        system: &System,
        ends: &[Ends],
        state: &Field,
        known: Option<[f64; 2]>,
    ) -> Option<Self> {
        if system.variables().len() != 1 {
            return None;
        }
        let found = range_of(ends, state);
        let holds = |&[least, most]: &[f64; 2]| {
            let slack = ROUND_OFF * least.abs().max(most.abs());
            slack.is_finite()
                && (system.has_source || (least - slack <= found[0] && found[1] <= most + slack))
        };
        let range = known.filter(holds).unwrap_or(found);
        let along = |&axis: &Axis| inflections(system.direction(axis), range);
        Some(Self { range, inflections: Axis::ALL[..ends.len()].iter().map(along).collect() })
    }

    /// The scheme to run in place of the one asked for, and what the user should know of it.
    ///
    /// Where the flux is not convex, steep slopes and ω both leave shocks that break Oleinik's
    /// entropy condition, on every mesh (Kurganov, Petrova and Popov 2007).
    pub(crate) fn adapt(&self, scheme: Scheme) -> (Scheme, Option<Remark>) {
        if self.inflections.iter().all(Vec::is_empty) {
            return (scheme, None);
        }
        let [least, most] = self.range.map(Brief);
        let finding = format!(
            "the flux is not convex from {least} to {most}, so the speeds of two states can miss \
             those between them"
        );
        let flux = match scheme.flux {
            Flux::HllxOmega(_, probe) => Flux::Hllx(probe),
            Flux::HllOmega(_) => Flux::Hll,
            Flux::UpwindOmega(_) | Flux::Upwind | Flux::LaxWendroff => Flux::Hll,
            monotone => monotone,
        };
        let cautious = Reconstruction::Muscl(Limiter::Minmod);
        let is_monotone = flux == scheme.flux || scheme.flux.omega() == Omega::new(0.0).ok();
        if scheme.leaves_reconstruction_open() {
            let remark =
                format!("{finding}; `{flux}` with minmod is used, to find the entropy solution");
            (scheme.with_flux(flux).with_reconstruction(cautious), Some(Remark::Adapted(remark)))
        } else if is_monotone
            && [cautious, Reconstruction::Constant].contains(&scheme.reconstruction)
        {
            (scheme, None)
        } else {
            let risk = "this scheme may converge to a wrong shock, which `hllx` with minmod avoids";
            (scheme, Some(Remark::Unsuited(format!("{finding}; {risk}"))))
        }
    }
}

fn range_of(ends: &[Ends], state: &Field) -> [f64; 2] {
    let fixed = ends.iter().flat_map(Ends::fixed_states).flatten();
    let values = state.view().into_iter().chain(fixed);
    let [least, most] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], &value| {
        [least.min(value), most.max(value)]
    });
    if ends.iter().any(|ends| ends.reverses(0)) {
        [least.min(-most), most.max(-least)]
    } else {
        [least, most]
    }
}

/// The samples at which the wave speed turns, by more than round-off.
fn inflections(direction: &Direction, [least, most]: [f64; 2]) -> Vec<Inflection> {
    let sample = |index: usize| {
        let share = index as f64 / SAMPLES as f64;
        let state = least * (1.0 - share) + most * share;
        Inflection { state, speed: direction.passes.flux_derivative(&[state], &[1.0])[0] }
    };
    let samples: Vec<_> = (0..=SAMPLES).map(sample).filter(|s| s.speed.is_finite()).collect();
    let noise = ROUND_OFF * samples.iter().map(|s| s.speed.abs()).fold(0.0, f64::max);
    let (mut found, mut trend) = (Vec::new(), 0.0);
    let Some(&(mut extreme)) = samples.first() else { return found };
    for sample in samples {
        let change = sample.speed - extreme.speed;
        if change * trend > 0.0 {
            extreme = sample;
        } else if change.abs() > noise {
            found.extend((trend != 0.0).then_some(extreme));
            (extreme, trend) = (sample, change.signum());
        }
    }
    found
}
