//! A boundary that gives some variables as functions of position, time and the state inside.
//!
//! The state outside a face is the one inside it with those variables replaced, at the time of the
//! flux. That is of second order only if the last cell has its true slope, so the ghost cells continue
//! the interior in a straight line.

pub(crate) mod conveyance;
mod discharge;
mod wave;

use std::sync::Arc;

use hllx_core::internal::general::Set;
use hllx_core::{Axis, Requirement, Speeds, Violation};
use ndarray::ArrayView2;

use self::conveyance::Shares;
use crate::arithmetic::fraction;
use crate::arithmetic::minmod;
use crate::mesh::part::Part;
use crate::sides::boundary::ValuesAt;
use crate::system::additions::BED;
use crate::{Grid, SetupError, System};

/// The most ghost layers that a stage reads.
const LAYERS: usize = 4;

/// What a given value stands for.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Primitive(usize),
    /// The depth plus the bed.
    Surface,
    /// That of a fluid, which sets its velocity and so leaves its pressure alone.
    Momentum(usize),
    Conserved(usize),
}

impl Target {
    fn row(self) -> usize {
        match self {
            Self::Surface => 0,
            Self::Primitive(row) | Self::Momentum(row) | Self::Conserved(row) => row,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Driven {
    axis: Axis,
    side: usize,
    names: Vec<String>,
    targets: Vec<Target>,
    values_at: Arc<ValuesAt>,
    /// Whether that reads the state inside.
    pub(crate) responds: bool,
    /// Whether all the model's variables are given, whatever is inside.
    is_whole: bool,
    /// Whether one of them binds the fastest wave that enters.
    binds_waves: bool,
    /// The rows of the variables that are not given, if the model is no built-in fluid and they are all
    /// conserved ones.
    free: Vec<usize>,
    /// The place among the values of a `discharge` through the whole piece, and how the faces share it.
    pub(crate) discharge: Option<(usize, Arc<Shares>)>,
}

impl Driven {
    pub(crate) fn new(
        system: &System,
        (part, axis, side): (&Part, Axis, usize),
        names: &[String],
        (values_at, responds): (&Arc<ValuesAt>, bool),
    ) -> Result<Self, SetupError> {
        let place = |set: &[String], name: &String| set.iter().position(|known| known == name);
        let (primitive, conserved) = (system.variables(), system.conserved_variables());
        // Velocities are the components that change sign in some wall.
        let is_odd = |axis: usize, row: usize| {
            let odd = system.directions.get(axis).and_then(|d| d.odd_at_wall.as_ref());
            odd.is_some_and(|odd| odd.get(row) == Some(&true))
        };
        let is_fluid = system.fluid().is_some();
        let has_all = |set: &[String]| names.iter().all(|name| set.contains(name));
        let is_conserved =
            !is_fluid && has_all(conserved) && (primitive == conserved || !has_all(primitive));
        let (mut targets, mut discharge) = (Vec::<Target>::new(), None);
        for name in names {
            let target = match (place(primitive, name), place(conserved, name)) {
                (Some(row), _) if !is_conserved => Some(Target::Primitive(row)),
                (_, Some(row)) if is_fluid && (0..3).any(|axis| is_odd(axis, row)) => {
                    Some(Target::Momentum(row))
                }
                (_, Some(row)) => Some(Target::Conserved(row)),
                _ if name == "discharge" => {
                    system.require_water("a discharge")?;
                    discharge = Some((targets.len(), Arc::new(Shares::new(&part.grid, axis))));
                    Some(Target::Momentum(1 + axis.index()))
                }
                _ => (name == "surface" && system.height == Some(BED)).then_some(Target::Surface),
            };
            let is_new = |new: &Target| targets.iter().all(|old| old.row() != new.row());
            targets.push(target.filter(is_new).ok_or_else(|| SetupError::Driven(name.clone()))?);
        }
        let own = || targets.iter().map(|t| t.row()).filter(|&row| row < system.model_variables);
        let is_tangential =
            |row| !is_odd(axis.index(), row) && (0..3).any(|axis| is_odd(axis, row));
        let others = &(if is_conserved { conserved } else { primitive })[..system.model_variables];
        let others = others.iter().filter(|name| !is_fluid && !names.contains(name));
        let free: Option<_> = others.map(|name| place(conserved, name)).collect();
        Ok(Self {
            free: free.unwrap_or_default(),
            discharge,
            axis,
            side,
            names: names.to_vec(),
            responds,
            is_whole: !responds && own().count() == system.model_variables,
            binds_waves: !own().all(is_tangential),
            targets,
            values_at: Arc::clone(values_at),
        })
    }

    /// Lets the faces of another `grid` share any discharge.
    pub(crate) fn move_to(&mut self, grid: &Grid) {
        self.discharge.iter_mut().for_each(|own| own.1 = Arc::new(Shares::new(grid, self.axis)));
    }

    /// Makes the conserved `state` inside the side the one outside, and bounds its speeds.
    pub(crate) fn impose(
        &self,
        system: &System,
        state: &mut [f64],
        point: [f64; 3],
        time: f64,
    ) -> Result<Speeds, Violation> {
        self.replace(system, state, &self.values(system, state, (point, time))?, time);
        system.direction(self.axis).examine(state)
    }

    /// Those of the targets, beside this conserved state `inside`.
    fn values(
        &self,
        system: &System,
        inside: &[f64],
        event: ([f64; 3], f64),
    ) -> Result<Vec<f64>, Violation> {
        let mut values = self.stated(system, inside, event)?;
        if let Some((place, shares)) = &self.discharge {
            values[*place] *= -self.outward() * shares.at(event.0);
        }
        Ok(values)
    }

    /// The same as they are given, with any discharge whole.
    pub(crate) fn stated(
        &self,
        system: &System,
        inside: &[f64],
        (point, time): ([f64; 3], f64),
    ) -> Result<Vec<f64>, Violation> {
        let (mut values, mut primitive) = (vec![0.0; self.targets.len()], Vec::new());
        if self.responds {
            primitive = inside.to_vec();
            system.convert(Set::Primitive, &mut primitive);
            primitive.truncate(system.variables().len());
        }
        (self.values_at)(point, time, [&primitive, &inside[..primitive.len()]], &mut values);
        for (name, &value) in self.names.iter().zip(&values) {
            Requirement::Finite.check(name, value)?;
        }
        Ok(values)
    }

    /// Whether it gives each variable the value that this has `inside`, as a valve does while it is open. It is then an
    /// outflow, at which a slope would let a wave that enters grow for ever.
    fn only_copies(&self, system: &System, inside: &[f64], event: ([f64; 3], f64)) -> bool {
        let Some(Ok(values)) = self.responds.then(|| self.values(system, inside, event)) else {
            return false;
        };
        let mut primitive = inside.to_vec();
        system.convert(Set::Primitive, &mut primitive);
        self.targets.iter().zip(values).all(|(&target, value)| {
            value
                == match target {
                    Target::Primitive(row) => primitive[row],
                    Target::Surface => {
                        inside[0] + system.height_row().map_or(0.0, |bed| inside[bed])
                    }
                    Target::Momentum(row) | Target::Conserved(row) => inside[row],
                }
        })
    }

    /// Gives a conserved `state` the `values` of the targets at this `time`.
    fn replace(&self, system: &System, state: &mut [f64], values: &[f64], time: f64) {
        system.time_row().inspect(|&row| state[row] = time);
        let given = || self.targets.iter().copied().zip(values.iter().copied());
        if given().any(|(target, _)| !matches!(target, Target::Conserved(_))) {
            system.convert(Set::Primitive, state);
            for (target, value) in given() {
                match (target, system.height_row()) {
                    (Target::Primitive(row), _) => state[row] = value,
                    (Target::Surface, Some(bed)) => state[0] = (value - state[bed]).max(0.0),
                    _ => {}
                }
            }
            let normal = self.normal_momentum();
            let discharge = given().find(|given| given.0 == normal);
            let discharge = discharge.map(|(_, value)| self.passable(system, state, value));
            for (target, value) in given() {
                if let Target::Momentum(row) = target {
                    let momentum = discharge.filter(|_| target == normal).unwrap_or(value);
                    state[row] = fraction(momentum, state[0]);
                }
            }
            system.convert(Set::Conserved, state);
        }
        let mass = given().filter(|(target, _)| target.row() == system.mass_row());
        for (target, value) in mass.chain(given()) {
            if let Target::Conserved(row) = target {
                system.set(state, row, value);
            }
        }
    }

    /// The sign of a velocity that leaves the grid.
    fn outward(&self) -> f64 {
        [-1.0, 1.0][self.side]
    }

    /// The `speeds`, counted into the grid.
    fn inward(&self, speeds: Speeds) -> Speeds {
        [speeds, Speeds { min: -speeds.max, max: -speeds.min }][self.side]
    }

    /// Writes the ghost states beyond `cells`, one after another. They have a slope if the time `now`
    /// of the cells is given. The flux is taken `then`.
    pub(crate) fn write_ghosts(
        &self,
        system: &System,
        cells: &ArrayView2<'_, f64>,
        point: [f64; 3],
        (now, then): (Option<f64>, f64),
        ghosts: &mut Vec<f64>,
    ) {
        let last = cells.ncols() - 1;
        let inward = |layer: usize| cells.column([layer, last - layer][self.side]);
        ghosts.clear();
        ghosts.extend(inward(0));
        let (rows, mut slope) = (ghosts.len(), Vec::new());
        // A scalar law needs no slope for its order, and one would pass its range.
        let is_sloped = self.binds_waves && last >= 2 && system.model_variables > 1;
        if let Some(now) =
            now.filter(|&now| is_sloped && !self.only_copies(system, ghosts, (point, now)))
        {
            let [a, b, c] = [0, 1, 2].map(inward);
            let moves = |row| row < system.model_variables || Some(row) == system.height_row();
            let change =
                |row| if moves(row) { minmod(a[row] - b[row], b[row] - c[row]) } else { 0.0 };
            slope.extend((0..rows).map(change));
            if self.continue_line(system, ghosts, &mut slope, (point, now)).is_none() {
                ghosts.clear();
                ghosts.extend(a);
            }
        }
        // Before the step the same call has succeeded, on the cells at its start.
        if ghosts.len() == rows {
            if self.impose(system, ghosts, point, then).is_err() {
                ghosts[0] = f64::NAN;
            } else if now.is_none() {
                self.follow_wave(system, &inward(0).to_vec(), ghosts, (point, then));
            }
        } else if !system.tracers().is_empty() {
            let (mut later, m) = (inward(0).to_vec(), system.mass_row());
            if self.impose(system, &mut later, point, then).is_ok() {
                for ghost in ghosts.chunks_mut(rows) {
                    let tracers = system.tracers();
                    tracers.for_each(|k| ghost[k] = fraction(later[k], later[m]) * ghost[m]);
                }
            }
        }
    }

    /// Replaces the nearest cell in `ghosts` by states that pass through the side's with about this
    /// outward `slope`, if those are admissible.
    fn continue_line(
        &self,
        system: &System,
        ghosts: &mut Vec<f64>,
        slope: &mut [f64],
        (point, time): ([f64; 3], f64),
    ) -> Option<()> {
        if slope.iter().all(|&change| change == 0.0) {
            return None;
        }
        if !self.is_whole {
            self.keep_fastest_waves(system, ghosts, slope)?;
        }
        let mut face: Vec<_> = ghosts.iter().zip(&*slope).map(|(u, s)| u + 0.5 * s).collect();
        self.impose(system, &mut face, point, time).ok()?;
        for ((slope, face), nearest) in slope.iter_mut().zip(&face).zip(ghosts.drain(..)) {
            *slope = minmod(*slope, 2.0 * (face - nearest));
        }
        for layer in 0..LAYERS {
            ghosts.extend(face.iter().zip(&*slope).map(|(u, s)| u + (layer as f64 + 0.5) * s));
        }
        system.direction(self.axis).examine(&ghosts[ghosts.len() - face.len()..]).ok().map(drop)
    }

    /// Takes the waves that move with the flow out of a `slope` at a `state`. One that enters, and that
    /// nothing binds, would otherwise continue its ramp for ever. With speeds `u ± c`, the polynomial
    /// `(A − u)²/c²` is 1 on the fastest waves and 0 on those.
    fn keep_fastest_waves(&self, system: &System, state: &[f64], slope: &mut [f64]) -> Option<()> {
        let direction = system.direction(self.axis);
        // Where all waves enter, one of the fastest is such a wave too.
        let speeds =
            direction.examine(state).ok().filter(|&speeds| self.inward(speeds).min < 0.0)?;
        let (state, mut change) = (direction.turned(state), direction.turned(slope));
        for _ in 0..2 {
            change = direction.centred_product(&state, speeds, &change);
        }
        direction.order.iter().zip(&change).for_each(|(&row, &change)| slope[row] = change);
        change.iter().all(|change| change.is_finite()).then_some(())
    }
}
