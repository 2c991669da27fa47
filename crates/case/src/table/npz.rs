//! A NumPy archive in place of a table: an array for each column, in the shape of the grid.

use std::fs::File;
use std::io::{self, BufReader, Read};

use hllx_integrate::internal::Part;
use ndarray::{Array2, ArrayD, Axis, Slice};
use npyz::{NpyFile, Order};
use zip::ZipArchive;

use super::header::Header;
use super::rows::index_of;
use super::source::Source;
use crate::error::{CaseErrorKind, Origin, Result};

pub(super) struct Archive {
    origin: Origin,
    zip: ZipArchive<BufReader<File>>,
    names: Vec<String>,
    /// The array of each coordinate, and of each variable.
    coordinates: Vec<Option<usize>>,
    variables: Vec<Option<usize>>,
}

impl Archive {
    pub(super) fn open(source: &Source<'_>) -> Result<Self> {
        let &Source { path, variables, dimensions, .. } = source;
        let origin = Origin::new(path.display());
        let zip = ZipArchive::new(source.open()?);
        let zip = zip.map_err(|cause| {
            origin.error(
                "",
                CaseErrorKind::Syntax(format!("this is no whole NumPy archive ({cause})")),
            )
        })?;
        let name = |member: usize| {
            zip.name_for_index(member)
                .and_then(Result::ok)
                .map(|name| name.trim_end_matches(".npy").to_owned())
        };
        let mut names =
            Vec::from_iter((0..zip.len()).map(|member| name(member).unwrap_or_default()));
        // This is what `numpy.savez` calls an array that it is given without a name.
        if let ([name], [wanted]) = (&mut names[..], &variables.names[..])
            && name == "arr_0"
        {
            name.clone_from(wanted);
        }
        // A result holds its time too.
        let columns =
            names.iter().map(|name| if name == "time" { String::new() } else { name.clone() });
        let mut coordinates =
            Header::of_names(columns.collect(), &source.valid()).find(source, &origin)?;
        let variables = coordinates.split_off(dimensions);
        Ok(Self { origin, zip, names, coordinates, variables })
    }

    pub(super) fn first_state(mut self) -> Result<Vec<f64>> {
        let members = self.variables.clone();
        let first = |member: Option<usize>| {
            let mut first = None;
            member.map_or(Ok(()), |member| {
                self.read(member, None, |_, value| _ = first.get_or_insert(value))
            })?;
            Ok(first.unwrap_or(0.0))
        };
        members.into_iter().map(first).collect()
    }

    /// As [`Rows::field`](super::rows::Rows::field).
    pub(super) fn field(
        mut self,
        part: &Part,
        defaults: &[f64],
        count: usize,
        convert: impl Fn(usize, &[f64]) -> Result<Vec<f64>, CaseErrorKind>,
    ) -> Result<ArrayD<f64>> {
        self.check_coordinates(part)?;
        let (shape, mut field) = (
            part.grid().shape(1).split_off(1),
            Array2::zeros((count.max(defaults.len()), part.cells())),
        );
        for ((member, &default), mut row) in
            self.variables.clone().into_iter().zip(defaults).zip(field.outer_iter_mut())
        {
            match member {
                Some(member) => self.read(member, Some(&shape), |indices, value| {
                    _ = part.cell_with(indices).map(|cell| row[cell] = value)
                })?,
                None => row.fill(default),
            }
        }
        for (cell, mut column) in field.columns_mut().into_iter().enumerate() {
            let state = Vec::from_iter(column.iter().copied().take(defaults.len()));
            let values = convert(part.in_whole(cell), &state).map_err(|kind| {
                self.origin.error(&format!("the cell at {}", part.place(cell)), kind)
            })?;
            column.iter_mut().zip(values).for_each(|(to, from)| *to = from);
        }
        field.slice_axis_inplace(Axis(0), Slice::from(..count));
        Ok(field.into_shape_with_order(part.shape(count)).expect("the field is contiguous"))
    }

