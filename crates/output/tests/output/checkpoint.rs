use std::fs;

use hllx_output::CheckpointFault::{self, Corrupt, Foreign, Header, Io, Newer, Truncated};
use hllx_output::{read_checkpoint, write_checkpoint};
use ndarray::{Array, ArrayD, Slice, array};
use serde::{Deserialize, Serialize};
use tempfile::tempdir;

/// Made from the layout in docs/output.md with Python's `struct` and `zlib`. It must always open.
const VERSION_1: &[u8] = include_bytes!("version-1.checkpoint");

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Progress {
    time: f64,
    steps: u64,
}

const PROGRESS: Progress = Progress { time: 0.1 + 0.2, steps: u64::MAX };

fn fault(bytes: &[u8]) -> CheckpointFault {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read_checkpoint::<Progress>(&file).unwrap_err().fault
}

/// The fixture with eight bytes replaced, and both checksums made to match.
fn resealed(at: usize, value: u64) -> Vec<u8> {
    let mut bytes = VERSION_1.to_vec();
    bytes[at..at + 8].copy_from_slice(&value.to_le_bytes());
    for covered in [0..32, 36..bytes.len() - 4] {
        let checksum = crc32fast::hash(&bytes[covered.clone()]);
        bytes[covered.end..][..4].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

#[test]
fn version_1_is_read_and_written_as_documented() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("state");
    let values = array![[1.0, -2.5, 1e300], [0.1, 0.0, 5e-324]];
    write_checkpoint(&path, &PROGRESS, values.view()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), VERSION_1);
    let checkpoint = read_checkpoint::<Progress>(&path).unwrap();
    assert_eq!((checkpoint.header, checkpoint.values), (PROGRESS, values.into_dyn()));
}

#[test]
fn any_shape_strides_and_bits_come_back() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("state");
    let mut bits = 0u64;
    for shape in [&[][..], &[0, 3], &[3, 0], &[40_001], &[3, 50, 4, 70], &[2; 7]] {
        let values = ArrayD::from_shape_simple_fn(shape, || {
            bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
            f64::from_bits(bits)
        });
        let view = values.slice_each_axis(|_| Slice::new(0, None, -2)).reversed_axes();
        write_checkpoint(&path, &PROGRESS, view.view()).unwrap();
        let read = read_checkpoint::<Progress>(&path).unwrap().values;
        assert_eq!(read.mapv(f64::to_bits), view.mapv(f64::to_bits));
    }
}

#[test]
fn every_truncation_is_called_one() {
    for length in 0..VERSION_1.len() {
        let fault = fault(&VERSION_1[..length]);
        assert!(matches!(fault, Truncated { found, .. } if found == length as u64), "{fault}");
    }
}

#[test]
fn every_flipped_bit_is_found() {
    for bit in 0..8 * VERSION_1.len() {
        let mut bytes = VERSION_1.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let fault = fault(&bytes);
        let expected = match bit {
            0..64 => matches!(fault, Foreign),
            // This bit turns version 1 into 0.
            64 => matches!(fault, Corrupt(_)),
            65..96 => matches!(fault, Newer { supported: 2, .. }),
            _ => matches!(fault, Corrupt(_)),
        };
        assert!(expected, "bit {bit}: {fault}");
    }
    assert!(matches!(fault(&[VERSION_1, b"\n"].concat()), Corrupt(_)));
}

#[test]
fn lengths_are_not_trusted_even_under_a_valid_checksum() {
    for length in [1 << 40, 1 << 61, u64::MAX] {
        assert!(matches!(fault(&resealed(16, length)), Truncated { .. }));
        assert!(matches!(fault(&resealed(24, length)), Truncated { .. }));
        assert!(matches!(fault(&resealed(36, length)), Corrupt(_)));
    }
    assert!(matches!(fault(&resealed(36, 1)), Corrupt(_)));
}

#[test]
fn other_files_and_headers_are_named() {
    assert!(matches!(fault(b"[model]\n"), Foreign));
    assert!(matches!(fault(b"HLLXCKPT\x03\0\0\0"), Newer { found: 3, .. }));
    assert!(matches!(fault(&resealed(52, u64::from_le_bytes(*b"{\"tide\":"))), Header(_)));
    let directory = tempdir().unwrap();
    for path in [directory.path().to_owned(), directory.path().join("missing")] {
        assert!(matches!(read_checkpoint::<Progress>(path).unwrap_err().fault, Io(_)));
    }
}

#[test]
fn a_header_that_would_not_read_back_leaves_the_last_checkpoint() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("state");
    fs::write(&path, VERSION_1).unwrap();
    let header = Progress { time: f64::INFINITY, steps: 0 };
    assert!(write_checkpoint(&path, &header, Array::zeros(1).view()).is_err());
    assert_eq!(fs::read(&path).unwrap(), VERSION_1);
}

#[cfg(unix)]
#[test]
fn a_reader_never_meets_a_half_written_checkpoint() {
    let directory = tempdir().unwrap();
    let path = directory.path().join("state");
    let write = |steps: u64| {
        let values = Array::from_elem(100_000, steps as f64);
        write_checkpoint(&path, &steps, values.view()).unwrap();
    };
    write(0);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| (1..10).for_each(write));
        while !writer.is_finished() {
            let checkpoint = read_checkpoint::<u64>(&path).unwrap();
            assert!(checkpoint.values.iter().all(|&value| value == checkpoint.header as f64));
        }
    });
}

#[test]
fn an_amended_header_keeps_the_values_and_hides_no_damage() {
    let directory = tempfile::tempdir().unwrap();
    let (path, values) = (directory.path().join("c"), ndarray::array![[0.1, -0.0], [3.0, 1e-310]]);
    let amend =
        || hllx_output::internal::amend_header(&path, |header: &mut String| header.push('!'));
    write_checkpoint(&path, &"a".to_owned(), values.view()).unwrap();
    amend().unwrap();
    let read = read_checkpoint::<String>(&path).unwrap();
    assert_eq!((read.header.as_str(), read.values), ("a!", values.into_dyn()));

    let mut damaged = fs::read(&path).unwrap();
    *damaged.iter_mut().nth_back(9).unwrap() ^= 1;
    fs::write(&path, &damaged).unwrap();
    assert!(amend().is_err());
    assert_eq!(fs::read(&path).unwrap(), damaged);
}
