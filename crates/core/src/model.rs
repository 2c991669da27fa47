//! A system of conservation laws of fixed size.

use crate::dual::{slopes, varying};
use crate::internal::sweep::{Fluid, Products};
use crate::{Axis, Check, Real, Requirement, Violation};

/// Bounds on the wave speeds of a state: no eigenvalue of the flux Jacobian lies outside them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Speeds<T = f64> {
    /// The bound on the left.
    pub min: T,
    /// The bound on the right.
    pub max: T,
}

impl<T: Real> Speeds<T> {
    /// `centre ± radius`.
    #[inline(always)]
    pub fn around(centre: T, radius: T) -> Self {
        Self { min: centre - radius, max: centre + radius }
    }

    /// The narrowest bounds that hold for both states.
    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The bound on the magnitude of the speeds.
    #[inline(always)]
    pub fn fastest(self) -> T {
        self.min.abs().max(self.max.abs())
    }
}

impl Speeds {
    /// Tests that both bounds are finite.
    ///
    /// # Errors
    /// If one is not.
    pub fn check(self) -> Result<(), Violation> {
        Requirement::Finite.check("the wave speed", self.min)?;
        Requirement::Finite.check("the wave speed", self.max)
    }
}

/// A state with all that a Riemann solver asks about it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Side<T, const N: usize> {
    /// The conserved variables.
    pub conserved: [T; N],
    /// The primitive variables.
    pub primitive: [T; N],
    /// The flux along x.
    pub flux: [T; N],
    /// The bounds on the wave speeds along x.
    pub speeds: Speeds<T>,
}

impl<T: Real, const N: usize> Side<T, N> {
    /// Evaluates `model` at a conserved state.
    #[inline(always)]
    pub fn new(model: &impl Model<N>, conserved: [T; N]) -> Self {
        let primitive = model.to_primitive(conserved);
        let (flux, speeds) = (model.flux(conserved, primitive), model.speeds(primitive));
        Self { conserved, primitive, flux, speeds }
    }
}

/// Where, when and for how long a source term acts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SourceStep<P> {
    /// x, y and z; zero in a direction that the grid lacks.
    pub position: [P; 3],
    /// The time at the start.
    pub time: f64,
    /// The length of the interval.
    pub duration: f64,
}

impl<P> SourceStep<P> {
    /// The interval from `time` to `time + duration` at `position`.
    #[inline(always)]
    pub fn new(position: [P; 3], time: f64, duration: f64) -> Self {
        Self { position, time, duration }
    }
}

