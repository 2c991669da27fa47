//! Each flux against its dissipation function, and those functions against the paper.

use hllx_core::{Check, Model, Real, Speeds};
use hllx_flux::{Flux, FluxError, Omega, Probe};

const PROBES: [Probe; 4] = [Probe::Local, Probe::Step, Probe::FiniteDifference, Probe::Jacobian];

/// A triangular linear system with these three speeds, in ascending order.
#[derive(Clone)]
struct Linear([f64; 3]);

impl Linear {
    const EIGENVECTORS: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0]];
}

impl Model<3> for Linear {
    fn variables(&self) -> [&'static str; 3] {
        ["a", "b", "c"]
    }

    fn flux<T: Real>(&self, [a, b, c]: [T; 3], _: [T; 3]) -> [T; 3] {
        let waves = [(a - b) * self.0[0], (b - c) * self.0[1], c * self.0[2]];
        [waves[0] + waves[1] + waves[2], waves[1] + waves[2], waves[2]]
    }

    fn speeds<T: Real>(&self, [a, ..]: [T; 3]) -> Speeds<T> {
        Speeds { min: a.constant(self.0[0]), max: a.constant(self.0[2]) }
    }
}

/// A nonlinear scalar law, for positive states only.
#[derive(Clone)]
struct Cubic;

impl Model<1> for Cubic {
    fn variables(&self) -> [&'static str; 1] {
        ["u"]
    }

    fn flux<T: Real>(&self, [u]: [T; 1], _: [T; 1]) -> [T; 1] {
        [u * u * u / 3.0 - u]
    }

    fn speeds<T: Real>(&self, [u]: [T; 1]) -> Speeds<T> {
        Speeds::around(u * u - 1.0, u.constant(0.5))
    }

    fn admissibility<T: Real>(&self, [u]: [T; 1], check: &mut impl Check<T>) {
        check.positive("u", u);
    }
}

fn omega(value: f64) -> Omega {
    Omega::new(value).unwrap()
}

fn every_flux() -> impl Iterator<Item = Flux> {
    let with =
        |probe| [0.0, 0.3, 1.0].into_iter().flat_map(move |w| Flux::all(&[], omega(w), probe));
    PROBES.into_iter().flat_map(with)
}

fn courant_numbers(bounds: Speeds) -> impl Iterator<Item = f64> {
    (0..=40).map(move |i| bounds.min + (bounds.max - bounds.min) * f64::from(i) / 40.0)
}

const BOUNDS: [Speeds; 4] = [
    Speeds { min: -0.5, max: 0.9 },
    Speeds { min: -0.9, max: 0.2 },
    Speeds { min: -0.7, max: 0.7 },
    Speeds { min: 0.1, max: 0.8 },
];

#[test]
fn each_wave_of_a_linear_system_gets_the_stated_dissipation() {
    let ratio = 0.4;
    let spectra = [
        [-1.0, 0.3, 2.0],
        [-2.2, -0.4, 0.5],
        [0.2, 0.9, 2.0],
        [-2.0, -1.0, 0.0],
        [1.5; 3],
        [-1.5; 3],
        [0.0; 3],
    ];
    for (flux, speeds) in every_flux().flat_map(|flux| spectra.map(|speeds| (flux, speeds))) {
        let bounds = Speeds { min: ratio * speeds[0], max: ratio * speeds[2] };
        let differenced = format!("{flux:?}").contains("FiniteDifference");
        for (wave, speed) in Linear::EIGENVECTORS.into_iter().zip(speeds) {
            let found = flux.between(&Linear(speeds), [0.0; 3], wave, ratio).unwrap();
            let dissipation = flux.dissipation(ratio * speed, bounds).unwrap();
            for k in 0..3 {
                let error = found[k] - 0.5 * (speed - dissipation / ratio) * wave[k];
                let tolerance = if differenced { 1e-7 } else { 1e-13 };
                assert!(error.abs() < tolerance, "{flux:?} on {speeds:?}: {error:e}");
            }
        }
    }
}

