//! Sums without round-off, which are therefore the same in any order and on any number of ranks.

use crate::mesh::part::Part;

/// The bits between one digit and the next.
const DIGIT_BITS: i32 = 32;

/// The power of two of the lowest digit, and how many there are. They span the square of every float.
const LOWEST: i32 = -69 * DIGIT_BITS;
const DIGITS: usize = 138;

/// A sum in fixed point (Kulisch and Miranker 1986). A digit has room for 2⁴² terms before it must carry.
#[derive(Clone, Debug)]
pub struct ExactSum {
    digits: [i128; DIGITS],
    /// How many terms were infinite or NaN, below zero and above. NaN counts as both.
    unbounded: [i64; 2],
}

impl Default for ExactSum {
    fn default() -> Self {
        Self { digits: [0; DIGITS], unbounded: [0; 2] }
    }
}

impl ExactSum {
    /// Adds a term.
    #[inline]
    pub fn add(&mut self, term: f64) {
        self.add_scaled(term, 0);
    }

    /// Adds the square of a term, which is rounded but neither overflows nor underflows.
    #[inline]
    pub fn add_square(&mut self, term: f64) {
        let (whole, power) = split(term);
        let base = if term.is_finite() { whole as f64 } else { term };
        self.add_scaled(base * base, 2 * power);
    }

    #[inline]
    fn add_scaled(&mut self, term: f64, power: i32) {
        if !term.is_finite() {
            self.unbounded[0] += i64::from(term != f64::INFINITY);
            self.unbounded[1] += i64::from(term != f64::NEG_INFINITY);
        } else if term != 0.0 {
            let (whole, own) = split(term);
            let place = (own + power - LOWEST).cast_unsigned();
            let bits = DIGIT_BITS.cast_unsigned();
            self.digits[(place / bits) as usize] += i128::from(whole) << (place % bits);
        }
    }

    /// Makes each of the `sums` that over this `part` and all the others. Collective.
    pub fn join<'a>(part: &Part, sums: impl IntoIterator<Item = &'a mut Self>) {
        let Some(ranks) = part.ranks() else { return };
        let (mut sums, mut words) = (Vec::from_iter(sums), Vec::new());
        for sum in &sums {
            words.extend(
                carried(sum.digits).map(|digit| digit as i64).into_iter().chain(sum.unbounded),
            );
        }
        ranks.add(&mut words);
        for (sum, words) in sums.iter_mut().zip(words.chunks(DIGITS + 2)) {
            sum.digits = std::array::from_fn(|place| words[place].into());
            sum.unbounded = [words[DIGITS], words[DIGITS + 1]];
        }
    }

    /// The nearest float.
    pub fn value(&self) -> f64 {
        self.mean(1)
    }

    /// The sum over a `count`.
    pub fn mean(&self, count: usize) -> f64 {
        let (leading, power) = self.rounded();
        scaled(leading / count as f64, power)
    }

    /// The root of that.
    pub fn root_of_mean(&self, count: usize) -> f64 {
        let (leading, power) = self.rounded();
        scaled((leading / count as f64).sqrt(), power / 2)
    }

    /// The sum as a float times an even power of two.
    fn rounded(&self) -> (f64, i32) {
        match self.unbounded.map(|count| count > 0) {
            [true, true] => return (f64::NAN, 0),
            [true, false] => return (f64::NEG_INFINITY, 0),
            [false, true] => return (f64::INFINITY, 0),
            [false, false] => {}
        }
        let sign = if carried(self.digits)[DIGITS - 1] < 0 { -1 } else { 1 };
        let digits = carried(self.digits.map(|digit| sign * digit));
        let first = digits.iter().rposition(|&digit| digit != 0).unwrap_or(0).saturating_sub(2);
        let leading = digits[first..first + 3].iter().rev().fold(0, |all, d| all << DIGIT_BITS | d);
        // The lowest bit stands for all below it, so that they can break a tie.
        let has_more = digits[..first].iter().any(|&digit| digit != 0);
        ((sign * (leading | i128::from(has_more))) as f64, LOWEST + DIGIT_BITS * first as i32)
    }
}

/// The same number with each digit in its range. The highest holds the sign.
fn carried(mut digits: [i128; DIGITS]) -> [i128; DIGITS] {
    for place in 0..DIGITS - 1 {
        digits[place + 1] += digits[place] >> DIGIT_BITS;
        digits[place] &= (1 << DIGIT_BITS) - 1;
    }
    digits
}

/// A finite `value` as a whole number times a power of two.
#[inline]
fn split(value: f64) -> (i64, i32) {
    let bits = value.to_bits().cast_signed();
    let (exponent, fraction) = ((bits >> 52 & 0x7ff) as i32, bits & ((1 << 52) - 1));
    let size = if exponent == 0 { fraction } else { fraction | 1 << 52 };
    (if bits < 0 { -size } else { size }, exponent.max(1) - 1075)
}

/// A `value` times a `power` of two that may itself be no float.
fn scaled(value: f64, power: i32) -> f64 {
    let third = 2_f64.powi(power / 3);
    value * 2_f64.powi(power % 3) * third * third * third
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64], add: fn(&mut ExactSum, f64)) -> ExactSum {
        let mut sum = ExactSum::default();
        terms.iter().for_each(|&term| add(&mut sum, term));
        sum
    }

    #[test]
    fn nothing_is_rounded_before_the_end() {
        let value = |terms: &[f64]| sum(terms, ExactSum::add).value();
        assert_eq!(value(&[f64::MAX, -3.0, f64::MAX, 5e-324, -f64::MAX, -f64::MAX, 3.0]), 5e-324);
        assert_eq!(value(&[1e100, -0.1, -1e100]), -0.1);
        assert_eq!(value(&[1.0, f64::EPSILON / 2.0]), 1.0);
        assert_eq!(value(&[1.0, f64::EPSILON / 2.0, 1e-300]), 1.0 + f64::EPSILON);
        assert_eq!([value(&[]), value(&[f64::MAX; 2])], [0.0, f64::INFINITY]);
        assert_eq!(value(&[1.0, f64::NEG_INFINITY]), f64::NEG_INFINITY);
        assert!(value(&[f64::INFINITY, f64::NEG_INFINITY]).is_nan() && value(&[f64::NAN]).is_nan());
    }

    #[test]
    fn squares_keep_the_whole_range_of_floats() {
        for unit in [5e-324, 1.0, 2_f64.powi(1020)] {
            let squares = sum(&[3.0 * unit, -4.0 * unit, 0.0], ExactSum::add_square);
            assert_eq!(squares.root_of_mean(1), 5.0 * unit);
        }
        assert_eq!(sum(&[f64::MAX], ExactSum::add_square).root_of_mean(1), f64::MAX);
    }
}
