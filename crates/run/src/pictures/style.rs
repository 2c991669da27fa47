//! How a picture shows its variables.

use hllx_case::Case;
use hllx_plot::{Axis, ColourMap};
use serde::{Deserialize, Serialize};

use super::panel::Panel;
use crate::error::{Error, Result};

/// Data that reach 0 come as close to it as round-off lets them, so their logarithmic scale ends at this
/// share of their maximum.
const DEEPEST: f64 = 1e-6;

/// Below this share of their maximum, data count as reaching 0: the tail ahead of a wave does.
const NEGLIGIBLE: f64 = 1e-30;

/// How the picture of a run or of [`exact`](crate::exact) shows its variables. By default it has a
/// linear scale that fits the data.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PlotStyle {
    /// A logarithmic scale. Values at or below 0 are a gap in a line, and take the lowest colour of a map.
    pub log: bool,
    /// The lower and the upper end of the colour bar, or of the vertical axis in one dimension.
    pub range: Option<[f64; 2]>,
    /// The number of contours on a colour map.
    pub contours: Option<usize>,
    /// Whether a colour map shows the size of the gradient, to which `log` and `range` then apply.
    pub schlieren: bool,
    /// Whether a colour map outlines the blocks of each finer level.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub blocks: bool,
}

/// Ranges are compared by their bits, so that every style equals itself.
impl PartialEq for PlotStyle {
    fn eq(&self, other: &Self) -> bool {
        let key = |&Self { log, range, contours, schlieren, blocks }: &Self| {
            (log, range.map(|range| range.map(f64::to_bits)), contours, schlieren, blocks)
        };
        key(self) == key(other)
    }
}

impl Eq for PlotStyle {}

impl PlotStyle {
    /// The name of an option that is set, if one is. Those for maps come first.
    pub(crate) fn first_option(&self) -> Option<&'static str> {
        let options = [
            ("schlieren", self.schlieren),
            ("blocks", self.blocks),
            ("contours", self.contours.is_some()),
            ("log", self.log),
            ("range", self.range.is_some()),
        ];
        options.into_iter().find_map(|(name, is_set)| is_set.then_some(name))
    }

    /// Finds the faults that do not depend on the data.
    pub(crate) fn check(&self, case: &Case, has_picture: bool) -> Result {
        let Some(name) = self.first_option() else { return Ok(()) };
        let most = ColourMap::MAX_CONTOURS;
        if !has_picture {
            return Err(Error::argument(name, "this styles a picture, and no plot is asked for"));
        } else if case.grid().extents().len() == 1
            && (self.schlieren || self.blocks || self.contours.is_some())
        {
            return Err(Error::argument(name, "this needs a grid in two or three dimensions"));
        } else if self.blocks && case.refinement().levels() == 0 {
            return Err(Error::argument(
                "blocks",
                "a uniform grid has none; set `refinement.levels`",
            ));
        } else if let Some(count) = self.contours.filter(|count| !(1..=most).contains(count)) {
            return Err(Error::argument(
                "contours",
                format!("expected 1 to {most}, found {count}"),
            ));
        }
        let fault = match self.range {
            Some([min, max]) if !(min.is_finite() && max.is_finite() && min < max) => {
                format!(
                    "expected a finite minimum below a finite maximum, found {min:?} and {max:?}"
                )
            }
            Some([min, max]) if self.log && (min <= 0.0 || min.log10() == max.log10()) => {
                format!("a logarithmic scale cannot run from {min:?} to {max:?}")
            }
            _ => return Ok(()),
        };
        Err(Error::argument("range", fault))
    }

    /// The colour bar or the vertical axis for the variable of this `name`.
    pub(super) fn axis(&self, name: &str, panel: &Panel<'_>) -> Axis {
        let axis = if self.log { Axis::log_of_positive(name) } else { Axis::linear(name) };
        let curtailed = || {
            let ([least, high], [low, _]) = (panel.extremes_above(0.0), panel.extremes());
            // A line needs room above it.
            let top = if panel.values.ndim() == 1 { (2.0 * high).min(f64::MAX) } else { high };
            (low <= NEGLIGIBLE * high && least < DEEPEST * high).then_some([DEEPEST * high, top])
        };
        let range = self.range.or_else(|| (self.log && !self.schlieren).then(curtailed)?);
        range.into_iter().fold(axis, |axis, [min, max]| axis.limits(min, max))
    }

    pub(super) fn applied_to(&self, map: ColourMap) -> ColourMap {
        let map = map.contours(self.contours.unwrap_or(0));
        if self.schlieren { map.schlieren() } else { map }
    }
}
