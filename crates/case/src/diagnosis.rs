//! What the state of a run says about its model: warnings at the start, and the cause of a failure.

use hllx_core::{Axis, Requirement};
use hllx_integrate::{RunError, Scheme, SetupError, Solver};

use crate::case::Case;
use crate::check::{SpeedCheck, SpeedFault, worst};
use crate::flat::{flat_fields, states_in};
use crate::sections::initial::Initial;
use crate::table::TableFile;
use hllx_integrate::internal::{cells_near, is_examined, may_fall_back, primitive_with_fields};

/// The cells that are sampled: few enough to delay no run.
const QUICK: usize = 64;

/// Waves between two states may be this many times faster than those of both. In a gas, whose flux is
/// as good as convex, a mixture of two streams reaches 1.75.
const OUTRUN: f64 = 2.0;

impl Case {
    /// What may make a run from the initial state of `solver` go wrong, in addition to
    /// [`Solver::warnings`]: a table that can be read in two ways, or waves that the model misjudges.
    /// After the first step there is nothing.
    pub fn data_warnings(&self, solver: &mut Solver) -> Vec<String> {
        if solver.progress().steps > 0 {
            return Vec::new();
        }
        let mut warnings = match &self.initial {
            Initial::Table(table) => table.doubts(),
            _ => Vec::new(),
        };
        for doubt in self.fields.tables().flat_map(TableFile::doubts) {
            if !warnings.contains(&doubt) {
                warnings.push(doubt);
            }
        }
        if self.may_miss_speeds() {
            let fields = flat_fields(primitive_with_fields(solver));
            warnings.extend(self.speed_warning(&fields));
            warnings.extend(self.outrun_warning(&fields));
            warnings.extend(self.still_warning(&flat_fields(solver.conserved())));
        }
        warnings
    }

    /// The message of an `error` that `solver` has just returned, with its cause and what may help,
    /// where the last good state shows them.
    pub fn explain(&self, solver: &mut Solver, error: &RunError) -> String {
        let fields = flat_fields(primitive_with_fields(solver));
        let cells = match error {
            _ if !self.may_miss_speeds() => Vec::new(),
            RunError::Inadmissible { place, .. } => cells_near(&self.grid, place),
            RunError::Stalled { .. } => self.sample(&fields, QUICK),
            _ => Vec::new(),
        };
        let states = states_in(&self.part, &fields, &cells);
        let check = |(k, &axis): (usize, &Axis)| {
            let waves = self.system.waves(axis, &states[k]).ok()?;
            Some(SpeedCheck::new(&self.place(cells[k]), axis, &waves))
        };
        let probes = (0..cells.len()).flat_map(|k| self.axes().iter().map(move |a| (k, a)));
        let cause = worst(probes.filter_map(check)).and_then(|check| self.cause(&check));
        let is_unguarded = !self.scheme.safeguard && matches!(error, RunError::Inadmissible { .. });
        let safeguard = is_unguarded.then(|| "`scheme.safeguard = true` may help".to_owned());
        let is_full = matches!(error, RunError::Refinement { cause, .. } if matches!(**cause, SetupError::TooManyCells { .. } | SetupError::OutOfMemory));
        let room = is_full
            .then(|| "go on with more memory, or with a higher `refinement.tolerance`".to_owned());
        let advice = cause.or(room).or_else(|| self.advice_on_products(error));
        [error.to_string()]
            .into_iter()
            .chain(advice)
            .chain(safeguard)
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// What to say of a breakdown that the waves do not explain, in a system with products.
    fn advice_on_products(&self, error: &RunError) -> Option<String> {
        let is_breakdown = match error {
            RunError::Inadmissible { violation, .. } => {
                violation.requirement != Requirement::Integrable
            }
            error => matches!(error, RunError::Stalled { .. }),
        };
        let way_out = match may_fall_back(&self.system, self.scheme) {
            true => {
                "first-order HLL gets no further, so try fewer moments, smoother data, or more of a phase that is all but absent"
            }
            false => "without a `[scheme]` the run is repeated with more dissipation",
        };
        (is_breakdown && may_fall_back(&self.system, Scheme::default())).then(|| {
            format!("with products no scheme is sure to keep a state admissible, and the equations themselves may blow up; {way_out}")
        })
    }

    fn may_miss_speeds(&self) -> bool {
        self.model.physics.remedy_for_complex_speeds().is_some() && is_examined(&self.system)
    }

    fn cause(&self, check: &SpeedCheck) -> Option<String> {
        let SpeedCheck { state: place, axis, eigenvalues, .. } = check;
        Some(match check.fault? {
            SpeedFault::Complex => {
                let imaginary = eigenvalues.iter().map(|[_, im]| *im).fold(0.0, f64::max);
                let remedy = self.model.physics.remedy_for_complex_speeds()?;
                format!(
                    "hyperbolicity was lost at {place}, where the speeds along {axis} have \
                     imaginary parts of {imaginary:.1e}, so the problem is ill posed and finer \
                     cells fail sooner; {remedy}"
                )
            }
            fault => format!("at {place}, along {axis}, {fault}; wider speeds may help"),
        })
    }

    fn speed_warning(&self, fields: &[&[f64]]) -> Option<String> {
        // A state with no Jacobian, such as an empty one, can still be run.
        let checks = self.check_data(fields, QUICK).ok()?;
        checks.iter().find_map(|SpeedCheck { state, axis, fault, .. }| {
            Some(format!("{state}, along {axis}: {}, and the result may be wrong", (*fault)?))
        })
    }

    /// The engine itself allows for such waves in a scalar law.
    fn outrun_warning(&self, fields: &[&[f64]]) -> Option<String> {
        let jumps =
            if self.system.variables().len() > 1 { self.jumps(fields, QUICK) } else { Vec::new() };
        let mut probes = jumps.iter().flat_map(|jump| self.axes().iter().map(move |a| (jump, *a)));
        probes.find_map(|(jump, axis)| {
            let waves = |state: &[f64]| self.system.waves(axis, state).ok();
            let stated = waves(&jump.sides[0])?.bounds.union(waves(&jump.sides[1])?.bounds).fastest();
            let eigenvalues = self.waves_within(jump, axis).flat_map(|w| w.eigenvalues);
            let between = eigenvalues.map(|value| value.re.abs()).fold(0.0, f64::max);
            (between > OUTRUN * stated).then(|| {
                format!(
                    "{}, waves along {axis} reach a speed of {:?}, but the stated speeds of the two \
                     states only {:?}; the result may be wrong unless `model.{}` covers them",
                    jump.name,
                    between as f32,
                    stated as f32,
                    hllx_formula::Key::Speeds(axis)
                )
            })
        })
    }

    fn still_warning(&self, fields: &[&[f64]]) -> Option<String> {
        let still = self.model.physics.still_variables();
        let first = states_in(&self.part, fields, &[0]).remove(0);
        let varies = |&&k: &&usize| self.part.anywhere(fields[k].iter().any(|&v| v != first[k]));
        let name = |&k: &usize| format!("`{}`", self.system.conserved_variables()[k]);
        let names: Vec<_> = still.iter().filter(varies).map(name).collect();
        (!names.is_empty() && fields.len() > 1).then(|| {
            format!(
                "{}: a variable with no flux and no source should keep its profile, but the scheme \
                 smears it like the others, and at a large jump in it the run becomes unstable; \
                 give it in `[fields]` instead",
                names.join(", ")
            )
        })
    }
}
