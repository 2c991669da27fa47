//! Rounding to whole numbers, which is exact.

use super::bits::{TWO_52, flip_sign};
use crate::number::Number;

/// The whole number nearest to `size`, which is not negative. Halves go to the even one.
#[inline(always)]
pub(super) fn nearest<T: Number>(size: T) -> T {
    T::select(size.less(size.constant(TWO_52)), (size + TWO_52) - TWO_52, size)
}

/// The greatest whole number that is at most `x`.
#[inline(always)]
pub(crate) fn floor<T: Number>(x: T) -> T {
    let whole = flip_sign(nearest(x.abs()), x);
    T::select(x.less(whole), whole - 1.0, whole)
}

/// The least whole number that is at least `x`.
#[inline(always)]
pub(crate) fn ceil<T: Number>(x: T) -> T {
    -floor(-x)
}

/// The nearest whole number. Halves go away from zero.
#[inline(always)]
pub(crate) fn round<T: Number>(x: T) -> T {
    let size = x.abs();
    let whole = nearest(size);
    flip_sign(T::select((size - whole).equal(x.constant(0.5)), whole + 1.0, whole), x)
}
