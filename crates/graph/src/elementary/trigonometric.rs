//! The sine and the cosine, which differ only in their last few operations.

use std::f64::consts::FRAC_2_PI;

use super::bits::{TWO_52, flip_sign, shift_left, with_bits};
use super::polynomial::polynomial;
use crate::number::{Bitwise, Number};

/// Up to this the number of quarter turns has 20 bits. Larger arguments go to `libm`.
const LIMIT: f64 = 1e6;

/// π/2 in parts that end at 2⁻³², 2⁻⁵³ and 2⁻⁸⁶, so that their products with a 20-bit number are
/// exact, and the rest. All four are needed, as a double comes within 2⁻⁶⁰ of a multiple of π/2.
const QUARTER_TURN: [f64; 4] =
    [1.5707963267341256, 6.077105485502443e-11, -4.9789962508669555e-17, 3.5215598651832e-27];

/// (sin r − r) / r³ in r² ≤ 0.7855², of degree 5. The relative error of sin r is 3.8e-18.
const SINE: [f64; 6] = [
    -0.1666666666666663,
    0.00833333333332184,
    -0.00019841269829358563,
    2.7557313538539586e-6,
    -2.505073439509042e-8,
    1.5895433721786101e-10,
];

/// (cos r − 1 + r²/2) / r⁴ likewise. The relative error of cos r is 5.7e-20.
const COSINE: [f64; 6] = [
    0.041666666666666595,
    -0.0013888888888873338,
    2.480158728899747e-5,
    -2.7557314215292856e-7,
    2.0875705113723676e-9,
    -1.1358732691073996e-11,
];

/// |x| = n π/2 + r with |r| ≤ π/4 (Cody and Waite 1980).
struct Reduced<T: Number> {
    /// n, in the low bits.
    quadrant: T,
    even: T::Mask,
    sin_r: T,
    cos_r: T,
}

#[inline(always)]
fn reduce<T: Number>(x: T) -> Reduced<T> {
    let size = x.abs();
    let quadrant = size * FRAC_2_PI + TWO_52;
    let n = quadrant - TWO_52;
    let even = with_bits(quadrant, Bitwise::And, TWO_52.to_bits() | 1).equal(x.constant(TWO_52));

    let exact = (size - n * QUARTER_TURN[0]) - n * QUARTER_TURN[1];
    let third = n * QUARTER_TURN[2];
    let r = exact - third;
    // What rounding took from r (Dekker 1971) enters both functions to first order.
    let r_low = ((exact - r) - third) - n * QUARTER_TURN[3];

    let z = r * r;
    let half = z * 0.5;
    let parabola = x.constant(1.0) - half;
    let lost = (x.constant(1.0) - parabola) - half;
    let sin_r = r + (r_low * parabola + r * z * polynomial(z, SINE));
    let cos_r = parabola + ((lost - r_low * r) + z * z * polynomial(z, COSINE));
    Reduced { quadrant, even, sin_r, cos_r }
}

/// The sine.
#[inline(always)]
pub(crate) fn sin<T: Number>(x: T) -> T {
    let Reduced { quadrant, even, sin_r, cos_r } = reduce(x);
    // The second bit of n counts half turns.
    let sign = shift_left(quadrant, 62).bitwise(Bitwise::Xor, x);
    let value = flip_sign(T::select(even, sin_r, cos_r), sign);
    value.except(x.constant(LIMIT).less(x.abs()), libm::sin, x)
}

/// The cosine, which is the sine a quarter turn later.
#[inline(always)]
pub(crate) fn cos<T: Number>(x: T) -> T {
    let Reduced { quadrant, even, sin_r, cos_r } = reduce(x);
    let value = flip_sign(T::select(even, cos_r, sin_r), shift_left(quadrant + 1.0, 62));
    value.except(x.constant(LIMIT).less(x.abs()), libm::cos, x)
}
