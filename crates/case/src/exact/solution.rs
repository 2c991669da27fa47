//! Which exact solution a case has, and its values on a grid.

use std::ops::Range;

use hllx_core::internal::general::Set;
use hllx_exact::Solution;
use hllx_integrate::internal::Part;
use hllx_integrate::{Boundary, Extent, Reconstruction, Solver};
use ndarray::{Array2, ArrayD, ArrayView1, ArrayView2, s};

use super::tube::Tube;
use crate::case::Case;
use crate::flat::flat_fields;
use crate::levels::on_part;
use crate::no_exact::NoExact;
use crate::norms::{Norms, Sums};
use crate::sections::initial::Initial;
use hllx_integrate::internal::convert;
use hllx_integrate::internal::{gauss_shifts, levels_of, part_of, sample};

/// The solution is sampled this many cells at a time, so that errors need no copy of the state.
const PIECE: usize = 1 << 10;

/// The exact solution of a case, in the [variables](Case::variables) of its files.
#[derive(Clone, Debug)]
pub struct Exact<'a> {
    case: &'a Case,
    form: Form,
}

#[derive(Clone, Debug)]
enum Form {
    Tube(Tube),
    /// The initial formulas hold at every time.
    Stated,
    /// The initial data moves at this velocity through a periodic box.
    Carried([f64; 3]),
}

impl Case {
    /// The exact solution: that of a Riemann problem, of advection in a periodic box, or the
    /// initial formulas if the case states that they are exact. In MHD it is the regular solution;
    /// measure a run of coplanar data against its [`compound`](Exact::compound) one.
    ///
    /// # Errors
    /// If the case has none, or the exact solver fails.
    pub fn exact(&self) -> Result<Exact<'_>, NoExact> {
        let periodic = self.boundaries().all(|side| *side == Boundary::Periodic);
        let form = match (&self.initial, self.model.physics.carrying_velocity()) {
            (Initial::Table(_), _) => return Err(NoExact::Initial),
            (initial, _) if initial.arrays().next().is_some() => return Err(NoExact::Initial),
            (_, Some(velocity)) if periodic && !self.system.has_source() => Form::Carried(velocity),
            (Initial::Formulas(formulas), _) if formulas.exact => Form::Stated,
            (Initial::Formulas(_), _) => return Err(NoExact::Initial),
            (Initial::Jump { split, left, right }, _) => {
                Form::Tube(Tube::new(self, *split, [&left.values, &right.values])?)
            }
        };
        Ok(Exact { case: self, form })
    }
}