    /// Tests that any array named after an axis holds the centres along that, as a list or as a mesh.
    fn check_coordinates(&mut self, part: &Part) -> Result<()> {
        for (axis, member) in self.coordinates.clone().into_iter().enumerate() {
            let (Some(member), extent, mut fault) = (member, &part.extents()[axis], None) else {
                continue;
            };
            let mut check =
                |index: usize, at: f64| match index_of(at, hllx_core::Axis::ALL[axis], extent) {
                    Ok(found) if found == index => {}
                    found => {
                        _ = fault.get_or_insert_with(|| {
                            found
                                .err()
                                .unwrap_or("the centres must rise, as the grid's do".to_owned())
                        })
                    }
                };
            let as_list =
                self.read(member, Some(&[extent.cells]), |[index, ..], at| check(index, at));
            let mesh = part.grid().shape(1).split_off(1);
            as_list.or_else(|error| {
                self.read(member, Some(&mesh), |indices, at| check(indices[axis], at))
                    .map_err(|_| error)
            })?;
            fault.map_or(Ok(()), |reason| Err(self.origin.error(&self.key(member), reason)))?;
        }
        Ok(())
    }

    fn key(&self, member: usize) -> String {
        format!("array {}", self.names[member])
    }

    /// Gives each value of a `member` to `take`, after its indices from the last axis on. It must have any `wanted` shape.
    fn read(
        &mut self,
        member: usize,
        wanted: Option<&[usize]>,
        mut take: impl FnMut([usize; 3], f64),
    ) -> Result<()> {
        let (key, origin) = (self.key(member), &self.origin);
        let fault = |cause: io::Error| origin.error(&key, CaseErrorKind::Read(cause.to_string()));
        let mut stream =
            BufReader::new(self.zip.by_index(member).map_err(|cause| fault(cause.into()))?);
        let array = NpyFile::new(&mut stream).map_err(fault)?;
        let shape = Vec::from_iter(array.shape().iter().map(|&length| length as usize));
        if let Some(wanted) = wanted.filter(|&wanted| wanted != shape) {
            let axes = ["z", "y", "x"][3 - wanted.len()..].join(", ");
            let axes = if wanted.len() > 1 { format!("[{axes}] = ") } else { String::new() };
            return Err(origin.error(
                &key,
                format!("expected the shape of the grid, {axes}{wanted:?}, found {shape:?}"),
            ));
        }
        // The axes of the grid and their lengths, from the one that runs fastest.
        let mut axes = Vec::from_iter(shape.into_iter().rev().enumerate().take(3));
        if array.order() == Order::Fortran {
            axes.reverse();
        }
        let mut indices = [0; 3];
        for value in doubles(array).map_err(|reason| origin.error(&key, reason))? {
            take(indices, value.map_err(fault)?);
            for &(axis, length) in &axes {
                indices[axis] = (indices[axis] + 1) % length;
                if indices[axis] > 0 {
                    break;
                }
            }
        }
        // The checksum is tested at the end.
        io::copy(&mut stream, &mut io::sink()).map(drop).map_err(fault)
    }
}

/// The values of an `array` of any real type.
fn doubles<'a>(
    mut array: NpyFile<impl Read + 'a>,
) -> Result<Box<dyn Iterator<Item = io::Result<f64>> + 'a>, String> {
    macro_rules! try_as {
        ($convert:expr; $($kind:ty),*) => {$(
            array = match array.try_data::<$kind>() {
                Ok(values) => return Ok(Box::new(values.map(|value| value.map($convert)))),
                Err(array) => array,
            };
        )*};
    }
    try_as!(f64::from; f64, f32, bool, i8, i16, i32, u8, u16, u32);
    try_as!(|whole| whole as f64; i64, u64);
    Err(format!("expected real numbers, found the dtype {}", array.dtype().descr()))
}
