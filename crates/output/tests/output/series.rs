use std::fs;
use std::path::Path;

use hllx_output::internal::NumberedFiles;
use hllx_output::{Extent, Series, Snapshot, numbered_path};

use crate::names_in;

fn snapshot(time: f64, value: &[f64; 1]) -> Snapshot<'_> {
    let x = Extent { lower: 0.0, upper: 1.0, cells: 1 };
    Snapshot::new(time, &[x], &["u"], ndarray::aview2(std::slice::from_ref(value))).unwrap()
}

fn write(series: &mut Series, time: f64) {
    series.write(&snapshot(time, &[time])).unwrap();
}

#[test]
fn the_number_goes_before_the_extension() {
    assert_eq!(numbered_path("d/run.1.PNG", 7), Path::new("d/run.1-0007.PNG"));
    assert_eq!(numbered_path("run", 12345), Path::new("run-12345"));
}

#[test]
fn a_resumed_series_lists_the_files_from_before_the_restart() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a&b.pvd");
    let mut first = Series::new(&path).unwrap();
    first.probe().unwrap();
    assert!(names_in(&directory).is_empty());
    write(&mut first, 0.0);
    write(&mut Series::new(path.with_extension("vti")).unwrap().after(first.times()), 0.5);

    assert_eq!(names_in(&directory), ["a&b-0000.vti", "a&b-0001.vti", "a&b.pvd"]);
    let collection = fs::read_to_string(path).unwrap();
    assert!(collection.contains(r#"timestep="0.0" part="0" file="a&amp;b-0000.vti""#));
    assert!(collection.contains(r#"timestep="0.5" part="0" file="a&amp;b-0001.vti""#));
}

#[test]
fn other_formats_have_no_collection() {
    let directory = tempfile::tempdir().unwrap();
    write(&mut Series::new(directory.path().join("run.csv")).unwrap(), 0.0);
    assert_eq!(names_in(&directory), ["run-0000.csv"]);
}

#[test]
fn a_collection_is_the_same_whether_extended_or_written_anew() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a.pvd");
    let mut series = Series::new(&path).unwrap();
    [0.0, 0.25, 0.5].into_iter().for_each(|time| write(&mut series, time));
    let mut again = series.clone();
    write(&mut series, 1.0);
    let extended = fs::read_to_string(&path).unwrap();
    assert_eq!(extended.matches("<DataSet").count(), 4);

    fs::write(&path, "changed by another program").unwrap();
    write(&mut again, 1.0);
    assert_eq!(fs::read_to_string(&path).unwrap(), extended);
}

/// A second link to the file sees an entry that is added in place, and not a replacement.
#[cfg(unix)]
#[test]
fn a_later_member_does_not_rewrite_the_collection() {
    let directory = tempfile::tempdir().unwrap();
    let [path, link] = ["a.pvd", "link"].map(|name| directory.path().join(name));
    let mut series = Series::new(&path).unwrap();
    write(&mut series, 0.0);
    fs::hard_link(&path, &link).unwrap();
    write(&mut series, 1.0);
    assert!(fs::read_to_string(link).unwrap().contains("a-0001.vti"));
}

#[test]
fn a_collection_lists_no_missing_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a.pvd");
    let mut files = NumberedFiles::new(&path).unwrap();
    files.list([(0, 0.0)].into());
    files.write_member(1, &snapshot(0.5, &[0.5])).unwrap();
    let collection = fs::read_to_string(path).unwrap();
    assert!(collection.contains("a-0001.vti") && !collection.contains("a-0000.vti"));
}
