//! Maps over time, and the histories of integrals, extrema and forces.

use std::fs;

use hllx_case::Case;
use hllx_run::{Job, Options};

use crate::history::{job, table};
use crate::{case, stop_after, unwatched};

/// The header and the rows of the history of a run.
fn history(name: &str, settings: &str) -> (String, Vec<Vec<f64>>) {
    let folder = tempfile::tempdir().unwrap();
    job(name, settings, folder.path(), "a").run(unwatched).unwrap();
    table(folder.path().join("a.csv"))
}

#[test]
fn maps_hold_the_crest_and_the_arrival_of_a_wave() {
    let settings = "grid.x=[0,1] grid.cells=200 grid.boundary=outflow initial={u='exp(-(x-0.2)^2/0.004)'} \
        time.end=0.6 output.greatest.crest=2*u output.first_time.arrival=u>0.5";
    let mut job = Job::new(case("advection", settings), &Options::default()).unwrap();
    job.run(unwatched).unwrap();
    let (maps, lead) = (job.derived_fields().unwrap(), (0.004 * 2_f64.ln()).sqrt());
    for cell in 60..150 {
        let late = maps[[1, cell]] - ((cell as f64 + 0.5) / 200.0 - 0.2 - lead);
        assert!((maps[[0, cell]] - 2.0).abs() < 0.01 && (-5e-4..5e-3).contains(&late), "{cell}");
    }
    assert!(maps[[1, 40]] == 0.0 && maps[[1, 0]].is_nan() && maps[[1, 199]].is_nan());
}

#[test]
fn integrals_and_extrema_are_of_the_fluid_with_its_true_volumes() {
    let settings = "grid.x=[0,2] grid.cells=20 grid.geometry=spherical grid.boundary=wall grid.solid=x>1 \
        output.integrals={one=1,energy='p/(gamma-1)+rho*vx^2/2'} output.extrema.r=x+t";
    let (header, rows) = history("sod", settings);
    assert!(header.ends_with("E,one,energy,r.min,r.max"), "{header}");
    for row in rows {
        let expected = [4.0 / 3.0 * std::f64::consts::PI, row[3], 0.05 + row[0], 0.95 + row[0]];
        assert!(row[4..].iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-13), "{row:?}");
    }
}

#[test]
fn the_force_on_a_body_is_the_momentum_that_the_fluid_loses() {
    let stream = "grid.x=[0,2] grid.y=[0,1] grid.cells=32x16 grid.boundary=periodic initial={rho=1,vx=1,p=1} time.end=1 \
        grid.solid=max(abs(x-1),abs(y-0.8+0.3*x))<0.2 output.forces={fore='x<1',aft='x>=1'}";
    // The viscous stress is that at the end of a step.
    for (scheme, tolerance) in [
        ("", 1e-13),
        ("scheme.splitting=none", 1e-13),
        ("scheme.integrator=ssprk3", 1e-13),
        ("scheme.order=5", 1e-13),
        ("model.viscosity=0.01", 0.01),
    ] {
        let (header, rows) = history("sod", &format!("{stream} {scheme}"));
        assert!(header.ends_with("E,fore.x,fore.y,aft.x,aft.y"), "{header}");
        for axis in 0..2 {
            let impulse = |pair: &[Vec<f64>]| {
                (pair[1][0] - pair[0][0]) * (pair[1][5 + axis] + pair[1][7 + axis])
            };
            let lost = rows[0][2 + axis] - rows[rows.len() - 1][2 + axis];
            let error = rows.windows(2).map(impulse).sum::<f64>() - lost;
            assert!(lost.abs() > 0.05 && error.abs() < tolerance, "{scheme}: {error} of {lost}");
        }
    }
}

#[test]
fn the_maps_of_a_resumed_run_go_on_and_a_new_one_starts_there() {
    let folder = tempfile::tempdir().unwrap();
    let start = |file| job("sod", "grid.cells=20 output.greatest.most=p", folder.path(), file);
    let mut whole = start("whole");
    whole.run(unwatched).unwrap();
    start("cut").run(stop_after(3)).unwrap_err();
    let added = ["output.greatest={later='-t',most='p'}"];
    let mut resumed =
        Job::resume(folder.path().join("cut.ckpt"), &added, &Options::default()).unwrap();
    let (time, report) = (resumed.solver().progress().time, resumed.run(unwatched).unwrap());
    assert!(report.warnings.concat().contains("`later`"), "{:?}", report.warnings);
    let maps = Vec::from_iter(resumed.derived_fields().unwrap());
    assert_eq!(maps, [vec![-time; 20], Vec::from_iter(whole.derived_fields().unwrap())].concat());
}

#[test]
fn a_geotiff_result_is_a_raster_in_the_same_place() {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    let path = folder.path().join("a.tif");
    options.output = Some(path.clone());
    let settings = "grid.cells=6x4 grid.x=[1,4] grid.y=[-1,0] grid.projection=EPSG:27700 initial={rho='x+y^2',p=1} \
        output.greatest.größte=rho";
    let mut job = Job::new(case("sod", settings), &options).unwrap();
    job.run(unwatched).unwrap();

    let text = format!(
        "model.name = 'burgers'\ntime.end = 0\ninitial.u = 0\noutput.derived.a = 'größte'\nfields.'größte'.file = {path:?}"
    );
    let mut again = Job::new(Case::from_toml(&text, &[]).unwrap(), &Options::default()).unwrap();
    assert_eq!(again.case().grid(), job.case().grid());
    assert_eq!(again.derived_fields().unwrap(), job.derived_fields().unwrap());
    let refusal =
        Case::from_toml(&text, &["grid.projection=EPSG:3857"]).and_then(|case| case.solver(None));
    assert!(refusal.unwrap_err().to_string().contains("is in EPSG:27700"));
}

#[test]
fn rain_leaves_a_clipped_catchment_as_fast_as_it_falls() {
    let file = tempfile::Builder::new().suffix(".asc").tempfile().unwrap();
    let height =
        |k: i32| if k % 12 < 2 || k / 12 == 0 { -9999 } else { 100 + k % 12 + (k / 12 - 4).abs() };
    let values = Vec::from_iter((0..12 * 8).map(|k| height(k).to_string())).join(" ");
    fs::write(&file, format!("ncols 12\nnrows 8\nxllcorner 0\nyllcorner 0\ncellsize 20\n{values}"))
        .unwrap();
    let catchment = format!(
        "model = {{ name = 'shallow-water', bed.file = {:?}, manning = 0.03, source.h = 1e-5 }}\n\
         initial.h = 0\ntime.end = 8000\ngrid.boundary.all = 'wall'",
        file.path()
    );
    // The share of the last rain that stays.
    let kept = |choice: &str| {
        let mut solver = Case::from_toml(&catchment, &[&format!("grid.boundary.no_data={choice}")])
            .unwrap()
            .solver(None)
            .unwrap();
        let [before, after] = [4000.0, 8000.0]
            .map(|time| solver.advance_to(time).map(|_| solver.totals()[0]).unwrap());
        (after - before) / (1e-5 * 4000.0 * 70.0 * 400.0)
    };
    assert!((kept("wall") - 1.0).abs() < 1e-12 && kept("outflow").abs() < 1e-3);
}
