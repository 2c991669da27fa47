//! Axes, and the ranges that they take for given data.

use crate::PlotError;

/// A range narrower than this, relative to its ends, has too few numbers in it to carry ticks.
const RESOLUTION: f64 = 16.0 * f64::EPSILON;
/// The same for subnormal numbers, which are evenly spaced.
const NARROWEST: f64 = f64::from_bits(64);

/// The label, scale and limits of an axis or a colour bar.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) log: bool,
    pub(crate) omits_non_positive: bool,
    limits: Option<[f64; 2]>,
}

impl Axis {
    /// A linear axis that fits its data.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), log: false, omits_non_positive: false, limits: None }
    }

    /// A logarithmic axis that fits its data, which must be positive.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// A logarithmic axis that fits the positive part of its data, which must have one. Other values
    /// are a gap in a line, and lie below the range of a colour bar.
    pub fn log_of_positive(label: impl Into<String>) -> Self {
        Self { omits_non_positive: true, ..Self::log(label) }
    }

    /// Fixes the range. Lines are clipped to it, and the other axis fits what is left of them. On
    /// a colour bar, values beyond the range take the colour of its end, which becomes pointed.
    #[must_use]
    pub fn limits(self, lower: f64, upper: f64) -> Self {
        Self { limits: Some([lower, upper]), ..self }
    }

    /// The coordinate in which this axis is linear. It is −∞ for what has no logarithm.
    pub(crate) fn coordinate(&self, value: f64) -> f64 {
        if self.log { value.max(0.0).log10() } else { value }
    }

    /// Whether the `value` at `index` of the data called `label` has a place on this axis.
    pub(crate) fn shows(&self, label: &str, index: usize, value: f64) -> Result<bool, PlotError> {
        let has_place = !self.log || value > 0.0;
        if !value.is_finite() {
            Err(PlotError::NotFinite { label: label.to_owned(), index, value })
        } else if has_place || self.omits_non_positive {
            Ok(has_place)
        } else {
            Err(PlotError::NotPositive { label: label.to_owned(), index, value })
        }
    }

    /// The fixed limits as coordinates, if there are any.
    pub(crate) fn fixed(&self) -> Result<Option<Span>, PlotError> {
        let Some([lower, upper]) = self.limits else { return Ok(None) };
        let span = Span { lower: self.coordinate(lower), upper: self.coordinate(upper) };
        if span.lower.is_finite() && span.upper.is_finite() && span.lower < span.upper {
            Ok(Some(span))
        } else {
            Err(PlotError::Limits { label: self.label.clone(), lower, upper })
        }
    }

    /// The range for data that cover `data`, with `margin` of their width free at each end.
    pub(crate) fn fit(&self, data: Span, margin: f64) -> Result<Span, PlotError> {
        Ok(self.fixed()?.unwrap_or_else(|| self.around(data, margin)))
    }

    /// The same without regard to the limits. It is wide enough to carry ticks.
    pub(crate) fn around(&self, data: Span, margin: f64) -> Span {
        let Span { lower, upper } =
            if data.lower <= data.upper { data } else { Span { lower: 0.0, upper: 1.0 } };
        let size = lower.abs().max(upper.abs());
        let width = upper - lower;
        let subnormal = || 10f64.powf(upper) - 10f64.powf(lower) <= NARROWEST;
        let room = if self.log && (width <= RESOLUTION * size.max(1.0) || subnormal()) {
            0.5
        } else if size == 0.0 {
            1.0
        } else if width <= (RESOLUTION * size).max(NARROWEST) {
            (0.1 * size).max(NARROWEST)
        } else {
            margin * upper - margin * lower
        };
        Span { lower: (lower - room).max(f64::MIN), upper: (upper + room).min(f64::MAX) }
    }
}

/// An interval of coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Span {
    pub(crate) const EMPTY: Self = Self { lower: f64::INFINITY, upper: f64::NEG_INFINITY };
    pub(crate) const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub(crate) fn including(self, value: f64) -> Self {
        Self { lower: self.lower.min(value), upper: self.upper.max(value) }
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// 0 at `lower` and 1 at `upper`, even if their difference overflows.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        let scale = if (self.upper - self.lower).is_finite() { 1.0 } else { 0.5 };
        (scale * value - scale * self.lower) / (scale * self.upper - scale * self.lower)
    }

    /// Half the width, which cannot overflow.
    pub(crate) fn radius(self) -> f64 {
        0.5 * self.upper - 0.5 * self.lower
    }
}
