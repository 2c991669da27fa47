//! The conditions at the two ends of an axis, checked against a model.

use std::sync::Arc;

use hllx_core::Axis;
use hllx_core::internal::general::Set;

use crate::Grid;
use crate::mesh::field::Field;
use crate::mesh::part::Part;
use crate::mesh::solids::Solids;
use crate::sides::boundary::Test;
use crate::sides::diffusive::{DiffusiveSide, WallKind};
use crate::sides::driven::Driven;
use crate::{Boundary, SetupError, StateError, System};

/// The condition at one end of a line, at one time.
#[derive(Clone)]
pub(crate) enum End {
    Outflow,
    Periodic,
    /// Which rows change sign.
    Wall(Vec<bool>),
    /// The variables in one of the sets.
    Fixed(Set, Vec<f64>),
    Driven(Driven),
}

/// The same with what it says about diffusion.
#[derive(Clone)]
pub(crate) struct Piece {
    pub(crate) end: End,
    pub(crate) diffusive: Box<DiffusiveSide>,
}

impl Piece {
    pub(crate) fn wall_kind(&self) -> Option<WallKind> {
        self.diffusive.wall.as_ref().map(|wall| wall.kind)
    }
}

/// The condition on a side.
#[derive(Clone)]
enum Side {
    Whole(Piece),
    Pieces(Arc<Test>, Box<[Side; 2]>),
}

impl Side {
    fn has(&self, test: &impl Fn(&End) -> bool) -> bool {
        match self {
            Self::Whole(piece) => test(&piece.end),
            Self::Pieces(_, pieces) => pieces.iter().any(|piece| piece.has(test)),
        }
    }

    fn pieces(&self) -> Vec<&Piece> {
        match self {
            Self::Whole(piece) => vec![piece],
            Self::Pieces(_, sides) => sides.iter().flat_map(Self::pieces).collect(),
        }
    }

    fn move_to(&mut self, grid: &Grid) {
        match self {
            Self::Whole(Piece { end: End::Driven(driven), .. }) => driven.move_to(grid),
            Self::Whole(_) => {}
            Self::Pieces(_, pieces) => pieces.iter_mut().for_each(|piece| piece.move_to(grid)),
        }
    }

    fn tie(&mut self, odd: &[bool]) {
        match self {
            Self::Whole(Piece { end: End::Wall(old), .. }) => old[..odd.len()].copy_from_slice(odd),
            Self::Whole(_) => {}
            Self::Pieces(_, pieces) => pieces.iter_mut().for_each(|piece| piece.tie(odd)),
        }
    }
}

/// The two ends of every line along one axis.
#[derive(Clone)]
pub(crate) struct Ends {
    sides: [Side; 2],
    /// The face of a solid cell, if there are any.
    solid: Option<Piece>,
    /// That of an outlet, beyond which lies a dry bed. Water then leaves at no less than its critical speed, and never enters.
    pub(crate) outlet: Piece,
    /// Conserved states with their fields: those outside the fixed ends of this part, and some of the
    /// driven ones.
    pub(crate) outer_states: Vec<Vec<f64>>,
    /// The fastest wave of the fixed ones.
    pub(crate) fastest: f64,
    /// Whether a piece of the lower and of the upper side is driven.
    pub(crate) driven: [bool; 2],
}

/// What the two sides share while they are checked.
struct Setup<'a> {
    system: &'a System,
    part: &'a Part,
    axis: Axis,
    blank: &'a Field,
    solids: &'a Solids,
    fixed_states: Vec<Vec<f64>>,
    fastest: f64,
}

