//! The scheme along one axis with the terms of a problem, compiled for a tile of cells.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use hllx_core::{Axis, Real};
use hllx_graph::{Mask, Passes, Stencil, Traced};
use hllx_native::{Pipeline, Target};

use super::domain::Domain;
use super::inspection::Inspection;
use crate::arithmetic::minmod;
use crate::mesh::block::target;
use crate::mesh::part::Part;
use crate::scheme::{
    Cells, Discretisation, Faces, Given, Staged, Step, Update, advance, all_at, interval,
    whole_state,
};

/// The most points that are advanced at a time, in so many `lanes`. Fewer would fit the first-level cache, but lose
/// more than that gains to their ghost layers and to the start of each pass. Lines that lie side by side share the
/// second-level cache with the copy of their patch, and a state of many `rows` would overflow that.
pub(super) fn tile_points(lanes: usize, rows: usize) -> usize {
    match (lanes, rows) {
        (1, ..=16) => 1024,
        (1, _) | (_, 33..) => 256,
        _ => 512,
    }
}

/// The flags in the result that follows the new state. The measures of its speeds come after that.
pub(super) mod defect {
    /// The safeguard should redo the faces of the cell, unless it has.
    pub(crate) const SUSPECT: u8 = 1;
    pub(crate) const INADMISSIBLE: u8 = 2;
    /// A side of the lower or of the upper face is inadmissible.
    pub(crate) const FACES: [u8; 2] = [4, 8];
}

/// The place of an operator in a [transport](super::transport).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the only one, and its result is inspected.
    Whole,
    /// Its result tells the partial steps along the other axes how the state changes meanwhile.
    Predictor,
    /// Its result is one of those that are averaged.
    Partial,
    /// It takes the partial step along x, and averages that with the others. Its result is inspected.
    Mean,
}

impl Role {
    fn is_partial(self) -> bool {
        matches!(self, Self::Partial | Self::Mean)
    }

    fn is_last(self) -> bool {
        matches!(self, Self::Whole | Self::Mean)
    }
}

/// Which of its forms an operator runs in.
#[derive(Clone, Copy, Default)]
pub(super) struct Form {
    /// Whether it can demote a face.
    pub(super) is_guarded: bool,
    pub(super) keeps: Kept,
}

/// What its last results hold for the [registers](super::register).
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kept {
    #[default]
    Nothing,
    /// The fluxes through the lower and the upper face, and the states on those two. The fluxes are stored anyway, and so cost nothing.
    Faces,
    /// The same after the change.
    Change,
}

/// The stencil of one form, and its code for one line and for several side by side.
type Code = (Stencil, [OnceLock<Pipeline>; 2]);

/// One Euler step along an axis. Its code is made when it is first needed.
pub(crate) struct Operator {
    pub(super) scheme: Arc<Discretisation>,
    pub(super) axis: Axis,
    pub(super) role: Role,
    pub(super) inspection: Inspection,
    /// Whether some term [keeps a vacuum](crate::scheme::Term::keeps_vacuum).
    pub(super) keeps_vacuum: bool,
    /// The rows that it may read. Those that only the safeguard needs come last, after so many others.
    pub(super) given: Vec<Given>,
    unguarded: usize,
    /// The [components](Domain::noted_components) of the state on each face that it keeps.
    pub(super) noted: usize,
    rows: usize,
    time_row: Option<usize>,
    target: Target,
    margin: OnceLock<usize>,
    codes: [[OnceLock<Code>; 3]; 2],
}

