//! Matrices whose eigenvalues and absolute value are known in closed form.

use hllx_spectrum::{SpectrumError, abs_times, eigenvalues};
use nalgebra::{DMatrix, DVector};

/// A square matrix from rows separated by semicolons.
macro_rules! dmatrix {
    ($($($entry:expr),+);+) => {{
        let rows = [$([$($entry),+]),+];
        DMatrix::<f64>::from_row_slice(rows.len(), rows.len(), rows.as_flattened())
    }};
}

/// A seeded stream of numbers in [−1, 1).
fn stream(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }
}

/// Checks A = R·Λ·R⁻¹ against its factors.
fn check_factors(basis: &DMatrix<f64>, speeds: &[f64], tolerances: [f64; 2]) {
    let inverse = basis.clone().try_inverse().unwrap();
    let diagonal = DMatrix::from_diagonal(&DVector::from_row_slice(speeds));
    check(&(basis * &diagonal * &inverse), speeds, &(basis * diagonal.abs() * inverse), tolerances);
}

/// Checks a matrix as given and with each variable's unit changed by up to 1e±12. The
/// `tolerances` are for the eigenvalues and for the absolute value.
fn check(matrix: &DMatrix<f64>, speeds: &[f64], absolute: &DMatrix<f64>, tolerances: [f64; 2]) {
    let n = speeds.len();
    let mut speeds = speeds.to_vec();
    speeds.sort_by(f64::total_cmp);
    let mut random = stream(n as u64);
    for (trial, decades) in [0.0, 12.0, 12.0, 12.0].into_iter().enumerate() {
        let units: Vec<f64> = (0..n).map(|_| 10f64.powf(decades * random())).collect();
        let entries: Vec<f64> =
            (0..n * n).map(|k| matrix[(k / n, k % n)] * units[k / n] / units[k % n]).collect();
        for (found, speed) in eigenvalues(&entries).unwrap().iter().zip(&speeds) {
            assert!((found.re - speed).hypot(found.im) <= tolerances[0], "{found:?} for {speed}");
        }
        let vector = DVector::from_fn(n, |i, _| if trial < 3 || i == 0 { random() } else { 0.0 });
        let scaled: Vec<f64> = vector.iter().zip(&units).map(|(v, unit)| v * unit).collect();
        let found = abs_times(&entries, &scaled).unwrap();
        // A sparse vector leaves the other variables without a scale. Where couplings of the size
        // of round-off set it, a repeated zero speed is as good as defective.
        let repeats_zero = speeds.iter().filter(|speed| speed.abs() < 1e-8).count() > 1;
        let is_defective = trial == 3 && repeats_zero && matrix.amax() > 0.0;
        let tolerance = if is_defective { 0.1 * f64::EPSILON.sqrt() } else { tolerances[1] };
        for (i, expected) in (absolute * vector).iter().enumerate() {
            let error = found[i] / units[i] - expected;
            assert!(error.abs() <= tolerance, "row {i} is off by {error:e} for {speeds:?}");
        }
    }
}

#[test]
fn euler_from_rest_to_supersonic() {
    // Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics, §3.1.2, with c = 1.
    for u in [0.0, 1e-300, -1e-100, 1e-30, -1e-17, 1e-14, -1e-9, 1e-4, 0.3, 1.0, -1.0, 3.0, -3.0] {
        let h = 2.5 + 0.5 * u * u;
        let jacobian = dmatrix![0.0, 1.0, 0.0; -0.8 * u * u, 1.6 * u, 0.4;
            u * (0.2 * u * u - h), h - 0.4 * u * u, 1.4 * u];
        let basis = dmatrix![1.0, 1.0, 1.0; u - 1.0, u, u + 1.0; h - u, 0.5 * u * u, h + u];
        let speeds = [u - 1.0, u, u + 1.0];
        let diagonal = DMatrix::from_diagonal(&DVector::from_row_slice(&speeds));
        let absolute = &basis * diagonal.abs() * basis.clone().try_inverse().unwrap();
        check(&jacobian, &speeds, &absolute, [1e-12; 2]);
    }
}

#[test]
fn magnetosonic_waves_up_to_the_triple_point() {
    // Variables (p, vx, vy, By) with ρ = c = Bx = 1. The speeds are ±f and ±1/f, so |A| is the
    // line through them in A²: (A² + I)/(f + 1/f).
    for by in [1.0, 1e-3, 1e-8, 1e-12, 1e-16, 1e-200, 0.0_f64] {
        let a = dmatrix![0.0, 1.0, 0.0, 0.0; 1.0, 0.0, 0.0, by; 0.0, 0.0, 0.0, -1.0; 0.0, by, -1.0, 0.0];
        let fast = 0.5 * (by + by.hypot(2.0));
        let absolute = (&a * &a + DMatrix::identity(4, 4)) / (fast + 1.0 / fast);
        check(&a, &[-fast, -1.0 / fast, 1.0 / fast, fast], &absolute, [1e-13; 2]);
    }
}

