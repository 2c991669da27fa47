//! Graphs against closed forms.

use hllx_graph::{Function, Graph, Node, Operation, Routine, Table, Tangent, Tape};

/// The outputs of a `tape` of one input, and then their derivatives.
fn with_derivatives(tape: &Tape) -> Tape {
    let mut graph = Graph::default();
    let varying = [(graph.input(0), Some(graph.constant(1.0)))];
    let (values, slopes): (Vec<_>, Vec<_>) =
        graph.import_varying(tape, &varying).into_iter().unzip();
    let slopes: Vec<_> = slopes.into_iter().map(|slope| graph.or_zero(slope)).collect();
    graph.tape(&[values, slopes].concat())
}

fn at(tape: &Tape, x: f64) -> Vec<f64> {
    let mut outputs = vec![0.0; tape.outputs().len()];
    tape.evaluate(&[x], &mut outputs);
    outputs
}

#[test]
fn two_derivatives_of_each_function_are_those_of_differences() {
    let functions = Function::NAMED.map(|(_, function)| Operation::Function(function));
    for operation in functions.into_iter().chain([Operation::Power, Operation::Atan2]) {
        let x = if operation == Operation::Function(Function::Acosh) { 1.3 } else { 0.3 };
        let tape = Tape::record(1, |_, x| vec![x[0].with(operation, x[0] * x[0] + 0.4)]);
        let twice = with_derivatives(&with_derivatives(&tape));
        let ([below, above], exact) =
            ([-1e-5, 1e-5].map(|step| at(&twice, x + step)), at(&twice, x));
        for (value, slope) in [(0, 1), (1, 3)] {
            let difference = (above[value] - below[value]) / 2e-5;
            assert!((exact[slope] - difference).abs() < 1e-7, "{operation:?}: {exact:?}");
        }
        let mut tangent = Tangent::new(&tape);
        tangent.move_to(&[x]);
        assert!((tangent.along(|_| 1.0).next().unwrap() - exact[1]).abs() < 1e-15);
    }
}

#[test]
fn a_function_is_nan_outside_its_domain() {
    use Function::{Acos, Acosh, Asin, Atanh, Log, Log2, Log10};
    for x in [-1.5, -3.0, -1e5, -1e9, -1e300, f64::NEG_INFINITY] {
        for function in [Log, Log2, Log10, Asin, Acos, Acosh, Atanh] {
            assert!(function.value(x).is_nan(), "{function:?} at {x}");
        }
    }
    assert!(Function::NAMED.iter().all(|(_, function)| function.value(f64::NAN).is_nan()));
}

/// The steps that Collatz's map takes to reach 1, up to `most`.
fn collatz(most: u32) -> Tape {
    Tape::record(1, |recorder, n| {
        let [zero, one] = [0.0, 1.0].map(|value| recorder.constant(value));
        let end = recorder.repeat(one.less(n[0]), &[n[0], zero], most, |state| {
            let half = state[0] * 0.5;
            let is_even = half.with(Operation::Function(Function::Floor), half).equal(half);
            let next = is_even.select(half, state[0] * 3.0 + 1.0);
            (vec![next, state[1] + 1.0], one.less(next))
        });
        vec![end[1]]
    })
}

#[test]
fn each_point_leaves_a_loop_in_its_own_time_or_at_the_limit() {
    let starts = [1.0, 2.0, 3.0, 6.0, 7.0, 27.0, f64::NAN];
    for (most, expected) in [
        (1000, [0.0, 1.0, 7.0, 8.0, 16.0, 111.0, 0.0]),
        (8, [0.0, 1.0, 7.0, 8.0, 8.0, 8.0, 0.0]),
        (0, [0.0; 7]),
    ] {
        let mut steps = [0.0; 7];
        collatz(most).interpret(&[&starts], &[], &mut [&mut steps]);
        assert_eq!(steps, expected);
        assert_eq!(starts.map(|n| at(&collatz(most), n)[0]), expected);
    }
}

#[test]
fn a_loop_is_differentiated_through_its_passes_and_holds_only_what_changes() {
    // The state becomes x·(x²)⁶ = x¹³, in two passes of a loop of three.
    let tape = Tape::record(1, |recorder, x| {
        let always = x[0].is_number();
        recorder.repeat(always, x, 2, |outer| {
            let times_square = |inner: &[_]| (vec![x[0] * x[0] * inner[0]], always);
            (recorder.repeat(always, outer, 3, times_square), always)
        })
    });
    assert_eq!(at(&with_derivatives(&tape), 2.0), [8192.0, 13.0 * 4096.0]);
    let is_product = |node: &Node| matches!(node, Node::Apply(Operation::Multiply, _));
    let is_loop = |node: &Node| matches!(node, Node::Invoke(Routine::Loop(_), _));
    let place = |test: &dyn Fn(&Node) -> bool| tape.nodes().iter().position(test).unwrap();
    assert!(place(&is_product) < place(&is_loop));
}

#[test]
fn a_table_interpolated_by_arithmetic_has_the_slope_of_its_piece() {
    let table = Table::from_iter([1.0, 3.0, 9.0]);
    let tape = Tape::record(1, |_, x| {
        let (below, above) = (x[0].index(&table), (x[0] + 1.0).index(&table));
        let share = x[0] - x[0].with(Operation::Function(Function::Floor), x[0]);
        vec![below + (above - below) * share]
    });
    assert_eq!(at(&with_derivatives(&tape), 1.25), [4.5, 6.0]);
    assert!(at(&tape, 2.5)[0].is_nan());
}

#[test]
fn an_argument_is_not_folded_in() {
    let tape = Tape::record(1, |recorder, x| vec![x[0] * (recorder.argument(0) + 1.0)]);
    for dt in [0.0, 0.5] {
        let mut row = [0.0];
        tape.lowered().interpret(&[&[4.0]], &[dt], &mut [&mut row]);
        assert_eq!(row, [4.0 * (dt + 1.0)]);
    }
}
