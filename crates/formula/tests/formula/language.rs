use std::f64::consts::{E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, LN_2, PI};

use hllx_formula::{Formula, FormulaError, FormulaErrorKind};

use crate::assert_close;

/// The value at x = 3 and y = 4, which is the same whether they are variables or constants.
#[track_caller]
fn value(text: &str) -> f64 {
    let value = Formula::new(text, &["x", "y"], &[]).unwrap().evaluate(&[3.0, 4.0]);
    let folded = Formula::new(text, &[], &[("x", 3.0), ("y", 4.0)]).unwrap().as_constant();
    assert_eq!(folded.map(crate::bits), Some(crate::bits(value)), "{text}");
    value
}

fn error(text: &str) -> FormulaError {
    Formula::new(text, &["x", "rho"], &[("gamma", 1.4)]).unwrap_err()
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("-x**2", -9.0),
        ("(-x)^2", 9.0),
        ("(-x)^3", -27.0),
        ("2^3^2", 512.0),
        ("2**x**2", 512.0),
        ("2^-x", 0.125),
        ("2^-x*y", 0.5),
        ("2^-x^2", 1.0 / 512.0),
        ("y^-1.5 + y^0.5 + x^0", 3.125),
        ("10 - x - y", 3.0),
        ("10 - x + y", 11.0),
        ("24/x/y", 2.0),
        ("24/x*y", 32.0),
        ("1 + 2*x^2", 19.0),
        ("x - -y", 7.0),
        ("-x + y", 1.0),
        ("-x + -y", -7.0),
        ("x*-y", -12.0),
        ("+-+-x", 3.0),
        ("5/3", 5.0 / 3.0),
        ("2×x·y − 1", 23.0),
        ("\tx\r\n+\u{a0}y ", 7.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn numbers_are_read_as_c_and_fortran_write_them() {
    for text in ["1e-3", "1E-3", "1.0d-3", "1.D-03", ".001", "0.001", "0.0001e+1", "1e−3"] {
        assert_eq!(value(text), 1e-3, "{text}");
    }
    assert_eq!(value("0e-999"), 0.0);
}

#[test]
fn conditions_are_one_or_zero() {
    for (text, expected) in [
        ("if(x^2 + y^2 < 0.01, 10, 0.1)", 0.1),
        ("if(x^2 + y^2 <= 25, 10, 0.1)", 10.0),
        ("(x < 3) + 2*(x <= 3) + 4*(x > 3) + 8*(x >= 3) + 16*(x == 3) + 32*(x != 3)", 26.0),
        ("(x < y) + 2*(x ≤ y) + 4*(x > y) + 8*(x ≥ y) + 16*(x == y) + 32*(x ≠ y)", 35.0),
        ("0 < x < 2", 0.0),
        ("2 < x <= 3 < y", 1.0),
        ("(0 < x) < 2", 1.0),
        ("x > 0 or y > 0 and x > 9", 1.0),
        ("not x > 9 and y > 9", 0.0),
        ("x > 9 || !(y > 9) && x", 1.0),
        ("x AND y", 1.0),
        ("if(x > 0, 1, log(-x))", 1.0),
        ("x < 0 and log(-x) < 1", 0.0),
        ("x > 0 or log(-x) < 1", 1.0),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn nothing_hides_a_nan() {
    for text in [
        "min(#, 1)",
        "min(1, #)",
        "max(#, 1)",
        "max(1, #)",
        "if(# < 1, 1, 2)",
        "# >= 1",
        "# == 1",
        "# != 1",
        "not #",
        "sign(#)",
        "(#)^0",
        "1^#",
        "0*#",
    ] {
        assert!(value(&text.replace('#', "sqrt(-x)")).is_nan(), "{text}");
    }
}

#[test]
fn a_small_power_of_a_constant_is_a_product() {
    for tenths in 1..30 {
        let base = f64::from(tenths) / 10.0 * 3.0;
        assert_eq!(value(&format!("({tenths}/10*x)^3")), base * (base * base));
    }
}

#[test]
fn functions_have_their_known_values() {
    for (text, expected) in [
        ("min(y, x, 5) + 10*max(x, y, -5)", 43.0),
        ("abs(x - y) + sqrt(y) + cbrt(-8)", 1.0),
        ("sign(x) + 2*sign(-x) + 4*sgn(x - 3)", -1.0),
        ("floor(-x/2) + 10*ceil(x/2) + 100*round(x/2)", 218.0),
        ("mod(-x, y) + pow(2, x)", 9.0),
        ("exp(1)", E),
        ("log(y) + ln(2)", 3.0 * LN_2),
        ("log2(y) + log10(1000)", 5.0),
        ("sin(pi/6) + COS(PI/x) + tan(π/y)", 2.0),
        ("asin(0.5)", FRAC_PI_6),
        ("arccos(0.5)", FRAC_PI_3),
        ("atan(1)", FRAC_PI_4),
        ("atan2(x, 0)", FRAC_PI_2),
        ("atan2(0, -x)", PI),
        ("sinh(ln(2)) + 10*cosh(ln(2)) + 100*tanh(ln(2))", 73.25),
        // These two are from an independent computation.
        ("erf(0.5)", 0.520_499_877_813_046_5),
        ("erfc(10)", 2.088_487_583_762_545e-45),
        ("asinh(0.75) + 2*acosh(1.25) + 4*atanh(0.6)", 7.0 * LN_2),
    ] {
        assert_close(value(text), expected, 1e-15 * expected.abs());
    }
}

#[test]
fn any_word_but_three_can_be_a_name() {
    let names = ["e", "E", "exx", "sigma", "ρ", "sin", "Pi", "order", "d1", "u₀", "_n"];
    let values: Vec<f64> = (1..=11).map(f64::from).collect();
    for (name, &expected) in names.iter().zip(&values) {
        let formula = Formula::new(&format!("1e0*{name} + sin(0)"), &names, &[]).unwrap();
        assert_eq!(formula.evaluate(&values), expected);
        assert_eq!(formula.as_constant(), None);
    }
}

#[test]
fn a_variable_may_be_in_another_case_if_that_is_unambiguous() {
    assert_eq!(Formula::new("SQRT(X)", &["x"], &[]).unwrap().evaluate(&[4.0]), 2.0);
    assert_eq!(Formula::new("X", &["x"], &[("X", 7.0)]).unwrap().evaluate(&[4.0]), 7.0);
    assert!(Formula::new("bx", &["Bx", "BX"], &[]).is_err());
    assert!(Formula::new("t", &[], &[("T", 300.0)]).is_err());
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, position, message) in [
        ("", 1, "expected a number, a name or `(`, found the end of the formula"),
        ("x + * 2", 5, "expected a number, a name or `(`, found `*`"),
        ("π*(x + 1", 9, "expected an operator or `)`, found the end of the formula"),
        ("x)", 2, "expected an operator, found `)`"),
        ("2x", 2, "expected an operator such as `*`, found `x`"),
        ("0,5", 2, "expected an operator (decimals take a point), found `,`"),
        ("1 + roh", 5, "unknown name `roh`; the nearest valid name is `rho`"),
        ("Gama", 1, "unknown name `Gama`; the nearest valid name is `gamma`"),
        ("if(1, 2, rh)", 10, "unknown name `rh`; the nearest valid name is `rho`"),
        ("e^x", 1, "unknown name `e`; Euler's number is `exp(1)`"),
        ("sqr(x)", 1, "`sqr` is not a function; did you mean `sqrt(`, or `sqr*(` for a product?"),
        ("2*sin", 3, "expected a function with its arguments in brackets, found `sin`"),
        ("1 + if(x, 1)", 5, "`if` takes 3 arguments, not 2"),
        ("min(x)", 1, "`min` takes 2 or more arguments, not 1"),
        ("x = 1", 3, "'=' has no meaning in a formula; compare with `==`"),
        ("x²", 2, "'²' has no meaning in a formula; write a power with `^`"),
        ("1e999", 1, "`1e999` is outside the range of double precision"),
        ("1d-999", 1, "`1d-999` is outside the range of double precision"),
    ] {
        assert_eq!(error(text).to_string(), format!("at character {position}: {message}"));
    }
}

#[test]
fn the_limits_are_exact_and_fit_a_small_stack() {
    let check = || {
        let sum = format!("{}x ", "x+".repeat(Formula::MAX_LENGTH / 2 - 1));
        assert_eq!(value(&sum), 1.5 * Formula::MAX_LENGTH as f64);
        assert_eq!(error(&format!("{sum} ")).kind, FormulaErrorKind::TooLong);
        for (open, close) in [
            ("(", ")"),
            ("-", ""),
            ("not ", ""),
            ("1^", ""),
            ("1 + not ", ""),
            ("x or x and x < x + x*abs(", ")"),
        ] {
            let nested = |depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
            assert!(value(&nested(Formula::MAX_NESTING)).is_finite());
            assert_eq!(error(&nested(Formula::MAX_NESTING + 1)).kind, FormulaErrorKind::TooDeep);
        }
        assert_eq!(value(&format!("{}0", "-x^2*(1) + ".repeat(500))), -4500.0);
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}
