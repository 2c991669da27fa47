//! `[model]`: the equations and their parameters.

use hllx_basic::{Advection, Burgers, ShallowWater};
use hllx_core::{Axis, BatchModel, Model as _, ParameterError};
use hllx_euler::Euler;
use hllx_integrate::System;
use hllx_mhd::{GlmMhd, Mhd};
use hllx_r13::R13;
use serde_json::{Value as Json, json};

use super::custom::{self, Custom};
use super::present;
use crate::document::{Constants, Node, Section, Value};
use crate::error::Result;
use crate::names::{name_of, owned};
use crate::variables::{Layout, Variables, blame};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Euler,
    Mhd,
    R13,
    Advection,
    Burgers,
    ShallowWater,
    Custom,
}

pub(crate) const KINDS: [(&str, Kind); 7] = [
    ("euler", Kind::Euler),
    ("mhd", Kind::Mhd),
    ("r13", Kind::R13),
    ("advection", Kind::Advection),
    ("burgers", Kind::Burgers),
    ("shallow-water", Kind::ShallowWater),
    ("custom", Kind::Custom),
];

/// The forms of the induction equation, each with whether it conserves `B`.
pub(crate) const INDUCTIONS: [(&str, bool); 2] = [("galilean", false), ("conservative", true)];

/// The keys of the built-in models together.
pub(crate) const KEYS: [&str; 7] =
    ["name", "gamma", "gravity", "Bx", "induction", "relaxation_time", "speed"];

#[derive(Clone, Debug)]
pub(crate) enum Physics {
    Euler { gamma: f64 },
    Mhd { gamma: f64 },
    R13 { relaxation_time: Option<f64> },
    Advection { velocity: [f64; 3] },
    Burgers,
    ShallowWater { gravity: f64 },
    Custom(Box<Custom>),
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) kind: Kind,
    pub(crate) physics: Physics,
    /// The constant normal field of MHD in one dimension, once it is known.
    pub(crate) bx: Option<f64>,
    conserves_field: bool,
    acceleration: Option<[f64; 3]>,
    dimensions: usize,
    node: Node,
}

impl Model {
    pub(crate) fn read(node: &Node, dimensions: usize) -> Result<Self> {
        let kind = match node.child("name") {
            Some(name) => name.choice(&KINDS)?,
            // A misspelt `name` is better reported as such than as missing.
            None => node
                .section(&[&KEYS[..], &custom::KEYS[..]].concat())?
                .require("name")?
                .choice(&KINDS)?,
        };
        let section = node.section(match kind {
            Kind::Mhd if dimensions == 1 => &["name", "gamma", "gravity", "Bx"][..],
            Kind::Mhd => &["name", "gamma", "gravity", "induction"],
            Kind::Euler => &["name", "gamma", "gravity"],
            Kind::R13 => &["name", "gravity", "relaxation_time"],
            Kind::Advection => &["name", "speed"],
            Kind::Burgers => &["name"],
            Kind::ShallowWater => &["name", "gravity"],
            Kind::Custom => &custom::KEYS,
        })?;
        let number = |key| section.read(key, |node| node.number(&[]));
        let physics = match kind {
            Kind::Euler => Physics::Euler { gamma: number("gamma")?.unwrap_or(1.4) },
            Kind::Mhd => Physics::Mhd { gamma: number("gamma")?.unwrap_or(5.0 / 3.0) },
            Kind::R13 => Physics::R13 { relaxation_time: number("relaxation_time")? },
            Kind::Advection => {
                let velocity = section.read("speed", |node| vector(node, Axis::X, dimensions))?;
                Physics::Advection { velocity: velocity.unwrap_or([1.0, 0.0, 0.0]) }
            }
            Kind::Burgers => Physics::Burgers,
            Kind::ShallowWater => {
                Physics::ShallowWater { gravity: number("gravity")?.unwrap_or(9.81) }
            }
            Kind::Custom => Physics::Custom(Box::new(Custom::read(&section, dimensions)?)),
        };
        let acceleration = acceleration(&section, kind, dimensions)?;
        let conserves_field = section.read("induction", |node| node.choice(&INDUCTIONS))?;
        let model = Self {
            kind,
            physics,
            bx: number("Bx")?,
            conserves_field: conserves_field.unwrap_or(false),
            acceleration,
            dimensions,
            node: node.clone(),
        };
        // A bad parameter is reported here, before it spoils the formulas that use it.
        model.system().map(|_| model)
    }

