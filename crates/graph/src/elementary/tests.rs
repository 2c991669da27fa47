use std::f64::consts::{FRAC_PI_2, PI};

use fastrand::Rng;

use super::*;

type Unary = fn(f64) -> f64;

/// Each function with its counterpart in `libm`, and by how many doubles the two may differ.
const UNARY: [(&str, Unary, Unary, u64); 11] = [
    ("exp", exp, libm::exp, 1),
    ("log", log, libm::log, 1),
    ("log2", log2, libm::log2, 1),
    ("log10", log10, libm::log10, 1),
    ("cbrt", cbrt, libm::cbrt, 1),
    ("sin", sin, libm::sin, 1),
    ("cos", cos, libm::cos, 1),
    ("tanh", tanh, libm::tanh, 2),
    ("floor", floor, f64::floor, 0),
    ("ceil", ceil, f64::ceil, 0),
    ("round", round, f64::round, 0),
];

/// The bits, which are the same for every NaN.
fn bits(x: f64) -> u64 {
    if x.is_nan() { 0x7ff8 << 48 } else { x.to_bits() }
}

/// Whether the signs agree and the two are at most `ulps` doubles apart. Only NaN is close to NaN.
fn close(a: f64, b: f64, ulps: u64) -> bool {
    bits(a).abs_diff(bits(b)) <= ulps
}

/// Likewise, but a zero or an infinity must be met exactly.
fn agrees(value: f64, expected: f64, ulps: u64) -> bool {
    close(value, expected, if expected == 0.0 || expected.is_infinite() { 0 } else { ulps })
}

fn special_values() -> impl Iterator<Item = f64> + Clone {
    let whole = [0.0, 1.0, 2.0, 3.0, 1e6, 4503599627370497.0, 9007199254740991.0, 1e20, 1e300];
    let halves = [0.49999999999999994, 0.5, 1.5, 2.5, 4503599627370495.5];
    let ends = [5e-324, f64::MIN_POSITIVE, f64::MAX, f64::INFINITY];
    let edges = [1_f64.next_down(), 1_f64.next_up(), 1e6_f64.next_up(), 709.79, 745.14];
    whole.into_iter().chain(halves).chain(ends).chain(edges).flat_map(|x| [x, -x])
}

/// Evenly spread over ±`limit`.
fn within(rng: &mut Rng, limit: f64) -> f64 {
    rng.u64(..) as i64 as f64 / i64::MAX as f64 * limit
}

/// An argument from one of the regions that matter, made by exactly specified operations only.
fn argument(rng: &mut Rng) -> f64 {
    let small = within(rng, 1.0) / (1_u64 << (rng.u64(..) % 54)) as f64;
    match rng.u64(..) % 9 {
        0 => f64::from_bits(rng.u64(..)),
        1 => f64::from_bits(rng.u64(..) >> (12 + rng.u64(..) % 52)),
        2 => small,
        3 => 1.0 + small,
        4 => within(rng, 3.0),
        5 => within(rng, 750.0),
        6 => within(rng, 2e6),
        7 => within(rng, 7e5).trunc() * FRAC_PI_2,
        _ => within(rng, 100.0).trunc() * 0.5,
    }
}

fn arguments(count: usize) -> impl Iterator<Item = f64> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(move |_| argument(&mut rng))
}

/// Bases and exponents. Half of the powers are spread over the whole range of doubles.
fn pairs(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let mut rng = Rng::with_seed(2);
    arguments(count).enumerate().map(move |(i, x)| match i % 2 {
        0 => (x, argument(&mut rng)),
        _ => (x.abs(), within(&mut rng, 750.0) / log(x.abs())),
    })
}

#[test]
fn special_values_give_what_libm_gives() {
    for x in special_values() {
        for (name, function, reference, ulps) in UNARY {
            assert!(agrees(function(x), reference(x), ulps), "{name}({x:e}) = {:e}", function(x));
        }
        for y in special_values() {
            assert!(agrees(pow(x, y), libm::pow(x, y), 1), "pow({x:e}, {y:e}) = {:e}", pow(x, y));
        }
    }
}

#[test]
fn every_nan_gives_nan() {
    let payloads = [1, 1 << 51, (1 << 51) + 0x7ff, (1 << 52) - 1];
    for nan in payloads.map(|p| f64::from_bits(0x7ff << 52 | p)).into_iter().flat_map(|x| [x, -x]) {
        for (name, function, ..) in UNARY {
            assert!(function(nan).is_nan(), "{name}");
        }
        for other in special_values().chain([nan]) {
            assert!(pow(nan, other).is_nan() && pow(other, nan).is_nan(), "{other:e}");
        }
    }
}

#[test]
fn zero_and_one_are_exact() {
    assert_eq!([exp(0.0), cos(0.0), tanh(f64::INFINITY)], [1.0; 3]);
    assert_eq!([log(1.0), log2(1.0), log10(1.0), sin(0.0)].map(bits), [0; 4]);
    for x in special_values().chain(arguments(50_000)).filter(|x| !x.is_nan()) {
        assert_eq!(bits(pow(x, 1.0)), bits(x), "{x:e}");
        assert_eq!([pow(x, 0.0), pow(1.0, x)], [1.0; 2], "{x:e}");
    }
    assert_eq!([pow(-1.0, f64::INFINITY), pow(-1.0, f64::NEG_INFINITY)], [1.0; 2]);
}

