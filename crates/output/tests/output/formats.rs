use std::io::{self, Cursor, ErrorKind, Read, Write};

use hllx_output::{Extent, Format, Snapshot, SnapshotError};
use ndarray::{Array, Array2, Slice, array};
use serde_json::{Value, json};

const FORMATS: [Format; 4] = [Format::Csv, Format::Json, Format::Npz, Format::Vti];
const X: Extent = Extent { lower: 0.0, upper: 3.0, cells: 3 };
const Y: Extent = Extent { lower: -1.0, upper: 1.0, cells: 2 };

fn encoded(snapshot: &Snapshot<'_>, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    snapshot.encode(format, &mut bytes).unwrap();
    bytes
}

fn plane(format: Format) -> Vec<u8> {
    let values = array![[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], [[7.0, 8.0, 9.0], [10.0, 11.0, 12.0]]];
    let snapshot = Snapshot::new(0.25, &[X, Y], &["rho", "p<\"q\""], values.view()).unwrap();
    let snapshot = snapshot.with_case(&json!({"model": "euler"})).unwrap();
    encoded(&snapshot.with_summary(&json!({"steps": 3})).unwrap(), format)
}

fn little_endian(values: impl IntoIterator<Item = i32>) -> Vec<u8> {
    values.into_iter().flat_map(|value| f64::from(value).to_le_bytes()).collect()
}

#[test]
fn csv_has_x_running_fastest() {
    let expected = "x,y,rho,\"p<\"\"q\"\"\"\n0.5,-0.5,1.0,7.0\n1.5,-0.5,2.0,8.0\n2.5,-0.5,3.0,9.0\n\
                    0.5,0.5,4.0,10.0\n1.5,0.5,5.0,11.0\n2.5,0.5,6.0,12.0\n";
    assert_eq!(String::from_utf8(plane(Format::Csv)).unwrap(), expected);
}

#[test]
fn csv_names_are_not_formulas() {
    let names = ["=1+1", "@a", " -b", "+c,d", "ρ"];
    let values = Array2::zeros((5, 3));
    let text = encoded(&Snapshot::new(0.0, &[X], &names, values.view()).unwrap(), Format::Csv);
    assert!(text.starts_with("x,'=1+1,'@a,\"' -b\",\"'+c,d\",ρ\n".as_bytes()));
}

#[test]
fn text_formats_read_back_to_the_same_bits() {
    // A Weyl sequence of bit patterns reaches every exponent.
    let spread = (0..20_000u64).map(|i| f64::from_bits(i.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    let special = [-0.0, 5e-324, f64::MAX, 0.1 + 0.2];
    let values = Array::from_iter(spread.filter(|value| value.is_finite()).chain(special));
    let (lower, upper, cells) = (-0.1, 0.7, values.len());
    let view = values.view().insert_axis(ndarray::Axis(0));
    let snapshot = Snapshot::new(0.0, &[Extent { lower, upper, cells }], &["u"], view).unwrap();

    let csv = String::from_utf8(encoded(&snapshot, Format::Csv)).unwrap();
    let json: Value = serde_json::from_slice(&encoded(&snapshot, Format::Json)).unwrap();
    assert_eq!(csv.lines().count(), cells + 1);
    for (i, line) in csv.lines().skip(1).enumerate() {
        let centre = lower + (i as f64 + 0.5) * ((upper - lower) / cells as f64);
        let expected = [centre, values[i]].map(f64::to_bits);
        let row: Vec<_> =
            line.split(',').map(|text| text.parse::<f64>().unwrap().to_bits()).collect();
        assert_eq!(row, expected);
        let entries = [&json["axes"][0]["centres"][i], &json["data"]["u"][i]];
        assert_eq!(entries.map(|entry| entry.as_f64().unwrap().to_bits()), expected);
    }
}

#[test]
fn json_has_the_documented_fields() {
    let expected = json!({
        "format": "hllx-result", "format_version": 1,
        "case": {"model": "euler"}, "summary": {"steps": 3}, "time": 0.25,
        "axes": [
            {"name": "x", "lower": 0.0, "upper": 3.0, "cells": 3, "centres": [0.5, 1.5, 2.5]},
            {"name": "y", "lower": -1.0, "upper": 1.0, "cells": 2, "centres": [-0.5, 0.5]},
        ],
        "variables": ["rho", "p<\"q\""],
        "data": {
            "rho": [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]],
            "p<\"q\"": [[7.0, 8.0, 9.0], [10.0, 11.0, 12.0]],
        },
    });
    assert_eq!(serde_json::from_slice::<Value>(&plane(Format::Json)).unwrap(), expected);
}

#[test]
fn npz_holds_an_aligned_array_for_each_name() {
    let mut archive = zip::ZipArchive::new(Cursor::new(plane(Format::Npz))).unwrap();
    assert_eq!(archive.len(), 5);
    for (name, shape, data) in [
        ("time.npy", "()", 0.25f64.to_le_bytes().to_vec()),
        ("y.npy", "(2,)", [-0.5, 0.5].map(f64::to_le_bytes).concat()),
        ("rho.npy", "(2,3,)", little_endian(1..=6)),
    ] {
        let mut bytes = Vec::new();
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        assert_eq!(bytes[..8], *b"\x93NUMPY\x01\x00");
        let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}");
        assert_eq!(bytes[10..start].trim_ascii_end(), header.as_bytes());
        assert_eq!((start % 64, bytes[start - 1], &bytes[start..]), (0, b'\n', &data[..]));
    }
}

