//! Steps in a field, across which a variable jumps too and so says nothing about the shape beside it.
//!
//! The limiter would take that jump for a front, and steepen the one variable that has it. Between two
//! layers of water over a step, that feeds a wave which grows without bound. So every variable is
//! reconstructed as if the step were a wall. Where all of them are continuous, nothing changes.

use hllx_core::lanes::Lanes;
use hllx_core::{Real, with_lanes};

use super::Sweep;
use super::caution::is_zero;
use crate::block::{Row, Span, load_run};

/// A difference is a jump from this many times the larger of its neighbours, and wholly so from twice that.
const JUMP: f64 = 2.0;

/// Moves the `differences` back by one point, and takes out those across a step. It needs the first
/// and the last of them to judge the others.
pub(super) fn cut(sweep: &Sweep<'_>, span: Span, differences: &mut [Row]) {
    let (variables, fields) = (sweep.system.variables().len(), &sweep.direction().swept_fields);
    with_lanes!(span.width, zero => for point in span.vectors(zero) {
        let (mut in_field, mut in_variable) = (zero, zero);
        for &row in fields {
            in_field = in_field.max(abruptness(load_run(zero, &differences[row], point)));
        }
        if !is_zero(in_field) {
            for row in &differences[..variables] {
                in_variable = in_variable.max(abruptness(load_run(zero, row, point)));
            }
        }
        let kept = -in_field * in_variable + 1.0;
        for row in differences.iter_mut() {
            (zero.load(&row[point + 1..]) * kept).store(&mut row[point..]);
        }
    });
}

/// How far the middle one of three differences is a jump, from 0 to 1.
#[inline(always)]
fn abruptness<T: Real>([behind, here, ahead]: [T; 3]) -> T {
    let (usual, one) = (behind.abs().max(ahead.abs()) * JUMP, here.constant(1.0));
    T::select(
        here.abs().greater(usual),
        ((here.abs() - usual) / usual).min(one),
        here.constant(0.0),
    )
}
