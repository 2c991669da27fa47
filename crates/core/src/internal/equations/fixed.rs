//! The equations of a [`Model`], by running its code on numbers that record.

use std::array;
use std::cell::Cell;
use std::f64::consts::{LN_2, LOG10_2};

use hllx_graph::{Recorder, Tape, Traced};

use super::{CLEANING_SPEED, DiffusiveFlux, Equations, Extras};
use crate::internal::sweep::Products;
use crate::internal::tracing::{PointFunction, record};
use crate::model::primitive_change;
use crate::{Check, Model, Real, Side, Speeds};

/// Two cleaning speeds that no model has as a constant of its own.
const TRIAL_SPEEDS: [f64; 2] = [1.0 + LN_2 * 1e-3, 3.0 + LOG10_2 * 1e-3];

/// A tape of [`Equations`] or of its [`Extras`].
#[derive(Clone, Copy)]
enum Part {
    ToPrimitive,
    ToConserved,
    Flux,
    Speeds,
    Admissible,
    Quasilinear,
    Products,
    PrimitiveChange,
    OwnFlux(usize),
    ResolveCleaning,
    CleaningProduct,
    Weight,
    SteadyChange,
}

impl Equations {
    /// Those of a `model` along x.
    pub fn of_model<M: Model<N>, const N: usize>(model: &M) -> Self {
        let tape = |part| trace(model, part);
        let cleans = model.cleaning_potential().is_some();
        Self {
            rows: N,
            to_primitive: tape(Part::ToPrimitive),
            to_conserved: tape(Part::ToConserved),
            flux: tape(Part::Flux),
            speeds: tape(Part::Speeds),
            admissible: tape(Part::Admissible),
            quasilinear: tape(Part::Quasilinear),
            extras: Extras {
                products: M::HAS_PRODUCTS.then(|| tape(Part::Products)),
                primitive_change: (M::FIELDS > 0).then(|| tape(Part::PrimitiveChange)),
                own_fluxes: (0..model.own_fluxes().len()).map(Part::OwnFlux).map(tape).collect(),
                resolve_cleaning: cleans.then(|| tape(Part::ResolveCleaning)),
                cleaning_product: cleans.then(|| tape(Part::CleaningProduct)),
                weight: Some(tape(Part::Weight)),
                steady_change: Some(tape(Part::SteadyChange)),
                diffusive_flux: DiffusiveFlux::of_model(model),
            },
        }
    }
}

/// A model holds its cleaning speed as a plain number, which would be recorded as a constant. So a trial
/// speed stands for the argument. If two trials give other tapes, the model has computed with that number,
/// and has to be called back.
fn trace<M: Model<N>, const N: usize>(model: &M, part: Part) -> Tape {
    let inputs = match part {
        Part::ToPrimitive | Part::ToConserved => N,
        Part::SteadyChange => N + 1,
        Part::OwnFlux(_) => 2 * (3 * N + 2),
        _ => 2 * N,
    };
    let with = |trial: Option<f64>, reads_speed: bool| {
        Tape::record(inputs, |recorder, inputs| {
            let (mut model, speed) = (model.clone(), recorder.argument(CLEANING_SPEED));
            if let Some(trial) = trial {
                model.set_cleaning_speed(trial);
                recorder.in_graph(|graph| graph.substitute(trial, speed.id()));
            }
            record(recorder, Function { model, part, reads_speed }, &[inputs, &[speed]].concat())
        })
    };
    if model.cleaning_potential().is_none() {
        return with(None, false);
    }
    let [first, second] = TRIAL_SPEEDS.map(|trial| with(Some(trial), false));
    let is_same = first.nodes() == second.nodes() && first.outputs() == second.outputs();
    if is_same { first } else { with(None, true) }
}

