//! No command replaces a file that it was not told to.

use std::fs;

use serde_json::{Value, json};

use crate::{Desk, assert_mentions, number};

const SHORT: &str = "run sod --set grid.cells=20 --set time.end=0.4";
const LONGER: &str = "--set time.end=0.8";

impl Desk {
    fn time_of(&self, result: &str) -> f64 {
        number(&serde_json::from_slice::<Value>(&self.read(result)).unwrap()["time"])
    }

    /// The time and the file of each member of a collection, all of which must exist.
    fn members(&self, collection: &str) -> Vec<String> {
        let member = |line: &str| {
            let [_, time, _, _, _, file, _] = line.split('"').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            assert!(self.path(collection).with_file_name(file).exists(), "{file}");
            format!("{time} {file}")
        };
        self.text(collection).lines().filter(|line| line.contains("DataSet")).map(member).collect()
    }

    /// The path of a file, as one word of a command.
    fn word(&self, name: &str) -> String {
        shlex::try_quote(self.path(name).to_str().unwrap()).unwrap().into_owned()
    }

    fn copy(&self) -> Self {
        let copy = Self::new();
        self.files().iter().for_each(|file| copy.write(file, self.read(file)));
        copy
    }
}

#[test]
fn one_file_cannot_serve_two_purposes() {
    let desk = Desk::new();
    desk.run(&format!("{SHORT} --times 0 -o a.csv --checkpoint c.csv"));
    desk.write("t.toml", desk.run("show sod"));
    desk.write("t.svg", desk.run("show sod"));
    let table = format!("{SHORT} --set initial.file=a-0001.csv");
    let mut commands = vec![
        "run t.toml --checkpoint t.toml".to_owned(),
        format!("run t.toml --checkpoint {}", desk.word("t.toml")),
        "run sod -o b.csv --checkpoint ./b.csv".to_owned(),
        "run sod --every 0.1 -o b.csv --checkpoint b-0003.csv".to_owned(),
        "run sod --every 0.1 -o b.vti --checkpoint b.pvd".to_owned(),
        "run sod --plot b.png --checkpoint ./b.png".to_owned(),
        format!("{table} -o ./a-0001.csv"),
        format!("{table} --times 0.1 -o a.csv"),
        format!("{table} --checkpoint a-0001.csv"),
        "resume c.csv --set output={} -o c.csv --checkpoint d".to_owned(),
    ];
    commands.extend(["exact", "compare", "converge"].map(|c| format!("{c} t.svg --plot ./t.svg")));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("t.toml", desk.path("link")).unwrap();
        std::os::unix::fs::symlink(".", desk.path("here")).unwrap();
        std::os::unix::fs::symlink("b.csv", desk.path("dangling")).unwrap();
        let paths = ["link", "here/t.toml", "here/b.csv", "dangling"];
        commands.extend(paths.map(|path| format!("run t.toml -o b.csv --checkpoint {path}")));
    }
    let contents = || Vec::from_iter(desk.files().iter().map(|f| fs::read(desk.path(f)).ok()));
    let before = contents();
    for command in commands {
        assert_mentions(&desk.ends(2, &command).1, &["cannot be both"]);
        assert!(contents() == before, "{command}");
    }
}