impl Exact<'_> {
    /// The waves and states, if this solves a Riemann problem. Its jump is at `x = 0`.
    pub fn riemann(&self) -> Option<&Solution> {
        match &self.form {
            Form::Tube(tube) => Some(&tube.solution),
            _ => None,
        }
    }

    /// The solution that schemes converge to. It is this one, except for coplanar MHD data whose
    /// field reverses: see [`Solution::compound`].
    ///
    /// # Errors
    /// If no solution is found that passes the solver's check.
    pub fn compound(&self) -> Result<Self, NoExact> {
        let form = match &self.form {
            Form::Tube(tube) => Form::Tube(tube.compound(self.case)?),
            other => other.clone(),
        };
        Ok(Self { case: self.case, form })
    }

    /// Tests that the boundaries have not altered the solution by `time`. The methods that sample
    /// it ignore them.
    ///
    /// # Errors
    /// If they have.
    pub fn holds_at(&self, time: f64) -> Result<(), NoExact> {
        match &self.form {
            Form::Tube(tube) if time > tube.lifetime => Err(NoExact::Boundary(tube.lifetime)),
            _ => Ok(()),
        }
    }

    /// The solution at `time` and the points `x`, indexed `[variable, point]`. In more dimensions
    /// they lie on the line through the middle of the grid.
    ///
    /// # Errors
    /// If the time is negative, or it, a point or the solution is not finite.
    pub fn profile(&self, x: ArrayView1<'_, f64>, time: f64) -> Result<Array2<f64>, NoExact> {
        let extents = self.case.part.extents();
        let middle = |axis: usize| extents.get(axis).map_or(0.0, Extent::middle);
        self.line(x, [middle(1), middle(2)], time)
    }

    /// The solution at `time` at the centres of the cells, in the shape of the case's grid.
    ///
    /// # Errors
    /// As [`profile`](Self::profile).
    pub fn field(&self, time: f64) -> Result<ArrayD<f64>, NoExact> {
        let (part, count) = (&self.case.part, self.case.variables.names.len());
        let mut field = Array2::zeros((count, part.cells()));
        self.sample(part, time, &[[0.0; 3]], |first, piece| {
            field.slice_mut(s![.., first..first + piece.ncols()]).assign(&piece);
        })?;
        Ok(field.into_shape_with_order(part.shape(count)).expect("the field is contiguous"))
    }

    /// The error of a solver of this case, at its time. There is one for each variable but the
    /// constant `Bx` of one dimension. Solid cells are left out. On a refined grid each cell that no finer ones cover counts by its size.
    ///
    /// A jump is sampled at the centres of the cells. Formulas are averaged over each, since on a
    /// smooth wave the mean differs from the value at the centre by more than the scheme's error.
    /// At fifth order they too are taken at the centres, to which its values belong.
    ///
    /// # Errors
    /// If the solution no longer [holds](Self::holds_at), or is not finite.
    pub fn errors(&self, solver: &mut Solver) -> Result<Vec<Norms>, NoExact> {
        let (time, part) = (solver.progress().time, part_of(solver).clone());
        self.holds_at(time)?;
        let is_centred = solver.scheme().reconstruction == Reconstruction::Quartic;
        if solver.cells_on_levels().len() == 1 {
            let sums =
                self.sums((&part, time), &flat_fields(solver.primitive_view()), is_centred)?;
            return Ok(sums.iter().map(|(name, sums)| sums.finish(name)).collect());
        }
        let mut levels = Vec::new();
        for leaves in levels_of(solver, true) {
            let (case, share) =
                (on_part(self.case, leaves.clone()), (leaves.grid().cells() as f64).recip());
            let (numerical, _) = sample(solver, &leaves).expect("its level holds these cells");
            let exact = Exact { case: &case, form: self.form.clone() };
            levels
                .push((exact.sums((&leaves, time), &flat_fields(numerical.view()), false)?, share));
        }
        let of_all = |k: usize| {
            Norms::of_levels(
                &levels[0].0[k].0,
                levels.iter().map(|(sums, share)| (&sums[k].1, *share)),
            )
        };
        Ok((0..levels[0].0.len()).map(of_all).collect())
    }

    /// Those of the error in each variable of a `numerical` solution on a `part`, whose values may be `centred`.
    fn sums(
        &self,
        (part, time): (&Part, f64),
        numerical: &[&[f64]],
        is_centred: bool,
    ) -> Result<Vec<(String, Sums)>, NoExact> {
        let variables = &self.case.variables;
        let mut sums: Vec<_> = variables.places().map(|place| (place, Sums::default())).collect();
        let is_smooth = matches!(self.case.initial, Initial::Formulas(_)) && !is_centred;
        let shifts = if is_smooth { gauss_shifts(part.grid()) } else { vec![[0.0; 3]] };
        let is_solid =
            |cell| self.case.fields.has_solid() && self.case.fields.is_solid(part.in_whole(cell));
        let sampled = self.sample(part, time, &shifts, |first, piece| {
            let cells = piece.columns().into_iter().zip(first..);
            for (exact, cell) in cells.filter(|&(_, cell)| !is_solid(cell)) {
                for ((row, place), sums) in &mut sums {
                    sums.add(numerical[*row][cell] - exact[*place]);
                }
            }
        });
        // No other fault depends on the part.
        let is_lost =
            |name: &String| matches!(&sampled, Err(NoExact::NotFinite(lost)) if lost == name);
        let lost = variables.names.iter().position(is_lost);
        if let Some([place]) = part.greatest(lost.map(|place| [place as f64])) {
            return Err(NoExact::NotFinite(variables.names[place as usize].clone()));
        }
        let joined = |((_, place), sums): ((_, usize), Sums)| {
            (variables.names[place].clone(), sums.joined(part))
        };
        sampled.map(|()| sums.into_iter().map(joined).collect())
    }

    /// Hands each piece of each line of cells to `take`, with the index of its first cell. A cell
    /// has the mean over the points at these `shifts` from its centre.
    fn sample(
        &self,
        part: &Part,
        time: f64,
        shifts: &[[f64; 3]],
        mut take: impl FnMut(usize, ArrayView2<'_, f64>),
    ) -> Result<(), NoExact> {
        part.boxes().try_for_each(|(ranges, start)| {
            self.sample_box((part, &ranges), time, shifts, |first, piece| {
                take(start + first, piece)
            })
        })
    }

    /// The same for one box of a `part`.
    fn sample_box(
        &self,
        (part, ranges): (&Part, &[Range<usize>; 3]),
        time: f64,
        shifts: &[[f64; 3]],
        mut take: impl FnMut(usize, ArrayView2<'_, f64>),
    ) -> Result<(), NoExact> {
        let x = part.extents()[0];
        let centres = |axis: usize| {
            let extent = part.extents().get(axis);
            ranges[axis].clone().map(move |k| extent.map_or(0.0, |e| e.centre(k)))
        };
        for first in ranges[0].clone().step_by(PIECE) {
            let cells = first..ranges[0].end.min(first + PIECE);
            let xs: ndarray::Array1<_> = cells.map(|i| x.centre(i)).collect();
            let mut piece = Array2::zeros((0, 0));
            for (line, [y, z]) in
                centres(2).flat_map(|z| centres(1).map(move |y| [y, z])).enumerate()
            {
                if line == 0 || self.riemann().is_none() {
                    let mut lines = shifts
                        .iter()
                        .map(|[dx, dy, dz]| self.line((&xs + *dx).view(), [y + dy, z + dz], time));
                    let first = lines.next().expect("a cell has a point")?;
                    piece = lines.try_fold(first, |sum, line| line.map(|line| sum + line))?
                        / shifts.len() as f64;
                }
                take(line * ranges[0].len() + first - ranges[0].start, piece.view());
            }
        }
        Ok(())
    }

    fn line(
        &self,
        xs: ArrayView1<'_, f64>,
        [y, z]: [f64; 2],
        time: f64,
    ) -> Result<Array2<f64>, NoExact> {
        let names = &self.case.variables.names;
        if let Form::Tube(tube) = &self.form {
            return tube.profile(names, xs, time);
        }
        let points: Vec<_> = xs.iter().map(|&x| self.trace_back([x, y, z], time)).collect();
        let mut line = match &self.case.initial {
            Initial::Formulas(formulas) => {
                let is_stated = matches!(self.form, Form::Stated);
                let mut line = formulas.at(&points, if is_stated { time } else { 0.0 });
                if formulas.set == Set::Conserved {
                    for (&point, mut state) in points.iter().zip(line.columns_mut()) {
                        let rows =
                            self.case.with_fields(self.case.fields.cell_at(point), state.to_vec());
                        let mut rows = rows.expect("the case has every field of its model");
                        convert(&self.case.system, Set::Primitive, &mut rows);
                        state.assign(&ndarray::aview1(&rows[..names.len()]));
                    }
                }
                line
            }
            Initial::Jump { split, left, right } => {
                Array2::from_shape_fn((names.len(), points.len()), |(place, point)| {
                    let side = if points[point][0] < *split { left } else { right };
                    side.values[place]
                })
            }
            Initial::Table(_) => return Err(NoExact::Initial),
        };
        for (&point, mut state) in points.iter().zip(line.columns_mut()) {
            match state.iter().position(|value| !value.is_finite()) {
                Some(_) if self.case.fields.is_solid(self.case.fields.cell_at(point)) => {
                    state.fill(0.0)
                }
                Some(place) => return Err(NoExact::NotFinite(names[place].clone())),
                None => {}
            }
        }
        Ok(line)
    }

    /// The point at which the initial data gives the solution at `point` and `time`.
    fn trace_back(&self, mut point: [f64; 3], time: f64) -> [f64; 3] {
        let Form::Carried(velocity) = self.form else { return point };
        for ((x, speed), extent) in point.iter_mut().zip(velocity).zip(self.case.part.extents()) {
            let period = extent.upper - extent.lower;
            *x = extent.lower + (*x - speed * time - extent.lower).rem_euclid(period);
        }
        point
    }
}
