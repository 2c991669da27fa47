//! The faces of [driven](crate::sides::driven) sides, whose functions are called back.

use std::sync::Arc;

use hllx_core::{Axis, Speeds};
use hllx_graph::{Callback, Mask, Traced};

use crate::System;
use crate::scheme::{Cells, Edges, Faces, Given, Term};
use crate::sides::driven::Driven;
use crate::sides::ends::{End, Ends};
use crate::sides::window::Window;

/// −1 at a driven face of the lower side, 1 at one of the upper, and else 0; and the point of that face.
const ROWS: [&str; 4] = ["driven side", "x of the side", "y of the side", "z of the side"];

#[derive(Clone)]
pub(super) struct DrivenSides {
    system: System,
    axis: Axis,
    ends: Ends,
}

/// A driven face.
struct Face<'a> {
    driven: &'a Driven,
    /// The lower or the upper.
    side: usize,
    /// Where and when the flux is taken.
    event: ([f64; 3], f64),
    /// The conserved state just inside.
    inside: Vec<f64>,
}

/// Work at a face, with some further operands. It writes nothing where it has nothing to change.
type Work = fn(&DrivenSides, Face<'_>, &[f64]) -> Option<Vec<f64>>;

impl DrivenSides {
    pub(super) fn new(system: &System, axis: Axis, ends: &Ends) -> Self {
        Self { system: system.clone(), axis, ends: ends.clone() }
    }

    /// Whether some `work` has results at a face, and so many of those. The state `inside` has the components of
    /// the scheme, and takes any other rows from its cell.
    fn call<'a>(
        &self,
        cells: &Cells<'a>,
        (work, results): (Work, usize),
        inside: &[Traced<'a>],
        further: &[Traced<'a>],
    ) -> (Mask<'a>, Vec<Traced<'a>>) {
        let (place, order) =
            (ROWS.map(|name| cells.given[&Given::Term(name)]), &cells.scheme.order);
        let of_cell = |row| cells.given[&Given::State(row)];
        let of_cell = |row| place[0].holds().select(of_cell(row).at(-1), of_cell(row));
        let mut state: Vec<_> = (0..self.system.rows()).map(of_cell).collect();
        let rows = order.iter().copied().chain(self.system.height_row());
        rows.zip(inside).for_each(|(row, &value)| state[row] = value);
        let operands = [&place[..], &[cells.step.times[2]], &state, further].concat();
        let callback = Arc::new(AtFaces { sides: self.clone(), work, results });
        let mut results = cells.passes.recorder().call(callback, &operands);
        (results.remove(0).holds(), results)
    }

    /// The state outside a face, and then that of a scalar law inside it, in the order of the sweep.
    fn outside(
        &self,
        Face { driven, side, event, inside }: Face<'_>,
        _: &[f64],
    ) -> Option<Vec<f64>> {
        let (direction, mut state) = (self.system.direction(self.axis), inside.clone());
        let speeds = driven.impose(&self.system, &mut state, event.0, event.1).ok()?;
        // Where all waves move one way the downwind side has no say, but ω would give it one. Inside,
        // that matters only to a scalar law, whose last cell lacks its true slope.
        let all_leave_by = |side: usize| {
            let leaves = |Speeds { min, max }: Speeds| [-max, min][side] > 0.0;
            leaves(speeds) && direction.examine(&inside).is_ok_and(leaves)
        };
        if all_leave_by(side) {
            state.clone_from(&inside);
        } else {
            driven.follow_wave(&self.system, &inside, &mut state, event);
        }
        let inner = if all_leave_by(1 - side) { state[0] } else { inside[0] };
        Some([direction.turned(&state[..]), vec![inner]].concat())
    }

    /// The flux with any stated discharge, from whether the face has been demoted and the flux without. The safeguard
    /// drops a discharge that leaves, for it may be what drains the cell.
    fn discharge(&self, face: Face<'_>, further: &[f64]) -> Option<Vec<f64>> {
        let mut flux = face.driven.may_state_discharge().then(|| further[1..].to_vec())?;
        face.driven.state_discharge(
            &self.system,
            &face.inside,
            face.event,
            further[0] == 0.0,
            &mut flux,
        );
        Some(flux)
    }
}

/// For each component, that of the `left` where a mask `holds`, and else that of the `right`.
fn either<'a>(holds: Mask<'a>, left: &[Traced<'a>], right: &[Traced<'a>]) -> Vec<Traced<'a>> {
    left.iter().zip(right).map(|(&left, &right)| holds.select(left, right)).collect()
}

