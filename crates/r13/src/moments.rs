//! The thirteen variables as a scalar, two vectors and a symmetric tensor.
//!
//! Every sum adds its y and z terms first, so that exchanging the two directions changes no bit.

use hllx_core::Real;

pub(crate) type Vector<T> = [T; 3];

/// `xx xy xz yy yz zz`.
pub(crate) type Symmetric<T> = [T; 6];

/// The row and the column of each entry of a [`Symmetric`].
pub(crate) const ENTRIES: [(usize, usize); 6] = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];

/// The moments of order zero to three: `ρ, vᵢ, pᵢⱼ, qᵢ`, or `ρ, ρvᵢ, Pᵢⱼ, Qᵢ`, or their fluxes.
#[inline(always)]
pub(crate) fn split<T: Real>(state: [T; 13]) -> (T, Vector<T>, Symmetric<T>, Vector<T>) {
    let [rho, x, y, z, xx, xy, xz, yy, yz, zz, qx, qy, qz] = state;
    (rho, [x, y, z], [xx, xy, xz, yy, yz, zz], [qx, qy, qz])
}

/// The inverse of [`split`].
#[inline(always)]
pub(crate) fn join<T: Real>(
    rho: T,
    [x, y, z]: Vector<T>,
    [xx, xy, xz, yy, yz, zz]: Symmetric<T>,
    [qx, qy, qz]: Vector<T>,
) -> [T; 13] {
    [rho, x, y, z, xx, xy, xz, yy, yz, zz, qx, qy, qz]
}

#[inline(always)]
pub(crate) fn dot<T: Real>(a: Vector<T>, b: Vector<T>) -> T {
    a[0] * b[0] + (a[1] * b[1] + a[2] * b[2])
}

#[inline(always)]
pub(crate) fn trace<T: Real>([xx, _, _, yy, _, zz]: Symmetric<T>) -> T {
    xx + (yy + zz)
}

/// A third of the trace, and the tensor without that.
#[inline(always)]
pub(crate) fn deviator<T: Real>(tensor: Symmetric<T>) -> (T, Symmetric<T>) {
    let ([xx, xy, xz, yy, yz, zz], mean) = (tensor, trace(tensor) * (1.0 / 3.0));
    (mean, [xx - mean, xy, xz, yy - mean, yz, zz - mean])
}

/// The rows of a symmetric tensor, whose entries may be anything.
pub(crate) fn rows<E: Copy>([xx, xy, xz, yy, yz, zz]: Symmetric<E>) -> [Vector<E>; 3] {
    [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]
}

/// The tensor applied to a vector.
#[inline(always)]
pub(crate) fn apply<T: Real>([xx, xy, xz, yy, yz, zz]: Symmetric<T>, v: Vector<T>) -> Vector<T> {
    [dot([xx, xy, xz], v), dot([xy, yy, yz], v), dot([xz, yz, zz], v)]
}

/// `ρ vᵢ vⱼ`, given the momentum `ρ vᵢ` as well.
#[inline(always)]
pub(crate) fn ram_pressure<T: Real>(rho: T, m: Vector<T>, v: Vector<T>) -> Symmetric<T> {
    [m[0] * v[0], m[0] * v[1], m[0] * v[2], m[1] * v[1], rho * (v[1] * v[2]), m[2] * v[2]]
}

#[inline(always)]
pub(crate) fn scaled<T: Real, const N: usize>(mut a: [T; N], factor: T) -> [T; N] {
    for entry in &mut a {
        *entry = *entry * factor;
    }
    a
}

#[inline(always)]
pub(crate) fn sum<T: Real, const N: usize>(mut a: [T; N], b: [T; N]) -> [T; N] {
    for k in 0..N {
        a[k] = a[k] + b[k];
    }
    a
}

#[inline(always)]
pub(crate) fn difference<T: Real, const N: usize>(mut a: [T; N], b: [T; N]) -> [T; N] {
    for k in 0..N {
        a[k] = a[k] - b[k];
    }
    a
}
