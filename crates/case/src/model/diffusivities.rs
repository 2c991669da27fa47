//! The keys of `[model]` that give a coefficient of diffusion, and `regularised`.

use hllx_formula::internal::tape_of;
use hllx_integrate::internal::coefficient_of;
use hllx_integrate::{Coefficient, SetupError, System};
use serde_json::{Value as Json, json};

use super::physics::Physics;
use crate::document::{Glossary, Node, Section, compile};
use crate::error::Result;

type Adder = fn(System, Coefficient) -> Result<System, SetupError>;

const KEYS: [(&str, Adder); 4] = [
    ("viscosity", System::with_viscosity),
    ("conductivity", System::with_conductivity),
    ("resistivity", System::with_resistivity),
    ("diffusivity", System::with_diffusivity),
];

#[derive(Clone, Debug)]
pub(super) struct Diffusivities {
    /// The entry of each of the [`KEYS`].
    given: [Option<Node>; 4],
    /// That of `regularised`, if it is true.
    regularised: Option<Node>,
}

impl Diffusivities {
    pub(super) fn read(section: &Section<'_>) -> Result<Self> {
        let regularised =
            section.read("regularised", |node| Ok(node.boolean()?.then(|| node.clone())))?;
        Ok(Self {
            given: KEYS.map(|(key, _)| section.get(key).cloned()),
            regularised: regularised.flatten(),
        })
    }

    /// Adds them to the `system` of `physics`. Their formulas may use the `glossary`, the `fields` of these names, and the
    /// normal field `bx` if that is a parameter.
    pub(super) fn extend(
        &self,
        mut system: System,
        physics: &dyn Physics,
        (glossary, fields): (&Glossary, &[String]),
        bx: Option<f64>,
    ) -> Result<System> {
        for ((_, add), node) in KEYS.iter().zip(&self.given) {
            let Some(node) = node else { continue };
            let mut glossary = glossary.clone();
            bx.inspect(|&bx| glossary.add_number("Bx", bx));
            physics
                .shorthand_formulas()
                .iter()
                .for_each(|(name, formula)| glossary.define_unless_defined(name, formula));
            let own = Vec::from_iter(
                fields
                    .iter()
                    .chain(system.variables())
                    .chain(system.conserved_variables())
                    .map(String::as_str),
            );
            // A name of the user's hides a coordinate.
            let coordinates = ["x", "y", "z", "t"]
                .map(|name| if own.contains(&name) || glossary.has(name) { "" } else { name });
            let formula = compile(node, &[&coordinates[..], &own].concat(), &glossary)?;
            system = add(system, coefficient_of(tape_of(&formula).clone(), fields.to_vec()))
                .map_err(|error| node.error(error))?;
        }
        match &self.regularised {
            Some(node) => system.regularised().map_err(|error| node.error(error)),
            None => Ok(system),
        }
    }

    pub(super) fn describe(&self, description: &mut Json) {
        for ((key, _), node) in KEYS.iter().zip(&self.given) {
            description[key] = json!(node.as_ref().and_then(|node| node.as_written().ok()));
        }
        description["regularised"] = json!(self.regularised.as_ref().map(|_| true));
    }
}
