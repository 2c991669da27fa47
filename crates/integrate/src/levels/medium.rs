//! What a problem has in each cell besides its state: fields, solids and an equilibrium. Each level takes these afresh.

use hllx_core::internal::general::Set;
use ndarray::{ArcArray, ArrayD, ArrayViewD, IxDyn};

use super::excerpt::{Excerpt, Source};
use super::families::mean;
use super::interpolation::families;
use crate::SetupError;
use crate::arithmetic::minmod;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::region::Region;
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

impl Sample {
    pub(super) fn source(&self) -> Source<'_> {
        (&self.problem, &self.state)
    }
}

impl Medium {
    /// That on a `part` of the level above a `coarse` problem. Its state has only its fields, which it also returns as they were given.
    /// Collective, though it may fail on one rank alone.
    pub(super) fn sample(
        &self,
        source @ (coarse, _): Source<'_>,
        part: Part,
    ) -> Result<(Sample, Given), SetupError> {
        let parents = coarse.equilibrium.is_some().then(|| {
            let cells = part.held().boxes().map(|own| own.coarsened(part.axes().len()));
            Excerpt::of_medium(source, Region::of(cells), Field::default()).0
        });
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
        let marks = (0..part.cells()).map(|cell| [0, 1].map(|k| holds(k, cell)));
        let has_shapes = self.shapes.iter().any(Option::is_some);
        let solids = if has_shapes { Solids::marked(marks)? } else { Solids::default() };
        let state = blank_state(&coarse.system, &part, &given, &solids)?;
        let mut problem = Problem { solids, ..coarse.on(part) };
        problem
            .observer
            .fields
            .iter_mut()
            .zip(&given)
            .for_each(|(own, field)| *own = field.1.clone());

        if let Some((set, states_in)) = &self.equilibrium
            && let Some(excerpt @ Excerpt { equilibrium: Some(parents), .. }) = &parents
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
            match_parents((excerpt, &parents.state), (&problem, &mut steady));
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
fn match_parents((coarse, parents): (&Excerpt, &Field), (fine, steady): (&Problem, &mut Field)) {
    let axes = fine.part.axes().len();
    for family in families(coarse, fine, fine.part.held()) {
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
