//! The shape of each crate: the imports among its modules, and what it hides.

use std::fs;
use std::path::{Path, PathBuf};

use syn::visit::Visit;

use crate::imports::Crate;

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()));
    paths.sort();
    paths
}

/// The folder `src` of each crate.
fn source_folders() -> Vec<PathBuf> {
    let crates = entries(&workspace().join("crates"));
    crates.iter().chain([&workspace().join("xtask")]).map(|folder| folder.join("src")).collect()
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(&path).into_iter().flat_map(files_under).collect()
    } else {
        vec![path]
    }
}

/// A circle of imports in the crate at `root`, as `a.rs -> b.rs -> a.rs`.
fn circle(root: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Option<String> {
    let modules = Crate::parse(root, read);
    let files = modules.circle()?;
    let name = |file: &&Path| {
        let file = file.strip_prefix(root.parent().unwrap()).unwrap();
        file.to_string_lossy().replace('\\', "/")
    };
    Some(Vec::from_iter(files.iter().chain(&files[..1]).map(name)).join(" -> "))
}

#[test]
fn no_module_is_on_a_circle_of_imports() {
    let circles: Vec<_> = (source_folders().into_iter())
        .flat_map(|folder| [folder.join("lib.rs"), folder.join("main.rs")])
        .filter(|root| root.exists())
        .filter_map(|root| {
            let circle = circle(&root, &|file| fs::read_to_string(file).ok())?;
            Some(format!("in {}: {circle}", root.parent().unwrap().display()))
        })
        .collect();
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn each_layer_of_the_solver_imports_only_from_those_before_it() {
    const LAYERS: [&str; 12] = [
        "mesh",
        "system",
        "sides",
        "scheme",
        "engine",
        "diffusion",
        "terms",
        "problem",
        "watch",
        "step",
        "levels",
        "solver",
    ];
    let source = workspace().join("crates/integrate/src");
    // The files at the top lie below all layers.
    let height = |file: &Path| {
        let mut folders = file.strip_prefix(&source).unwrap().parent().unwrap().iter();
        folders.next().map(|folder| LAYERS.iter().position(|layer| folder == *layer).unwrap())
    };
    let modules = Crate::parse(&source.join("lib.rs"), &|file| fs::read_to_string(file).ok());
    for (file, imported) in
        modules.imports().iter().filter(|(file, _)| !file.ends_with("internal.rs"))
    {
        for other in imported {
            assert!(
                height(other) <= height(file),
                "{} imports {}",
                file.display(),
                other.display()
            );
        }
    }
}

/// The circle in a crate whose `a.rs` uses `B`, if `b/mod.rs` defines `B` and also holds `code`.
fn circle_with(code: &str) -> Option<String> {
    let b = format!("mod c; pub struct B; {code}");
    let files = [
        ("src/lib.rs", "mod a; mod b; pub use a::A as Renamed; pub use b::*;"),
        ("src/a.rs", "use crate::B; pub struct A(B); #[macro_export] macro_rules! m { () => {} }"),
        ("src/b/mod.rs", &b),
        ("src/b/c.rs", "pub fn c(_: super::B) {}"),
    ];
    let read = |path: &Path| {
        files.iter().find(|(name, _)| path == Path::new(name)).map(|&(_, text)| text.to_owned())
    };
    circle(Path::new("src/lib.rs"), &read)
}

#[test]
fn known_circles_are_found() {
    for code in [
        "use crate::a::{self, A};",
        "use crate::Renamed;",
        "use crate::a::*; fn f(_: A) {}",
        "use crate::a; fn f(_: Vec<a::A>) {}",
        "fn f() { super::Renamed::new(); }",
        "fn f() { vec![(0..crate::Renamed::COUNT)]; }",
        "fn f() { crate::m!(); }",
        "mod inner { use super::super::a::A; }",
        "#[cfg(not(test))] use crate::a::A;",
    ] {
        assert_eq!(circle_with(code).as_deref(), Some("a.rs -> b/mod.rs -> a.rs"), "{code}");
    }
    for code in ["fn f() { c::c(B) }", "fn f() { self::c::c(B) }", "pub use c::c; fn f() { c(B) }"]
    {
        assert_eq!(circle_with(code).as_deref(), Some("b/c.rs -> b/mod.rs -> b/c.rs"), "{code}");
    }
}

#[test]
fn declarations_re_exports_and_tests_are_no_imports() {
    for code in [
        "",
        "pub use c::c; pub(crate) use crate::a::A;",
        "fn f(c: u8) -> u8 { c }",
        "#[cfg(test)] mod tests { use crate::a::A; }",
        "impl B { #[cfg(test)] fn f(_: crate::a::A) {} }",
    ] {
        assert_eq!(circle_with(code), None, "{code}");
    }
}

/// The number of `#[doc(hidden)]` and `#![doc(hidden)]`.
struct Hidden(usize);

impl Visit<'_> for Hidden {
    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        let is_hidden = attribute.path().is_ident("doc")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|word| word == "hidden");
        self.0 += usize::from(is_hidden);
    }
}

#[test]
fn at_most_twenty_items_are_hidden_from_the_documentation() {
    let counts: Vec<_> = (source_folders().into_iter().flat_map(files_under))
        .filter(|file| file.extension().is_some_and(|extension| extension == "rs"))
        .filter_map(|file| {
            let mut hidden = Hidden(0);
            hidden.visit_file(&syn::parse_file(&fs::read_to_string(&file).unwrap()).unwrap());
            (hidden.0 > 0).then_some((file, hidden.0))
        })
        .collect();
    let total: usize = counts.iter().map(|(_, count)| count).sum();
    assert!(total <= 20, "{total} items are hidden: {counts:#?}");
}
