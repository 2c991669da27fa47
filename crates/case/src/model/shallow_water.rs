//! `name = "shallow-water"`: a layer of water, which may fall dry.

use std::sync::Arc;

use hllx_basic::ShallowWater;
use hllx_core::ParameterError;
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::additions::velocity_formulas;
use super::parameters::number;
use super::physics::{Context, Entry, Physics, RiemannSolver};
use super::variables::{VELOCITY, Variables};

pub(super) const ENTRY: Entry = Entry {
    name: "shallow-water",
    keys: |_| &["gravity", "bed", "manning", "tracers", "source", "viscosity", "diffusivity"],
    choices: &[],
    own_fluxes: &[],
    read: |section, &Context { dimensions, parameters, .. }| {
        Ok(Arc::new(Water {
            gravity: number(section, "gravity", parameters)?.unwrap_or(9.81),
            dimensions,
        }))
    },
};

#[derive(Debug)]
struct Water {
    gravity: f64,
    dimensions: usize,
}

impl Physics for Water {
    fn variables(&self) -> Variables {
        Variables::new(&[&["h"], &VELOCITY[..self.dimensions]].concat(), &["h"])
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        let water = ShallowWater::new(self.gravity)?;
        Ok(match self.dimensions {
            1 => System::new(water),
            2 => System::new(water.in_2d()),
            _ => System::new(water.in_3d()),
        })
    }

    fn describe(&self) -> Json {
        json!({ "gravity": self.gravity })
    }

    fn constants(&self) -> Vec<(String, f64)> {
        [("gravity".to_owned(), self.gravity)].into()
    }

    fn primitive_formulas(&self, _: f64) -> Vec<(String, String)> {
        velocity_formulas("h", &VELOCITY[..self.dimensions])
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        Some(Box::new(|l, r| {
            Ok(hllx_exact::shallow_water(self.gravity, [l[0], l[1]], [r[0], r[1]])?)
        }))
    }
}
