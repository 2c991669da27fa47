//! What a kernel can run on.

use std::sync::LazyLock;

/// If this is set, and neither empty nor 0, no machine code is made.
const VARIABLE: &str = "HLLX_INTERPRETER";

static IS_INTERPRETER_CHOSEN: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os(VARIABLE).is_some_and(|set| !set.is_empty() && set != "0"));

/// An instruction set, or the interpreter. It changes the speed and no bit of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Any processor.
    Interpreter,
    /// aarch64.
    Neon,
    /// x86-64 with AVX2.
    Avx2,
    /// x86-64 with AVX-512 F and DQ.
    Avx512,
}

impl Target {
    pub(crate) const ALL: [Self; 4] = [Self::Interpreter, Self::Neon, Self::Avx2, Self::Avx512];

    /// Those of this processor that the environment allows, from the slowest to the fastest.
    pub fn available() -> impl DoubleEndedIterator<Item = Self> {
        Self::ALL.into_iter().filter(|target| target.is_available())
    }

    /// The one whose vectors hold so many numbers. If this processor lacks it, kernels are interpreted.
    pub fn with_lanes(lanes: usize) -> Self {
        Self::ALL.into_iter().find(|target| target.lanes() == lanes).unwrap_or(Self::Interpreter)
    }

    /// The numbers in a vector.
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Interpreter => 1,
            Self::Neon => 2,
            Self::Avx2 => 4,
            Self::Avx512 => 8,
        }
    }

    pub(crate) fn is_available(self) -> bool {
        match self {
            Self::Interpreter => true,
            _ if *IS_INTERPRETER_CHOSEN => false,
            #[cfg(target_arch = "aarch64")]
            Self::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq")
            }
            _ => false,
        }
    }
}

impl Default for Target {
    /// The fastest that is available.
    fn default() -> Self {
        Self::available().next_back().unwrap_or(Self::Interpreter)
    }
}
