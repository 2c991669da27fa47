//! One formula, evaluated a point at a time.

use hllx_graph::{Graph, Tape};

use crate::{FormulaError, limits, syntax};

/// A compiled function of named variables.
#[derive(Clone, Debug)]
pub struct Formula {
    tape: Tape,
    variables: usize,
}

impl Formula {
    /// The most characters in a formula.
    pub const MAX_LENGTH: usize = limits::MAX_LENGTH;

    /// The most brackets, signs, `not`s and powers that may be open at one place in a formula.
    pub const MAX_NESTING: usize = limits::MAX_NESTING;

    /// Compiles `text` as a function of `variables`, in which `constants` may also appear.
    ///
    /// A name is sought among the variables, then the constants, then as `pi`. Failing these, it may
    /// differ in letter case from exactly one variable.
    ///
    /// # Errors
    /// If the text is beyond a limit, is malformed or holds an unknown name.
    pub fn new(
        text: &str,
        variables: &[&str],
        constants: &[(&str, f64)],
    ) -> Result<Self, FormulaError> {
        let expression = syntax::parse(text)?;
        let mut graph = Graph::default();
        let mut inputs = Vec::new();
        for name in &expression.names {
            let constant = constants.iter().find(|constant| constant.0 == name.text);
            let constant = constant.map(|constant| constant.1).or(name.built_in());
            let variable = variables.iter().position(|&variable| variable == name.text);
            inputs.push(match (variable, constant) {
                (Some(index), _) => graph.input(index),
                (None, Some(value)) => graph.constant(value),
                (None, None) => {
                    graph.input(in_any_case(name.text, variables).ok_or_else(|| {
                        name.unknown(variables.iter().copied().chain(constants.iter().map(|c| c.0)))
                    })?)
                }
            });
        }
        let outputs = graph.import(&expression.tape, &inputs);
        Ok(Self { tape: graph.tape(&outputs), variables: variables.len() })
    }

    /// The value where the variables, in their order, have the values `point`. Outside the domain of
    /// a function or operator it is infinite or NaN, which the caller should test.
    ///
    /// # Panics
    /// Unless there is one value for each variable.
    pub fn evaluate(&self, point: &[f64]) -> f64 {
        assert_eq!(point.len(), self.variables, "a formula needs one value for each variable");
        let mut value = [0.0];
        self.tape.evaluate(point, &mut value);
        value[0]
    }

    /// The value, if the formula uses no variable.
    pub fn as_constant(&self) -> Option<f64> {
        self.tape.as_constant(0)
    }

    pub(crate) fn tape(&self) -> &Tape {
        &self.tape
    }
}

fn in_any_case(name: &str, variables: &[&str]) -> Option<usize> {
    let name = name.to_lowercase();
    let mut matches = (0..variables.len()).filter(|&k| variables[k].to_lowercase() == name);
    matches.next().filter(|_| matches.next().is_none())
}
