//! Cell averages of a function that may jump.
//!
//! Every cell takes Gauss's two-point rule along each axis, and compares it with Simpson's. Where
//! the two disagree, that cell and its neighbours are cut into equal parts, as many as a fixed budget
//! of samples allows.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use hllx_core::Violation;
use hllx_core::general::Set;
use ndarray::{ArrayViewMut1, aview1, s};

use crate::field::Field;
use crate::grid::GAUSS_SHIFT;
use crate::problem::Problem;
use crate::still::are_same;
use crate::{Fringe, Grid, SetupError};

/// A state at every point, in one of the sets of variables.
#[derive(Clone, Copy)]
pub(crate) struct Data<'a> {
    pub(crate) set: Set,
    pub(crate) state_at: &'a (dyn Fn([f64; 3], &mut [f64]) + Sync),
}

/// Simpson's outer points lie just inside the cell, so that a jump on a face is in neither cell. Their
/// weight then is no simple fraction, so the two rules cannot agree by chance on which share of a cell
/// lies beyond a jump.
const SIMPSON_SHIFT: f64 = 0.496;
const SIMPSON_WEIGHT: f64 = 1.0 / (12.0 * SIMPSON_SHIFT * SIMPSON_SHIFT);

/// The two rules may differ by this share of the spread of their samples. On a smooth function they
/// do so only near its extrema, and with fewer than about 14 cells to a wave.
const DISAGREEMENT: f64 = 1e-3;
const ROUND_OFF: f64 = 1e-12;

/// The samples to spend on the rough cells: so many, or so many for each cell of the grid.
const BUDGET: usize = 1 << 20;
const BUDGET_PER_CELL: usize = 16;

/// The most samples in one cell, as a power of two.
const MAX_SAMPLES_LOG: usize = 15;

/// The rule along one axis of a cell.
#[derive(Clone, Copy)]
enum Rule {
    /// Gauss's, on each of the parts left by halving the cell so many times.
    Gauss(usize),
    Simpson,
}

/// Takes means over one cell at a time.
struct Sampler<'a> {
    problem: &'a Problem,
    data: Data<'a>,
    /// What is subtracted from every sample.
    base: Option<Data<'a>>,
    indices: [usize; 3],
    /// A sample, followed by the fields of the cell.
    state: Vec<f64>,
    /// The least and the greatest sample of each variable.
    spread: Vec<[f64; 2]>,
    /// Whether the latest cell was uniform, so that the next is likely to be.
    expects_uniform: bool,
}

