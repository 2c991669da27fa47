//! The compiled functions of one cell that are needed outside a transport.

use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::System;
use crate::arithmetic::fraction;
use crate::engine::inspection::Inspection;

/// Functions of a conserved state. Their argument is the cleaning speed.
pub(crate) struct Kernels {
    /// 1 if it is inadmissible, and then the measures of its speeds.
    pub(super) verdict: Kernel,
    pub(super) primitive: Kernel,
}

impl Kernels {
    pub(crate) fn new(inspection: &Inspection, system: &System) -> Self {
        let (rows, mass) = (system.rows(), system.mass_row());
        let verdict = Tape::record(rows, |_, state| {
            let verdict = inspection.verdict(state);
            [vec![(!verdict.is_admissible).as_number()], verdict.measures].concat()
        });
        let primitive = Tape::record(rows, |_, state| {
            let (equations, mut primitive) = (&inspection.axes[0].0, state.to_vec());
            system.on_own_rows(&mut primitive, |own| {
                own.copy_from_slice(&equations.conserved_state(own).primitive);
            });
            system.tracers().for_each(|row| primitive[row] = fraction(state[row], state[mass]));
            primitive
        });
        Self { verdict: Kernel::new(verdict), primitive: Kernel::new(primitive) }
    }
}
