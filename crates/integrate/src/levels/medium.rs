//! What a problem has in each cell besides its state: fields, solids and an equilibrium. Each level takes these afresh.

use hllx_core::internal::general::Set;
use ndarray::{ArcArray, ArrayD, ArrayViewD, IxDyn};

use super::families::mean;
use super::interpolation::families;
use crate::SetupError;
use crate::arithmetic::minmod;
use crate::mesh::copying::{Overlap, copy_row, copy_rows};
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::solids::{Shape, Solids};
use crate::problem::Problem;
use crate::problem::given::{Given, blank_state};
use crate::problem::samples::Data;
use crate::shared::Shared;
use crate::terms::equilibrium::Equilibrium;

/// The most by which the equilibrium of some children is scaled, so that their mean is that of their parent.
const MOST_SCALING: f64 = 1e-3;

/// Writes the states at some points of a part, one after another. It is given the fields of that part.
pub(crate) type StatesIn = dyn Fn((&Part, &Given), &[[f64; 3]], &mut [f64]) + Send + Sync;

pub(crate) type FieldsOn = dyn Fn(&Part) -> Given + Send + Sync;

#[derive(Clone, Debug, Default)]
pub(crate) struct Medium {
    /// Those of the coarsest level.
    pub(crate) fields: Given,
    /// What gives so many of the first of those on a finer level. The others are interpolated.
    pub(crate) fields_on: Option<(Shared<FieldsOn>, usize)>,
    /// The solids, and the outlets.
    pub(crate) shapes: [Option<Shape>; 2],
    /// For each of those, a field that stands for it on a finer level: by a 1 in a solid, and by NaN in an outlet.
    pub(crate) marking_fields: [Option<String>; 2],
    pub(crate) equilibrium: Option<(Set, Shared<StatesIn>)>,
}

/// A problem on some cells, and a state there.
pub(super) struct Sample {
    pub(super) problem: Problem,
    pub(super) state: Field,
}

impl Medium {
    /// That on a `part` of the level above a `coarse` problem. Its state has only its fields, which it also returns as they were given.
    pub(super) fn sample(
        &self,
        coarse: &Problem,
        part: Part,
    ) -> Result<(Sample, Given), SetupError> {
        let (mut given, count) =
            self.fields_on.as_ref().map_or((Vec::new(), 0), |(on, count)| ((on.0)(&part), *count));
        let interpolated = |(name, values): &(String, ArcArray<f64, IxDyn>)| {
            (name.clone(), refined_values(values.view(), &part, part.level()).into_shared())
        };
        given.extend(self.fields[count..].iter().map(interpolated));

        let marking = self.marking_fields.each_ref().map(|name| {
            given
                .iter()
                .find(|field| Some(&field.0) == name.as_ref())
                .and_then(|field| field.1.as_slice())
        });
        let holds = |k: usize, cell: usize| match (marking[k], &self.shapes[k]) {
            (Some(values), _) => [values[cell] == 1.0, values[cell].is_nan()][k],
            (None, shape) => shape.as_ref().is_some_and(|shape| (shape.0)(part.centre(cell))),
        };
        let marked = if self.shapes.iter().any(Option::is_some) { part.cells() } else { 0 };
        let solids = Solids::marked((0..marked).map(|cell| [0, 1].map(|k| holds(k, cell))))?;
        let state = blank_state(&coarse.system, &part, &given, &solids)?;
        let mut problem = Problem { solids, ..coarse.on(part) };
        problem
            .observer
            .fields
            .iter_mut()
            .zip(&given)
            .for_each(|(own, field)| *own = field.1.clone());

        if let Some(((set, states_in), parents)) =
            self.equilibrium.as_ref().zip(coarse.equilibrium.as_ref())
        {
            let states_at = |points: &[_], states: &mut [_]| {
                (states_in.0)((&problem.part, &given), points, states)
            };
            let mut steady = state.try_clone()?;
            problem.average_less(
                Data { set: *set, states_at: &states_at },
                None,
                &mut steady,
                false,
            )?;
            match_parents((coarse, &parents.state), (&problem, &mut steady));
            problem.equilibrium = Some(Equilibrium { state: steady, fastest: parents.fastest });
        }
        Ok((Sample { problem, state }, given))
    }

    /// Whether a finer level needs more of it than the size of a state.
    pub(super) fn varies(&self, problem: &Problem) -> bool {
        let has_fields = problem.system.has_fields() || !problem.observer.fields.is_empty();
        has_fields || self.equilibrium.is_some() || self.shapes.iter().any(Option::is_some)
    }
}

