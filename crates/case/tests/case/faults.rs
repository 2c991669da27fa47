//! Invalid cases name their file, line and key.

use hllx_case::Case;

use crate::{TUBE, assert_mentions};

#[test]
fn a_fault_in_a_file_names_its_line_and_key() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("tube.toml");
    for (good, bad, parts) in [
        ("cells", "cels", &["line 8: grid.cels", "nearest valid name is `cells`"][..]),
        ("# Café", "```toml", &["line 1", "fences"]),
        ("[time]", "[tme]", &["line 14: tme", "`time`"]),
        ("end =", "end_time =", &["line 15: time.end_time", "is `end`"]),
        ("name =", "nmae =", &["line 3: model.nmae", "`name`"]),
        ("\"mhd\"", "\"mdh\"", &["line 3: model.name", "`mhd`"]),
        ("\"5/3\"", "5/3", &["line 4", "gamma = 5/3", "needs quotes"]),
        ("\"5/3\"", "1,4", &["line 4", "decimal point"]),
        ("\"5/3\"", "\"5/\"", &["line 4: model.gamma", "at character 3"]),
        ("\"5/3\"", "1", &["line 4: model.gamma", "above 1"]),
        ("\"5/3\"", "nan", &["line 4: model.gamma", "finite"]),
        ("cells = 4", "cells = 4.5", &["line 8: grid.cells", "whole number"]),
        ("cells = 4", "cells = 1e15", &["line 8: grid.cells", "limit"]),
        ("cells = 4", "cells = [4, 4]", &["line 8: grid.cells", "each axis"]),
        ("cells = 4", "cells = 4\nCells = 5", &["line 9: grid.Cells", "already"]),
        ("[-4, 4]", "[4, -4]", &["line 7: grid.x", "increasing"]),
        ("left = { rho = 1", "left = { rho = -1", &["line 11: initial.left.rho", "positive"]),
        (
            "right = { rho = 1, p = 1",
            "right = { rho = 1",
            &["line 12: initial.right.p", "required"],
        ),
        ("1.5, By = 1.6", "1.4, By = 1.6", &["line 12: initial.right.Bx", "same everywhere"]),
        ("[initial]", "[initial]\nrho = 1", &["line 12: initial.left", "beside `initial.rho`"]),
        ("end = 1", "", &["line 14: time.end", "required"]),
    ] {
        std::fs::write(&path, TUBE.replacen(good, bad, 1)).unwrap();
        assert_mentions(
            Case::from_file(&path, &[]).unwrap_err(),
            &[&["tube.toml"], parts].concat(),
        );
    }
}

#[test]
fn a_fault_in_diffusion_names_its_cause() {
    for (name, text, part) in [
        ("sod", "model.viscosity=-1", "the viscosity must be zero or positive, but is -1"),
        ("sod", "model.viscosity=ddx(vx)", "only the `diffusive_flux` of a custom model"),
        ("sod", "model.diffusivity=1", "needs `tracers`"),
        ("sod", "grid.boundary=no-slip", "with a `viscosity`"),
        ("sod", "grid.boundary.solid=wall", "no `grid.solid`"),
        ("sod", "grid.boundary.left={diffusive_flux={E=1}}", "a model with diffusion"),
        ("couette", "grid.boundary.left.wall=sticky", "`no-slip`"),
        ("couette", "grid.boundary.left.accommodation=1", "cannot take `accommodation`"),
        ("couette", "grid.boundary.left.others=wall", "beside `wall`"),
        ("couette", "grid.boundary.left.vx=1", "the wall's vx = 1.0, but must be zero"),
        ("couette", "grid.boundary.left.temperature=-1", "the wall's temperature = -1.0"),
        ("becker-shock", "grid.boundary.left={temperature=1}", "belongs to a wall"),
        ("r13-tube", "model.regularised=true", "with a `viscosity`"),
        ("r13-shock", "model.viscosity=0", "must be positive"),
        ("r13-shock", "model.relaxation_time=1", "without a relaxation time"),
        ("r13-shock", "grid.boundary=maxwell", "needs a `temperature`"),
        ("r13-poiseuille", "grid.boundary.all.accommodation=1.5", "1 − the wall's accommodation"),
        ("barenblatt", "model.diffusive_flux.u=ddx(d(u))", "only first derivatives"),
        ("barenblatt", "model.diffusive_flux.u=-ddx(u)/u", "the diffusive flux = NaN"),
        ("barenblatt", "model.source=['ddy(u)']", "only `diffusive_flux` may hold"),
    ] {
        let error = Case::load(name, &[text]).and_then(|case| case.solver(None)).unwrap_err();
        assert_mentions(error, &[part]);
    }
}

#[test]
fn a_fault_in_an_override_names_it() {
    for (name, text, part) in [
        ("sod", "grid.cells", "KEY=VALUE"),
        ("sod", "cells=8", "`grid.cells`"),
        ("sod", "grid.cells.x=8", "no keys inside"),
        ("sod", "scheme.flux=hlld", "it has lf, rusanov"),
        ("sod", "scheme.flux=rusanow", "is `rusanov`"),
        ("sod", "scheme.flux=hll:0.5", "no omega"),
        ("sod", "scheme.omega=2", "between 0 and 1"),
        ("sod", "scheme.cfl=1.2", "unstable"),
        ("sod", "scheme.integrator=euler", "unstable"),
        ("sod", "time.end=-1", "from 0"),
        ("sod", "time.max_step=0", "positive"),
        ("sod", "output.every=1e-300", "at most"),
        ("sod", "model.gravity=[0, -1]", "no y direction"),
        ("sod", "grid.boundary.left=periodic", "both ends"),
        ("sod", "grid.boundary.top=wall", "unknown key"),
        ("sod", "grid.boundary.left=fixed", "the fixed state itself"),
        ("sod", "grid.boundary.left={rho=1, p=0}", "grid.boundary.left.p"),
        ("sod", "initial.file=absent.csv", "cannot be read"),
        ("advection", "grid.boundary=wall", "no wall"),
        ("buckley-leverett", "grid.boundary=wall", "model.odd_at_wall"),
        ("isothermal", "model.parameters.cc=2", "is `c`"),
        ("isothermal", "model.flux=[m, m*uu]", "model.flux, entry 2"),
        ("isothermal", "model.variables=[rho, x]", "rename"),
        ("alfven-wave", "initial.Bx=x", "div B"),
        ("density-wave", "initial.p=x - 0.5", "x = 0.005"),
        ("density-wave", "initial.rho=log(x - 0.5)", "finite"),
    ] {
        let error = Case::load(name, &[text]).and_then(|case| case.solver(None)).unwrap_err();
        assert_mentions(error, &[text, part]);
    }
}

#[test]
fn missing_and_oversized_input_is_refused() {
    assert_mentions(Case::load("sodd", &[]).unwrap_err(), &["sodd", "`sod`"]);
    assert_mentions(Case::load("isothermal", &["grid.y=[0, 1]"]).unwrap_err(), &["model.flux_y"]);
    let long = "#".repeat(Case::MAX_BYTES + 1);
    assert_mentions(Case::from_toml(&long, &[]).unwrap_err(), &["4 MiB"]);
    for deep in [format!("a = {}", "[".repeat(100_000)), format!("{}a = 1", "a.".repeat(100_000))] {
        assert!(Case::from_toml(&deep, &[]).is_err());
        assert!(Case::load("sod", &[&deep]).is_err());
    }
}
