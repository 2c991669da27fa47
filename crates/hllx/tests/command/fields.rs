//! Fields from tables, their checkpoints, and models that are refused.

use crate::{Desk, assert_mentions};

const CASE: &str = r#"[model]
name = "custom"
variables = ["eps", "m"]
primitive = { sigma = "K*eps", u = "m/rho" }
conserved = { eps = "sigma/K", m = "rho*u" }
flux = ["-u", "-sigma"]
products = ["0", "0*d(u)"]
speeds = ["-sqrt(K/rho)", "sqrt(K/rho)"]
[fields]
K = { file = "rock.csv" }
rho = "K/(1 + x)"
[grid]
x = [0, 1]
cells = 20
[initial]
sigma = "sin(2*pi*x)"
[time]
end = 0.5
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    let row = |cell: u8| format!("{},{}\n", (f64::from(cell) + 0.5) / 20.0, 1 + cell / 5);
    desk.write("rock.csv", format!("x,K\n{}", (0..20).rev().map(row).collect::<String>()));
    desk.write("case.toml", CASE);
    desk
}

#[test]
fn a_table_gives_what_its_formula_gives() {
    let desk = desk();
    let from_formula = desk.run("run case.toml --set 'fields.K=1 + floor(4*x)' -o -");
    let rows = |text: &str| text.lines().filter(|line| !line.starts_with('#')).collect::<String>();
    assert_eq!(rows(&desk.run("run case.toml -o -")), rows(&from_formula));
}

#[test]
fn fields_and_an_equilibrium_survive_a_checkpoint_without_their_table() {
    for more in ["", "--set equilibrium.sigma=1"] {
        let desk = desk();
        let run = format!("run case.toml {more} --every 0.25 -o out.csv");
        desk.run(&run);
        let expected = desk.read("out-0002.csv");
        std::fs::remove_file(desk.path("out-0002.csv")).unwrap();
        desk.run(&format!("{run} --set time.end=0.25 --checkpoint c"));
        std::fs::remove_file(desk.path("rock.csv")).unwrap();
        desk.run("resume c --set time.end=0.5");
        assert!(desk.read("out-0002.csv") == expected, "{more}");
        assert_mentions(&desk.ends(2, "resume c --set fields.rho=1").1, &["fields"]);
    }
}

#[test]
fn a_fault_is_refused_with_its_line_and_its_cause() {
    let desk = desk();
    for (sound, faulty, parts) in [
        ("0*d(u)", "d(u)^2", ["case.toml, line 7", "linear in `d(…)`"]),
        ("m/rho", "m*rho", ["case.toml, line 4", "does not invert"]),
        ("m/rho", "if(m < 1e6, m/rho, 0)", ["case.toml, line 4", "does not invert"]),
        ("K/(1 + x)", "K/(x < 0.5)", ["case.toml, line 11", "finite"]),
        ("K/(1 + x)", "K*t", ["case.toml, line 11", "`t`"]),
        ("rock.csv", "stone.csv", ["case.toml, line 10", "stone.csv"]),
    ] {
        desk.write("case.toml", CASE.replace(sound, faulty));
        assert_mentions(&desk.ends(2, "run case.toml --set initial.u=1e7").1, &parts);
    }
    desk.write("case.toml", CASE);
    desk.write("rock.csv", desk.text("rock.csv").replace(",2\n", ",nan\n"));
    assert_mentions(&desk.ends(2, "run case.toml").1, &["rock.csv", "line 12", "K"]);
}

#[test]
fn a_result_is_never_written_over_the_table_of_a_field() {
    let desk = desk();
    let table = desk.read("rock.csv");
    assert_mentions(&desk.ends(2, "run case.toml -o rock.csv").1, &["rock.csv"]);
    assert_eq!(desk.read("rock.csv"), table);
}

#[test]
fn a_raster_its_solids_and_an_inlet_survive_a_checkpoint() {
    let desk = Desk::new();
    desk.write(
        "bed.asc",
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 4\n0 -9999 0.1\n0.2 0 0.3\n",
    );
    let run = "run island-2d --set 'model.bed={file=\"bed.asc\"}' --set grid.cells=12x8 --set model.tracers=dye \
               --set 'grid.boundary.left=[{where=\"y<4\",h_vx=\"t\",dye=1,others=\"outflow\"},\"wall\"]' \
               --every 1 -o out.csv";
    assert_mentions(
        &desk.ends(0, &format!("{run} --set time.end=2")).1,
        &["no data in 16 of the cells"],
    );
    let expected = desk.text("out-0002.csv");
    assert_mentions(&expected, &["x,y,h,vx,vy,dye,surface,solid"]);
    std::fs::remove_file(desk.path("out-0002.csv")).unwrap();
    desk.run(&format!("{run} --set time.end=1 --checkpoint c"));
    std::fs::remove_file(desk.path("bed.asc")).unwrap();
    desk.run("resume c --set time.end=2");
    assert!(desk.text("out-0002.csv") == expected);
}
