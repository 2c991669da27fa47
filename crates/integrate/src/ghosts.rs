//! What lies beyond the two ends of a reach of cells: the only source of ghost cells.

use hllx_core::general::Set;
use ndarray::ArrayView2;

use crate::Reconstruction;
use crate::driven::Driven;
use crate::ends::End;
use crate::tile::Sweep;

/// What ends a reach.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    Side,
    Solid,
    /// The end of a [halo](crate::ranks::Halo). No cell that is advanced lies near enough to read past it.
    Cut,
}

/// Some fluid cells in a row, between two limits.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// The first cell of the line in the part.
    pub(crate) line: usize,
    /// How far along the line of the whole grid the reach begins.
    pub(crate) offset: usize,
    pub(crate) limits: [Limit; 2],
}

impl Reach {
    /// All of a `line` of a `sweep`, with any halo.
    pub(crate) fn whole(sweep: &Sweep<'_>, line: usize) -> Self {
        let (offset, limits) =
            sweep.halo.map_or((0, [Limit::Side; 2]), |halo| (halo.start, halo.limits));
        Self { line, offset, limits }
    }
}

/// Where one variable of a cell, inside a reach or beyond it, comes from.
#[derive(Clone, Copy)]
pub(crate) enum Ghost {
    /// This cell of the reach.
    Copy(usize),
    /// The same with the [other sign](Ghost::reverse).
    Reversed(usize),
    Given(f64),
}

impl Ghost {
    /// A zero stays positive, so that gas at rest is [still](crate::still) up to a wall.
    pub(crate) fn reverse(value: f64) -> f64 {
        0.0 - value
    }
}

/// The ghost cells of one stage.
pub(crate) struct Ghosts<'a> {
    sweep: &'a Sweep<'a>,
    pub(crate) reach: Reach,
    ends: [&'a End; 2],
    /// Beyond a fixed or a driven end, conserved states from the nearest on. The last continues.
    outside: [Vec<f64>; 2],
    /// That at which the stage takes its fluxes.
    time: f64,
    /// Whether the line ends at a driven side, which need not be an end of the reach.
    pub(crate) is_line_driven: bool,
}

impl<'a> Ghosts<'a> {
    /// They are ready once they have been [prepared](Self::prepare).
    pub(crate) fn new(sweep: &'a Sweep<'a>, reach: Reach, memory: [Vec<f64>; 2]) -> Self {
        Self {
            sweep,
            reach,
            ends: [&End::Outflow; 2],
            outside: memory,
            time: 0.0,
            is_line_driven: false,
        }
    }

    pub(crate) fn into_memory(self) -> [Vec<f64>; 2] {
        self.outside
    }

    /// Finds what lies beyond the `cells` of a stage that takes its fluxes after this share of the step.
    pub(crate) fn prepare(&mut self, cells: &ArrayView2<'_, f64>, progress: f64) {
        let Sweep { system, scheme, ends, side_times: [start, end], .. } = *self.sweep;
        self.time = start + progress * (end - start);
        self.is_line_driven = false;
        for (side, nearest) in [0, cells.ncols() - 1].into_iter().enumerate() {
            let at_side = ends.at(side, || self.point(side), self.time);
            self.is_line_driven |= matches!(at_side, End::Driven(_));
            self.ends[side] = match self.reach.limits[side] {
                Limit::Side => at_side,
                Limit::Solid => ends.at_solid(),
                Limit::Cut => &End::Outflow,
            };
            match self.ends[side] {
                End::Fixed(set, given) => {
                    let state = &mut self.outside[side];
                    state.clone_from(given);
                    state.extend(cells.column(nearest).iter().skip(given.len()));
                    if *set == Set::Primitive {
                        system.convert(Set::Conserved, state);
                    }
                }
                End::Driven(driven) => {
                    let is_shaped = scheme.reconstruction != Reconstruction::Constant;
                    let now = if scheme.has_stages() { self.time } else { start };
                    let (point, times) = (self.point(side), (is_shaped.then_some(now), self.time));
                    driven.write_ghosts(system, cells, point, times, &mut self.outside[side]);
                }
                _ => {}
            }
        }
    }

