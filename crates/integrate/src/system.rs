//! A model as the engine holds it.

use std::fmt;
use std::sync::Arc;

use hllx_core::sweep::{Products, TiedWall};
use hllx_core::{Axis, BatchModel, Model, Requirement, Speeds, Violation};
use hllx_spectrum::Eigenvalue;

use crate::StateError;
use crate::passes::{Composed, Fused, Passes};

/// Any [`Model`] or [`BatchModel`], with its kernels compiled and its type erased.
#[derive(Clone)]
pub struct System {
    variables: Vec<String>,
    conserved_variables: Vec<String>,
    own_fluxes: &'static [&'static str],
    directions: Vec<Direction>,
    pub(crate) has_source: bool,
    pub(crate) cleaning_potential: Option<usize>,
}

/// A system along one axis.
#[derive(Clone)]
pub(crate) struct Direction {
    pub(crate) passes: Box<dyn Passes>,
    /// Component `k` of a state as the passes take it is variable `order[k]`.
    pub(crate) order: Vec<usize>,
    pub(crate) odd_at_wall: Option<Vec<bool>>,
    /// The variables of a field that may cross a wall, the normal one first, and which variables
    /// change sign in the wall if it does.
    pub(crate) tied_wall: Option<([usize; 3], Vec<bool>)>,
    pub(crate) products: Products,
}

/// The waves of one state along one axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waves {
    /// The bounds that the model states.
    pub bounds: Speeds,
    /// The eigenvalues of the flux Jacobian, in order of real part, without any cleaning waves.
    pub eigenvalues: Vec<Eigenvalue>,
}

impl System {
    /// Wraps a model of fixed size.
    pub fn new<M: Model<N>, const N: usize>(model: M) -> Self {
        let direction = |(model, order): (M, [usize; N])| {
            let turn_back = |turned: [bool; N]| {
                (0..N).map(|variable| (0..N).any(|k| order[k] == variable && turned[k])).collect()
            };
            let tie = |TiedWall { field, odd }| (field.map(|k| order[k]), turn_back(odd));
            Direction {
                order: order.to_vec(),
                odd_at_wall: model.odd_at_wall().map(turn_back),
                tied_wall: model.tied_wall().map(tie),
                products: Products::default(),
                passes: Box::new(Fused { model, order }),
            }
        };
        // A model is written for x, whatever `along` says.
        let x = (model.clone(), Axis::X.exchange(&[]));
        let others = [Axis::Y, Axis::Z].into_iter().map_while(|axis| model.along(axis));
        Self {
            variables: model.variables().map(str::to_owned).to_vec(),
            conserved_variables: model.conserved_variables().map(str::to_owned).to_vec(),
            own_fluxes: model.own_fluxes(),
            directions: [x].into_iter().chain(others).map(direction).collect(),
            has_source: model.has_source(),
            cleaning_potential: model.cleaning_potential(),
        }
    }

    /// Wraps a model whose size is known only at run time.
    pub fn from_batch(model: impl BatchModel) -> Self {
        let model: Arc<dyn BatchModel> = Arc::new(model);
        let direction = |axis| Direction {
            passes: Box::new(Composed { model: Arc::clone(&model), axis }),
            order: (0..model.variables().len()).collect(),
            odd_at_wall: model.odd_at_wall(axis),
            tied_wall: None,
            products: Products::default(),
        };
        Self {
            variables: model.variables().to_vec(),
            conserved_variables: model.variables().to_vec(),
            own_fluxes: &[],
            directions: Axis::ALL
                .into_iter()
                .take(model.dimensions().max(1))
                .map(direction)
                .collect(),
            has_source: model.has_source(),
            cleaning_potential: None,
        }
    }

    /// The names of the primitive variables.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The names of the conserved variables.
    pub fn conserved_variables(&self) -> &[String] {
        &self.conserved_variables
    }

