//! The matrix of a model at one point, and bounds on the wave speeds from its eigenvalues.

use hllx_core::Speeds;
use hllx_graph::{Callback, Tangent, Tape};
use ndarray::{ArrayView2, ArrayViewMut2};

use super::conversion::Conversion;
use crate::program::Program;

/// The whole matrix of the equations for the conserved variables, at one point.
#[derive(Clone, Debug)]
pub(super) enum Jacobian {
    /// That of this flux, in a conservation law with one set of variables and no fields.
    OfFlux(Tape),
    /// Its product with a vector, from a primitive state and then that vector.
    Times(Program),
}

/// The [bounds](Matrix::speeds) of conserved states, for a graph.
pub(super) struct Eigenvalues {
    pub(super) jacobian: Jacobian,
    pub(super) conversion: Option<Conversion>,
    pub(super) variables: usize,
}

impl Callback for Eigenvalues {
    fn results(&self) -> usize {
        2
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        const FITS: &str = "the rows have that length";
        results.fill(0.0);
        Matrix::new(&self.jacobian, self.conversion.as_ref(), self.variables).fill(
            ArrayView2::from_shape((operands.len() / points, points), operands).expect(FITS),
            ArrayViewMut2::from_shape((2, points), results).expect(FITS),
        );
    }
}

/// The whole matrix of the conserved variables, at a state that can be moved.
pub(super) struct Matrix<'a> {
    variables: usize,
    form: Form<'a>,
}

enum Form<'a> {
    OfFlux(Tangent<'a>),
    /// `inputs` holds the primitive state, and then a direction.
    Times {
        program: &'a Program,
        conversion: Option<&'a Conversion>,
        inputs: Vec<f64>,
    },
}

impl<'a> Matrix<'a> {
    pub(super) fn new(
        jacobian: &'a Jacobian,
        conversion: Option<&'a Conversion>,
        variables: usize,
    ) -> Self {
        let form = match jacobian {
            Jacobian::OfFlux(flux) => Form::OfFlux(Tangent::new(flux)),
            Jacobian::Times(program) => {
                let inputs = vec![0.0; program.tape().outputs().len() + variables];
                Form::Times { program, conversion, inputs }
            }
        };
        Self { variables, form }
    }

    pub(super) fn move_to(&mut self, conserved: &[f64]) {
        match &mut self.form {
            Form::OfFlux(flux) => flux.move_to(conserved),
            Form::Times { conversion, inputs, .. } => {
                let state = &mut inputs[..conserved.len()];
                state.copy_from_slice(conserved);
                conversion.iter().for_each(|conversion| conversion.inverse.overwrite(state));
            }
        }
    }

    /// Writes the matrix times the vector with the components `direction(k)`.
    pub(super) fn times(&mut self, direction: impl Fn(usize) -> f64, product: &mut [f64]) {
        match &mut self.form {
            Form::OfFlux(flux) => {
                product.iter_mut().zip(flux.along(direction)).for_each(|(to, from)| *to = from)
            }
            Form::Times { program, inputs, .. } => {
                let change = inputs[program.tape().outputs().len()..].iter_mut();
                change.enumerate().for_each(|(k, change)| *change = direction(k));
                program.evaluate(inputs, product);
            }
        }
    }

    /// The extremes of `Re λ ± |Im λ|` at a `conserved` state, or NaN if there are no eigenvalues to
    /// be had.
    pub(super) fn speeds(&mut self, conserved: &[f64]) -> Speeds {
        self.move_to(conserved);
        let size = self.variables;
        let (mut entries, mut product) = (vec![0.0; size * size], vec![0.0; conserved.len()]);
        for column in 0..size {
            self.times(|k| f64::from(k == column), &mut product);
            (0..size).for_each(|row| entries[row * size + column] = product[row]);
        }
        if let [speed] = entries[..] {
            return Speeds::around(speed, 0.0);
        }
        let eigenvalues = hllx_spectrum::eigenvalues(&entries).unwrap_or_default();
        let bounds = eigenvalues.iter().map(|value| Speeds::around(value.re, value.im.abs()));
        bounds.reduce(Speeds::union).unwrap_or(Speeds::around(f64::NAN, 0.0))
    }

    /// Writes the bounds of each point whose lower bound is not yet NaN.
    pub(super) fn fill(&mut self, states: ArrayView2<'_, f64>, mut speeds: ArrayViewMut2<'_, f64>) {
        let mut state = vec![0.0; states.nrows()];
        for (column, mut bounds) in states.columns().into_iter().zip(speeds.columns_mut()) {
            if !bounds[0].is_nan() {
                state.iter_mut().zip(column).for_each(|(value, &given)| *value = given);
                let Speeds { min, max } = self.speeds(&state);
                bounds[0] = if min.is_finite() && max.is_finite() { min } else { f64::NAN };
                bounds[1] = max;
            }
        }
    }
}
