use hllx_core::{Axis, BatchModel, SourceStep, VectorWidth};
use hllx_formula::{Formula, FormulaModel, ModelErrorKind};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{bits, columns, evaluate};

const NAMES: [&str; 3] = ["a", "b", "c"];

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(2016);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn states() -> Vec<[f64; 3]> {
    let values = [0.0, -0.0, 1.0, -1.7, 0.3, 2.0, f64::INFINITY, f64::NAN];
    (0..83).map(|k| [values[k % 8], values[k / 8 % 8], values[k % 5]]).collect()
}

/// Fragments of the language and of other things, each perhaps many times over.
fn soup() -> impl Strategy<Value = String> {
    let pieces =
        "a b ρ 1 0 . e d 1e308 + - * / ^ ** ( ( ) ) , < <= == ! not and or if( min( sin( pi";
    let piece = prop_oneof![
        20 => select(pieces.split(' ').chain([" "]).collect::<Vec<_>>()).prop_map(str::to_owned),
        1 => any::<char>().prop_map(String::from),
    ];
    let run = (prop::collection::vec(piece, 1..4), prop_oneof![15 => Just(1), 1 => 1..4000usize]);
    prop::collection::vec(run.prop_map(|(run, count)| run.concat().repeat(count)), 0..6)
        .prop_map(|runs| runs.concat())
}

type Rule = fn(f64, f64) -> f64;

/// A well-formed formula, and its values at the states by plain arithmetic.
fn arithmetic() -> impl Strategy<Value = (String, Vec<f64>)> {
    let variable = |k: usize| (NAMES[k].to_owned(), states().iter().map(|s| s[k]).collect());
    let constant = |value: f64| (format!("({value})"), vec![value; states().len()]);
    let leaf = prop_oneof![
        3 => (0..3usize).prop_map(variable),
        1 => select(&[0.0, 1.0, -1.0, 2.0, 0.25, 3.0, -0.7]).prop_map(constant),
    ];
    const RULES: [(&str, Rule); 8] = [
        ("(# + @)", |a, b| a + b),
        ("(# - @)", |a, b| a - b),
        ("(#*@)", |a, b| a * b),
        ("(#/@)", |a, b| a / b),
        ("(-#)", |a, _| -a),
        ("(#^2)", |a, _| a * a),
        ("abs(#)", |a, _| a.abs()),
        ("sqrt(#)", |a, _| a.sqrt()),
    ];
    leaf.prop_recursive(5, 30, 2, |inner| {
        (select(&RULES), inner.clone(), inner).prop_map(|((form, rule), a, b)| {
            let values = a.1.iter().zip(&b.1).map(|(&a, &b)| rule(a, b)).collect();
            (form.replace('#', &a.0).replace('@', &b.0), values)
        })
    })
}

/// A well-formed formula that may hold any operation.
fn formula() -> impl Strategy<Value = String> {
    let forms = "#+@ #-@ #*@ #/@ #-@*$ #*@-$ #*@+$ -# #^2 #^@ #<@ #<=@ #==@ #&&@ !# if(#,@,$) \
                 min(#,@) max(#,@) abs(#) sqrt(#) sin(#) atan2(#,@) #+# #/#";
    let forms: Vec<&str> = forms.split_whitespace().collect();
    let leaf = select(&["a", "b", "c", "a", "b", "2", "0.3", "(a*b)"]).prop_map(str::to_owned);
    leaf.prop_recursive(4, 30, 3, move |inner| {
        (select(forms.clone()), [inner.clone(), inner.clone(), inner]).prop_map(
            |(form, [a, b, c])| {
                format!("({})", form.replace('#', &a).replace('@', &b).replace('$', &c))
            },
        )
    })
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn no_text_causes_a_panic(text in soup()) {
        let model = FormulaModel::builder(["a", "b"]).flux(Axis::X, [&text, "a"]).build();
        match Formula::new(&text, &["a", "b"], &[]) {
            Ok(formula) => _ = formula.evaluate(&[1.0, 2.0]),
            Err(error) => {
                prop_assert!((1..=text.chars().count() + 1).contains(&error.position));
                prop_assert!(model.is_err());
            }
        }
    }

    #[test]
    fn simplifying_changes_no_bit((text, expected) in arithmetic()) {
        let formula = Formula::new(&text, &NAMES, &[]).unwrap();
        for (state, expected) in states().iter().zip(expected) {
            prop_assert_eq!(bits(formula.evaluate(state)), bits(expected), "{} at {:?}", text, state);
        }
    }

    #[test]
    fn every_width_agrees_with_one_point_at_a_time(texts in prop::array::uniform7(formula())) {
        let model = FormulaModel::builder(NAMES)
            .flux(Axis::X, &texts[..3])
            .speeds(Axis::X, &texts[3..5])
            .positive(&texts[5..6])
            .non_negative(&texts[6..])
            .build();
        prop_assume!(!matches!(&model, Err(e) if matches!(e.kind, ModelErrorKind::NotFinite(_))));
        let (model, states) = (model.unwrap(), states());
        let formulas = texts.each_ref().map(|text| Formula::new(text, &NAMES, &[]).unwrap());
        for width in VectorWidth::available() {
            let (flux, speeds) = evaluate(&model, Axis::X, &columns(&states), width);
            for (point, state) in states.iter().enumerate() {
                let [f, g, h, s, t, p, q] = formulas.each_ref().map(|f| f.evaluate(state));
                prop_assert_eq!([0, 1, 2].map(|k| bits(flux[(k, point)])), [f, g, h].map(bits));
                let finite = state.iter().chain([&s, &t]).all(|value| value.is_finite());
                let admissible = finite && p > 0.0 && q >= 0.0;
                prop_assert_eq!(model.check_state(Axis::X, state).is_ok(), admissible);
                let bounds = [speeds[(0, point)], speeds[(1, point)]];
                let expected = [s.min(t), s.max(t)];
                let right = if admissible { bounds == expected } else { bounds[0].is_nan() };
                prop_assert!(right);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_source_ends_with_the_same_bits_alone_or_among_others(
        texts in prop::array::uniform3(formula()),
    ) {
        let model = FormulaModel::builder(NAMES).flux(Axis::X, NAMES).source(&texts).build();
        prop_assume!(model.is_ok());
        let (model, states) = (model.unwrap(), &states()[16..28]);
        let step = SourceStep::new([&[0.0; 12][..]; 3], 0.0, 0.3);
        let mut together = columns(states);
        model.apply_source(together.view_mut(), &step, VectorWidth::default());
        for (point, &state) in states.iter().enumerate() {
            let mut alone = columns(&[state]);
            model.apply_source(alone.view_mut(), &step, VectorWidth::available()[0]);
            prop_assert_eq!(alone.column(0).mapv(bits), together.column(point).mapv(bits));
        }
    }
}
