//! Motion and magnetic fields around the axis of a cylinder.

use hllx_integrate::Solver;
use ndarray::Axis;

use crate::support::*;

const STAGES: &str = "scheme.integrator=ssprk3";

const COLUMN: &str = "model = { name = 'euler', swirl = true }\ntime.end = 2\n\
    initial = { rho = 1, vz = 'x', p = '1 + x^2/2' }\n\
    [grid]\ngeometry = 'cylindrical'\nx = [0, 1]\ncells = 32\n\
    boundary.right = { rho = 1, vz = 'x', p = '1 + x^2/2' }";

/// A plasma between walls, in which every component moves.
const CAN: &str = "model.name = 'mhd'\ntime.end = 0.5\n\
    grid = { geometry = 'cylindrical', x = [0, 1], y = [0, 1], cells = 16, boundary = { x = 'wall', y = 'periodic' } }\n\
    initial = { rho = 1, p = '1 + 9*(x^2 + (y - 0.5)^2 < 0.1)', vz = 'x*(2 + sin(2*pi*y))', By = 1, Bz = 'x' }";

#[test]
fn a_rotating_column_and_a_pinch_converge_to_their_balance() {
    for (source, around) in [(COLUMN, "vz"), ("z-pinch", "Bz")] {
        for scheme in [DEFAULT, MUSCL, STAGES] {
            let [coarse, fine] = [100, 400].map(|cells| {
                let case = case(source, &format!("{scheme} grid.cells={cells} time.end=2"));
                let (start, end) = (case.solver(None).unwrap(), finish(&case));
                ["vx", around, "p"]
                    .map(|name| mean_distance(&variable(&start, name), &variable(&end, name)))
            });
            let orders = [0, 1, 2].map(|k| (coarse[k] / fine[k]).log(4.0));
            assert!(orders.iter().all(|&order| order > 1.85), "{around} {scheme}: {orders:?}");
        }
    }
}

/// The force-free field of Chandrasekhar and Kendall, in a column that rotates rigidly and moves along its axis.
#[test]
fn a_force_free_field_is_carried_along_a_rotating_column() {
    let bessel = |order: i32| {
        let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
        let term = |m| format!("(-q^2)^{m}/{:e}", factorial(m) * factorial(m + order));
        Vec::from_iter((0..14).map(term)).join(" + ")
    };
    let field = format!(
        "{}\n[initial]\nexact = true\nrho = 1\nvy = 1\nvz = 'x/2'\np = '1 + x^2/8'\n\
         Bx = 'pi/a*j1*sin(s)'\nBy = 'j0/2*cos(s)'\nBz = 'sqrt(1/4 + (pi/a)^2)*j1*cos(s)'\n\
         define = {{ a = 3.8317059702075125, q = 'a*x/2', s = '2*pi*(y - t)', j0 = '{}', j1 = 'q*({})' }}",
        CAN.split("\ninitial").next().unwrap(),
        bessel(0),
        bessel(1)
    );
    let [coarse, fine] = [32, 64].map(|cells| {
        let case = case(&field, &format!("grid.cells={cells}"));
        let mut solver = finish(&case);
        assert!(solver.warnings().is_empty() && case.divergence(&solver).unwrap().mean < 1e-3);
        case.exact().unwrap().errors(&mut solver).unwrap()
    });
    for (coarse, fine) in coarse.iter().zip(&fine) {
        assert!(fine.l1 < 1e-3 && coarse.l1 > 3.0 * fine.l1, "{coarse:?} {fine:?}");
    }
}

/// The sum of a conserved `row` times a `weight` of the inner and the outer radius of each cell.
fn weighted(solver: &Solver, row: usize, weight: impl Fn(f64, f64) -> f64) -> f64 {
    let (x, state) = (solver.grid().extents()[0], solver.conserved());
    let face = |cell: usize| x.lower + cell as f64 * x.spacing();
    let values = state.index_axis(Axis(0), row);
    values.indexed_iter().map(|(at, value)| value * weight(face(at[1]), face(at[1] + 1))).sum()
}

#[test]
fn a_closed_can_keeps_its_angular_momentum_and_a_ring_its_toroidal_flux() {
    let moment =
        |a: f64, b: f64| (b * b - a * a) * (b.powi(4) - a.powi(4)) / (b.powi(3) - a.powi(3));
    for scheme in [DEFAULT, FIRST_ORDER, STAGES, "scheme.flux=hlld"] {
        let can = case(CAN, scheme);
        let (start, end) = (can.solver(None).unwrap(), assert_conserves(&can, Some(&[0, 2, 4])));
        assert_near(weighted(&end, 3, moment), weighted(&start, 3, moment), 1e-13);
    }
    let ring = case(CAN, "grid.x=[0.1,1] model.induction=conservative");
    let flux = |solver: &Solver| weighted(solver, 7, |a, b| b - a);
    assert_near(flux(&finish(&ring)), flux(&ring.solver(None).unwrap()), 1e-13);
}