    pub(crate) fn name(&self) -> &'static str {
        name_of(&KINDS, &self.kind)
    }

    pub(crate) fn variables(&self) -> Variables {
        let velocity = &["vx", "vy", "vz"][..self.dimensions];
        let (names, required): (_, &[_]) = match &self.physics {
            Physics::Euler { .. } => (owned(&[&["rho"], velocity, &["p"]].concat()), &["rho", "p"]),
            Physics::Mhd { .. } => {
                (owned(&["rho", "vx", "vy", "vz", "p", "Bx", "By", "Bz"]), &["rho", "p"])
            }
            Physics::R13 { .. } => (owned(&R13::new().variables()), &["rho", "pxx", "pyy", "pzz"]),
            Physics::Advection { .. } | Physics::Burgers => (owned(&["u"]), &["u"]),
            Physics::ShallowWater { .. } => (owned(&[&["h"], velocity].concat()), &["h"]),
            Physics::Custom(custom) => (custom.model.variables().to_vec(), &[]),
        };
        let layout = match (self.kind, self.dimensions) {
            (Kind::Mhd, 1) => Layout::WithoutBx,
            (Kind::Mhd, _) => Layout::WithPsi,
            _ => Layout::Same,
        };
        Variables { names, required, has_tensor: self.kind == Kind::R13, layout }
    }

    /// The parameters that formulas in the other sections may use.
    pub(crate) fn constants(&self) -> Box<Constants> {
        let one = |name: &str, value| Box::from([(name.to_owned(), value)]);
        match &self.physics {
            Physics::Euler { gamma } | Physics::Mhd { gamma } => one("gamma", *gamma),
            Physics::ShallowWater { gravity } => one("gravity", *gravity),
            Physics::Custom(custom) => custom.parameters.clone().into(),
            _ => Box::default(),
        }
    }

    /// Why the model can have no wall normal to `axis`, if it cannot.
    pub(crate) fn lacks_wall(&self, axis: Axis) -> Option<String> {
        match &self.physics {
            Physics::Advection { .. } => Some("advection at a fixed speed has no wall".to_owned()),
            Physics::Custom(custom) if custom.model.odd_at_wall(axis).is_none() => Some(format!(
                "a wall needs `model.{}`, the list of variables that change sign in it",
                hllx_formula::Key::OddAtWall(axis)
            )),
            _ => None,
        }
    }

    pub(crate) fn system(&self) -> Result<System> {
        self.compile().map_err(|error| blame(&self.node, error.name, error.to_string().into()))
    }

    /// The one place where the kernels of the built-in models are instantiated.
    fn compile(&self) -> Result<System, ParameterError> {
        let acceleration = self.acceleration.unwrap_or_default();
        Ok(match self.physics {
            Physics::Euler { gamma } => {
                let gas = Euler::new(gamma)?.with_gravity(acceleration)?;
                match self.dimensions {
                    1 => System::new(gas),
                    2 => System::new(gas.in_2d()),
                    _ => System::new(gas.in_3d()),
                }
            }
            Physics::Mhd { gamma } if self.dimensions == 1 => {
                System::new(Mhd::new(gamma, self.bx.unwrap_or(0.0))?.with_gravity(acceleration)?)
            }
            Physics::Mhd { gamma } => {
                let plasma = GlmMhd::new(gamma)?.with_gravity(acceleration)?;
                System::new(if self.conserves_field {
                    plasma.with_conservative_induction()
                } else {
                    plasma
                })
            }
            Physics::R13 { relaxation_time } => {
                let gas = R13::new().with_gravity(acceleration)?;
                System::new(relaxation_time.map_or(Ok(gas), |tau| gas.with_relaxation_time(tau))?)
            }
            Physics::Advection { velocity } => System::new(Advection::oblique(velocity)?),
            Physics::Burgers => System::new(Burgers),
            Physics::ShallowWater { gravity } => {
                let water = ShallowWater::new(gravity)?;
                match self.dimensions {
                    1 => System::new(water),
                    2 => System::new(water.in_2d()),
                    _ => System::new(water.in_3d()),
                }
            }
            Physics::Custom(ref custom) => System::from_batch(custom.model.clone()),
        })
    }

    /// `Bx` is included if the initial data, being in another file, does not state it.
    pub(crate) fn describe(&self, with_bx: bool) -> Json {
        let (name, gravity) = (self.name(), self.acceleration);
        present(match &self.physics {
            Physics::Euler { gamma } | Physics::Mhd { gamma } => {
                let bx = self.bx.filter(|_| with_bx);
                let induction = (self.kind == Kind::Mhd && self.dimensions > 1)
                    .then(|| name_of(&INDUCTIONS, &self.conserves_field));
                json!({
                    "name": name,
                    "gamma": gamma,
                    "gravity": gravity,
                    "Bx": bx,
                    "induction": induction,
                })
            }
            Physics::R13 { relaxation_time } => {
                json!({ "name": name, "gravity": gravity, "relaxation_time": relaxation_time })
            }
            Physics::Advection { velocity } => {
                json!({ "name": name, "speed": velocity[..self.dimensions] })
            }
            Physics::Burgers => json!({ "name": name }),
            Physics::ShallowWater { gravity } => json!({ "name": name, "gravity": gravity }),
            Physics::Custom(custom) => custom.description.clone(),
        })
    }
}

fn acceleration(section: &Section<'_>, kind: Kind, dimensions: usize) -> Result<Option<[f64; 3]>> {
    let node = section.get("gravity").filter(|_| kind != Kind::ShallowWater);
    let velocities = if kind == Kind::Euler { dimensions } else { 3 };
    node.map(|node| vector(node, Axis::ALL[dimensions - 1], velocities)).transpose()
}

/// A list of components from x on, of which those past the first `used` must be 0; or a number,
/// which lies `along` one axis.
fn vector(node: &Node, along: Axis, used: usize) -> Result<[f64; 3]> {
    let mut vector = [0.0; 3];
    let first = if matches!(node.value, Value::List(_)) { 0 } else { along.index() };
    if !(1..=3).contains(&node.list().len()) {
        return Err(node.expected("a number, or a list of one to three"));
    }
    for (index, entry) in (first..).zip(node.list()) {
        vector[index] = entry.number(&[])?;
        if index >= used && vector[index] != 0.0 {
            return Err(entry.error(format!("the grid has no {} direction", Axis::ALL[index])));
        }
    }
    Ok(vector)
}
