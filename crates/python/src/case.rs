//! A case, and the files and pictures of its fields.

use std::path::PathBuf;

use hllx::case::internal::{
    case_from_setting, load_with, part, places_of_maps, projection_code, restore_fields,
    tabulated_fields, tabulated_shape,
};
use hllx::internal::Part;
use hllx::ndarray::{ArrayD, Axis};
use hllx::run::PlotStyle;
use hllx::run::internal::{Frame, InUse, Source, column_names, on_result_level, result_level};
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::figure::Figure;
use crate::json::json;
use crate::setting::{copied, entries, setting};
use crate::work::{Failure, Relay, detached, quietly};

/// A case, and the files that its results and pictures may not replace.
#[pyclass(frozen, module = "hllx._native")]
pub(crate) struct Case(pub(crate) hllx::Case, pub(crate) InUse);

impl From<hllx::Case> for Case {
    fn from(case: hllx::Case) -> Self {
        let in_use = InUse::of(&case);
        Self(case, in_use)
    }
}

#[pyfunction]
pub(crate) fn load_case(name: PathBuf, overrides: &Bound<'_, PyDict>) -> PyResult<Case> {
    let (py, overrides) = (overrides.py(), entries(overrides)?);
    quietly(py, || Ok(load_with(&name, &overrides)?.into()))
}

#[pyfunction]
pub(crate) fn case_from_table(
    table: &Bound<'_, PyDict>,
    overrides: &Bound<'_, PyDict>,
) -> PyResult<Case> {
    let (py, table, overrides) = (table.py(), setting(table)?, entries(overrides)?);
    quietly(py, || Ok(case_from_setting(&table, &overrides)?.into()))
}

/// The variables of a result, its derived ones, their time, whether they are exact, and whether compound.
#[derive(FromPyObject)]
struct Held<'py>(PyReadonlyArrayDyn<'py, f64>, PyReadonlyArrayDyn<'py, f64>, f64, bool, bool);

/// The options of `Result.plot`.
#[derive(FromPyObject)]
struct Style(bool, Option<[f64; 2]>, Option<usize>, bool, bool);

#[pymethods]
impl Case {
    /// For `pickle`, which keeps what a checkpoint does.
    #[new]
    #[pyo3(signature = (description, tabulated, in_use=None))]
    fn new(
        description: &str,
        tabulated: PyReadonlyArrayDyn<'_, f64>,
        in_use: Option<&str>,
    ) -> PyResult<Self> {
        let (py, mut tabulated) = (tabulated.py(), copied(&tabulated)?);
        quietly(py, || {
            let case: hllx::Case = serde_json::from_str(description).map_err(damaged)?;
            // An exact solution may have had no need to read them.
            if !tabulated.is_empty() {
                restore_fields(&case, &mut tabulated, 0).map_err(damaged)?;
            }
            Ok(match in_use {
                Some(files) => Self(case, serde_json::from_str(files).map_err(damaged)?),
                None => case.into(),
            })
        })
    }

    fn __getnewargs__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(String, Bound<'py, PyArrayDyn<f64>>, String)> {
        let fields = tabulated_fields(&self.0);
        let mut tabulated = ArrayD::zeros(tabulated_shape(&self.0, fields.len()));
        tabulated.axis_iter_mut(Axis(0)).zip(&fields).for_each(|(mut to, from)| to.assign(from));
        Ok((self.description()?, tabulated.into_pyarray(py), json(&self.1)?))
    }

    #[getter]
    fn title(&self) -> &str {
        self.0.title()
    }

    #[getter]
    fn end_time(&self) -> f64 {
        self.0.end_time()
    }

    #[getter]
    fn columns(&self) -> Vec<String> {
        column_names(&self.0)
    }

    #[getter]
    fn dimensions(&self) -> usize {
        self.0.grid().extents().len()
    }

    #[getter]
    fn projection_code(&self) -> Option<u16> {
        projection_code(&self.0)
    }

    fn description(&self) -> PyResult<String> {
        json(&self.0)
    }

    fn centres<'py>(&self, py: Python<'py>, axis: usize) -> Option<Bound<'py, PyArray1<f64>>> {
        Some(self.shown().extents().get(axis)?.centres().into_pyarray(py))
    }

    fn save(
        &self,
        held: Held<'_>,
        summary: &str,
        path: PathBuf,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let summary: serde_json::Value = serde_json::from_str(summary).map_err(damaged)?;
        self.with_frame(held, listener, |frame, relay| {
            Ok(frame.save(&path, &self.1, &summary, relay.observer())?)
        })
    }

    fn figure(
        &self,
        held: Held<'_>,
        variables: Vec<String>,
        style: Style,
        outlines: Vec<[[f64; 2]; 2]>,
        listener: &Bound<'_, PyAny>,
    ) -> PyResult<Figure> {
        let mut plot = PlotStyle::default();
        Style(plot.log, plot.range, plot.contours, plot.schlieren, plot.blocks) = style;
        self.with_frame(held, listener, |frame, relay| {
            Ok(Figure(
                frame.with_outlines(outlines).figure(&variables, plot, relay.observer())?,
                self.1.clone(),
            ))
        })
    }
}

impl Case {
    /// The cells that its arrays are on.
    fn shown(&self) -> Part {
        part(&self.0).on_level(result_level(&self.0))
    }

    fn with_frame<T: Send>(
        &self,
        Held(fields, derived, time, is_exact, is_compound): Held<'_>,
        listener: &Bound<'_, PyAny>,
        work: impl FnOnce(Frame<'_>, &mut Relay) -> Result<T, Failure> + Send,
    ) -> PyResult<T> {
        let (fields, source) =
            (copied(&fields)?, if is_exact { Source::of_exact(is_compound) } else { Source::Run });
        if derived.shape() != self.shown().shape(self.0.derived_variables().len()) {
            return Err(damaged("its derived variables have not the shape of the grid"));
        }
        // No state gives the maps again.
        let [maps, _] = places_of_maps(&self.0);
        let maps = derived.as_array().slice_axis(Axis(0), maps.into()).to_owned();
        detached(listener, |relay| {
            let case = on_result_level(&self.0)?;
            work(Frame::new(&case, time, fields.view(), source)?.with_maps(&maps.view()), relay)
        })
    }
}

fn damaged(cause: impl ToString) -> PyErr {
    PyValueError::new_err(format!("this result is damaged: {}", cause.to_string()))
}
