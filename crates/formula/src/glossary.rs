//! The names that all the formulas of a case share.

use std::sync::Arc;

use crate::definitions::Definitions;
use crate::noise::Noise;
use crate::syntax::Name;
use crate::table::{Choice, KeyError, Table};
use crate::{Formula, FormulaError, Tabulated};

/// Named numbers, families and definitions. A definition is read where it is used, with the variables of that place.
#[derive(Clone, Debug, Default)]
pub struct Glossary {
    numbers: Vec<(String, f64)>,
    definitions: Arc<Definitions>,
    noise: Option<Noise>,
}

impl Glossary {
    pub(crate) fn new(numbers: Vec<(String, f64)>, definitions: Definitions) -> Self {
        Self { numbers, definitions: Arc::new(definitions), noise: None }
    }

    /// The named numbers.
    pub fn numbers(&self) -> &[(String, f64)] {
        &self.numbers
    }

    /// Whether a number has this `name`.
    pub fn has_number(&self, name: &str) -> bool {
        self.numbers.iter().any(|number| number.0 == name)
    }

    /// Whether a number or a definition has it.
    pub fn has(&self, name: &str) -> bool {
        self.has_number(name) || !matches!(self.definitions.find(name), Ok(None))
    }

    /// Names a `formula`, unless that `name` has a meaning.
    pub fn define_unless_defined(&mut self, name: &str, formula: &str) {
        if !self.has(name) {
            Arc::make_mut(&mut self.definitions).add_chosen(name, formula, Vec::new());
        }
    }

    /// Names one more number.
    pub fn add_number(&mut self, name: impl Into<String>, value: f64) {
        self.numbers.push((name.into(), value));
    }

    /// The tables that formulas may call.
    pub fn functions(&self) -> &[(String, Tabulated)] {
        &self.definitions.functions
    }

    /// Names one more.
    pub fn add_function(&mut self, name: impl Into<String>, table: Tabulated) {
        Arc::make_mut(&mut self.definitions).functions.push((name.into(), table));
    }

    /// Makes `random()` a function, on cells with this lower end and this spacing along each of the `axes`. The first variables
    /// of each formula must be their coordinates.
    pub fn add_noise(&mut self, axes: impl IntoIterator<Item = [f64; 2]>) {
        self.noise = Some(Noise { axes: axes.into_iter().collect() });
    }

    /// Adds a table of keys and formulas, which hides the definitions so far.
    ///
    /// # Errors
    /// If a key is malformed.
    pub fn define(&mut self, entries: &[(String, String)]) -> Result<(), KeyError> {
        Arc::make_mut(&mut self.definitions).add(entries, &self.numbers)
    }

    /// [`Formula::new`] with these names, and these values of its `indices`. Its own `name` sets its random numbers apart from
    /// those of others.
    ///
    /// # Errors
    /// As that.
    pub fn formula(
        &self,
        (name, text): (&str, &str),
        indices: &[(String, i64)],
        variables: &[&str],
    ) -> Result<Formula, FormulaError> {
        let noise = self.noise.as_ref().map(|noise| (noise, name));
        Formula::among(text, indices, (variables, &self.numbers), (&self.definitions, noise))
    }

    /// The one of some `keys` that gives each of the `names`.
    ///
    /// # Errors
    /// If a key is malformed, names no member of a family, or is as specific as another.
    pub fn choose(&self, keys: &[&str], names: &[&str]) -> Result<Vec<Option<Choice>>, KeyError> {
        let families = &self.definitions.families;
        let table = Table::using(keys, families, &self.numbers)?;
        if let Some((name, entry)) = table.stranger(names, families) {
            return Err((entry, Name { text: &name, position: 1 }.unknown(names.iter().copied())));
        }
        names.iter().map(|name| table.find(name, Some(families), &self.numbers)).collect()
    }

    /// The new names that a table of keys and formulas gives, in order. Their families are known from then on.
    ///
    /// # Errors
    /// If a key is malformed, has an index without a range, or is as specific as another.
    pub fn declare(&mut self, entries: &[(&str, &str)]) -> Result<Vec<(String, Choice)>, KeyError> {
        let (keys, formulas): (Vec<_>, Vec<_>) = entries.iter().copied().unzip();
        let families = &mut Arc::make_mut(&mut self.definitions).families;
        Table::declaring(keys, families, &self.numbers)?.declared(
            &formulas,
            families,
            &self.numbers,
        )
    }
}