/// Scales the equilibrium of a `fine` problem so that its means are those of the `coarse` one. They differ by the error of the quadrature,
/// which each regridding would add to the totals; and the scheme keeps any equilibrium. A solid cell takes that of its parent.
fn match_parents((coarse, parents): (&Problem, &Field), (fine, steady): (&Problem, &mut Field)) {
    let axes = fine.part.axes().len();
    for family in families(coarse, &fine.part, fine.part.held()) {
        let children = &family.children[..1 << axes];
        for (row, values) in steady.rows_mut().take(fine.system.variables().len()).enumerate() {
            let parent = parents.row(row)[family.stencil[0]];
            children
                .iter()
                .filter(|&&child| fine.solids.contains(child))
                .for_each(|&child| values[child] = parent);
            let [found, size] = [|value| value, f64::abs]
                .map(|of| mean(axes, family.share, |k| of(values[children[k]])));
            let scaling = (parent - found) / size;
            if scaling.abs() <= MOST_SCALING {
                children.iter().for_each(|&child| values[child] += scaling * values[child].abs());
            }
        }
    }
}

/// What a problem holds in each cell, besides its state.
pub(super) struct Joined {
    solids: Solids,
    equilibrium: Option<Equilibrium>,
    fields: Vec<ArcArray<f64, IxDyn>>,
}

impl Joined {
    /// That on a `part` whose cells some `sources` hold, of which the last prevails. It writes their `state`.
    pub(super) fn new(
        part: &Part,
        sources: &[(&Problem, &Field)],
        state: &mut Field,
    ) -> Result<Self, SetupError> {
        let like = sources[0].0;
        let sources = Vec::from_iter(
            sources.iter().map(|own| (own.0, own.1, Overlap::all(own.0.part.held(), part.held()))),
        );
        let join = |to: &mut Field, is_steady: bool| {
            to.refit(like.system.rows(), part.cells())?;
            for (problem, state, overlaps) in sources.iter().filter(|own| !own.2.is_empty()) {
                let steady = problem.equilibrium.as_ref().filter(|_| is_steady);
                copy_rows(&like.threads, overlaps, to, steady.map_or(state, |own| &own.state));
            }
            Ok::<_, SetupError>(())
        };
        join(state, false)?;
        let steady = sources.iter().find_map(|own| own.0.equilibrium.as_ref());
        let mut equilibrium = steady.map(|own| Equilibrium { state: Field::default(), ..*own });
        equilibrium.iter_mut().try_for_each(|own| join(&mut own.state, true))?;
        let field = |place: usize| {
            let mut values = vec![0.0; part.cells()];
            for (problem, _, overlaps) in &sources {
                copy_row(
                    overlaps,
                    &mut values,
                    problem.observer.fields[place].as_slice().expect("a field is contiguous"),
                );
            }
            ArcArray::from_vec(values).into_dyn()
        };
        Ok(Self {
            solids: Solids::joined(
                part.cells(),
                sources.iter().map(|own| (&own.0.solids, &own.2[..])),
            ),
            equilibrium,
            fields: (0..like.observer.fields.len()).map(field).collect(),
        })
    }

    /// Moves a `problem` to that `part`.
    pub(super) fn settle(self, problem: &mut Problem, part: Part) {
        problem.threads.suit(part.cells() * problem.system.variables().len());
        (problem.part, problem.solids, problem.equilibrium) = (part, self.solids, self.equilibrium);
        problem.observer.fields = self.fields;
    }
}

/// The `values` of a field on all of a grid, in a `part` whose cells have been halved so many `times` more. Each cell has minmod slopes, so
/// its mean is kept, and so is a jump.
pub fn refined_values(values: ArrayViewD<'_, f64>, part: &Part, times: usize) -> ArrayD<f64> {
    let (axes, values) = (part.axes().len(), values.as_standard_layout());
    let (lengths, values) = (
        part.grid.all().lengths().map(|length| (length >> times).max(1)),
        values.as_slice().expect("it is contiguous"),
    );
    let strides = [1, lengths[0], lengths[0] * lengths[1]];
    let value = |cell: usize| {
        let indices = part.indices(cell);
        let place: usize = (0..axes).map(|k| (indices[k] >> times) * strides[k]).sum();
        let change = |k: usize| {
            let (index, width) = (indices[k] >> times, (1_usize << times) as f64);
            if index == 0 || index + 1 == lengths[k] {
                return 0.0;
            }
            let [below, above] = [
                values[place] - values[place - strides[k]],
                values[place + strides[k]] - values[place],
            ];
            let shift = ((indices[k] - (index << times)) as f64 + 0.5) / width - 0.5;
            if (below + above).is_finite() { minmod(below, above) * shift } else { 0.0 }
        };
        values[place] + (0..axes).map(change).sum::<f64>()
    };
    ArrayD::from_shape_vec(&part.shape(1)[1..], (0..part.cells()).map(value).collect())
        .expect("each cell has a value")
}
