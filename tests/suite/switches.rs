//! Sources that switch, run out or cannot be followed, and those that act on what the scheme mixes.

use hllx_core::Requirement;
use hllx_integrate::RunError;

use crate::support::*;

#[test]
fn cooling_settles_at_its_floor() {
    for settings in ["", "model.source.E=-if(p/rho>1.38e-12/1.67e-24,1e-22,0)"] {
        let solver = run(stored!("cooling-floor"), settings);
        assert_near(largest(&solver, "p"), 1.38e-16 * 1e4, 1e-6);
        assert!(solver.progress().steps < 40 && solver.progress().retaken_steps == 0);
    }
}

#[test]
fn a_pond_soaks_away_at_rest() {
    for sink in ["-1e-3*(h>0)", "-1e-3", "1e-3-2e-3*(h>0)"] {
        let solver = run(stored!("soak-away"), &format!("model.source.h={sink}"));
        // The cells' mean beds hold a little less than the wedge.
        assert_near(solver.totals()[0], 0.1248, 1e-9);
        assert!(largest(&solver, "vx") < 1e-9 && solver.warnings().is_empty(), "{sink}");
    }
}

#[test]
fn a_sink_that_leaves_the_momentum_behind_draws_a_warning() {
    let stream = "model.bed=0 grid.boundary=periodic initial.vx=0.1";
    let warnings = run(stored!("soak-away"), stream).warnings();
    assert!(warnings.iter().any(|warning| warning.contains("leaves its momentum")), "{warnings:?}");
    let solver = run(stored!("soak-away"), &format!("{stream} model.source.h_vx=-1e-3*vx"));
    assert_near(largest(&solver, "vx"), 0.1, 1e-6);
    assert_eq!(solver.warnings(), [""; 0]);
}

#[test]
fn a_source_that_cannot_be_followed_is_named_with_its_cell() {
    let text = "model.name = 'euler'\ninitial = { rho = 1, vx = 0.1, p = 1 }\ntime.end = 1\n\
                grid = { x = [0, 8], cells = 8, boundary = 'periodic' }";
    for drag in ["-1e-3*vx", "-1e3*vx"] {
        for fault in ["sin(1e9*t)*1e5", "log(0.5-p)", "-1e3*(floor(1e3*(p-1))+0.5)"] {
            let settings = format!("model.source={{rho_vx='{drag}',E='if(5<x<6,{fault},0)'}}");
            let error = case(text, &settings).solver(None).unwrap().advance_to(1.0).unwrap_err();
            let RunError::Inadmissible { place, violation, .. } = &error else { panic!("{error}") };
            assert_eq!(
                (&place.cell[..], violation.requirement),
                (&[5][..], Requirement::Integrable),
                "{settings}"
            );
            assert_eq!(violation.variable, "the source of `E`", "{settings}");
        }
    }
}

#[track_caller]
fn assert_names_hllc(warnings: &[String]) {
    assert!(
        warnings.len() == 1
            && warnings[0].contains("mixed states")
            && warnings[0].contains("`hllc`"),
        "{warnings:?}"
    );
}

#[test]
fn a_resting_cloud_radiates_nothing_with_the_flux_that_the_warning_names() {
    assert_names_hllc(&run(stored!("resting-cloud"), "time.end=0.1").warnings());
    let solver =
        assert_conserves(&case(stored!("resting-cloud"), "scheme.flux=hllc"), Some(&[0, 2]));
    assert_eq!(solver.warnings(), [""; 0]);
}

#[test]
fn a_cooling_shell_has_no_spike_with_the_flux_that_the_warning_names() {
    let end = "time.end=2e5*3.156e7";
    assert_names_hllc(&run(stored!("cooling-shell"), end).warnings());
    let solver = run(stored!("cooling-shell"), &format!("{end} scheme.flux=hllc"));
    assert!(largest(&solver, "vx") < 2.3e7 && solver.warnings().is_empty());
}
