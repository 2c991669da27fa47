//! The state on a face that bounds the fluid.
//!
//! The derivative across such a face is taken between that state and the cell. Where it fixes a value, that is of first order
//! only, but the solution is still of second (Forsyth and Sammon 1988).

use hllx_core::Real;
use hllx_core::internal::equations::Equations;
use hllx_core::internal::general::Set;
use hllx_core::internal::sweep::Fluid;
use hllx_graph::{Tape, Traced};

use super::law::Laws;
use crate::System;
use crate::engine::domain::Domain;
use crate::sides::diffusive::{Held, Wall, WallKind, velocity_rows};
use crate::sides::ends::{End, Piece};

/// Faces of one kind: on a side or on the solids, normal to an axis, and below or above the fluid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Border {
    pub(super) axis: usize,
    pub(super) end: usize,
    pub(super) is_solid: bool,
}

impl Border {
    /// Those of a grid with so many `axes`, in the order of their [numbers](Self::number).
    pub(super) fn all(axes: usize) -> impl Iterator<Item = Self> {
        (0..4 * axes).map(|k| Self { axis: k / 4, end: k / 2 % 2, is_solid: k % 2 == 1 })
    }

    pub(super) fn number(self) -> usize {
        4 * self.axis + 2 * self.end + usize::from(self.is_solid)
    }

    /// 1 if the fluid lies above it, and −1 if below.
    pub(super) fn normal(self) -> f64 {
        [1.0, -1.0][self.end]
    }

    pub(super) fn pieces(self, domain: Domain<'_>) -> Vec<&Piece> {
        domain.ends[self.axis].pieces((!self.is_solid).then_some(self.end))
    }
}

/// One piece of a border. Its *data* at a face are the values of its wall or else the conserved state that it is driven to,
/// and then any fluxes that enter.
pub(super) struct Condition {
    pub(super) border: Border,
    /// Its place among the [pieces](Border::pieces).
    pub(super) place: usize,
    pub(super) piece: Piece,
    /// The flux of the laws through it.
    pub(super) flux: Tape,
}

impl Condition {
    /// All those of a `domain`, whose `laws` have these `fluxes` inside the fluid.
    pub(super) fn all(domain: Domain<'_>, laws: &Laws<'_>, fluxes: &[Tape]) -> Vec<Self> {
        let of_border = |border: Border| {
            let pieces = border.pieces(domain).into_iter().enumerate();
            pieces.filter(|(_, piece)| !matches!(piece.end, End::Periodic)).map(
                move |(place, piece)| {
                    let flux = match &piece.diffusive.wall {
                        Some(wall) => laws.flux(border.axis, Some((wall, border.normal()))),
                        None => fluxes[border.axis].clone(),
                    };
                    Self { border, place, piece: piece.clone(), flux }
                },
            )
        };
        Border::all(fluxes.len()).flat_map(of_border).collect()
    }

    /// How many of its data come before the fluxes that enter, and how many there are.
    pub(super) fn data(&self, system: &System) -> [usize; 2] {
        let first = match (&self.piece.diffusive.wall, &self.piece.end) {
            (Some(wall), _) => wall.held.len(),
            (None, End::Driven(_)) => system.rows(),
            _ => 0,
        };
        [first, first + self.influx_rows().len()]
    }

    pub(super) fn influx_rows(&self) -> &[usize] {
        self.piece.diffusive.influx.as_ref().map_or(&[], |influx| &influx.rows)
    }

    pub(super) fn is_maxwell(&self) -> bool {
        self.piece.wall_kind() == Some(WallKind::Maxwell)
    }

    /// Whether the state on it is given, as that beyond a fixed or a driven side is.
    pub(super) fn is_stated(&self) -> bool {
        matches!(self.piece.end, End::Fixed(..) | End::Driven(_))
    }

    /// Whether this `variable` has no flux through it by symmetry.
    pub(super) fn mirrors(&self, variable: usize) -> bool {
        self.piece.diffusive.wall.is_none()
            && matches!(&self.piece.end, End::Wall(odd) if !odd[variable])
    }

    /// The primitive state on it, from its `data`, the conserved state of the `first` cell and the primitive one of the
    /// `second`. The `equations` are those along x.
    pub(super) fn state<'a>(
        &self,
        (system, equations): (&System, &Equations),
        [first, second]: [&[Traced<'a>]; 2],
        data: &[Traced<'a>],
    ) -> Vec<Traced<'a>> {
        let primitive =
            |conserved: &[Traced<'a>]| system.converted(equations, Set::Primitive, conserved);
        let inside = primitive(first);
        match (&self.piece.end, &self.piece.diffusive.wall) {
            (End::Outflow | End::Periodic, _) => inside,
            (End::Fixed(set, given), _) => {
                let given = given.iter().map(|&value| first[0].constant(value));
                let state =
                    Vec::from_iter(given.chain(first[system.variables().len()..].iter().copied()));
                if *set == Set::Conserved { primitive(&state) } else { state }
            }
            (End::Driven(_), _) => primitive(&data[..system.rows()]),
            (End::Wall(_), _) if self.is_maxwell() => {
                extrapolated((system, equations), [&inside, second])
            }
            (End::Wall(odd), wall) => {
                let mirrored = first
                    .iter()
                    .zip(odd)
                    .map(|(&value, &is_odd)| if is_odd { -value } else { value });
                let mut state = mean([&inside, &primitive(&Vec::from_iter(mirrored))]);
                wall.iter().for_each(|wall| hold(system, (wall, data), &mut state));
                state
            }
        }
    }
}

/// Gives a primitive `state` the `values` of a `wall`. A temperature leaves the pressure, which has no jump there.
fn hold<'a>(system: &System, (wall, values): (&Wall, &[Traced<'a>]), state: &mut [Traced<'a>]) {
    for row in velocity_rows(system).into_iter().flatten().filter(|_| wall.kind == WallKind::NoSlip)
    {
        state[row] = state[row].constant(0.0);
    }
    for (&held, &value) in wall.held.iter().zip(values) {
        match (held, system.fluid()) {
            (Held::Primitive(row), _) => state[row] = value,
            (Held::Temperature, Some(Fluid::Gas { energy, .. })) => {
                state[0] = state[energy] / value
            }
            _ => {}
        }
    }
}

pub(super) fn mean<'a>([left, right]: [&[Traced<'a>]; 2]) -> Vec<Traced<'a>> {
    left.iter()
        .zip(right)
        .map(|(&left, &right)| if left == right { left } else { (left + right) * 0.5 })
        .collect()
}

/// The primitive variables of two cells, continued to the face of the `first`. They stay its own if they would be
/// inadmissible half a cell further on.
pub(super) fn extrapolated<'a>(
    (system, equations): (&System, &Equations),
    [first, second]: [&[Traced<'a>]; 2],
) -> Vec<Traced<'a>> {
    let beyond = |share: f64| {
        let continued = |k: usize| first[k] + (first[k] - second[k]) * share;
        Vec::from_iter(
            (0..first.len())
                .map(|k| if k < system.variables().len() { continued(k) } else { first[k] }),
        )
    };
    let (far, order) = (beyond(1.0), &system.directions[0].order);
    let far = equations.primitive_state(&Vec::from_iter(order.iter().map(|&row| far[row])));
    let is_admissible =
        equations.apply(&equations.admissible, [&far.conserved, &far.primitive])[0].holds();
    beyond(0.5)
        .into_iter()
        .zip(first)
        .map(|(on_face, &own)| is_admissible.select(on_face, own))
        .collect()
}