/// The primitive variables of a conserved `state`, for a `model` with the cleaning speed that it holds.
pub(super) fn record_primitive<'a, M: Model<N>, const N: usize>(
    recorder: &'a Recorder,
    model: &M,
    state: &[Traced<'a>],
) -> Vec<Traced<'a>> {
    let function = Function { model: model.clone(), part: Part::ToPrimitive, reads_speed: false };
    record(recorder, function, state)
}

struct Function<M, const N: usize> {
    model: M,
    part: Part,
    /// Whether the model takes its cleaning speed from the last operand.
    reads_speed: bool,
}

impl<M: Model<N>, const N: usize> PointFunction for Function<M, N> {
    fn results(&self) -> usize {
        match self.part {
            Part::Admissible => 1,
            Part::Speeds => 2,
            Part::ResolveCleaning => 2 * N,
            _ => N,
        }
    }

    #[inline]
    fn evaluate<T: Real>(&self, operands: &[T], results: &mut [T]) {
        let with_speed = self.reads_speed.then(|| {
            let (mut model, speed) = (self.model.clone(), Cell::new(0.0));
            operands[operands.len() - 1].apply(|value| speed.replace(value), |_| 0.0);
            model.set_cleaning_speed(speed.get());
            model
        });
        let model = with_speed.as_ref().unwrap_or(&self.model);
        let from = |first: usize| array::from_fn(|k| operands[first + k]);
        let state = match self.part {
            Part::ToPrimitive => model.to_primitive(from(0)),
            Part::ToConserved => model.to_conserved(from(0)),
            Part::Flux => model.flux(from(0), from(N)),
            Part::Speeds => {
                let Speeds { min, max } = model.speeds(from(N));
                return results.copy_from_slice(&[min, max]);
            }
            Part::Admissible => {
                let [zero, one] = [0.0, 1.0].map(|value| operands[0].constant(value));
                let mut verdict = Verdict::<T>(zero.less(one));
                model.admissibility(from(N), &mut verdict);
                return results.fill(T::select(verdict.0, one, zero));
            }
            Part::Quasilinear => model.quasilinear(from(0), from(N)),
            Part::Products => model.products(from(0), from(N)),
            Part::PrimitiveChange => primitive_change(model, model.to_conserved(from(0)), from(N)),
            Part::OwnFlux(index) => {
                let side = |first: usize| Side {
                    conserved: from(first),
                    primitive: from(first + N),
                    flux: from(first + 2 * N),
                    speeds: Speeds {
                        min: operands[first + 3 * N],
                        max: operands[first + 3 * N + 1],
                    },
                };
                model.own_flux(index, &side(0), &side(3 * N + 2))
            }
            Part::ResolveCleaning => {
                return results.copy_from_slice(cleaned(model, [from(0), from(N)]).as_flattened());
            }
            Part::CleaningProduct => model.cleaning_product(from(0), from(N)),
            Part::Weight => model.weight(from(0), from(N)),
            Part::SteadyChange => model.steady_change(from(0), operands[N]),
        };
        results.copy_from_slice(&state);
    }
}

/// [`Model::resolve_cleaning`] for primitive `sides`.
fn cleaned<M: Model<N>, T: Real, const N: usize>(model: &M, mut sides: [[T; N]; 2]) -> [[T; N]; 2] {
    let [left, right] = sides.map(|side| model.to_conserved(side));
    let (left, right) = model.resolve_cleaning(left, right);
    let Products { cleaned, .. } = model.clone().take_up_products(0);
    if cleaned.is_empty() {
        return [left, right].map(|side| model.to_primitive(side));
    }
    cleaned.iter().for_each(|&k| [sides[0][k], sides[1][k]] = [left[k], right[k]]);
    sides
}

/// The points that have met every condition so far.
struct Verdict<T: Real>(T::Mask);

impl<T: Real> Check<T> for Verdict<T> {
    fn positive(&mut self, _name: &'static str, value: T) {
        self.0 = self.0 & value.greater(value.constant(0.0));
    }

    fn non_negative(&mut self, _name: &'static str, value: T) {
        self.0 = self.0 & value.at_least(value.constant(0.0));
    }
}
