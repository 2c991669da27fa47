//! Initial data from tables as people save them.

use hllx_case::{Case, CaseError};

use crate::{TUBE, as_saved, assert_mentions};

const CASE: &str = "model.name = 'euler'\ngrid = { x = [0, 1], cells = 2 }\n\
                    initial.file = 'start.csv'\ntime.end = 0";
const CLEAN: &str = "x,rho,vx,p\n0.25,1.5,-0.1,0.001\n0.75,2,0.7,1000\n";
const VALUES: [f64; 6] = [1.5, 2.0, -0.1, 0.7, 0.001, 1000.0];

/// The fields at time 0 of a case whose directory holds `table`.
pub(crate) fn read(table: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Vec<f64>, CaseError> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("start.csv"), table).unwrap();
    std::fs::write(directory.path().join("case.toml"), CASE).unwrap();
    let case = Case::from_file(directory.path().join("case.toml"), overrides)?;
    Ok(case.fields(&mut case.solver(None)?).iter().copied().collect())
}

#[test]
fn every_dialect_gives_the_clean_values_to_the_bit() {
    for table in [
        CLEAN.to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', " ").replace('.', ","),
        CLEAN.replace('\n', ",\n,,,,\n\n"),
        CLEAN.replace("0.001", "1.0d-3").replace("1000", "1.0+003").replace("-0.1", "−.1"),
        CLEAN.replace("x,rho,vx,p", "X [m],Density (kg/m3),\"VX\",P\nm,kg/m3,m/s,Pa"),
        format!("Profile of rho and p\n2 4\n# x in m\n{CLEAN}% end"),
        CLEAN.replace(",p", ",p,Remarks").replace("0.001", "0.001,inlet"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("# {}", CLEAN.replacen(',', " ", 3)),
        ",p,vx,rho,x\n0,1000,0.7,2,0.75\n1,0.001,-0.1,1.5,0.25 # first cell".to_owned(),
        "rho,vx,p\n\"1,5\",\"-0,1\",\"0,001\"\n2,\"0,7\",1000".to_owned(),
    ] {
        assert_eq!(read(&table, &[]), Ok(VALUES.to_vec()), "{table}");
    }
    for bytes in as_saved(&format!("# Café\n{CLEAN}")).into_iter().chain(as_saved(CLEAN)) {
        assert_eq!(read(bytes, &[]), Ok(VALUES.to_vec()));
    }
}

#[test]
fn rows_find_their_cells_in_two_dimensions() {
    let table = "x y rho p\n0.25 1 1 9\n0.25 3 3 9\n0.75 1 2 9\n0.75 3 4 9";
    assert_eq!(read(table, &["grid.y=[0, 4]"]).unwrap()[..4], [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn a_fault_names_its_line_and_cause() {
    for (table, parts) in [
        (CLEAN.replace("vx", "vxx"), &["line 1: column vxx", "is `vx`"][..]),
        (CLEAN.replace("vx", "RHO"), &["line 1", "two columns"]),
        (CLEAN.replace("0.7,", "abc,"), &["line 3: column vx", "`abc`"]),
        (CLEAN.replace("0.7,", ","), &["line 3: column vx", "empty"]),
        (CLEAN.replace("0.7,", "nan,"), &["line 3: column vx", "finite"]),
        (CLEAN.replace("0.25", "#N/A"), &["line 2: column x", "#N/A"]),
        ("rho,vx,vy,p\n1,0,1,1\n1,0,1,1".to_owned(), &["line 1: column vy"]),
        (CLEAN.replace("1000", "-1"), &["line 3", "p = ", "positive"]),
        (CLEAN.replace('.', ","), &["line 2", "decimal commas"]),
        (CLEAN.replace("0.75", "1"), &["line 3", "not the centre"]),
        (CLEAN.replace("0.75", "0.25"), &["line 3", "same cell"]),
        (format!("{CLEAN}1.25,1,0,1"), &["3 rows", "2 cells"]),
        ("rho;p\n1,5;1\n2;1.000".to_owned(), &["line 3", "thousands"]),
        ("rho\tp\n1\t1\n2\t1,000".to_owned(), &["thousands"]),
        ("x,rho\n0.25,1\n0.75,1".to_owned(), &["line 1", "no column `p`"]),
        ("0.25,1,0,1\n0.75,1,0,1".to_owned(), &["no line names the columns"]),
        ("x,rho,p\n".to_owned(), &["no row"]),
    ] {
        assert_mentions(read(table, &[]).unwrap_err(), &[&["start.csv"], parts].concat());
    }
    let varying = read("rho,p,bx\n1,1,2\n1,1,3", &["model.name=mhd"]);
    assert_mentions(varying.unwrap_err(), &["line 3", "same everywhere"]);
}

#[test]
fn a_stored_case_needs_no_table() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("start.csv");
    std::fs::write(&path, "rho p Bx By\n1 1 2 0\n2 1 2 1\n1 3 2 0\n1 1 2 0").unwrap();
    let case = Case::from_toml(TUBE, &[&format!("initial.file='{}'", path.display())]).unwrap();
    let mut solver = case.solver(None).unwrap();
    drop(directory);

    let stored: Case = serde_json::from_value(serde_json::json!(case)).unwrap();
    let mut copy =
        stored.builder().resume(solver.conserved().to_owned(), solver.progress()).unwrap();
    solver.advance_to(1.0).unwrap();
    copy.advance_to(1.0).unwrap();
    assert_eq!(stored.fields(&mut copy), case.fields(&mut solver));
}
