//! Beds from ESRI ASCII grids.

use hllx_case::{Case, CaseError};

use crate::{as_saved, assert_mentions};

const CORNER: &str = "ncols 4\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -1\n";
const ROWS: &str = "1 2 3.5 4\n5 6 7 -1\n";

const CASE: &str = "model = { name = 'shallow-water', bed = { file = 'bed.asc' } }\ntime.end = 1\n\
    grid = { x = [10, 18], y = [20, 24], cells = [4, 2] }\ninitial.surface = 9\noutput.derived.bed = 'bed'";

/// The bed from south to north, which is 0 in a solid cell, and then which cells are solid.
fn read(raster: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Vec<f64>, CaseError> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("bed.asc"), raster).unwrap();
    std::fs::write(directory.path().join("case.toml"), CASE).unwrap();
    let case = Case::from_file(directory.path().join("case.toml"), overrides)?;
    let mut solver = case.solver(None)?;
    Ok(case.derived_fields(case.fields(&mut solver).view(), 0.0)?.into_iter().collect())
}

#[test]
fn the_first_row_is_north_and_no_data_is_solid_however_it_is_written() {
    let expected =
        [[5.0, 6.0, 7.0, 0.0, 1.0, 2.0, 3.5, 4.0], [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]]
            .concat();
    let plain = format!("{CORNER}{ROWS}");
    let others = [
        plain.replace("xllcorner 10\nyllcorner 20", "XLLCENTER\t11\nYLLCENTER   21"),
        plain.replace("cellsize 2", "dx 2\ndy 2,0").replace("3.5 4\n", "3,5\n4 "),
        plain.replace("NODATA_value -1\n", "").replace("-1", "-9999.0"),
        plain.replace("-1", "nan"),
        plain.replacen("-1", "-3.4028234663852886e+38", 1).replace("-1", "-3.402823e+38"),
    ];
    for raster in as_saved(&plain).into_iter().chain(others.map(String::into_bytes)) {
        assert_eq!(read(&raster, &[]).unwrap(), expected, "{}", String::from_utf8_lossy(&raster));
    }
}

#[test]
fn a_coarser_grid_takes_means_and_a_finer_one_interpolates() {
    let plain = format!("{CORNER}{ROWS}");
    assert_eq!(read(&plain, &["grid.cells=[2, 1]"]).unwrap(), [3.5, 14.5 / 3.0, 0.0, 0.0]);
    let finer = read(&plain, &["grid.x=[11, 13]", "grid.y=[21, 23]", "grid.cells=2"]).unwrap();
    assert_eq!(finer[..4], [4.25, 4.75, 2.25, 2.75]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let plain = format!("{CORNER}{ROWS}");
    for (sound, faulty, parts) in [
        ("3.5", "3.5m", ["line 7", "`3.5m` is not a number"]),
        ("7 -1", "7", ["bed.asc", "ends after 7 values"]),
        ("7 -1", "7 8 9", ["line 8", "more values than"]),
        ("cellsize 2\n", "", ["line 6", "without `cellsize`"]),
        ("nrows 2", "nrows 1e300", ["bed.asc", "ends after 8 values"]),
        ("nrows 2", "ncols 2", ["line 2", "given twice"]),
        ("xllcorner 10", "xllcorner 0", ["model.bed", "covers x from 0.0 to 8.0"]),
    ] {
        assert_mentions(read(plain.replace(sound, faulty), &[]).unwrap_err(), &parts);
    }
}
