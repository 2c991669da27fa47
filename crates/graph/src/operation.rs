//! The operations of a graph, with the values that define them.

use crate::elementary::pow;
use crate::function::Function;
use crate::number::{Bitwise, Number};

/// The largest exponent that becomes a product. Each squaring doubles the round-off.
const MAX_PRODUCT_EXPONENT: f64 = 16.0;

/// A comparison. None holds for a NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `a < b`.
    Less,
    /// `a ≤ b`.
    AtMost,
    /// `a = b`.
    Equal,
}

/// A function of up to three numbers `a`, `b` and `c`.
///
/// A *mask* is 1 where something holds and 0 elsewhere. As an argument it holds where it is positive.
///
/// Those up to `Bitwise` are instructions of any vector processor. The others are those of the formula
/// language, and are [lowered](crate::Tape::lowered) to the first. A NaN passes through them, so that a
/// formula taken outside its domain does not yield a plausible number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `−a`.
    Negate,
    /// `|a|`.
    Abs,
    /// `√a`.
    Sqrt,
    /// `a + b`.
    Add,
    /// `a − b`.
    Subtract,
    /// `a·b`.
    Multiply,
    /// `a/b`.
    Divide,
    /// `a` if `a < b`, or else `b`: so `b` if either is NaN, or if both are zeros.
    Min,
    /// `a` if `a > b`, or else `b`.
    Max,
    /// The mask of a relation.
    Compare(Relation),
    /// The mask of both masks.
    And,
    /// The mask of either.
    Or,
    /// The opposite mask.
    Not,
    /// `b` where the mask `a` holds, and `c` elsewhere.
    Select,
    /// Integer arithmetic on the bits.
    Bitwise(Bitwise),
    /// `Min`, or NaN if `a` is.
    Least,
    /// `Max`, or NaN if `a` is.
    Greatest,
    /// `Compare`, or NaN if `a` or `b` is.
    Test(Relation),
    /// `c` if `a` is zero, NaN if `a` is, or else `b`.
    If,
    /// `d(a)` in a product: the rate at which `a` changes. Differentiation replaces it, and it is 0 until
    /// then.
    Slope,
    /// The derivative of `a` along the axis of this index, in a diffusive flux. An input takes its place, and it is 0
    /// until then.
    Derivative(u8),
    /// `a` to the power `b`.
    Power,
    /// The angle of the point `(b, a)`.
    Atan2,
    /// A function of `a`.
    Function(Function),
}

impl Operation {
    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::Negate | Self::Abs | Self::Sqrt | Self::Not | Self::Function(_) => 1,
            Self::Slope | Self::Derivative(_) => 1,
            Self::Bitwise(Bitwise::ShiftLeft(_) | Bitwise::ShiftRight(_)) => 1,
            Self::Select | Self::If => 3,
            _ => 2,
        }
    }

    /// Whether its result is a mask.
    pub fn is_mask(self) -> bool {
        matches!(self, Self::Compare(_) | Self::And | Self::Or | Self::Not)
    }

    /// How many of its first arguments are masks.
    pub fn masks_taken(self) -> usize {
        match self {
            Self::And | Self::Or => 2,
            Self::Not | Self::Select => 1,
            _ => 0,
        }
    }

    /// The value at one point. Arguments beyond the arity are ignored.
    #[inline(always)]
    pub fn value(self, a: f64, b: f64, c: f64) -> f64 {
        let mask = |holds: bool| if holds { 1.0 } else { 0.0 };
        let unless_nan = |x: f64, value: f64| if x.is_nan() { x } else { value };
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Min => Number::min(a, b),
            Self::Max => Number::max(a, b),
            Self::Compare(relation) => mask(relation.holds(a, b)),
            Self::And => mask((a > 0.0) & (b > 0.0)),
            // On aarch64 the compiler turns `|` into `fmaxnm`, which loses `b` if `a` is a signalling NaN.
            Self::Or => mask(mask(a > 0.0) + mask(b > 0.0) > 0.0),
            Self::Not => 1.0 - mask(a > 0.0),
            Self::Select => Number::select(a > 0.0, b, c),
            Self::Bitwise(operation) => a.bitwise(operation, b),
            Self::Least => unless_nan(a, Number::min(a, b)),
            Self::Greatest => unless_nan(a, Number::max(a, b)),
            Self::Test(relation) => unless_nan(a, unless_nan(b, mask(relation.holds(a, b)))),
            Self::If => unless_nan(a, if a == 0.0 { c } else { b }),
            Self::Slope | Self::Derivative(_) => 0.0,
            Self::Power => pow(a, b),
            Self::Atan2 => libm::atan2(a, b),
            Self::Function(function) => function.value(a),
        }
    }

    /// The derivatives by `a` and `b` of a power, an angle or a function with this `value`. They may
    /// `call` other operations.
    pub(crate) fn smooth_partials<T: Number>(
        self,
        [a, b]: [T; 2],
        value: T,
        call: impl Fn(Self, [T; 2]) -> T,
    ) -> [T; 2] {
        let zero = a.constant(0.0);
        let of = |function, x| call(Self::Function(function), [x, x]);
        match self {
            Self::Power => [[b, call(self, [a, b - 1.0])], [value, of(Function::Log, a)]]
                .map(|[factor, other]| T::select(factor.equal(zero), zero, factor * other)),
            Self::Atan2 => {
                // Scaled, since a² + b² may overflow or vanish.
                let size = a.abs().max(b.abs());
                let (a, b) = (a / size, b / size);
                [b, -a].map(|side| side / ((a * a + b * b) * size))
            }
            Self::Function(function) => [function.slope(a, value, of), zero],
            _ => unreachable!("{self:?} has a rule of its own"),
        }
    }
}

impl Relation {
    #[inline(always)]
    fn holds(self, a: f64, b: f64) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Equal => a == b,
        }
    }
}

/// A power whose exponent is a small whole or half number, by squaring. It needs to `apply` only
/// `Multiply`, `Divide` and `Sqrt`.
#[inline(always)]
pub fn small_power<T: Copy>(
    base: T,
    exponent: f64,
    one: T,
    mut apply: impl FnMut(Operation, T, T) -> T,
) -> Option<T> {
    let halves = (2.0 * exponent.abs()) as u32;
    let size = f64::from(halves) / 2.0;
    if halves == 0 || size > MAX_PRODUCT_EXPONENT || size != exponent.abs() {
        return None;
    }
    let mut result = if halves & 1 == 0 { one } else { apply(Operation::Sqrt, base, base) };
    let (mut square, mut bits) = (base, halves / 2);
    while bits > 0 {
        if bits & 1 == 1 {
            result = apply(Operation::Multiply, result, square);
        }
        square = apply(Operation::Multiply, square, square);
        bits >>= 1;
    }
    Some(if exponent < 0.0 { apply(Operation::Divide, one, result) } else { result })
}