/// A run that is saved as `c`, and whose inputs have the names of outputs.
fn run_with_inputs() -> Desk {
    let desk = Desk::new();
    let case = "model = { name = 'shallow-water', bed.file = 'bed.csv' }\nfields.n.file = 'n.svg'\n\
                grid = { x = [0, 2], cells = 2 }\ninitial.file = 'start-0001.csv'\ntime.end = 0.1";
    desk.write("case.toml", case);
    desk.write("bed.csv", "bed\n0\n0.1\n");
    desk.write("n.svg", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\n1\n");
    desk.write("start-0001.csv", "h\n1\n1\n");
    desk.run("run case.toml --checkpoint c");
    desk
}

/// Tests that no output of `c` in the `home` of those inputs replaces one, when resumed from `here`.
#[track_caller]
fn assert_inputs_are_kept(home: &Desk, here: &Desk) {
    let contents = || Vec::from_iter(home.files().iter().map(|file| home.read(file)));
    let before = contents();
    let outputs = [
        ("-o ", "bed.csv", "table of fields"),
        ("--plot ", "n.svg", "table of fields"),
        ("--set output.history=", "start-0001.csv", "initial table"),
        ("--set time.end=1 --times 0.5,0.6 -o ", "start.csv", "initial table"),
        ("--checkpoint ", "bed.csv", "table of fields"),
        ("--checkpoint ", "case.toml", "case file"),
        ("--set output.history=", "case.toml", "case file"),
    ];
    for (option, name, role) in outputs {
        let command = format!("resume {} {option}{}", home.word("c"), home.word(name));
        assert_mentions(&here.ends(2, &command).1, &["cannot be both", role]);
        assert!(contents() == before, "{command}");
    }
}

#[test]
fn a_resumed_run_replaces_no_input_of_its_case() {
    let (home, elsewhere) = (run_with_inputs(), Desk::new());
    for desk in [&home, &home.copy()] {
        for end in [0.2, 0.3] {
            assert_inputs_are_kept(desk, desk);
            assert_inputs_are_kept(desk, &elsewhere);
            elsewhere.run(&format!("resume {} --set time.end={end}", desk.word("c")));
        }
    }
    elsewhere.write("bed.csv", "no input of this run");
    elsewhere.run(&format!("resume {} -o bed.csv", home.word("c")));
    assert!(elsewhere.text("bed.csv").starts_with("x,h,vx"));
}

#[test]
fn a_checkpoint_that_records_no_inputs_keeps_those_that_its_case_names() {
    let home = run_with_inputs();
    let mut saved = hllx::output::read_checkpoint::<Value>(home.path("c")).unwrap();
    saved.header.as_object_mut().unwrap().remove("inputs").unwrap();
    hllx::output::write_checkpoint(home.path("c"), &saved.header, saved.values.view()).unwrap();
    assert_inputs_are_kept(&home, &home);
    assert_inputs_are_kept(&home, &Desk::new());
}

#[test]
fn a_default_checkpoint_takes_a_free_name() {
    let desk = Desk::new();
    desk.write("sod.ckpt", "another run's");
    for name in ["sod-2.ckpt", "sod-3.ckpt"] {
        let (printed, remarks) = desk.ends(0, &format!("{SHORT} --checkpoint-steps 1"));
        assert!(printed.contains(name) && remarks.contains(name));
    }
    assert_eq!(desk.files(), ["sod-2.ckpt", "sod-3.ckpt", "sod.ckpt"]);
    assert_eq!(desk.text("sod.ckpt"), "another run's");
}

#[test]
fn an_extended_series_keeps_the_result_for_its_old_end() {
    for again in ["", "-o ./s.json"] {
        let desk = Desk::new();
        desk.run(&format!("{SHORT} --times 0.1 -o s.json --plot s.svg --checkpoint c"));
        let old = ["s-0001.json", "s-0001.svg"].map(|name| desk.read(name));
        desk.run(&format!("resume c {LONGER} {again}"));
        desk.run(&format!("resume c --set time.end=1 {again}"));
        assert!(old == ["s-0001.json", "s-0001.svg"].map(|name| desk.read(name)));
        let times = [0, 1, 2, 3].map(|number| desk.time_of(&format!("s-000{number}.json")));
        assert_eq!(times, [0.1, 0.4, 0.8, 1.0]);
        assert_mentions(&desk.text("s-0002.svg"), &["t = 0.8"]);
    }
}

#[test]
fn a_resumed_series_passes_over_files_whose_time_it_does_not_know() {
    let desk = Desk::new();
    desk.run(&format!("{SHORT} -o s.pvd --checkpoint c"));
    desk.write("s-0001.vti", "another run's");
    desk.run(&format!("resume c {LONGER} --times 0.6"));
    assert_eq!(desk.members("s.pvd"), ["0.4 s-0000.vti", "0.6 s-0002.vti", "0.8 s-0003.vti"]);
    assert_eq!(desk.text("s-0001.vti"), "another run's");
}

#[test]
fn a_series_resumed_under_a_new_name_lists_its_own_files() {
    let desk = Desk::new();
    desk.run(&format!("{SHORT} --times 0.1,0.6 -o s.pvd --checkpoint c"));
    desk.write("t-0000.vti", "another run's");
    desk.run(&format!("resume c {LONGER} -o t.pvd"));
    desk.run("resume c --set time.end=1");
    assert_eq!(desk.members("s.pvd"), ["0.1 s-0000.vti", "0.4 s-0001.vti"]);
    assert_eq!(desk.members("t.pvd"), ["0.6 t-0001.vti", "0.8 t-0002.vti", "1.0 t-0003.vti"]);
}

#[test]
fn a_run_resumed_from_another_folder_writes_where_it_began() {
    let (home, elsewhere) = (Desk::new(), Desk::new());
    home.run(&format!("{SHORT} -o s.json --checkpoint c"));
    elsewhere.write("s.json", "another run's");
    for end in [0.6, 0.8] {
        elsewhere.run(&format!("resume {} --set time.end={end}", home.word("c")));
        assert_eq!(home.time_of("s.json"), end);
    }
    assert_eq!(elsewhere.text("s.json"), "another run's");
}

#[test]
fn a_copied_folder_goes_on_by_itself() {
    for output in ["-o s.json --plot s.svg", "--times 0.1 -o s.pvd"] {
        let original = Desk::new();
        original.run(&format!("{SHORT} {output} --checkpoint c"));
        let [inside, outside, before] = [(); 3].map(|()| original.copy());
        inside.run(&format!("resume c {LONGER}"));
        Desk::new().run(&format!("resume {} {LONGER}", outside.word("c")));
        assert!(original.files().iter().all(|file| original.read(file) == before.read(file)));

        original.run(&format!("resume c {LONGER}"));
        for copy in [inside, outside] {
            assert_eq!(copy.files(), original.files());
            assert!(copy.files()[1..].iter().all(|file| copy.read(file) == original.read(file)));
        }
    }
}

#[test]
fn a_checkpoint_that_has_moved_alone_replaces_nothing_unasked() {
    for (option, name) in [("-o", "s.json"), ("-o", "s.pvd"), ("--plot", "s.svg")] {
        let (home, elsewhere) = (Desk::new(), Desk::new());
        home.run(&format!("{SHORT} {option} {name} --checkpoint c"));
        elsewhere.write("c", home.read("c"));
        elsewhere.write(name, "another run's");
        assert_mentions(&elsewhere.ends(2, "resume c").1, &[name, "may not be its own"]);
        assert_eq!(elsewhere.text(name), "another run's");
        elsewhere.run(&format!("resume c {option} {name}"));
        assert_eq!(elsewhere.read(name), home.read(name));
    }
}

/// Such a checkpoint records neither its folder nor the outputs after it.
#[test]
fn the_files_of_the_first_release_are_kept_too() {
    let (home, elsewhere) = (Desk::with_fixture("version-1.ckpt"), Desk::new());
    for desk in [&home, &elsewhere] {
        desk.write("sod-0002.csv", "to be kept");
    }
    let resume = format!("resume {}", home.word("version-1.ckpt"));
    assert_mentions(&elsewhere.ends(2, &resume).1, &["sod-0002.csv"]);
    let report = home.json(&format!("{resume} {LONGER}"));
    assert_eq!(report["files"], json!(["sod-0003.csv", "sod-0004.csv"]));
    assert!([home, elsewhere].iter().all(|desk| desk.text("sod-0002.csv") == "to be kept"));
}
