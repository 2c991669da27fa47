//! Noticing a solution that grows without bound.

use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::engine::inspection::Fastest;
use crate::mesh::block::{BLOCK_POINTS, Block, Span};
use crate::mesh::field::Field;
use crate::mesh::field::row_of;
use crate::problem::Problem;
use crate::sides::ends::Ends;

/// The factor by which a variable may outgrow its scale. Waves that focus gain far less.
const ALLOWED: f64 = 1e6;

/// A source, a force or a side may fill a cell that starts all but empty.
const ALLOWED_IF_DRIVEN: f64 = 1e12;

/// For each conserved variable, the size that the data give it: its largest value, or the most that
/// its flux can move into a cell in a step. So the momentum of a gas at rest has a scale too.
#[derive(Default)]
pub(crate) struct Scales(pub(super) Vec<f64>);

impl Scales {
    pub(crate) fn of(problem: &Problem, state: &Field, fastest: Fastest) -> Self {
        let (mut scales, cells) = (state.largest(), state.view());
        let mut fluxes = Block::new(scales.len());
        for (&axis, speed) in problem.part.axes().iter().zip(problem.with_unseen(fastest).waves) {
            let direction = problem.system.direction(axis);
            let mut include = |variable: usize, value: f64, flux: f64| {
                let moved = if speed > 0.0 { flux.abs() / speed } else { 0.0 };
                scales[variable] = scales[variable].max(value.abs()).max(moved);
            };
            for fixed in &problem.ends[axis.index()].outer_states {
                let flux = direction.physics.flux(&direction.turned(fixed));
                direction.order.iter().zip(flux).for_each(|(&k, flux)| include(k, fixed[k], flux));
            }
            let equations = problem.equations(axis);
            let flux = Kernel::new(Tape::record(equations.rows, |_, state| {
                equations.flux_of(&equations.conserved_state(state))
            }));
            for first in (0..cells.ncols()).step_by(BLOCK_POINTS) {
                let points = BLOCK_POINTS.min(cells.ncols() - first);
                let rows = direction.order.iter().map(|&k| &row_of(&cells, k)[first..]);
                fluxes.compute(
                    (&flux, Span::new(points, problem.width)),
                    rows,
                    &[problem.system.cleaning_speed],
                );
                for (row, &k) in fluxes.iter().zip(&direction.order) {
                    include(k, 0.0, row[..points].iter().fold(0.0, |most, f| f.abs().max(most)));
                }
            }
            problem.part.maximise(&mut scales);
            if direction.has_path_products && speed > 0.0 {
                let first = problem.part.states(state, &[0]).column(0).to_vec();
                let moved = direction.gross_transport(&first, &scales);
                scales
                    .iter_mut()
                    .zip(moved)
                    .for_each(|(scale, moved)| *scale = scale.max(moved / speed));
            }
        }
        Self(scales)
    }

    /// What to say if a variable of `state` has outgrown its scale. One with no scale is not judged.
    pub(crate) fn warning(&self, problem: &Problem, state: &Field) -> Option<String> {
        let system = &problem.system;
        let allowed = if system.has_source()
            || system.is_pulled()
            || system.height.is_some()
            || problem.is_driven()
            || problem.ends.iter().any(Ends::passes_diffusion)
        {
            ALLOWED_IF_DRIVEN
        } else {
            ALLOWED
        };
        let sizes =
            system.conserved_variables().iter().zip(problem.part.largest(state)).zip(&self.0);
        let grown = sizes.filter(|&((_, size), &scale)| scale > 0.0 && size > allowed * scale);
        let factors = grown.map(|((name, size), scale)| (name, size, size / scale));
        let (name, size, factor) = factors.max_by(|a, b| a.2.total_cmp(&b.2))?;
        Some(format!(
            "`{name}` has grown to {size:.1e}, which is {factor:.0e} times its scale in the data; \
             unless the equations call for growth without bound, the run is unstable and its \
             result is wrong"
        ))
    }
}