#[test]
fn dissipation_functions_are_those_printed_in_the_paper() {
    for bounds in BOUNDS {
        let Speeds { min: l, max: r } = bounds;
        let alpha = (r - l - (r.abs() - l.abs()).abs()) / (r - l).powi(2);
        let w = 0.3;
        let blend = |nu: f64| w * nu * nu + (1.0 - w) * nu.abs();
        for nu in courant_numbers(bounds) {
            let chord =
                |d: &dyn Fn(f64) -> f64| (r * d(l) - l * d(r) + (d(r) - d(l)) * nu) / (r - l);
            let parabola = (nu - l) * (nu - r);
            let beta = w + (1.0 - w) * alpha;
            for (flux, printed) in [
                (Flux::LaxFriedrichs, 1.0),
                (Flux::Rusanov, l.abs().max(r.abs())),
                (Flux::Hll, chord(&f64::abs)),
                (Flux::HllOmega(omega(w)), chord(&blend)),
                (Flux::LaxWendroff, nu * nu),
                (Flux::Force, 0.5 * (1.0 + nu * nu)),
                (Flux::Hllx(Probe::Step), chord(&f64::abs) + alpha * parabola),
                (Flux::HllxOmega(omega(w), Probe::Local), chord(&blend) + beta * parabola),
            ] {
                let found = flux.dissipation(nu, bounds).unwrap();
                assert!((found - printed).abs() < 1e-14, "{flux} at {nu}");
            }
        }
    }
}

#[test]
fn hllx_is_monotone_and_hllx_omega_is_stable() {
    for (bounds, nu) in BOUNDS.into_iter().flat_map(|b| courant_numbers(b).map(move |nu| (b, nu))) {
        let of = |flux: Flux| flux.dissipation(nu, bounds).unwrap();
        let hllx = of(Flux::Hllx(Probe::Local));
        assert!(hllx >= nu.abs() - 1e-15 && hllx <= of(Flux::Hll) + 1e-15);
        for w in [0.3, 0.7, 1.0] {
            assert!(of(Flux::HllxOmega(omega(w), Probe::Local)) >= nu * nu - 1e-15);
        }
    }
}

#[test]
fn the_family_runs_from_hllx_to_lax_wendroff() {
    let of = |flux: Flux| flux.between(&Cubic, [0.6], [1.3], 0.5).unwrap()[0];
    for probe in PROBES {
        assert_eq!(of(Flux::HllxOmega(omega(0.0), probe)), of(Flux::Hllx(probe)));
    }
    assert!((of(Flux::HllxOmega(omega(1.0), Probe::Step)) - of(Flux::LaxWendroff)).abs() < 1e-15);
}

#[test]
fn the_forms_of_the_quadratic_term_agree_to_second_order_in_the_jump() {
    let gap = |probe, jump: f64| {
        let of = |probe| Flux::Hllx(probe).between(&Cubic, [0.9], [0.9 + jump], 0.5).unwrap()[0];
        (of(probe) - of(Probe::Jacobian)).abs()
    };
    assert!(gap(Probe::FiniteDifference, 0.3) < 1e-7);
    for probe in [Probe::Local, Probe::Step] {
        let order = (gap(probe, 2e-3) / gap(probe, 1e-3)).log2();
        assert!(order > 1.95, "{probe:?}: {order}");
    }
}

#[test]
fn equal_states_give_the_physical_flux() {
    for flux in every_flux() {
        let found = flux.between(&Cubic, [1.2], [1.2], 0.5).unwrap()[0];
        assert!((found - (1.728 / 3.0 - 1.2)).abs() < 1e-15, "{flux:?}");
    }
}

#[test]
fn bad_input_is_named() {
    let message = |flux: Flux, left, ratio| {
        flux.between(&Cubic, [left], [1.0], ratio).unwrap_err().to_string()
    };
    assert!(message(Flux::Hll, -1.0, 0.5).contains("u = -1.0, but must be positive"));
    assert!(message(Flux::Hll, f64::NAN, 0.5).contains("u = NaN, but must be finite"));
    assert!(message(Flux::Hll, 1.0, 0.0).contains("dt/dx"));
    assert!(message(Flux::Own("hlld"), 1.0, 0.5).contains("no flux `hlld`; it has lf, rusanov"));
    assert_eq!(Omega::new(1.5), Err(FluxError::Omega(1.5)));
}
