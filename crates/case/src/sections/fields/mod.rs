//! `[fields]`: coefficients that vary in space, from formulas, arrays, tables or rasters. A bed, a
//! potential, a roughness and the solid cells are fields too, which other sections give.

mod levels;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use hllx_core::Requirement;
use hllx_formula::internal::Chain;
use hllx_integrate::SetupError;
use hllx_integrate::internal::{Part, ThinHalo, refined_values};
use ndarray::{Array2, ArrayD, ArrayViewD, Axis, aview_mut1};
use serde_json::{Value as Json, json};

use super::array::{CellArray, Values};
use super::spatial::with_noise;
use crate::document::{Glossary, Node, Value, compile_named, present};
use crate::error::Result;
use crate::file_kind::{is_named_as_npz, is_named_as_raster, is_tiff};
use crate::model::Variables;
use crate::raster::{self, Projection};
use crate::table::TableFile;

const MAX_FIELDS: usize = 200;

pub(crate) const SOLID: &str = "solid";

#[derive(Clone, Debug)]
enum Source {
    /// A function of the coordinates and of the fields before it.
    Formula(Chain),
    Table(TableFile),
    Array(CellArray),
}

#[derive(Clone, Debug)]
struct Field {
    name: String,
    source: Source,
    node: Node,
    /// Whether it stands in `[fields]`.
    is_listed: bool,
}

/// What the fields of all levels of a refined grid share.
#[derive(Debug)]
struct Levels {
    finest: Part,
    /// All of the level on which the tabulated fields are held: the finest if one is a raster, and else the coarsest.
    of_tables: Part,
    tabulated: OnceLock<Result<Vec<Values>>>,
    /// Whether a cell has the means of the finest cells within it. Only then does a lake hold the same water on each level.
    takes_means: bool,
    /// Those of the finest cells at the sides.
    sides: OnceLock<Vec<Values>>,
    side_cells: OnceLock<Part>,
}

/// The fields of a case. Their values are found when they are first needed, so that reading a case
/// opens no table.
#[derive(Clone, Debug)]
pub(crate) struct Fields {
    fields: Arc<[Field]>,
    /// The part of the grid that they are held on. Cells are counted in the whole.
    part: Part,
    /// That which the rasters must have.
    projection: Projection,
    values: Arc<OnceLock<Result<Vec<Values>>>>,
    /// Along each axis, the values beside the two sides of the grid, if ranks share it.
    sides: Arc<OnceLock<Vec<ThinHalo>>>,
    /// The same on the whole grid, for the few exact solutions that look outside the part.
    everywhere: Arc<OnceLock<Self>>,
    /// What they share with those of the other levels, if the grid is refined.
    levels: Option<Arc<Levels>>,
}

