//! Cell averages of a function that may jump.
//!
//! Every cell takes Gauss's two-point rule along each axis, and compares it with Simpson's. Where
//! the two disagree, that cell and its neighbours are cut into equal parts, as many as a fixed budget
//! of samples allows.
//!
//! At fifth order a cell holds the value at its centre instead. Where a jump cuts it, that could gain or lose as much as the
//! cell holds, or miss a small blast, so there it keeps the mean.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use hllx_core::Violation;
use ndarray::{ArrayViewMut1, aview1, s};

use crate::SetupError;
use crate::arithmetic::are_same;
use crate::mesh::field::Field;
use crate::mesh::grid::GAUSS_SHIFT;
use crate::mesh::part::Part;
use crate::mesh::thin_halo::ThinHalo;
use crate::problem::Problem;
use crate::problem::samples::{Data, Rule, SIMPSON_SHIFT, SIMPSON_SHIFTS, Samples};

const SIMPSON_WEIGHT: f64 = 1.0 / (12.0 * SIMPSON_SHIFT * SIMPSON_SHIFT);

/// The two rules may differ by this share of the spread of their samples. On a smooth function they
/// do so only near its extrema, and with fewer than about 14 cells to a wave.
const DISAGREEMENT: f64 = 1e-3;
const ROUND_OFF: f64 = 1e-12;

/// A jump cuts a cell if either rule misses its finer mean by this share of what the inner samples vary. On a wave of four
/// cells they miss it by 0.02.
const CUT: f64 = 0.03;

/// The samples to spend on the rough cells: so many, or so many for each cell of the grid.
const BUDGET: usize = 1 << 20;
const BUDGET_PER_CELL: usize = 16;

/// A system with more variables than this gets fewer, in proportion.
const BUDGETED_VARIABLES: usize = 32;

/// The most samples in one cell, as a power of two.
const MAX_SAMPLES_LOG: usize = 15;

/// The same on a finer level, which is sampled in several rounds.
const MAX_FINER_SAMPLES_LOG: usize = 9;

/// The samples of the data by one rule, and those of a base that is subtracted from them.
struct Departure<'a> {
    data: Samples<'a>,
    base: Option<Samples<'a>>,
}

/// Takes means over one cell at a time.
struct Sampler<'a> {
    problem: &'a Problem,
    cell: usize,
    /// Its index along x.
    index: usize,
    /// A sample, followed by the fields of the cell.
    state: Vec<f64>,
    /// The least and the greatest sample of each variable.
    spread: Vec<[f64; 2]>,
}

