//! `name = "custom"`: a system given by formulas.

use std::sync::Arc;

use hllx_core::internal::general::GeneralModel;
use hllx_core::{Axis, BatchModel, ParameterError};
use hllx_formula::internal::{
    build_for_data, glossary_of, has_slow_speeds, still_variables, where_indices,
};
use hllx_formula::{FormulaModel, FormulaModelBuilder, Key, ModelError};
use hllx_integrate::{Geometry, System};
use serde_json::{Value as Json, json};

use super::inversion::Inversion;
use super::physics::{Context, Entry, Physics};
use super::variables::{INITIAL_KEYS, Variables};
use crate::document::{Glossary, Node, Section, Value};
use crate::error::{CaseError, Result};

pub(super) const ENTRY: Entry = Entry {
    name: "custom",
    keys: |_| &KEYS,
    choices: &[],
    own_fluxes: &[],
    read: |section, context| Ok(Arc::new(Custom::read(section, context)?)),
};

const KEYS: [&str; 26] = [
    "variables",
    "axis",
    "primitive",
    "conserved",
    "flux",
    "flux_y",
    "flux_z",
    "products",
    "products_y",
    "products_z",
    "diffusive_flux",
    "diffusive_flux_y",
    "diffusive_flux_z",
    "speeds",
    "speeds_y",
    "speeds_z",
    "positive",
    "non_negative",
    "source",
    "hoop_stress",
    "mass",
    "tracers",
    "diffusivity",
    "odd_at_wall",
    "odd_at_wall_y",
    "odd_at_wall_z",
];

#[derive(Debug)]
struct Custom {
    model: FormulaModel,
    system: System,
    inversion: Option<Inversion>,
    dimensions: usize,
    still: Vec<usize>,
    description: Json,
}

impl Custom {
    fn read(
        section: &Section<'_>,
        &Context { dimensions, fields, parameters }: &Context<'_>,
    ) -> Result<Self> {
        let names = section.require("variables")?.list().iter();
        let names = names.map(|node| variable(node, dimensions)).collect::<Result<Vec<_>>>()?;
        let mut description = json!({ "variables": names });
        let mut builder =
            FormulaModel::builder(names).fields(fields.table()?.iter().map(|field| &field.0));

        for (name, value) in parameters.numbers() {
            builder = builder.parameter(name, *value);
        }
        for (name, table) in parameters.functions() {
            builder = builder.function(name, table.clone());
        }
        for (name, formula) in section.or_empty("define").formulas()? {
            description["define"][&name] = json!(formula);
            builder = builder.define(name, formula);
        }
        if let Some(index) = section.read("axis", Node::text)? {
            description["axis"] = json!(index);
            builder = builder.axis_index(index, dimensions);
        }
        builder = with_sets(builder, section, dimensions, &mut description)?;
        let bare = builder.clone();
        let by_axis = [Key::Flux, Key::Products, Key::DiffusiveFlux, Key::Speeds, Key::OddAtWall]
            .map(|key| Axis::ALL.map(key));
        for key in
            by_axis.into_iter().flatten().chain([Key::Positive, Key::NonNegative, Key::Source])
        {
            let Some(node) = section.get(&key.to_string()) else { continue };
            (builder, description[key.to_string()]) = with_entries(builder, key, node)?;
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
        let still = still_variables(&model, dimensions);
        let mut system = System::from_batch(model.clone());
        if let Some(node) = section.get("hoop_stress") {
            let stress;
            (stress, description["hoop_stress"]) = with_entries(bare, Key::Flux(Axis::X), node)?;
            let (stress, _) = build_for_data(stress.speeds(Axis::X, ["0"])).map_err(|error| {
                let entry = error.index.and_then(|k| node.children().nth(k));
                entry.unwrap_or(node).error_where(&error.indices, error.kind)
            })?;
            let stress = System::from_batch(stress);
            system = system.with_hoop_stress(&stress).map_err(|error| node.error(error))?;
        }
        Ok(Self { model, system, inversion, dimensions, still, description })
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

    fn glossary(&self) -> Option<&Glossary> {
        Some(glossary_of(&self.model))
    }

    fn warnings(&self, geometry: Geometry) -> Vec<String> {
        let axes = Axis::ALL.into_iter().take(self.dimensions);
        let warning = |axis| {
            format!(
                "without `model.{}` each cell has to find the eigenvalues of a large, full matrix, \
                 which is much slower",
                Key::Speeds(axis)
            )
        };
        let slow = axes.filter(|&axis| has_slow_speeds(&self.model, axis)).map(warning);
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

/// Adds the list or the table in `node` to the `builder`, and describes it.
fn with_entries(
    builder: FormulaModelBuilder,
    key: Key,
    node: &Node,
) -> Result<(FormulaModelBuilder, Json)> {
    if node.table().is_ok() {
        let entries = node.formulas()?;
        let description = entries.iter().cloned().collect();
        let builder = match key {
            Key::Flux(axis) => builder.flux_by_name(axis, entries),
            Key::Products(axis) => builder.products_by_name(axis, entries),
            Key::OddAtWall(axis) => builder.odd_at_wall_by_name(axis, entries),
            Key::DiffusiveFlux(axis) => builder.diffusive_flux_by_name(axis, entries),
            Key::Source => builder.source_by_name(entries),
            _ => return Err(node.expected("a list of formulas")),
        };
        return Ok((builder, description));
    }
    let entries = node.list().iter().map(Node::formula).collect::<Result<Vec<_>>>()?;
    let description = json!(entries);
    let builder = match key {
        Key::Flux(axis) => builder.flux(axis, entries),
        Key::Products(axis) => builder.products(axis, entries),
        Key::DiffusiveFlux(axis) => builder.diffusive_flux(axis, entries),
        Key::Speeds(axis) => builder.speeds(axis, entries),
        Key::OddAtWall(axis) => builder.odd_at_wall(axis, entries),
        Key::Positive => builder.positive(entries),
        Key::NonNegative => builder.non_negative(entries),
        _ => builder.source(entries),
    };
    Ok((builder, description))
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

fn locate(error: ModelError, section: &Section<'_>, fields: &Node) -> CaseError {
    let whole = match error.key {
        Key::Fields => fields.clone(),
        key => section.or_empty(&key.to_string()),
    };
    let entry = error.index.and_then(|index| whole.children().nth(index));
    let mut located = entry.unwrap_or(&whole).error_where(&error.indices, error.kind);
    if let (Some(index), None) = (error.index, error.name) {
        located.key =
            Some(format!("{}, entry {}{}", whole.key, index + 1, where_indices(&error.indices)));
    }
    located
}
