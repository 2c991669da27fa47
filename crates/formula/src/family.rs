//! Families of names, such as `u0` to `u7`.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::nearest;
use crate::limits::MAX_MEMBERS;
use crate::syntax::{Indices, Name, Parameters, Pattern, Reference, references};
use crate::{FormulaError, FormulaErrorKind};

/// The name of the member of a `family` at this `place`: `u7`, `A12`, `u10_3` or `u2_m1`.
pub(crate) fn member_name(family: &str, place: &[i64]) -> String {
    let separator = if place.iter().all(|index| (0..10).contains(index)) { "" } else { "_" };
    let indices = Vec::from_iter(place.iter().map(|index| index.to_string().replace('-', "m")));
    format!("{family}{}", indices.join(separator))
}

/// The inverse of [`member_name`], for a family with this `arity`.
pub(crate) fn place_of(name: &str, family: &str, arity: usize) -> Option<Vec<i64>> {
    let rest = name.strip_prefix(family)?.replace('m', "-");
    let place: Vec<_> = match arity > 1 && !rest.contains('_') {
        true => {
            rest.chars().map(|digit| digit.to_digit(10).map(i64::from)).collect::<Option<_>>()?
        }
        false => rest.split('_').map(|index| index.parse().ok()).collect::<Option<_>>()?,
    };
    (place.len() == arity && member_name(family, &place) == name).then_some(place)
}

#[derive(Clone, Debug)]
struct Family {
    arity: usize,
    members: BTreeSet<Vec<i64>>,
}

/// The members that have been declared. Any other of a known family is 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Families(BTreeMap<String, Family>);

impl Families {
    /// Makes the family of a `pattern` known, with the members at these `places`.
    pub(crate) fn declare(
        &mut self,
        pattern: &Pattern,
        places: impl IntoIterator<Item = Vec<i64>>,
    ) -> Result<(), FormulaError> {
        let empty = Family { arity: pattern.arity(), members: BTreeSet::new() };
        self.0.entry(pattern.family.clone()).or_insert(empty).members.extend(places);
        self.check(Name { text: &pattern.family, position: 1 }, pattern.arity())
    }

    /// Declares what an entry in a list of names stands for, and returns those names.
    pub(crate) fn declare_listed(
        &mut self,
        entry: &str,
        parameters: &Parameters,
    ) -> Result<Vec<String>, FormulaError> {
        let Some(pattern) = Pattern::parse(entry, parameters)? else {
            return Ok(vec![entry.into()]);
        };
        let places = Vec::from_iter(pattern.members(&[], parameters)?.into_iter().map(|m| m.0));
        let names = places.iter().map(|place| member_name(&pattern.family, place)).collect();
        self.declare(&pattern, places).map(|()| names)
    }

    /// Tests that there is a family of this `name`, with so many indices.
    pub(crate) fn check(
        &self,
        Name { text, position }: Name<'_>,
        found: usize,
    ) -> Result<(), FormulaError> {
        let name = || text.to_owned();
        let kind = match self.0.get(text) {
            Some(family) if family.arity == found => return Ok(()),
            Some(family) => {
                FormulaErrorKind::IndexCount { family: name(), expected: family.arity, found }
            }
            None => {
                let nearest = nearest(text, self.0.keys().map(String::as_str));
                FormulaErrorKind::UnknownFamily { name: name(), nearest }
            }
        };
        Err(kind.at(position))
    }

    pub(crate) fn has_members(&self, family: &str) -> bool {
        self.0.get(family).is_some_and(|family| !family.members.is_empty())
    }

    pub(crate) fn contains(&self, family: &str, place: &[i64]) -> bool {
        self.0.get(family).is_some_and(|family| family.members.contains(place))
    }

    /// The values that the indices which are `wanted` take in a `formula`, by the families that they stand in alone.
    /// So `i` in `m[i]/rho` runs over the members of `m`.
    pub(crate) fn ranges_in(
        &self,
        formula: &str,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<Indices>, FormulaError> {
        let mut ranges = vec![Indices::new()];
        for Reference { family, position, indices } in references(formula) {
            let is_new = |name: &str| {
                is_wanted(name) && ranges.iter().flatten().all(|known| known.0 != name)
            };
            let new = Vec::from_iter(
                (0..)
                    .zip(&indices)
                    .filter_map(|(k, &name)| Some((k, name.filter(|name| is_new(name))?))),
            );
            let family = self.0.get(family).filter(|family| family.arity == indices.len());
            let Some(Family { members, .. }) =
                family.filter(|f| !new.is_empty() && !f.members.is_empty())
            else {
                continue;
            };
            let values = members.iter().map(|place| {
                Vec::from_iter(new.iter().map(|&(k, name)| (name.to_owned(), place[k])))
            });
            let is_consistent =
                |row: &Indices| row.iter().all(|a| row.iter().all(|b| a.0 != b.0 || a.1 == b.1));
            let values = BTreeSet::from_iter(values.filter(is_consistent));
            if ranges.len() * values.len() > MAX_MEMBERS {
                return Err(FormulaErrorKind::TooManyMembers.at(position));
            }
            ranges = ranges
                .iter()
                .flat_map(|known| values.iter().map(|new| [&known[..], new].concat()))
                .collect();
        }
        Ok(ranges)
    }

    /// The members that a `pattern` declares with this `formula`, which gives its free indices their range.
    pub(crate) fn inferred(
        &self,
        pattern: &Pattern,
        formula: &str,
        parameters: &Parameters,
    ) -> Result<Vec<Vec<i64>>, FormulaError> {
        let mut places = Vec::new();
        for free in self.ranges_in(formula, |name| pattern.free().any(|free| free == name))? {
            places.extend(pattern.members(&free, parameters)?.into_iter().map(|member| member.0));
            if places.len() > MAX_MEMBERS {
                return Err(FormulaErrorKind::TooManyMembers.at(1));
            }
        }
        Ok(places)
    }

    /// The first place in a `formula` at which the index `name` stands alone in a declared family that lacks this `value`.
    pub(crate) fn lacking(&self, formula: &str, name: &str, value: i64) -> Option<FormulaError> {
        references(formula).into_iter().find_map(|Reference { family, position, indices }| {
            let members = &self.0.get(family).filter(|known| known.arity == indices.len())?.members;
            let mut place = members.first()?.clone();
            let lacks = |&k: &usize| {
                indices[k] == Some(name) && members.iter().all(|member| member[k] != value)
            };
            place[(0..indices.len()).find(lacks)?] = value;
            Some(FormulaErrorKind::BeyondFamily(member_name(family, &place)).at(position))
        })
    }
}
