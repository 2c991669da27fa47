//! Formulas as nodes of one graph, each after the definitions that it uses.

use std::collections::{HashMap, HashSet};

use hllx_graph::{Graph, Id};

use crate::definitions::Definitions;
use crate::family::member_name;
use crate::limits::{MAX_MEMBERS, MAX_OPERATIONS, MAX_TOKENS};
use crate::noise::Noise;
use crate::syntax::{Meanings, Name, SumKey, lower};
use crate::table::{Choice, KeyError};
use crate::tabulated::Tabulated;
use crate::{FormulaError, FormulaErrorKind};

/// What a name stands for, if that is no formula.
#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Input(usize),
    Number(f64),
}

/// The names that are given to a scope.
pub(crate) trait Vocabulary {
    /// That of a name which hides any definition.
    fn meaning(&self, name: &str) -> Option<Meaning>;

    /// That of a name which nothing else explains.
    fn last_resort(&self, name: &str) -> Option<Meaning>;

    /// Those to suggest, in order.
    fn names(&self) -> Vec<&str>;

    /// The cells of `random()` and the name of the formula, if that is a function here.
    fn noise(&self) -> Option<(&Noise, &str)> {
        None
    }
}

/// A fault in a formula, or in a definition that it uses.
pub(crate) struct Fault {
    pub(crate) error: FormulaError,
    /// That definition, with the place in the formula that leads to it.
    pub(crate) within: Option<Use>,
}

/// A definition that a formula has asked for.
#[derive(Clone)]
pub(crate) struct Use {
    pub(crate) name: String,
    pub(crate) choice: Choice,
    pub(crate) position: usize,
}

impl From<Fault> for FormulaError {
    fn from(Fault { error, within }: Fault) -> Self {
        match (within, &error.kind) {
            (None, _) => error,
            (Some(Use { position, .. }), FormulaErrorKind::Cycle(_)) => error.kind.at(position),
            (Some(Use { name, position, .. }), _) => {
                FormulaErrorKind::InDefinition { name, error: Box::new(error) }.at(position)
            }
        }
    }
}

pub(crate) struct Scope<'a> {
    pub(crate) graph: &'a mut Graph,
    vocabulary: &'a dyn Vocabulary,
    definitions: &'a Definitions,
    has_slopes: bool,
    /// A further named number, which may change.
    parameter: Option<(&'a str, f64)>,
    values: HashMap<String, Id>,
    sums: HashMap<SumKey, Id>,
    /// What the latest formula has had to go without.
    wanted: Vec<Use>,
    spent: usize,
    /// The definition that is being read, if any is, and its calls of `random()` so far.
    draws: (Option<String>, u64),
}

impl<'a> Scope<'a> {
    /// Derivatives are functions in one that `has_slopes`.
    pub(crate) fn new(
        graph: &'a mut Graph,
        (vocabulary, definitions): (&'a dyn Vocabulary, &'a Definitions),
        has_slopes: bool,
    ) -> Self {
        let (values, sums, wanted) = Default::default();
        Self {
            graph,
            vocabulary,
            definitions,
            has_slopes,
            parameter: None,
            values,
            sums,
            wanted,
            spent: 0,
            draws: (None, 0),
        }
    }