impl Sampler<'_> {
    /// Writes at the start of `states` the mean over a cell's first `axes`, at `point` in the others.
    /// Nested means of pairs keep a constant exact and a symmetry whole.
    fn mean(
        &mut self,
        rule: Rule,
        point: [f64; 3],
        axes: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        let variables = self.spread.len();
        let Some(axis) = axes.checked_sub(1) else {
            return self.sample(point, &mut states[..variables]);
        };
        if let Rule::Gauss(halvings) = rule {
            return self.part(rule, point, axis, (0.0, 1.0), halvings, states);
        }
        for (place, shift) in [-SIMPSON_SHIFT, SIMPSON_SHIFT, 0.0].into_iter().enumerate() {
            self.mean(
                rule,
                self.moved(point, axis, shift),
                axis,
                &mut states[place * variables..],
            )?;
        }
        let [lower, upper, middle] =
            [-SIMPSON_SHIFT, SIMPSON_SHIFT, 0.0].map(|at| self.area(axis, at));
        let outer = 0.5 * (lower + upper);
        let weight = SIMPSON_WEIGHT * outer / (middle + (outer - middle) * SIMPSON_WEIGHT);
        for k in 0..variables {
            let ends = mean([states[k], states[variables + k]], [lower, upper]);
            let centre = states[2 * variables + k];
            states[k] = centre + (ends - centre) * weight;
        }
        Ok(())
    }

    /// The same over the part of `axis` with this `centre` and `width`, in cells.
    fn part(
        &mut self,
        rule: Rule,
        point: [f64; 3],
        axis: usize,
        (centre, width): (f64, f64),
        halvings: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        let variables = self.spread.len();
        for (side, place) in [(-1.0, 0), (1.0, variables)] {
            let states = &mut states[place..];
            if let Some(left) = halvings.checked_sub(1) {
                self.part(
                    rule,
                    point,
                    axis,
                    (centre + side * 0.25 * width, 0.5 * width),
                    left,
                    states,
                )?;
            } else {
                let point = self.moved(point, axis, centre + side * GAUSS_SHIFT * width);
                self.mean(rule, point, axis, states)?;
            }
        }
        // Gauss's rule is exact for the area, so these are the volumes of the two halves.
        let weights = [-1.0, 1.0].map(|side| {
            let (middle, shift) = (centre + side * 0.25 * width, 0.5 * GAUSS_SHIFT * width);
            match halvings {
                0 => self.area(axis, centre + side * GAUSS_SHIFT * width),
                _ => self.area(axis, middle - shift) + self.area(axis, middle + shift),
            }
        });
        let (first, second) = states.split_at_mut(variables);
        for (first, second) in first.iter_mut().zip(second) {
            *first = mean([*first, *second], weights);
        }
        Ok(())
    }

    /// The weight of the points that lie `shift` cells along `axis` from the centre.
    fn area(&self, axis: usize, shift: f64) -> f64 {
        if axis == 0 { self.problem.grid.area(self.indices[0], shift) } else { 1.0 }
    }

    fn moved(&self, mut point: [f64; 3], axis: usize, shift: f64) -> [f64; 3] {
        point[axis] = self.problem.grid.extents()[axis].point(self.indices[axis], shift);
        point
    }

    fn enter(&mut self, cell: usize, column: &ArrayViewMut1<'_, f64>) {
        self.indices = self.problem.grid.indices(cell);
        self.state.iter_mut().zip(column).for_each(|(to, &from)| *to = from);
    }

    fn conserved(&mut self, data: Data<'_>, point: [f64; 3]) -> Result<&[f64], Violation> {
        let variables = self.spread.len();
        self.state[..variables].fill(0.0);
        (data.state_at)(point, &mut self.state[..variables]);
        self.problem.system.conserve(data.set, &mut self.state)?;
        Ok(&self.state[..variables])
    }

    fn sample(&mut self, point: [f64; 3], state: &mut [f64]) -> Result<(), Violation> {
        state.copy_from_slice(self.conserved(self.data, point)?);
        if let Some(base) = self.base {
            state
                .iter_mut()
                .zip(self.conserved(base, point)?)
                .for_each(|(value, base)| *value -= base);
        }
        for ([least, most], &value) in self.spread.iter_mut().zip(&*state) {
            (*least, *most) = (least.min(value), most.max(value));
        }
        Ok(())
    }

    /// Writes the mean by Gauss's rule, and returns whether Simpson's contradicts it. A function
    /// with no value at one of Simpson's points, such as `1/r` at its centre, is taken as rough.
    fn survey(&mut self, states: &mut [f64]) -> Result<bool, Violation> {
        let axes = self.problem.grid.axes().len();
        if self.expects_uniform
            && let Some(point) = self.point_if_uniform(states)
        {
            return self.sample(point, &mut states[..self.spread.len()]).map(|()| false);
        }
        self.spread.fill([f64::INFINITY, f64::NEG_INFINITY]);
        self.mean(Rule::Gauss(0), [0.0; 3], axes, states)?;
        let (gauss, simpson) = states.split_at_mut(self.spread.len());
        let is_defined = self.mean(Rule::Simpson, [0.0; 3], axes, simpson).is_ok();
        self.expects_uniform =
            self.base.is_none() && self.spread.iter().all(|[least, most]| least == most);
        let differs = |((gauss, simpson), [least, most]): ((&f64, &f64), &[f64; 2])| {
            let allowed = DISAGREEMENT * (most - least) + ROUND_OFF * least.abs().max(most.abs());
            (gauss - simpson).abs() > allowed
        };
        Ok(!is_defined || gauss.iter().zip(&*simpson).zip(&self.spread).any(differs))
    }

    /// A point of the cell, if the data are the same at all points of both rules. One sample is then the
    /// mean, and the others need no conversion.
    fn point_if_uniform(&self, states: &mut [f64]) -> Option<[f64; 3]> {
        let (first, other) = states[..2 * self.spread.len()].split_at_mut(self.spread.len());
        let (extents, mut point) = (self.problem.grid.extents(), None);
        for shifts in [&[-GAUSS_SHIFT, GAUSS_SHIFT][..], &[-SIMPSON_SHIFT, SIMPSON_SHIFT, 0.0]] {
            let mut places = [[0.0; 3]; 3];
            for ((places, extent), &cell) in places.iter_mut().zip(extents).zip(&self.indices) {
                places
                    .iter_mut()
                    .zip(shifts)
                    .for_each(|(at, &shift)| *at = extent.point(cell, shift));
            }
            let along =
                |axis: usize| &places[axis][..if axis < extents.len() { shifts.len() } else { 1 }];
            for &z in along(2) {
                for &y in along(1) {
                    for &x in along(0) {
                        other.fill(0.0);
                        (self.data.state_at)([x, y, z], other);
                        if point.is_none() {
                            point = Some([x, y, z]);
                            first.copy_from_slice(other);
                        } else if !are_same(first, other) {
                            return None;
                        }
                    }
                }
            }
        }
        point
    }

    /// Replaces the mean at the start of `states` by a finer one, if the function has one.
    fn refine(&mut self, halvings: usize, states: &mut [f64]) {
        let (coarse, fine) = states.split_at_mut(self.spread.len());
        if self.mean(Rule::Gauss(halvings), [0.0; 3], self.problem.grid.axes().len(), fine).is_ok()
        {
            coarse.copy_from_slice(&fine[..coarse.len()]);
        }
    }
}

