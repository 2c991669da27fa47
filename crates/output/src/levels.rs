//! The fields on the levels of a refined grid: as a list of cells, and as VTK's overlapping boxes.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use ndarray::ArrayView3;

use crate::contents::{Contents, LEVEL, Level};
use crate::csv::{csv_header, push_csv_row};
use crate::values::Values;
use crate::{Extent, WriteError, atomic, vtk};

/// The `extent` of the coarsest grid with the cells of a `level`.
fn refined(extent: Extent, level: usize) -> Extent {
    Extent { cells: extent.cells << level, ..extent }
}

/// A row for each cell of each level, in the order of their centres with x running fastest.
pub(crate) fn encode_cells(contents: &Contents<'_>, out: &mut impl Write) -> io::Result<()> {
    let names =
        contents.axes().map(|(name, _)| name).chain(contents.names.iter().map(String::as_str));
    out.write_all(csv_header(names.chain([LEVEL])).as_bytes())?;

    let (count, axes, mut cells) = (contents.levels.len(), contents.extents.len(), Vec::new());
    for (level, Level { boxes, .. }) in contents.levels.iter().enumerate() {
        for ([x, y, z], start) in boxes {
            // Centres are counted in halves of the finest cells.
            let centre = |index: usize, axis: usize| {
                if axis < axes { (2 * index + 1) << (count - 1 - level) } else { 0 }
            };
            let indices = ndarray::indices((z.len(), y.len(), x.len())).into_iter().zip(*start..);
            cells.extend(indices.map(|((k, j, i), place)| {
                (
                    [centre(z.start + k, 2), centre(y.start + j, 1), centre(x.start + i, 0)],
                    level,
                    place,
                )
            }));
        }
    }
    cells.sort_unstable();
    let mut row = String::new();
    for (centre, level, place) in cells {
        let centre = contents.extents.iter().zip(centre.into_iter().rev());
        let centre = centre
            .map(|(&extent, halves)| refined(extent, level).centre(halves >> (count - level)));
        row.clear();
        push_csv_row(
            &mut row,
            centre.chain(contents.levels[level].fields.iter().map(|field| field[place])),
        );
        writeln!(out, "{},{level}", row.trim_end())?;
    }
    Ok(())
}

/// The folder that holds the boxes of the `.vthb` file at `path`.
fn folder_of_boxes(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".boxes");
    name.into()
}

/// Writes an image for each box into its folder, and then the file at `path` that lists them.
pub(crate) fn write_boxes(contents: &Contents<'_>, path: &Path) -> Result<(), WriteError> {
    let (folder, axes) = (folder_of_boxes(path), contents.extents.len());
    let failure = |path: &Path, cause| WriteError { path: path.to_owned(), cause };
    let name = folder
        .file_name()
        .and_then(|name| name.to_str())
        .filter(|name| name.chars().all(vtk::is_printable));
    let (Some(name), 2..) = (name, axes) else {
        let reason =
            "a .vthb file needs a grid in two or three dimensions, and a name of printable Unicode";
        return Err(failure(path, io::Error::new(io::ErrorKind::InvalidData, reason)));
    };
    fs::create_dir_all(&folder).map_err(|cause| failure(&folder, cause))?;

    let (origin, plane) =
        (vtk::triple(contents, "0", |extent| format!("{:?}", extent.lower)), &"XYZ"[..axes]);
    let mut list = format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkOverlappingAMR\" version=\"1.1\" byte_order=\"LittleEndian\">\n  \
         <vtkOverlappingAMR origin=\"{origin}\" grid_description=\"{plane}\">\n"
    );
    let images = images(contents);
    let counts = Vec::from_iter(images.iter().map(Vec::len));
    for (level, images) in images.into_iter().enumerate().filter(|own| !own.1.is_empty()) {
        let spacing =
            vtk::triple(contents, "1", |extent| format!("{:?}", refined(extent, level).spacing()));
        _ = writeln!(list, "    <Block level=\"{level}\" spacing=\"{spacing}\">");
        for (index, (ranges, image)) in images.into_iter().enumerate() {
            let file = box_name(level, index);
            let written =
                File::create(folder.join(&file)).map(BufWriter::new).and_then(|mut out| {
                    vtk::encode_box(&image, &spacing, &mut out).and_then(|()| out.flush())
                });
            written.map_err(|cause| failure(&folder.join(&file), cause))?;
            // An axis that the grid lacks has an empty range.
            let ends = |axis: usize| {
                if axis < axes {
                    format!("{} {}", ranges[axis].start, ranges[axis].end - 1)
                } else {
                    "0 -1".to_owned()
                }
            };
            let (cells, file) =
                ([0, 1, 2].map(ends).join(" "), vtk::escape(&format!("{name}/{file}")));
            _ = writeln!(
                list,
                "      <DataSet index=\"{index}\" amr_box=\"{cells}\" file=\"{file}\"/>"
            );
        }
        list += "    </Block>\n";
    }
    atomic::write_bytes(path, list + "  </vtkOverlappingAMR>\n</VTKFile>\n")?;
    remove_other_boxes(&folder, &counts).map_err(|cause| failure(&folder, cause))
}

/// The name of the file of a box.
fn box_name(level: usize, index: usize) -> String {
    format!("{level}-{index}.vti")
}

/// Removes from a `folder` the boxes of an earlier result, which lie beyond the `counts` of each level.
fn remove_other_boxes(folder: &Path, counts: &[usize]) -> io::Result<()> {
    for level in 0.. {
        let paths = (counts.get(level).copied().unwrap_or(0)..)
            .map(|index| folder.join(box_name(level, index)));
        let stale = Vec::from_iter(paths.take_while(|path| path.is_file()));
        if stale.is_empty() && level >= counts.len() {
            break;
        }
        stale.into_iter().try_for_each(fs::remove_file)?;
    }
    Ok(())
}

/// The boxes of each level, with their contents. A uniform grid is one box.
fn images<'a>(contents: &Contents<'a>) -> Vec<Vec<([Range<usize>; 3], Contents<'a>)>> {
    if contents.levels.is_empty() {
        let all = [0, 1, 2].map(|axis| 0..contents.extents.get(axis).map_or(1, |own| own.cells));
        return vec![vec![(all, contents.clone())]];
    }
    let image = |level: usize, (ranges, start): &([Range<usize>; 3], usize)| {
        let extent = |(&all, range): (&Extent, &Range<usize>)| {
            let at = |index: usize| all.lower + index as f64 * refined(all, level).spacing();
            Extent { lower: at(range.start), upper: at(range.end), cells: range.len() }
        };
        let shape = (ranges[2].len(), ranges[1].len(), ranges[0].len());
        let view = |field: &&'a [f64]| {
            ArrayView3::from_shape(shape, &field[*start..]).expect("the field has its boxes")
        };
        let values = contents.levels[level].fields.iter().map(view).map(Values::Held).collect();
        let extents = contents.extents.iter().zip(ranges).map(extent).collect();
        (
            ranges.clone(),
            Contents {
                time: contents.time,
                extents,
                names: contents.names.clone(),
                values,
                ..Contents::default()
            },
        )
    };
    contents
        .levels
        .iter()
        .enumerate()
        .map(|(level, own)| own.boxes.iter().map(|own| image(level, own)).collect())
        .collect()
}
