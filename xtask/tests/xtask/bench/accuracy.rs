//! The time to an error, on the vortex with a fine run that is made up.

use std::fs;
use std::path::Path;

use hllx_case::Bundled;
use ndarray::{Array2, Ix2};

use super::{CONFIGURATION, bench, install, lines};

const FINE_CELLS: usize = 768;
const FINE_RUN: &str = "out/orszag-tang-768-athena.f64";

/// The density at the end of the vortex on 48² cells.
fn density(reconstruction: &str) -> Array2<f64> {
    let overrides = ["grid.cells=48", &format!("scheme.reconstruction={reconstruction}")];
    let case = Bundled::named("orszag-tang").unwrap().case(&overrides).unwrap();
    let mut solver = case.solver(None).unwrap();
    solver.advance_to(case.end_time()).unwrap();
    solver.variable("rho").unwrap().into_dimensionality::<Ix2>().unwrap()
}

fn keep_fine_run(directory: &Path, values: impl IntoIterator<Item = f64>) {
    let bytes: Vec<_> = values.into_iter().flat_map(f64::to_le_bytes).collect();
    fs::create_dir_all(directory.join("out")).unwrap();
    fs::write(directory.join(FINE_RUN), bytes).unwrap();
}

#[test]
fn the_time_to_an_error_lies_between_the_first_meshes_that_enclose_it() {
    let scratch = tempfile::tempdir().unwrap();
    let here = scratch.path();
    // Both schemes come near this on their second mesh, and need no third.
    let coarse = (density("parabolic") + density("muscl")) / 2.0;
    let ratio = FINE_CELLS / coarse.nrows();
    let fine = Array2::from_shape_fn([FINE_CELLS; 2], |(y, x)| coarse[[y / ratio, x / ratio]]);
    keep_fine_run(here, fine.iter().copied());

    // The peer's error is 9e-3 after 1 s and 1e-3 after 4 s, and so 3e-3 after 2 s.
    for (cells, error, seconds) in [(32, 9e-3, 1), (48, 1e-3, 4)] {
        let blocks = fine.exact_chunks([FINE_CELLS / cells; 2]).into_iter();
        let rows = blocks.map(|block| format!("0 0 0 0 {}\n", block.mean().unwrap() + error));
        fs::write(here.join(format!("{cells}.tab")), String::from_iter(rows)).unwrap();
        let timing = format!("zone-cycles = 1\ncpu time used = {seconds}\n");
        fs::write(here.join(format!("{cells}.log")), timing).unwrap();
    }
    let commands = r#"run="${0%/*}/$(sed -n 's/^nx1 = //p' input | head -n 1)"
        cp "$run.tab" run.block0.out1.00001.tab; cat "$run.log""#;
    install(&here.join("athena-gcc-orszag_tang-hlld"), "-c", CONFIGURATION, commands);
    bench(here, &["orszag-tang-to-error", "--athena", "."], 0);

    let lines = lines(here);
    assert_eq!(lines.len(), 2);
    for (line, work) in lines.iter().zip(["HLLXω (default)", "HLLXω, MUSCL"]) {
        assert_eq!(line["work"], work);
        assert_eq!(line["against"]["name"], "Athena++ HLLD (gcc), PLM with rk2");
        assert!((line["against"]["value"].as_f64().unwrap() - 2.0).abs() < 1e-9);
    }
    assert!(here.join("out/orszag-tang-error-against-time.svg").exists());
}

#[test]
fn a_damaged_fine_run_is_an_error_that_names_its_file() {
    let scratch = tempfile::tempdir().unwrap();
    for (count, value, cause) in
        [(3, 1.0, "it has 24 bytes"), (FINE_CELLS * FINE_CELLS, f64::NAN, "no densities")]
    {
        keep_fine_run(scratch.path(), vec![value; count]);
        let message = bench(scratch.path(), &["orszag-tang-to-error"], 1);
        assert!(message.contains(FINE_RUN) && message.contains(cause), "{message}");
    }
}
