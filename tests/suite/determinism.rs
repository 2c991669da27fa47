//! The same bits at every vector width and thread count, and after a restart.

use std::num::NonZeroUsize;

use hllx_case::Case;
use hllx_core::VectorWidth;
use hllx_integrate::{Solver, SolverBuilder};

use crate::support::{FIRST_ORDER, case, stored};

pub(crate) fn after(steps: u64, case: &Case, builder: SolverBuilder) -> Solver {
    let mut solver = case.start(builder).unwrap();
    (0..steps).for_each(|_| solver.step_towards(1e3).unwrap());
    solver
}

pub(crate) fn assert_same_bits(a: &Solver, b: &Solver, label: &str) {
    assert_eq!(a.progress(), b.progress(), "{label}");
    let bits = |solver: &Solver| solver.conserved().mapv(f64::to_bits);
    assert!(bits(a) == bits(b), "{label}");
}

#[test]
fn every_vector_width() {
    let cases = [
        ("mhd-tube", FIRST_ORDER),
        ("mhd-tube", "grid.cells=331 scheme.flux=hlld scheme.limiter=van-leer"),
        ("mhd-tube", "scheme.order=5"),
        ("mhd-tube", "scheme.flux=musta1 scheme.integrator=ssprk3 scheme.limiter=superbee"),
        ("r13-tube", "model.relaxation_time=0.1 scheme.limiter=minmod"),
        ("toro-5", "scheme.flux=roe"),
        ("noh", "scheme.omega=0.7 scheme.limiter=none"),
        ("dam-break", ""),
        ("noh", ""),
        ("buckley-leverett", ""),
        (stored!("moving-tube"), "grid.cells=331"),
        (stored!("thin-plasma"), ""),
        (stored!("dry-island"), ""),
        ("orszag-tang", "grid.cells=[21,19] model.gravity=-1 grid.boundary=wall"),
        ("ten-moment", ""),
        ("thacker", "grid.cells=[23,19] model.manning=0.01 model.tracers=dye initial.dye=x>0.5"),
        ("shock-bubble", "grid.cells=[13,37] model.potential=x*y grid.solid=x+y<0.3"),
        ("layered-medium", "grid.cells=331"),
        ("two-layer-lake", "model.parameters.wave=0.01"),
        ("relativistic-blast-2", ""),
        ("slotted-disc", "grid.cells=[43,37]"),
        ("magnetised-blast", "grid.cells=[43,37]"),
        ("sedov", "grid.cells=[13,10,17] scheme.flux=hllc"),
        ("lid-driven-cavity", "grid.cells=[13,11] model.parameters.Re=1"),
        ("r13-poiseuille", "grid.cells=19"),
    ];
    for (name, settings) in cases {
        let case = case(name, settings);
        let widest = after(30, &case, case.builder());
        for width in VectorWidth::available() {
            let other = after(30, &case, case.builder().vector_width(width));
            assert_same_bits(&other, &widest, &format!("{name} {settings} on {width}"));
        }
    }
}

#[test]
fn every_thread_count() {
    let cases = [
        ("mhd-tube", "grid.cells=30011 model.gravity=1"),
        ("woodward-colella", "grid.cells=70001 scheme.limiter=none scheme.integrator=heun"),
        ("magnetised-blast", "grid.cells=[171,133]"),
        ("sedov", "grid.cells=[37,33,35]"),
        (stored!("rotating-wave"), "grid.cells=[450,447]"),
        ("lake-at-rest", "grid.cells=100003 model.parameters.wave=0.01"),
        ("shock-bubble", "grid.cells=[131,311] grid.solid=x+y<0.3"),
        ("lid-driven-cavity", "grid.cells=[531,101] grid.solid=x+y<0.3 model.parameters.Re=10"),
    ];
    for (name, settings) in cases {
        let case = case(name, settings);
        let with =
            |threads| after(8, &case, case.builder().threads(NonZeroUsize::new(threads).unwrap()));
        let alone = with(1);
        for threads in [2, 3, 5] {
            let team = with(threads);
            assert_eq!(team.threads(), threads);
            assert_same_bits(&team, &alone, &format!("{name} on {threads} threads"));
        }
    }
}

#[test]
fn a_resumed_run() {
    for (name, settings) in [
        ("toro-5", ""),
        ("orszag-tang", "grid.cells=[24,24]"),
        ("orszag-tang", "grid.cells=[24,24] grid.boundary=wall"),
        (stored!("rotating-wave"), "grid.cells=20"),
        ("speed-limit", ""),
        ("slotted-disc", "grid.cells=20"),
        ("relativistic-blast-1", ""),
        ("atmosphere", ""),
        ("driven-wave", "grid.boundary.left.vx=3*t"),
        ("burgers", "grid.boundary={left={u='3*sin(9*t)'},right='outflow'}"),
        ("macdonald", ""),
        ("barenblatt", ""),
        ("lid-driven-cavity", "grid.cells=12"),
        ("r13-cavity", "grid.cells=9 model.parameters.Kn=1"),
        ("planet", "grid.cells=15 initial.vx=0.1 model.viscosity=0.1*rho"),
        ("shock-bubble", "grid.cells=12"),
        ("planet", "grid.cells=15 initial.vx=0.1"),
        ("z-pinch", "grid.y=[0,1] grid.cells=12 initial.By=1 initial.vz=x*y"),
        ("lake-at-rest", "model.parameters.wave=0.1 model.mass=h model.tracers=['a'] initial.a=x"),
    ] {
        let case = case(name, settings);
        let half = after(7, &case, case.builder());
        let mut resumed =
            case.builder().resume(half.conserved().to_owned(), half.progress()).unwrap();
        (0..8).for_each(|_| resumed.step_towards(1e3).unwrap());
        assert_same_bits(&resumed, &after(15, &case, case.builder()), name);
    }
}
