//! `[model]`: the equations and their parameters.
//!
//! All that the crate knows of one model stands in that model's file, as an [`Entry`] and an
//! implementation of [`Physics`]. A new model is such a file, listed in [`BUILT_IN`].

mod additions;
mod advection;
mod burgers;
mod custom;
mod diffusivities;
mod euler;
mod inversion;
mod mhd;
mod parameters;
mod physics;
mod r13;
mod shallow_water;
mod variables;

use std::sync::Arc;

use hllx_integrate::System;
use serde_json::{Value as Json, json};

use self::additions::Additions;
pub(crate) use self::additions::FIELD_KEYS;
use self::diffusivities::Diffusivities;
use self::physics::{Context, Entry, Physics};
pub(crate) use self::variables::{
    BX, INITIAL_KEYS, Layout, SURFACE, State, Variables, blame_state, varying_bx,
};
use crate::document::{Glossary, Node, blame, present};
use crate::error::Result;

const BUILT_IN: &[Entry] =
    &[euler::ENTRY, mhd::ENTRY, r13::ENTRY, advection::ENTRY, burgers::ENTRY, shallow_water::ENTRY];

const COMMON_KEYS: [&str; 3] = ["name", "parameters", "define"];

fn entries() -> impl Iterator<Item = &'static Entry> {
    BUILT_IN.iter().chain([&custom::ENTRY])
}

/// The keys that any of `entries` has on any grid, each once.
fn keys_of(entries: impl IntoIterator<Item = &'static Entry>) -> Vec<&'static str> {
    let mut keys = COMMON_KEYS.to_vec();
    for key in entries.into_iter().flat_map(|entry| (1..=3).flat_map(entry.keys)) {
        if !keys.contains(key) {
            keys.push(key);
        }
    }
    keys
}

pub(crate) fn built_in_keys() -> Vec<&'static str> {
    keys_of(BUILT_IN)
}

/// Each dotted key of the section whose value is one of a few names, with those names.
pub(crate) fn choices() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    let own = entries().flat_map(|entry| entry.choices).map(|(key, names)| (*key, names.to_vec()));
    [("model.name", entries().map(|entry| entry.name).collect())].into_iter().chain(own)
}

/// The numerical fluxes that only some model has.
pub(crate) fn own_fluxes() -> Vec<&'static str> {
    entries().flat_map(|entry| entry.own_fluxes).copied().collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) name: &'static str,
    pub(crate) physics: Arc<dyn Physics>,
    /// The constant normal field of [`Layout::WithoutBx`], once it is known.
    pub(crate) bx: Option<f64>,
    pub(crate) additions: Additions,
    diffusivities: Diffusivities,
    /// What formulas in the other sections may name.
    pub(crate) glossary: Glossary,
    parameters: Glossary,
    node: Node,
}

impl Model {
    pub(crate) fn read(
        node: &Node,
        dimensions: usize,
        fields: &Node,
        tables: &Glossary,
    ) -> Result<Self> {
        let name = match node.child("name") {
            Some(name) => name,
            // A misspelt `name` is better reported as such than as missing.
            None => node.section(&keys_of(entries()))?.require("name")?,
        };
        let entry = name.choice(&entries().map(|entry| (entry.name, entry)).collect::<Vec<_>>())?;
        let section = node.section(&[&COMMON_KEYS, (entry.keys)(dimensions)].concat())?;
        let parameters = parameters::read(&section.or_empty("parameters"), tables)?;
        let context = Context { dimensions, fields, parameters: &parameters };
        let physics = (entry.read)(&section, &context)?;
        let bx = parameters::number(&section, "Bx", &parameters)?;
        let additions = Additions::read(&section, &*physics, &context)?;
        let glossary = physics.glossary().cloned().map_or_else(|| additions.glossary(), Ok)?;
        let model = Self {
            name: entry.name,
            physics,
            bx,
            additions,
            diffusivities: Diffusivities::read(&section)?,
            glossary,
            parameters,
            node: node.clone(),
        };
        // A bad parameter is reported here, before it spoils the formulas that use it.
        model.system().map(|_| model)
    }

    pub(crate) fn variables(&self) -> Variables {
        let mut variables = self.physics.variables();
        let tracers = self.additions.tracers.iter().map(|tracer| &tracer.0);
        variables.names.extend(tracers.clone().cloned());
        if let Some(mass) = self.additions.mass().filter(|_| !variables.conserved.is_empty()) {
            variables.conserved.extend(tracers.map(|name| format!("{mass}_{name}")));
        }
        Variables { has_surface: self.additions.has_bed(), ..variables }
    }

    pub(crate) fn system(&self) -> Result<System> {
        self.system_with(self.bx.unwrap_or(0.0))
    }

    /// The system whose normal field, if that is a parameter, is `bx`.
    pub(crate) fn system_with(&self, bx: f64) -> Result<System> {
        let system = self.physics.system(bx);
        let system =
            system.map_err(|error| blame(&self.node, error.name, error.to_string().into()))?;
        let system = self.additions.extend(system, &*self.physics, bx)?;
        let bx = (self.physics.variables().layout == Layout::WithoutBx).then_some(bx);
        self.diffusivities.extend(
            system,
            &*self.physics,
            (&self.glossary, &self.additions.fields),
            bx,
        )
    }

    /// `Bx` is included if the initial data, being in another file, does not state it. `field`
    /// describes the field of a name.
    pub(crate) fn describe(&self, with_bx: bool, field: impl Fn(&str) -> Json) -> Json {
        let mut description = json!({ "name": self.name });
        for (name, value) in self.parameters.numbers() {
            description["parameters"][name] = json!(value);
        }
        for (key, value) in self.physics.describe().as_object().into_iter().flatten() {
            description[key] = value.clone();
        }
        description["Bx"] = json!(self.bx.filter(|_| with_bx));
        self.additions.describe(&mut description);
        self.diffusivities.describe(&mut description);
        for &(name, _) in &self.additions.own_fields {
            description[name] = field(name);
        }
        present(description)
    }
}
