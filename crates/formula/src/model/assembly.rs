//! From the texts of a model to its programs.

use hllx_core::internal::equations::Rates;
use hllx_core::{Axis, Requirement};
use hllx_graph::{Graph, Id, Node, Tape};

use super::conditions::Conditions;
use super::conversion::Conversion;
use super::diffusive;
use super::direction::{Direction, Terms};
use super::entry::{Entry, Expansion};
use super::rows::Rows;
use super::scope::{Compiler, Names};
use super::sets::{Named, Sets, names};
use super::{FormulaModel, FormulaModelBuilder, Key, ModelError, ModelErrorKind, RoundTrip};
use crate::definitions::Definitions;
use crate::glossary::Glossary;
use crate::syntax::with_indices_written;

const CONDITIONS: [(Key, Requirement); 2] =
    [(Key::Positive, Requirement::Positive), (Key::NonNegative, Requirement::NonNegative)];

/// Every formula as a function of one set of variables.
#[derive(Clone)]
struct Lowered {
    /// The flux, the speeds and the products along each axis.
    axes: Vec<[Vec<Id>; 3]>,
    /// The diffusive flux along each.
    diffusive: Vec<Vec<Id>>,
    /// The variables that change sign in a wall normal to each.
    walls: Vec<Option<Vec<bool>>>,
    conditions: Vec<Id>,
    /// The text of each of those, and what it requires.
    stated: Vec<(String, Requirement)>,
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
        let (mut graph, mut definitions) = (Graph::default(), Definitions::default());
        definitions.functions.clone_from(&self.functions);
        let sets = Sets::new(self, &mut definitions.families)?;
        let in_key = ModelError::in_key(Key::Define, |index| self.definitions[index].0.clone());
        definitions.add(&self.definitions, &self.parameters).map_err(in_key)?;
        let (variables, count) = (names(&sets.conserved), sets.conserved.len());
        let [direct, primitive] = self.lower_both(&mut graph, &definitions, &sets)?;
        let swept: Vec<_> = direct.swept().chain(primitive.swept()).collect();
        let unswept = [direct.source.clone(), primitive.diffusive.concat()].concat();
        let Rows { fields, placed, in_sweeps, in_source } =
            Rows::new(&mut graph, count, &self.fields, &swept, &unswept)?;
        let (rows, tape) = (count + fields.len(), |ids: &[Id]| graph.tape_from(ids, &in_sweeps));

        let conditions =
            Conditions { stated: direct.stated.clone(), values: tape(&direct.conditions) };
        let (mut conversion, mut round_trip) = (None, None);
        if let Some(set) = &sets.primitive {
            let on_primitive =
                Conditions { values: tape(&primitive.conditions), ..conditions.clone() };
            let inverse = sets.to_primitive.is_some().then(|| tape(&direct.other));
            let tapes = (&tape(&primitive.other), inverse.as_ref());
            let built = conversion.insert(Conversion::new(names(set), tapes, &on_primitive, rows)?);
            if !built.is_implicit {
                let names = built.primitive_names.iter().chain(fields.iter().map(|row| &row.name));
                let names = (names.cloned().collect(), count);
                let entries = set
                    .iter()
                    .map(|(_, entry)| if entry.key == Key::Primitive { entry.index } else { 0 })
                    .collect();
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
        let (direct_conditions, walls) = (&direct.conditions, &direct.walls);

        let (mut directions, diffusive) = (Vec::new(), &primitive.diffusive);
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
                diffusive_flux: diffusive::cut(
                    &graph,
                    (axis, &diffusive[axis.index()]),
                    (&in_source, rows),
                ),
                conversion: conversion.as_ref(),
                rows,
            };
            directions.push(Direction::new(&terms, axis, walls[axis.index()].clone())?);
        }

