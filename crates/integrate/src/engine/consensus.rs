//! One verdict of all ranks on a pass over the cells, so that all take the same step.

use hllx_core::{Requirement, Violation};

use crate::engine::inspection::Fastest;
use crate::error::Fault;
use crate::mesh::part::Part;
use crate::mesh::ranks::Ranks;

const REQUIREMENTS: [Requirement; 5] = [
    Requirement::Finite,
    Requirement::Positive,
    Requirement::NonNegative,
    Requirement::Solvable,
    Requirement::Zero,
];

impl Part {
    /// The fastest waves that any part has `found`, or else the first fault. It takes one reduction unless
    /// there is a fault, in which two `others` are [maximised](Self::maximise) too. Collective.
    pub(crate) fn agree(
        &self,
        found: Result<Fastest, Fault>,
        others: &mut [f64; 2],
    ) -> Result<Fastest, Fault> {
        let Some(ranks) = self.ranks() else { return found };
        let Fastest { waves, flow, in_flow } = found.as_ref().copied().unwrap_or_default();
        let own = found.as_ref().err().map_or(f64::NEG_INFINITY, |fault| -(fault.cell as f64));
        let mut all = [waves, flow, in_flow, [own, others[0], others[1]]];
        ranks.maximise(all.as_flattened_mut());
        let [waves, flow, in_flow, [first, a, b]] = all;
        *others = [a, b];
        if first == f64::NEG_INFINITY {
            return Ok(Fastest { waves, flow, in_flow });
        }
        // A cell near a cut is computed on both sides of it.
        let candidate = (own == first).then_some([ranks.rank() as f64]);
        let is_teller = self.greatest(candidate) == candidate;
        let violation = found.err().filter(|_| is_teller).map(|fault| fault.violation);
        Err(Fault { cell: -first as usize, violation: told(ranks, violation) })
    }
}

/// The `violation` that one of the `ranks` has.
fn told(ranks: &dyn Ranks, violation: Option<Violation>) -> Violation {
    let mut head = violation.as_ref().map_or([0; 3], |violation| {
        let requirement = REQUIREMENTS.iter().position(|known| *known == violation.requirement);
        let (length, value) = (violation.variable.len(), violation.value.to_bits().cast_signed());
        [length as i64, value, requirement.unwrap_or(0) as i64]
    });
    ranks.add(&mut head);
    let mut name: Vec<_> =
        violation.iter().flat_map(|v| v.variable.bytes()).map(i64::from).collect();
    name.resize(head[0] as usize, 0);
    ranks.add(&mut name);
    let name: Vec<_> = name.into_iter().map(|byte| byte as u8).collect();
    let value = f64::from_bits(head[1].cast_unsigned());
    Violation::new(&String::from_utf8_lossy(&name), value, REQUIREMENTS[head[2] as usize])
}