impl Sampler<'_> {
    /// Writes at the start of `states` Simpson's mean over a cell's first `axes`. The `place` counts the
    /// points along the others.
    fn simpson(
        &mut self,
        samples: &mut Departure<'_>,
        place: usize,
        axes: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        let variables = self.spread.len();
        let Some(axis) = axes.checked_sub(1) else {
            return self.sample(samples, place, &mut states[..variables]);
        };
        for k in 0..3 {
            self.simpson(samples, 3 * place + k, axis, &mut states[k * variables..])?;
        }
        let [lower, upper, middle] = SIMPSON_SHIFTS.map(|at| self.area(axis, at));
        let outer = 0.5 * (lower + upper);
        let weight = SIMPSON_WEIGHT * outer / (middle + (outer - middle) * SIMPSON_WEIGHT);
        for k in 0..variables {
            let ends = mean([states[k], states[variables + k]], [lower, upper]);
            let centre = states[2 * variables + k];
            states[k] = centre + (ends - centre) * weight;
        }
        Ok(())
    }

    /// The same by Gauss's rule with so many `halvings`. Nested means of pairs keep a constant exact and
    /// a symmetry whole.
    fn gauss(
        &mut self,
        (samples, halvings): (&mut Departure<'_>, usize),
        place: usize,
        axes: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        match axes.checked_sub(1) {
            Some(axis) => self.part((samples, halvings), place, axis, (0.0, 1.0), halvings, states),
            None => self.sample(samples, place, &mut states[..self.spread.len()]),
        }
    }

    /// The same over the part of `axis` with this `centre` and `width`, in cells, which has some
    /// halvings `left`.
    fn part(
        &mut self,
        (samples, halvings): (&mut Departure<'_>, usize),
        place: usize,
        axis: usize,
        (centre, width): (f64, f64),
        left: usize,
        states: &mut [f64],
    ) -> Result<(), Violation> {
        let variables = self.spread.len();
        for (k, side) in [-1.0, 1.0].into_iter().enumerate() {
            let (place, states) = (2 * place + k, &mut states[k * variables..]);
            if let Some(left) = left.checked_sub(1) {
                let half = (centre + side * 0.25 * width, 0.5 * width);
                self.part((samples, halvings), place, axis, half, left, states)?;
            } else {
                self.gauss((samples, halvings), place, axis, states)?;
            }
        }
        // Gauss's rule is exact for the area, so these are the volumes of the two halves.
        let weights = [-1.0, 1.0].map(|side| {
            let (middle, shift) = (centre + side * 0.25 * width, 0.5 * GAUSS_SHIFT * width);
            match left {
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
        if axis == 0 { self.problem.part.grid.area(self.index, shift) } else { 1.0 }
    }

    fn enter(&mut self, cell: usize, column: &ArrayViewMut1<'_, f64>) {
        (self.cell, self.index) = (cell, self.problem.part.indices(cell)[0]);
        self.state.iter_mut().zip(column).for_each(|(to, &from)| *to = from);
    }

    fn conserved(&mut self, samples: &mut Samples<'_>, point: usize) -> Result<&[f64], Violation> {
        let variables = self.spread.len();
        self.state[..variables].copy_from_slice(samples.at(self.cell, point));
        self.problem.system.conserve(samples.data.set, &mut self.state)?;
        Ok(&self.state[..variables])
    }

    fn sample(
        &mut self,
        samples: &mut Departure<'_>,
        point: usize,
        state: &mut [f64],
    ) -> Result<(), Violation> {
        state.copy_from_slice(self.conserved(&mut samples.data, point)?);
        if let Some(base) = &mut samples.base {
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
    fn survey(
        &mut self,
        [gauss, simpson]: &mut [Departure<'_>; 2],
        states: &mut [f64],
    ) -> Result<bool, Violation> {
        let (axes, variables) = (self.problem.part.axes().len(), self.spread.len());
        // One sample is the mean of a uniform cell, and the others need no conversion.
        if gauss.base.is_none()
            && let Some(state) = gauss.data.uniform(self.cell)
            && simpson.data.uniform(self.cell).is_some_and(|other| are_same(state, other))
        {
            return self.sample(gauss, 0, &mut states[..variables]).map(|()| false);
        }
        self.spread.fill([f64::INFINITY, f64::NEG_INFINITY]);
        self.gauss((gauss, 0), 0, axes, states)?;
        let is_defined = self.simpson(simpson, 0, axes, &mut states[variables..]).is_ok();
        let (gauss, simpson) = states.split_at(variables);
        let differs = |((gauss, simpson), [least, most]): ((&f64, &f64), &[f64; 2])| {
            let allowed = DISAGREEMENT * (most - least) + ROUND_OFF * least.abs().max(most.abs());
            (gauss - simpson).abs() > allowed
        };
        Ok(!is_defined || gauss.iter().zip(simpson).zip(&self.spread).any(differs))
    }

    /// Writes the `state` at the centre, which is the last of Simpson's points, unless the function has none there.
    fn centre(&mut self, simpson: &mut Departure<'_>, state: &mut [f64]) -> bool {
        let points: usize = self.problem.part.axes().iter().map(|_| 3).product();
        self.sample(simpson, points - 1, state).is_ok()
    }

    /// Replaces the finer mean at the start of `states` by the state at the centre, unless a jump [cuts](CUT) the cell.
    fn centre_unless_cut(&mut self, [gauss, simpson]: &mut [Departure<'_>; 2], states: &mut [f64]) {
        let (axes, variables) = (self.problem.part.axes().len(), self.spread.len());
        let (fine, rest) = states.split_at_mut(variables);
        let (centre, means) = rest.split_at_mut(variables);
        if self.simpson(simpson, 0, axes, means).is_err() {
            return;
        }
        self.spread.fill([f64::INFINITY, f64::NEG_INFINITY]);
        if !self.centre(simpson, centre)
            || self.gauss((gauss, 0), 0, axes, &mut means[variables..]).is_err()
        {
            return;
        }
        let is_smooth = self.spread.iter().enumerate().all(|(k, [least, most])| {
            let allowed = CUT * (most - least) + ROUND_OFF * least.abs().max(most.abs());
            [means[k], means[variables + k]].iter().all(|mean| (mean - fine[k]).abs() <= allowed)
        });
        if is_smooth {
            fine.copy_from_slice(centre);
        }
    }

    /// Replaces the mean at the start of `states` by a finer one, if the function has one.
    fn refine(&mut self, samples: (&mut Departure<'_>, usize), states: &mut [f64]) {
        let (coarse, fine) = states.split_at_mut(self.spread.len());
        if self.gauss(samples, 0, self.problem.part.axes().len(), fine).is_ok() {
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
fn widened(part: &Part, mut marked: Vec<bool>) -> Vec<bool> {
    for &axis in part.axes() {
        let halo = ThinHalo::touching((part, axis), 1, false, |_, cell| f64::from(marked[cell]));
        let mut touching = Vec::new();
        for end in 0..2 {
            let cells = (0..marked.len()).filter(|&cell| marked[cell]);
            touching
                .extend(cells.filter_map(|cell| part.next_to(cell, (axis.index(), end), false)));
            let range = &part.ranges()[axis.index()];
            let outermost = part.layer(axis, [range.start, range.end.saturating_sub(1)][end]);
            touching.extend(outermost.filter(|&cell| halo.at(end, 0, cell) == Some(1.0)));
        }
        touching.into_iter().for_each(|cell| marked[cell] = true);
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
        self.average_less(data, steady, field, true)?;
        if let Some(equilibrium) = &self.equilibrium {
            let variables = s![..self.system.variables().len(), ..];
            field
                .view_mut()
                .slice_mut(variables)
                .scaled_add(1.0, &equilibrium.state.view().slice(variables));
            if self.system.fluid().is_some() || !self.system.tracers().is_empty() {
                let mut plain = Field::zeros(self.system.rows(), self.part.cells())?;
                plain.view_mut().assign(&field.view());
                self.average_less(data, None, &mut plain, true)?;
                equilibrium.mend_averages(&self.system, &plain, field);
            }
        }
        Ok(())
    }

    /// Writes those of the `data` less any `base`. Unless it `refines` the rough cells, no cell depends on which others the part has.
    pub(crate) fn average_less(
        &self,
        data: Data<'_>,
        base: Option<Data<'_>>,
        field: &mut Field,
        refines: bool,
    ) -> Result<(), SetupError> {
        let (variables, cells) = (self.system.variables().len(), self.part.cells());
        let departure = |rule, wanted| {
            let samples = |data| Samples::new(data, (&self.part, variables), rule, wanted);
            Departure { data: samples(data), base: base.map(samples) }
        };
        let sampler = || {
            let (spread, state) = (vec![[0.0; 2]; variables], vec![0.0; self.system.rows()]);
            let sampler = Sampler { problem: self, cell: 0, index: 0, state, spread };
            // Each level of the nesting holds one state while it finds the next.
            (sampler, vec![0.0; variables * (MAX_SAMPLES_LOG + 2)])
        };
        let is_centred = self.scheme.is_fifth_order();
        let rough: Vec<_> = (0..cells).map(|_| AtomicBool::new(false)).collect();
        let workspace =
            || (sampler(), [Rule::Gauss(0), Rule::Simpson].map(|rule| departure(rule, None)));
        self.overwrite(field, workspace, |((sampler, states), samples), cell, mut column| {
            sampler.enter(cell, &column);
            if sampler.survey(samples, states)? {
                rough[cell].store(true, Relaxed);
            } else if is_centred {
                sampler.centre(&mut samples[1], &mut states[..variables]);
            }
            column.slice_mut(s![..variables]).assign(&aview1(&states[..variables]));
            Ok(())
        })?;

        if !refines {
            return Ok(());
        }
        // A curved jump can bulge into the next cell between two of its samples.
        let rough = widened(&self.part, rough.into_iter().map(AtomicBool::into_inner).collect());
        let count = self.part.count_all(rough.iter().filter(|&&rough| rough).count());
        let budget = BUDGET * BUDGETED_VARIABLES / variables.max(BUDGETED_VARIABLES);
        let most = if self.part.has_blocks() { MAX_FINER_SAMPLES_LOG } else { MAX_SAMPLES_LOG };
        let all = self.part.stored().count();
        let Some(allowed) = budget.max(BUDGET_PER_CELL * all).checked_div(count) else {
            return Ok(());
        };
        let halvings = (allowed.ilog2() as usize).min(most) / self.part.axes().len() - 1;
        let rules = [Rule::Gauss(halvings), Rule::Gauss(0), Rule::Simpson];
        let workspace = || (sampler(), rules.map(|rule| departure(rule, Some(&rough))));
        self.overwrite(
            field,
            workspace,
            |((sampler, states), [fine, coarse @ ..]), cell, mut column| {
                if (halvings > 0 || is_centred) && rough[cell] {
                    sampler.enter(cell, &column);
                    states[..variables].iter_mut().zip(&column).for_each(|(to, &from)| *to = from);
                    sampler.refine((fine, halvings), states);
                    if is_centred {
                        sampler.centre_unless_cut(coarse, states);
                    }
                    column.slice_mut(s![..variables]).assign(&aview1(&states[..variables]));
                }
                Ok(())
            },
        )
    }
}
