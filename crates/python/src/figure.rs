//! A picture that has not been rendered yet.

use std::path::PathBuf;

use hllx::run::internal::{InUse, save_figure};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::work::{detached, quietly};

/// A figure, and the files that it may not replace.
#[pyclass(frozen, module = "hllx._native")]
pub(crate) struct Figure(pub(crate) hllx::plot::Figure, pub(crate) InUse);

#[pymethods]
impl Figure {
    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        quietly(py, || {
            Ok(self.0.to_png().map_err(|error| PyValueError::new_err(error.to_string()))?)
        })
    }

    fn save(&self, path: PathBuf, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        detached(listener, |relay| Ok(save_figure(&self.0, &path, &self.1, relay.observer())?))
    }
}
