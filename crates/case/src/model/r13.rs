//! `name = "r13"`: Grad's thirteen moments, or their regularisation R13.

use std::sync::Arc;

use hllx_core::{Model, ParameterError};
use hllx_integrate::System;
use hllx_r13::R13;
use serde_json::{Value as Json, json};

use super::additions::velocity_formulas;
use super::parameters::{acceleration, number};
use super::physics::{Context, Entry, Physics};
use super::variables::{VELOCITY, Variables};

pub(super) const ENTRY: Entry = Entry {
    name: "r13",
    keys: |_| {
        &[
            "gravity",
            "relaxation_time",
            "potential",
            "tracers",
            "source",
            "viscosity",
            "regularised",
            "diffusivity",
        ]
    },
    choices: &[],
    own_fluxes: &[],
    read: |section, &Context { dimensions, parameters, .. }| {
        let relaxation_time = number(section, "relaxation_time", parameters)?;
        Ok(Arc::new(Moments {
            relaxation_time,
            has_viscosity: section.get("viscosity").is_some(),
            gravity: acceleration(section, [dimensions, 3], parameters)?,
        }))
    },
};

#[derive(Debug)]
struct Moments {
    relaxation_time: Option<f64>,
    has_viscosity: bool,
    gravity: Option<[f64; 3]>,
}

impl Physics for Moments {
    fn variables(&self) -> Variables {
        let variables = Variables::new(&R13::new().variables(), &["rho", "pxx", "pyy", "pzz"]);
        Variables { shorthands: &[("p", &["pxx", "pyy", "pzz"])], ..variables }
    }

    fn system(&self, _: f64) -> Result<System, ParameterError> {
        let gas = R13::new().with_gravity(self.gravity.unwrap_or_default())?;
        Ok(System::new(self.relaxation_time.map_or(Ok(gas), |tau| gas.with_relaxation_time(tau))?))
    }

    fn describe(&self) -> Json {
        json!({ "gravity": self.gravity, "relaxation_time": self.relaxation_time })
    }

    fn primitive_formulas(&self, _: f64) -> Vec<(String, String)> {
        let mut formulas = velocity_formulas("rho", &VELOCITY);
        for (k, i) in ['x', 'y', 'z'].into_iter().enumerate() {
            let stress = |j: char| (format!("p{i}{j}"), format!("P{i}{j} - rho*v{i}*v{j}"));
            formulas.extend(['x', 'y', 'z'].into_iter().skip(k).map(stress));
            let work =
                ['x', 'y', 'z'].map(|j| format!("p{}{}*v{j}", i.min(j), i.max(j))).join(" + ");
            formulas.push((format!("q{i}"), format!("Q{i} - v{i}*(Pxx + Pyy + Pzz)/2 - ({work})")));
        }
        formulas
    }

    fn shorthand_formulas(&self) -> &'static [(&'static str, &'static str)] {
        &[("p", "(pxx + (pyy + pzz))*(1/3)")]
    }

    fn remedy_for_complex_speeds(&self) -> Option<&'static str> {
        Some(match self.relaxation_time {
            None if self.has_viscosity => "a smaller `model.viscosity` may restore the run",
            None => {
                "a `model.relaxation_time` keeps the gas nearer to equilibrium, and a short enough \
                 one restores the run"
            }
            Some(_) => "a shorter `model.relaxation_time` may restore the run",
        })
    }
}