/// The weighted mean of two values, which is exact if they are equal.
fn mean([first, second]: [f64; 2], [light, heavy]: [f64; 2]) -> f64 {
    if first.to_bits() == second.to_bits() {
        first
    } else if light == heavy {
        0.5 * (first + second)
    } else {
        first + (second - first) * (heavy / (light + heavy))
    }
}

/// The cells that are `marked`, and those that touch one. Collective.
fn widened(grid: &Grid, mut marked: Vec<bool>) -> Vec<bool> {
    for &axis in grid.axes() {
        let fringe = Fringe::touching((grid, axis), 1, false, |_, cell| f64::from(marked[cell]));
        let ([lower, upper], stride) = (fringe.layers(), grid.stride(axis));
        for first in grid.lines(axis) {
            let last = first + (grid.count(axis) - 1) * stride;
            let mut below = lower > 0 && fringe.at(0, 0, first) > 0.0;
            let beyond = upper > 0 && fringe.at(lower, 0, first) > 0.0;
            for cell in (first..=last).step_by(stride) {
                let (here, above) =
                    (marked[cell], if cell < last { marked[cell + stride] } else { beyond });
                (marked[cell], below) = (below || here || above, here);
            }
        }
    }
    marked
}

impl Problem {
    /// Writes the averages of `data` into `field`. Where there is an equilibrium, which `steady` gives,
    /// only the departure from it is averaged, so that no error of the rules can pass for a small wave.
    pub(crate) fn average(
        &self,
        data: Data<'_>,
        steady: Option<Data<'_>>,
        field: &mut Field,
    ) -> Result<(), SetupError> {
        self.average_less(data, steady, field)?;
        if let Some(equilibrium) = &self.equilibrium {
            let variables = s![..self.system.variables().len(), ..];
            field
                .view_mut()
                .slice_mut(variables)
                .scaled_add(1.0, &equilibrium.state.view().slice(variables));
            if self.system.fluid().is_some() {
                let mut plain = Field::zeros(self.system.rows(), self.grid.cells())?;
                plain.view_mut().assign(&field.view());
                self.average_less(data, None, &mut plain)?;
                equilibrium.mend_averages(&self.system, &plain, field);
            }
        }
        Ok(())
    }

    fn average_less(
        &self,
        data: Data<'_>,
        base: Option<Data<'_>>,
        field: &mut Field,
    ) -> Result<(), SetupError> {
        let (variables, cells) = (self.system.variables().len(), self.grid.cells());
        let sampler = || {
            let (spread, state) = (vec![[0.0; 2]; variables], vec![0.0; self.system.rows()]);
            let sampler = Sampler {
                problem: self,
                data,
                base,
                indices: [0; 3],
                state,
                spread,
                expects_uniform: false,
            };
            // Each level of the nesting holds one state while it finds the next.
            (sampler, vec![0.0; variables * (MAX_SAMPLES_LOG + 2)])
        };
        let rough: Vec<_> = (0..cells).map(|_| AtomicBool::new(false)).collect();
        self.overwrite(field, sampler, |(sampler, states), cell, mut column| {
            sampler.enter(cell, &column);
            if sampler.survey(states)? {
                rough[cell].store(true, Relaxed);
            }
            column.slice_mut(s![..variables]).assign(&aview1(&states[..variables]));
            Ok(())
        })?;

        // A curved jump can bulge into the next cell between two of its samples.
        let rough = widened(&self.grid, rough.into_iter().map(AtomicBool::into_inner).collect());
        let count = self.grid.count_all(rough.iter().filter(|&&rough| rough).count());
        let Some(allowed) =
            BUDGET.max(BUDGET_PER_CELL * self.grid.whole().cells()).checked_div(count)
        else {
            return Ok(());
        };
        let halvings = (allowed.ilog2() as usize).min(MAX_SAMPLES_LOG) / self.grid.axes().len() - 1;
        self.overwrite(field, sampler, |(sampler, states), cell, mut column| {
            if halvings > 0 && rough[cell] {
                sampler.enter(cell, &column);
                states[..variables].iter_mut().zip(&column).for_each(|(to, &from)| *to = from);
                sampler.refine(halvings, states);
                column.slice_mut(s![..variables]).assign(&aview1(&states[..variables]));
            }
            Ok(())
        })
    }
}
