//! `name = "custom"`: a system given by formulas.

use std::sync::Arc;

use hllx_core::internal::general::GeneralModel;
use hllx_core::{Axis, BatchModel, ParameterError};
use hllx_formula::{FormulaModel, FormulaModelBuilder, Key, ModelError};
use hllx_integrate::{Geometry, System};
use serde_json::{Value as Json, json};

use super::inversion::Inversion;
use super::physics::{Context, Entry, Physics};
use super::variables::{INITIAL_KEYS, Variables};
use crate::document::{Constants, Node, Section, Value};
use crate::error::{CaseError, Result};
use hllx_formula::internal::build_for_data;

pub(super) const ENTRY: Entry = Entry {
    name: "custom",
    keys: |_| &KEYS,
    choices: &[],
    own_fluxes: &[],
    read: |section, context| Ok(Arc::new(Custom::read(section, context)?)),
};

const KEYS: [&str; 23] = [
    "variables",
    "parameters",
    "define",
    "primitive",
    "conserved",
    "flux",
    "flux_y",
    "flux_z",
    "products",
    "products_y",
    "products_z",
    "speeds",
    "speeds_y",
    "speeds_z",
    "positive",
    "non_negative",
    "source",
    "hoop_stress",
    "mass",
    "tracers",
    "odd_at_wall",
    "odd_at_wall_y",
    "odd_at_wall_z",
];

const MAX_PARAMETERS: usize = 10_000;

#[derive(Debug)]
struct Custom {
    model: FormulaModel,
    system: System,
    inversion: Option<Inversion>,
    dimensions: usize,
    still: Vec<usize>,
    parameters: Vec<(String, f64)>,
    description: Json,
}

impl Custom {
    fn read(section: &Section<'_>, &Context { dimensions, fields }: &Context<'_>) -> Result<Self> {
        let names = section.require("variables")?.list().iter();
        let names = names.map(|node| variable(node, dimensions)).collect::<Result<Vec<_>>>()?;
        let mut description = json!({ "variables": names });
        let mut builder =
            FormulaModel::builder(names).fields(fields.table()?.iter().map(|field| &field.0));

        let parameters = section.read("parameters", parameters)?.unwrap_or_default();
        for (name, value) in &parameters {
            description["parameters"][name] = json!(value);
            builder = builder.parameter(name, *value);
        }
        for (name, node) in section.read("define", Node::table)?.unwrap_or_default() {
            description["define"][name] = node.formula()?.into();
            builder = builder.define(name, node.formula()?);
        }
        builder = with_sets(builder, section, dimensions, &mut description)?;
        let bare = builder.clone();
        let by_axis =
            [Key::Flux, Key::Products, Key::Speeds, Key::OddAtWall].map(|key| Axis::ALL.map(key));
        for key in
            by_axis.into_iter().flatten().chain([Key::Positive, Key::NonNegative, Key::Source])
        {
            let Some(node) = section.get(&key.to_string()) else { continue };
            let entries = node.list().iter().map(Node::formula).collect::<Result<Vec<_>>>()?;
            description[key.to_string()] = json!(entries);
            builder = match key {
                Key::Flux(axis) => builder.flux(axis, entries),
                Key::Products(axis) => builder.products(axis, entries),
                Key::Speeds(axis) => builder.speeds(axis, entries),
                Key::OddAtWall(axis) => builder.odd_at_wall(axis, entries),
                Key::Positive => builder.positive(entries),
                Key::NonNegative => builder.non_negative(entries),
                _ => builder.source(entries),
            };
        }
        let (model, round_trip) =
            build_for_data(builder).map_err(|error| locate(error, section, fields))?;
        let (count, tracers) = (model.variables().len(), section.get("tracers"));
        let tracers = count..count + tracers.map_or(0, |node| node.list().len());
        let stated = section.or_empty("primitive");
        let inversion = round_trip.map(|round_trip| Inversion { round_trip, stated, tracers });
        if let Some(&axis) = Axis::ALL[..dimensions].get(model.dimensions()) {
            let reason = format!("this key is required, since the grid extends along {axis}");
            return Err(section.or_empty(&Key::Flux(axis).to_string()).error(reason));
        }
        let constant = |key: Key, variable: usize| match section.get(&key.to_string()) {
            Some(node) => node.list().get(variable)?.number(&parameters).ok(),
            None => Some(0.0),
        };
        let is_still = |&variable: &usize| {
            let is_absent = |key| constant(key, variable) == Some(0.0);
            let is_still_along = |&axis: &Axis| {
                constant(Key::Flux(axis), variable).is_some() && is_absent(Key::Products(axis))
            };
            Axis::ALL[..dimensions].iter().all(is_still_along) && is_absent(Key::Source)
        };
        let still = (0..count).filter(is_still).collect();
        let mut system = System::from_batch(model.clone());
        if let Some(node) = section.get("hoop_stress") {
            let entries = node.list().iter().map(Node::formula).collect::<Result<Vec<_>>>()?;
            description["hoop_stress"] = json!(entries);
            let stress = build_for_data(bare.flux(Axis::X, entries).speeds(Axis::X, ["0"]));
            let (stress, _) = stress.map_err(|error| {
                error.index.and_then(|k| node.list().get(k)).unwrap_or(node).error(error.kind)
            })?;
            let stress = System::from_batch(stress);
            system = system.with_hoop_stress(&stress).map_err(|error| node.error(error))?;
        }
        Ok(Self { model, system, inversion, dimensions, still, parameters, description })
    }
}

