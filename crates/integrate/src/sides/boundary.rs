//! What may lie beyond a side of the grid.

use std::sync::Arc;

use crate::shared::Shared;

/// The condition on one side of the grid.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Boundary {
    /// The nearest cell continues outwards.
    #[default]
    Outflow,
    /// The opposite side follows. It must be periodic too.
    Periodic,
    /// A mirror.
    Wall,
    /// This primitive state lies outside, in the fields of the nearest cell.
    Fixed(Vec<f64>),
    /// The same for a state in conserved variables.
    FixedConserved(Vec<f64>),
    /// A mirror for the waves, at which diffusion sees these values: of primitive variables, or of the `temperature` `p/ρ`
    /// of a gas. The others have no gradient across it, or vanish on it if a mirror changes their sign.
    Holding(SideValues),
    /// The same for a viscous fluid that sticks to it. Any of `vx`, `vy` and `vz` that is not given is 0.
    NoSlip(SideValues),
    /// Maxwell's wall, for the thirteen moments with a [viscosity](crate::System::with_viscosity). It needs a
    /// `temperature`, and may have a velocity and an `accommodation`, which is 1 by default.
    Maxwell(SideValues),
    /// Another condition, through which these diffusive fluxes of conserved variables enter the grid.
    Influx(SideValues, Box<Boundary>),
    /// See [`Boundary::driven`], or [`Boundary::responding`] if it reads the state inside.
    #[doc(hidden)]
    Driven(Vec<String>, Shared<ValuesAt>, bool),
    /// See [`Boundary::when`].
    #[doc(hidden)]
    When(Shared<Test>, Box<[Boundary; 2]>),
}

pub(crate) type ValuesAt = dyn Fn([f64; 3], f64, [&[f64]; 2], &mut [f64]) + Send + Sync;
pub(crate) type Test = dyn Fn([f64; 3], f64) -> bool + Send + Sync;

impl Boundary {
    /// Gives the variables of these `names` the values that `values_at` writes for a point
    /// `[x, y, z]` of the side and a time. The others follow the interior.
    ///
    /// A name is that of a primitive or a conserved variable, or `surface` over a
    /// [bed](crate::System::with_bed). A discharge of water without a depth enters with at least its
    /// critical depth, and draws out no more than the depth inside can carry.
    ///
    /// For shallow water the name `discharge` gives the volume that enters in a unit of time through all the faces that have
    /// this condition. They share it by their conveyance.
    pub fn driven(
        names: impl IntoIterator<Item: Into<String>>,
        values_at: impl Fn([f64; 3], f64, &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        let values_at =
            move |point, time, _: [&[f64]; 2], values: &mut [f64]| values_at(point, time, values);
        Self::Driven(
            names.into_iter().map(Into::into).collect(),
            Shared(Arc::new(values_at)),
            false,
        )
    }

    /// The same as [`driven`](Self::driven), where `values_at` also takes the state just inside the side: its primitive
    /// variables, and its conserved ones. That serves a condition on the waves that enter, such as Marshak's.
    pub fn responding(
        names: impl IntoIterator<Item: Into<String>>,
        values_at: impl Fn([f64; 3], f64, [&[f64]; 2], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        Self::Driven(names.into_iter().map(Into::into).collect(), Shared(Arc::new(values_at)), true)
    }

    /// A side in pieces: `then` where a point `[x, y, z]` and a time pass the `test`, and `otherwise`
    /// elsewhere. Neither may be periodic.
    pub fn when(
        test: impl Fn([f64; 3], f64) -> bool + Send + Sync + 'static,
        then: Self,
        otherwise: Self,
    ) -> Self {
        Self::When(Shared(Arc::new(test)), Box::new([then, otherwise]))
    }
}

type SideValuesAt = dyn Fn([f64; 3], f64, &[f64], &mut [f64]) + Send + Sync;

/// Named values on a side, for a condition on diffusion. By default there are none.
#[derive(Clone, Debug, PartialEq)]
pub struct SideValues {
    pub(crate) names: Vec<String>,
    pub(crate) values_at: Shared<SideValuesAt>,
}

impl SideValues {
    /// Pairs of a name and a number.
    pub fn constant(values: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let (names, constants): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        Self::varying(names, move |_, _, _, values| values.copy_from_slice(&constants))
    }

    /// The values of these `names` that `values_at` writes for a point `[x, y, z]` of the side, a time, and the
    /// primitive variables just inside.
    pub fn varying(
        names: impl IntoIterator<Item: Into<String>>,
        values_at: impl Fn([f64; 3], f64, &[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        Self {
            names: names.into_iter().map(Into::into).collect(),
            values_at: Shared(Arc::new(values_at)),
        }
    }
}

impl Default for SideValues {
    fn default() -> Self {
        Self::constant([("", 0.0); 0])
    }
}
