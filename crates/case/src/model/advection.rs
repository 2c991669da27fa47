//! `name = "advection"`: a scalar carried at a constant velocity.

use std::sync::Arc;

use hllx_basic::Advection;
use hllx_core::{Axis, ParameterError};
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::parameters::vector;
use super::physics::{Context, Entry, Physics, RiemannSolver};
use super::variables::Variables;

pub(super) const ENTRY: Entry = Entry {
    name: "advection",
    keys: |_| &["speed", "source"],
    choices: &[],
    own_fluxes: &[],
    read: |section, &Context { dimensions, parameters, .. }| {
        let velocity =
            section.read("speed", |node| vector(node, Axis::X, dimensions, parameters))?;
        Ok(Arc::new(Wind { velocity: velocity.unwrap_or([1.0, 0.0, 0.0]), dimensions }))
    },
};

#[derive(Debug)]
struct Wind {
    velocity: [f64; 3],
    dimensions: usize,
}

impl Physics for Wind {
    fn variables(&self) -> Variables {
        Variables::new(&["u"], &["u"])
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        Ok(System::new(Advection::oblique(self.velocity)?))
    }

    fn describe(&self) -> Json {
        json!({ "speed": self.velocity[..self.dimensions] })
    }

    fn lacks_wall(&self, _: Axis) -> Option<String> {
        Some("advection at a fixed speed has no wall".to_owned())
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        Some(Box::new(|l, r| Ok(hllx_exact::advection(self.velocity[0], l[0], r[0])?)))
    }

    fn carrying_velocity(&self) -> Option<[f64; 3]> {
        Some(self.velocity)
    }
}
