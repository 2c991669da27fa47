//! Keys that name members of a family: `u[k]`, `u[k = 1..N]`, `u[N]` or `u[l = 0..N, -l..l]`.

use std::cmp::Reverse;

use hllx_graph::{Graph, Id};

use super::grammar::index_at;
use super::meanings::{Indices, Meanings, Name};
use super::token::{Kind, Token, length_before, split};
use crate::limits::{MAX_INDICES, MAX_MEMBERS, MAX_TOKENS};
use crate::{FormulaError, FormulaErrorKind};

/// The named numbers that a key may use.
pub(crate) type Parameters = [(String, f64)];

/// Of two keys that name a member, the greater gives its formula: that with more single indices, then that with
/// more ranges, and then that with fewer members.
pub(crate) type Specificity = (usize, usize, Reverse<usize>);

/// A key in which a parameter has one of these names is too easily read as one for all members.
const USUAL_INDICES: [&str; 3] = ["i", "j", "k"];

/// What follows an index.
const ENDS: [Kind; 2] = [Kind::Comma, Kind::CloseIndex];

/// A key with brackets.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    text: String,
    pub(crate) family: String,
    subscripts: Vec<Subscript>,
}

#[derive(Clone, Debug)]
struct Subscript {
    /// What formulas call it.
    name: Option<String>,
    /// The tokens at which its first and its last value start. Without them it takes any value.
    range: Option<[usize; 2]>,
}

/// The indices of a member, and what its key calls them.
pub(crate) type Member = (Vec<i64>, Indices);

impl Pattern {
    /// That in `text`, unless it has no brackets. A lone name in them that is no parameter takes any value.
    pub(crate) fn parse(text: &str, parameters: &Parameters) -> Result<Option<Self>, FormulaError> {
        if !text.contains('[') {
            return Ok(None);
        }
        let tokens = split(text)?;
        if tokens[0].kind != Kind::Name || tokens[1].kind != Kind::OpenIndex {
            let place = usize::from(tokens[0].kind == Kind::Name);
            return Err(tokens[place].unexpected("the name of a family, and then `[`"));
        }
        let (mut subscripts, mut at) = (Vec::<Subscript>::new(), 1);
        while matches!(tokens[at].kind, Kind::OpenIndex | Kind::Comma) {
            let rest = &tokens[at + 1..];
            let (length, word) = (length_before(rest, &ENDS), rest[0].text);
            let is_bound = subscripts.iter().any(|known| known.name.as_deref() == Some(word));
            let is_word = rest[0].kind == Kind::Name && !is_bound;
            let is_named = is_word && rest[1].kind == Kind::Assign;
            let is_free = is_word && length == 1 && parameters.iter().all(|known| known.0 != word);
            if is_word && length == 1 && !is_free && USUAL_INDICES.contains(&word) {
                return Err(
                    FormulaErrorKind::IndexIsParameter(word.to_owned()).at(rest[0].position)
                );
            }
            let (first, to) = (2 * usize::from(is_named), length_before(rest, &[Kind::To]));
            let range = [first, if to < length { to + 1 } else { first }].map(|k| at + 1 + k);
            let name = (is_named || is_free).then(|| word.to_owned());
            subscripts.push(Subscript { name, range: (!is_free).then_some(range) });
            at += 1 + length;
            match tokens[at].kind {
                Kind::End => return Err(tokens[at].unexpected("`,` or `]`")),
                Kind::CloseIndex if tokens[at + 1].kind != Kind::Comma => at += 1,
                _ => {}
            }
        }
        if tokens[at].kind != Kind::End {
            return Err(tokens[at].unexpected("one family, and nothing after it"));
        } else if subscripts.len() > MAX_INDICES {
            return Err(FormulaErrorKind::TooManyMembers.at(1));
        }
        Ok(Some(Self { text: text.to_owned(), family: tokens[0].text.to_owned(), subscripts }))
    }

    pub(crate) fn arity(&self) -> usize {
        self.subscripts.len()
    }

