//! `min` and `max` against their definition, from which the instructions of some processors depart.

use std::hint::black_box;

use hllx_core::internal::lanes::{Lanes, MAX_LANES};
use hllx_core::{Real, VectorWidth, with_lanes};

const SIGNALLING_NAN: f64 = f64::from_bits(0x7ff0_0000_0000_0001);

const SIZES: [f64; MAX_LANES] = [
    0.0,
    5e-324,
    1.0,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
    f64::from_bits(0x7ff8_0000_0000_1234),
    SIGNALLING_NAN,
];

/// The first and the second number of every pair of the sizes, with either sign.
fn pairs() -> (Vec<f64>, Vec<f64>) {
    let values = || SIZES.into_iter().flat_map(|size| [size, -size]);
    black_box(values().flat_map(|a| values().map(move |b| (a, b))).unzip())
}

/// It chooses between integers, so that the compiler cannot put the instructions under test in its place.
#[track_caller]
fn assert_defined(a: f64, b: f64, found: [f64; 2], kind: &str) {
    let [first, second] = [a, b].map(f64::to_bits);
    let expected = [a < b, a > b].map(|holds| if black_box(holds) { first } else { second });
    assert_eq!(found.map(f64::to_bits), expected, "{first:#x} and {second:#x} on {kind}");
}

#[inline(always)]
fn extremes<L: Lanes>(zero: L, first: &[f64], second: &[f64]) -> Vec<[f64; 2]> {
    let (mut least, mut greatest) = (first.to_vec(), first.to_vec());
    for k in (0..first.len()).step_by(L::COUNT) {
        let (a, b) = (zero.load(&first[k..]), zero.load(&second[k..]));
        a.min(b).store(&mut least[k..]);
        a.max(b).store(&mut greatest[k..]);
    }
    least.into_iter().zip(greatest).map(Into::into).collect()
}

#[test]
fn plain_numbers_give_the_second_of_two_zeros_or_beside_a_nan() {
    let (first, second) = pairs();
    for (a, b) in first.into_iter().zip(second) {
        assert_defined(a, b, [Real::min(a, b), Real::max(a, b)], "f64");
    }
}

#[test]
fn every_width_gives_the_same_bits() {
    let (first, second) = pairs();
    for width in VectorWidth::available() {
        let found = with_lanes!(width, zero => extremes(zero, &first, &second));
        for (k, found) in found.into_iter().enumerate() {
            assert_defined(first[k], second[k], found, &width.to_string());
        }
    }
}