    /// The names of the Riemann solvers that use this system's structure.
    pub fn own_fluxes(&self) -> &'static [&'static str] {
        self.own_fluxes
    }

    /// How many directions, from x on, have a flux.
    pub fn dimensions(&self) -> usize {
        self.directions.len()
    }

    /// Whether the equations have a source term.
    pub fn has_source(&self) -> bool {
        self.has_source
    }

    /// Converts a primitive state.
    ///
    /// # Errors
    /// If it has the wrong length or is inadmissible.
    pub fn to_conserved(&self, primitive: &[f64]) -> Result<Vec<f64>, StateError> {
        let (expected, found) = (self.variables.len(), primitive.len());
        if found != expected {
            return Err(StateError::Length { expected, found });
        }
        let mut state = primitive.to_vec();
        self.conserve(&mut state)?;
        self.direction(Axis::X).examine(&state)?;
        Ok(state)
    }

    /// The stated bounds and the true speeds of a primitive state along `axis`.
    ///
    /// # Errors
    /// If the state does not suit the model, the model lacks the axis, or the Jacobian is not finite.
    pub fn waves(&self, axis: Axis, primitive: &[f64]) -> Result<Waves, StateError> {
        let direction = self.directions.get(axis.index()).ok_or(StateError::Direction(axis))?;
        let state = direction.turned(&self.to_conserved(primitive)?);
        let (bounds, size) = (direction.passes.examine(&state)?, state.len());
        let jacobian = direction.passes.jacobian(&state);
        // Cleaning waves stand still outside a run, so their rows vanish.
        let moves = |row: &usize| jacobian[row * size..][..size].iter().any(|&entry| entry != 0.0);
        let kept: Vec<_> =
            (0..size).filter(|row| self.cleaning_potential.is_none() || moves(row)).collect();
        let entries =
            kept.iter().flat_map(|row| kept.iter().map(move |column| row * size + column));
        let physical: Vec<_> = entries.map(|entry| jacobian[entry]).collect();
        let eigenvalues = hllx_spectrum::eigenvalues(&physical).map_err(StateError::Spectrum)?;
        Ok(Waves { bounds, eigenvalues })
    }

    /// Converts a primitive state in place, if it is finite.
    pub(crate) fn conserve(&self, state: &mut [f64]) -> Result<(), Violation> {
        for (name, &value) in self.variables.iter().zip(&*state) {
            Requirement::Finite.check(name, value)?;
        }
        self.direction(Axis::X).passes.conserve(state);
        Ok(())
    }

    pub(crate) fn direction(&self, axis: Axis) -> &Direction {
        &self.directions[axis.index()]
    }

    /// The form that is swept, with the forces along the first `axes` as products.
    pub(crate) fn swept(&self, axes: usize) -> Self {
        let mut swept = self.clone();
        for Direction { passes, products, .. } in &mut swept.directions {
            *products = passes.take_up_products(axes);
        }
        swept.has_source = swept.direction(Axis::X).passes.has_source();
        swept
    }

    /// Whether the sweeps take up a force.
    pub(crate) fn is_pulled(&self) -> bool {
        self.directions.iter().any(|direction| direction.products.of_position)
    }

    /// Whether there are cleaning waves, and the flow carries them.
    pub(crate) fn carries_cleaning(&self) -> bool {
        self.cleaning_potential.is_some() && self.direction(Axis::X).products.of_state
    }

    pub(crate) fn set_cleaning_speed(&mut self, speed: f64) {
        for direction in &mut self.directions {
            direction.passes.set_cleaning_speed(speed);
        }
    }

    /// Why a pass along one of `axes` has marked a conserved state as inadmissible.
    pub(crate) fn violation(&self, axes: &[Axis], conserved: &[f64]) -> Violation {
        let found = axes.iter().find_map(|&axis| self.direction(axis).examine(conserved).err());
        // The passes test a sum of the variables, which can overflow where none of them does.
        found.unwrap_or_else(|| {
            Violation::new("the state's size", f64::INFINITY, Requirement::Finite)
        })
    }
}

impl Direction {
    pub(crate) fn turned(&self, state: &[f64]) -> Vec<f64> {
        self.order.iter().map(|&variable| state[variable]).collect()
    }

    /// The bounds on the speeds of a conserved state in the model's own order, if it is admissible.
    pub(crate) fn examine(&self, conserved: &[f64]) -> Result<Speeds, Violation> {
        self.passes.examine(&self.turned(conserved))
    }
}

impl Clone for Box<dyn Passes> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("variables", &self.variables).finish_non_exhaustive()
    }
}
