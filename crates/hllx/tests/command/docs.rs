//! The commands and case files that the README and the manual show.
//!
//! The blocks of a page share a working directory. A `toml` block with `[model]`, `[grid]`,
//! `[initial]` and `[time]` is a complete case; if it opens with `# NAME.toml`, it is saved under
//! that name for the commands that follow. A command whose comment says `status N` must end so.
//! A `rust` block is an excerpt of one of the examples, which are tests themselves.

use std::path::{Path, PathBuf};

use hllx::Case;

use crate::Desk;

#[test]
fn what_the_docs_show_works() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    // A packaged crate has no docs beside it.
    if !root.join("docs/command.md").exists() {
        return;
    }
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([root.join("README.md")]);
    let is_page = |path: &PathBuf| path.extension().is_some_and(|end| end == "md");
    let tried: usize = pages.filter(is_page).map(|page| try_page(&page)).sum();
    assert!(tried >= 10, "only {tried} examples were found");
}

/// Returns how many commands and cases it tried.
fn try_page(page: &Path) -> usize {
    println!("{}", page.display());
    let (desk, text) = (Desk::new(), std::fs::read_to_string(page).unwrap().replace('\r', ""));
    let blocks = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    let try_block = |(language, body): (&str, &str)| match language.trim() {
        "toml" => usize::from(try_case(&desk, body)),
        "rust" => {
            assert!(is_excerpt(body), "no example holds this:\n{body}");
            1
        }
        "console" | "sh" => {
            let body = body.replace("\\\n", " ");
            // In a console block, lines without the prompt are output.
            let prompt = if body.contains("$ ") && language == "console" { "$ " } else { "" };
            let lines = body.lines().filter_map(|line| line.trim().strip_prefix(prompt));
            let commands = lines.filter_map(|line| line.strip_prefix("hllx "));
            commands.inspect(|arguments| try_command(&desk, arguments)).count()
        }
        _ => 0,
    };
    // The commands of the gallery stand in its text, and would take a minute on their own grids.
    let spans = text.split('`').filter(|_| page.ends_with("gallery.md"));
    let pictures = spans.filter_map(|span| span.strip_prefix("hllx run "));
    let examples = format!("'{}'/../../examples/", env!("CARGO_MANIFEST_DIR"));
    let pictures = pictures.map(|arguments| arguments.replace("examples/", &examples));
    let drawn = pictures.map(|arguments| desk.run(&format!("run {arguments} --set grid.cells=16")));
    blocks.map(try_block).sum::<usize>() + drawn.count()
}

fn is_excerpt(code: &str) -> bool {
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let examples = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"));
    let mut sources = examples.unwrap().map(|entry| std::fs::read_to_string(entry.unwrap().path()));
    sources.any(|source| unindented(&source.unwrap()).contains(&unindented(code)))
}

fn try_case(desk: &Desk, text: &str) -> bool {
    let is_complete = ["[model]", "[grid]", "[initial]", "[time]"].iter().all(|s| text.contains(s));
    if is_complete {
        let name = text.lines().next().and_then(|line| line.strip_prefix("# "));
        let path = desk.path(name.filter(|name| name.ends_with(".toml")).unwrap_or("case.toml"));
        std::fs::write(&path, text).unwrap();
        let case = Case::from_file(path, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(case.check_speeds().unwrap().iter().all(|check| check.fault.is_none()), "{text}");
    }
    is_complete
}

fn try_command(desk: &Desk, line: &str) {
    let (line, comment) = line.split_once(" #").unwrap_or((line, ""));
    let status = comment.split_once("status ").and_then(|(_, rest)| rest.get(..1)?.parse().ok());
    let line = line.split(" | ").next().unwrap_or(line);
    let (arguments, target) = line.split_once(" > ").map_or((line, None), |(a, t)| (a, Some(t)));
    let (printed, _) = desk.ends(status.unwrap_or(0), arguments);
    if let Some(name) = target.and_then(|target| Path::new(target.trim()).file_name()?.to_str()) {
        std::fs::write(desk.path(name), printed).unwrap();
    }
}
