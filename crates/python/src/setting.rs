//! Values from Python, after `_settings.py` and `_arrays.py` have made them plain.

use hllx::case::internal::{Label, NoData, Setting};
use hllx::ndarray::ArrayD;
use numpy::{IntoPyArray, PyArrayDyn, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString, PyTuple};

pub(crate) fn setting(value: &Bound<'_, PyAny>) -> PyResult<Setting> {
    Ok(if let Ok(table) = value.cast::<PyDict>() {
        Setting::Table(entries(table)?)
    } else if let Ok(list) = value.cast::<PyList>() {
        Setting::List(list.iter().map(|entry| setting(&entry)).collect::<PyResult<_>>()?)
    } else if value.is_instance_of::<PyBool>() {
        Setting::Bool(value.extract()?)
    } else if value.is_instance_of::<PyFloat>() {
        Setting::Number(value.extract()?)
    } else if value.is_instance_of::<PyString>() {
        Setting::Text(value.extract()?)
    } else if value.is_instance_of::<PyTuple>() {
        let (values, labels): (_, Vec<_>) = value.extract()?;
        let label = |(name, axis, coordinates)| Label { name, axis, coordinates };
        Setting::Array(copied(&values)?.into_shared(), labels.into_iter().map(label).collect())
    } else {
        Setting::Array(copied(&value.extract()?)?.into_shared(), Vec::new())
    })
}

/// Which of the `values` a raster with this `mark` would lack.
#[pyfunction]
pub(crate) fn is_missing<'py>(
    values: PyReadonlyArrayDyn<'py, f64>,
    mark: f64,
) -> Bound<'py, PyArrayDyn<bool>> {
    let no_data = NoData::new(mark);
    values.as_array().mapv(|value| no_data.marks(value)).into_pyarray(values.py())
}

pub(crate) fn entries(table: &Bound<'_, PyDict>) -> PyResult<Vec<(String, Setting)>> {
    table.iter().map(|(key, value)| Ok((key.extract()?, setting(&value)?))).collect()
}

/// Another thread may write to the array once the GIL is released.
pub(crate) fn copied(array: &PyReadonlyArrayDyn<'_, f64>) -> PyResult<ArrayD<f64>> {
    let values = array.as_slice().ok().filter(|_| array.is_c_contiguous());
    let values =
        values.ok_or_else(|| PyValueError::new_err("expected an aligned array in C order"))?;
    let mut copy = Vec::new();
    copy.try_reserve_exact(values.len()).map_err(|_| {
        PyMemoryError::new_err(format!("no room to copy an array of shape {:?}", array.shape()))
    })?;
    copy.extend_from_slice(values);
    Ok(ArrayD::from_shape_vec(array.shape(), copy).expect("the shape is that of the values"))
}
