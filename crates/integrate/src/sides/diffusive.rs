//! What a boundary says about diffusion beyond its ghost cells, checked against a model.

use hllx_core::internal::sweep::Fluid;
use hllx_core::{Requirement, Violation};

use crate::{Boundary, SetupError, SideValues, System};

const VELOCITY: [&str; 3] = ["vx", "vy", "vz"];

/// A wall that is more than a mirror.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WallKind {
    Holding,
    NoSlip,
    Maxwell,
}

/// What a value of such a wall stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Held {
    Primitive(usize),
    Temperature,
    Accommodation,
}

#[derive(Clone)]
pub(crate) struct Wall {
    pub(crate) kind: WallKind,
    pub(crate) held: Vec<Held>,
    pub(crate) values: SideValues,
}

/// A stated diffusive flux into the grid.
#[derive(Clone)]
pub(crate) struct Influx {
    pub(crate) rows: Vec<usize>,
    pub(crate) values: SideValues,
}

#[derive(Clone, Default)]
pub(crate) struct DiffusiveSide {
    pub(crate) wall: Option<Wall>,
    pub(crate) influx: Option<Influx>,
}

impl DiffusiveSide {
    /// That of a `boundary` that is not in pieces.
    pub(crate) fn of(system: &System, boundary: &Boundary) -> Result<Self, SetupError> {
        let (kind, values) = match boundary {
            Boundary::Holding(values) => (WallKind::Holding, values),
            Boundary::NoSlip(values) => (WallKind::NoSlip, values),
            Boundary::Maxwell(values) => (WallKind::Maxwell, values),
            Boundary::Influx(values, other) => return Self::with_influx(system, values, other),
            _ => return Ok(Self::default()),
        };
        Ok(Self { wall: Some(Wall::new(system, kind, values)?), influx: None })
    }

    /// Whether it states a flux, or holds a variable that is no velocity.
    pub(crate) fn is_open(&self) -> bool {
        let mut held = self.wall.iter().flat_map(|wall| wall.held.iter().zip(&wall.values.names));
        self.influx.is_some()
            || held.any(|(held, name)| {
                matches!(held, Held::Primitive(_)) && !VELOCITY.contains(&name.as_str())
            })
    }

    fn with_influx(
        system: &System,
        values: &SideValues,
        other: &Boundary,
    ) -> Result<Self, SetupError> {
        let addition = "a diffusive flux through a side";
        if !system.has_diffusion() {
            return Err(SetupError::Addition { addition, needs: "a model with diffusion" });
        } else if matches!(other, Boundary::Periodic | Boundary::When(..) | Boundary::Influx(..)) {
            return Err(SetupError::Addition {
                addition,
                needs: "an outflow, a wall or a state beside it",
            });
        }
        let rows = each_once(values, |name| {
            system.conserved_variables().iter().position(|known| known == name)
        })?;
        Ok(Self {
            influx: Some(Influx { rows, values: values.clone() }),
            ..Self::of(system, other)?
        })
    }
}

/// What the names of some `values` stand for.
fn each_once<T: PartialEq>(
    values: &SideValues,
    meaning: impl Fn(&str) -> Option<T>,
) -> Result<Vec<T>, SetupError> {
    let mut found = Vec::new();
    for name in &values.names {
        let new = meaning(name).filter(|new| !found.contains(new));
        found.push(new.ok_or_else(|| SetupError::SideValue(name.clone()))?);
    }
    Ok(found)
}

impl Wall {
    fn new(system: &System, kind: WallKind, values: &SideValues) -> Result<Self, SetupError> {
        let (is_maxwell, is_gas) =
            (kind == WallKind::Maxwell, matches!(system.fluid(), Some(Fluid::Gas { .. })));
        let meaning =
            |name: &str| match (system.variables().iter().position(|known| known == name), name) {
                (Some(row), _) => {
                    (!is_maxwell || VELOCITY.contains(&name)).then_some(Held::Primitive(row))
                }
                (None, "temperature") => (is_maxwell || is_gas).then_some(Held::Temperature),
                (None, "accommodation") => is_maxwell.then_some(Held::Accommodation),
                _ => None,
            };
        let given = &system.diffusivities;
        let has_temperature =
            values.names.iter().any(|name| meaning(name) == Some(Held::Temperature));
        let lack = match kind {
            WallKind::Maxwell if !system.collides() => {
                Some(("Maxwell's wall", "the thirteen moments with a `viscosity`"))
            }
            WallKind::Maxwell if !has_temperature => Some(("Maxwell's wall", "a `temperature`")),
            WallKind::Maxwell => None,
            WallKind::NoSlip if system.fluid().is_none() || given.viscosity.is_none() => {
                Some(("a no-slip wall", "a gas, a plasma or shallow water with a `viscosity`"))
            }
            _ if has_temperature && given.conductivity.is_none() => {
                Some(("the temperature of a wall", "a `conductivity`"))
            }
            _ => (!system.has_diffusion())
                .then_some(("a wall that holds values", "a model with diffusion")),
        };
        lack.map_or(Ok(()), |(addition, needs)| Err(SetupError::Addition { addition, needs }))?;
        Ok(Self { kind, held: each_once(values, meaning)?, values: values.clone() })
    }

    /// Tests some `values` of it. It cannot move in the rows that are `fixed`: along its normal, or across a field that is
    /// tied to it.
    pub(crate) fn check(&self, values: &[f64], fixed: &[bool]) -> Result<(), Violation> {
        for ((&held, name), &value) in self.held.iter().zip(&self.values.names).zip(values) {
            let check = |requirement: Requirement, value: f64, before: &str| {
                let named =
                    |_| Violation::new(&format!("{before}the wall's {name}"), value, requirement);
                requirement.check("", value).map_err(named)
            };
            check(Requirement::Finite, value, "")?;
            match held {
                Held::Primitive(row)
                    if self.kind != WallKind::Holding && fixed.get(row) == Some(&true) =>
                {
                    check(Requirement::Zero, value, "")?
                }
                Held::Primitive(_) => {}
                Held::Temperature => check(Requirement::Positive, value, "")?,
                Held::Accommodation => {
                    check(Requirement::NonNegative, value, "")?;
                    check(Requirement::NonNegative, 1.0 - value, "1 − ")?;
                }
            }
        }
        Ok(())
    }
}

/// The rows of the velocity of a built-in fluid, or of a model of moments, by their axes.
pub(crate) fn velocity_rows(system: &System) -> [Option<usize>; 3] {
    VELOCITY.map(|name| {
        system.variables()[..system.model_variables].iter().position(|known| known == name)
    })
}