impl Physics for Custom {
    fn variables(&self) -> Variables {
        let conserved = self.model.variables();
        match self.model.primitive_variables() {
            Some(primitive) => {
                Variables { conserved: conserved.to_vec(), ..Variables::new(primitive, &[]) }
            }
            None => Variables::new(conserved, &[]),
        }
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        Ok(self.system.clone())
    }

    fn describe(&self) -> Json {
        self.description.clone()
    }

    fn constants(&self) -> Box<Constants> {
        self.parameters.clone().into()
    }

    fn reads_source(&self) -> bool {
        true
    }

    fn warnings(&self, geometry: Geometry) -> Vec<String> {
        let axes = Axis::ALL.into_iter().take(self.dimensions);
        let warning = |axis| {
            format!(
                "without `model.{}` the wave speeds come from the eigenvalues of the flux \
                 Jacobian, which is much slower",
                Key::Speeds(axis)
            )
        };
        let slow = axes.filter(|&axis| !self.model.has_speeds(axis)).map(warning);
        let has_momentum = self.model.odd_at_wall(Axis::X).is_none_or(|odd| odd.contains(&true));
        let may_lack_stress = geometry != Geometry::Cartesian
            && has_momentum
            && self.model.variables().len() > 1
            && self.description.get("hoop_stress").is_none();
        let unbalanced = may_lack_stress.then(|| {
            "on a curved grid, give a geometric source such as `p/x` as `p` in `model.hoop_stress`, or \
             zeros there if there is none; in `model.source` it stirs a gas at rest, and is wrong \
             near x = 0"
                .to_owned()
        });
        slow.chain(unbalanced).collect()
    }

    fn lacks_wall(&self, axis: Axis) -> Option<String> {
        self.model.odd_at_wall(axis).is_none().then(|| {
            let key = Key::OddAtWall(axis);
            format!("a wall needs `model.{key}`, the list of variables that change sign in it")
        })
    }

    fn remedy_for_complex_speeds(&self) -> Option<&'static str> {
        Some("check the flux, or add a source that relaxes such states")
    }

    fn inversion(&self) -> Option<&Inversion> {
        self.inversion.as_ref()
    }

    fn still_variables(&self) -> &[usize] {
        &self.still
    }
}

/// Adds `primitive` and `conserved` to the `builder` and to the `description`.
fn with_sets(
    mut builder: FormulaModelBuilder,
    section: &Section<'_>,
    dimensions: usize,
    description: &mut Json,
) -> Result<FormulaModelBuilder> {
    match section.get("primitive") {
        Some(Node { value: Value::Table(entries), .. }) => {
            for (name, node) in entries {
                check_name(name, node, dimensions)?;
                description["primitive"][name] = node.formula()?.into();
                builder = builder.primitive(name, node.formula()?);
            }
        }
        Some(list) => {
            let names = list.list().iter().map(|node| variable(node, dimensions));
            let names = names.collect::<Result<Vec<_>>>()?;
            description["primitive"] = json!(names);
            builder = builder.implicit_primitives(names);
        }
        None => {}
    }
    for (name, node) in section.read("conserved", Node::table)?.unwrap_or_default() {
        description["conserved"][name] = node.formula()?.into();
        builder = builder.conserved(name, node.formula()?);
    }
    Ok(builder)
}

fn variable(node: &Node, dimensions: usize) -> Result<&str> {
    check_name(node.text()?, node, dimensions)
}

/// The name of a variable must differ from the other names in `[initial]` and in results.
fn check_name<'a>(name: &'a str, node: &Node, dimensions: usize) -> Result<&'a str> {
    let coordinates = &["time", "x", "y", "z"][..=dimensions];
    if coordinates.contains(&name) || INITIAL_KEYS.contains(&name) {
        return Err(node.error(format!("`{name}` has another meaning; rename this variable")));
    }
    Ok(name)
}

/// Each may be a formula of those before it.
fn parameters(node: &Node) -> Result<Vec<(String, f64)>> {
    if node.table()?.len() > MAX_PARAMETERS {
        return Err(node.error(format!("a model may have at most {MAX_PARAMETERS} parameters")));
    }
    let mut parameters = Vec::new();
    for (name, entry) in node.table()? {
        parameters.push((name.clone(), entry.number(&parameters)?));
    }
    Ok(parameters)
}

fn locate(error: ModelError, section: &Section<'_>, fields: &Node) -> CaseError {
    let whole = match error.key {
        Key::Fields => fields.clone(),
        key => section.or_empty(&key.to_string()),
    };
    let entry = error.index.and_then(|index| whole.children().nth(index));
    let mut located = entry.unwrap_or(&whole).error(error.kind);
    if let (Some(index), None) = (error.index, error.name) {
        located.key = Some(format!("{}, entry {}", whole.key, index + 1));
    }
    located
}
