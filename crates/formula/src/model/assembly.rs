//! From the texts of a model to its programs.

use hllx_core::internal::equations::Rates;
use hllx_core::{Axis, Requirement};
use hllx_graph::{Graph, Id, Node, Tape};

use super::conditions::Conditions;
use super::conversion::Conversion;
use super::direction::{Direction, Terms};
use super::rows::Rows;
use super::scope::{Definition, Names, Scope};
use super::sets::Sets;
use super::{FormulaModel, FormulaModelBuilder, Key, ModelError, ModelErrorKind, RoundTrip};

const CONDITIONS: [(Key, Requirement); 2] =
    [(Key::Positive, Requirement::Positive), (Key::NonNegative, Requirement::NonNegative)];

/// Every formula as a function of one set of variables.
#[derive(Clone)]
struct Lowered {
    /// The flux, the speeds and the products along each axis.
    axes: Vec<[Vec<Id>; 3]>,
    conditions: Vec<Id>,
    source: Vec<Id>,
    /// The variables of the other set.
    other: Vec<Id>,
}

impl Lowered {
    fn swept(&self) -> impl Iterator<Item = Id> {
        self.axes.iter().flatten().chain([&self.conditions, &self.other]).flatten().copied()
    }
}

impl FormulaModelBuilder {
    pub(super) fn assemble(&self) -> Result<(FormulaModel, Option<RoundTrip>), ModelError> {
        let (mut graph, count) = (Graph::default(), self.variables.len());
        let sets = Sets::new(&self.variables, &self.primitive, &self.conserved)?;
        let [direct, primitive] = self.lower_both(&mut graph, sets.as_ref())?;
        let swept: Vec<_> = direct.swept().chain(primitive.swept()).collect();
        let Rows { fields, placed, in_sweeps, in_source } =
            Rows::new(&mut graph, count, &self.fields, &swept, &direct.source)?;
        let (rows, tape) = (count + fields.len(), |ids: &[Id]| graph.tape_from(ids, &in_sweeps));

        let stated = CONDITIONS.into_iter().flat_map(|(key, requirement)| {
            self.entries(key).iter().map(move |text| (text.trim().to_owned(), requirement))
        });
        let conditions = Conditions { stated: stated.collect(), values: tape(&direct.conditions) };
        let (mut conversion, mut round_trip) = (None, None);
        if let Some(sets) = sets {
            let on_primitive =
                Conditions { values: tape(&primitive.conditions), ..conditions.clone() };
            let inverse = sets.to_primitive.is_some().then(|| tape(&direct.other));
            let tapes = (&tape(&primitive.other), inverse.as_ref());
            let built =
                conversion.insert(Conversion::new(sets.primitive, tapes, &on_primitive, rows)?);
            if !built.is_implicit {
                let names = built.primitive_names.iter().chain(fields.iter().map(|row| &row.name));
                let names = (names.cloned().collect(), count);
                let entries = self.primitive.iter().map(|entry| entry.0.clone()).collect();
                let maps = [built.forward.tape(), built.inverse.tape()];
                round_trip = Some(RoundTrip::new(maps, on_primitive, names, entries));
            }
        }

        // The scheme has each state in both sets, so no formula need compute the other one again.
        let mut in_both = in_sweeps.clone();
        if conversion.as_ref().is_some_and(|sets| sets.is_implicit) {
            in_both.extend((0..graph.size()).filter_map(|id| match *graph.node(id) {
                Node::Input(k) if k < count => Some((id, rows + k)),
                _ => None,
            }));
        } else {
            let derived = direct.other.iter().copied().zip(rows..);
            let is_new =
                |id| !(in_sweeps.contains_key(&id) || graph.node(id).operands().is_empty());
            in_both.extend(derived.filter(|&(id, _)| is_new(id)));
        }
        let direct_conditions = &direct.conditions;

        let mut directions = Vec::new();
        for (axis, (direct, primitive)) in
            Axis::ALL.into_iter().zip(direct.axes.iter().zip(&primitive.axes))
        {
            let terms = Terms {
                direct_flux: tape(&direct[0]),
                direct_speeds: tape(&direct[1]),
                direct_conditions: &conditions,
                of_both: [&direct[0], &direct[1], direct_conditions]
                    .map(|ids| graph.tape_from(ids, &in_both)),
                primitive_flux: tape(&primitive[0]),
                primitive_products: tape(&primitive[2]),
                conversion: conversion.as_ref(),
                rows,
            };
            directions.push(Direction::new(&terms, self.wall(axis)?)?);
        }

        let rates = rates(graph.tape_from(&direct.source, &in_source), rows, conversion.as_ref())?;
        let (source, variables) = (Default::default(), self.variables.clone());
        let model = FormulaModel {
            variables,
            fields,
            placed,
            conversion,
            conditions,
            directions,
            rates,
            source,
        };
        Ok((model, round_trip))
    }

