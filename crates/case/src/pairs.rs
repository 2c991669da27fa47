//! Pairs of states that belong to no grid: the numerical flux between them, and the exact solution.

use std::ops::Range;

use hllx_core::Requirement;
use hllx_core::internal::general::Set;
use hllx_flux::FluxError;
use hllx_integrate::internal::has_diffusion;
use hllx_integrate::{SetupError, System};
use ndarray::{Array2, ArrayView1, Dimension, IxDyn, aview1, s};

use crate::document::{Glossary, Node, Section, Setting, Value, blame};
use crate::error::{CaseError, Origin, Result};
use crate::exact::tube::Tube;
use crate::memory::check_room;
use crate::model::{BX, Layout, Model, Variables, blame_state, varying_bx};
use crate::no_exact::NoExact;
use crate::sections::scheme;
use hllx_integrate::internal::admitted;
use hllx_integrate::internal::check_flux;
use hllx_integrate::internal::flux_between;
use hllx_integrate::internal::has_fields;

const SIDES: [&str; 2] = ["left", "right"];

/// Riemann problems along x in one model.
#[derive(Debug)]
pub struct Pairs {
    origin: Origin,
    model: Model,
    system: System,
    variables: Variables,
    shape: Vec<usize>,
    /// The left and the right side as written.
    nodes: [Node; 2],
    set: Set,
    /// Their states in that set, as `[pair, variable]`.
    states: [Array2<f64>; 2],
}

impl Pairs {
    /// Reads a `model` like that of a case, and two `sides` like those of a jump. Any variable may be an
    /// array of this `shape`, and each pair is to give so many `results`. Messages begin with the name of the `caller`.
    ///
    /// # Errors
    /// If the model or a side is invalid, a value is not finite, `Bx` jumps, or the memory is too small.
    pub fn new(
        caller: &str,
        model: &Setting,
        sides: [&Setting; 2],
        shape: &[usize],
        results: usize,
    ) -> Result<Self, CaseError> {
        let origin = Origin::new(caller);
        let nodes = [0, 1].map(|side| sides[side].node(SIDES[side].to_owned(), &origin));
        let model = model_for(&model.node("model".to_owned(), &origin), &nodes)?;
        let (system, variables) = (model.system()?, model.variables());
        // Each side is held in both sets of variables, and the caller may reorder the results in a copy.
        let states = shape.iter().map(|&length| length as f64).product::<f64>()
            * (4.0 + 2.0 * results as f64);
        let too_many = |reason| origin.error("", format!("for states of shape {shape:?} {reason}"));
        check_room(states * variables.names.len() as f64).map_err(too_many)?;
        let keys = variables.keys();
        let sections = [nodes[0].section(&keys)?, nodes[1].section(&keys)?];
        let set = variables.set_of(&sections.each_ref())?;
        let read = |side: usize| read_states(&sections[side], &model, &variables.only(set), shape);
        let states = [read(0)?, read(1)?];
        let pairs =
            Self { origin, model, system, variables, shape: shape.to_vec(), nodes, set, states };
        pairs.check_finite().and_then(|()| pairs.check_bx())?;
        if let Some(inversion) = pairs.model.physics.inversion() {
            inversion.check_given(&pairs.system, set, &pairs.states)?;
        }
        Ok(pairs)
    }

    /// The primitive variables, which [`exact`](Self::exact) gives.
    pub fn variables(&self) -> &[String] {
        &self.variables.names
    }

    /// The conserved variables, which [`flux`](Self::flux) gives.
    pub fn conserved_variables(&self) -> &[String] {
        self.system.conserved_variables()
    }

    /// The flux of a `scheme` like that of a case, as `[variable, pair]`, in a step of `dt_over_dx`.
    ///
    /// # Errors
    /// As [`Flux::between`](hllx_flux::Flux::between), or if the scheme is invalid.
    pub fn flux(&self, scheme: &Setting, dt_over_dx: f64) -> Result<Array2<f64>, CaseError> {
        if let Some((_, node)) = self.model.additions.tracers.first() {
            return Err(node.error(
                "leave them out: the flux of one is that of the mass times its upwind fraction",
            ));
        }
        let scheme = scheme.node("scheme".to_owned(), &self.origin);
        scheme.section(&scheme::FLUX_KEYS)?;
        let flux = scheme::read(&scheme, self.system.own_fluxes(), &self.model.glossary)?.0.flux;
        let refusal = |error: FluxError| self.origin.error("", SetupError::Flux(error));
        check_flux(&self.system, flux, dt_over_dx).map_err(refusal)?;

        let mut found = Array2::zeros((self.conserved_variables().len(), self.states[0].nrows()));
        self.in_runs(|system, run| {
            let mut conserved = [(); 2].map(|()| Array2::zeros((found.nrows(), run.len())));
            for (side, conserved) in conserved.iter_mut().enumerate() {
                for (pair, mut column) in run.clone().zip(conserved.columns_mut()) {
                    column.assign(&aview1(&self.admitted(system, side, pair)?));
                }
            }
            let (sides, to) =
                (conserved.each_ref().map(|side| side.view()), found.slice_mut(s![.., run]));
            flux_between(system, flux, sides, dt_over_dx, to).map_err(refusal)
        })?;
        match found.columns().into_iter().position(|flux| flux.iter().any(|f| !f.is_finite())) {
            Some(pair) => Err(self.origin.error("", self.at(pair, FluxError::NotFinite))),
            None => Ok(found),
        }
    }

