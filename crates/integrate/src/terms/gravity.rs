//! The pull of a constant acceleration and of a potential.

use std::array;
use std::ops::RangeInclusive;

use hllx_core::Real;
use hllx_core::internal::equations::State;
use hllx_core::internal::sweep::Fluid;
use hllx_graph::{Mask, Tape, Traced};

use super::outlet::{Outlet, SUPPORTED, support};
use crate::Reconstruction;
use crate::scheme::{Cells, Differences, Faces, Given, Ramp, Shape, Term, all_at, limit, quartic};
use crate::sides::window::Window;

/// By how much the potential rises from the lower face of a cell to its centre, and from there to its upper face.
const RISES: [&str; 2] = ["lower rise", "upper rise"];

/// 1 at a face where the fluid ends. The ghost cells there put a kink into its balance.
const END: &str = "end of the fluid";

/// A stream is cold if both the rise of the potential in a cell and `v²` are so many times `p/ρ`.
const STEEP: Ramp = Ramp(0.25, 0.5);
const HYPERSONIC: Ramp = Ramp(9.0, 18.0);

pub(super) struct Gravity {
    /// The constant acceleration times the length of a cell.
    pub(super) fall: f64,
    /// The row of the potential.
    pub(super) potential: Option<usize>,
    /// What is known of the fluid beyond its weight.
    pub(super) gas: Option<Fluid>,
    /// Whether the work is just the gain in kinetic energy. That keeps the pressure of a cold gas
    /// positive, but is not quite the change in potential energy.
    pub(super) keeps_heat: bool,
    /// Whether it orbits an axis. That makes no cold stream: mass that spreads needs the work to keep its orbit.
    pub(super) orbits: bool,
}

fn rises<'a>(cells: &Cells<'a>) -> [Traced<'a>; 2] {
    RISES.map(|name| cells.given[&Given::Term(name)])
}

/// Whether the fluid ends at any of these `faces`, of which the cell's lower one is 0.
fn has_end<'a>(cells: &Cells<'a>, faces: RangeInclusive<isize>) -> Mask<'a> {
    let marks = faces.map(|face| cells.given[&Given::Term(END)].at(face));
    marks.fold(cells.constant(0.0), Real::max).holds()
}

impl Gravity {
    fn energy(&self) -> Option<usize> {
        if let Some(Fluid::Gas { energy, .. }) = self.gas { Some(energy) } else { None }
    }

    fn outlets<'a>(&self, cells: &Cells<'a>) -> impl Iterator<Item = Outlet<'a>> {
        let [lower, upper] = rises(cells);
        let from_inner = [-(upper + lower.at(1)), upper.at(-1) + lower];
        let outlet = move |gas, side| Outlet::of_gas(cells, gas, side, from_inner[side]);
        self.gas.into_iter().flat_map(move |gas| [outlet(gas, 0), outlet(gas, 1)])
    }
}

