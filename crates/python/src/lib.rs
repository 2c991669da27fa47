//! `hllx._native`, the compiled part of the Python package. The Python files beside it tidy the arguments
//! and wrap the results, and `_native.pyi` gives its types.
//!
//! Every array that crosses is copied or moved, and never shared. All work goes through
//! `work.rs`, which releases the GIL and turns errors and panics into exceptions.

#![cfg(feature = "module")]

mod case;
mod figure;
mod job;
mod json;
mod outcome;
mod pairs;
mod setting;
mod study;
mod work;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::case::{Case, case_from_table, load_case};
    #[pymodule_export]
    use crate::figure::Figure;
    #[pymodule_export]
    use crate::job::{Solver, resume, run};
    #[pymodule_export]
    use crate::outcome::exact;
    #[pymodule_export]
    use crate::pairs::{flux, riemann};
    #[pymodule_export]
    use crate::setting::is_missing;
    #[pymodule_export]
    use crate::study::{check, compare, converge};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        crate::work::quietly(py, || Ok(hllx::command::main(arguments)))
    }
}