impl Operator {
    pub(super) fn new(
        (domain, inspection): (Domain<'_>, &Inspection),
        (axis, scheme): (Axis, &Arc<Discretisation>),
        role: Role,
    ) -> Self {
        let Domain { system, part, ends, .. } = domain;
        let (rows, variables, time_row) = (system.rows(), inspection.variables, system.time_row());
        let others = (0..part.axes().len()).filter(|&other| other != axis.index());
        let of_others = |kind: fn(usize, usize) -> Given| {
            others.clone().flat_map(move |other| (0..variables).map(move |row| kind(other, row)))
        };
        let mut given =
            Vec::from_iter((0..rows).filter(|&row| Some(row) != time_row).map(Given::State));
        let reads_position = |&axis: &usize| match (&scheme.coupling, &scheme.staged) {
            (Some(own), _) | (_, Some(Staged::Stiff(own))) => own.source.reads_position(axis),
            (_, Some(Staged::Mild(rates))) => rates.reads(rows + axis),
            (None, None) => false,
        };
        given.extend((0..part.axes().len()).filter(reads_position).map(Given::Position));
        if scheme.coupling.is_some() {
            given.extend(
                (0..variables).filter(|&row| ends[axis.index()].reverses(row)).map(Given::Parity),
            );
        }
        if !scheme.is_one_step {
            given.extend((0..variables).map(Given::Start));
        } else if role.is_partial() {
            given.extend(of_others(Given::Predicted));
        }
        given.extend(of_others(Given::Partial).filter(|_| role == Role::Mean));
        given.extend((0..2).map(Given::Area).filter(|_| part.grid.is_curved(axis)));
        let has_outflow = (0..2).any(|end| ends[axis.index()].has_outflow(end));
        given.extend(has_outflow.then_some(Given::BeyondOutflow));
        let names = scheme.terms.iter().flat_map(|term| term.rows());
        given.extend(names.map(|&name| Given::Term(name)));
        let unguarded = given.len();
        if domain.scheme.safeguard {
            given.push(Given::Demoted);
            given.extend(
                (0..scheme.variables).flat_map(|k| [0, 1].map(|end| Given::FluxLimit(end, k))),
            );
        }
        Self {
            scheme: Arc::clone(scheme),
            axis,
            role,
            inspection: inspection.clone(),
            keeps_vacuum: scheme.terms.iter().any(|term| term.keeps_vacuum()),
            given,
            unguarded,
            noted: domain.noted_components(axis.index()),
            rows,
            time_row,
            target: target(domain.width),
            margin: OnceLock::new(),
            codes: Default::default(),
        }
    }

    /// How many cells on each side the new state of a cell depends on. With the safeguard's flux that is no more,
    /// but at least one.
    pub(super) fn margin(&self) -> usize {
        let beyond = self.scheme.terms.iter().map(|term| term.reach_of_load());
        *self
            .margin
            .get_or_init(|| self.stencil(Form::default()).reach.max(1) + beyond.max().unwrap_or(0))
    }

    /// The same for the results of the predictors alone.
    pub(super) fn reach_in_predicted(&self) -> usize {
        let reaches = self.given.iter().zip(&self.stencil(Form::default()).reaches);
        let predicted = reaches.filter(|(given, _)| matches!(given, Given::Predicted(..)));
        predicted.filter_map(|(_, &reach)| reach).max().unwrap_or(0)
    }

    /// How many results are [kept](Kept) in a `form`.
    pub(super) fn kept(&self, form: Form) -> usize {
        let at_faces = 2 * (self.inspection.variables + self.noted);
        [0, at_faces, self.inspection.variables + at_faces][form.keeps as usize]
    }

    /// Whether a `given` row holds a variable, or else a field. Any other gives neither.
    pub(super) fn is_variable(&self, given: Given) -> Option<bool> {
        match given {
            Given::State(row)
            | Given::Start(row)
            | Given::Predicted(_, row)
            | Given::Partial(_, row) => Some(row < self.inspection.variables),
            Given::Term(name) => {
                self.scheme.terms.iter().any(|term| term.field() == Some(name)).then_some(false)
            }
            _ => None,
        }
    }

    /// Its arguments on this `part`, from those of a `step` that have `Δt` for their ratios.
    pub(super) fn arguments(&self, mut step: Step<f64>, part: &Part) -> Step<f64> {
        step.dt_over_dx /= part.extents()[self.axis.index()].spacing();
        step.weighted_ratio = step.dt_over_dx;
        match self.role {
            Role::Partial | Role::Mean => step.weighted_ratio /= step.weights[self.axis.index()],
            Role::Predictor => step.ends_step = 0.0,
            Role::Whole => {}
        }
        step
    }

    /// The code for so many `lanes`, which are one or a whole vector.
    pub(super) fn pipeline(&self, form: Form, lanes: usize) -> &Pipeline {
        let (stencil, pipelines) = self.code(form);
        pipelines[usize::from(lanes > 1)].get_or_init(|| {
            Pipeline::new(stencil, self.target, lanes, tile_points(lanes, self.rows))
        })
    }

    pub(super) fn stencil(&self, form: Form) -> &Stencil {
        &self.code(form).0
    }

    fn code(&self, Form { is_guarded, keeps }: Form) -> &Code {
        let given = if is_guarded { &self.given } else { &self.given[..self.unguarded] };
        self.codes[usize::from(given.len() > self.unguarded)][keeps as usize].get_or_init(|| {
            let stencil = Stencil::record(given.len(), |passes| self.record(passes, given, keeps));
            (stencil, Default::default())
        })
    }

    fn record<'a>(&self, passes: &'a Passes<'a>, given: &[Given], keeps: Kept) -> Vec<Traced<'a>> {
        let recorder = passes.recorder();
        let (mut step, zero) =
            (Step::from_arguments(|index| recorder.argument(index)), recorder.constant(0.0));
        if !self.role.is_partial() {
            step.weighted_ratio = step.dt_over_dx;
        }
        let mut rows = HashMap::from([
            (Given::Area(0), zero + 1.0),
            (Given::Area(1), zero + 1.0),
            (Given::BeyondOutflow, zero),
        ]);
        rows.extend(self.time_row.map(|row| (Given::State(row), step.times[0])));
        rows.extend(given.iter().enumerate().map(|(row, &given)| (given, passes.given(row))));

        let scheme = Arc::clone(&self.scheme);
        let cells = Cells::new((passes, scheme), step, rows, self.inspection.variables);
        let (mut update, faces) = advance(&cells, self.rows);
        self.time_row.inspect(|&row| update.state[row] = step.times[1]);
        if self.role == Role::Mean {
            update.state = self.mean(&cells.given, step, passes.keep(&update.state));
        }
        update.state = self.with_source(passes, &cells.given, step, update.state);
        let mut flags = self.defects(&faces, &mut update);
        let states =
            Vec::from_iter((0..self.noted).map(|k| (faces.sides[0][k] + faces.sides[1][k]) * 0.5));
        let at_faces = [&update.fluxes, &states]
            .into_iter()
            .flat_map(|own| [0, 1].map(|end| all_at(own, end)));
        let kept = Vec::from_iter(update.change.iter().copied().chain(at_faces.flatten()));
        let kept = kept[kept.len() - self.kept(Form { keeps, ..Form::default() })..].to_vec();
        let state = update.state;
        let mut measures = Vec::new();
        if self.role.is_last() {
            let verdict = self.inspection.verdict(&state);
            flags.push((verdict.is_runaway(step.runaway), defect::SUSPECT));
            flags.push((!verdict.is_admissible, defect::INADMISSIBLE));
            measures = verdict.measures;
        }
        let flag = |bit: u8| {
            let masks = flags.iter().filter(|flag| flag.1 == bit);
            let holds = masks.fold(zero.holds(), |any, flag| any | flag.0);
            holds.select(zero.constant(bit.into()), zero)
        };
        let defects = (0..4).fold(zero, |sum, place| sum + flag(1 << place));
        [state, vec![defects], measures, kept].concat()
    }

    /// The new state under any coupled or staged source, from the one that the transport alone has given.
    fn with_source<'a>(
        &self,
        passes: &Passes<'a>,
        rows: &HashMap<Given, Traced<'a>>,
        step: Step<Traced<'a>>,
        transported: Vec<Traced<'a>>,
    ) -> Vec<Traced<'a>> {
        let is_last = self.role.is_last();
        match (&self.scheme.coupling, &self.scheme.staged) {
            (Some(coupling), _) if is_last => {
                let states = [whole_state(rows), passes.keep(&transported)];
                passes.keep(&coupling.solve(&interval(rows, step, states)))
            }
            (_, Some(staged)) if is_last => staged.add(passes, rows, step, transported),
            _ => transported,
        }
    }

    /// The weighted mean of its `own` partial step and the others. It is counted from the one nearest to 0, so that a steady cell keeps its
    /// bits, a drained one does not fall below 0, and in two dimensions neither axis comes first.
    fn mean<'a>(
        &self,
        rows: &HashMap<Given, Traced<'a>>,
        step: Step<Traced<'a>>,
        mut own: Vec<Traced<'a>>,
    ) -> Vec<Traced<'a>> {
        for (row, value) in own[..self.inspection.variables].iter_mut().enumerate() {
            let others = (1..3).map_while(|axis| rows.get(&Given::Partial(axis, row)).copied());
            let base = others.clone().fold(*value, minmod);
            let partials = [*value].into_iter().chain(others).zip(step.weights);
            let rests = partials.map(|(partial, weight)| (partial - base) * weight);
            *value = base + rests.fold(base.constant(0.0), |sum, rest| sum + rest);
        }
        own
    }

    /// What is wrong with an `update` before it is inspected. With no safeguard, a cell whose lower or upper face is
    /// unsound takes on that side for its new state, and so reports what is wrong with it.
    fn defects<'a>(&self, faces: &Faces<'a>, update: &mut Update<'a>) -> Vec<(Mask<'a>, u8)> {
        let is_unsound = [0, 1].map(|face| !faces.is_sound[1].at(face));
        if self.given.len() > self.unguarded {
            let faces = is_unsound.into_iter().zip(defect::FACES);
            return faces.chain([(update.is_suspect, defect::SUSPECT)]).collect();
        }
        let conserved =
            |side: usize| self.scheme.equations.primitive_state(&faces.sides[side]).conserved;
        let sides = conserved(0).into_iter().zip(conserved(1));
        let side: Vec<_> =
            sides.map(|(left, right)| faces.is_sound[0].select(right, left)).collect();
        let mut taken = update.state.clone();
        for ((&row, &lower), upper) in self.scheme.order.iter().zip(&side).zip(all_at(&side, 1)) {
            taken[row] = is_unsound[0].select(lower, upper);
        }
        let is_lost = is_unsound[0] | is_unsound[1];
        update.state = is_lost.branch(&taken, &update.state);
        vec![(is_lost, defect::INADMISSIBLE)]
    }
}