    fn point(&self, side: usize) -> [f64; 3] {
        self.sweep.grid.side(self.reach.line, self.sweep.axis, side)
    }

    pub(crate) fn are_periodic(&self) -> bool {
        matches!(self.ends[0], End::Periodic)
    }

    /// The first face inside the reach at which a periodic line comes round, if it has `count` cells and
    /// does, and the cells between one such face and the next.
    pub(crate) fn seams(&self, count: usize) -> Option<[usize; 2]> {
        let period = self.sweep.grid.length(self.sweep.axis.index());
        let first = period - self.reach.offset;
        (self.sweep.ends.are_periodic() && first < count).then_some([first, period])
    }

    pub(crate) fn is_outflow(&self, side: usize) -> bool {
        self.reach.limits[side] == Limit::Side && matches!(self.ends[side], End::Outflow)
    }

    pub(crate) fn is_driven(&self, side: usize) -> bool {
        matches!(self.ends[side], End::Driven(_))
    }

    /// What drives the lower or the upper `side`, if anything does, with the point and the time at
    /// which the stage takes its flux there.
    pub(crate) fn driver(&self, side: usize) -> Option<(&Driven, [f64; 3], f64)> {
        let End::Driven(driven) = self.ends[side] else { return None };
        Some((driven, self.point(side), self.time))
    }

    /// The one of `count` cells that stands for `cell`, which may lie beyond either end; and −1 if
    /// `cell` is its mirror image, or else 1.
    pub(crate) fn original(&self, count: usize, cell: isize) -> (usize, f64) {
        let Some((side, image)) = beyond(count, cell) else { return (cell.cast_unsigned(), 1.0) };
        match self.ends[side] {
            End::Periodic => (cell.rem_euclid(count.cast_signed()).cast_unsigned(), 1.0),
            End::Wall(_) => {
                let (original, sign) = self.original(count, image);
                (original, -sign)
            }
            _ => (side * (count - 1), 1.0),
        }
    }

    /// The value at `cell`, which may lie beyond either end, of the `variable` whose row is `line`.
    #[inline]
    pub(crate) fn value(&self, line: &[f64], variable: usize, cell: isize) -> f64 {
        match self.ghost(line.len(), variable, cell) {
            Ghost::Copy(cell) => line[cell],
            Ghost::Reversed(cell) => Ghost::reverse(line[cell]),
            Ghost::Given(value) => value,
        }
    }

    /// Where that value comes from, in a reach of `count` cells.
    #[inline]
    pub(crate) fn ghost(&self, count: usize, variable: usize, mut cell: isize) -> Ghost {
        let mut is_reversed = false;
        while let Some((side, image)) = beyond(count, cell) {
            cell = match self.ends[side] {
                End::Outflow => (side * (count - 1)).cast_signed(),
                End::Periodic => cell - cell.signum() * count.cast_signed(),
                End::Wall(odd) => {
                    is_reversed ^= odd[variable];
                    image
                }
                End::Fixed(..) | End::Driven(_) => {
                    let (states, rows) = (&self.outside[side], self.sweep.system.rows());
                    let layer = cell.abs_diff(image) / 2;
                    let value = states[(layer * rows).min(states.len() - rows) + variable];
                    return Ghost::Given(if is_reversed { Ghost::reverse(value) } else { value });
                }
            };
        }
        if is_reversed {
            Ghost::Reversed(cell.cast_unsigned())
        } else {
            Ghost::Copy(cell.cast_unsigned())
        }
    }
}

/// The side beyond which `cell` lies, if it is none of `count`, and its mirror image in that side.
fn beyond(count: usize, cell: isize) -> Option<(usize, isize)> {
    let count = count.cast_signed();
    if cell < 0 { Some((0, -1 - cell)) } else { (cell >= count).then(|| (1, 2 * count - 1 - cell)) }
}
