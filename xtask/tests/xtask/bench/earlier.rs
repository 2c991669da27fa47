//! The rows against an earlier version of hllx.

use super::{bench, install, lines, stand_in};

const EULER_SUMMARY: &str = r#"{"steps": 1000, "time": 0.25, "cells": 4096, "seconds": 0.4096}"#;

#[test]
fn an_earlier_hllx_is_rated_by_the_time_of_its_steps() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    stand_in(&here.join("hllx"), "--version", "hllx 0.0.9", EULER_SUMMARY);
    bench(here, &["earlier-euler", "--hllx", "./hllx"], 0);
    let peer = &lines(here)[0]["against"];
    assert_eq!(peer["name"], "hllx 0.0.9, MUSCL");
    assert!((peer["value"].as_f64().unwrap() - 10.0).abs() < 1e-12);

    for (row, cause) in [
        ("earlier-mhd", "to t = 0.25, and was asked to take 4096 to t = 0.1"),
        ("earlier-sedov", "took 4096 cells to t = 0.25, and was asked to take 262144"),
    ] {
        let message = bench(here, &[row, "--hllx", "./hllx"], 1);
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_earlier_hllx_is_given_our_case_and_the_whole_scheme() {
    let scratch = tempfile::tempdir().unwrap();
    install(&scratch.path().join("hllx"), "--version", "hllx 0.0.9", r#"echo "$*"; cat "$2""#);
    let scheme = "--threads 1; scheme.reconstruction=muscl; scheme.limiter=mc; scheme.cfl=0.9";
    for (row, parts) in [
        ("earlier-r13", "name = \"r13\"; 0.05*sin(2*pi*x + 12); grid.cells=[4096]; time.end=0.05"),
        ("earlier-orszag-tang", "The Orszag–Tang vortex; grid.cells=[256, 256]"),
    ] {
        let message = bench(scratch.path(), &[row, "--hllx", "./hllx"], 1);
        for part in parts.split("; ").chain(scheme.split("; ")).chain(["printed no summary"]) {
            assert!(message.contains(part), "{part}: {message}");
        }
    }
}
