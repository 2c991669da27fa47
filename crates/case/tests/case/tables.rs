//! Initial data from tables as people save them.

use hllx_case::{Case, CaseError};

use crate::{TUBE, as_saved, assert_mentions};

const CASE: &str = "model.name = 'euler'\ngrid = { x = [0, 1], cells = 2 }\n\
                    initial.file = 'start.csv'\ntime.end = 0";
const CLEAN: &str = "x,rho,vx,p\n0.25,1.5,-0.1,0.001\n0.75,2,0.7,1000\n";
const VALUES: [f64; 6] = [1.5, 2.0, -0.1, 0.7, 0.001, 1000.0];

/// The fields at time 0 of a case whose directory holds `table`.
pub(crate) fn read(table: impl AsRef<[u8]>, overrides: &[&str]) -> Result<Vec<f64>, CaseError> {
    read_with_warnings(table, overrides).map(|(values, _)| values)
}

fn read_with_warnings(
    table: impl AsRef<[u8]>,
    overrides: &[&str],
) -> Result<(Vec<f64>, Vec<String>), CaseError> {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("start.csv"), table).unwrap();
    std::fs::write(directory.path().join("case.toml"), CASE).unwrap();
    let case = Case::from_file(directory.path().join("case.toml"), overrides)?;
    let mut solver = case.solver(None)?;
    let warnings = case.data_warnings(&mut solver);
    Ok((case.fields(&mut solver).iter().copied().collect(), warnings))
}

#[track_caller]
fn assert_clean(table: &str) {
    assert_eq!(read_with_warnings(table, &[]), Ok((VALUES.to_vec(), vec![])), "{table}");
}

#[track_caller]
fn assert_warned(table: &str, expected: &[f64], parts: &[&str]) {
    let (values, warnings) = read_with_warnings(table, &[]).unwrap();
    assert_eq!((&values[..], warnings.len()), (expected, 1), "{table}");
    assert_mentions(&warnings[0], &[&["start.csv"], parts].concat());
}

/// [`CLEAN`] with a column inserted before the one at `place`.
fn with_column(place: usize, cells: [&str; 3], separator: &str) -> String {
    let lines = CLEAN.lines().zip(cells).map(|(line, cell)| {
        let mut line: Vec<_> = line.split(',').collect();
        line.insert(place, cell);
        line.join(separator) + "\n"
    });
    lines.collect()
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
        format!("```csv\n{CLEAN}```"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("# {}", CLEAN.replacen(',', " ", 3)),
        ",p,vx,rho,x\n0,1000,0.7,2,0.75\n1,0.001,-0.1,1.5,0.25 # first cell".to_owned(),
        "rho,vx,p\n\"1,5\",\"-0,1\",\"0,001\"\n2,\"0,7\",1000".to_owned(),
    ] {
        assert_clean(&table);
    }
    for bytes in as_saved(&format!("# Café\n{CLEAN}")).into_iter().chain(as_saved(CLEAN)) {
        assert_eq!(read(bytes, &[]), Ok(VALUES.to_vec()));
    }
}

#[test]
fn a_header_row_prevails_over_comments() {
    for separator in [",", ";", "\t", " "] {
        let table = with_column(2, ["T", "300", "400"], separator);
        for comment in ["# x rho p vx", "# x rho vx p T", "% x,p,vx,rho,", "// x rho p T vx"] {
            assert_clean(&format!("{comment}\n{table}"));
            assert_clean(&table.replacen('\n', &format!("\n{comment}\n"), 1));
        }
        for (header, unknown) in [("x,rho,p,T", "column T"), ("x,rho,u,T", "column u")] {
            let table = CLEAN.replace("x,rho,vx,p", header).replace(',', separator);
            let error = read(format!("# x rho vx p\n{table}"), &[]).unwrap_err();
            assert_mentions(error, &["line 2", unknown]);
        }
    }
    assert_clean(&format!("{}{CLEAN}", "# x rho p vx\n".repeat(100)));
}

#[test]
fn titles_and_units_do_not_displace_the_header() {
    let spaced = CLEAN.replace(',', " ");
    assert_clean(&format!("Profile of rho and p\n# {spaced}"));
    assert_clean(&format!("# {}", spaced.replacen('\n', "\n# with p in Pa\n", 1)));
    assert_clean(&CLEAN.replacen('\n', "\nposition,density,velocity,pressure\n", 1));
    assert_clean(&format!("density, pressure and velocity\n2 4\n# {spaced}"));
    let custom = ["model={name='custom', variables=['m'], flux=['m']}"];
    let units = read_with_warnings("x,m\nm,kg\n0.25,3\n0.75,4", &custom);
    assert_eq!(units, Ok((vec![3.0, 4.0], vec![])));
}