    /// Tests that the model has an exact solver, and that each state is admissible or a vacuum.
    ///
    /// # Errors
    /// If not.
    pub fn check_solvable(&self) -> Result<(), CaseError> {
        let lacking = |reason: NoExact| Err(self.origin.error("model", reason.to_string()));
        if self.model.physics.riemann_solver().is_none() {
            return lacking(NoExact::Model(self.model.name));
        } else if has_diffusion(&self.system) {
            return lacking(NoExact::Diffusion);
        } else if self.system.has_source() || has_fields(&self.system) {
            return lacking(NoExact::Source);
        }
        self.in_runs(|system, run| {
            let states = run.flat_map(|pair| [(0, pair), (1, pair)]);
            let mut filled = states
                .filter(|&(side, pair)| !self.model.physics.is_vacuum(self.state(side, pair)));
            filled.try_for_each(|(side, pair)| self.admitted(system, side, pair).map(drop))
        })
    }

    /// The exact solution of one `pair` at these values of `x/t`, as `[variable, speed]`. It is
    /// the [compound](hllx_exact::Solution::compound) one if that is asked for.
    ///
    /// # Errors
    /// If the pairs are not [solvable](Self::check_solvable), a speed is not finite, or the solver fails.
    pub fn exact(
        &self,
        pair: usize,
        speeds: ArrayView1<'_, f64>,
        compound: bool,
    ) -> Result<Array2<f64>, NoExact> {
        let solve = self.model.physics.riemann_solver().ok_or(NoExact::Model(self.model.name))?;
        let [left, right] = [0, 1].map(|side| self.state(side, pair));
        let mut solution = solve(left, right)?;
        if compound {
            solution = solution.compound().map_err(NoExact::Compound)?;
        }
        Tube::of(solution, [left, right]).profile(self.variables(), speeds, 1.0)
    }

    /// The `reason`, after the index of the `pair` if there are arrays.
    pub fn at(&self, pair: usize, reason: impl ToString) -> String {
        let index = ndarray::indices(IxDyn(&self.shape))
            .into_iter()
            .nth(pair)
            .filter(|index| index.ndim() > 0);
        index.map(|index| format!("at {:?}: ", index.slice())).unwrap_or_default()
            + &reason.to_string()
    }

    fn state(&self, side: usize, pair: usize) -> &[f64] {
        self.states[side].row(pair).to_slice().expect("a state is contiguous")
    }

    fn admitted(&self, system: &System, side: usize, pair: usize) -> Result<Vec<f64>> {
        let state = self.variables.for_solver(self.state(side, pair));
        admitted(system, self.set, &state)
            .map_err(|fault| blame_state(&self.nodes[side], &fault, self.at(pair, &fault).into()))
    }

    /// The normal field of a `pair`, if that is a parameter of the model.
    fn bx(&self, pair: usize) -> Option<f64> {
        (self.variables.layout == Layout::WithoutBx).then(|| self.states[0][[pair, BX]])
    }

    fn check_finite(&self) -> Result<()> {
        let names = self.variables.only(self.set).names;
        for (node, states) in self.nodes.iter().zip(&self.states) {
            for ((pair, place), &value) in states.indexed_iter() {
                let refusal =
                    |violation| blame(node, &names[place], self.at(pair, violation).into());
                Requirement::Finite.check(&names[place], value).map_err(refusal)?;
            }
        }
        Ok(())
    }

    fn check_bx(&self) -> Result<()> {
        for pair in 0..self.states[0].nrows() {
            let Some(left) = self.bx(pair) else { break };
            let (stated, right) = (self.model.bx.unwrap_or(left), self.states[1][[pair, BX]]);
            if let Some(side) = [left, right].iter().position(|&bx| bx != stated) {
                let reason = varying_bx(stated, [left, right][side]);
                return Err(blame(&self.nodes[side], "Bx", self.at(pair, reason).into()));
            }
        }
        Ok(())
    }

    /// Hands `work` each run of pairs that have the same system.
    fn in_runs(&self, mut work: impl FnMut(&System, Range<usize>) -> Result<()>) -> Result<()> {
        let (count, mut first) = (self.states[0].nrows(), 0);
        while first < count {
            let Some(bx) = self.bx(first) else { return work(&self.system, 0..count) };
            let end = (first + 1..count).find(|&pair| self.bx(pair) != Some(bx)).unwrap_or(count);
            work(&self.model.system_with(bx)?, first..end)?;
            first = end;
        }
        Ok(())
    }
}

/// The model in the fewest dimensions in which it has the variables that the `sides` name.
fn model_for(node: &Node, sides: &[Node; 2]) -> Result<Model> {
    let read = |dimensions| {
        Model::read(node, dimensions, &node.with(Value::Table(Vec::new())), &Glossary::default())
    };
    let suits =
        |model: &Model| sides.iter().all(|side| side.section(&model.variables().keys()).is_ok());
    (1..=3).filter_map(|dimensions| read(dimensions).ok()).find(suits).map_or_else(|| read(1), Ok)
}

fn read_states(
    side: &Section<'_>,
    model: &Model,
    variables: &Variables,
    shape: &[usize],
) -> Result<Array2<f64>> {
    let mut states = Array2::zeros((shape.iter().product(), variables.names.len()));
    model.bx.inspect(|&bx| states.column_mut(BX).fill(bx));
    for (entry, mut column) in variables.entries(side)?.into_iter().zip(states.columns_mut()) {
        let Some(entry) = entry else { continue };
        if let Value::Array(values, _) = &entry.value {
            let values = values
                .broadcast(shape)
                .ok_or_else(|| entry.expected(&format!("the shape {shape:?}")))?;
            column.iter_mut().zip(values).for_each(|(to, &from)| *to = from);
        } else {
            column.fill(entry.number(&model.glossary)?);
        }
    }
    Ok(states)
}
