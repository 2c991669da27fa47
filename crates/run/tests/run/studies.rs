use std::ops::ControlFlow;

use hllx_run::{Error, Options, Reference, check, compare, converge, exact};

use crate::{case, stop_after, unwatched};

#[test]
fn the_parabola_is_of_third_order_on_a_linear_wave() {
    let wave = case("density-wave", "");
    let found = converge(&wave, &[100, 50], &Options::default(), unwatched).unwrap();
    assert_eq!((found.reference, &found.runs[0].orders), (Reference::Exact, &None));
    let orders = &found.runs[1].orders.as_ref().unwrap()[0];
    assert!(orders.variable == "rho" && (orders.l1.unwrap() - 3.0).abs() < 0.1, "{orders:?}");
}

#[test]
fn a_study_stops_when_asked_and_refuses_what_it_cannot_do() {
    let (tube, mut options) = (case("sod", ""), Options::default());
    let stopped = compare(&tube, &[], &[], &options, stop_after(2));
    assert!(matches!(stopped, Err(Error::Stopped { saved: None, .. })));
    let empty = converge(&tube, &[0, 10], &options, unwatched);
    assert!(matches!(empty, Err(Error::Argument { name: "cells", .. })));
    options.output = Some("a.csv".into());
    let written = compare(&tube, &[], &[], &options, unwatched);
    assert!(matches!(written, Err(Error::Argument { name: "output", .. })));
}

#[test]
fn a_picture_that_cannot_be_written_does_not_cost_the_figures() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.plot = Some(folder.path().join("cost.svg"));
    let mut folder = Some(folder);
    let found = compare(&case("sod", ""), &["lf", "hllc"], &[40], &options, |_| {
        drop(folder.take());
        ControlFlow::Continue(())
    });
    let found = found.unwrap();
    assert!(matches!(found.plot_error, Some(Error::Write { .. })));
    let error = |run: usize| found.runs[run].outcome.as_ref().unwrap().error_in("rho").unwrap().l1;
    assert!(error(1) < error(0));
}

#[test]
fn sods_tube_is_hyperbolic_and_has_its_published_pressure() {
    let (tube, options) = (case("sod", ""), Options::default());
    assert!(check(&tube, &options, unwatched).unwrap().ok);
    // Toro (1997), table 4.3.
    let solution = exact(&tube, &options, unwatched).unwrap().solution.unwrap();
    assert!((solution.states()[1][2] - 0.30313).abs() < 1e-5);
}