/// The layout of a local header is that of PKWARE's APPNOTE, section 4.3.7.
#[test]
fn the_members_of_an_npz_file_can_be_read_in_turn_from_their_headers() {
    let (directory, cells) = (tempfile::tempdir().unwrap(), 20_000);
    let values = Array2::from_shape_fn((2, cells), |(row, cell)| (row + 2 * cell) as f64);
    let snapshot = Snapshot::new(0.5, &[Extent { cells, ..X }], &["a", "b"], values.view());
    let (snapshot, path) = (snapshot.unwrap(), directory.path().join("a.npz"));
    snapshot.write(Format::Npz, &path).unwrap();
    let mut streamed = zip::ZipArchive::new(Cursor::new(encoded(&snapshot, Format::Npz))).unwrap();

    let file = std::fs::read(path).unwrap();
    let mut rest = &file[..];
    for name in ["time.npy", "x.npy", "a.npy", "b.npy"] {
        let mut member = Vec::new();
        streamed.by_name(name).unwrap().read_to_end(&mut member).unwrap();
        let size = (member.len() as u32).to_le_bytes();
        assert_eq!((&rest[..4], rest[6] & 8), (&b"PK\x03\x04"[..], 0), "{name}");
        assert_eq!(rest[14..26], [crc32fast::hash(&member).to_le_bytes(), size, size].concat());
        assert!(rest[30..].starts_with(name.as_bytes()));
        let extra = usize::from(u16::from_le_bytes([rest[28], rest[29]]));
        rest = rest[30 + name.len() + extra..].strip_prefix(&member[..]).expect(name);
    }
    assert!(rest.starts_with(b"PK\x01\x02"));
}

#[test]
fn vti_offsets_point_at_the_fields() {
    let bytes = plane(Format::Vti);
    let start = bytes.windows(2).position(|pair| pair == b"\n_").unwrap() + 2;
    let xml = str::from_utf8(&bytes[..start]).unwrap();
    assert!(xml.contains(r#"WholeExtent="0 3 0 2 0 0" Origin="0.0 -1.0 0" Spacing="1.0 1.0 1""#));
    assert!(xml.contains(r#"Name="p&lt;&quot;q&quot;" format="appended" offset="56""#));
    let block = [48u64.to_le_bytes().to_vec(), little_endian(7..=12)].concat();
    assert!(bytes[start + 56..].starts_with(&block));
}

#[test]
fn strides_do_not_change_a_file() {
    let padded = Array::from_iter((0..4 * 6 * 4 * 8).map(f64::from));
    let padded = padded.into_shape_with_order((6, 4, 8, 4)).unwrap();
    let strided = padded.slice_each_axis(|_| Slice::new(0, None, -2)).reversed_axes();
    let packed = strided.as_standard_layout();
    let extents = [X, Extent { cells: 2, ..Y }, Extent { cells: 4, ..X }];
    let [strided, packed] = [strided.view(), packed.view()]
        .map(|values| Snapshot::new(0.0, &extents, &["a", "b"], values).unwrap());
    for format in FORMATS {
        assert_eq!(encoded(&strided, format), encoded(&packed, format));
    }
}

#[test]
fn a_closed_pipe_is_reported_as_such() {
    struct Closed;
    impl Write for Closed {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(ErrorKind::BrokenPipe.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let values = Array2::zeros((1, 3));
    let snapshot = Snapshot::new(0.0, &[X], &["u"], values.view()).unwrap();
    for format in FORMATS {
        assert_eq!(snapshot.encode(format, Closed).unwrap_err().kind(), ErrorKind::BrokenPipe);
    }
}

#[test]
fn the_extension_picks_the_format_in_any_case() {
    let found = ["a.CSV", "b.c.Json", "d/e.npz", "f.VTI"].map(|path| Format::of(path).unwrap());
    assert_eq!(found, FORMATS);
    for path in ["result", "result.txt", "", "result.pvd"] {
        assert_eq!(Format::of(path).unwrap_err().path, std::path::Path::new(path));
    }
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    use SnapshotError::*;
    let values = Array2::zeros((2, 3));
    let error = |time, extents: &[hllx_output::Extent], names: [&str; 2]| {
        Snapshot::new(time, extents, &names, values.view()).unwrap_err()
    };
    assert_eq!(error(f64::INFINITY, &[X], ["a", "b"]), Time(f64::INFINITY));
    assert_eq!(error(0.0, &[X; 4], ["a", "b"]), Dimensions(4));
    assert_eq!(error(0.0, &[X, hllx_output::Extent { cells: 0, ..Y }], ["a", "b"]), Extent("y"));
    assert_eq!(error(0.0, &[Y], ["a", "b"]), Shape { expected: vec![2, 2], found: vec![2, 3] });
    assert_eq!(error(0.0, &[X], ["a", "b\n"]), UnprintableName("b\n".into()));
    for name in ["a", "x", "time"] {
        assert_eq!(error(0.0, &[X], ["a", name]), NameTaken(name.into()));
    }
}
