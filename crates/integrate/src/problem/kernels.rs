//! The compiled functions of one cell that are needed outside a transport.

use hllx_core::internal::general::Set;
use hllx_graph::Tape;
use hllx_native::Kernel;

use crate::System;
use crate::engine::inspection::Inspection;

/// Functions of a conserved state. Their argument is the cleaning speed.
#[derive(Clone)]
pub(crate) struct Kernels {
    /// 1 if it is inadmissible, and then the measures of its speeds.
    pub(crate) verdict: Kernel,
    pub(crate) primitive: Kernel,
}

impl Kernels {
    pub(crate) fn new(inspection: &Inspection, system: &System) -> Self {
        let rows = system.rows();
        let verdict = Tape::record(rows, |_, state| inspection.verdict(state).into_rows());
        let primitive = Tape::record(rows, |_, state| {
            system.converted(&inspection.axes[0].0, Set::Primitive, state)
        });
        Self { verdict: Kernel::new(verdict), primitive: Kernel::new(primitive) }
    }
}
