//! Valid cases: defaults, spellings, overrides and the serialised form.

use hllx_case::internal::check_speeds_of;
use hllx_case::{Bundled, Case};
use serde_json::json;

use crate::{TUBE, as_saved, assert_mentions, load, resolved};

#[test]
fn every_bundled_case_is_sound_and_survives_serialisation() {
    for bundled in Bundled::all() {
        let case = load(bundled.name(), &["grid.cells=16"]);
        assert_eq!(case.warnings(), [""; 0]);
        let checks = case.check_speeds().unwrap();
        assert!(checks.iter().all(|check| check.fault.is_none()));
        assert_eq!(check_speeds_of(&case, &mut case.solver(None).unwrap()), Ok(checks));

        let copy: Case = serde_json::from_str(&serde_json::to_string(&case).unwrap()).unwrap();
        assert_eq!(json!(copy), json!(case));
        let [state, copied] = [&case, &copy].map(|case| {
            let mut solver = case.solver(None).unwrap();
            solver.advance_to(case.end_time()).unwrap();
            solver.conserved().to_owned()
        });
        assert_eq!(state, copied, "{}", bundled.name());
    }
}

#[test]
fn every_file_of_the_cases_directory_is_bundled() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    assert_eq!(files.count(), Bundled::all().len());
}

#[test]
fn every_model_and_limiter_on_offer_is_read_and_stored_under_its_name() {
    let choices = hllx_case::choices();
    let offered = |key| &choices.iter().find(|choice| choice.key == key).unwrap().names;
    assert_eq!(offered("scheme.limiter"), &["mc", "minmod", "van-leer", "superbee", "none"]);
    for limiter in offered("scheme.limiter") {
        let case = resolved("sod", &[&format!("scheme.limiter={limiter}")]);
        assert_eq!(case["scheme"]["limiter"], *limiter);
    }
    let cases: Vec<_> = Bundled::all().iter().map(|bundled| load(bundled.name(), &[])).collect();
    for model in offered("model.name") {
        let case = cases.iter().find(|case| json!(case)["model"]["name"] == *model).unwrap();
        assert!(case.system().own_fluxes().iter().all(|own| offered("scheme.flux").contains(own)));
    }
}

#[test]
fn defaults_are_filled_in() {
    let case = json!(Case::from_toml(TUBE, &["grid.x=[1, 2]"]).unwrap());
    let scheme = json!({
        "flux": "hllx-omega", "omega": 0.3, "probe": "local", "reconstruction": "parabolic",
        "limiter": "mc", "automatic": true, "integrator": "hancock", "cfl": 0.9, "safeguard": true,
    });
    assert_eq!(case["scheme"], scheme);
    assert_eq!(case["initial"]["split"], 1.5);
    assert_eq!(case["initial"]["left"]["vz"], 0.0);
    assert_eq!(case["grid"]["boundary"], json!({ "left": "outflow", "right": "outflow" }));
    assert_eq!(resolved("sod", &["scheme.integrator=heun"])["scheme"]["cfl"], 0.8);
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("case.toml");
    for bytes in as_saved(&format!("title = \"Café\"\n{TUBE}")) {
        std::fs::write(&path, bytes).unwrap();
        let clean = Case::from_toml(TUBE, &["title=Café"]).unwrap();
        assert_eq!(json!(Case::from_file(&path, &[]).unwrap()), json!(clean));
    }
}

#[test]
fn stray_bytes_spoil_nothing_else() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("case.toml");
    let title = |written: &[u8], comment: &[u8]| {
        let parts =
            [b"title = '", written, b"' # ", comment, b"\n", TUBE.replace('é', "e").as_bytes()]
                .concat();
        std::fs::write(&path, parts).unwrap();
        Case::from_file(&path, &[]).unwrap().title().to_owned()
    };
    for text in ["HLLXω", "Café", "Kelvin–Helmholtz", "Труба", "衝撃波管"] {
        for strays in [&b"\xb0"[..], b"Gr\xf6\xdfe", b"cut \xe2\x80"] {
            assert_eq!(title(text.as_bytes(), strays), text);
        }
    }
    assert_eq!(title(b"\xcf\x89 at 20 \xb0C", b""), "ω at 20 °C");
    // The last two bytes of this Windows-1252 are also a character of UTF-8.
    assert_eq!(title(b"\x84Ma\xdf\x93", b""), "„Maß“");

    // In Shift JIS the second byte of this character is a backslash.
    std::fs::write(&path, b"\r\ntitle = \"\x95\x5c \"").unwrap();
    assert_mentions(Case::from_file(&path, &[]).unwrap_err(), &["line 2", "escaped"]);
}

