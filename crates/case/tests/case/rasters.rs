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

/// The bed in the last cell of the southern row, which holds this `value` under this `mark`.
fn last_cell(mark: &str, value: &str) -> Option<f64> {
    let raster = CORNER.replace("-1", mark) + &ROWS.replace("-1", value);
    let found = read(raster, &[]).unwrap_or_else(|error| panic!("{mark}, {value}: {error}"));
    assert_eq!(found[..3], [5.0, 6.0, 7.0]);
    (found[11] == 0.0).then_some(found[3])
}

#[test]
fn a_mark_is_known_however_it_has_been_rounded() {
    let alike: [&[&str]; _] = [
        &["-9999.9", "-9999.900390625", "-9999.9004", "-9.9999004e3"],
        &["-99999.99", "-99999.9921875", "-99999.992"],
        &["-2147483647", "-2147483648", "-2.14748e+09", "-2.147484e9"],
        &["1e20", "100000002004087734272", "1.00000002e20"],
        &["-3.4028234663852886e+38", "-3.4028235e38", "-3.40282e+038", "-3.4e38", "-3e38"],
        &["-3.4028235e38", "-1.7976931348623157e308", "-1.797693134862316e+308", "-1.#INF"],
        &["9.969209968386869e36", "9.96921e36", "1e37"],
    ];
    for forms in alike {
        for (mark, value) in forms.iter().flat_map(|a| forms.iter().map(move |b| (a, b))) {
            assert_eq!(last_cell(mark, value), None, "{mark}, {value}");
        }
    }
    assert_eq!(last_cell("-99999.99", "-100000"), None);
    for value in ["-3.4028235e38", "3.402823e38", "-3.4e38"] {
        assert_eq!([last_cell("-9999", value), last_cell("null", value)], [None; 2], "{value}");
    }
}

#[test]
fn a_height_near_the_mark_is_a_height() {
    for (mark, value) in [
        ("-9999", "-9999.002"),
        ("-9999", "-9998.99"),
        ("-9999.9", "-9999.91"),
        ("-9999.9", "-10000"),
        ("-1", "-1.000001"),
        ("0", "1e-50"),
        ("-3.4028235e38", "-9999"),
        ("-inf", "-9999"),
    ] {
        assert_eq!(last_cell(mark, value), value.parse().ok(), "{mark}");
    }
}

#[test]
fn a_word_for_no_number_is_no_data() {
    let words = "null NULL NA nan -nan NaN -nan(ind) 1.#QNAN -1.#QNAN 1.#QNAN0 1.#IND -1.#IND00 \
                 1.#SNAN -1,#IND 1.#QNAN0e+000";
    for word in words.split(' ') {
        assert_eq!([last_cell(word, word), last_cell("-9999", word)], [None; 2], "{word}");
        assert_eq!(last_cell(word, "8 # 1.#QNAN"), Some(8.0), "{word}");
    }
}

/// GeoClaw's `xlower` and `ylower` are the place of the south-western value.
#[test]
fn geoclaws_header_has_its_values_first_and_places_the_centres() {
    let expected = read(format!("{CORNER}{ROWS}"), &[]).unwrap();
    let header = "4 ncols\n2 nrows\n1.1e1 xlower\n21.d0 ylower\n2.0 cellsize\n-1 nodata_value\n";
    for header in [
        header.to_owned(),
        header.replace("ncols", "mx").replace("nrows", "my").replace("_value", "val"),
        header.replace("2.0 cellsize", "2.0 2.0 cellsize"),
        header.replace("1.1e1 xlower\n21.d0 ylower", "10 xllcorner\n20 yllcorner"),
        CORNER.replace("xllcorner 10\nyllcorner 20", "xlower 11\nylower 21"),
    ] {
        for rows in [ROWS.to_owned(), ROWS.replace(' ', "\n")] {
            assert_eq!(read(header.clone() + &rows, &[]).unwrap(), expected, "{header}");
        }
    }
    let oblong = header.replace("2.0 cellsize", "2 6 cellsize") + ROWS;
    assert_eq!(read(oblong, &["grid.y=[18, 30]"]).unwrap(), expected);
}

#[test]
fn a_grid_takes_its_own_part_of_a_raster_whose_values_are_all_on_one_line() {
    let (columns, rows) = (700, 400);
    let height = |x: usize, y: usize| -((x + 1000 * y) as f64);
    let values = (0..rows).rev().flat_map(|y| (0..columns).map(move |x| height(x, y).to_string()));
    let values = values.collect::<Vec<_>>().join(" ");
    let raster =
        format!("ncols {columns}\nnrows {rows}\nxllcenter 0\nyllcenter 0\ncellsize 1\n{values}");
    let found = read(raster, &["grid.x=[600, 608]", "grid.y=[20, 24]"]).unwrap();
    let expected = [21, 23].map(|y| [601, 603, 605, 607].map(|x| height(x, y)));
    assert_eq!(found[..8], expected.concat());
}

#[test]
fn a_raster_that_no_memory_holds_is_refused_by_its_header() {
    let raster = "ncols 8e8\nnrows 4e8\nxllcorner 10\nyllcorner 20\ncellsize 1e-8\n1 2 3";
    assert_mentions(read(raster, &[]).unwrap_err(), &["model.bed", "too large", "GB"]);
}

#[test]
fn a_file_of_another_kind_is_named_as_what_it_is() {
    let plain = format!("{CORNER}{ROWS}");
    let singles = |value: f32| value.to_le_bytes().repeat(500);
    let files: [(Vec<u8>, _); _] = [
        (b"II*\0\x08\0\0\0".into(), "GeoTIFF"),
        (b"MM\0+\0\x08".into(), "GeoTIFF"),
        (b"CDF\x01\0\0\0\0\nx\nbed\n".into(), "NetCDF"),
        (b"\x89HDF\r\n\x1a\n".into(), "HDF5"),
        (b"PK\x03\x04\x14\0".into(), "zip archive"),
        (b"\x93NUMPY\x01\0".into(), "NumPy"),
        (b"\x1f\x8b\x08\0".into(), "compressed"),
        (singles(-9999.0), "binary"),
        (singles(1.1), "binary"),
        (vec![0; 3 << 20], "binary"),
        (Vec::new(), "empty"),
        (ROWS.into(), "ESRI grid must begin"),
        (format!("The bed\n{plain}").into(), "ESRI grid must begin"),
        (plain.replace("ncols 4", "ncols four").into(), "ESRI grid must begin"),
        (plain.replace("ncols", "columns").into(), "ESRI grid must begin"),
    ];
    for (file, kind) in files {
        assert_mentions(read(file, &[]).unwrap_err(), &["bed.asc", kind]);
    }
    assert_mentions(read("bed\n1\n2\n", &[]).unwrap_err(), &["the table has 2 rows"]);

    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("start.txt");
    std::fs::write(&path, plain).unwrap();
    let case = Case::load("dam-break", &[&format!("initial.file={path:?}")]).unwrap();
    assert_mentions(case.solver(None).unwrap_err(), &["this is an ESRI grid", "[fields]"]);
}
