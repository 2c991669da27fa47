//! Matching what users type to the names that exist.

use crate::error::CaseErrorKind;

pub(crate) fn names_of<T>(table: &[(&'static str, T)]) -> Vec<&'static str> {
    table.iter().map(|entry| entry.0).collect()
}

/// The name of `value` in a table that holds it.
pub(crate) fn name_of<T: PartialEq>(table: &[(&'static str, T)], value: &T) -> &'static str {
    table.iter().find(|entry| entry.1 == *value).expect("the value came from this table").0
}

/// Other spellings of names, both folded. One counts only where the name it stands for is valid.
const SYNONYMS: [(&str, &str); 17] = [
    ("laxfriedrichs", "lf"),
    ("laxwendroff", "lw"),
    ("reflecting", "wall"),
    ("reflective", "wall"),
    ("open", "outflow"),
    ("transmissive", "outflow"),
    ("fluxx", "flux"),
    ("speedsx", "speeds"),
    ("oddatwallx", "oddatwall"),
    ("diffusivefluxx", "diffusiveflux"),
    ("regularized", "regularised"),
    ("solids", "solid"),
    ("boundaries", "boundary"),
    ("ρ", "rho"),
    ("γ", "gamma"),
    ("density", "rho"),
    ("pressure", "p"),
];

/// A name without its letter case and its dashes, underscores and spaces: `HLLXω` is `hllxomega`.
pub(crate) fn fold(name: &str) -> String {
    let kept = name.chars().filter(|&c| !(c.is_whitespace() || "-_–‐‑".contains(c)));
    kept.flat_map(char::to_lowercase).collect::<String>().replace('ω', "omega").replace('₁', "1")
}

/// The place of `name` among `valid`: as written, or else the only one that folds to the same.
pub(crate) fn find(name: &str, valid: &[impl AsRef<str>]) -> Option<usize> {
    let only = |folded: &str| {
        let mut places = (0..valid.len()).filter(|&k| fold(valid[k].as_ref()) == folded);
        places.next().filter(|_| places.next().is_none())
    };
    valid.iter().position(|valid| valid.as_ref() == name).or_else(|| {
        let folded = fold(name);
        only(&folded).or_else(|| only(SYNONYMS.iter().find(|pair| pair.0 == folded)?.1))
    })
}

/// The first of `valid` that is fewest edits from `name`, and the number of edits.
pub(crate) fn nearest(name: &str, valid: &[impl AsRef<str>]) -> Option<(usize, String)> {
    // The distance costs the product of the lengths, and no typo needs more than this to be found.
    let short = |text: &str| fold(&text.chars().take(64).collect::<String>());
    let name = short(name);
    let ranked = valid.iter().map(AsRef::as_ref).map(|valid| {
        let folded = short(valid);
        // `end_time` is many edits from `end`, but holds it.
        let holds = folded.len().min(name.len()) > 2
            && (name.contains(&folded) || folded.starts_with(&name));
        let edits = strsim::osa_distance(&name, &folded);
        (if holds { edits.min(2) } else { edits }, valid.to_owned())
    });
    ranked.min_by_key(|(edits, _)| *edits)
}

pub(crate) fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}

pub(crate) fn unknown_key(name: &str, valid: &[impl AsRef<str>]) -> CaseErrorKind {
    let nearest = nearest(name, valid).map(|(_, name)| name);
    CaseErrorKind::UnknownKey { nearest, valid: owned(valid) }
}