impl Term for DrivenSides {
    fn rows(&self) -> &'static [&'static str] {
        &ROWS
    }

    fn load(&self, name: &str, window: &Window<'_>, row: &mut [f64]) {
        let axis = ROWS[1..].iter().position(|known| *known == name);
        row.fill(0.0);
        for (face, side, point) in window.driven_faces() {
            row[face] = axis.map_or([-1.0, 1.0][side], |axis| point[axis]);
        }
    }

    /// The outer edge is made from the inner one. Where that is inadmissible the edge of the ghost cell stays, as
    /// it does at first order, where that cell is the state outside already.
    fn sides<'a>(&self, cells: &Cells<'a>, edges: &Edges<'a>, sides: &mut [Vec<Traced<'a>>; 2]) {
        if [&cells.mean, &cells.old].iter().any(|cell| edges[0] == cell.primitive) {
            return;
        }
        let (equations, mark) = (&cells.scheme.equations, cells.given[&Given::Term(ROWS[0])]);
        let mut inner = equations.primitive_state(&either(mark.holds(), &sides[0], &sides[1]));
        let (is_set, found) =
            self.call(cells, (Self::outside, equations.rows + 1), &inner.conserved, &[]);
        let outer = [&found[..equations.rows], &inner.conserved[equations.rows..]].concat();
        let outer = equations.conserved_state(&outer).primitive;
        if cells.scheme.variables == 1 {
            inner.conserved[0] = found[equations.rows];
            inner = equations.conserved_state(&inner.conserved);
        }
        let driven = [
            either(mark.holds(), &inner.primitive, &outer),
            either(mark.holds(), &outer, &inner.primitive),
        ];
        let chosen = mark
            .abs()
            .holds()
            .branch(&either(is_set, &driven.concat(), &sides.concat()), &sides.concat());
        *sides = <[_; 2]>::from(chosen.split_at(outer.len())).map(<[_]>::to_vec);
    }

    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        let (flux, mark) =
            (&mut faces.flux[..cells.scheme.equations.rows], cells.given[&Given::Term(ROWS[0])]);
        let further = [&[faces.is_demoted.as_number()], &*flux].concat();
        // A discharge that depends on the state needs that at the face. Any other is only tested against its cell.
        let edge = either(mark.holds(), &faces.sides[0], &faces.sides[1]);
        let inside = if self.ends.respond() {
            cells.scheme.equations.primitive_state(&edge).conserved
        } else {
            Vec::new()
        };
        let (is_set, found) = self.call(cells, (Self::discharge, flux.len()), &inside, &further);
        flux.copy_from_slice(&mark.abs().holds().branch(&either(is_set, &found, flux), flux));
    }
}

/// Its operands are the [`ROWS`], the time, the state inside and any further ones. Its results follow a mask.
struct AtFaces {
    sides: DrivenSides,
    work: Work,
    results: usize,
}

impl Callback for AtFaces {
    fn results(&self) -> usize {
        1 + self.results
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        results.fill(0.0);
        for point in (0..points).filter(|&point| operands[point].abs() == 1.0) {
            let operands: Vec<_> = operands[point..].iter().step_by(points).copied().collect();
            let (&[mark, x, y, z, time], rest) =
                operands.split_first_chunk().expect("it has these");
            let (side, (inside, further)) =
                (usize::from(mark > 0.0), rest.split_at(self.sides.system.rows()));
            let End::Driven(driven) = self.sides.ends.at(side, || [x, y, z], time) else {
                continue;
            };
            let face = Face { driven, side, event: ([x, y, z], time), inside: inside.to_vec() };
            let found =
                (self.work)(&self.sides, face, further).map(|found| [1.0].into_iter().chain(found));
            let results = results[point..].iter_mut().step_by(points);
            results.zip(found.into_iter().flatten()).for_each(|(to, value)| *to = value);
        }
    }
}
