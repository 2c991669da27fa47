//! Slow waves, as one family from beyond the vacuum to the switch-off shock.

use super::curve::IntegralCurve;
use super::hugoniot::{Hugoniot, larger_root};
use super::plasma::{Medium, Passage, Plasma};
use crate::numerics::ode::{Knot, Ode, trace};
use crate::numerics::root::{self, Tolerance};

/// Dimensionless coordinates for pressure and transverse field.
///
/// The *level* is a power of the pressure, proportional to the sound speed in a fan. The *station*
/// is the level minus the scaled field. A slow wave may change only the pressure or only the field,
/// but it always changes the station, which therefore serves as its parameter.
#[derive(Clone, Copy)]
pub(super) struct Chart {
    /// `(γ − 1)/2γ`.
    pub(super) exponent: f64,
    pressure_unit: f64,
    pub(super) field_unit: f64,
}

impl Chart {
    pub(super) fn new(medium: Medium, typical: Plasma) -> Self {
        let exponent = 0.5 * (medium.gamma - 1.0) / medium.gamma;
        let field_unit = medium.field_scale(typical) / exponent;
        Self { exponent, pressure_unit: typical.p, field_unit }
    }

    fn level(self, p: f64) -> f64 {
        (p / self.pressure_unit).powf(self.exponent)
    }

    pub(super) fn station(self, plasma: Plasma) -> f64 {
        self.level(plasma.p) - plasma.field / self.field_unit
    }
}

/// A slow wave that was asked to reach a station.
///
/// At a negative level the fan opens a vacuum. Its equations continue there as motion along the
/// field lines, which keeps the electric field constant, as it must be in a vacuum. The push and the
/// drift include that motion, so the conditions at a contact serve for a vacuum too.
#[derive(Clone, Copy)]
pub(super) struct SlowPassage {
    pub(super) wave: Passage,
    /// How far short of the station the switch-off shock ends, if no slow wave reaches it.
    pub(super) shortfall: f64,
}

/// The slow waves that can run into one state.
#[derive(Clone, Copy)]
pub(super) struct SlowWaves {
    medium: Medium,
    chart: Chart,
    ahead: Plasma,
    level: f64,
    sound: f64,
}

impl SlowWaves {
    pub(super) fn new(medium: Medium, chart: Chart, ahead: Plasma) -> Self {
        let sound = (medium.gamma * ahead.p / ahead.rho).sqrt();
        Self { medium, chart, ahead, level: chart.level(ahead.p), sound }
    }

    pub(super) fn passage(&self, station: f64) -> Option<SlowPassage> {
        let advance = station - self.station();
        if advance > 0.0 {
            return self.shock(advance);
        }
        Some(self.fan(trace(self, self.head(), advance, |_| true)?))
    }

    /// The fan that ends at `station` with this `field`, on trust that it starts at the state ahead.
    pub(super) fn fan_from_tail(&self, station: f64, field: f64) -> Option<SlowPassage> {
        let t = station - self.station();
        let [_, push, drift] = trace(self, Knot { t, y: [field, 0.0, 0.0] }, 0.0, |_| true)?.y;
        Some(self.fan(Knot { t, y: [field, -push, -drift] }))
    }

    fn station(&self) -> f64 {
        self.level - self.ahead.field / self.chart.field_unit
    }

    fn head(&self) -> Knot {
        Knot { t: 0.0, y: [self.ahead.field, 0.0, 0.0] }
    }

    /// The station of `behind` minus the station ahead.
    pub(super) fn advance_to(&self, behind: Plasma) -> f64 {
        let growth = (self.chart.exponent * (behind.p / self.ahead.p).ln()).exp_m1();
        self.level * growth - (behind.field - self.ahead.field) / self.chart.field_unit
    }

    fn fan(&self, tail: Knot) -> SlowPassage {
        let (behind, speed) = self.plasma_and_speed(tail);
        let [field, push, drift] = tail.y;
        let beyond = (-1.0 - self.sound_change(tail.t, field)).max(0.0);
        let gap = beyond * self.escape_speed() * self.medium.bx / self.medium.bx.hypot(field);
        let edges = [self.plasma_and_speed(self.head()).1, push + gap + speed];
        let wave = Passage { is_shock: false, behind, push, drift, edges };
        SlowPassage { wave, shortfall: 0.0 }
    }

