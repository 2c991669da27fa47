//! A case, checked and with its defaults filled in.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use hllx_flux::{Flux, Probe};
use hllx_integrate::{Boundary, Grid, Reconstruction, Refinement, Scheme, System};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value as Json, json};

use crate::document::{Node, Section, present};
use crate::error::{Origin, Result};
use crate::memory::{Demand, LIMITS, passed_limit};
use crate::model::{Layout, Model, Variables};
use crate::raster::Projection;
use crate::sections::boundary::Boundaries;
use crate::sections::fields::{Fields, SOLID};
use crate::sections::formulas::{Formulas, Scope};
use crate::sections::initial::Initial;
use crate::sections::output::Output;
use crate::sections::schedule::{Checkpoints, Schedule, TIME_KEYS};
use crate::sections::side::Side;
use crate::sections::tables::{Tables, timetables};
use crate::sections::{boundary, equilibrium, grid, refinement, root, scheme};
use hllx_integrate::internal::{
    Part, Ranks, Timetable, has_fields, has_products, may_fall_back, resolved, rows, with_room,
};

/// A problem and the method to solve it.
///
/// It serialises in the layout of a case file, with every default filled in, and deserialises to
/// the same case without opening any file.
#[derive(Clone, Debug)]
pub struct Case {
    /// The case as written, to which further overrides apply.
    pub(crate) document: Node,
    /// Where the paths in the document start.
    pub(crate) directory: PathBuf,
    /// The title if the document has none.
    pub(crate) name: String,
    /// The file that the document was read from.
    pub(crate) path: Option<PathBuf>,
    title: String,
    pub(crate) model: Model,
    pub(crate) variables: Variables,
    pub(crate) system: System,
    pub(crate) grid: Grid,
    /// What this process holds of it. Cells are counted in the whole unless they index a field.
    pub(crate) part: Part,
    pub(crate) sides: Vec<[Side; 2]>,
    /// The condition on the faces of the solids, if one is given.
    pub(crate) on_solids: Option<Side>,
    /// Whether the cells in which the bed has no data are outlets.
    pub(crate) has_outlets: bool,
    pub(crate) projection: Option<Projection>,
    pub(crate) tables: Tables,
    /// The uses of those that steps must follow.
    pub(crate) timetables: Vec<Timetable>,
    pub(crate) fields: Fields,
    pub(crate) initial: Initial,
    pub(crate) equilibrium: Option<Formulas>,
    pub(crate) scheme: Scheme,
    scheme_description: Json,
    end: f64,
    pub(crate) max_step: Option<f64>,
    schedule: Schedule,
    pub(crate) output: Output,
    checkpoints: Option<Checkpoints>,
    /// The most threads whose buffers fit in the memory.
    pub(crate) most_threads: NonZeroUsize,
    pub(crate) refinement: Refinement,
    /// The bytes that results on a finer level take.
    pub(crate) sampled_bytes: f64,
}

