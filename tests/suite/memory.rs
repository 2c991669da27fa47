//! What a run allocates.

use std::num::NonZeroUsize;

use crate::support::{FIRST_ORDER, case};

#[test]
fn a_step_allocates_nothing() {
    let cases = [
        ("mhd-tube", FIRST_ORDER),
        ("r13-tube", "model.relaxation_time=1 scheme.integrator=ssprk3"),
        ("isothermal", ""),
        ("orszag-tang", "grid.cells=[40,40]"),
    ];
    for (name, settings) in cases {
        let mut solver = case(name, settings).solver(NonZeroUsize::new(1)).unwrap();
        solver.step_towards(1.0).unwrap();
        let used =
            allocation_counter::measure(|| (0..4).for_each(|_| solver.step_towards(1.0).unwrap()));
        assert_eq!(used.count_total, 0, "{name}");
    }
}

#[test]
fn the_default_scheme_holds_little_more_than_two_copies_of_the_state() {
    for (name, cells) in
        [("mhd-tube", "200000"), ("orszag-tang", "[400,400]"), ("sedov", "[60,60,60]")]
    {
        let case = case(name, &format!("grid.cells={cells}"));
        let used = allocation_counter::measure(|| {
            let mut solver = case.solver(NonZeroUsize::new(1)).unwrap();
            solver.step_towards(1.0).unwrap();
            solver.primitive_view();
        });
        let state = case.grid().cells() * case.system().variables().len() * size_of::<f64>();
        assert!((used.bytes_max as f64) < 2.2 * state as f64, "{name}: {used:?}");
    }
}