#[test]
fn repeated_clustered_and_zero_speeds_in_dense_and_sparse_bases() {
    let mut random = stream(1);
    for trial in 0..1500 {
        let n = 1 + trial % 13;
        let spread = [0.0, 1e-15, 1e-9, 1e-3, 1.0][trial % 5];
        let density = [1.0, 0.0, -0.6][trial % 3];
        let basis = DMatrix::from_fn(n, n, |i, j| {
            let entry = if random() < density { random() / (n as f64).sqrt() } else { 0.0 };
            if i == j { 1.5 } else { entry }
        });
        let speeds: Vec<f64> =
            (0..n).map(|_| (1.5 * random()).round() + spread * random()).collect();
        // Balancing, which makes the units irrelevant, costs a cluster in a sparse basis some
        // digits: the worst here is off by 2.3e-11, and unbalanced by less than 1e-12.
        check_factors(&basis, &speeds, [5e-11, 1e-11]);
    }
}

#[test]
fn a_chain_of_two_hundred_moments() {
    let chain =
        DMatrix::from_fn(
            200,
            200,
            |i, j| {
                if i.abs_diff(j) == 1 { (i.max(j) as f64).sqrt() } else { 0.0 }
            },
        );
    let exact = chain.clone().symmetric_eigen();
    let diagonal = DMatrix::from_diagonal(&exact.eigenvalues.abs());
    let absolute = &exact.eigenvectors * diagonal * exact.eigenvectors.transpose();
    check(&chain, exact.eigenvalues.as_slice(), &absolute, [1e-10; 2]);
}

#[test]
fn cyclic_matrices_give_the_roots_of_unity() {
    for n in 2..20 {
        let cycle: Vec<f64> = (0..n * n).map(|k| f64::from((k / n + 1) % n == k % n)).collect();
        let found = eigenvalues(&cycle).unwrap();
        for k in 0..n {
            let (im, re) = (std::f64::consts::TAU * f64::from(k) / f64::from(n)).sin_cos();
            assert!(found.iter().any(|z| (z.re - re).hypot(z.im - im) < 1e-13), "{n}: {found:?}");
        }
    }
}

#[test]
fn defective_complex_and_zero_matrices() {
    let basis = dmatrix![1.0, 0.3, -0.2; 0.1, 1.0, 0.4; -0.5, 0.2, 1.0];
    let inverse = basis.clone().try_inverse().unwrap();
    // The leading pair is a Jordan block, then −1 ± 0.01i.
    for below in [0.0, -1e-4] {
        let a = &basis * dmatrix![-1.0, 1.0, 0.0; below, -1.0, 0.0; 0.0, 0.0, 2.0] * &inverse;
        let absolute =
            &basis * dmatrix![1.0, -1.0, 0.0; -below, 1.0, 0.0; 0.0, 0.0, 2.0] * &inverse;
        let found = abs_times(a.transpose().as_slice(), &[1.0; 3]).unwrap();
        assert!((DVector::from_vec(found) - absolute.column_sum()).amax() < 1e-13);
        let pair = eigenvalues(a.as_slice()).unwrap();
        assert!((pair[0].im.abs() - f64::sqrt(-below)).abs() < 1e-7);
    }
    assert_eq!(abs_times(&[0.0, 3.0, 0.0, 0.0], &[1.0, 2.0]).unwrap(), [6.0, 0.0]);
    check(&DMatrix::zeros(5, 5), &[0.0; 5], &DMatrix::zeros(5, 5), [0.0; 2]);
}

#[test]
fn wild_sparse_matrices_converge_and_keep_their_trace() {
    let mut random = stream(2);
    for trial in 0..4000 {
        let n = 1 + trial % 9;
        let decades = [0.0, 20.0, 300.0][trial / 9 % 3];
        let entries: Vec<f64> =
            (0..n * n).map(|_| (0.8 * random()).round() * 10f64.powf(decades * random())).collect();
        let found = eigenvalues(&entries).unwrap();
        let trace: f64 = entries.iter().step_by(n + 1).sum();
        let size = entries.iter().fold(0.0, |size, entry| entry.abs().max(size));
        assert!((found.iter().map(|z| z.re).sum::<f64>() - trace).abs() <= 1e-13 * size);
        let product = abs_times(&entries, &vec![1.0; n]);
        assert!(product.is_ok() || (decades > 100.0 && product == Err(SpectrumError::Overflow)));
    }
}

#[test]
fn bad_input_is_named() {
    assert_eq!(eigenvalues(&[]), Err(SpectrumError::NotSquare { entries: 0 }));
    assert_eq!(eigenvalues(&[1.0; 3]), Err(SpectrumError::NotSquare { entries: 3 }));
    assert_eq!(eigenvalues(&[f64::NAN]), Err(SpectrumError::NotFinite));
    assert_eq!(eigenvalues(&[f64::MAX; 4]), Err(SpectrumError::Overflow));
    assert_eq!(abs_times(&[1.0], &[f64::INFINITY]), Err(SpectrumError::NotFinite));
    assert_eq!(abs_times(&[1.0], &[]), Err(SpectrumError::VectorLength { rows: 1, entries: 0 }));
}