impl Term for Gravity {
    fn rows(&self) -> &'static [&'static str] {
        &[RISES[0], RISES[1], END]
    }

    fn load(&self, name: &str, window: &Window<'_>, row: &mut [f64]) {
        if name == END {
            row.fill(0.0);
            let ends = window.end_faces().filter(|&(_, side, ghosts)| !ghosts.is_cut(side));
            return ends.for_each(|(face, ..)| row[face] = 1.0);
        }
        let (end, half) = (usize::from(name == RISES[1]), |rise: f64| 0.5 * (rise - self.fall));
        match self.potential {
            None => window.write_halves(end, -1.0, row, |_, _| half(0.0)),
            Some(potential) => window.write_rises(potential, end, row, half),
        }
    }

    /// The rise at the outer face of a ghost cell may need two more.
    fn reach_of_load(&self) -> usize {
        if self.potential.is_some() { 2 } else { 0 }
    }

    /// Only the departure from balance is limited (Käppeli and Mishra 2014), as far as the gas is near that
    /// balance. In a cold disc the departure would dwarf the variables, and so would its errors.
    fn shapes<'a>(
        &self,
        cells: &Cells<'a>,
        differences: &[Traced<'a>],
        shapes: &mut [Shape<Traced<'a>>],
    ) {
        let (equations, [lower, upper]) = (&cells.scheme.equations, rises(cells));
        let Some(steady) = &equations.extras.steady_change else { return };
        let inputs = [&cells.mean.primitive[..equations.rows], &[lower + upper]].concat();
        let steady = cells.keep(&cells.passes.recorder().import(steady, &inputs));
        let across: Vec<_> = steady.iter().map(|&change| (change.at(-1) + change) * 0.5).collect();
        let is_shaped = cells.scheme.reconstruction != Reconstruction::Constant;
        let (mut differences, pressure) =
            (differences.to_vec(), self.energy().filter(|_| is_shaped));
        if let Some(pressure) = pressure {
            let [own, steady] =
                [&differences, &across].map(|changes| [changes[0], changes[pressure]]);
            let continued = continued(cells, own, steady);
            [differences[0], differences[pressure]] = [continued[0], continued[1]];
        }
        let departures: Vec<_> =
            differences.iter().zip(&across).map(|(&own, &steady)| own - steady).collect();
        for (k, departure) in limit(cells, &departures).into_iter().enumerate() {
            let steady = balanced_shape(cells, steady[k], across[k]);
            shapes[k] = departure.zip(steady, |departure, steady| departure + steady);
        }

        let Some(pressure) = pressure else { return };
        let ((lacks_support, share), balanced) =
            (held_up(differences[pressure], across[pressure]), [shapes[0], shapes[pressure]]);
        let free = limit(cells, &[differences[0], differences[pressure]]);
        let blend = [0, 1].map(|k| free[k].towards(balanced[k], share));
        let chosen = Shape::branch(lacks_support, &blend, &balanced);
        [shapes[0], shapes[pressure]] = [chosen[0], chosen[1]];
    }

    fn centre<'a>(&self, cells: &Cells<'a>, centre: &mut [Traced<'a>]) {
        let [lower, upper] = rises(cells);
        centre[1] = centre[1] - (lower + upper) * cells.half_ratio();
    }

    fn bars_correction<'a>(&self, cells: &Cells<'a>) -> Option<Mask<'a>> {
        Some(has_end(cells, -2..=2))
    }

    fn flux<'a>(&self, cells: &Cells<'a>, faces: &mut Faces<'a>) {
        self.outlets(cells).for_each(|outlet| outlet.continue_gas(cells, faces));
    }

    /// The work is what the mass that crosses each face gains, so that energy plus potential energy is conserved.
    fn loss<'a>(&self, cells: &Cells<'a>, faces: &Faces<'a>, loss: &mut [Traced<'a>]) {
        let (equations, rises, areas) = (&cells.scheme.equations, rises(cells), cells.areas());
        let Some(tape) = &equations.extras.weight else { return };
        let (midway, rise) = (cells.midway(loss), rises[0] + rises[1]);
        let [lower, upper] = [0, 1].map(|end| {
            let flux = all_at(&faces.flux, end as isize).into_iter().map(|flux| flux * areas[end]);
            equations.apply(tape, [&midway, &Vec::from_iter(flux)])
        });
        let product = |k: usize| match lower[k] == upper[k] {
            true => lower[k] * rise,
            false => lower[k] * rises[0] + upper[k] * rises[1],
        };
        let mut weight: Vec<_> = (0..loss.len()).map(product).collect();
        if cells.scheme.is_fifth_order() {
            let more = weight_correction(cells, faces, tape);
            weight.iter_mut().zip(more).for_each(|(weight, more)| *weight = *weight + more);
        }
        let (old, ratio) = (&cells.old.conserved, cells.step.weighted_ratio);

        if let Some(Fluid::Gas { energy, gamma, .. }) = self.gas {
            weight[energy] = if self.keeps_heat {
                let momentum = old[1] - (loss[1] + weight[1] * 0.5) * ratio;
                weight[1] * momentum / (old[0] - loss[0] * ratio)
            } else {
                let carried = cells.mean.conserved[1];
                let on_momentum = (carried - (loss[1] + weight[1]) * cells.half_ratio()) * rise;
                let (is_cold, share) = coldness(&cells.mean, (energy, gamma), rise, self.orbits);
                let spared = weight[energy] + (on_momentum - weight[energy]) * share;
                is_cold.branch(&[spared], &[weight[energy]])[0]
            };
        } else if self.keeps_heat {
            let moved = old.iter().zip(&*loss).map(|(&old, &loss)| old - loss * ratio);
            weight = equations.kick(&Vec::from_iter(moved), rise, ratio);
        }
        loss.iter_mut().zip(weight).for_each(|(loss, weight)| *loss = *loss + weight);
        self.outlets(cells).for_each(|outlet| outlet.keep_invariant(cells, loss));
    }
}

/// That of a variable in balance, which has this `change` over the cell and this `difference` at each face. At fifth order
/// it is the quartic through those, but for the cells at an end.
fn balanced_shape<'a>(
    cells: &Cells<'a>,
    change: Traced<'a>,
    difference: Traced<'a>,
) -> Shape<Traced<'a>> {
    let line = Shape::line(change * 0.5);
    if !cells.scheme.is_fifth_order() || change.as_constant().is_some() {
        return line;
    }
    let differences = [-1, 0, 1, 2].map(|shift| difference.at(shift));
    Shape::branch(has_end(cells, -1..=2), &[line], &[quartic::unlimited(differences)])[0]
}