impl Setup<'_> {
    fn side(&mut self, end: usize, boundary: &Boundary) -> Result<Side, SetupError> {
        match boundary {
            Boundary::When(_, pieces) if pieces.contains(&Boundary::Periodic) => {
                Err(SetupError::PeriodicPiece(self.axis))
            }
            Boundary::When(test, pieces) => {
                let pieces = [self.side(end, &pieces[0])?, self.side(end, &pieces[1])?];
                Ok(Side::Pieces(Arc::clone(&test.0), Box::new(pieces)))
            }
            _ => {
                let diffusive = Box::new(DiffusiveSide::of(self.system, boundary)?);
                Ok(Side::Whole(Piece { end: self.end(end, boundary)?, diffusive }))
            }
        }
    }

    /// What the waves see of a `boundary` that is not in pieces.
    fn end(&mut self, end: usize, boundary: &Boundary) -> Result<End, SetupError> {
        Ok(match boundary {
            Boundary::Outflow => End::Outflow,
            Boundary::Periodic => End::Periodic,
            Boundary::Fixed(given) => self.fixed(end, Set::Primitive, given)?,
            Boundary::FixedConserved(given) => self.fixed(end, Set::Conserved, given)?,
            Boundary::Driven(names, values, responds) => End::Driven(Driven::new(
                self.system,
                (self.part, self.axis, end),
                names,
                (&values.0, *responds),
            )?),
            Boundary::Influx(_, other) => self.end(end, other)?,
            _ => self.wall(self.part.grid.is_centre(self.axis, end))?,
        })
    }

    /// The faces of the solids, with this `boundary`.
    fn solid(&self, boundary: &Boundary) -> Result<Piece, SetupError> {
        let diffusive = Box::new(DiffusiveSide::of(self.system, boundary)?);
        let plain = if let Boundary::Influx(_, other) = boundary { other } else { boundary };
        if diffusive.wall.is_none() && *plain != Boundary::Wall {
            return Err(SetupError::Addition {
                addition: "a solid",
                needs: "one wall for all its faces",
            });
        }
        Ok(Piece { end: self.wall(false)?, diffusive })
    }

    /// One that `is_centre` lies at a radius of 0, where what points around the axis changes sign too.
    fn wall(&self, is_centre: bool) -> Result<End, SetupError> {
        let no_mirror = self.part.grid.geometry.needs("`odd_at_wall` for the mirror at x = 0");
        let lack = if is_centre { no_mirror } else { SetupError::NoWall(self.axis) };
        let mut odd = self.system.direction(self.axis).odd_at_wall.clone().ok_or(lack)?;
        odd.resize(self.system.rows(), false);
        let swirl = self.system.swirl(&self.part.grid, self.axis).filter(|_| is_centre);
        swirl.inspect(|swirl| swirl.azimuthal().for_each(|row| odd[row] = true));
        Ok(End::Wall(odd))
    }

    /// Tests the state in the fields of each cell beside the `end`.
    fn fixed(&mut self, end: usize, set: Set, given: &[f64]) -> Result<End, SetupError> {
        let &mut Self { system, part, axis, blank, solids, .. } = self;
        let invalid = |error| SetupError::FixedState(axis, error);
        let (expected, found) = (system.variables().len(), given.len());
        if found != expected {
            return Err(invalid(StateError::Length { expected, found }));
        }
        let (blank, mut last) = (blank.view(), Vec::new());
        for cell in part.beside(axis, end).filter(|&cell| !solids.contains(cell)) {
            let fields = blank.column(cell).into_iter().skip(found);
            let state: Vec<_> = given.iter().chain(fields).copied().collect();
            if state != last {
                let conserved = system.admitted(set, &state).map_err(invalid)?;
                let speeds = system.direction(axis).examine(&conserved);
                self.fastest = self.fastest.max(speeds.map_err(|e| invalid(e.into()))?.fastest());
                self.fixed_states.push(conserved);
                last = state;
            }
        }
        Ok(End::Fixed(set, given.to_vec()))
    }
}

/// The `boundaries` along `axis`, with a mirror where the radius is 0.
fn with_centre(
    grid: &Grid,
    axis: Axis,
    mut boundaries: [Boundary; 2],
) -> Result<[Boundary; 2], SetupError> {
    let geometry = grid.geometry;
    if !grid.is_curved(axis) {
        return Ok(boundaries);
    } else if boundaries.contains(&Boundary::Periodic) {
        return Err(geometry.needs("ends of the radius that are not periodic"));
    } else if grid.is_centre(axis, 0) {
        // A wall that is given for all sides has no area here.
        let is_wall =
            matches!(boundaries[0], Boundary::Wall | Boundary::Holding(_) | Boundary::NoSlip(_));
        if !is_wall && boundaries[0] != Boundary::Outflow {
            return Err(geometry.needs("x to start above 0 for a state on the left"));
        }
        boundaries[0] = Boundary::Wall;
    }
    Ok(boundaries)
}

impl Ends {
    /// `blank` is a state with the fields of every cell. The faces of any `solids` have the boundary `on_solids`.
    pub(crate) fn new(
        system: &System,
        (part, axis): (&Part, Axis),
        (boundaries, on_solids): ([Boundary; 2], &Boundary),
        (blank, solids): (&Field, &Solids),
    ) -> Result<Self, SetupError> {
        let [lower, upper] = &with_centre(&part.grid, axis, boundaries)?;
        if (*lower == Boundary::Periodic) != (*upper == Boundary::Periodic) {
            return Err(SetupError::HalfPeriodic(axis));
        }
        let mut setup =
            Setup { system, part, axis, blank, solids, fixed_states: Vec::new(), fastest: 0.0 };
        let sides = [setup.side(0, lower)?, setup.side(1, upper)?];
        part.maximise(std::slice::from_mut(&mut setup.fastest));
        Ok(Self {
            driven: sides.each_ref().map(|side| side.has(&|end| matches!(end, End::Driven(_)))),
            sides,
            solid: (!solids.is_empty()).then(|| setup.solid(on_solids)).transpose()?,
            outlet: Piece {
                end: End::Fixed(Set::Conserved, vec![0.0; system.variables().len()]),
                diffusive: Box::new(DiffusiveSide::of(system, &Boundary::Outflow)?),
            },
            outer_states: setup.fixed_states,
            fastest: setup.fastest,
        })
    }