#[test]
fn spellings_give_the_same_case() {
    let clean = json!(Case::from_toml(TUBE, &[]).unwrap());
    for text in [TUBE.to_uppercase(), TUBE.to_lowercase(), TUBE.replace("= 4\n", "= 0.4e1\n")] {
        assert_eq!(json!(Case::from_toml(&text, &[]).unwrap()), clean);
    }
    for flux in ["HLLXω", "hllx_omega", "HLLXΩ", "\"hllx omega\"", "hllx-omega:0.3"] {
        let case = Case::from_toml(TUBE, &[&format!("Scheme.Flux = {flux}")]).unwrap();
        assert_eq!(json!(case), clean);
    }
}

#[test]
fn the_later_override_prevails() {
    let omega = |overrides| resolved("sod", overrides)["scheme"]["omega"].clone();
    assert_eq!(omega(&["scheme.omega=0.1", "scheme.flux=hllx-omega:0.5"]), 0.5);
    assert_eq!(omega(&["scheme.flux=hllx-omega:0.5", "scheme.omega=1/10"]), 0.1);
    assert_eq!(resolved("mhd-tube", &["initial.left.by=2"])["initial"]["left"]["By"], 2.0);

    let left = &resolved("r13-tube", &["initial.left.pxx=4"])["initial"]["left"];
    assert_eq!([&left["pxx"], &left["pyy"], &left["pzz"], &left["pxy"]], [4.0, 3.0, 3.0, 0.0]);
    let formulas = resolved("sod", &["initial.rho=1 + x^2", "initial.p=gamma"]);
    assert_eq!(
        formulas["initial"],
        json!({ "rho": "1 + x^2", "vx": 0.0, "p": "gamma", "exact": false })
    );
}

#[test]
fn an_omega_past_hancocks_limit_is_warned_about() {
    let muscl = load("sod", &["scheme.omega=0.5", "scheme.limiter=mc"]);
    assert!(muscl.warnings()[0].contains("up to omega = 0.347"));
    assert_eq!(load("sod", &["scheme.omega=0.5"]).warnings(), [""; 0]);
    assert_eq!(load("sod", &["scheme.omega=0.5", "scheme.integrator=heun"]).warnings(), [""; 0]);
}

#[test]
fn the_parabola_gives_way_unless_it_is_asked_for() {
    let (parabolic, mc) = ("parabolic", "muscl with mc");
    let stored: Case = serde_json::from_value(resolved("sod", &[])).unwrap();
    for (overrides, expected, is_warned) in [
        (&[][..], parabolic, false),
        (&["scheme.flux=hllc"], parabolic, false),
        (&["scheme.limiter=mc"], mc, false),
        (&["scheme.limiter=minmod"], "muscl with minmod", false),
        (&["scheme.integrator=ssprk3"], mc, false),
        (&["scheme.flux=hll"], mc, false),
        (&["scheme.omega=0.7"], mc, true),
        (&["scheme.omega=0.7", "scheme.reconstruction=parabolic"], parabolic, true),
        (&["scheme.flux=hll", "scheme.reconstruction=parabolic"], parabolic, true),
        (&["scheme.integrator=heun", "scheme.reconstruction=parabolic"], parabolic, true),
        (&["scheme.integrator=ssprk3", "scheme.reconstruction=parabolic"], parabolic, false),
    ] {
        let case = load("sod", overrides);
        let restored = serde_json::from_value(json!(case)).unwrap();
        for case in [case, restored, stored.with_overrides(overrides).unwrap()] {
            assert_eq!(case.scheme().reconstruction.to_string(), expected, "{overrides:?}");
            assert_eq!(case.warnings().len(), usize::from(is_warned), "{overrides:?}");
        }
    }
}