impl Case {
    /// The case that a `document` poses, if this one of the `ranks` has the memory for its part.
    pub(crate) fn resolve(
        document: Node,
        name: String,
        directory: PathBuf,
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Self> {
        let mut case = Self::describe(document, name, directory, ranks)?;
        leave_room(&mut case, 0.0, 0.0).map(|()| case)
    }

    /// The same whatever its size.
    fn describe(
        document: Node,
        name: String,
        directory: PathBuf,
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Self> {
        let root = root::read(&document)?;
        let title = root.read("title", Node::text)?.unwrap_or(&name).to_owned();
        let model = root.require("model")?;
        let domain = root.or_empty("grid");
        let domain = domain.section(&grid::KEYS)?;
        let defaults = grid::Defaults::read(&root, &domain, &directory)?;
        if !defaults.has_cells() {
            root.require("grid")?;
        }
        let (fields, tables) =
            (root.or_empty("fields"), Tables::read(&root.or_empty("tables"), &directory)?);
        let mut model =
            Model::read(model, grid::dimensions(&domain, &defaults), &fields, &tables.glossary)?;
        let (variables, constants) = (model.variables(), model.glossary.clone());
        let keys = variables.keys();
        let with_members = |node: &Node| node.with_members(&keys, &constants);
        let grid = grid::read(&domain, &defaults, &constants)?;
        let part = Part::new(grid.clone(), ranks);
        let refinement = refinement::read(root.get("refinement"), &part, &constants)?;
        let fields = Fields::read(
            &fields,
            (&model.additions.own_fields, domain.get("solid")),
            (&part, defaults.projection.clone().unwrap_or_default()),
            (refinement.levels(), refinement.levels() > 0 && has_products(&model.system()?)),
            &constants,
            &directory,
        )?;

        let (start, mut system) = (&with_members(root.require("initial")?)?, model.system()?);
        grid::check_geometry(&domain, &grid, &system)?;
        let conserved = system.conserved_variables().to_vec();
        let scope = Scope {
            variables: &variables,
            conserved: &conserved,
            grid: &grid,
            constants: &constants,
            fields: &fields,
            bx: model.bx,
        };
        let mut initial = Initial::read(start, &scope, has_fields(&system), &directory)?;
        if variables.layout == Layout::WithoutBx && model.bx.is_none() {
            model.bx = Some(initial.bx(start, &variables)?);
            system = model.system()?;
        }
        let scope = Scope { bx: model.bx, ..scope };
        let equilibrium =
            root.read("equilibrium", |node| equilibrium::read(&with_members(node)?, &scope))?;
        let suspect = |error| model.physics.with_suspicion(error);
        match &mut initial {
            Initial::Jump { left, right, .. } => {
                let states = [left, right].into_iter();
                for state in states.filter(|state| !model.physics.is_vacuum(&state.values)) {
                    state.admit(&variables, &system).map_err(suspect)?;
                }
            }
            Initial::Formulas(formulas) => formulas.exact &= !problem_changed(&root, &domain),
            Initial::Table(_) => {}
        }
        let sides = with_members(&domain.or_empty("boundary"))?;
        let has_time = variables.keys().iter().all(|&name| name != "t")
            && !conserved.iter().any(|name| name == "t");
        let timetables = timetables(
            [root.require("model")?, &sides].into_iter().filter(|_| has_time),
            &constants,
        );
        let Boundaries { sides, on_solids, has_outlets } =
            boundary::read(&sides, &model, &system, &scope).map_err(suspect)?;
        let (scheme, scheme_description) =
            scheme::read(&root.or_empty("scheme"), system.own_fluxes(), &constants)?;
        refinement::check(&root.or_empty("refinement"), &refinement, scheme, &part)?;

        let time = root.or_empty("time");
        let time = time.section(&TIME_KEYS)?;
        let end = time.require("end")?.time(&constants)?;
        let max_step = time.read("max_step", |node| node.positive(&constants))?;
        let schedule = Schedule::read(&root.or_empty("output"), end, &constants)?;
        let finest = root.get("refinement").and_then(|node| node.child("where"));
        let output = Output::read(&root.or_empty("output"), finest, &scope)?;
        let checkpoints = root.read("checkpoint", |node| Checkpoints::read(node, &constants))?;
        Ok(Self {
            document,
            directory,
            name,
            path: None,
            title,
            model,
            variables,
            system,
            grid,
            part,
            sides,
            on_solids,
            has_outlets,
            projection: defaults.projection,
            tables,
            timetables,
            fields,
            initial,
            equilibrium,
            scheme,
            scheme_description,
            end,
            max_step,
            schedule,
            output,
            checkpoints,
            most_threads: NonZeroUsize::MIN,
            refinement,
            sampled_bytes: 0.0,
        })
    }

    /// The `title` key, or else the name of the file or the bundled case.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The name of the model, such as `"euler"`.
    pub fn model_name(&self) -> &'static str {
        self.model.name
    }

    /// The variables in files. For MHD they differ from the solver's: they always include `Bx`,
    /// and never the cleaning potential.
    pub fn variables(&self) -> &[String] {
        &self.variables.names
    }

    /// The equations.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The finer levels above the [`grid`](Self::grid).
    pub fn refinement(&self) -> &Refinement {
        &self.refinement
    }

    /// The grid.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The condition on each side: the lower and the upper end of x, then of y, then of z.
    pub fn boundaries(&self) -> impl Iterator<Item = &Boundary> {
        self.sides.iter().flatten().map(|side| &side.boundary)
    }

    /// The file of initial data, if there is one. It fixes the number of cells.
    pub fn table_path(&self) -> Option<&Path> {
        match &self.initial {
            Initial::Table(table) => Some(&table.path),
            _ => None,
        }
    }

    /// The numerical method. [`Solver::scheme`](hllx_integrate::Solver::scheme) may differ for a flux
    /// that is not convex.
    pub fn scheme(&self) -> Scheme {
        resolved(self.scheme)
    }

    /// The time at which a run ends.
    pub fn end_time(&self) -> f64 {
        self.end
    }

    /// The times at which a run gives a result.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// When a run saves its state, if the case asks for that.
    pub fn checkpoints(&self) -> Option<&Checkpoints> {
        self.checkpoints.as_ref()
    }

    /// What is held on all of a finer level, with so many copies of `maps`: those, the rasters, and any result.
    fn bytes_on_finer_grids(&self, maps: usize) -> f64 {
        let held = [
            (&self.part.refined(self.refinement.levels()), maps),
            (self.fields.of_tables(), self.fields.tabulated_count()),
        ];
        let values = held.map(|(part, count)| {
            if self.refinement.levels() > 0 { part.cells() as f64 * count as f64 } else { 0.0 }
        });
        (values[0] + values[1]) * size_of::<f64>() as f64 + self.sampled_bytes
    }

    /// Tests that so many `bytes`, which include those, fit in the memory at all.
    fn check_finer_grids(&self, bytes: f64) -> Result<()> {
        let node = self.document.child("refinement").filter(|_| self.refinement.levels() > 0);
        let Some((node, limit)) = node.zip(passed_limit(&LIMITS, &self.part, bytes)) else {
            return Ok(());
        };
        let (what, remedy) = match self.sampled_bytes > 0.5 * bytes {
            true => (
                "a result on the uniform grid of a level needs",
                "give a lower `output.level`, or write .csv or .vthb without one",
            ),
            false => (
                "maps and rasters are held on all of the finest level, and need",
                "use fewer levels",
            ),
        };
        Err(node.error(format!(
            "{what} {:.2} GB, which is too much for the {limit}; {remedy}",
            bytes / 1e9
        )))
    }

    /// What is valid, but may not be what the user wants.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.scheme.warning());
        warnings.extend(self.model.physics.warnings(self.grid.geometry()));
        let has_field = |name| self.fields.names().any(|field| field == name);
        if self.model.name == "shallow-water" && has_field("bed") && !self.model.additions.has_bed()
        {
            warnings.push(
                "the bed is flat: `fields.bed` acts only through `model.bed = \"bed\"`".to_owned(),
            );
        }
        warnings.extend(self.tables.doubts.iter().cloned());
        let has_gravity =
            self.document.child("model").is_some_and(|model| model.child("gravity").is_some());
        if self.model.name == "shallow-water"
            && !has_gravity
            && self.projection.as_ref().is_some_and(|own| !own.is_in_metres())
        {
            warnings.push("the raster is not in metres, but `model.gravity` is 9.81; give that and `manning` in its unit".to_owned());
        }
        let x = self.grid.extents()[0];
        if let Initial::Jump { split, .. } = self.initial
            && !(x.lower < split && split < x.upper)
        {
            warnings.push(format!("`initial.split` = {split:?} lies outside the grid"));
        }
        if let Flux::Hllx(Probe::Step) | Flux::HllxOmega(_, Probe::Step) = self.scheme.flux
            && (self.schedule.is_series() || self.max_step.is_some())
        {
            let reason = "the `step` probe is inaccurate in the short steps that output times and \
                          `time.max_step` cause; the `local` probe is not";
            warnings.push(reason.to_owned());
        }
        if let Some(time) = self.schedule.unreached().next() {
            warnings.push(format!("the output time {time:?} lies beyond `time.end`"));
        }
        warnings
    }
}

