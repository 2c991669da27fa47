//! The header of an ESRI grid: lines of a key and its value, or of a value and its key.

use super::no_data::{NoData, number};
use super::sampling::Span;

/// `dx` and `dy` are GDAL's, for cells that are not square.
const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "nodata_value",
    "dx",
    "dy",
];

/// Other names of those. GeoClaw's `xlower` is the place of the first value, and so a centre.
const SYNONYMS: [(&str, &str); 10] = [
    ("mx", "ncols"),
    ("my", "nrows"),
    ("xllcentre", "xllcenter"),
    ("yllcentre", "yllcenter"),
    ("xlower", "xllcenter"),
    ("ylower", "yllcenter"),
    ("nodata", "nodata_value"),
    ("nodataval", "nodata_value"),
    ("nodatavalue", "nodata_value"),
    ("no_data_value", "nodata_value"),
];

/// What marks a missing value if the header does not say.
const NO_DATA: f64 = -9999.0;

/// The value of each of the [`KEYS`].
#[derive(Default)]
pub(super) struct Header([Option<f64>; KEYS.len()]);

impl Header {
    /// More words than any of its lines has.
    pub(super) const TOO_MANY_WORDS: usize = 5;

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    /// Takes the `words` of a line, and returns whether they belong to the header.
    pub(super) fn take(&mut self, words: &[&str]) -> Result<bool, String> {
        let keys: Vec<_> = words.iter().map(|word| key(word)).collect();
        let entries = match (words, &keys[..]) {
            ([_, value], &[Some(key), _]) => vec![(key, value)],
            // GeoClaw's order is fixed, so a table may still have a title such as `0.1 dx`.
            ([value, _], &[_, Some(key)]) if key == "ncols" || !self.is_empty() => {
                vec![(key, value)]
            }
            ([_, dx, dy], [Some("cellsize"), ..])
            | ([dx, dy, _], [None, None, Some("cellsize")])
            | ([dx, dy, _, _], [None, None, Some("dx"), Some("dy")]) => {
                vec![("dx", dx), ("dy", dy)]
            }
            _ => match keys.iter().flatten().next().filter(|_| !self.is_empty()) {
                Some(key) => return Err(format!("expected one value beside `{key}`")),
                None => return Ok(false),
            },
        };
        if self.is_empty() && entries.iter().any(|(_, value)| number(value).is_err()) {
            return Ok(false);
        }
        for (key, value) in entries {
            if self.0[place(key)].replace(number(value)?).is_some() {
                return Err(format!("`{key}` is given twice"));
            }
        }
        Ok(true)
    }

    pub(super) fn no_data(&self) -> NoData {
        NoData::new(self.get("nodata_value").unwrap_or(NO_DATA))
    }

    /// The columns and the rows.
    pub(super) fn spans(&self) -> Result<[Span; 2], String> {
        let lacks = |keys: &str| format!("the header ends here without {keys}");
        let along = |[count, corner, centre, spacing]: [&str; 4]| {
            let cells = self.get(count).ok_or_else(|| lacks(&format!("`{count}`")))?;
            let spacing =
                self.get(spacing).or(self.get("cellsize")).ok_or_else(|| lacks("`cellsize`"))?;
            let start = match (self.get(corner), self.get(centre)) {
                (Some(start), None) => start,
                (None, Some(middle)) => middle - 0.5 * spacing,
                (None, None) => return Err(lacks(&format!("`{corner}` or `{centre}`"))),
                _ => return Err(format!("the header has both `{corner}` and `{centre}`")),
            };
            if !(cells >= 1.0 && cells.fract() == 0.0) {
                return Err(format!("`{count}` must be a whole number from 1, but is {cells}"));
            }
            let span = Span { count: cells as usize, start, spacing };
            span.check().map(|()| span)
        };
        Ok([
            along(["ncols", "xllcorner", "xllcenter", "dx"])?,
            along(["nrows", "yllcorner", "yllcenter", "dy"])?,
        ])
    }

    fn get(&self, key: &str) -> Option<f64> {
        self.0[place(key)]
    }
}

/// The one of the [`KEYS`] that a `word` names.
fn key(word: &str) -> Option<&'static str> {
    let mut names = KEYS.map(|key| (key, key)).into_iter().chain(SYNONYMS);
    names.find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, key)| key)
}

fn place(key: &str) -> usize {
    KEYS.iter().position(|known| *known == key).expect("this is one of the keys")
}
