//! The keys of a table of formulas, and which of them gives each name.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use crate::family::{Families, member_name, place_of};
use crate::limits::MAX_MEMBERS;
use crate::syntax::{Indices, Name, Parameters, Pattern, Specificity};
use crate::{FormulaError, FormulaErrorKind};

/// A name written out prevails over any key with brackets.
const PLAIN: Specificity = (usize::MAX, 0, Reverse(0));

/// The entry of a table that gives a name, and the values of the indices in its key.
#[derive(Clone, Debug)]
pub struct Choice {
    /// Its place in the table.
    pub entry: usize,
    /// Those of the member.
    pub indices: Indices,
}

/// A fault in the key of this entry.
pub type KeyError = (usize, FormulaError);

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    keys: Vec<String>,
    patterns: Vec<Option<Pattern>>,
    /// The names that keys without a free index give, in order, each with its entry.
    pub(crate) listed: Vec<(String, usize)>,
    claims: HashMap<String, Vec<(Specificity, Choice)>>,
    /// The entries that have a free index.
    open: Vec<usize>,
}

impl Table {
    /// That with these `keys`, which use the `families`.
    pub(crate) fn using(
        keys: impl IntoIterator<Item: AsRef<str>>,
        families: &Families,
        parameters: &Parameters,
    ) -> Result<Self, KeyError> {
        Self::new(keys, parameters, |pattern, places| {
            families.check(Name { text: &pattern.family, position: 1 }, pattern.arity())?;
            match places.iter().find(|place| !families.contains(&pattern.family, place)) {
                Some(place) => {
                    Err(FormulaErrorKind::BeyondFamily(member_name(&pattern.family, place)).at(1))
                }
                None => Ok(()),
            }
        })
    }

    /// That whose `keys` add to the `families`.
    pub(crate) fn declaring(
        keys: impl IntoIterator<Item: AsRef<str>>,
        families: &mut Families,
        parameters: &Parameters,
    ) -> Result<Self, KeyError> {
        Self::new(keys, parameters, |pattern, places| families.declare(pattern, places))
    }

    /// `admit` sees each key with brackets, and the members that it lists.
    fn new(
        keys: impl IntoIterator<Item: AsRef<str>>,
        parameters: &Parameters,
        mut admit: impl FnMut(&Pattern, Vec<Vec<i64>>) -> Result<(), FormulaError>,
    ) -> Result<Self, KeyError> {
        let mut table = Self::default();
        for (entry, key) in keys.into_iter().enumerate() {
            table.add(key.as_ref(), parameters, &mut admit).map_err(|error| (entry, error))?;
        }
        Ok(table)
    }

    fn add(
        &mut self,
        key: &str,
        parameters: &Parameters,
        admit: &mut impl FnMut(&Pattern, Vec<Vec<i64>>) -> Result<(), FormulaError>,
    ) -> Result<(), FormulaError> {
        let (entry, pattern) = (self.keys.len(), Pattern::parse(key, parameters)?);
        match &pattern {
            None => self.claim(key.to_owned(), PLAIN, Choice { entry, indices: Indices::new() }),
            Some(pattern) if pattern.free().next().is_some() => {
                admit(pattern, Vec::new())?;
                self.open.push(entry);
            }
            Some(pattern) => {
                let members = pattern.members(&[], parameters)?;
                admit(pattern, members.iter().map(|member| member.0.clone()).collect())?;
                let specificity = pattern.specificity(members.len());
                for (place, indices) in members {
                    self.claim(
                        member_name(&pattern.family, &place),
                        specificity,
                        Choice { entry, indices },
                    );
                }
            }
        }
        self.keys.push(key.to_owned());
        self.patterns.push(pattern);
        if self.listed.len() > MAX_MEMBERS {
            Err(FormulaErrorKind::TooManyMembers.at(1))
        } else {
            Ok(())
        }
    }

    fn claim(&mut self, name: String, specificity: Specificity, choice: Choice) {
        self.listed.push((name.clone(), choice.entry));
        self.claims.entry(name).or_default().push((specificity, choice));
    }

    /// The entries whose keys have a free index.
    pub(crate) fn open(&self) -> impl Iterator<Item = (usize, &Pattern)> {
        self.open.iter().filter_map(|&entry| Some((entry, self.patterns[entry].as_ref()?)))
    }

    /// The most specific entry for a `name`. A free index reaches only the members of these `families`, if they are given.
    pub(crate) fn find(
        &self,
        name: &str,
        families: Option<&Families>,
        parameters: &Parameters,
    ) -> Result<Option<Choice>, KeyError> {
        let mut claims = self.claims.get(name).cloned().unwrap_or_default();
        for (entry, pattern) in self.open() {
            let place = place_of(name, &pattern.family, pattern.arity());
            let is_member =
                |place: &Vec<_>| families.is_none_or(|all| all.contains(&pattern.family, place));
            let Some(place) = place.filter(is_member) else { continue };
            let indices = pattern.matches(&place, parameters).map_err(|error| (entry, error))?;
            claims.extend(
                indices.map(|indices| (pattern.specificity(usize::MAX), Choice { entry, indices })),
            );
        }
        claims.sort_by_key(|(specificity, choice)| (*specificity, choice.entry));
        match &claims[..] {
            [.., (a, first), (b, second)] if a == b => {
                let keys = Box::new([first, second].map(|choice| self.keys[choice.entry].clone()));
                Err((
                    second.entry,
                    FormulaErrorKind::Ambiguous { member: name.to_owned(), keys }.at(1),
                ))
            }
            _ => Ok(claims.pop().map(|claim| claim.1)),
        }
    }

    /// The first name that a key gives and that is not among these `names`, with its entry. A key with a free index counts
    /// if its family has members, and none of them is.
    pub(crate) fn stranger(
        &self,
        names: &[impl AsRef<str>],
        families: &Families,
    ) -> Option<(String, usize)> {
        let known = HashSet::<_>::from_iter(names.iter().map(AsRef::as_ref));
        let is_idle = |&(_, pattern): &(_, &Pattern)| {
            families.has_members(&pattern.family)
                && known
                    .iter()
                    .all(|name| place_of(name, &pattern.family, pattern.arity()).is_none())
        };
        let idle = self.open().filter(is_idle).map(|(entry, _)| (self.keys[entry].clone(), entry));
        self.listed
            .iter()
            .filter(|name| !known.contains(name.0.as_str()))
            .cloned()
            .chain(idle)
            .next()
    }

    /// The names that a table with these `formulas` gives, each once and in order. A free index has its range from the
    /// formula, and the `families` gain those members.
    pub(crate) fn declared(
        &self,
        formulas: &[&str],
        families: &mut Families,
        parameters: &Parameters,
    ) -> Result<Vec<(String, Choice)>, KeyError> {
        let mut names = self.listed.clone();
        for (entry, pattern) in self.open() {
            let places = families
                .inferred(pattern, formulas[entry], parameters)
                .map_err(|error| (entry, error))?;
            names.extend(places.iter().map(|place| (member_name(&pattern.family, place), entry)));
            families.declare(pattern, places).map_err(|error| (entry, error))?;
        }
        names.sort_by_key(|name| name.1);
        let (mut seen, mut declared) = (HashSet::new(), Vec::new());
        for (name, _) in names.into_iter().filter(|name| seen.insert(name.0.clone())) {
            declared
                .extend(self.find(&name, Some(families), parameters)?.map(|choice| (name, choice)));
        }
        Ok(declared)
    }
}
