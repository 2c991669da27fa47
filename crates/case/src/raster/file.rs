//! The text of an ESRI ASCII grid: lines of a key and a value, then the rows from north to south.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use crate::encoding;
use crate::error::{CaseErrorKind, Origin, Result, excerpt};

/// The last two are GDAL's, for cells that are not square.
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

/// What marks a missing value if the header does not say.
const NO_DATA: f64 = -9999.0;

pub(crate) struct Raster {
    /// The columns and the rows.
    pub(super) counts: [usize; 2],
    /// The south-western corner.
    pub(super) corner: [f64; 2],
    pub(super) spacings: [f64; 2],
    /// As in the file, with NaN where there is no data.
    pub(super) values: Vec<f64>,
}

/// The value of each of the [`KEYS`].
#[derive(Default)]
struct Header([Option<f64>; KEYS.len()]);

impl Raster {
    /// `None` if the file does not start with one of the keys and its value.
    pub(crate) fn read(path: &Path) -> Result<Option<Self>> {
        let origin = Origin::new(path.display());
        let Ok(lines) = File::open(path).and_then(|file| encoding::lines(BufReader::new(file)))
        else {
            return Ok(None);
        };
        let (mut header, mut raster) = (Header::default(), None);
        for (index, line) in lines.enumerate() {
            let line = line.map_err(|cause| origin.unreadable(cause))?;
            let fault =
                |reason: String| origin.on_line(index + 1).error("", CaseErrorKind::Syntax(reason));
            let words: Vec<_> =
                line.split('#').next().unwrap_or_default().split_whitespace().collect();
            if words.is_empty() || (raster.is_none() && header.take(&words).map_err(fault)?) {
                continue;
            } else if header.0.iter().all(Option::is_none) {
                return Ok(None);
            }
            let raster = match &mut raster {
                Some(raster) => raster,
                None => raster.insert(header.raster().map_err(fault)?),
            };
            words
                .into_iter()
                .try_for_each(|word| raster.push(word, header.get("nodata_value")))
                .map_err(fault)?;
        }
        let fault = |reason: String| origin.error("", CaseErrorKind::Syntax(reason));
        match raster {
            None if header.0.iter().all(Option::is_none) => Ok(None),
            None => Err(fault("the grid has a header, but no values".to_owned())),
            Some(raster) if raster.values.len() < raster.size() => Err(fault(format!(
                "the grid ends after {} values of {}",
                raster.values.len(),
                raster.shape()
            ))),
            whole => Ok(whole),
        }
    }

    fn size(&self) -> usize {
        self.counts[0].saturating_mul(self.counts[1])
    }

    fn shape(&self) -> String {
        format!("ncols × nrows = {} × {}", self.counts[0], self.counts[1])
    }

    fn push(&mut self, word: &str, no_data: Option<f64>) -> Result<(), String> {
        if self.values.len() == self.size() {
            return Err(format!("the grid has more values than {}", self.shape()));
        }
        let (value, mark) = (number(word)?, no_data.unwrap_or(NO_DATA));
        // The mark is often the least single-precision number, and printed to fewer digits in one place.
        let is_missing = value.is_nan()
            || value == mark
            || (value / mark - 1.0).abs() < 1e-5 && mark.abs() > 1e30;
        if value.is_infinite() && !is_missing {
            return Err(format!("`{}` is not finite", excerpt(word)));
        }
        self.values.push(if is_missing { f64::NAN } else { value });
        Ok(())
    }
}

impl Header {
    /// Takes the `words` of a line, and returns whether they are a key and its value.
    fn take(&mut self, words: &[&str]) -> Result<bool, String> {
        let key = words[0].to_lowercase().replace("centre", "center");
        let key = if key == "nodata" { "nodata_value" } else { &key };
        let is_first = self.0.iter().all(Option::is_none);
        match (KEYS.iter().position(|known| *known == key), words) {
            (Some(place), [_, value]) if !is_first || number(value).is_ok() => {
                let is_repeated = self.0[place].replace(number(value)?).is_some();
                if is_repeated { Err(format!("`{key}` is given twice")) } else { Ok(true) }
            }
            (Some(_), _) if !is_first => Err(format!("expected one value after `{key}`")),
            _ => Ok(false),
        }
    }

    fn get(&self, key: &str) -> Option<f64> {
        self.0[KEYS.iter().position(|known| *known == key)?]
    }

    /// The raster that it describes, without values.
    fn raster(&self) -> Result<Raster, String> {
        let lacks = |keys: &str| format!("the header ends here without {keys}");
        let along = |[count, corner, centre, spacing]: [&str; 4]| {
            let cells = self.get(count).ok_or_else(|| lacks(&format!("`{count}`")))?;
            let width =
                self.get(spacing).or(self.get("cellsize")).ok_or_else(|| lacks("`cellsize`"))?;
            let start = match (self.get(corner), self.get(centre)) {
                (Some(start), None) => start,
                (None, Some(middle)) => middle - 0.5 * width,
                (None, None) => return Err(lacks(&format!("`{corner}` or `{centre}`"))),
                _ => return Err(format!("the header has both `{corner}` and `{centre}`")),
            };
            if !(cells >= 1.0 && cells.fract() == 0.0) {
                Err(format!("`{count}` must be a whole number from 1, but is {cells}"))
            } else if !(width > 0.0 && (start + cells * width).is_finite()) {
                Err("the cells must have a positive size and a finite place".to_owned())
            } else {
                Ok((cells as usize, start, width))
            }
        };
        let x = along(["ncols", "xllcorner", "xllcenter", "dx"])?;
        let y = along(["nrows", "yllcorner", "yllcenter", "dy"])?;
        Ok(Raster {
            counts: [x.0, y.0],
            corner: [x.1, y.1],
            spacings: [x.2, y.2],
            values: Vec::new(),
        })
    }
}

/// A number, which may have a decimal comma, as GIS programs write it in some countries.
fn number(word: &str) -> Result<f64, String> {
    let plain = word.replacen(',', ".", 1).replace('−', "-").replace(['d', 'D'], "e");
    plain.parse().map_err(|_| format!("`{}` is not a number", excerpt(word)))
}
