//! HLLD in the form that Miyoshi and Kusano give: every state in turn, and `F + S ΔU`.

use std::array::from_fn;

use hllx_core::Model;

use crate::{physical_flux, tube};

#[derive(Clone, Copy)]
struct Region {
    rho: f64,
    v: [f64; 2],
    b: [f64; 2],
    energy: f64,
}

impl Region {
    fn alignment(&self) -> f64 {
        self.v[0] * self.b[0] + self.v[1] * self.b[1]
    }

    fn conserved(&self, vx: f64) -> [f64; 7] {
        let Self { rho, v, b, energy } = *self;
        [rho, rho * vx, rho * v[0], rho * v[1], energy, b[0], b[1]]
    }
}

/// The flux, and the larger factor by which an outer wave amplifies the transverse field.
pub(crate) fn hlld(bx: f64, left: [f64; 7], right: [f64; 7]) -> ([f64; 7], f64) {
    let model = tube(bx);
    let outer = model.speeds(left).union(model.speeds(right));
    let total = |w: [f64; 7]| w[4] + 0.5 * (w[5] * w[5] + w[6] * w[6]);
    let (ml, mr) = (left[0] * (outer.min - left[1]), right[0] * (outer.max - right[1]));
    let contact = (mr * right[1] - ml * left[1] - total(right) + total(left)) / (mr - ml);
    let pressure = total(left) + ml * (contact - left[1]);

    let single_star = |w: [f64; 7], wave: f64| {
        let [rho, vx, vy, vz, _, by, bz] = w;
        let ahead = Region { rho, v: [vy, vz], b: [by, bz], energy: model.to_conserved(w)[4] };
        let divisor = rho * (wave - vx) * (wave - contact) - bx * bx;
        let gain = (rho * (wave - vx).powi(2) - bx * bx) / divisor;
        let mut star = Region {
            rho: rho * (wave - vx) / (wave - contact),
            v: from_fn(|k| ahead.v[k] - bx * ahead.b[k] * (contact - vx) / divisor),
            b: ahead.b.map(|b| b * gain),
            energy: (wave - vx) * ahead.energy - total(w) * vx + pressure * contact,
        };
        star.energy =
            (star.energy + bx * (ahead.alignment() - star.alignment())) / (wave - contact);
        (star, gain.abs())
    };
    let ((l, gain_l), (r, gain_r)) = (single_star(left, outer.min), single_star(right, outer.max));
    let (root_l, root_r, sign) = (l.rho.sqrt(), r.rho.sqrt(), bx.signum());
    let roots = root_l + root_r;
    let v = from_fn(|k| (root_l * l.v[k] + root_r * r.v[k] + (r.b[k] - l.b[k]) * sign) / roots);
    let b = from_fn(|k| {
        (root_l * r.b[k] + root_r * l.b[k] + root_l * root_r * (r.v[k] - l.v[k]) * sign) / roots
    });

    let (side, star, wave, outward) =
        if contact >= 0.0 { (left, l, outer.min, -1.0) } else { (right, r, outer.max, 1.0) };
    let mut inner = Region { v, b, ..star };
    inner.energy += outward * star.rho.sqrt() * (star.alignment() - inner.alignment()) * sign;
    let states = [model.to_conserved(side), star.conserved(contact), inner.conserved(contact)];
    let waves = [wave, contact + outward * bx.abs() / star.rho.sqrt()];
    let mut flux = physical_flux(&model, side);
    for (i, speed) in waves.into_iter().enumerate().take_while(|(_, speed)| speed * outward > 0.0) {
        flux = from_fn(|k| flux[k] + speed * (states[i + 1][k] - states[i][k]));
    }
    (flux, gain_l.max(gain_r))
}
