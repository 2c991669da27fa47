//! The coordinate system of a grid. It changes no number, and is carried from a raster to the results.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, Value};
use crate::error::Result;

/// Keys of GeoTIFF (OGC 19-008r4, section 7), each with the value that matters here.
const MODEL: u16 = 1024;
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const RASTER: u16 = 1025;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const CODE: u16 = 3072;
const USER_DEFINED: u16 = 32767;
const UNIT: u16 = 3076;
const METRE: u16 = 9001;

/// The code of the usual longitude and latitude.
const WGS_84: u16 = 4326;

/// The three tags in which GeoTIFF states it. They are empty if it is not known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Projection {
    /// A header and then an entry for each key, of four numbers each.
    pub(crate) keys: Vec<u16>,
    pub(crate) numbers: Vec<f64>,
    pub(crate) text: String,
}

impl Projection {
    /// A code such as `"EPSG:27700"`, or what a stored case holds.
    pub(crate) fn read(node: &Node) -> Result<Self> {
        if !matches!(node.value, Value::Table(_)) {
            let code = node.text().ok().and_then(|text| {
                text.to_ascii_lowercase().strip_prefix("epsg:")?.trim().parse().ok()
            });
            let code = code.filter(|code| (1..USER_DEFINED).contains(code));
            let code = code
                .ok_or_else(|| node.expected("the code of a projection, such as \"EPSG:27700\""))?;
            if code == WGS_84 {
                return Err(node.error("this is in degrees, and hllx needs lengths; give a projection, such as a zone of UTM"));
            }
            let keys = [
                [1, 1, 0, 3],
                [MODEL, 0, 1, PROJECTED],
                [RASTER, 0, 1, PIXEL_IS_AREA],
                [CODE, 0, 1, code],
            ];
            return Ok(Self { keys: keys.concat(), ..Self::default() });
        }
        let section = node.section(&["keys", "numbers", "text"])?;
        let numbers = |key| {
            section
                .require(key)?
                .list()
                .iter()
                .map(|node| node.number(&Glossary::default()))
                .collect::<Result<Vec<_>>>()
        };
        let keys = numbers("keys")?.into_iter().map(|key| key as u16).collect();
        Ok(Self {
            keys,
            numbers: numbers("numbers")?,
            text: section.require("text")?.text()?.to_owned(),
        })
    }

    pub(crate) fn describe(&self) -> Json {
        json!(self)
    }

    /// That of EPSG, if it has one.
    pub(crate) fn code(&self) -> Option<u16> {
        self.value(CODE).filter(|code| (1..USER_DEFINED).contains(code))
    }

    pub(crate) fn is_in_metres(&self) -> bool {
        self.value(UNIT).is_none_or(|unit| unit == METRE)
    }

    pub(super) fn is_in_degrees(&self) -> bool {
        self.value(MODEL) == Some(GEOGRAPHIC)
    }

    /// Makes it say that a raster is placed by the corners of its cells, as results are. It returns whether that was by their centres.
    pub(super) fn place_by_corners(&mut self) -> bool {
        let entries = self.keys.as_chunks_mut().0.iter_mut().skip(1);
        let mut points = entries.filter(|entry| **entry == [RASTER, 0, 1, PIXEL_IS_POINT]);
        points.next().map(|entry| entry[3] = PIXEL_IS_AREA).is_some()
    }

    fn value(&self, key: u16) -> Option<u16> {
        let mut entries = self.keys.as_chunks::<4>().0.iter().skip(1);
        entries.find(|entry| entry[..2] == [key, 0]).map(|entry| entry[3])
    }
}
