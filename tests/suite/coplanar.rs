//! Runs of coplanar MHD data whose field reverses, against the compound solution.

use hllx_case::{Case, Exact};
use hllx_integrate::Solver;

use crate::support::{DEFAULT, assert_near, assert_order, case, error_of, finish, range, variable};

#[path = "../../crates/exact/tests/exact/problems.rs"]
#[expect(dead_code, reason = "only one set is run")]
mod problems;

use problems::Problem;

const MINMOD: &str = "scheme.limiter=minmod";

/// The share of the error that may remain on a grid 8 times finer. A contact leaves a quarter.
const FALLS: f64 = 0.45;

#[test]
fn the_published_tubes_converge() {
    for name in ["brio-wu", "ryu-jones-5a", "ryu-jones-5b"] {
        for variable in ["rho", "By"] {
            let error = |cells| error_of(name, &format!("grid.cells={cells}"), variable);
            assert_order(0.6, [200, 3200], error);
        }
    }
}

#[test]
fn the_plane_may_have_any_angle_and_velocity() {
    let turned = "initial.left.By=0.6 initial.left.Bz=-0.8 initial.right.By=-0.6 \
        initial.right.Bz=0.8 initial.left.vz=2 initial.right.vz=2";
    assert_near(error_of("brio-wu", turned, "rho"), error_of("brio-wu", "", "rho"), 0.05);
}

/// A tube that just holds the waves at `t = 1`.
fn tube(problem: &Problem, scheme: &str, cells: usize) -> Case {
    let [slowest, fastest] = problem.solve_compound().unwrap().speed_range().unwrap();
    let (margin, Problem { gamma, bx, .. }) = (0.1 * (fastest - slowest), problem);
    let x = [slowest.min(0.0) - margin, fastest.max(0.0) + margin];
    let [left, right] = [problem.left, problem.right].map(|[rho, vx, vy, _, p, by, _]| {
        format!("{{ rho = {rho}, vx = {vx}, vy = {vy}, p = {p}, Bx = {bx}, By = {by} }}")
    });
    let text = format!(
        "model = {{ name = 'mhd', gamma = {gamma} }}\ngrid = {{ x = {x:?}, cells = {cells} }}\n\
         time = {{ end = 1 }}\ninitial = {{ split = 0, left = {left}, right = {right} }}"
    );
    case(&text, scheme)
}

/// The mean of the L1 errors in density, pressure and field, each over its range.
fn error(exact: &Exact<'_>, solver: &mut Solver) -> f64 {
    let mut errors = exact.errors(solver).unwrap();
    errors.retain(|norms| ["rho", "p", "By"].contains(&norms.variable.as_str()));
    let shares = errors.iter().map(|norms| {
        let [least, most] = range(&variable(solver, &norms.variable));
        norms.l1 / (most - least)
    });
    shares.sum::<f64>() / 3.0
}

/// The errors of a problem on one grid and on another that is 8 times finer.
#[derive(Debug)]
struct Errors {
    coarse: f64,
    fine: f64,
    /// On the fine grid, against the regular solution.
    regular: f64,
}

impl Errors {
    fn of(problem: &Problem, scheme: &str, cells: usize) -> Self {
        let [[coarse, _], [fine, regular]] = [cells, 8 * cells].map(|cells| {
            let case = tube(problem, scheme, cells);
            let (regular, mut solver) = (case.exact().unwrap(), finish(&case));
            [regular.compound().unwrap(), regular].map(|exact| error(&exact, &mut solver))
        });
        Self { coarse, fine, regular }
    }

    fn fall(&self) -> bool {
        self.fine < FALLS * self.coarse
    }
}

#[test]
fn random_tubes_converge() {
    let (mut distinct, problems) = (0, problems::reversing(problems::moderate()));
    for problem in problems.take(20) {
        let errors = Errors::of(&problem, MINMOD, 300);
        assert!(errors.fall(), "{errors:?}: {problem:?}");
        distinct += usize::from(errors.regular > 2.0 * errors.fine);
    }
    assert!(distinct >= 8, "the regular solution is as good in all but {distinct}");
}

/// Prints the figures in `docs/exact-solvers.md`.
#[test]
#[ignore = "takes twenty minutes"]
fn survey() {
    let problems: Vec<_> = problems::reversing(problems::moderate()).take(300).collect();
    let stalled = [MINMOD, DEFAULT, "scheme.flux=hlld scheme.limiter=mc"].map(|scheme| {
        let mut all: Vec<_> = problems.iter().map(|p| Errors::of(p, scheme, 1600)).collect();
        let stalled = all.iter().filter(|errors| !errors.fall()).count();
        let nearer = all.iter().filter(|errors| errors.fine < errors.regular).count();
        all.sort_by(|a, b| a.fine.total_cmp(&b.fine));
        let (median, worst) = (all[all.len() / 2].fine, all[all.len() - 1].fine);
        println!(
            "`{scheme}`: {stalled} stall, {nearer} are nearer to the compound solution; \
             median {median:.1e}, worst {worst:.1e}"
        );
        stalled
    });
    assert_eq!(stalled[0], 0);
}
