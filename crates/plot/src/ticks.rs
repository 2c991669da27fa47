//! Round numbers along an axis, and their labels.
//!
//! Ticks are integers times a power of ten, so labels never show binary round-off, and no range
//! is too large, too small or too narrow to label.

use std::ops::RangeInclusive;

use crate::axis::{Axis, Span};

/// Labels with more significant digits than this are given relative to a round offset.
const MAX_DIGITS: u32 = 6;
/// The decades in which labels are written without a power of ten.
const PLAIN_DECADES: RangeInclusive<i32> = -3..=4;
/// Lets a tick at a limit count despite round-off, as a fraction of the axis.
const SLACK: f64 = 1e-9;

/// An axis ready to draw. Positions are fractions of its length.
#[derive(Debug)]
pub(crate) struct Ticks {
    /// The axis's label, with the offset if there is one.
    pub(crate) title: String,
    pub(crate) major: Vec<(f64, String)>,
    pub(crate) minor: Vec<f64>,
}

impl Ticks {
    /// At most about `intervals` intervals between labels.
    pub(crate) fn new(axis: &Axis, span: Span, intervals: usize) -> Self {
        let position = |value: f64| {
            let fraction = span.fraction(axis.coordinate(value));
            (-SLACK..=1.0 + SLACK).contains(&fraction).then_some(fraction)
        };
        if !axis.log {
            return linear(&axis.label, span, intervals, position);
        }
        logarithmic(&axis.label, span, intervals).unwrap_or_else(|| {
            let value = |coordinate| 10f64.powf(coordinate).min(f64::MAX);
            let values = Span { lower: value(span.lower), upper: value(span.upper) };
            linear(&axis.label, values, intervals, position)
        })
    }
}

fn linear(
    label: &str,
    values: Span,
    intervals: usize,
    position: impl Fn(f64) -> Option<f64>,
) -> Ticks {
    let size = values.lower.abs().max(values.upper.abs());
    let finest = (size * f64::EPSILON).max(f64::from_bits(8));
    let least_step = (values.radius() / (0.5 * intervals as f64)).max(finest) * (1.0 - SLACK);
    let decade = least_step.log10().floor() as i32;
    let (step, exponent) = [(1, decade), (2, decade), (5, decade)]
        .into_iter()
        .find(|&(step, exponent)| decimal(step, exponent) >= least_step)
        .unwrap_or((1, decade + 1));

    let index = |value: f64| (value / decimal(step, exponent)) as i64;
    let ticks: Vec<(f64, i64)> = (index(values.lower) - 2..=index(values.upper) + 2)
        .filter_map(|index| Some((position(decimal(index * step, exponent))?, index * step)))
        .collect();

    let multiples = || ticks.iter().map(|&(_, multiple)| multiple);
    let offset = multiples()
        .max_by_key(|&multiple| trailing_zeros(multiple))
        .filter(|multiple| multiple.abs() >= 10i64.pow(MAX_DIGITS))
        .unwrap_or(0);
    let title = if offset == 0 {
        label.to_owned()
    } else {
        let sign = if offset > 0 { '−' } else { '+' };
        format!("{label} {sign} {}", shortest(offset.abs(), exponent))
    };
    let largest = multiples().map(|multiple| (multiple - offset).abs()).max().unwrap_or(0);
    let major =
        ticks.iter().map(|&(at, multiple)| (at, like(largest, multiple - offset, exponent)));
    Ticks { title, major: major.collect(), minor: Vec::new() }
}