    /// Names one more number, or none. Definitions are then read afresh.
    pub(crate) fn set_parameter(&mut self, parameter: Option<(&'a str, f64)>) {
        if std::mem::replace(&mut self.parameter, parameter) != parameter {
            self.values.clear();
            self.sums.clear();
        }
    }

    /// The node of the formula in `text`, with these `indices`.
    pub(crate) fn lower(&mut self, text: &'a str, indices: &[(String, i64)]) -> Result<Id, Fault> {
        self.read_through((text, false), indices)
    }

    /// Tests the form and the names of a formula whose `indices` have no values yet.
    pub(crate) fn test(
        &mut self,
        text: &'a str,
        indices: impl Iterator<Item = &'a str>,
    ) -> Result<(), Fault> {
        self.read_through((text, true), &Vec::from_iter(indices.map(|name| (name.to_owned(), 0))))
            .map(drop)
    }

    fn read_through(
        &mut self,
        formula: (&'a str, bool),
        indices: &[(String, i64)],
    ) -> Result<Id, Fault> {
        loop {
            self.draws = (None, 0);
            let (found, wanted) = self.read(formula, indices);
            if wanted.is_empty() {
                return found.map_err(|error| Fault { error, within: None });
            }
            wanted.into_iter().try_for_each(|used| self.define(used).map(drop))?;
        }
    }

    /// The node of a definition. A chain of them may be too long for recursion.
    pub(crate) fn define(&mut self, first: Use) -> Result<Id, Fault> {
        let (name, position) = (first.name.clone(), first.position);
        // Each definition on the path, with those that it waits for.
        let (mut path, mut entered) =
            (vec![(first, Vec::<Use>::new())], HashSet::from([name.clone()]));
        let fault =
            |used: &Use, error| Fault { error, within: Some(Use { position, ..used.clone() }) };
        while let Some((used, mut wanted)) = path.pop() {
            if let Some(next) = wanted.pop() {
                path.push((used, wanted));
                if self.values.contains_key(&next.name) {
                    continue;
                } else if !entered.insert(next.name.clone()) {
                    let names =
                        path.iter().map(|step| &step.0.name).skip_while(|&name| *name != next.name);
                    let cycle = names.chain([&next.name]).cloned().collect();
                    return Err(fault(&next, FormulaErrorKind::Cycle(cycle).at(1)));
                } else if path.len() > MAX_MEMBERS {
                    return Err(fault(&path[0].0, FormulaErrorKind::Endless.at(1)));
                }
                path.push((next, Vec::new()));
            } else if !self.values.contains_key(&used.name) {
                let definitions = self.definitions;
                self.draws = (Some(used.name.clone()), 0);
                let (found, wanted) = self
                    .read((&definitions.formulas[used.choice.entry], false), &used.choice.indices);
                if wanted.is_empty() {
                    let id = found.map_err(|error| fault(&used, error))?;
                    self.values.insert(used.name, id);
                } else {
                    path.push((used, wanted.into_iter().rev().collect()));
                }
            }
        }
        Ok(self.values[&name])
    }

    /// Reads a formula once. What it gives means nothing if it has wanted some definitions.
    fn read(
        &mut self,
        formula: (&'a str, bool),
        indices: &[(String, i64)],
    ) -> (Result<Id, FormulaError>, Vec<Use>) {
        let found = lower(formula, indices, self);
        let found = found.and_then(|id| self.spend(0).map(|()| id).map_err(|kind| kind.at(1)));
        (found, std::mem::take(&mut self.wanted))
    }

    /// The node of a `name`, if it has a meaning other than as a last resort. A name that the vocabulary has counts only if it `is_declared`.
    fn find(
        &mut self,
        Name { text, position }: Name<'_>,
        is_declared: bool,
    ) -> Result<Option<Id>, FormulaError> {
        let parameter =
            self.parameter.filter(|known| known.0 == text).map(|known| Meaning::Number(known.1));
        if let Some(meaning) =
            parameter.or_else(|| self.vocabulary.meaning(text)).filter(|_| is_declared)
        {
            return Ok(Some(self.node(meaning)));
        } else if let Some(&id) = self.values.get(text) {
            return Ok(Some(id));
        }
        let found =
            self.definitions.find(text).map_err(|(_, error): KeyError| error.kind.at(position))?;
        Ok(found.map(|choice| {
            self.wanted.push(Use { name: text.to_owned(), choice, position });
            self.stand_in()
        }))
    }

    fn node(&mut self, meaning: Meaning) -> Id {
        match meaning {
            Meaning::Input(index) => self.graph.input(index),
            Meaning::Number(value) => self.graph.constant(value),
        }
    }

    /// A node that is no constant, for a value that is not known.
    fn stand_in(&mut self) -> Id {
        self.graph.argument(0)
    }

    fn unknown(&self, name: Name<'_>) -> FormulaError {
        name.unknown(
            self.vocabulary
                .names()
                .into_iter()
                .chain(self.definitions.listed().map(|listed| listed.0.as_str())),
        )
    }
}

impl Meanings for Scope<'_> {
    fn graph(&mut self) -> &mut Graph {
        self.graph
    }

    fn name(&mut self, name: Name<'_>) -> Result<Id, FormulaError> {
        if let Some(id) = self.find(name, true)? {
            return Ok(id);
        }
        let meaning =
            name.built_in().map(Meaning::Number).or_else(|| self.vocabulary.last_resort(name.text));
        meaning.map(|meaning| self.node(meaning)).ok_or_else(|| self.unknown(name))
    }

    fn member(&mut self, family: Name<'_>, indices: &[Option<i64>]) -> Result<Id, FormulaError> {
        let families = &self.definitions.families;
        families.check(family, indices.len())?;
        let Some(place) = indices.iter().copied().collect::<Option<Vec<_>>>() else {
            return Ok(self.stand_in());
        };
        let (text, is_declared) =
            (member_name(family.text, &place), families.contains(family.text, &place));
        let name = Name { text: &text, ..family };
        if is_declared {
            return self.find(name, true)?.ok_or_else(|| self.unknown(name));
        }
        // Only a key with a free index can give it. A plain name that looks like a member is none.
        let found = if self.definitions.has_open_key(family.text, &place) {
            self.find(name, false)?
        } else {
            None
        };
        Ok(found.unwrap_or_else(|| self.graph.constant(0.0)))
    }

    fn graph_and_tables(&mut self) -> (&mut Graph, &[(String, Tabulated)]) {
        (self.graph, &self.definitions.functions)
    }

    fn random(&mut self, seed: Id, position: usize) -> Result<Id, FormulaError> {
        let (noise, own) =
            self.vocabulary.noise().ok_or(FormulaErrorKind::StrayRandom.at(position))?;
        let seed = self.graph.as_constant(seed).or(self.is_waiting().then_some(0.0));
        let seed = seed.ok_or(FormulaErrorKind::VaryingSeed.at(position))?;
        self.draws.1 += 1;
        Ok(noise.at(self.graph, (self.draws.0.as_deref().unwrap_or(own), self.draws.1), seed))
    }

    fn has_slopes(&self) -> bool {
        self.has_slopes
    }

    fn is_waiting(&self) -> bool {
        !self.wanted.is_empty()
    }

    fn spend(&mut self, tokens: usize) -> Result<(), FormulaErrorKind> {
        self.spent += tokens;
        let fits = self.spent <= MAX_TOKENS && self.graph.size() <= MAX_OPERATIONS;
        if fits { Ok(()) } else { Err(FormulaErrorKind::TooLarge) }
    }

    fn recall(&self, sum: &SumKey) -> Option<Id> {
        self.sums.get(sum).copied()
    }

    fn remember(&mut self, sum: SumKey, value: Id) {
        self.sums.insert(sum, value);
    }
}
