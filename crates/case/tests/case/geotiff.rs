//! GeoTIFFs that GDAL 3.13 has written. Each has 21 × 18 pixels of 10 m, from (500000, 4000000) in EPSG:32631.

use hllx_case::{Case, CaseError};
use serde_json::json;

use crate::assert_mentions;

const CASE: &str =
    "model.name = 'shallow-water'\ntime.end = 1\ninitial.h = 1\noutput.derived.bed = 'bed'";

/// What they hold, in the column `i` from the west and the row `j` from the south.
fn height(i: usize, j: usize) -> f64 {
    ((7 * i * i + 13 * j) % 100) as f64
}

fn path(name: &str) -> String {
    format!("{}/tests/geotiff/{name}.tif", env!("CARGO_MANIFEST_DIR"))
}

fn case(path: &str, overrides: &[&str]) -> Result<Case, CaseError> {
    Case::from_toml(CASE, &[&[&*format!("model.bed.file='{path}'")], overrides].concat())
}

/// The bed from south to north, and then which cells are solid.
fn read(path: &str, overrides: &[&str]) -> Result<Vec<f64>, CaseError> {
    let case = case(path, overrides)?;
    let mut solver = case.solver(None)?;
    Ok(case.derived_fields(case.fields(&mut solver).view(), 0.0)?.into_iter().collect())
}

#[test]
fn every_layout_gives_the_same_bed_on_the_same_grid() {
    let expected = Vec::from_iter((0..21 * 18).map(|k| height(k % 21, k / 21)));
    for (name, band) in [
        ("byte-packbits-strips", 1),
        ("uint16-lzw-tiles-big-endian", 1),
        ("int32-lzw-tiles", 1),
        ("int16-scaled", 1),
        ("float32-deflate-tiles-point", 1),
        ("float64-bigtiff-south-up", 1),
        ("bands-by-pixel", 2),
        ("bands-by-plane", 2),
    ] {
        let band = format!("model.bed.band={band}");
        assert_eq!(read(&path(name), &[&band]).unwrap()[..21 * 18], expected, "{name}");
        let grid = &json!(case(&path(name), &[&band]).unwrap())["grid"];
        let found = json!([grid["x"], grid["y"], grid["cells"]]);
        assert_eq!(found, json!([[500_000.0, 500_210.0], [4e6, 4_000_180.0], [21, 18]]), "{name}");
    }
}

#[test]
fn a_window_keeps_the_size_of_the_pixels() {
    let window = ["grid.x=[500150, 500180]", "grid.y=[4000010, 4000030]"];
    let expected = [1, 2].map(|j| [15, 16, 17].map(|i| height(i, j))).concat();
    assert_eq!(read(&path("int32-lzw-tiles"), &window).unwrap()[..6], expected);
}

#[test]
fn no_data_is_solid_whether_it_is_stored_or_left_out() {
    let found = read(&path("sparse"), &[]).unwrap();
    for (k, (&bed, &solid)) in found.iter().zip(&found[21 * 18..]).enumerate() {
        let expected = if k % 21 == 20 { [height(20, k / 21), 0.0] } else { [0.0, 1.0] };
        assert_eq!([bed, solid], expected);
    }
}

#[test]
fn a_refusal_says_what_to_do() {
    for (name, setting, parts) in [
        ("rotated", "title=a", ["rotated", "gdalwarp"]),
        ("degrees", "title=a", ["in degrees", "gdalwarp -t_srs"]),
        ("seven-bits", "title=a", ["does not read", "gdal_translate"]),
        ("alpha", "title=a", ["alpha band", "-dstnodata"]),
        ("bands-by-pixel", "title=a", ["`band`", "1, 2"]),
        ("int16-scaled", "grid.projection=EPSG:27700", ["EPSG:32631", "-t_srs EPSG:27700"]),
        ("int16-scaled", "grid.projection=EPSG:4326", ["grid.projection", "in degrees"]),
        ("int16-scaled", "grid.x=[0, 100]", ["model.bed", "covers x"]),
    ] {
        assert_mentions(read(&path(name), &[setting]).unwrap_err(), &parts);
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, b"CDF\x01").unwrap();
    assert_mentions(case(file.path().to_str().unwrap(), &[]).unwrap_err(), &["NetCDF", "xarray"]);
}

#[test]
fn a_damaged_file_is_read_or_refused() {
    let file = tempfile::Builder::new().suffix(".tif").tempfile().unwrap();
    let whole = std::fs::read(path("bands-by-plane")).unwrap();
    let read = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        let grid = "grid={x=[500000, 500210], y=[4000000, 4000180], cells=2}";
        case(file.path().to_str().unwrap(), &[grid, "model.bed.band=2"])?.solver(None).map(drop)
    };
    for length in (0..whole.len() - 16).step_by(97) {
        assert!(read(&whole[..length]).is_err(), "{length}");
    }
    // These bytes hold the tags.
    let is_refused = |&place: &usize| {
        let mut bytes = whole.clone();
        bytes[place] ^= 0x83;
        read(&bytes).is_err()
    };
    assert!((0..300).filter(is_refused).count() > 100);
}