/// `None` if the range is so narrow that linear ticks serve better.
fn logarithmic(label: &str, span: Span, intervals: usize) -> Option<Ticks> {
    let decades = span.lower.floor() as i32..=span.upper.ceil() as i32;
    let within = |digits: &[i64], stride: i32| -> Vec<(f64, i64, i32)> {
        let decades = decades.clone().filter(|decade| decade % stride == 0);
        let all = decades.flat_map(|decade| digits.iter().map(move |&digit| (digit, decade)));
        all.map(|(digit, decade)| {
            (span.fraction(f64::from(decade) + (digit as f64).log10()), digit, decade)
        })
        .filter(|(at, ..)| (-SLACK..=1.0 + SLACK).contains(at))
        .collect()
    };
    let width = span.upper - span.lower;
    let stride = [1, 2, 3, 5, 10, 20, 50, 100]
        .into_iter()
        .find(|&stride| width <= f64::from(stride) * intervals as f64)
        .unwrap_or(200);
    let mut major = within(&[1], stride);
    if major.len() < 3 && stride == 1 {
        let finer = within(&[1, 2, 5], 1);
        if finer.len() < 3 {
            return None;
        }
        if finer.len() <= intervals + 1 || major.len() < 2 {
            major = finer;
        }
    }
    let minor = match stride {
        1 => within(&[2, 3, 4, 5, 6, 7, 8, 9], 1),
        2..=5 => within(&[1], 1),
        _ => Vec::new(),
    };

    let powers_only = major.iter().all(|&(_, digit, _)| digit == 1);
    let plain = if powers_only { -2..=3 } else { PLAIN_DECADES };
    let all_plain = major.iter().all(|(.., decade)| plain.contains(decade));
    let text = |digit, decade| match digit {
        _ if all_plain => fixed_point(digit, decade),
        1 => power_of_ten(decade),
        _ => format!("{digit}×{}", power_of_ten(decade)),
    };
    Some(Ticks {
        title: label.to_owned(),
        major: major.into_iter().map(|(at, digit, decade)| (at, text(digit, decade))).collect(),
        minor: minor.into_iter().map(|(at, ..)| at).collect(),
    })
}

/// `multiple × 10^exponent`, correctly rounded, which `powi` is not.
fn decimal(multiple: i64, exponent: i32) -> f64 {
    format!("{multiple}e{exponent}").parse().expect("two integers around an e are a number")
}

fn trailing_zeros(multiple: i64) -> usize {
    let digits = multiple.to_string();
    digits.len() - digits.trim_end_matches('0').len()
}

fn shortest(multiple: i64, exponent: i32) -> String {
    let zeros = trailing_zeros(multiple) as u32;
    let multiple = multiple / 10i64.pow(zeros);
    like(multiple, multiple, exponent + zeros as i32)
}

/// Writes `multiple × 10^exponent` in the notation that suits `largest × 10^exponent`.
fn like(largest: i64, multiple: i64, exponent: i32) -> String {
    let shift = largest.checked_ilog10().unwrap_or(0) as i32;
    if multiple == 0 {
        "0".to_owned()
    } else if PLAIN_DECADES.contains(&(exponent + shift)) {
        fixed_point(multiple, exponent)
    } else {
        format!("{}×{}", fixed_point(multiple, -shift), power_of_ten(exponent + shift))
    }
}

fn fixed_point(multiple: i64, exponent: i32) -> String {
    let sign = if multiple < 0 { "−" } else { "" };
    let places = exponent.unsigned_abs() as usize;
    if exponent >= 0 {
        return format!("{sign}{}{}", multiple.abs(), "0".repeat(places));
    }
    let digits = format!("{:0width$}", multiple.abs(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!("{sign}{whole}.{fraction}")
}

fn power_of_ten(exponent: i32) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |character: char| character.to_digit(10).map_or('⁻', |d| DIGITS[d as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, lower: f64, upper: f64) -> String {
        let span = axis.clone().limits(lower, upper).fixed().unwrap().unwrap();
        let ticks = Ticks::new(&axis, span, 6);
        let labels: Vec<_> = ticks.major.into_iter().map(|(_, label)| label).collect();
        format!("{}: {}", ticks.title, labels.join(" "))
    }

    #[test]
    fn linear_ticks_are_round_at_every_scale() {
        let labels = |lower, upper| labels(Axis::linear("u"), lower, upper);
        assert_eq!(labels(-0.3, 0.3), "u: −0.3 −0.2 −0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(0.0, 1000.0), "u: 0 200 400 600 800 1000");
        assert_eq!(labels(1e-300, 1.35e-300), "u: 1.0×10⁻³⁰⁰ 1.1×10⁻³⁰⁰ 1.2×10⁻³⁰⁰ 1.3×10⁻³⁰⁰");
        assert_eq!(labels(f64::MIN, f64::MAX), "u: −1×10³⁰⁸ 0 1×10³⁰⁸");
        assert_eq!(labels(1.0 - 1.6e-12, 1.0 + 1.6e-12), "u − 1: −1×10⁻¹² 0 1×10⁻¹²");
    }

    #[test]
    fn logarithmic_ticks_suit_the_number_of_decades() {
        let labels = |lower, upper| labels(Axis::log("u"), lower, upper);
        assert_eq!(labels(1e-12, 1.0), "u: 10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰");
        assert_eq!(labels(90.0, 3500.0), "u: 100 200 500 1000 2000");
        assert_eq!(labels(2.9, 5.1), "u: 3.0 3.5 4.0 4.5 5.0");
    }
}
