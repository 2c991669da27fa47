//! Vector lanes and their choice at run time.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::Level;
use fearless_simd::prelude::*;

use crate::Real;
use crate::real::sealed::Sealed;

/// The instruction set that kernels run on. It changes their speed and no bit of their results.
///
/// Only widths that this processor has can be obtained; the default is the widest.
#[derive(Clone, Copy)]
pub struct VectorWidth(Chosen);

impl VectorWidth {
    /// Every width of this processor, from the platform's baseline to the widest.
    pub fn available() -> Vec<Self> {
        platform::available().into_iter().flatten().map(Self).collect()
    }
}

impl Chosen {
    /// The instruction set of this `width`.
    #[inline]
    pub fn of(width: VectorWidth) -> Self {
        width.0
    }

    /// The numbers in a vector.
    pub fn lanes(self) -> usize {
        match self {
            Self::Baseline(_) => platform::Baseline::COUNT,
            Self::Avx2(_) => platform::Avx2::COUNT,
            Self::Avx512(_) => platform::Avx512::COUNT,
        }
    }
}

impl Default for VectorWidth {
    fn default() -> Self {
        let widest = platform::available().into_iter().flatten().next_back();
        Self(widest.expect("every platform has its baseline"))
    }
}

impl fmt::Display for VectorWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Chosen::Baseline(_) => "baseline",
            Chosen::Avx2(_) => "avx2",
            Chosen::Avx512(_) => "avx512",
        })
    }
}

impl fmt::Debug for VectorWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A zero of each lane type, which is also the proof that its instructions exist.
#[derive(Clone, Copy)]
pub enum Chosen {
    Baseline(platform::Baseline),
    Avx2(platform::Avx2),
    Avx512(platform::Avx512),
}

/// Evaluates `$body` with `$zero` bound to a zero of the width's [`Lanes`] type. Whatever the body
/// calls must be `#[inline(always)]` to be compiled for that instruction set. With `move` before
/// `$zero` the body owns what it uses, which lets the compiler keep it in registers.
#[doc(hidden)]
#[macro_export]
macro_rules! with_lanes {
    ($width:expr, move $zero:ident => $body:expr) => {
        $crate::with_lanes!(@each $width, move |$zero| $body, Baseline Avx2 Avx512)
    };
    ($width:expr, $zero:ident => $body:expr) => {
        $crate::with_lanes!(@each $width, |$zero| $body, Baseline Avx2 Avx512)
    };
    (@each $width:expr, $kernel:expr, $($variant:ident)*) => {
        match $crate::internal::lanes::Chosen::of($width) {
            $($crate::internal::lanes::Chosen::$variant(proof) => $crate::internal::lanes::Lanes::enable(
                proof,
                #[inline(always)]
                $kernel,
            ),)*
        }
    };
}

/// The most lanes of any width. Rows padded to a multiple of it suit them all.
pub const MAX_LANES: usize = 8;

/// A [`Real`] that moves between memory and registers.
pub trait Lanes: Real {
    const COUNT: usize;

    /// The first `COUNT` values, as lanes of the kind of `self`.
    fn load(self, values: &[f64]) -> Self;

    /// Overwrites the first `COUNT` values.
    fn store(self, values: &mut [f64]);

    /// Calls `kernel` with a zero, in a function compiled for these lanes.
    fn enable<R>(self, kernel: impl FnOnce(Self) -> R) -> R;
}

#[cfg(target_arch = "x86_64")]
mod platform {
    use super::{Chosen, Level, Pack};

    pub(super) type Baseline = Pack<fearless_simd::Sse2>;
    pub(super) type Avx2 = Pack<fearless_simd::Avx2>;
    pub(super) type Avx512 = Pack<fearless_simd::Avx512>;

    pub(super) fn available() -> [Option<Chosen>; 3] {
        let level = Level::new();
        [
            level.as_sse2().map(Pack::zero).map(Chosen::Baseline),
            level.as_avx2().map(Pack::zero).map(Chosen::Avx2),
            level.as_avx512().map(Pack::zero).map(Chosen::Avx512),
        ]
    }
}

#[cfg(target_arch = "aarch64")]
mod platform {
    use super::{Chosen, Level, Pack};

    pub(super) type Baseline = Pack<fearless_simd::Neon>;
    pub(super) type Avx2 = Baseline;
    pub(super) type Avx512 = Baseline;

    pub(super) fn available() -> [Option<Chosen>; 1] {
        [Level::new().as_neon().map(Pack::zero).map(Chosen::Baseline)]
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod platform {
    pub(super) type Baseline = f64;
    pub(super) type Avx2 = f64;
    pub(super) type Avx512 = f64;

    pub(super) fn available() -> [Option<super::Chosen>; 1] {
        [Some(super::Chosen::Baseline(0.0))]
    }
}

impl Lanes for f64 {
    const COUNT: usize = 1;

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self;
    }

    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        kernel(0.0)
    }
}

/// One register of the instruction set `S`.
#[derive(Clone, Copy)]
pub struct Pack<S: Simd>(S::f64s);

impl<S: Simd> Pack<S> {
    #[inline(always)]
    fn zero(simd: S) -> Self {
        Self(S::f64s::splat(simd, 0.0))
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident),*) => {$(
        impl<S: Simd> $trait for Pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $trait<f64> for Pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Pack<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Sealed for Pack<S> {}

impl<S: Simd> Real for Pack<S> {
    type Mask = S::mask64s;

    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self(S::f64s::splat(self.0.token(), value))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    // Only on x86 do the instructions of these names treat NaN and zeros as `Real` does.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if cfg!(target_arch = "x86_64") {
            Self(self.0.min(other.0))
        } else {
            Self::select(self.less(other), self, other)
        }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if cfg!(target_arch = "x86_64") {
            Self(self.0.max(other.0))
        } else {
            Self::select(self.greater(other), self, other)
        }
    }

    #[inline(always)]
    fn less(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }

    #[inline(always)]
    fn at_most(self, other: Self) -> Self::Mask {
        self.0.simd_le(other.0)
    }

    #[inline(always)]
    fn select(mask: Self::Mask, then: Self, otherwise: Self) -> Self {
        Self(mask.select(then.0, otherwise.0))
    }

    #[inline(always)]
    fn apply(mut self, function: impl Fn(f64) -> f64, _derivative: impl Fn(f64) -> f64) -> Self {
        for lane in self.0.as_mut_slice() {
            *lane = function(*lane);
        }
        self
    }
}

impl<S: Simd> Lanes for Pack<S> {
    const COUNT: usize = S::f64s::LEN;

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(S::f64s::from_slice(self.0.token(), &values[..Self::COUNT]))
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store_slice(&mut values[..Self::COUNT]);
    }

    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        let simd = self.0.token();
        simd.vectorize(
            #[inline(always)]
            move || kernel(Self::zero(simd)),
        )
    }
}