/// A hyperbolic system of `N` conservation laws, written for one point and the x direction.
///
/// Only [`variables`](Model::variables), [`flux`](Model::flux) and [`speeds`](Model::speeds) are
/// required. A solver records the methods over [`Real`] once, and compiles them into its scheme. A method
/// that uses [`Real::apply`] cannot be recorded, and is called at each point, which is several times slower.
/// Only [`apply_source`](Model::apply_source) runs as written: mark it, and the functions it calls,
/// `#[inline(always)]`, since only inlined code is compiled for the wide vector instructions.
pub trait Model<const N: usize>: Clone + Send + Sync + 'static {
    /// How many of the `N` components, at the end, are fields: coefficients that vary in space and
    /// may jump, but that no step changes. They are the same in both sets of variables, and their
    /// flux is 0. The solver takes their values by name, and sets one named `t` to the time.
    const FIELDS: usize = 0;

    /// Whether [`products`](Model::products) does anything.
    const HAS_PRODUCTS: bool = false;

    /// The names of the primitive variables: those that users give and get, and that are reconstructed.
    fn variables(&self) -> [&'static str; N];

    /// The flux along x of one state, given in both sets of variables.
    fn flux<T: Real>(&self, conserved: [T; N], primitive: [T; N]) -> [T; N];

    /// Bounds on the wave speeds along x. Tighter bounds give sharper results.
    fn speeds<T: Real>(&self, primitive: [T; N]) -> Speeds<T>;

    /// The names of the conserved variables.
    fn conserved_variables(&self) -> [&'static str; N] {
        self.variables()
    }

    /// Converts a conserved state. By default the two sets of variables are the same.
    #[inline(always)]
    fn to_primitive<T: Real>(&self, conserved: [T; N]) -> [T; N] {
        conserved
    }

    /// The inverse of [`to_primitive`](Model::to_primitive).
    #[inline(always)]
    fn to_conserved<T: Real>(&self, primitive: [T; N]) -> [T; N] {
        primitive
    }

    /// The terms `B ∂W/∂x` beside `∂f/∂x` on the left-hand side, where `change` stands for `∂W/∂x`.
    /// They must be linear in it, and 0 for a field. Across a jump they are integrated along the
    /// straight path between the two primitive states.
    #[inline(always)]
    fn products<T: Real>(&self, _primitive: [T; N], change: [T; N]) -> [T; N] {
        [change[0].constant(0.0); N]
    }

    /// `A · change`, where `∂W/∂t + A ∂W/∂x = 0` are the equations for the primitive variables `W`.
    ///
    /// The default differentiates the flux and the two conversions exactly, and adds the products.
    /// A closed form is faster.
    #[inline(always)]
    fn quasilinear<T: Real>(&self, primitive: [T; N], change: [T; N]) -> [T; N] {
        primitive_change(self, self.to_conserved(primitive), transport(self, primitive, change))
    }

    /// States the conditions on a state. By default it need only be finite.
    #[inline(always)]
    fn admissibility<T: Real>(&self, _primitive: [T; N], _check: &mut impl Check<T>) {}

    /// The model and the order of components that turn `axis` into x: component `k` of the turned
    /// state is component `order[k]` of the original, in both sets of variables. `None`, the default
    /// for y and z, if the model has no such direction.
    fn along(&self, axis: Axis) -> Option<(Self, [usize; N])> {
        (axis == Axis::X).then(|| (self.clone(), axis.exchange(&[])))
    }

    /// Which conserved variables change sign in a wall normal to x. `None`, the default, if the
    /// model has no walls.
    fn odd_at_wall(&self) -> Option<[bool; N]> {
        None
    }

    /// A source term as the rates of the conserved variables, at a `position` and a `time`; 0 for a field. The solver
    /// integrates them at any stiffness, and couples them to the transport where that is needed.
    fn source_rates<T: Real>(
        &self,
        conserved: [T; N],
        _primitive: [T; N],
        _position: [T; 3],
        _time: T,
    ) -> [T; N] {
        [conserved[0].constant(0.0); N]
    }

    /// A flux along x that is added to [`flux`](Model::flux), and may use first derivatives; 0 for a field. `gradient`
    /// gives those along x, y and z of any function of the other arguments. The solver finds its limit on the step.
    ///
    /// In a model that is turned [`along`](Model::along) an axis the derivatives are turned too, and the `position` is not.
    fn diffusive_flux<T: Real>(
        &self,
        primitive: [T; N],
        _position: [T; 3],
        _time: T,
        _gradient: &mut impl FnMut(T) -> [T; 3],
    ) -> [T; N] {
        [primitive[0].constant(0.0); N]
    }

    /// Whether [`apply_source`](Model::apply_source) does anything.
    fn has_source(&self) -> bool {
        false
    }

    /// Advances a conserved state under a source term alone, to second order or better. It acts besides any
    /// [`source_rates`](Model::source_rates), and apart from the transport, so it suits no stiff relaxation.
    #[inline(always)]
    fn apply_source<T: Real>(&self, conserved: [T; N], _step: &SourceStep<T>) -> [T; N] {
        conserved
    }

    /// The names of the Riemann solvers that use this system's structure, such as `"hllc"`.
    fn own_fluxes(&self) -> &'static [&'static str] {
        &[]
    }

    /// The numerical flux of entry `index` of [`own_fluxes`](Model::own_fluxes).
    #[inline(always)]
    fn own_flux<T: Real>(&self, _index: usize, left: &Side<T, N>, _right: &Side<T, N>) -> [T; N] {
        [left.flux[0].constant(f64::NAN); N]
    }

    /// The component that carries away the error in a divergence constraint, if there is one
    /// (Dedner et al. 2002). The engine then damps it, and calls the next two methods.
    fn cleaning_potential(&self) -> Option<usize> {
        None
    }

    /// Sets the speed of the cleaning waves, which [`speeds`](Model::speeds) need not enclose.
    fn set_cleaning_speed(&mut self, _speed: f64) {}

    /// Solves the cleaning waves between two conserved states exactly, and returns the states that
    /// are left for the numerical flux.
    #[inline(always)]
    fn resolve_cleaning<T: Real>(&self, left: [T; N], right: [T; N]) -> ([T; N], [T; N]) {
        (left, right)
    }

    /// Changes the model into the form that the engine sweeps. Forces along the first `axes` leave the
    /// source term.
    #[doc(hidden)]
    fn take_up_products(&mut self, _axes: usize) -> Products {
        Products::default()
    }

    /// The terms beside the flux of that form that multiply a `change` in the [cleaned](Products::cleaned)
    /// components. [`quasilinear`](Model::quasilinear) must include them.
    #[doc(hidden)]
    fn cleaning_product<T: Real>(&self, _primitive: [T; N], change: [T; N]) -> [T; N] {
        [change[0].constant(0.0); N]
    }

    /// What a state loses where a potential rises by 1 along x. Work is taken from the numerical `flux`, so
    /// that it is just what the mass that moves gains in potential energy.
    #[doc(hidden)]
    fn weight<T: Real>(&self, _conserved: [T; N], flux: [T; N]) -> [T; N] {
        [flux[0].constant(0.0); N]
    }

    /// The change in the primitive variables that balances such a `rise`. Only the departure from it is limited.
    #[doc(hidden)]
    fn steady_change<T: Real>(&self, _primitive: [T; N], rise: T) -> [T; N] {
        [rise.constant(0.0); N]
    }

    /// What kind of fluid it is, if it is one.
    #[doc(hidden)]
    fn fluid(&self) -> Option<Fluid> {
        None
    }
}

/// The change in the primitive variables that goes with a small `change` in the `conserved` ones.
#[inline(always)]
pub fn primitive_change<T: Real, const N: usize>(
    model: &impl Model<N>,
    conserved: [T; N],
    change: [T; N],
) -> [T; N] {
    slopes(model.to_primitive(varying(conserved, change)))
}

/// `∂f/∂W + B` at the `primitive` state, times `change`.
#[inline(always)]
pub(crate) fn transport<M: Model<N>, T: Real, const N: usize>(
    model: &M,
    primitive: [T; N],
    change: [T; N],
) -> [T; N] {
    let along = varying(primitive, change);
    let mut sum = slopes(model.flux(model.to_conserved(along), along));
    if M::HAS_PRODUCTS {
        let products = model.products(primitive, change);
        for k in 0..N {
            sum[k] = sum[k] + products[k];
        }
    }
    sum
}