/// What the `weight` of a cell lacks for fifth order. Its force takes the slope of the potential at the centre. Its work
/// gains the difference of a flux, so that energy plus potential energy is still conserved: that of the potential energy
/// to sixth order, with the potential counted from its mean at the face.
fn weight_correction<'a>(cells: &Cells<'a>, faces: &Faces<'a>, weight: &Tape) -> Vec<Traced<'a>> {
    let (equations, [lower, upper]) = (&cells.scheme.equations, rises(cells));
    let steps @ Differences([a, b, c, d, e]) = Differences::around(upper.at(-1) + lower);
    let half = c * 0.5;
    let heights = [-((half + b) + a), -(half + b), -half, half, half + d, (half + d) + e];
    let carried = |&flux: &Traced<'a>| {
        let energy = |cell: usize| flux.at(cell.cast_signed() - 3) * heights[cell];
        let central = Differences(array::from_fn(|k| energy(k + 1) - energy(k))).central();
        let fluxes = Differences::around(flux - flux.at(-1));
        steps.if_smooth(fluxes.if_smooth((energy(2) + energy(3)) * 0.5 + central))
    };
    let fluxes = cells.keep(&equations.flux_of(&cells.mean));
    let mut found = Vec::from_iter(fluxes.iter().map(carried));
    found.push(steps.if_smooth(steps.central()));
    let (is_near_end, zero) = (has_end(cells, -2..=2), cells.constant(0.0));
    found.iter_mut().for_each(|value| *value = is_near_end.select(zero, *value));
    let net = |lower: Traced<'a>| faces.net_unless_demoted([lower, lower.at(1)]);
    let mut net = Vec::from_iter(cells.keep(&found).into_iter().map(net));
    let (rise, none) = (net.pop().expect("it comes last"), vec![zero; net.len()]);
    let force = equations.apply(weight, [&cells.mean.conserved, &none]);
    let work = equations.apply(weight, [&none, &net]);
    force.into_iter().zip(work).map(|(force, work)| force * rise + work).collect()
}

/// Whether a gas is a cold stream, and how far. There the work is taken from the cell's own momentum. That on the
/// mass which crosses the faces includes the mass that the scheme itself spreads. The heat pays for it, and in a cold
/// disc is too little: rings grow, and finer cells do not help.
fn coldness<'a>(
    gas: &State<'a>,
    (energy, gamma): (usize, f64),
    rise: Traced<'a>,
    orbits: bool,
) -> (Mask<'a>, Traced<'a>) {
    let motions = (1..energy).rev().map(|k| gas.conserved[k] * gas.primitive[k]);
    let motion = motions.fold(rise.constant(0.0), |sum, motion| sum + motion);
    let pressure = (gas.conserved[energy] - motion * 0.5) * (gamma - 1.0);
    let motion = if orbits { motion - gas.conserved[3] * gas.primitive[3] } else { motion };
    let steep = STEEP.of(gas.conserved[0] * rise.abs() * pressure.recip());
    (motion.greater(pressure * HYPERSONIC.0), steep * HYPERSONIC.of(motion * pressure.recip()))
}

/// Whether a cell lacks some [`support`], and how much it has, from the `difference` in pressure at each face and the
/// `steady` one there. The share of its weight that it bears is a least-squares fit to both faces.
fn held_up<'a>(difference: Traced<'a>, steady: Traced<'a>) -> (Mask<'a>, Traced<'a>) {
    let [borne, whole] =
        [difference, steady].map(|change| change * steady + change.at(1) * steady.at(1));
    (borne.less(whole * SUPPORTED.1), support(borne / whole))
}

/// The `differences` in density and pressure. Beyond an outflow they are the `steady` ones, as far as the last two
/// cells show those in the pressure. Against copies of the last cell, the limiter would take its balance away.
fn continued<'a>(
    cells: &Cells<'a>,
    differences: [Traced<'a>; 2],
    steady: [Traced<'a>; 2],
) -> Vec<Traced<'a>> {
    let (beyond, zero) = (cells.given[&Given::BeyondOutflow], cells.constant(0.0));
    if beyond == zero {
        return differences.to_vec();
    }
    // How many faces above the last inner one this face lies.
    let distance = beyond.max(zero) + beyond.at(-1).min(zero);
    let mut inner = [differences[1], steady[1]];
    for faces in
        (1..=cells.scheme.reconstruction.ghost_layers().cast_signed()).flat_map(|k| [k, -k])
    {
        let there = all_at(&[differences[1], steady[1]], -faces);
        let is_there = distance.equal(zero + faces as f64);
        inner
            .iter_mut()
            .zip(there)
            .for_each(|(inner, there)| *inner = is_there.select(there, *inner));
    }
    let share = support(inner[0] / inner[1]);
    cells.keep(&distance.abs().holds().branch(&steady.map(|steady| steady * share), &differences))
}
