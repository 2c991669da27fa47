//! `[fields]`: coefficients that vary in space, from formulas or tables.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use hllx_core::Requirement;
use hllx_formula::Formula;
use hllx_integrate::{Grid, SetupError};
use ndarray::{ArcArray, ArrayD, ArrayViewD, Axis, IxDyn};
use serde_json::{Value as Json, json};

use super::spatial::{as_written, with_spacings};
use crate::document::{Constants, Node, Value, compile};
use crate::error::Result;
use crate::model::Variables;
use crate::table::TableFile;

const MAX_FIELDS: usize = 200;

/// The value of one field in each cell, in the shape of the grid.
pub(crate) type Values = ArcArray<f64, IxDyn>;

#[derive(Clone, Debug)]
enum Source {
    /// A function of the coordinates and of the fields before it.
    Formula(Formula),
    Table(TableFile),
}

#[derive(Clone, Debug)]
struct Field {
    name: String,
    source: Source,
    node: Node,
}

/// The fields of a case. Their values are found when they are first needed, so that reading a case
/// opens no table.
#[derive(Clone, Debug)]
pub(crate) struct Fields {
    fields: Arc<[Field]>,
    grid: Grid,
    values: Arc<OnceLock<Result<Vec<Values>>>>,
}

impl Fields {
    /// A path in the case itself starts from `directory`.
    pub(crate) fn read(
        node: &Node,
        grid: &Grid,
        constants: &Constants,
        directory: &Path,
    ) -> Result<Self> {
        let constants = with_spacings(constants, grid);
        let mut inputs = ["x", "y", "z"][..grid.extents().len()].to_vec();
        let mut fields: Vec<Field> = Vec::new();
        for (name, node) in node.table()? {
            if fields.len() == MAX_FIELDS {
                return Err(node.error(format!("a case may have at most {MAX_FIELDS} fields")));
            } else if ["x", "y", "z", "t"].contains(&name.as_str())
                || constants.iter().any(|c| c.0 == *name)
            {
                return Err(node.error("this name already has a meaning"));
            } else if !Formula::new(name, &[name], &[]).is_ok_and(|formula| formula.uses(0)) {
                return Err(node.error(hllx_formula::ModelErrorKind::InvalidName(name.clone())));
            }
            let source = if let Value::Table(_) = node.value {
                let table = TableFile::named(node.section(&["file"])?.require("file")?, directory)?;
                let same =
                    fields.iter().filter_map(Field::table).find(|other| other.path == table.path);
                Source::Table(same.cloned().unwrap_or(table))
            } else {
                Source::Formula(compile(node, &inputs, &constants)?)
            };
            inputs.push(name);
            fields.push(Field { name: name.clone(), source, node: node.clone() });
        }
        Ok(Self { fields: fields.into(), grid: grid.clone(), values: Arc::default() })
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    /// The table of each field that has one.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &TableFile> {
        self.fields.iter().filter_map(Field::table)
    }

    pub(crate) fn values(&self) -> Result<&[Values]> {
        let found = self.values.get_or_init(|| self.complete(self.read_tables()?));
        found.as_deref().map_err(Clone::clone)
    }

    /// The values of those fields that come from [`tables`](Self::tables), if they have been read.
    pub(crate) fn tabulated(&self) -> Vec<ArrayViewD<'_, f64>> {
        let all = self.fields.iter().zip(self.values.get().into_iter().flatten().flatten());
        all.filter(|(field, _)| field.table().is_some()).map(|(_, values)| values.view()).collect()
    }

    /// Takes such values, `[field, …]`, in place of tables that have not been read yet.
    pub(crate) fn restore(&self, tabulated: &ArrayViewD<'_, f64>) {
        let values = || tabulated.outer_iter().map(|values| values.to_shared()).collect();
        self.values.get_or_init(|| self.complete(values()));
    }

    /// The cell that holds `point`, or the nearest.
    pub(crate) fn cell_at(&self, point: [f64; 3]) -> usize {
        self.grid.extents().iter().zip(point).rev().fold(0, |cell, (extent, at)| {
            let index = ((at - extent.lower) / extent.spacing()) as usize;
            cell * extent.cells + index.min(extent.cells - 1)
        })
    }

    /// The value of each field in `cell`, or NaN if they cannot be found.
    pub(crate) fn in_cell(&self, cell: usize) -> impl Iterator<Item = f64> {
        let values = self.values().unwrap_or_default();
        (0..self.fields.len())
            .map(move |k| values.get(k).map_or(f64::NAN, |values| flat(values)[cell]))
    }

    /// Null if there are none.
    pub(crate) fn describe(&self) -> Json {
        let describe = |field: &Field| match field.table() {
            Some(table) => json!({ "file": table.path.to_string_lossy() }),
            None => as_written(&field.node).unwrap_or_default(),
        };
        let entries = self.fields.iter().map(|field| (field.name.as_str(), describe(field)));
        if self.fields.is_empty() { Json::Null } else { entries.collect() }
    }

    /// The values of each field that has a table. A file is read once for all its columns.
    fn read_tables(&self) -> Result<Vec<Values>> {
        let tabulated: Vec<_> =
            self.fields.iter().filter_map(|field| Some((field, field.table()?))).collect();
        let mut found: Vec<Option<Values>> = vec![None; tabulated.len()];
        for (first, (field, table)) in tabulated.iter().enumerate() {
            if found[first].is_some() {
                continue;
            }
            let places: Vec<_> =
                (first..found.len()).filter(|&k| tabulated[k].1.path == table.path).collect();
            let names: Vec<_> = places.iter().map(|&k| &tabulated[k].0.name).collect();
            let (columns, zeros) = (Variables::of_fields(&names), vec![0.0; names.len()]);
            let read =
                table.field(&field.node, &columns, &self.grid, &zeros, names.len(), |_, row| {
                    Ok(row.to_vec())
                })?;
            let read = read.into_shared();
            for (row, place) in places.into_iter().enumerate() {
                found[place] = Some(read.clone().index_axis_move(Axis(0), row));
            }
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// All the values, given those from tables. A formula is taken at the centre of each cell, so that
    /// a jump in it makes no mixed material.
    fn complete(&self, tabulated: Vec<Values>) -> Result<Vec<Values>> {
        let (grid, mut tabulated) = (&self.grid, tabulated.into_iter());
        let (mut found, mut inputs) = (Vec::new(), Vec::new());
        for field in self.fields.iter() {
            let values = if let Source::Formula(formula) = &field.source {
                let value = |cell| {
                    inputs.clear();
                    inputs.extend(&grid.centre(cell)[..grid.extents().len()]);
                    inputs.extend(found.iter().map(|values| flat(values)[cell]));
                    formula.evaluate(&inputs)
                };
                let values = (0..grid.cells()).map(value).collect();
                ArrayD::from_shape_vec(&grid.shape(1)[1..], values)
                    .expect("each cell has a value")
                    .into_shared()
            } else {
                tabulated.next().expect("each table has been read")
            };
            for (cell, &value) in flat(&values).iter().enumerate() {
                Requirement::Finite.check(&field.name, value).map_err(|violation| {
                    field.node.error(SetupError::Field { place: grid.place(cell), violation })
                })?;
            }
            found.push(values);
        }
        Ok(found)
    }
}

impl Field {
    fn table(&self) -> Option<&TableFile> {
        if let Source::Table(table) = &self.source { Some(table) } else { None }
    }
}

fn flat(values: &Values) -> &[f64] {
    values.as_slice().expect("a field is contiguous")
}
