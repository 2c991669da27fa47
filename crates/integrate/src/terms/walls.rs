//! What the waves see of a wall that diffusion acts through.
//!
//! A mirror puts a kink into every variable that has a slope at such a wall, and the limiter would flatten the cells beside
//! it. At a low Mach number the dissipation at their faces would then exceed the viscosity. So those cells take their
//! slopes from the fluid alone. Their images do likewise, and the flux through the wall stays that of a mirror.

use hllx_core::internal::sweep::Fluid;
use hllx_core::{Axis, Real};
use hllx_graph::{Mask, Traced};

use crate::engine::domain::Domain;
use crate::scheme::{Cells, Faces, Given, Shape, Term, half_slope};
use crate::sides::diffusive::WallKind;
use crate::sides::window::Window;
use crate::{Limiter, Reconstruction};

/// 1 at such a wall; and at one of Maxwell's, 1 if the gas lies above it and −1 if below.
const ROWS: [&str; 2] = ["diffusive wall", "normal of Maxwell's wall"];

/// The component of the normal velocity, in a model that has Maxwell's walls.
const NORMAL: usize = 1;

pub(super) struct Walls {
    /// The components whose slopes are one-sided.
    sloped: Vec<usize>,
    has_maxwell: bool,
}

impl Walls {
    /// Those of a `domain` along `axis`, if it has any.
    pub(super) fn of(domain: Domain<'_>, axis: Axis) -> Option<Self> {
        let (system, ends) = (domain.system, &domain.ends[axis.index()]);
        ends.wall_kinds().next()?;
        let has_maxwell = ends.wall_kinds().any(|kind| kind == WallKind::Maxwell);
        let (direction, is_pulled) = (system.direction(axis), system.is_pulled_along(axis));
        let (odd, steady) = (
            direction.odd_at_wall.as_ref()?,
            &direction.physics.equations(domain.width).extras.steady_change,
        );
        // A depth, and whatever holds the weight of a gas, keeps the shape of its balance. Maxwell's wall needs the
        // true slopes: its flux is that of the gas at the face, and has no image to cancel an error.
        let is_balanced = |k: usize| match system.fluid() {
            Some(Fluid::Water { .. }) => k == 0,
            _ if has_maxwell => false,
            _ => is_pulled && steady.as_ref().is_some_and(|tape| tape.as_constant(k) != Some(0.0)),
        };
        let is_reflected =
            |k: usize| if has_maxwell { k == NORMAL } else { odd[direction.order[k]] };
        let sloped = (0..direction.order.len()).filter(|&k| !is_reflected(k) && !is_balanced(k));
        Some(Self { sloped: sloped.collect(), has_maxwell })
    }
}

impl Term for Walls {
    fn rows(&self) -> &'static [&'static str] {
        &ROWS
    }

    fn load(&self, name: &str, window: &Window<'_>, row: &mut [f64]) {
        row.fill(0.0);
        for (face, side, ghosts) in window.end_faces() {
            row[face] = match ghosts.walls[side] {
                Some(_) if name == ROWS[0] => 1.0,
                Some(WallKind::Maxwell) => [1.0, -1.0][side],
                _ => 0.0,
            };
        }
    }

    fn shapes<'a>(
        &self,
        cells: &Cells<'a>,
        differences: &[Traced<'a>],
        shapes: &mut [Shape<Traced<'a>>],
    ) {
        if cells.scheme.reconstruction == Reconstruction::Constant {
            return;
        }
        let wall = cells.given[&Given::Term(ROWS[0])].holds();
        let (below, above) = (wall, wall.at(1));
        // The parabola of the second cell would reach across the wall too.
        let is_near = match cells.scheme.reconstruction {
            Reconstruction::Parabolic | Reconstruction::Quartic => {
                below | above | wall.at(-1) | wall.at(2)
            }
            _ => below | above,
        };
        let inner = |&k: &usize| {
            let [far_behind, behind, ahead, far_ahead] =
                [-1, 0, 1, 2].map(|shift| differences[k].at(shift));
            let first =
                Shape::minmod(below.select(far_ahead, behind), above.select(far_behind, ahead));
            Shape::line((below | above).select(first.upper, half_slope(Limiter::Mc, behind, ahead)))
        };
        let own = Vec::from_iter(self.sloped.iter().map(|&k| shapes[k]));
        let found = Shape::branch(is_near, &Vec::from_iter(self.sloped.iter().map(inner)), &own);
        self.sloped.iter().zip(found).for_each(|(&k, shape)| shapes[k] = shape);
    }

    /// The images would put a jump into the flux of a stress that the wall bears.
    fn bars_correction<'a>(&self, cells: &Cells<'a>) -> Option<Mask<'a>> {
        let wall = cells.given[&Given::Term(ROWS[0])].holds();
        (-2..=2).map(|face| wall.at(face)).reduce(|any, is_wall| any | is_wall)
    }

    /// Maxwell's wall takes up stress and heat, which a mirror would not. So the waves see the flux of the gas beside it, and
    /// Rusanov's answer to its normal velocity. What the wall makes of that is a part of the diffusion.
    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        if !self.has_maxwell {
            return;
        }
        let (equations, normal) = (&cells.scheme.equations, cells.given[&Given::Term(ROWS[1])]);
        let sides = faces.sides[0].iter().zip(&faces.sides[1]);
        let mut inner =
            Vec::from_iter(sides.map(|(&left, &right)| normal.holds().select(right, left)));
        let velocity = std::mem::replace(&mut inner[NORMAL], cells.constant(0.0));
        let resting = equations.primitive_state(&inner);
        let (mut flux, speeds) = (equations.flux_of(&resting), equations.speeds_of(&resting));
        flux[NORMAL] = flux[NORMAL] - inner[0] * (velocity * normal) * speeds.max.max(-speeds.min);
        faces.flux = normal.abs().holds().branch(&flux, &faces.flux);
    }
}