#[test]
fn two_lines_that_may_each_be_the_header_are_warned_about() {
    let spaced = CLEAN.replace(',', " ");
    for (table, parts) in [
        (format!("initial rho and p\n# {spaced}"), ["line 2 is taken", "line 1 may"]),
        (
            format!("# x rho p vx\n# {}", CLEAN.replace("x,rho", "id,rho")),
            ["line 2 is taken", "line 1 may"],
        ),
        (format!("x rho p vx\n{CLEAN}"), ["line 2 is taken", "line 1 may"]),
        (format!("# x rho p vx\n# {spaced}"), ["line 2 is taken", "line 1 may"]),
        (
            format!("# {}", CLEAN.replacen('\n', "\nr,rho,u,T\n", 1)),
            ["line 1 is taken", "line 2 may"],
        ),
    ] {
        assert_warned(&table, &VALUES, &parts);
    }
}

#[test]
fn a_mark_that_may_group_thousands_is_warned_about_unless_the_table_settles_it() {
    let values = [1.0, 2.0, 0.0, 0.0, 101.325, 99.0];
    for cell in ["101,325", "101.325"] {
        assert_warned(&format!("rho;p\n1;{cell}\n2;99"), &values, &[cell, "101325"]);
    }
    let with_points = "rho;vx;p;T\n1;0;101,325;0.5\n2;0;99;0.5";
    assert_warned(with_points, &values, &["101,325"]);
    for (table, overrides) in [
        ("rho;p\n1;101,325\n2,0;99", &[][..]),
        ("rho;p\n1;101,325\n2;9,9e1", &[]),
        ("rho;p\n1;101,3250\n2;99", &[]),
        ("rho;p\n1;101.325\n2.0;99", &[]),
        ("rho;vx;p;T\n1;0;101,325;3\n2;0;99;0,5", &[]),
        ("x;rho;p\n1,250;1;101,325\n1,750;2;99", &["grid.x=[1, 2]"]),
        ("rho,p\n1.000,101.325\n2.000,99.000", &[]),
    ] {
        assert_eq!(read_with_warnings(table, overrides), Ok((values.to_vec(), vec![])), "{table}");
    }
}

#[test]
fn a_unit_may_hold_any_separator() {
    for separator in [",", ";", "\t", " "] {
        let table = with_column(4, ["T (K, abs; mean)", "300", "400"], separator);
        for rho in
            ["rho [kg m-3]", "rho[kg m-3]", "rho (kg (m)-3)", "rho / {kg m-3}", "\"rho [kg m-3]\""]
        {
            let table = table.replacen('x', "x [m]", 1).replace("rho", rho);
            assert_clean(&table);
            assert_clean(&format!("# {table}"));
        }
    }
}

#[test]
fn any_number_of_columns_may_be_text() {
    for separator in [",", ";", "\t", " "] {
        let texts = ["a,b,c,d,e", "inlet,ok,2026-01-01,n/a,A", "outlet,ok,2026-01-02,n/a,B"];
        for place in [0, 2, 4] {
            let table = with_column(place, texts, ",").replace(',', separator);
            assert_clean(&table);
            assert_mentions(
                read(table.replace("1.5", "?"), &[]).unwrap_err(),
                &["line 2: column rho"],
            );
        }
    }
}

#[test]
fn a_text_cell_may_hold_the_mark_of_a_comment() {
    for separator in [",", ";", "\t", " "] {
        for (place, cell) in (0..=4).flat_map(|place| {
            ["run#1", "hot!", "\"probe #1, left\"", "5\"", "#1", "\"#1\"", "/data/a"]
                .map(|cell| (place, cell))
        }) {
            let table = with_column(place, ["no.#", cell, cell], separator);
            for table in [table.replace('\n', " # a, b; c\n"), table] {
                if place == 0 && cell.trim_start_matches('"').starts_with(['#', '/']) {
                    assert_warned(&table, &VALUES, &["line 2 starts like a comment"]);
                } else {
                    assert_clean(&table);
                }
            }
        }
    }
    assert_clean(&(with_column(0, ["label", "a", "b"], ",") + "#c,0.75,9,9,9\n"));
}

#[test]
fn a_cell_in_quotes_may_hold_line_breaks() {
    for place in [0, 2, 4] {
        let table = with_column(place, ["note", "\"a,\n\"\"b\"\"\n# c\"", "d"], ",");
        assert_clean(&table.replace("rho", "\"rho\n[kg m-3]\""));
        assert_mentions(read(table.replace("1000", "?"), &[]).unwrap_err(), &["line 5: column p"]);
    }
    for unpaired in ["\"", "\"open"] {
        assert_clean(&with_column(4, ["note", unpaired, unpaired], ","));
    }
    assert_clean(&format!("\"Run 5\n{}", with_column(4, ["note", "\"a\"", "b"], ",")));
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
        ("rho vx p note\n1 0 1 at the left inlet\n1 0 1 ok".to_owned(), &["line 2", "7 values"]),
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