#[test]
fn noise_on_the_axis_fades() {
    let noise = "model.name=mhd initial.p=1+1e-6*sin(1e4*x*x) initial.vz=1e-6*cos(1e4*x) initial.Bz=1e-6*cos(1e3*x)";
    let column = COLUMN.replace(", swirl = true", "");
    for scheme in [DEFAULT, STAGES, &format!("{FIRST_ORDER} scheme.flux=rusanov")] {
        for field in [0, 5] {
            let closed = "grid.boundary.right=wall time.end=10";
            let solver = run(&column, &format!("{noise} initial.By={field} {closed} {scheme}"));
            assert!(
                ["vx", "vz", "Bz"].iter().all(|name| largest(&solver, name) < 1e-6),
                "{scheme}"
            );
        }
    }
}

#[test]
fn a_cold_ring_stays_in_orbit() {
    let orbit = "grid.x=[1,3] grid.cells=128 grid.boundary.left=wall grid.boundary.right=wall time.end=60 \
                 model.potential=-1/x initial.vz=x^-0.5 initial.p=1e-4";
    assert!((variable(&run(COLUMN, orbit), "p") * 1e4 - 1.0).abs().mean().unwrap() < 0.02);
}

const GAMMA: f64 = 5.0 / 3.0;

/// `ρ/t²`, `v`, `p/t²` and `B/t` of the magnetised Noh problem, which are functions of `ξ = r/t`.
type Similar = [f64; 4];

/// Integrates their equations in `ln ξ`, by the midpoint rule.
fn follow(mut state: Similar, from: f64, to: f64) -> Similar {
    let slopes = |xi: f64, [rho, v, p, b]: Similar| {
        let (w, heating) = (v - xi, p * (2.0 * xi + GAMMA * v));
        let dv = (heating + b * b * (xi - w)) / (rho * w * w - GAMMA * p - b * b);
        [-rho * (2.0 * xi + v + dv) / w, dv, -(heating + GAMMA * p * dv) / w, -b * (xi + dv) / w]
    };
    let steps = ((from / to).ln() * 2e3).ceil();
    let step = (to / from).ln() / steps;
    for k in 0..steps as usize {
        let at = |share: f64| from * ((k as f64 + share) * step).exp();
        let moved = |slopes: Similar, share: f64| {
            std::array::from_fn(|k| state[k] + share * step * slopes[k])
        };
        state = moved(slopes(at(0.5), moved(slopes(at(0.0), state), 0.5)), 1.0);
    }
    state
}

/// The state behind a shock at `ξ = 1`, whose compression solves the quadratic of a perpendicular shock.
fn shocked([rho, v, p, b]: Similar) -> Similar {
    let (ram, magnetic) = (rho * (v - 1.0).powi(2), b * b);
    let (square, linear) =
        ((2.0 - GAMMA) * magnetic, GAMMA * (2.0 * p + magnetic) + (GAMMA - 1.0) * ram);
    let ratio =
        ((linear * linear + 4.0 * square * (GAMMA + 1.0) * ram).sqrt() - linear) / (2.0 * square);
    let pressure = p + ram * (1.0 - 1.0 / ratio) + magnetic * (1.0 - ratio * ratio) / 2.0;
    [rho * ratio, 1.0 + (v - 1.0) / ratio, pressure, b * ratio]
}

/// The reference is an independent integration, for a gas without pressure.
#[test]
fn the_magnetised_implosion_converges_to_its_similarity_solution() {
    let (far, end) = (1e7, 0.3);
    let ahead = follow([far * far, -3.241_01, 0.0, 3.177_92 * far], far, 2.0);
    let behind = shocked(follow(ahead, 2.0, 1.0));
    // Only the right speed of the shock lets the gas come to rest on the axis, where `v` tends to `−ξ/γ`.
    assert_near(follow(behind, 1.0, 0.01)[1], -0.01 / GAMMA, 0.1);

    let errors = [300, 1200].map(|cells| {
        let solver = run("magnetised-noh", &format!("grid.cells={cells}"));
        let exact = Vec::from_iter((0..cells / 5).map(|cell| {
            let xi = solver.grid().extents()[0].centre(cell) / end;
            if xi < 1.0 { follow(behind, 1.0, xi) } else { follow(ahead, 2.0, xi) }
        }));
        [(0, "rho", end * end), (1, "vx", 1.0), (2, "p", end * end), (3, "Bz", end)].map(
            |(k, name, scale)| {
                let pairs = exact.iter().map(|state| state[k] * scale).zip(variable(&solver, name));
                let (error, size) =
                    pairs.fold((0.0, 0.0), |(error, size), (exact, found): (f64, f64)| {
                        (error + (found - exact).abs(), size + exact.abs())
                    });
                error / size
            },
        )
    });
    assert!((0..4).all(|k| errors[1][k] < 0.01 && errors[0][k] > 2.5 * errors[1][k]), "{errors:?}");
}
