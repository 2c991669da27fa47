//! What lies beyond the two ends of a reach of cells: the ghost cells of sides and solids.

use hllx_core::Axis;
use hllx_core::internal::general::Set;

use crate::mesh::index_box::Cell;
use crate::mesh::patch::Rows;
use crate::sides::diffusive::WallKind;
use crate::sides::ends::{End, Ends, Piece};
use crate::{Grid, Reconstruction, Scheme, System};

/// What ends a reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    Side,
    Solid,
    /// A solid cell over whose edge the water falls.
    Outlet,
    /// The line goes on, but no cell that is advanced lies near enough to read past it.
    Cut,
}

/// Some fluid cells in a row, between two limits.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) first: Cell,
    pub(crate) length: usize,
    pub(crate) limits: [Limit; 2],
}

/// The two sides of the grid that a sweep runs between.
#[derive(Clone, Copy)]
pub(crate) struct Sides<'a> {
    pub(crate) system: &'a System,
    pub(crate) scheme: &'a Scheme,
    pub(crate) grid: &'a Grid,
    pub(crate) axis: Axis,
    pub(crate) ends: &'a Ends,
    /// Their times when the cells have their state, and when the fluxes are taken.
    pub(crate) times: [f64; 2],
}

/// How the cells beyond one end follow from those inside.
#[derive(Clone, Copy, Default, PartialEq)]
enum Rule {
    Outflow,
    #[default]
    Cut,
    Wall,
    Fixed,
    /// It comes with the position of the face.
    Driven([f64; 3]),
}

/// Where the state of a ghost cell comes from.
#[derive(Clone, Copy)]
pub(crate) struct Ghost {
    /// The cell of the reach that it stands for.
    pub(crate) original: usize,
    /// The side and the layer of the state that it has instead of that cell's.
    given: Option<(usize, usize)>,
    /// Whether the lower and the upper wall have reflected it an odd number of times.
    reflections: [bool; 2],
}

impl Ghost {
    pub(crate) fn is_mirrored(self) -> bool {
        self.reflections[0] != self.reflections[1]
    }
}

/// The ghost cells of one line in one stage.
#[derive(Clone, Default)]
pub(crate) struct Ghosts {
    rules: [Rule; 2],
    /// The kind of each wall that is more than a mirror.
    pub(crate) walls: [Option<WallKind>; 2],
    /// The rows that change sign in each wall.
    odd: [Vec<bool>; 2],
    /// Beyond a fixed or a driven end, conserved states of so many `rows` from the nearest on. The last continues.
    outside: [Vec<f64>; 2],
    rows: usize,
}

impl Ghosts {
    /// Finds what lies beyond a `reach` of a `state`.
    pub(crate) fn prepare(&mut self, sides: &Sides<'_>, reach: Reach, state: Rows<'_>) {
        let &Sides { system, scheme, grid, axis, ends, times: [now, time] } = sides;
        let cells = || state.line(reach.first, axis.index(), reach.length);
        self.rows = system.rows();
        for (side, nearest) in [0, reach.length - 1].into_iter().enumerate() {
            let point =
                || grid.side_at(grid.wrapped(reach.first).map(isize::cast_unsigned), axis, side);
            let outside = &mut self.outside[side];
            let piece = match reach.limits[side] {
                Limit::Side => Some(ends.piece_at(side, point, time)),
                Limit::Solid => Some(ends.at_solid()),
                Limit::Outlet => Some(&ends.outlet),
                Limit::Cut => None,
            };
            self.walls[side] = piece.and_then(Piece::wall_kind);
            self.rules[side] = match piece.map(|piece| &piece.end) {
                None | Some(End::Periodic) => Rule::Cut,
                Some(End::Outflow) => Rule::Outflow,
                Some(End::Wall(odd)) => {
                    self.odd[side].clone_from(odd);
                    Rule::Wall
                }
                Some(End::Fixed(set, given)) => {
                    outside.clone_from(given);
                    outside.extend(cells().column(nearest).iter().skip(given.len()));
                    if *set == Set::Primitive {
                        system.convert(Set::Conserved, outside);
                    }
                    Rule::Fixed
                }
                Some(End::Driven(driven)) => {
                    let is_shaped = scheme.reconstruction != Reconstruction::Constant;
                    driven.write_ghosts(
                        system,
                        &cells(),
                        point(),
                        (is_shaped.then_some(now), time),
                        outside,
                    );
                    Rule::Driven(point())
                }
            };
        }
    }

    pub(crate) fn is_outflow(&self, side: usize) -> bool {
        self.rules[side] == Rule::Outflow
    }

    /// Whether the line goes on beyond the lower or the upper `side` of its reach.
    pub(crate) fn is_cut(&self, side: usize) -> bool {
        self.rules[side] == Rule::Cut
    }

    /// The position of the face on the lower or the upper `side`, if that is driven.
    pub(crate) fn driven_at(&self, side: usize) -> Option<[f64; 3]> {
        if let Rule::Driven(position) = self.rules[side] { Some(position) } else { None }
    }

    /// The ghost at `cell`, which lies beyond either end of `count` cells.
    pub(crate) fn at(&self, count: usize, mut cell: isize) -> Ghost {
        let (count, mut given, mut reflections) = (count.cast_signed(), None, [false; 2]);
        while !(0..count).contains(&cell) {
            let side = usize::from(cell > 0);
            let (nearest, image) = [(0, -1 - cell), (count - 1, 2 * count - 1 - cell)][side];
            cell = match self.rules[side] {
                Rule::Outflow | Rule::Cut => nearest,
                Rule::Wall => {
                    reflections[side] ^= true;
                    image
                }
                Rule::Fixed | Rule::Driven(_) => {
                    given = Some((side, cell.abs_diff(nearest) - 1));
                    nearest
                }
            };
        }
        Ghost { original: cell.cast_unsigned(), given, reflections }
    }

    /// Whether a `row` of a `ghost` has the other sign than in its original.
    #[inline]
    pub(crate) fn reverses(&self, ghost: Ghost, row: usize) -> bool {
        let is_odd = |side: usize| ghost.reflections[side] && self.odd[side][row];
        is_odd(0) != is_odd(1)
    }

    /// Writes one `row` of a `ghost` in some lanes, whose original cells have the first of these `values`.
    #[inline]
    pub(crate) fn write(&self, ghost: Ghost, row: usize, values: &[f64], to: &mut [f64]) {
        let given = ghost.given.map(|(side, layer)| {
            let states = &self.outside[side];
            states[(layer * self.rows).min(states.len() - self.rows) + row]
        });
        let is_reversed = self.reverses(ghost, row);
        for (to, &value) in to.iter_mut().zip(values) {
            // A zero stays positive, so that gas at rest is still up to a wall.
            *to = if is_reversed { 0.0 - given.unwrap_or(value) } else { given.unwrap_or(value) };
        }
    }
}
