//! The keys of `[model]` that add to a model: tracers and their mass, a source, a potential, a bed and friction.

use hllx_core::Axis;
use hllx_formula::{FormulaModel, Key};
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::physics::Physics;
use super::variables::{INITIAL_KEYS, SURFACE};
use crate::document::{Node, Section};
use crate::error::Result;
use hllx_integrate::internal::with_source_of;

const MAX_TRACERS: usize = 100;

/// Names that have a meaning in formulas, states or results, whatever the model.
const RESERVED: [&str; 15] = [
    "x",
    "y",
    "z",
    "t",
    "dx",
    "dy",
    "dz",
    "pi",
    "time",
    "solid",
    "bed",
    "potential",
    SURFACE,
    "where",
    "others",
];

#[derive(Clone, Debug)]
pub(crate) struct Additions {
    pub(crate) tracers: Vec<(String, Node)>,
    /// The variable of a custom model that carries them.
    mass: Option<(String, Node)>,
    /// The key `bed` or `potential`, which is also the name of its field, and its value.
    pub(crate) height: Option<(&'static str, Node)>,
    manning: Option<(f64, Node)>,
    source: Option<Node>,
    /// The names of the case's fields.
    fields: Vec<String>,
}

impl Additions {
    /// `fields` is the table `[fields]`.
    pub(super) fn read(
        section: &Section<'_>,
        physics: &dyn Physics,
        fields: &Node,
    ) -> Result<Self> {
        let mut fields: Vec<_> = fields.table()?.iter().map(|field| field.0.clone()).collect();
        let (variables, constants) = (physics.variables(), physics.constants());
        let mut tracers = Vec::new();
        for node in section.get("tracers").map_or(&[][..], Node::list) {
            let name = node.text()?;
            let others =
                variables.names.iter().chain(&fields).chain(constants.iter().map(|c| &c.0));
            if others.map(String::as_str).chain(RESERVED).chain(INITIAL_KEYS).any(|n| n == name) {
                return Err(node.error(format!("`{name}` has another meaning; rename this tracer")));
            }
            node.check_usable(name)?;
            if tracers.len() == MAX_TRACERS {
                return Err(node.error(format!("a model may have at most {MAX_TRACERS} tracers")));
            }
            tracers.push((name.to_owned(), node.clone()));
        }
        let height =
            ["bed", "potential"].into_iter().find_map(|key| Some((key, section.get(key)?.clone())));
        if let Some((name, _)) =
            height.as_ref().filter(|(name, _)| fields.iter().all(|f| f != name))
        {
            fields.push((*name).to_owned());
        }
        let manning = section.read("manning", |node| Ok((node.number(&[])?, node.clone())))?;
        let mass = section.read("mass", |node| Ok((node.text()?.to_owned(), node.clone())))?;
        let source = section.get("source").filter(|_| !physics.reads_source()).cloned();
        Ok(Self { tracers, mass, height, manning, source, fields })
    }

    pub(super) fn mass(&self) -> Option<&str> {
        self.mass.as_ref().map(|mass| mass.0.as_str())
    }

    pub(crate) fn has_bed(&self) -> bool {
        self.height.as_ref().is_some_and(|height| height.0 == "bed")
    }

    /// Adds them to the `system` of `physics`, whose normal field is `bx`.
    pub(super) fn extend(
        &self,
        mut system: System,
        physics: &dyn Physics,
        bx: f64,
    ) -> Result<System> {
        if let Some((name, node)) = &self.mass {
            system = system.with_mass(name).map_err(|error| node.error(error))?;
        }
        for (name, node) in &self.tracers {
            system = system.with_tracers([name]).map_err(|error| node.error(error))?;
        }
        if let Some(node) = &self.source {
            let source = self.source_model(node, &system, physics, bx)?;
            system = with_source_of(system, &source).map_err(|error| node.error(error))?;
        }
        if let Some((_, node)) = &self.height {
            let raised = if self.has_bed() { system.with_bed() } else { system.with_potential() };
            system = raised.map_err(|error| node.error(error))?;
        }
        match &self.manning {
            Some((n, node)) => system.with_manning(*n).map_err(|error| node.error(error)),
            None => Ok(system),
        }
    }

    /// A model of the conserved variables of `system` that has only the source in `node`.
    fn source_model(
        &self,
        node: &Node,
        system: &System,
        physics: &dyn Physics,
        bx: f64,
    ) -> Result<FormulaModel> {
        let names = system.conserved_variables();
        let section =
            node.section(&names.iter().filter(|&name| name != "psi").collect::<Vec<_>>())?;
        let rate = |name: &String| section.get(name).map_or(Ok("0".to_owned()), Node::formula);
        let mut builder = FormulaModel::builder(names)
            .fields(&self.fields)
            .flux(Axis::X, vec!["0"; names.len()])
            .speeds(Axis::X, ["0"])
            .source(names.iter().map(rate).collect::<Result<Vec<_>>>()?);
        for (name, value) in physics.constants() {
            builder = builder.parameter(name, value);
        }
        let mass = &names[0];
        let fractions = self.tracers.iter().map(|(name, _)| (name.clone(), per_mass(mass, name)));
        for (name, formula) in physics.primitive_formulas(bx).into_iter().chain(fractions) {
            builder = builder.define(name, formula);
        }
        builder.build().map_err(|error| {
            let entry = error
                .index
                .filter(|_| error.key == Key::Source)
                .and_then(|k| section.get(&names[k]));
            entry.unwrap_or(node).error(error.kind)
        })
    }

    /// Adds the keys to the `description` of the model, but for a height, which is a field.
    pub(super) fn describe(&self, description: &mut Json) {
        if let Some(mass) = self.mass() {
            description["mass"] = json!(mass);
        }
        if !self.tracers.is_empty() {
            description["tracers"] = self.tracers.iter().map(|tracer| tracer.0.as_str()).collect();
        }
        if let Some((n, _)) = self.manning {
            description["manning"] = json!(n);
        }
        for (name, rate) in self.source.iter().flat_map(|node| node.table().unwrap_or_default()) {
            description["source"][name] = json!(rate.formula().ok());
        }
    }
}

/// The formula for the primitive variable `name`, whose conserved form is `mass` times it.
pub(super) fn per_mass(mass: &str, name: &str) -> String {
    format!("if({mass} > 0, {mass}_{name}/{mass}, 0)")
}

/// Those for each of the `velocities`.
pub(super) fn velocity_formulas(mass: &str, velocities: &[&str]) -> Vec<(String, String)> {
    velocities.iter().map(|&name| (name.to_owned(), per_mass(mass, name))).collect()
}
