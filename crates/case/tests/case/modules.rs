//! The shape of the crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

/// Adds the code of each file under `path`, without its comments and unit tests.
fn collect(path: &Path, mut module: Module, sources: &mut BTreeMap<Module, String>) {
    if path.is_file() {
        module.pop_if(|name| name == "mod" || name == "lib");
        let text = fs::read_to_string(path).unwrap();
        let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
        sources.insert(module, lines.flat_map(|line| line.split("//").take(1)).collect());
        return;
    }
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        collect(&path, [module.clone(), vec![name]].concat(), sources);
    }
}

/// Every path in `code`, with the braces of imports multiplied out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut paths, mut prefixes) = (Vec::new(), vec![Vec::new()]);
    for piece in code.split_inclusive(|c: char| !(c.is_alphanumeric() || "_:".contains(c))) {
        let word = piece.trim_end_matches(|c: char| !(c.is_alphanumeric() || "_:".contains(c)));
        let path = [prefixes[prefixes.len() - 1].clone(), word.split_terminator("::").collect()];
        if piece.ends_with("::{") {
            prefixes.push(path.concat());
        } else if word.contains("::") || (prefixes.len() > 1 && !word.is_empty()) {
            paths.push(path.concat());
        }
        if piece.ends_with('}') && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    paths
}

/// The modules that lie on a cycle of imports, or import one that does.
fn entangled(sources: &BTreeMap<Module, String>) -> Vec<String> {
    let target = |from: &Module, path: Vec<&str>| {
        let mut module = from.clone();
        for (place, &part) in path.iter().enumerate() {
            let child = [module.clone(), vec![part.to_owned()]].concat();
            match part {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if sources.contains_key(&child) => module = child,
                _ if place == 0 => return None,
                _ => break,
            }
        }
        (module != *from).then_some(module)
    };
    let imports = |module, code| paths(code).into_iter().filter_map(move |p| target(module, p));
    let mut left: BTreeMap<_, BTreeSet<_>> =
        sources.iter().map(|(module, code)| (module, imports(module, code).collect())).collect();
    while let Some(&free) =
        left.keys().find(|module| left[*module].iter().all(|import| !left.contains_key(import)))
    {
        left.remove(free);
    }
    left.keys().map(|module| format!("crate::{}", module.join("::"))).collect()
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    let mut sources = BTreeMap::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), &mut sources);
    assert_eq!(entangled(&sources), [""; 0]);

    for import in ["use crate::Case;", "use super::{model::{BX}};", "crate::sections::grid::KEYS;"]
    {
        let mut sources = sources.clone();
        sources.get_mut(&vec!["names".to_owned()]).unwrap().push_str(import);
        assert!(entangled(&sources).contains(&"crate::names".to_owned()), "{import}");
    }
}