    fn shock(&self, advance: f64) -> Option<SlowPassage> {
        let hugoniot = Hugoniot { medium: self.medium, ahead: self.ahead };
        let (Plasma { p, field, .. }, normal) = (self.ahead, self.medium.bx.powi(2));
        let span = field / self.chart.field_unit;
        // The rise in pressure that reaches the station if the field loses the fraction `loss`.
        let rise_at = |loss: f64| {
            let growth = (advance - loss * span).max(0.0) / self.level;
            p * (growth.ln_1p() / self.chart.exponent).exp_m1()
        };

        // The switch-off shock moves at the Alfvén speed: [P](E + [p]) = Bx²[p].
        let (half, cold) = (0.5 * (self.medium.gamma + 1.0), hugoniot.stiffness(0.0, -field));
        let magnetic = 0.5 * field * field;
        let last_rise = larger_root(half, cold - half * magnetic - normal, -cold * magnetic);
        let reach = span + self.level * (self.chart.exponent * (last_rise / p).ln_1p()).exp_m1();
        if advance >= reach {
            let wave = hugoniot.passage(last_rise, -field, normal);
            return Some(SlowPassage { wave, shortfall: advance - reach });
        }

        let mismatch = |loss: f64| {
            let (rise, gain) = (rise_at(loss), -loss * field);
            hugoniot.total_rise(rise, gain) * (loss * hugoniot.stiffness(rise, gain) + rise)
                - normal * rise * loss
        };
        let loss = root::between(mismatch, [0.0, (advance / span).min(1.0)], Tolerance::default())?;
        let (rise, gain) = (rise_at(loss), -loss * field);
        let squeeze = rise / (hugoniot.stiffness(rise, gain) + rise);
        let modulus = normal * loss / (loss + squeeze * (1.0 - loss));
        Some(SlowPassage { wave: hugoniot.passage(rise, gain, modulus), shortfall: 0.0 })
    }

    /// The relative change of the sound speed, which is below −1 beyond the vacuum. It keeps the
    /// digits that the ratio would lose when γ is near 1.
    fn sound_change(&self, advance: f64, field: f64) -> f64 {
        (advance + (field - self.ahead.field) / self.chart.field_unit) / self.level
    }

    fn escape_speed(&self) -> f64 {
        2.0 * self.sound / (self.medium.gamma - 1.0)
    }
}

/// The variable is the advance in station, and the first unknown is the field.
impl Ode for SlowWaves {
    fn slope(&self, advance: f64, [field, ..]: [f64; 3]) -> [f64; 3] {
        let Medium { gamma, bx } = self.medium;
        let change = self.sound_change(advance, field).max(-1.0);
        let p_per_ratio = self.ahead.p * ((gamma + 1.0) / (gamma - 1.0) * change.ln_1p()).exp();
        let mode = self.medium.fast_mode(p_per_ratio * (1.0 + change), field);
        // B dB = −γp (1 − c_a²/c_f²) d ln ρ, as a direction, since either change may vanish.
        let (acoustic, magnetic) =
            if mode.compressibility == 0.0 { (1.0, 0.0) } else { (field, mode.compressibility) };
        let field_change = -magnetic * p_per_ratio / self.chart.exponent;
        let (rising, falling) = (acoustic * self.level, -field_change / self.chart.field_unit);
        // The bound acts only on trial points with a negative field, and keeps their slope finite.
        let per_station = 1.0 / (rising + falling).max(0.5 * (rising.abs() + falling));
        let (stress, speed) = (mode.modulus.sqrt(), self.escape_speed() * per_station);
        [field_change * per_station, acoustic * speed * bx / stress, -magnetic * speed * stress]
    }

    fn scale(&self) -> [f64; 3] {
        [self.medium.field_scale(self.ahead), self.sound, self.sound]
    }
}

impl IntegralCurve for SlowWaves {
    fn plasma_and_speed(&self, Knot { t: advance, y: [field, ..] }: Knot) -> (Plasma, f64) {
        let change = self.sound_change(advance, field).max(-1.0);
        let ratio = 1.0 + change;
        let compression = (2.0 / (self.medium.gamma - 1.0) * change.ln_1p()).exp();
        let p = self.ahead.p * compression * ratio * ratio;
        let stress = self.medium.fast_mode(p, field).modulus.sqrt();
        let plasma = Plasma { rho: self.ahead.rho * compression, p, field };
        (plasma, self.sound * ratio * self.medium.bx / stress)
    }
}
