//! `name = "burgers"`: Burgers' equation.

use std::sync::Arc;

use hllx_basic::Burgers;
use hllx_core::{Axis, ParameterError};
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::physics::{Entry, Physics, RiemannSolver};
use super::variables::Variables;

pub(super) const ENTRY: Entry = Entry {
    name: "burgers",
    keys: |_| &["source"],
    choices: &[],
    own_fluxes: &[],
    read: |_, _| Ok(Arc::new(Burgers)),
};

impl Physics for Burgers {
    fn variables(&self) -> Variables {
        Variables::new(&["u"], &["u"])
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        Ok(System::new(Self))
    }

    fn describe(&self) -> Json {
        json!({})
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        Some(Box::new(|left, right| Ok(hllx_exact::burgers(left[0], right[0])?)))
    }

    fn rests_at_wall(&self, _: Axis, state: &[f64]) -> bool {
        state[0] == 0.0
    }
}