#[test]
fn variables_that_differ_only_in_case_stay_apart() {
    let overrides = ["model={name='custom', variables=['e', 'E'], flux=['E', 'e']}"];
    let case = load("sod", &[overrides[0], "initial={e=1}", "initial.E=2"]);
    assert_eq!(case.solver(None).unwrap().totals().to_vec(), [4.0, 8.0]);
}

#[test]
fn cells_may_be_one_count_or_one_for_each_axis() {
    let cells = |text| resolved("rotor", &[text])["grid"]["cells"].clone();
    assert_eq!(cells("grid.cells=1e2"), json!([100, 100]));
    for text in ["grid.cells=[20, 10]", "grid.cells=20x10", "grid.cells=20,10"] {
        assert_eq!(cells(text), json!([20, 10]));
    }
}

#[test]
fn boundaries_may_be_given_in_many_ways() {
    let expected =
        json!({ "left": "periodic", "right": "periodic", "bottom": "wall", "top": "outflow" });
    for overrides in [
        &["grid.boundary={left='periodic', right='periodic', bottom='wall'}"][..],
        &["grid.boundary={x='periodic', y_lower='reflecting', ymax='open'}"],
        &["grid.boundary={all='periodic', y={lower='wall', upper='outflow'}}"],
        &["grid.boundary=['periodic', ['wall', 'outflow']]"],
        &["grid.boundary=periodic", "grid.boundary.y=[wall, outflow]"],
        &["grid.boundary={left='wall', bottom='wall'}", "grid.boundary.x=periodic"],
    ] {
        assert_eq!(resolved("quadrants", overrides)["grid"]["boundary"], expected);
    }
    let fixed =
        resolved("mhd-tube", &["grid.boundary.left={rho=2, p=1}", "grid.boundary.left.vx=3"]);
    let left = &fixed["grid"]["boundary"]["left"];
    assert_eq!([&left["rho"], &left["vx"], &left["Bx"]], [2.0, 3.0, 1.5]);
}

#[test]
fn gravity_accelerates_along_the_last_axis() {
    let still = ["initial={rho=2, p=1}", "grid.cells=4", "model.gravity=-3", "time.max_step=0.01"];
    let mut solver = load("kelvin-helmholtz", &still).solver(None).unwrap();
    solver.advance_to(0.5).unwrap();
    assert_eq!(solver.progress().steps, 50);
    assert!(solver.variable("vy").unwrap().iter().all(|vy| (vy + 1.5).abs() < 1e-13));
    assert!(solver.variable("vx").unwrap().iter().all(|&vx| vx == 0.0));
}

#[test]
fn a_schedule_merges_its_times_and_ends_at_the_end() {
    let case = load("sod", &["output.every=0.1", "output.times=[0.3, 0.05, 9]", "time.end=0.35"]);
    assert_eq!(case.schedule().times(), [0.0, 0.05, 0.1, 0.2, 0.3, 0.35]);
    assert!(case.warnings()[0].contains("9.0"));
    let thirds = load("sod", &["output.every=1/3", "time.end=1"]);
    assert_eq!(thirds.schedule().times().len(), 4);
}

#[test]
fn mhd_results_hold_bx_and_not_psi() {
    for (name, bx) in [("mhd-tube", 1.5), ("rotor", 5.0 / (4.0 * std::f64::consts::PI).sqrt())] {
        let case = load(name, &["grid.cells=8"]);
        assert_eq!(case.variables(), ["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz"]);
        let mut solver = case.solver(None).unwrap();
        let fields = case.fields(&mut solver);
        assert_eq!(fields.shape(), case.grid().shape(8));
        assert!(fields.index_axis(ndarray::Axis(0), 5).iter().all(|&value| value == bx));
    }
}

#[test]
fn divergence_is_measured() {
    let size = |name, overrides: &[&str]| {
        let case = load(name, overrides);
        case.divergence(&case.solver(None).unwrap())
    };
    assert!(size("orszag-tang", &["grid.cells=64"]).unwrap().max < 1e-15);
    // B = (x, 0) on 10 cells: div B = 1, and the centres have the mean square (1 - 0.01)/12.
    let linear = size("rotor", &["grid.cells=10", "initial.Bx=x"]).unwrap();
    assert!((linear.mean - 0.1 / (0.99_f64 / 12.0).sqrt()).abs() < 1e-14);
    assert_eq!(size("mhd-tube", &[]), None);
}
