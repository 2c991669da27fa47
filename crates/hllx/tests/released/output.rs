//! Result files, series and checkpoints.

use std::fs;
use std::path::Path;

use hllx::ndarray::array;
use hllx::output::{
    Checkpoint, CheckpointError, CheckpointFault, Extent, Format, Series, Snapshot, SnapshotError,
    UnknownFormat, WriteError, numbered_path, probe, read_checkpoint, write_bytes,
    write_checkpoint,
};

use crate::Outcome;

const X: Extent = Extent { lower: 0.0, upper: 1.0, cells: 2 };

#[test]
fn a_snapshot_is_written_in_every_format() -> Outcome {
    let (directory, values) = (tempfile::tempdir()?, array![[1.0, 0.125], [1.0, 0.1]]);
    let snapshot = Snapshot::new(0.2, &[X], &["rho", "p"], values.view())?
        .with_case(&hllx::Case::load("sod", &[])?)?
        .with_summary(&[1, 2])?;
    for (name, format, part) in [
        ("a.csv", Format::Csv, "x,rho,p\n0.25,1.0,1.0\n0.75,0.125,0.1\n"),
        ("a.JSON", Format::Json, r#""rho":[1.0,0.125]"#),
        ("a.npz", Format::Npz, "rho.npy"),
        ("a.vti", Format::Vti, "ImageData"),
    ] {
        let (path, mut bytes) = (directory.path().join(name), Vec::new());
        assert_eq!(Format::of(&path)?, format);
        probe(&path)?;
        snapshot.write(format, &path)?;
        snapshot.encode(format, &mut bytes)?;
        for bytes in [bytes, fs::read(path)?] {
            assert!(String::from_utf8_lossy(&bytes).contains(part), "{name}");
        }
    }
    Ok(())
}

#[test]
fn a_series_numbers_its_files_and_lists_them() -> Outcome {
    let (directory, values) = (tempfile::tempdir()?, array![[[1.0, 2.0], [3.0, 4.0]]]);
    let collection = directory.path().join("out.pvd");
    let mut series = Series::new(&collection)?.after(&[0.0]);
    series.probe()?;
    let written =
        series.write(&Snapshot::new(0.5, &[X, X], &[String::from("u")], values.view())?)?;
    assert_eq!(written, directory.path().join("out-0001.vti"));
    assert_eq!(series.times(), [0.0, 0.5]);
    assert!(written.exists() && fs::read_to_string(collection)?.contains("out-0000.vti"));
    assert_eq!(numbered_path("a.csv", 12), Path::new("a-0012.csv"));
    Ok(())
}

#[test]
fn a_checkpoint_comes_back_to_the_bit_or_not_at_all() -> Outcome {
    let (directory, state) = (tempfile::tempdir()?, array![[0.1, 5e-324], [1.0 / 3.0, -2.0]]);
    let path = directory.path().join("run.ckpt");
    write_checkpoint(&path, &(0.1, 7_u64), state.view())?;
    let Checkpoint { header, values, .. } = read_checkpoint::<(f64, u64)>(&path)?;
    assert_eq!((header, values), ((0.1, 7), state.into_dyn()));

    let CheckpointError { path: named, fault, .. } = read_checkpoint::<bool>(&path).unwrap_err();
    assert!(named == path && matches!(fault, CheckpointFault::Header(_)));
    write_bytes(&path, &fs::read(&path)?[..40])?;
    let fault = read_checkpoint::<bool>(&path).unwrap_err().fault;
    assert!(matches!(fault, CheckpointFault::Truncated { found: 40, expected: _, .. }));
    Ok(())
}

#[test]
fn errors_can_be_matched() -> Outcome {
    let Extent { lower: _, upper: _, cells } = X;
    assert_eq!(
        Snapshot::new(0.0, &[X], &["u"], array![[1.0]].view()).unwrap_err(),
        SnapshotError::Shape { expected: vec![1, cells], found: vec![1, 1] }
    );
    let UnknownFormat { path, .. } = Format::of("a.unknown").unwrap_err();
    assert_eq!(path, Path::new("a.unknown"));
    let WriteError { path, cause, .. } =
        probe(tempfile::tempdir()?.path().join("no/a")).unwrap_err();
    assert!(path.ends_with("no/a") && cause.kind() == std::io::ErrorKind::NotFound);
    Ok(())
}