/// Makes a run of the `case` leave room for this many further `values` a cell and for a fixed number of
/// `bytes`, if need be with fewer threads.
///
/// # Errors
/// If the run and that room do not fit in the memory.
pub fn leave_room(case: &mut Case, values: f64, bytes: f64) -> Result<()> {
    let Case { system, part, variables, .. } = &*case;
    // The solver holds the maps too, and twice more if it may fall back.
    let maps =
        case.output.observed.maps.len() * if may_fall_back(system, case.scheme) { 3 } else { 1 };
    let (values, bytes) = (
        values + (case.derived_variables().len() + maps) as f64,
        bytes + case.tables.bytes() + case.bytes_on_finer_grids(maps),
    );
    let writes_table = case.table_path().is_some() && case.schedule.times()[0] == 0.0;
    let copies_result = writes_table || !variables.are_first_rows();
    let result_values = values + if copies_result { variables.names.len() as f64 } else { 0.0 };
    // An equilibrium is held twice, like the state, and at fifth order once more.
    let steady_copies = if case.scheme.reconstruction == Reconstruction::Quartic { 3 } else { 2 };
    let steady_values = if case.equilibrium.is_some() { steady_copies * rows(system) } else { 0 };
    let given_values = case.fields.names().len() + case.initial.arrays().count();
    let result_values = result_values + (steady_values + given_values) as f64;
    case.check_finer_grids(bytes)?;
    let demand = Demand { system, part, scheme: case.scheme, result_values, result_bytes: bytes };
    let domain = case.document.child("grid").unwrap_or(&case.document);
    let cells = domain.child("cells").unwrap_or(domain);
    let refusal = |reason: String| match case.tables.bytes() / 1e9 {
        ..0.005 => cells.error(reason),
        taken => {
            cells.error(format!("{reason}, of which the rows of `[tables]` take {taken:.2} GB"))
        }
    };
    let most_threads = demand.most_threads(&LIMITS).map_err(refusal)?;
    let most_cells = demand.most_finer_cells(&LIMITS, most_threads);
    (case.most_threads, case.refinement) =
        (most_threads, with_room(case.refinement.clone(), most_cells));
    Ok(())
}

