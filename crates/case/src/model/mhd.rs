//! `name = "mhd"`: ideal magnetohydrodynamics.

use std::sync::Arc;

use hllx_core::{Axis, ParameterError};
use hllx_integrate::System;
use hllx_mhd::{GlmMhd, Mhd};
use serde_json::{Value as Json, json};

use super::additions::velocity_formulas;
use super::parameters::{acceleration, number};
use super::physics::{Context, Entry, Physics, RiemannSolver};
use super::variables::{BX, Layout, VELOCITY, Variables};
use crate::names::name_of;
use crate::no_exact::NoExact;

/// The forms of the induction equation, each with whether it conserves `B`.
const INDUCTIONS: [(&str, bool); 2] = [("galilean", false), ("conservative", true)];

/// The keys of every grid, with the `one` that depends on its dimensions.
const fn keys_with(one: &'static str) -> [&'static str; 10] {
    [
        "gamma",
        "gravity",
        one,
        "potential",
        "tracers",
        "source",
        "viscosity",
        "conductivity",
        "resistivity",
        "diffusivity",
    ]
}

pub(super) const ENTRY: Entry = Entry {
    name: "mhd",
    keys: |dimensions| match dimensions {
        1 => &const { keys_with("Bx") },
        _ => &const { keys_with("induction") },
    },
    choices: &[("model.induction", &[INDUCTIONS[0].0, INDUCTIONS[1].0])],
    own_fluxes: &["hlld"],
    read: |section, &Context { dimensions, parameters, .. }| {
        let gamma = number(section, "gamma", parameters)?.unwrap_or(5.0 / 3.0);
        let gravity = acceleration(section, [dimensions, 3], parameters)?;
        let induction = section.read("induction", |node| node.choice(&INDUCTIONS))?;
        let conserves_field = induction.unwrap_or(false);
        Ok(Arc::new(Plasma { gamma, gravity, conserves_field, is_tube: dimensions == 1 }))
    },
};

#[derive(Debug)]
struct Plasma {
    gamma: f64,
    gravity: Option<[f64; 3]>,
    conserves_field: bool,
    is_tube: bool,
}

impl Physics for Plasma {
    fn variables(&self) -> Variables {
        let names = ["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz"];
        let layout = if self.is_tube { Layout::WithoutBx } else { Layout::WithPsi };
        Variables { layout, ..Variables::new(&names, &["rho", "p"]) }
    }

    fn system(&self, bx: f64) -> Result<System, ParameterError> {
        let gravity = self.gravity.unwrap_or_default();
        if self.is_tube {
            return Ok(System::new(Mhd::new(self.gamma, bx)?.with_gravity(gravity)?));
        }
        let plasma = GlmMhd::new(self.gamma)?.with_gravity(gravity)?;
        let plasma =
            if self.conserves_field { plasma.with_conservative_induction() } else { plasma };
        Ok(System::new(plasma))
    }

    fn describe(&self) -> Json {
        let induction = (!self.is_tube).then(|| name_of(&INDUCTIONS, &self.conserves_field));
        json!({ "gamma": self.gamma, "gravity": self.gravity, "induction": induction })
    }

    fn constants(&self) -> Vec<(String, f64)> {
        [("gamma".to_owned(), self.gamma)].into()
    }

    fn primitive_formulas(&self, bx: f64) -> Vec<(String, String)> {
        let mut formulas = velocity_formulas("rho", &VELOCITY);
        let normal = if self.is_tube { "0" } else { "Bx^2 + psi^2" };
        let mechanical = format!("rho*(vx^2 + vy^2 + vz^2) + By^2 + Bz^2 + {normal}");
        formulas.push(("p".to_owned(), format!("(gamma - 1)*(E - ({mechanical})/2)")));
        formulas.extend(self.is_tube.then(|| ("Bx".to_owned(), format!("{bx:?}"))));
        formulas
    }

    fn riemann_solver(&self) -> Option<RiemannSolver<'_>> {
        Some(Box::new(|left, right| {
            if left[BX] != right[BX] {
                return Err(NoExact::Divergence);
            }
            let without_bx = |state: &[f64]| [0, 1, 2, 3, 4, 6, 7].map(|place| state[place]);
            Ok(hllx_exact::mhd(self.gamma, left[BX], without_bx(left), without_bx(right))?)
        }))
    }

    fn rests_at_wall(&self, axis: Axis, state: &[f64]) -> bool {
        if state[BX + axis.index()] == 0.0 {
            return state[1 + axis.index()] == 0.0;
        }
        // Field lines that cross a wall are tied to it, which only a tube allows.
        self.is_tube && state[1..=3].iter().all(|&velocity| velocity == 0.0)
    }
}