#[test]
fn powers_of_two_and_ten_are_exact() {
    for k in -1074..=1023 {
        let (k, power) = (f64::from(k), libm::scalbn(1.0, k));
        assert_eq!((log2(power), pow(2.0, k), pow(0.5, -k)), (k, power, power));
    }
    for k in -307..=308 {
        let power: f64 = format!("1e{k}").parse().unwrap();
        assert_eq!(log10(power), f64::from(k));
        if (-22..=22).contains(&k) {
            assert_eq!(pow(10.0, f64::from(k)), power);
        }
    }
}

#[test]
fn powers_and_roots_of_whole_numbers_are_exact() {
    for base in 2..20_000_i64 {
        let x = base as f64;
        assert_eq!((cbrt(x * x * x), pow(x * x, 0.5), pow(x * x, 1.5)), (x, x, x * x * x));
        for n in (1..).take_while(|&n| base.checked_pow(n).is_some_and(|power| power < 1 << 53)) {
            assert_eq!(pow(-x, f64::from(n)), (-base).pow(n) as f64, "{base} to the {n}");
        }
    }
}

#[test]
fn symmetries_and_bounds_hold_exactly() {
    for x in arguments(50_000).filter(|x| x.is_finite()) {
        let mirrored = [-sin(-x), cos(-x), -tanh(-x), -cbrt(-x)];
        assert_eq!([sin(x), cos(x), tanh(x), cbrt(x)].map(bits), mirrored.map(bits), "{x:e}");
        assert!([sin(x), cos(x), tanh(x)].iter().all(|value| value.abs() <= 1.0), "{x:e}");
    }
}

#[test]
fn random_arguments_agree_with_other_libraries() {
    for (name, function, reference, ulps) in UNARY {
        for x in arguments(200_000) {
            assert!(close(function(x), reference(x), ulps), "{name}({x:e}) = {:e}", function(x));
        }
    }
    // The platform's power is the reference, as that of `libm` strays for exponents above 2³¹.
    for (x, y) in pairs(400_000).filter(|(x, y)| !x.is_nan() && !y.is_nan()) {
        assert!(close(pow(x, y), x.powf(y), 2), "pow({x:e}, {y:e}) = {:e}", pow(x, y));
    }
}

/// The expected values are from mpmath, in 120 digits.
#[test]
fn hard_arguments_are_within_an_ulp() {
    let cases = [
        (exp(709.782712893384), 1.7976931348622732e308),
        (exp(-708.5), 2.006132305331306e-308),
        (exp(-745.13), 5e-324),
        (log(5e-324), -744.4400719213812),
        (log(0.9999999999999999), -1.1102230246251565e-16),
        (log2(1.4053039773647493), 0.4908822295229624),
        (log10(1.0000000000000002), 9.64327466553287e-17),
        (cbrt(1.5e-323), 2.4564162998551826e-108),
        (sin(PI), 1.2246467991473532e-16),
        (sin(91.106186954104), -1.2379612731767154e-18),
        (cos(45.553093477052), -6.189806365883577e-19),
        (cos(321307.9594422229), -4.429600834596129e-17),
        (sin(1e22), -0.8522008497671888),
        (tanh(0.7499999999999999), 0.6351489523872873),
        (tanh(0.75), 0.6351489523872873),
        (pow(1.0000000000000002, 3e18), 1.98719262165461e289),
        (pow(0.9999999999999999, 6e18), 5.0322248034881087e-290),
        (pow(0.9999998027507914, 2701463153.761477), 3.812250853601087e-232),
        (pow(1.4141, 2047.5), 1.2824792540748803e308),
        (pow(0.7072, 2100.25), 1.00257016e-316),
        (pow(5e-324, -0.95), 1.3832624124338602e307),
    ];
    for (value, expected) in cases {
        assert!(close(value, expected, 1), "{value:e} for {expected:e}");
    }
}

#[test]
fn the_bits_are_the_same_on_every_platform() {
    fn checksum(values: impl Iterator<Item = f64>) -> u64 {
        values.fold(0, |sum, x| (sum ^ bits(x)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29))
    }

    let found: Vec<_> = UNARY
        .iter()
        .map(|&(name, function, ..)| (name, checksum(arguments(20_000).map(function))))
        .chain([("pow", checksum(pairs(20_000).map(|(x, y)| pow(x, y))))])
        .map(|(name, sum)| format!("{name} {sum:016x}"))
        .collect();
    let expected = [
        "exp 2807e5af5b180125",
        "log f054b16e20a63ddb",
        "log2 989ac16a0596b4e2",
        "log10 8b95084db827e4c5",
        "cbrt 654288d968567e6e",
        "sin 8d77c596b0a04e20",
        "cos 049b07fd2a49fcc1",
        "tanh 0cb57bcee3059458",
        "floor c051e1cdaae0fbbb",
        "ceil 3324298526dda44d",
        "round 7f903df97267b52b",
        "pow e919afd68a7dbb93",
    ];
    assert_eq!(found, expected);
}