/// Whether an override has changed the problem since `initial.exact` was stated.
fn problem_changed(root: &Section<'_>, domain: &Section<'_>) -> bool {
    let stated = root.get("initial").and_then(|initial| initial.child("exact"));
    let shape = domain.entries().filter(|(key, _)| *key != "cells").map(|(_, node)| node);
    let mut parts = shape.chain(
        ["model", "tables", "fields", "initial"].into_iter().filter_map(|key| root.get(key)),
    );
    stated.is_some_and(|stated| parts.any(|part| part.latest_rank() > stated.rank()))
}

impl Serialize for Case {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let field = |name: &str| self.fields.describe_one(name);
        let solid = if self.fields.has_solid() { field(SOLID) } else { Json::Null };
        let mut description = json!({
            "title": self.title,
            "model": self.model.describe(matches!(self.initial, Initial::Table(_)), field),
            "grid": grid::describe(self.part.on_level(0).grid(), boundary::describe(&self.sides, self.on_solids.as_ref(), self.has_outlets), solid, self.projection.as_ref()),
            "refinement": refinement::describe(&self.refinement, self.document.child("refinement")),
            "fields": self.fields.describe(),
            "initial": self.initial.describe(&self.variables),
            "equilibrium": self.equilibrium.as_ref().map(equilibrium::describe),
            "scheme": self.scheme_description,
            "time": present(json!({ "end": self.end, "max_step": self.max_step })),
            "output": self.output.describe(&self.schedule),
            "checkpoint": self.checkpoints.as_ref().map(Checkpoints::describe),
        });
        description["tables"] = self.tables.describe();
        present(description).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Case {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut case = deserialize_any_size(deserializer)?;
        leave_room(&mut case, 0.0, 0.0).map(|()| case).map_err(serde::de::Error::custom)
    }
}

/// A stored case, even if it is too large for one process. It must be [shared](crate::internal::shared_among)
/// before it is run.
///
/// # Errors
/// If it is invalid.
pub fn deserialize_any_size<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Case, D::Error> {
    let json = Json::deserialize(deserializer)?;
    Node::from_json(&json, String::new(), &Origin::new("the stored case"))
        .and_then(|document| Case::describe(document, "case".to_owned(), PathBuf::new(), None))
        .map_err(serde::de::Error::custom)
}
