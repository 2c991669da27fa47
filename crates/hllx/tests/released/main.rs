//! Programs that were written against a release, and must compile and pass with every later one.
//!
//! These files are never edited, only added to: a release adds modules for what it adds. If one
//! fails, a user's program would fail too, and it is the library or the command that must change.
//! They assert exact solutions, invariants and round trips, which no better default can move.
#![allow(deprecated, clippy::all, reason = "a frozen program cannot follow later advice")]

// Release 0.1.0.
mod batch_model;
mod case;
#[cfg(feature = "cli")]
mod command;
mod exact;
mod flux;
mod formula;
mod model;
mod output;
mod plot;
mod solver;
mod spectrum;
mod traits;

type Outcome = Result<(), Box<dyn std::error::Error>>;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (&found, &expected) in found.iter().zip(expected) {
        assert_near(found, expected, tolerance);
    }
}