impl Fields {
    /// Those in `node`, then the model's `own`, then the `solid` cells, on a `part` with so many finer `levels`, for a model that `has_products` or not. A path in the case itself
    /// starts from `directory`.
    pub(crate) fn read(
        node: &Node,
        (own, solid): (&[(&str, Node)], Option<&Node>),
        (part, projection): (&Part, Projection),
        (levels, has_products): (usize, bool),
        constants: &Glossary,
        directory: &Path,
    ) -> Result<Self> {
        let constants = with_noise(constants, part.on_level(levels).grid());
        let mut inputs = ["x", "y", "z"][..part.extents().len()].to_vec();
        let mut fields: Vec<Field> = Vec::new();
        let listed = node.table()?;
        // Where a raster or an array has no bed the cell is solid, even if no other is.
        let may_have_gaps = |(name, node): &&(&str, Node)| {
            let file = node.child("file").and_then(|file| file.text().ok());
            *name == "bed"
                && match &node.value {
                    Value::Array(values, _) => values.iter().any(|value| value.is_nan()),
                    _ => file
                        .map(Path::new)
                        .is_some_and(|file| is_named_as_raster(file) || is_named_as_npz(file)),
                }
        };
        let none = own.iter().find(may_have_gaps).map(|(_, node)| node.with(Value::Number(0.0)));
        let further = own.iter().map(|(name, node)| (*name, node));
        let further = further.chain(solid.or(none.as_ref()).map(|node| (SOLID, node)));
        let all = listed.iter().map(|(name, node)| (name.as_str(), node)).chain(further);
        for (index, (name, node)) in all.enumerate() {
            let is_listed = index < listed.len();
            if inputs.contains(&name) && !is_listed {
                if node.text() == Ok(name) && name != SOLID {
                    continue;
                }
                return Err(node.error(format!("`[fields]` has another `{name}`; rename that")));
            } else if fields.len() == MAX_FIELDS {
                return Err(node.error(format!("a case may have at most {MAX_FIELDS} fields")));
            } else if ["x", "y", "z", "t"].contains(&name) || constants.has_number(name) {
                return Err(node.error("this name already has a meaning"));
            }
            node.check_usable(name)?;

            let source = if let Some(array) = CellArray::read(node, part.grid())? {
                Source::Array(array)
            } else if let Value::Table(_) = node.value {
                let table =
                    TableFile::named(node.section(&["file", "band"])?.require("file")?, directory)?;
                let same =
                    fields.iter().filter_map(Field::table).find(|other| other.path == table.path);
                Source::Table(same.cloned().unwrap_or(table))
            } else {
                Source::Formula(Chain::new(
                    inputs.len(),
                    &[],
                    &[compile_named(name, node, &inputs, &constants)?],
                ))
            };
            inputs.push(name);
            fields.push(Field { name: name.to_owned(), source, node: node.clone(), is_listed });
        }
        let (levels, (values, sides, everywhere)) =
            (Levels::new(&fields, part, levels, has_products), Default::default());
        Ok(Self {
            fields: fields.into(),
            part: part.clone(),
            projection,
            values,
            sides,
            everywhere,
            levels,
        })
    }

    /// The same on another `part`, of any level.
    pub(crate) fn on(&self, part: Part) -> Self {
        let (values, sides, everywhere) = Default::default();
        Self { part, values, sides, everywhere, ..self.clone() }
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    /// The table of each field that has one.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &TableFile> {
        self.fields.iter().filter_map(Field::table)
    }

    pub(crate) fn has_array(&self) -> bool {
        self.fields.iter().any(|field| matches!(field.source, Source::Array(_)))
    }

    /// How many fields are *tabulated*: given by a table, a raster or an array, and not by a formula.
    pub(crate) fn tabulated_count(&self) -> usize {
        self.fields.iter().filter(|field| field.is_tabulated()).count()
    }

    pub(crate) fn values(&self) -> Result<&[Values]> {
        let found = self.values.get_or_init(|| match &self.levels {
            Some(levels) => self.on_level(levels),
            None => self.checked(self.completed(self.read_tabulated(&self.part)?)),
        });
        found.as_deref().map_err(Clone::clone)
    }

