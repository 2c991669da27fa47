//! The physics that is added to a model's own. Each [`Term`] records its share of the scheme, and knows of no
//! loop, no thread and no other term.

mod acoustics;
pub(crate) mod arguments;
mod cleaning;
mod curvature;
pub(crate) mod diffusive;
mod driven;
pub(crate) mod equilibrium;
mod excess;
mod friction;
mod gravity;
mod groups;
mod outlet;
mod range;
mod rings;
pub(crate) mod scalar_law;
mod shear;
mod tracers;
mod walls;
mod water;

use hllx_core::Axis;
use hllx_core::internal::sweep::Fluid;

pub(crate) use acoustics::Acoustics;
pub(crate) use friction::Manning;
pub(crate) use outlet::support;

use self::scalar_law::ScalarLaw;
use crate::engine::domain::Domain;
use crate::scheme::Term;

/// Those of a `domain` along `axis`, in the order in which they act. A scalar `law` comes with whether the scheme
/// must keep its range.
pub(crate) fn along(
    domain: Domain<'_>,
    axis: Axis,
    law: Option<(&ScalarLaw, bool)>,
) -> Vec<Box<dyn Term>> {
    let (system, grid) = (domain.system, &domain.part.grid);
    let (direction, ends) = (system.direction(axis), &domain.ends[axis.index()]);
    let (fluid, height, pull) = (system.fluid(), system.height_row(), direction.products.pull);
    let (is_curved, swirl) = (grid.is_curved(axis), system.swirl(grid, axis));
    let spacing = grid.extents()[axis.index()].spacing();

    let mut terms: Vec<Box<dyn Term>> = Vec::new();
    if ends.driven != [false; 2] {
        terms.push(Box::new(driven::DrivenSides::new(system, axis, ends)));
    }
    terms.extend(swirl.map(|swirl| Box::new(swirl) as Box<dyn Term>));
    if let Some(potential) = system.cleaning_potential {
        let radial = swirl.and_then(|swirl| swirl.field[0]);
        terms.push(Box::new(cleaning::Cleaning { potential, radial }));
    }
    match fluid {
        Some(Fluid::Water { gravity })
            if is_curved || height.is_some() || system.roughness.is_some() =>
        {
            let friction = friction::Manning::new(system, spacing);
            let discharges = direction.order[1..].to_vec();
            let drag = friction::Drag::new(domain, axis, gravity);
            terms.push(Box::new(water::Water { gravity, bed: height, discharges, friction, drag }));
        }
        _ => terms.push(Box::new(excess::ExcessEnergy)),
    }
    if let Some(fluid) = fluid.filter(|_| grid.extents().len() > 1) {
        let end =
            if let Fluid::Gas { energy, .. } = fluid { energy } else { system.model_variables };
        terms.push(Box::new(shear::ShearRoundOff { across: 2..end }));
    }
    if let (Some(Fluid::Gas { energy, gamma, .. }), true) = (fluid, is_curved) {
        terms.push(Box::new(curvature::CurvedWalls { energy, gamma, swirl }));
    } else if is_curved && fluid.is_none() {
        terms.push(Box::new(system.hoop_stress.clone()));
    }
    if system.is_pulled_along(axis) {
        let (fall, keeps_heat, orbits) = (pull * spacing, system.keeps_heat, swirl.is_some());
        let (potential, gas) = (height, fluid);
        terms.push(Box::new(gravity::Gravity { fall, potential, gas, keeps_heat, orbits }));
    }
    terms.extend(walls::Walls::of(domain, axis).map(|walls| Box::new(walls) as Box<dyn Term>));
    if let Some((law, keeps_range)) = law {
        let (inflections, steady_bounds) = (law.inflections[axis.index()].clone(), law.bounds);
        terms.push(Box::new(range::ScalarRange { inflections, keeps_range, steady_bounds }));
    }
    if !system.tracers().is_empty() {
        terms.push(Box::new(tracers::Tracers { rows: system.tracers(), mass: system.mass_row() }));
    }
    terms
}
