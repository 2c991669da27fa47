//! How a raster says that a value is missing.

use crate::error::excerpt;
use crate::table;

/// A mark from this size on stands for the end of a type's range, which programs print to any number
/// of digits, and exchange for that of another type.
const VAST: f64 = 1e30;

/// The digits of C's `%g`. A number with fewer is taken to be exact.
const LEAST_DIGITS: usize = 6;

/// The mark of missing values, which knows itself after rounding.
#[derive(Clone, Debug)]
pub struct NoData {
    /// It and its nearest single-precision number, each printed to six digits or more.
    forms: Vec<f64>,
    mark: f64,
    /// How far a value may lie from a mark that has itself been rounded in print.
    slack: f64,
}

impl NoData {
    /// That of a header which gives this `mark`.
    pub fn new(mark: f64) -> Self {
        let printed = |value: f64, digits: usize| {
            format!("{value:.*e}", digits - 1).parse().expect("this is a printed number")
        };
        let forms = [mark, f64::from(mark as f32)].into_iter().flat_map(|value| {
            (LEAST_DIGITS..=f64::DIGITS as usize + 2).map(move |digits| printed(value, digits))
        });
        let mut forms: Vec<f64> = forms.collect();
        forms.dedup();
        let digits = (1..=f64::DIGITS as usize).find(|&digits| printed(mark, digits) == mark);
        let slack = digits.filter(|&digits| digits >= LEAST_DIGITS).map_or(0.0, |digits| {
            0.5 * 10_f64.powi(mark.abs().log10().floor() as i32 + 1 - digits as i32)
        });
        Self { forms, mark, slack }
    }

    /// Whether a `value` is missing. NaN and the ends of single precision are, whatever the mark.
    pub fn marks(&self, value: f64) -> bool {
        let Self { forms, mark, slack } = self;
        if value.abs() >= VAST {
            let is_extreme = (value.abs() / f64::from(f32::MAX) - 1.0).abs() < 1e-3;
            return is_extreme || (mark.abs() >= VAST && value.signum() == mark.signum());
        }
        let distance = (value - mark).abs();
        let is_rounded =
            || distance <= *slack || value as f32 == *mark as f32 || forms.contains(&value);
        value.is_nan() || (distance <= 1e-5 * mark.abs() && is_rounded())
    }
}

/// A number, or NaN for a word that stands for none.
pub(super) fn number(word: &str) -> Result<f64, String> {
    let named = || {
        let name = word.trim_start_matches(['+', '-']).to_ascii_lowercase().replace(',', ".");
        // Microsoft's C library pads these with zeros and an exponent.
        let begins = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        if begins(&["1.#inf"]) {
            return Some(if word.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY });
        }
        let is_nan = ["null", "na", "nanq", "nans"].contains(&&*name)
            || begins(&["1.#qnan", "1.#snan", "1.#ind", "nan("]);
        is_nan.then_some(f64::NAN)
    };
    let number = table::number(word).or_else(named);
    number.ok_or_else(|| format!("`{}` is not a number", excerpt(word)))
}
