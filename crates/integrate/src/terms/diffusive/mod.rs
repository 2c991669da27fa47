//! The diffusive fluxes. Each is a [`Law`] for one face.

mod fluid;
mod moments;

use hllx_core::internal::sweep::Fluid;

use crate::diffusion::{Face, Flux, Law};
use crate::engine::domain::Domain;
use crate::sides::diffusive::WallKind;

/// Those of a `domain`.
pub(crate) fn laws(domain: Domain<'_>) -> Vec<Box<dyn Law>> {
    let (system, given) = (domain.system, domain.system.diffusivities.clone());
    let mut laws: Vec<Box<dyn Law>> = vec![Box::new(Stated)];
    match (system.fluid(), given.viscosity) {
        (Some(Fluid::Gas { energy, .. }), Some(viscosity)) => {
            laws.push(Box::new(fluid::Viscosity { viscosity, energy }))
        }
        (Some(Fluid::Water { .. }), Some(viscosity)) => {
            laws.push(Box::new(fluid::EddyViscosity(viscosity)))
        }
        (None, Some(viscosity)) => laws.extend(system.kinetics.map(|kinetics| {
            Box::new(moments::Moments {
                kinetics,
                viscosity: given.is_regularised.then_some(viscosity),
            }) as Box<dyn Law>
        })),
        (_, None) => {}
    }
    if let Some(Fluid::Gas { energy, field, .. }) = system.fluid() {
        let conduction =
            given.conductivity.map(|conductivity| fluid::Conduction { conductivity, energy });
        laws.extend(conduction.map(|law| Box::new(law) as Box<dyn Law>));
        let resistivity =
            given.resistivity.map(|resistivity| fluid::Resistivity { resistivity, energy, field });
        laws.extend(resistivity.map(|law| Box::new(law) as Box<dyn Law>));
    }
    laws.extend(
        given.of_tracers.map(|diffusivity| Box::new(fluid::Tracers(diffusivity)) as Box<dyn Law>),
    );
    laws
}

/// Whether a `domain` has any. Grad's equations have one at Maxwell's walls alone.
pub(crate) fn has_any(domain: Domain<'_>) -> bool {
    domain.system.has_diffusion()
        || domain
            .ends
            .iter()
            .flat_map(|ends| ends.wall_kinds())
            .any(|kind| kind == WallKind::Maxwell)
}

/// The one that the model states.
struct Stated;

impl Law for Stated {
    fn add<'a>(&self, face: &Face<'a, '_>, flux: &mut Flux<'a>) {
        let Some(stated) = &face.equations.extras.diffusive_flux else { return };
        let point = [face.turned_state(), face.event.to_vec()].concat();
        face.add_turned(stated.at(&point, &|quantity| face.turned_gradient(quantity)), flux);
    }
}
