//! One formula, evaluated a point at a time.

use hllx_graph::{Graph, Tape};

use crate::definitions::Definitions;
use crate::noise::Noise;
use crate::scope::{Meaning, Scope, Vocabulary};
use crate::syntax::{Name, Parameters};
use crate::{FormulaError, limits};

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
        let constants =
            Vec::from_iter(constants.iter().map(|&(name, value)| (name.to_owned(), value)));
        Self::among(text, &[], (variables, &constants), (&Definitions::default(), None))
    }

    /// The same with these `indices`, where `definitions` may appear too, and any `noise`.
    pub(crate) fn among(
        text: &str,
        indices: &[(String, i64)],
        (variables, constants): (&[&str], &Parameters),
        (definitions, noise): (&Definitions, Option<(&Noise, &str)>),
    ) -> Result<Self, FormulaError> {
        let (mut graph, names) = (Graph::default(), Names { variables, constants, noise });
        let output = Scope::new(&mut graph, (&names, definitions), false).lower(text, indices)?;
        Ok(Self { tape: graph.tape(&[output]), variables: variables.len() })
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

struct Names<'a> {
    variables: &'a [&'a str],
    constants: &'a Parameters,
    noise: Option<(&'a Noise, &'a str)>,
}

impl Vocabulary for Names<'_> {
    fn meaning(&self, name: &str) -> Option<Meaning> {
        let constant = || self.constants.iter().find(|constant| constant.0 == name);
        let variable = self.variables.iter().position(|&variable| variable == name);
        let number = || {
            constant().map(|constant| constant.1).or(Name { text: name, position: 1 }.built_in())
        };
        variable.map(Meaning::Input).or_else(|| number().map(Meaning::Number))
    }

    /// The one variable that differs only in letter case.
    fn last_resort(&self, name: &str) -> Option<Meaning> {
        let (name, variables) = (name.to_lowercase(), self.variables);
        let mut matches = (0..variables.len()).filter(|&k| variables[k].to_lowercase() == name);
        matches.next().filter(|_| matches.next().is_none()).map(Meaning::Input)
    }

    fn names(&self) -> Vec<&str> {
        let constants = self.constants.iter().map(|constant| constant.0.as_str());
        self.variables.iter().copied().filter(|name| !name.is_empty()).chain(constants).collect()
    }

    fn noise(&self) -> Option<(&Noise, &str)> {
        self.noise
    }
}