        let rates = rates(graph.tape_from(&direct.source, &in_source), rows, conversion.as_ref())?;
        let (source, glossary) =
            (Default::default(), Glossary::new(self.parameters.clone(), definitions));
        let model = FormulaModel {
            variables,
            fields,
            placed,
            conversion,
            conditions,
            directions,
            rates,
            source,
            glossary,
        };
        Ok((model, round_trip))
    }

    /// The formulas as functions of a [direct](Terms) state, and of a primitive one.
    fn lower_both(
        &self,
        graph: &mut Graph,
        definitions: &Definitions,
        sets: &Sets<'_>,
    ) -> Result<[Lowered; 2], ModelError> {
        let (Sets { conserved, to_primitive, to_conserved, .. }, variables) =
            (sets, names(&sets.conserved));
        let families = &definitions.families;
        let keys = Expansion {
            builder: self,
            variables: &variables,
            families,
            parameters: &self.parameters,
        };
        let mut lower = |own, conversions, other| {
            self.lower(graph, &Names::new(self, definitions, own, conversions)?, &keys, other)
        };
        let Some(primitive) = &sets.primitive else {
            let lowered = lower(conserved, &[], &[])?;
            return Ok([lowered.clone(), lowered]);
        };
        let explicit = to_primitive.as_ref().map(|formulas| lower(conserved, formulas, primitive));
        let explicit = explicit.transpose()?;
        let primitive = lower(primitive, to_conserved, conserved)?;
        Ok([explicit.unwrap_or_else(|| primitive.clone()), primitive])
    }

    /// The formulas as functions of the variables among the `names`, which lead to the `other` set.
    fn lower<'a>(
        &'a self,
        graph: &'a mut Graph,
        names: &'a Names<'a>,
        keys: &Expansion<'a, '_>,
        other: &[Named<'_>],
    ) -> Result<Lowered, ModelError> {
        let index = self.axes.as_ref().map(|axes| axes.0.as_str());
        let mut compiler = Compiler::new(graph, names, index)?;
        let each = |compiler: &mut Compiler<'a>, entries: Vec<Option<Entry<'a>>>| {
            entries
                .iter()
                .map(|entry| compiler.compile(entry.as_ref()))
                .collect::<Result<Vec<_>, _>>()
        };
        let other =
            other.iter().map(|named| compiler.define(&named.0)).collect::<Result<_, _>>()?;
        let (mut conditions, mut stated) = (Vec::new(), Vec::new());
        for (key, requirement) in CONDITIONS {
            for entry in keys.each(key, |name| names.has(name))? {
                conditions.push(compiler.compile(Some(&entry))?);
                stated.push((with_indices_written(entry.text.trim(), &entry.indices), requirement));
            }
        }
        let (mut axes, mut diffusive, mut walls) = (Vec::new(), Vec::new(), Vec::new());
        for (&axis, number) in Axis::ALL[..self.dimensions()?].iter().zip(1..) {
            compiler.move_to(index.map(|name| (name, number)));
            let mut parameters = self.parameters.clone();
            parameters.extend(index.map(|name| (name.to_owned(), number as f64)));
            let keys = Expansion { parameters: &parameters, ..*keys };
            let flux = each(&mut compiler, keys.one_each(self.serving(Key::Flux, axis))?)?;
            let key = self.serving(Key::Speeds, axis);
            let speeds =
                Vec::from_iter(keys.each(key, |name| names.has(name))?.into_iter().map(Some));
            if speeds.is_empty() && self.lists.contains_key(&key) {
                return Err(ModelErrorKind::NoSpeeds.in_whole(key));
            }
            let speeds = each(&mut compiler, speeds)?;
            let products = each(&mut compiler, keys.one_each(self.serving(Key::Products, axis))?)?;
            axes.push([flux, speeds, products]);
            let key = self.serving(Key::DiffusiveFlux, axis);
            diffusive.push(each(&mut compiler, keys.one_each(key)?)?);
            let odd = |wall: Vec<Option<_>>| {
                wall.iter().map(|entry| compiler.holds(entry.as_ref())).collect()
            };
            walls.push(keys.wall(axis)?.map(odd).transpose()?);
        }
        compiler.move_to(None);
        let source = each(&mut compiler, keys.one_each(Key::Source)?)?;
        Ok(Lowered { axes, diffusive, walls, conditions, stated, source, other })
    }
}

/// The source whose `tape` takes a [direct](Terms) state of so many `rows`.
fn rates(tape: Tape, rows: usize, conversion: Option<&Conversion>) -> Result<Rates, ModelError> {
    let Some(implicit) = conversion.filter(|conversion| conversion.is_implicit) else {
        return Ok(Rates { rows, tape, in_primitive: None, modes: Vec::new() });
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
    Ok(Rates { rows, tape, in_primitive: Some([there, primitive, back]), modes: Vec::new() })
}
