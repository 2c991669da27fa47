//! How a diffusive flux asks for derivatives.

use hllx_graph::Traced;

/// The derivatives along x, y and z of a function of the state.
pub type Gradient<'a, 'b> = &'b dyn Fn(Traced<'a>) -> [Traced<'a>; 3];
