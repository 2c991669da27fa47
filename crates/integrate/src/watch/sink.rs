//! Noticing a sink of mass that leaves the momentum behind. What remains then moves ever faster.

use hllx_core::Real;
use hllx_graph::Tape;
use hllx_native::Kernel;

use super::growth::Scales;
use super::moment::Moment;
use crate::place::Brief;
use crate::problem::Problem;

/// A flow below this share of the fastest wave is as good as at rest.
const AT_REST: f64 = 1e-3;

/// The velocity of a mass below this share of its scale may be round-off.
const FILM: f64 = 1e-9;

/// The sink matters if it would double the speed within so many steps.
const STEPS: f64 = 256.0;

pub(super) struct Sink {
    mass: usize,
    /// The rate at which it speeds the flow up, times its second argument, where that flow outruns its third and
    /// the mass exceeds its fourth.
    kernel: Kernel,
}

impl Sink {
    /// That of a `problem` whose source changes its mass.
    pub(super) fn of(problem: &Problem) -> Option<Self> {
        let Problem { system, sources, inspection, .. } = problem;
        let (mass, rows) = (system.mass.or(sources.non_negative.first().copied())?, system.rows());
        let source = sources.stated.iter().find(|source| source.moving().any(|row| row == mass))?;
        let flows = Tape::record(rows, |_, state| {
            let flows = inspection.axes.iter().map(|(equations, order)| {
                let turned = Vec::from_iter(order.iter().map(|&row| state[row]));
                let speeds = equations.speeds_of(&equations.conserved_state(&turned));
                (speeds.min + speeds.max) * 0.5
            });
            flows.collect()
        });
        let tape = Tape::record(rows + 4, |recorder, inputs| {
            let (zero, rates) =
                (recorder.constant(0.0), recorder.import(&source.rates(rows), inputs));
            let (state, loss) = (&inputs[..rows], -rates[mass] / inputs[mass]);
            let gains = recorder
                .import(&flows, state)
                .into_iter()
                .zip(recorder.rates(&flows, state, &rates));
            let is_left_behind = gains.fold(zero.holds(), |any, (flow, gain)| {
                any | (flow.abs().greater(recorder.argument(2))
                    & ((gain / flow - loss).abs()).less(loss * 0.5))
            });
            vec![
                (is_left_behind & state[mass].greater(recorder.argument(3)))
                    .select(loss * recorder.argument(1), zero),
            ]
        });
        Some(Self { mass, kernel: Kernel::new(tape) })
    }

    /// Collective.
    pub(super) fn warning(&self, now: Moment<'_>, Scales(scales): &Scales) -> Option<String> {
        let (Problem { system, part, .. }, fastest) =
            (now.problem, now.fastest.waves.into_iter().fold(0.0, f64::max));
        let peak = now.peak(
            &self.kernel,
            &[
                system.cleaning_speed,
                STEPS * now.step(),
                AT_REST * fastest,
                FILM * scales[self.mass],
            ],
        );
        (peak.value > 1.0).then(|| {
            format!(
                "at t = {} the source takes `{}` from the flow at {} but leaves its momentum, so what remains moves ever \
                 faster; give each momentum that sink times the velocity",
                Brief(now.time),
                system.conserved_variables()[self.mass],
                part.grid.place(peak.cell)
            )
        })
    }
}
