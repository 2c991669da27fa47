//! Small functions of numbers, and of runs of them, that every layer uses.

use hllx_core::Real;
use hllx_core::internal::lanes::MAX_LANES;

/// What a unit of `mass` carries of an `amount`; nothing if the mass has too few digits to divide by.
pub(crate) fn fraction<T: Real>(amount: T, mass: T) -> T {
    T::select(holds_mass(mass), amount / mass, mass.constant(0.0))
}

pub(crate) fn holds_mass<T: Real>(mass: T) -> T::Mask {
    mass.at_least(mass.constant(f64::MIN_POSITIVE))
}

/// The point nearest to `value` between 0 and `bound`.
pub(crate) fn minmod<T: Real>(value: T, bound: T) -> T {
    let zero = value.constant(0.0);
    value.max(bound.min(zero)).min(bound.max(zero))
}

/// That of two numbers of one sign, and else their arithmetic mean. Conductances in series add up in this way.
pub(crate) fn harmonic_mean<T: Real>(a: T, b: T) -> T {
    let (least, most, zero) = (a.min(b), a.max(b), a.constant(0.0));
    let (sum, differ) = (a + b, least.less(zero) & most.greater(zero));
    // The quotient comes first, so that neither a tiny product nor two equal numbers lose any digit.
    T::select(differ | most.at_most(least), sum * 0.5, least * (most / sum * 2.0))
}

/// Whether two runs of equal length hold the same bits.
#[inline]
pub(crate) fn are_same(first: &[f64], second: &[f64]) -> bool {
    same_at_start(first, second) == first.len()
}

/// With no early exit, so that it is vectorised.
#[inline(always)]
fn is_same_chunk(first: &[f64], second: &[f64]) -> bool {
    first.iter().zip(second).fold(0, |changed, (a, b)| changed | (a.to_bits() ^ b.to_bits())) == 0
}

/// How many values at the start of two runs of equal length hold the same bits: all, or whole vectors.
#[inline]
pub(crate) fn same_at_start(first: &[f64], second: &[f64]) -> usize {
    let [(a, a_rest), (b, b_rest)] = [first, second].map(<[f64]>::as_chunks::<MAX_LANES>);
    match a.iter().zip(b).position(|(a, b)| !is_same_chunk(a, b)) {
        None if is_same_chunk(a_rest, b_rest) => first.len(),
        changed => changed.unwrap_or(a.len()) * MAX_LANES,
    }
}

/// The same at their end.
#[inline]
pub(crate) fn same_at_end(first: &[f64], second: &[f64]) -> usize {
    let [(a_rest, a), (b_rest, b)] = [first, second].map(<[f64]>::as_rchunks::<MAX_LANES>);
    match a.iter().zip(b).rev().position(|(a, b)| !is_same_chunk(a, b)) {
        None if is_same_chunk(a_rest, b_rest) => first.len(),
        changed => changed.unwrap_or(a.len()) * MAX_LANES,
    }
}
