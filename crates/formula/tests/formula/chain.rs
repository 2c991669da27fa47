//! Chains of formulas against the same formulas taken one by one.

use hllx_formula::Formula;
use hllx_formula::internal::Chain;
use ndarray::{Array2, array};

use crate::bits;

/// Formulas in `x`, `y` and those before them, which are named `a0`, `a1` and so on.
fn formulas(texts: &[&str]) -> Vec<Formula> {
    let further: Vec<_> = (0..texts.len()).map(|k| format!("a{k}")).collect();
    let names: Vec<_> = ["x", "y"].into_iter().chain(further.iter().map(String::as_str)).collect();
    texts.iter().zip(2..).map(|(text, k)| Formula::new(text, &names[..k], &[]).unwrap()).collect()
}

#[track_caller]
fn assert_agrees(formulas: &[Formula], definitions: usize, count: usize) {
    let (hidden, outputs) = formulas.split_at(definitions);
    let (chain, point) = (Chain::new(2, hidden, outputs), |k| [k as f64 / 64.0 - 1.0, 0.3]);
    let mut table = Array2::zeros((outputs.len(), count));
    chain.tabulate((0..count).map(point), table.view_mut());
    for (k, column) in table.columns().into_iter().enumerate() {
        let (mut values, mut alone) = (point(k).to_vec(), vec![0.0; outputs.len()]);
        formulas.iter().for_each(|formula| values.push(formula.evaluate(&values)));
        chain.evaluate(point(k), &mut alone);
        for (output, &expected) in values[2 + definitions..].iter().enumerate() {
            assert_eq!([column[output], alone[output]].map(bits), [bits(expected); 2], "point {k}");
        }
    }
}

#[test]
fn any_number_of_points_has_the_bits_of_single_formulas() {
    let texts = ["sin(3*x)", "exp(-x^2 - y)", "a0*a1", "if(x < y, a2, sqrt(a0))", "2", "x", "a2"];
    for count in [0, 1, 3, 255, 256, 257, 777] {
        assert_agrees(&formulas(&texts), 2, count);
    }
    assert_agrees(&formulas(&["x", "2"]), 1, 5);
}

#[test]
fn a_chain_too_long_to_compile_has_them_too() {
    let term = |k: usize| (0..40).map(|j| format!("+ sin(a{k} + {j})/50")).collect::<String>();
    let texts: Vec<_> = ["x*y".to_owned()].into_iter().chain((0..300).map(term)).collect();
    assert_agrees(&formulas(&Vec::from_iter(texts.iter().map(String::as_str))), 299, 35);
}

#[test]
fn a_marked_point_passes_on_zero_for_what_is_not_finite() {
    let chain = Chain::finite_where_marked(2, &formulas(&["-1/x", "a0 + 1", "0/x"]));
    let mut table = Array2::zeros((3, 3));
    chain.tabulate([[0.0, 1.0], [2.0, 1.0], [0.0, 0.0]], table.view_mut());
    let lost = f64::NEG_INFINITY;
    let expected = array![[0.0, -0.5, lost], [1.0, 0.5, lost], [0.0, 0.0, f64::NAN]];
    assert_eq!(table.mapv(bits), expected.mapv(bits));
}