    /// The formulas as functions of a [direct](Terms) state, and of a primitive one.
    fn lower_both(
        &self,
        graph: &mut Graph,
        sets: Option<&Sets<'_>>,
    ) -> Result<[Lowered; 2], ModelError> {
        let conserved = (Key::Variables, &self.variables[..]);
        let Some(Sets { primitive, to_primitive, to_conserved }) = sets else {
            let lowered = self.lower(graph, conserved, &[], &[])?;
            return Ok([lowered.clone(), lowered]);
        };
        let explicit =
            to_primitive.as_ref().map(|formulas| self.lower(graph, conserved, formulas, primitive));
        let explicit = explicit.transpose()?;
        let primitive =
            self.lower(graph, (Key::Primitive, primitive), to_conserved, &self.variables)?;
        Ok([explicit.unwrap_or_else(|| primitive.clone()), primitive])
    }

    /// The formulas as functions of `variables`, from which the `conversions` lead to the `other` set.
    fn lower(
        &self,
        graph: &mut Graph,
        variables: (Key, &[String]),
        conversions: &[Definition<'_>],
        other: &[String],
    ) -> Result<Lowered, ModelError> {
        let defined = self.definitions.iter().enumerate();
        let defined =
            defined.map(|(index, (name, text))| Definition { key: Key::Define, index, name, text });
        let definitions = conversions.iter().copied().chain(defined).collect();
        let names =
            Names { variables, fields: &self.fields, parameters: &self.parameters, definitions };
        let mut scope = Scope::new(graph, &names)?;
        let mut conditions = Vec::new();
        for (key, _) in CONDITIONS {
            conditions.extend(scope.compile(key, self.entries(key))?);
        }
        let mut axes = Vec::new();
        for &axis in &Axis::ALL[..self.dimensions()?] {
            let flux = self.one_each(&mut scope, Key::Flux(axis))?;
            let key = Key::Speeds(axis);
            if self.lists.get(&key).is_some_and(Vec::is_empty) {
                return Err(ModelErrorKind::NoSpeeds.in_whole(key));
            }
            let speeds = scope.compile(key, self.entries(key))?;
            axes.push([flux, speeds, self.one_each(&mut scope, Key::Products(axis))?]);
        }
        let source = self.one_each(&mut scope, Key::Source)?;
        Ok(Lowered { axes, conditions, source, other: scope.nodes(other) })
    }

    /// The nodes of a list with a formula for each variable, which are 0 if it is not given.
    fn one_each(&self, scope: &mut Scope<'_>, key: Key) -> Result<Vec<Id>, ModelError> {
        let expected = self.variables.len();
        match self.lists.get(&key) {
            None => Ok(vec![scope.graph.constant(0.0); expected]),
            Some(texts) if texts.len() == expected => scope.compile(key, texts),
            Some(texts) => {
                Err(ModelErrorKind::Length { expected, found: texts.len() }.in_whole(key))
            }
        }
    }
}

/// The source whose `tape` takes a [direct](Terms) state of so many `rows`.
fn rates(tape: Tape, rows: usize, conversion: Option<&Conversion>) -> Result<Rates, ModelError> {
    let Some(implicit) = conversion.filter(|conversion| conversion.is_implicit) else {
        return Ok(Rates { rows, tape, in_primitive: None });
    };
    let (mut graph, [there, back]) =
        (Graph::default(), [&implicit.inverse, &implicit.forward].map(|way| way.tape().clone()));
    let inputs = graph.inputs(0, rows + 4);
    let conserved = graph.import(&tape, &inputs).into_iter();
    let conserved: Vec<_> = conserved.map(|id| graph.unless_zero(id)).collect();
    let primitive = implicit.primitive_change(&mut graph, &inputs[..rows], &conserved)?;
    let tape = Tape::record(rows + 4, |recorder, inputs| {
        recorder.import(&tape, &[&recorder.import(&there, inputs), &inputs[rows..]].concat())
    });
    let primitive = graph.padded_tape(&primitive, conserved.len());
    Ok(Rates { rows, tape, in_primitive: Some([there, primitive, back]) })
}