    /// The same on the `grid` of another level.
    pub(crate) fn on(&self, grid: &Grid) -> Self {
        let mut sides = self.sides.clone();
        sides.iter_mut().for_each(|side| side.move_to(grid));
        let (solid, outlet) = (self.solid.clone(), self.outlet.clone());
        Self { sides, solid, outlet, outer_states: Vec::new(), ..*self }
    }

    /// The condition at the lower or the upper `end`, at a `time` and a `point` that is found only if
    /// it matters.
    pub(crate) fn at(&self, end: usize, point: impl Fn() -> [f64; 3], time: f64) -> &End {
        &self.piece_at(end, point, time).end
    }

    /// The same with what it says about diffusion.
    pub(crate) fn piece_at(&self, end: usize, point: impl Fn() -> [f64; 3], time: f64) -> &Piece {
        let mut side = &self.sides[end];
        loop {
            match side {
                Side::Whole(piece) => return piece,
                Side::Pieces(test, pieces) => side = &pieces[usize::from(!test(point(), time))],
            }
        }
    }

    /// The condition on the face of a solid cell.
    pub(crate) fn at_solid(&self) -> &Piece {
        self.solid.as_ref().expect("a line ends at a solid only if there is one")
    }

    /// Those of the side at the lower or the upper `end`, or else that of the solids if there are any.
    pub(crate) fn pieces(&self, end: Option<usize>) -> Vec<&Piece> {
        end.map_or_else(|| self.solid.iter().collect(), |end| self.sides[end].pieces())
    }

    fn all_pieces(&self) -> impl Iterator<Item = &Piece> {
        [Some(0), Some(1), None].into_iter().flat_map(|end| self.pieces(end))
    }

    /// The kinds of the walls that are more than mirrors.
    pub(crate) fn wall_kinds(&self) -> impl Iterator<Item = WallKind> {
        self.all_pieces().filter_map(Piece::wall_kind)
    }

    /// Whether the side at the lower or the upper `end` is in one piece.
    pub(crate) fn is_whole(&self, end: usize) -> bool {
        matches!(self.sides[end], Side::Whole(_))
    }

    /// Whether each side has one condition, which is the same at every point and time.
    pub(crate) fn are_even(&self) -> bool {
        self.driven == [false; 2] && (0..2).all(|end| self.is_whole(end))
    }

    pub(crate) fn are_periodic(&self) -> bool {
        matches!(self.sides[0], Side::Whole(Piece { end: End::Periodic, .. }))
    }

    /// Whether a driven piece reads the state inside.
    pub(crate) fn respond(&self) -> bool {
        self.sides
            .iter()
            .any(|side| side.has(&|end| matches!(end, End::Driven(driven) if driven.responds)))
    }

    pub(crate) fn has_outflow(&self, end: usize) -> bool {
        self.sides[end].has(&|end| matches!(end, End::Outflow))
    }

    /// Whether some piece states a diffusive flux, or holds a variable that is no velocity.
    pub(crate) fn passes_diffusion(&self) -> bool {
        self.all_pieces().any(|piece| piece.diffusive.is_open())
    }

    /// Whether they are periodic, or all wall that passes nothing.
    pub(crate) fn are_closed(&self) -> bool {
        let is_open = |end: &End| !matches!(end, End::Periodic | End::Wall(_));
        !self.sides.iter().any(|side| side.has(&is_open)) && !self.passes_diffusion()
    }

    /// Makes any wall on the lower or the upper `end` change the sign of these variables.
    pub(crate) fn tie(&mut self, end: usize, odd: &[bool]) {
        self.sides[end].tie(odd);
    }

    /// Whether a wall changes the sign of `variable`.
    pub(crate) fn reverses(&self, variable: usize) -> bool {
        let reverses = |end: &End| matches!(end, End::Wall(odd) if odd[variable]);
        self.sides.iter().any(|side| side.has(&reverses))
            || self.solid.iter().any(|solid| reverses(&solid.end))
    }

    /// Whether the lower and the upper end have walls.
    pub(crate) fn walls(&self) -> [bool; 2] {
        self.sides.each_ref().map(|side| side.has(&|end| matches!(end, End::Wall(_))))
    }
}
