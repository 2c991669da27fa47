//! A viscosity or a like coefficient, which may vary.

use std::fmt;
use std::sync::Arc;

use hllx_graph::{Callback, Tape, Traced};

type ValueAt = dyn Fn([f64; 3], f64, &[f64]) -> f64 + Send + Sync;

/// A coefficient of diffusion: a number, or a function that is [`varying`](Self::varying).
#[derive(Clone)]
pub struct Coefficient(Form);

#[derive(Clone)]
enum Form {
    Constant(f64),
    Function(Arc<ValueAt>),
    /// See [`coefficient_of`].
    Graph(Arc<Tape>, Vec<String>),
}

/// The coefficients that a built-in model has gained.
#[derive(Clone, Default)]
pub(crate) struct Diffusivities {
    pub(crate) viscosity: Option<Coefficient>,
    pub(crate) conductivity: Option<Coefficient>,
    pub(crate) resistivity: Option<Coefficient>,
    pub(crate) of_tracers: Option<Coefficient>,
    /// Whether a model of moments has its gradient terms.
    pub(crate) is_regularised: bool,
}

impl From<f64> for Coefficient {
    fn from(value: f64) -> Self {
        Self(Form::Constant(value))
    }
}

/// That whose `tape` takes x, y, z and t, the `fields` of these names, the primitive variables and then the conserved ones.
pub fn coefficient_of(tape: Tape, fields: Vec<String>) -> Coefficient {
    Coefficient(
        tape.as_constant(0).map_or_else(|| Form::Graph(Arc::new(tape), fields), Form::Constant),
    )
}

impl Coefficient {
    /// A function of a point `[x, y, z]`, a time and the primitive variables. It is called at each face, so it is slower
    /// than a formula in a case. The values may be anything at a face whose flux is not used.
    pub fn varying(
        value_at: impl Fn([f64; 3], f64, &[f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self(Form::Function(Arc::new(value_at)))
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        if let Form::Constant(value) = self.0 { Some(value) } else { None }
    }

    /// The names of the fields that it reads.
    pub(super) fn fields(&self) -> Vec<&str> {
        let Form::Graph(tape, names) = &self.0 else { return Vec::new() };
        let read = (4..).zip(names).filter(|&(input, _)| tape.reads(input));
        read.map(|(_, name)| name.as_str()).collect()
    }

    /// Its value at x, y, z and t, for both sets of variables and the `field` of each name.
    pub(super) fn at<'a>(
        &self,
        event: [Traced<'a>; 4],
        [primitive, conserved]: [&[Traced<'a>]; 2],
        field: impl Fn(&String) -> Traced<'a>,
    ) -> Traced<'a> {
        let recorder = event[0].recorder();
        match &self.0 {
            &Form::Constant(value) => recorder.constant(value),
            Form::Function(value_at) => {
                let callback = Arc::new(Called(Some(Arc::clone(value_at))));
                recorder.call(callback, &[&event, primitive].concat())[0]
            }
            Form::Graph(tape, names) => {
                let fields = Vec::from_iter(names.iter().map(field));
                recorder.import(tape, &[&event, &fields[..], primitive, conserved].concat())[0]
            }
        }
    }
}

/// A function of x, y, z, t and a primitive state. Without one it is 0.
struct Called(Option<Arc<ValueAt>>);

impl Callback for Called {
    fn results(&self) -> usize {
        1
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        let Some(value_at) = &self.0 else { return results.fill(0.0) };
        let mut own = Vec::new();
        for (point, result) in results.iter_mut().enumerate() {
            own.clear();
            own.extend(operands[point..].iter().step_by(points));
            *result = value_at([own[0], own[1], own[2]], own[3], &own[4..]);
        }
    }

    /// A derivative serves only to judge stiffness, which a frozen coefficient shows too.
    fn derivative(&self) -> Option<Arc<dyn Callback>> {
        Some(Arc::new(Self(None)))
    }
}

impl fmt::Debug for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_constant() {
            Some(value) => value.fmt(f),
            None => f.write_str("a function"),
        }
    }
}
