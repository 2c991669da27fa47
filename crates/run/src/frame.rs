//! What a result holds at one time: the variables, and the columns derived from them.

use hllx_case::{Case, Exact, NoExact};
use ndarray::{ArrayD, ArrayViewD, Axis};

use crate::error::Result;
use crate::event::Audience;
use crate::text::rounded;
use crate::yardstick::Yardstick;
use hllx_case::internal::{fields_and_maps, insert_maps, part, places_of_maps};
use hllx_integrate::Solver;

/// Where fields come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A solver.
    Run,
    /// The exact solution.
    Exact,
    /// The [compound](Exact::compound) exact solution.
    Compound,
}

impl Source {
    /// The exact solution, the `compound` one or not.
    pub fn of_exact(compound: bool) -> Self {
        if compound { Self::Compound } else { Self::Exact }
    }

    /// The exact solution that the fields sample, or that a run is measured against.
    ///
    /// # Errors
    /// If there is none.
    pub fn solution(self, case: &Case) -> Result<Exact<'_>, NoExact> {
        match self {
            Self::Run => Ok(Yardstick::of(case)?.exact),
            Self::Exact => case.exact(),
            Self::Compound => case.exact()?.compound(),
        }
    }
}

/// The fields of a case at one time, on its [part](Case::part) of the grid.
#[derive(Debug)]
pub struct Frame<'a> {
    pub(crate) case: &'a Case,
    pub(crate) time: f64,
    pub(crate) fields: ArrayViewD<'a, f64>,
    pub(crate) derived: ArrayD<f64>,
    pub(crate) source: Source,
    /// The [outlines](hllx_integrate::internal::outlines_of) of the finer levels.
    pub(crate) outlines: Vec<[[f64; 2]; 2]>,
}

/// The names of the variables, and then of the derived ones.
pub fn column_names(case: &Case) -> Vec<String> {
    [case.variables(), &case.derived_variables()].concat()
}

impl<'a> Frame<'a> {
    /// Takes the [variables](Case::variables), and finds the derived ones.
    ///
    /// # Errors
    /// As [`Case::derived_fields`].
    pub fn new(
        case: &'a Case,
        time: f64,
        fields: ArrayViewD<'a, f64>,
        source: Source,
    ) -> Result<Self> {
        let derived = case.derived_fields(fields.view(), time)?;
        Ok(Self { case, time, fields, derived, source, outlines: Vec::new() })
    }

    /// The same with the `maps` over time of the run that the fields come from.
    #[must_use]
    pub fn with_maps(mut self, maps: &ArrayViewD<'_, f64>) -> Self {
        insert_maps(self.case, maps, &mut self.derived);
        self
    }

    /// The same with the `outlines` of the finer levels of that run.
    #[must_use]
    pub fn with_outlines(self, outlines: Vec<[[f64; 2]; 2]>) -> Self {
        Self { outlines, ..self }
    }

    /// Does some `work` on the frame of the present state of a `solver` that is not refined.
    ///
    /// # Errors
    /// As [`Case::derived_fields`].
    pub fn of_run<T>(
        case: &Case,
        solver: &mut Solver,
        work: impl FnOnce(Frame<'_>) -> T,
    ) -> Result<T> {
        let time = solver.progress().time;
        let (fields, maps) = fields_and_maps(case, solver);
        Ok(work(Frame::new(case, time, fields.view(), Source::Run)?.with_maps(&maps)))
    }

    /// The field of each of the [`column_names`].
    pub(crate) fn columns(&self) -> Vec<ArrayViewD<'_, f64>> {
        self.fields.outer_iter().chain(self.derived.axis_iter(Axis(0))).collect()
    }

    /// The [derived variables](Case::derived_variables), in the shape of the grid.
    pub fn into_derived(self) -> ArrayD<f64> {
        self.derived
    }

    /// Warns of each derived variable the first time that it is not finite. Collective.
    pub(crate) fn report_faults(&self, audience: &mut Audience<'_>) {
        // NaN is what a map of first times holds for never, and every map for no run.
        let [maps, times] = places_of_maps(self.case);
        let passed_over = if self.source == Source::Run { times } else { maps };
        let columns =
            self.case.derived_variables().into_iter().zip(self.derived.outer_iter()).enumerate();
        for (_, (name, field)) in columns.filter(|(place, _)| !passed_over.contains(place)) {
            let (part, is_faulty) = (part(self.case), |value: &f64| !value.is_finite());
            let Some(cell) = part.first(field.iter().position(is_faulty)) else { continue };
            let value = part
                .collect(1, &[cell], |_, cell| field.iter().nth(cell).map_or(0.0, |v| *v))[(0, 0)];
            let (place, time) = (part.whole().place(cell), rounded(self.time, 6));
            let count = part.count_all(field.iter().filter(|value| is_faulty(value)).count());
            let cells = part.count_all(part.cells());
            let warning = format!(
                "the derived variable `{name}` is not finite in {count} of {cells} cells at t = {time}: \
                 it is {value} at {place}; results keep such values, as null in JSON, and pictures \
                 mask them"
            );
            audience.warn_once(format!("derived {name}"), warning);
        }
    }
}