    /// What formulas call its indices.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.subscripts.iter().filter_map(|subscript| subscript.name.as_deref())
    }

    /// The indices that take any value.
    pub(crate) fn free(&self) -> impl Iterator<Item = &str> {
        let free = self.subscripts.iter().filter(|subscript| subscript.range.is_none());
        free.filter_map(|subscript| subscript.name.as_deref())
    }

    /// That if it names so many `members`.
    pub(crate) fn specificity(&self, members: usize) -> Specificity {
        let ranges = self.subscripts.iter().filter_map(|subscript| subscript.range);
        let single = ranges.clone().filter(|[first, last]| first == last).count();
        (single, ranges.count(), Reverse(members))
    }

    /// The members that it names, with these values of its `free` indices.
    pub(crate) fn members(
        &self,
        free: &[(String, i64)],
        parameters: &Parameters,
    ) -> Result<Vec<Member>, FormulaError> {
        let (tokens, mut members) = (split(&self.text)?, vec![Member::default()]);
        let mut numbers = Numbers::new(parameters);
        for subscript in &self.subscripts {
            let mut longer = Vec::new();
            for (place, indices) in &members {
                let given = free.iter().find(|index| Some(&index.0) == subscript.name.as_ref());
                let [first, last] = match (subscript.ends(&tokens, indices, &mut numbers)?, given) {
                    (Some(ends), _) => ends,
                    (None, Some(&(_, value))) => [value; 2],
                    (None, None) => {
                        let name = subscript.name.clone().unwrap_or_default();
                        let place = tokens.iter().skip(1).find(|token| token.text == name);
                        let position = place.map_or(1, |token| token.position);
                        return Err(FormulaErrorKind::NoRange(name).at(position));
                    }
                };
                if longer.len() as i64 + last - first >= MAX_MEMBERS as i64 {
                    return Err(FormulaErrorKind::TooManyMembers.at(1));
                }
                longer.extend((first..=last).map(|value| {
                    let named = subscript.name.iter().map(|name| (name.clone(), value));
                    ([place, &[value][..]].concat(), indices.iter().cloned().chain(named).collect())
                }));
            }
            members = longer;
        }
        Ok(members)
    }

    /// What it calls the indices of the member at this `place`, if it names that.
    pub(crate) fn matches(
        &self,
        place: &[i64],
        parameters: &Parameters,
    ) -> Result<Option<Indices>, FormulaError> {
        let (tokens, mut indices, mut numbers) =
            (split(&self.text)?, Indices::new(), Numbers::new(parameters));
        for (subscript, &value) in self.subscripts.iter().zip(place) {
            let ends = subscript.ends(&tokens, &indices, &mut numbers)?;
            if ends.is_some_and(|[first, last]| !(first..=last).contains(&value)) {
                return Ok(None);
            }
            indices.extend(subscript.name.clone().map(|name| (name, value)));
        }
        Ok(Some(indices))
    }
}

impl Subscript {
    /// Its first and its last value, after these `indices`.
    fn ends(
        &self,
        tokens: &[Token<'_>],
        indices: &[(String, i64)],
        numbers: &mut Numbers<'_>,
    ) -> Result<Option<[i64; 2]>, FormulaError> {
        let Some([first, last]) = self.range else { return Ok(None) };
        let after_first = if first == last { &ENDS[..] } else { &[Kind::To] };
        let first = index_at(&tokens[first..], after_first, indices, numbers)?;
        Ok(Some([first, index_at(&tokens[last..], &ENDS, indices, numbers)?]))
    }
}

/// The names in a key.
struct Numbers<'a> {
    graph: Graph,
    parameters: &'a Parameters,
    spent: usize,
}

impl<'a> Numbers<'a> {
    fn new(parameters: &'a Parameters) -> Self {
        Self { graph: Graph::default(), parameters, spent: 0 }
    }
}

impl Meanings for Numbers<'_> {
    fn graph(&mut self) -> &mut Graph {
        &mut self.graph
    }

    fn name(&mut self, name: Name<'_>) -> Result<Id, FormulaError> {
        let found = self.parameters.iter().find(|parameter| parameter.0 == name.text);
        let unknown = || name.unknown(self.parameters.iter().map(|known| known.0.as_str()));
        let value = found.map(|parameter| parameter.1).or(name.built_in()).ok_or_else(unknown)?;
        Ok(self.graph.constant(value))
    }

    fn member(&mut self, family: Name<'_>, _: &[Option<i64>]) -> Result<Id, FormulaError> {
        Err(FormulaErrorKind::Index(None).at(family.position))
    }

    fn spend(&mut self, tokens: usize) -> Result<(), FormulaErrorKind> {
        self.spent += tokens;
        if self.spent > MAX_TOKENS { Err(FormulaErrorKind::TooLarge) } else { Ok(()) }
    }
}