    /// The values of the tabulated fields, if they have been read.
    pub(crate) fn tabulated(&self) -> Vec<ArrayViewD<'_, f64>> {
        if let Some(levels) = &self.levels {
            return levels
                .tabulated
                .get()
                .into_iter()
                .flatten()
                .flatten()
                .map(|values| values.view())
                .collect();
        }
        let all = self.fields.iter().zip(self.values.get().into_iter().flatten().flatten());
        all.filter(|(field, _)| field.is_tabulated()).map(|(_, values)| values.view()).collect()
    }

    /// Takes such values, `[field, …]`, in place of tables that have not been read yet.
    pub(crate) fn restore(&self, tabulated: &ArrayViewD<'_, f64>) {
        let values = || tabulated.outer_iter().map(|values| values.to_shared()).collect();
        match &self.levels {
            Some(levels) => levels.tabulated.get_or_init(|| Ok(values())),
            None => self.values.get_or_init(|| self.checked(self.completed(values()))),
        };
    }

    /// The cell that holds `point`, or the nearest.
    pub(crate) fn cell_at(&self, point: [f64; 3]) -> usize {
        cell_at(&self.part, point)
    }

    /// The value of each field in `cell`, or NaN if they cannot be found.
    pub(crate) fn in_cell(&self, cell: usize) -> impl Iterator<Item = f64> + Clone {
        (0..self.fields.len()).map(move |field| self.value(field, cell))
    }

    /// The same in the cell that holds `point`, or the nearest.
    pub(crate) fn at(&self, point: [f64; 3]) -> impl Iterator<Item = f64> + Clone {
        self.in_cell(if self.fields.is_empty() { 0 } else { self.cell_at(point) })
    }

    /// The same for some `cells` of any part, as `[field, cell]`. Collective.
    pub(crate) fn collect(&self, cells: &[usize]) -> Array2<f64> {
        self.part.collect(self.fields.len(), cells, |field, cell| self.held(field, cell))
    }

    /// Fetches what the formulas of the boundaries may need from other ranks. Collective.
    pub(crate) fn fetch_sides(&self) {
        let (rows, held) = (self.fields.len(), |field, cell| self.held(field, cell));
        if self.part.ranks().is_some() && rows > 0 {
            let axes = &hllx_core::Axis::ALL[..self.part.extents().len()];
            let sides = |&axis| ThinHalo::of_sides((&self.part, axis), rows, held);
            self.sides.get_or_init(|| axes.iter().map(sides).collect());
        }
    }

    pub(crate) fn value(&self, field: usize, cell: usize) -> f64 {
        let is_whole = self.part.ranks().is_none() && !self.part.has_blocks();
        let held = if is_whole { Some(cell) } else { self.part.in_part(cell) };
        held.map(|cell| self.held(field, cell))
            .or_else(|| self.on_side(field, cell))
            .unwrap_or_else(|| {
                let whole = || self.on(self.part.whole());
                self.everywhere.get_or_init(whole).held(field, cell)
            })
    }

    /// The value of a `field` in a `cell` that is counted within the part.
    fn held(&self, field: usize, cell: usize) -> f64 {
        self.values().map_or(f64::NAN, |values| flat(&values[field])[cell])
    }

    /// Its value in a `cell` that lies beside a side of the grid and in line with the part.
    fn on_side(&self, field: usize, cell: usize) -> Option<f64> {
        self.sides.get()?.iter().find_map(|sides| sides.get(field, self.part.whole_indices(cell)))
    }

    /// Whether the last field marks the solid cells.
    pub(crate) fn has_solid(&self) -> bool {
        self.fields.last().is_some_and(Field::is_solid)
    }

    /// Whether some `values` that end with those of the fields are a solid cell's.
    pub(crate) fn mark_solid(&self, values: &[f64]) -> bool {
        self.has_solid() && values.last() == Some(&1.0)
    }

    /// Whether `cell` is known to be solid.
    pub(crate) fn is_solid(&self, cell: usize) -> bool {
        self.has_solid() && self.value(self.fields.len() - 1, cell) == 1.0
    }

    /// The place of a bed that may lack data.
    pub(crate) fn bed_with_gaps(&self) -> Option<usize> {
        self.fields.iter().position(Field::is_tabulated_bed).filter(|_| self.has_solid())
    }

    /// What to say of the cells in which it does, and which may be outlets. Collective.
    pub(crate) fn note(&self, are_outlets: bool) -> Option<String> {
        let mut all = self.fields.iter().zip(self.values().ok()?);
        let (field, values) = all.find(|(field, _)| field.is_tabulated_bed())?;
        let count = self.part.count_all(values.iter().filter(|value| value.is_nan()).count());
        (count > 0).then(|| {
            let kind = if are_outlets { "outlets" } else { "solid" };
            format!("`{}` has no data in {count} of the cells, which are {kind}", field.node.key)
        })
    }

    /// Those in `[fields]`; null if there are none.
    pub(crate) fn describe(&self) -> Json {
        let listed = self.fields.iter().filter(|field| field.is_listed);
        let entries: Vec<_> = listed.map(|field| (field.name.as_str(), field.describe())).collect();
        if entries.is_empty() { Json::Null } else { entries.into_iter().collect() }
    }

    /// The value of the key of another section that gives the field of this `name`.
    pub(crate) fn describe_one(&self, name: &str) -> Json {
        match self.fields.iter().find(|field| field.name == name) {
            Some(field) if !field.is_listed => field.describe(),
            _ => name.into(),
        }
    }

    /// The values of the tabulated fields in a part `to`, which is its own or a finer level of that.
    fn read_tabulated(&self, to: &Part) -> Result<Vec<Values>> {
        let mut from_tables = self.read_tables(to)?.into_iter();
        let values = self.fields.iter().filter_map(|field| match &field.source {
            Source::Formula(_) => None,
            Source::Table(_) => from_tables.next().map(Ok),
            Source::Array(array) => Some(array.values().map(|values| in_finer(values, to))),
        });
        values.collect()
    }

    /// The values of each field that has a table. A table is read once for all its columns.
    fn read_tables(&self, to: &Part) -> Result<Vec<Values>> {
        let tabulated: Vec<_> =
            self.fields.iter().filter_map(|field| Some((field, field.table()?))).collect();
        let mut found: Vec<Option<Values>> = vec![None; tabulated.len()];
        for (first, (field, table)) in tabulated.iter().enumerate() {
            if found[first].is_some() {
                continue;
            }
            let sampled = raster::read(
                &table.path,
                (&field.name, &field.node),
                (to, self.fields.len()),
                &self.projection,
            )?;
            if let Some(band) = field.node.child("band").filter(|_| !is_tiff(&table.path)) {
                return Err(band.error("only a GeoTIFF has bands"));
            } else if let Some(values) = sampled {
                found[first] = Some(shaped(to, values));
                continue;
            }
            let places: Vec<_> =
                (first..found.len()).filter(|&k| tabulated[k].1.path == table.path).collect();
            let names: Vec<_> = places.iter().map(|&k| &tabulated[k].0.name).collect();
            let (columns, zeros) = (Variables::of_fields(&names), vec![0.0; names.len()]);
            let read =
                table.field(&field.node, &columns, &self.part, &zeros, names.len(), |_, row| {
                    Ok(row.to_vec())
                })?;
            let read = read.into_shared();
            for (row, place) in places.into_iter().enumerate() {
                found[place] = Some(in_finer(read.clone().index_axis_move(Axis(0), row), to));
            }
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// All the values, given the `tabulated` ones. A formula is taken at the centre of each cell, so that
    /// a jump in it makes no mixed material.
    fn completed(&self, tabulated: Vec<Values>) -> Vec<Values> {
        let (part, mut tabulated) = (&self.part, tabulated.into_iter());
        let mut found = Vec::new();
        for field in self.fields.iter() {
            let values = if let Source::Formula(formula) = &field.source {
                let earlier: Vec<_> = found.iter().map(flat).collect();
                let inputs = (0..part.cells()).map(|cell| {
                    let centre = part.centre(cell).into_iter().take(part.extents().len());
                    centre.chain(earlier.iter().map(move |values| values[cell]))
                });
                let mut values = vec![0.0; part.cells()];
                formula.tabulate(inputs, aview_mut1(&mut values).insert_axis(Axis(0)));
                shaped(part, values)
            } else {
                tabulated.next().expect("each table has been read")
            };
            found.push(if field.is_solid() { self.solid_cells(&values, &found) } else { values });
        }
        found
    }

    /// Some values that have been `found`, if they are finite in the fluid.
    fn checked(&self, found: Vec<Values>) -> Result<Vec<Values>> {
        let solid = found.last().filter(|_| self.has_solid()).map_or(&[][..], flat);
        for (field, values) in self.fields.iter().zip(&found) {
            for (cell, &value) in
                flat(values).iter().enumerate().filter(|c| solid.get(c.0) != Some(&1.0))
            {
                Requirement::Finite.check(&field.name, value).map_err(|violation| {
                    let place = self.part.place(cell);
                    match field.table() {
                        Some(_) => field
                            .node
                            .error(format!("the file has no data at {place}, which is not solid")),
                        None => field.node.error(SetupError::Field { place, violation }),
                    }
                })?;
            }
        }
        Ok(found)
    }

    /// 1 where the `stated` values are not 0 or the bed has no data, given the `earlier` fields.
    fn solid_cells(&self, stated: &Values, earlier: &[Values]) -> Values {
        let mut solid =
            stated.mapv(|value| if value.is_nan() { value } else { f64::from(value != 0.0) });
        for (_, bed) in
            self.fields.iter().zip(earlier).filter(|(field, _)| field.is_tabulated_bed())
        {
            solid.zip_mut_with(bed, |solid, bed| *solid = if bed.is_nan() { 1.0 } else { *solid });
        }
        solid.into_shared()
    }
}

/// The cell of the grid of a `part` that holds `point`, or the nearest.
fn cell_at(part: &Part, point: [f64; 3]) -> usize {
    part.extents().iter().zip(point).rev().fold(0, |cell, (extent, at)| {
        let index = ((at - extent.lower) / extent.spacing()) as usize;
        cell * extent.cells + index.min(extent.cells - 1)
    })
}

fn shaped(part: &Part, values: Vec<f64>) -> Values {
    let shaped = ArrayD::from_shape_vec(&part.shape(1)[1..], values);
    shaped.expect("each cell has a value").into_shared()
}

/// The `values` of the coarsest level in all of a level `to`.
fn in_finer(values: Values, to: &Part) -> Values {
    if to.level() == 0 {
        values
    } else {
        refined_values(values.view(), to, to.level()).into_shared()
    }
}

impl Field {
    fn is_solid(&self) -> bool {
        self.name == SOLID && !self.is_listed
    }

    fn is_tabulated_bed(&self) -> bool {
        self.name == "bed" && !self.is_listed && self.is_tabulated()
    }

    fn describe(&self) -> Json {
        match &self.source {
            Source::Formula(_) => self.node.as_written().unwrap_or_default(),
            Source::Table(table) => {
                let band = self.node.child("band").and_then(|band| band.as_written().ok());
                present(json!({ "file": table.path.to_string_lossy(), "band": band }))
            }
            Source::Array(array) => array.describe(),
        }
    }

    fn is_tabulated(&self) -> bool {
        !matches!(self.source, Source::Formula(_))
    }

    fn table(&self) -> Option<&TableFile> {
        if let Source::Table(table) = &self.source { Some(table) } else { None }
    }
}

fn flat(values: &Values) -> &[f64] {
    values.as_slice().expect("a field is contiguous")
}

impl Levels {
    /// That of some `fields` with so many `levels` above a `part`, if there are any.
    fn new(fields: &[Field], part: &Part, levels: usize, has_products: bool) -> Option<Arc<Self>> {
        let has_raster =
            fields.iter().filter_map(Field::table).any(|table| is_named_as_raster(&table.path));
        let (tabulated, sides, side_cells) = Default::default();
        (levels > 0).then(|| {
            let (finest, of_tables) =
                (part.on_level(levels), part.on_level(if has_raster { levels } else { 0 }));
            let may_be_bed =
                |field: &Field| field.name == "bed" || (has_products && part.extents().len() < 3);
            let takes_means = has_raster || fields.iter().any(may_be_bed);
            Arc::new(Self { finest, of_tables, tabulated, takes_means, sides, side_cells })
        })
    }
}
