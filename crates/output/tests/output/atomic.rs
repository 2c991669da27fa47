use std::fs::{self, File, Permissions};
use std::io::{ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use hllx_output::{Extent, Format, Snapshot, numbered_path, probe, write_bytes};
use tempfile::tempdir;

use crate::names_in;

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[test]
fn a_new_file_has_normal_permissions_and_an_old_one_keeps_its_own() {
    let directory = tempdir().unwrap();
    let [ours, plain] = ["ours", "plain"].map(|name| directory.path().join(name));
    write_bytes(&ours, "one").unwrap();
    fs::write(&plain, "one").unwrap();
    assert_eq!(mode(&ours), mode(&plain));

    fs::set_permissions(&ours, Permissions::from_mode(0o640)).unwrap();
    write_bytes(&ours, "two").unwrap();
    assert_eq!((mode(&ours), fs::read(&ours).unwrap()), (0o640, b"two".to_vec()));
    assert_eq!(names_in(&directory), ["ours", "plain"]);
}

#[test]
fn a_read_only_file_is_replaced_only_by_one_who_may_write_it() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("kept");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    let privileged = File::options().write(true).open(&path).is_ok();
    assert_eq!(probe(&path).is_ok(), privileged);
    assert_eq!(write_bytes(&path, "new").is_ok(), privileged);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("out.json");
    fs::write(&path, "old").unwrap();
    let values = ndarray::array![[f64::NAN]];
    let x = Extent { lower: 0.0, upper: 1.0, cells: 1 };
    let snapshot = Snapshot::new(0.0, &[x], &["p"], values.view()).unwrap();
    let error = snapshot.write(Format::Json, &path).unwrap_err();
    assert!(error.to_string().ends_with("p has the value NaN, which JSON cannot hold"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(names_in(&directory), ["out.json"]);
}

#[test]
fn a_link_stays_a_link_even_if_it_dangles() {
    let directory = tempdir().unwrap();
    let [link, target] = ["link", "target"].map(|name| directory.path().join(name));
    symlink("target", &link).unwrap();
    for contents in ["made", "replaced"] {
        write_bytes(&link, contents).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), contents);
    }
}

#[test]
fn a_probe_finds_bad_paths_and_touches_nothing() {
    let directory = tempdir().unwrap();
    let inside = |name: &str| directory.path().join(name);
    fs::write(inside("old"), "old").unwrap();
    symlink("loop", inside("loop")).unwrap();
    let modified = || fs::metadata(inside("old")).unwrap().modified().unwrap();
    let before = modified();

    for name in ["old", "new", &"n".repeat(250)] {
        probe(inside(name)).unwrap();
    }
    for name in [".", "new/", "new/.", "missing/new", "old/new", "loop", "a\0b", &"n".repeat(300)] {
        let probed = probe(inside(name)).unwrap_err().to_string();
        assert_eq!(probed, write_bytes(inside(name), "").unwrap_err().to_string());
    }
    assert_eq!(probe(&directory).unwrap_err().cause.kind(), ErrorKind::IsADirectory);
    assert_eq!(names_in(&directory), ["loop", "old"]);
    assert_eq!((fs::read(inside("old")).unwrap(), modified()), (b"old".to_vec(), before));
}

#[test]
fn a_pipe_is_written_in_place() {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let path = format!("/dev/fd/{}", writer.as_raw_fd());
    assert_eq!(Format::of(&path), Ok(Format::Csv));
    assert_eq!(numbered_path(&path, 3), Path::new(&path));
    probe(&path).unwrap();
    write_bytes(&path, "data").unwrap();
    drop(writer);
    let mut received = String::new();
    reader.read_to_string(&mut received).unwrap();
    assert_eq!(received, "data");
}

#[test]
fn a_descriptor_of_a_regular_file_is_appended_to() {
    let directory = tempdir().unwrap();
    let log = directory.path().join("log");
    let mut file = File::create(&log).unwrap();
    file.write_all(b"before ").unwrap();
    write_bytes(format!("/dev/fd/{}", file.as_raw_fd()), "after").unwrap();
    assert_eq!(fs::read_to_string(&log).unwrap(), "before after");
}
