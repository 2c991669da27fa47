//! The keys of `[model]` that add to a model: tracers and their mass, a source with its definitions, a potential, a
//! bed and friction.

use hllx_core::Axis;
use hllx_formula::{FormulaModel, Key, Tabulated};
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::physics::{Context, Physics};
use super::variables::{INITIAL_KEYS, SURFACE};
use crate::document::{Glossary, Node, Section, Value, compile};
use crate::error::Result;
use hllx_integrate::internal::with_source_of;

/// The keys that may give a field of their name.
pub(crate) const FIELD_KEYS: [&str; 3] = ["bed", "potential", "manning"];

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
    /// Those of the [`FIELD_KEYS`] that give one, each with its value.
    pub(crate) own_fields: Vec<(&'static str, Node)>,
    /// That coefficient, if it is one number.
    manning: Option<(f64, Node)>,
    source: Option<Node>,
    /// The tables `parameters` and `define` of a built-in model, and all its named numbers.
    names: Option<[Node; 2]>,
    constants: Vec<(String, f64)>,
    tables: Vec<(String, Tabulated)>,
    /// The names of the case's fields.
    pub(super) fields: Vec<String>,
}

impl Additions {
    pub(super) fn read(
        section: &Section<'_>,
        physics: &dyn Physics,
        &Context { fields, parameters, .. }: &Context<'_>,
    ) -> Result<Self> {
        let mut fields: Vec<_> = fields.table()?.iter().map(|field| field.0.clone()).collect();
        let (variables, constants) =
            (physics.variables(), [&physics.constants(), parameters.numbers()].concat());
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
        let manning = section.get("manning").filter(|node| {
            compile(node, &[], parameters).is_ok() || matches!(node.value, Value::Number(_))
        });
        let manning =
            manning.map(|node| node.number(parameters).map(|n| (n, node.clone()))).transpose()?;
        let keys = FIELD_KEYS.into_iter().filter(|&key| key != "manning" || manning.is_none());
        let own_fields =
            Vec::from_iter(keys.filter_map(|key| Some((key, section.get(key)?.clone()))));
        for (name, _) in &own_fields {
            if fields.iter().all(|field| field != name) {
                fields.push((*name).to_owned());
            }
        }
        let mass = section.read("mass", |node| Ok((node.text()?.to_owned(), node.clone())))?;
        let is_built_in = physics.glossary().is_none();
        let source = section.get("source").filter(|_| is_built_in).cloned();
        let names = is_built_in.then(|| ["parameters", "define"].map(|key| section.or_empty(key)));
        let tables = parameters.functions().to_vec();
        Ok(Self { tracers, mass, own_fields, manning, source, names, constants, tables, fields })
    }

    /// The names that a built-in model gives to the formulas of other sections.
    pub(super) fn glossary(&self) -> Result<Glossary> {
        let mut glossary = Glossary::default();
        self.constants.iter().for_each(|(name, value)| glossary.add_number(name, *value));
        self.tables.iter().for_each(|(name, table)| glossary.add_function(name, table.clone()));
        glossary.define(&Vec::from_iter(self.surface())).expect("its key is a plain name");
        self.names.iter().try_for_each(|[_, definitions]| definitions.define_in(&mut glossary))?;
        Ok(glossary)
    }

    /// The definition of the surface, if there is a bed and the name is free.
    fn surface(&self) -> Option<(String, String)> {
        let tables = self.names.iter().flatten().flat_map(|node| node.table().unwrap_or_default());
        let is_taken = tables.map(|entry| &entry.0).chain(&self.fields).any(|name| name == SURFACE);
        (self.has_bed() && !is_taken).then(|| (SURFACE.to_owned(), "h + bed".to_owned()))
    }

    pub(super) fn mass(&self) -> Option<&str> {
        self.mass.as_ref().map(|mass| mass.0.as_str())
    }

    pub(crate) fn has_bed(&self) -> bool {
        self.own_fields.iter().any(|field| field.0 == "bed")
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
        let has_names = self.names.iter().flatten().any(|node| node.children().next().is_some());
        if let Some(names) = self.names.as_ref().filter(|_| has_names || self.source.is_some()) {
            // Without a source this tests the names.
            let source = self.source_model(names, &system, physics, bx)?;
            if let Some(node) = &self.source {
                system = with_source_of(system, &source).map_err(|error| node.error(error))?;
            }
        }
        for (name, node) in &self.own_fields {
            let extended = match *name {
                "bed" => system.with_bed(),
                "potential" => system.with_potential(),
                _ => system.with_manning_field(),
            };
            system = extended.map_err(|error| node.error(error))?;
        }
        match &self.manning {
            Some((n, node)) => system.with_manning(*n).map_err(|error| node.error(error)),
            None => Ok(system),
        }
    }

    /// A model of the conserved variables of `system` that has only any source, with its `parameters` and `definitions`.
    fn source_model(
        &self,
        [parameters, definitions]: &[Node; 2],
        system: &System,
        physics: &dyn Physics,
        bx: f64,
    ) -> Result<FormulaModel> {
        let (names, empty) =
            (system.conserved_variables(), parameters.with(Value::Table(Vec::new())));
        let node = self.source.as_ref().unwrap_or(&empty);
        let section =
            node.section(&names.iter().filter(|&name| name != "psi").collect::<Vec<_>>())?;
        let rate = |name: &String| section.get(name).map_or(Ok("0".to_owned()), Node::formula);
        let mut builder = FormulaModel::builder(names)
            .fields(&self.fields)
            .flux(Axis::X, vec!["0"; names.len()])
            .speeds(Axis::X, ["0"])
            .source(names.iter().map(rate).collect::<Result<Vec<_>>>()?);
        for (name, value) in &self.constants {
            builder = builder.parameter(name, *value);
        }
        for (name, table) in &self.tables {
            builder = builder.function(name, table.clone());
        }
        let mass = &names[0];
        let fractions = self.tracers.iter().map(|(name, _)| (name.clone(), per_mass(mass, name)));
        let own = Vec::from_iter(
            physics.primitive_formulas(bx).into_iter().chain(fractions).chain(self.surface()),
        );
        for (name, entry) in parameters.table()?.iter().chain(definitions.table()?) {
            if own
                .iter()
                .map(|own| &own.0)
                .chain(names)
                .chain(physics.constants().iter().map(|c| &c.0))
                .any(|taken| taken == name)
            {
                return Err(entry.error("this name already has a meaning"));
            }
        }
        for (name, formula) in own.into_iter().chain(definitions.formulas()?) {
            builder = builder.define(name, formula);
        }
        builder.build().map_err(|error| {
            let entry = match (error.key, &error.name) {
                (Key::Source, _) => error.index.and_then(|k| section.get(&names[k])),
                (_, Some(name)) => definitions.child(name).or(parameters.child(name)),
                _ => None,
            };
            entry.unwrap_or(node).error_where(&error.indices, error.kind)
        })
    }

    /// Adds the keys to the `description` of the model, but for those that are fields.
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
        let tables = [
            ("define", self.names.as_ref().map(|names| &names[1])),
            ("source", self.source.as_ref()),
        ];
        for (key, node) in tables {
            for (name, formula) in node.and_then(|node| node.formulas().ok()).unwrap_or_default() {
                description[key][name] = json!(formula);
            }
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
