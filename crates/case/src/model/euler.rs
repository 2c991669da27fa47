//! `name = "euler"`: an ideal gas.

use std::sync::Arc;

use hllx_core::ParameterError;
use hllx_euler::Euler;
use hllx_integrate::System;
use serde_json::{Value as Json, json};

use super::additions::velocity_formulas;
use super::parameters::{acceleration, number};
use super::physics::{Context, Entry, Physics, RiemannSolver};
use super::variables::{VELOCITY, Variables};
use crate::document::Node;

pub(super) const ENTRY: Entry = Entry {
    name: "euler",
    keys: |_| {
        &[
            "gamma",
            "gravity",
            "swirl",
            "potential",
            "tracers",
            "source",
            "viscosity",
            "conductivity",
            "diffusivity",
        ]
    },
    choices: &[],
    own_fluxes: &["roe", "hllc"],
    read: |section, &Context { dimensions, parameters, .. }| {
        let gamma = number(section, "gamma", parameters)?.unwrap_or(1.4);
        let gravity = acceleration(section, [dimensions, dimensions], parameters)?;
        let has_swirl = section.read("swirl", Node::boolean)?.unwrap_or(false);
        let velocities = if has_swirl { 3 } else { dimensions };
        Ok(Arc::new(Gas { gamma, gravity, has_swirl, velocities }))
    },
};

#[derive(Debug)]
struct Gas {
    gamma: f64,
    gravity: Option<[f64; 3]>,
    has_swirl: bool,
    velocities: usize,
}

impl Gas {
    fn pressure(&self, state: &[f64]) -> f64 {
        state[1 + self.velocities]
    }
}

impl Physics for Gas {
    fn variables(&self) -> Variables {
        Variables::new(&[&["rho"], &VELOCITY[..self.velocities], &["p"]].concat(), &["rho", "p"])
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        let gas = Euler::new(self.gamma)?.with_gravity(self.gravity.unwrap_or_default())?;
        Ok(match self.velocities {
            1 => System::new(gas),
            2 => System::new(gas.in_2d()),
            _ => System::new(gas.in_3d()),
        })
    }

    fn describe(&self) -> Json {
        json!({ "gamma": self.gamma, "gravity": self.gravity, "swirl": self.has_swirl.then_some(true) })
    }

    fn constants(&self) -> Vec<(String, f64)> {
        [("gamma".to_owned(), self.gamma)].into()
    }

    fn primitive_formulas(&self, _: f64) -> Vec<(String, String)> {
        let velocities = &VELOCITY[..self.velocities];
        let mut formulas = velocity_formulas("rho", velocities);
        let pressure = format!("(gamma - 1)*(E - rho*({}^2)/2)", velocities.join("^2 + "));
        formulas.push(("p".to_owned(), pressure));
        formulas
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        Some(Box::new(|left, right| {
            let along_x = |state: &[f64]| [state[0], state[1], self.pressure(state)];
            Ok(hllx_exact::euler(self.gamma, along_x(left), along_x(right))?)
        }))
    }

    fn is_vacuum(&self, state: &[f64]) -> bool {
        state[0] == 0.0 && self.pressure(state) == 0.0
    }
}
