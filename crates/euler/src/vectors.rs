//! The vectors in a state.

use hllx_core::Real;

/// The scalar product of the vectors that stand between the first and last components. The y and z
/// terms are added first, so that exchanging them changes no bit.
#[inline(always)]
pub(crate) fn dot<T: Real, const N: usize>(a: &[T; N], b: &[T; N]) -> T {
    let mut sum = a[N - 2] * b[N - 2];
    for k in (1..N - 2).rev() {
        sum = sum + a[k] * b[k];
    }
    sum
}
