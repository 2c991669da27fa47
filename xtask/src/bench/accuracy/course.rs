//! What the rows share: the errors on each mesh, the race, and the plot of one against the other.

use anyhow::{Context, Result};
use hllx_integrate::{Scheme, Solver};
use ndarray::Array1;

use crate::bench::athena::{Athena, Input, Variable};
use crate::bench::race::Runner;
use crate::bench::report::{Comparison, Unit};
use crate::bench::track::Track;
use crate::bench::workload::{Span, Workload};
use crate::cost::cost_of;
use crate::problems::Problem;
use crate::sheet::{Axis, Curve, Look, Notation, Panel, Row, Sheet, Table};

/// An error to reach, and the meshes on which to try.
#[derive(Clone, Copy)]
pub(super) struct Course {
    pub(super) target: f64,
    /// Cells along x, from few to many.
    pub(super) meshes: &'static [usize],
    /// Whether a scheme leaves out the meshes after the first that reaches the target.
    pub(super) stops_at_target: bool,
    pub(super) usual_rounds: usize,
    pub(super) plot: Plot,
}

/// The name of a plot's files, and its words.
#[derive(Clone, Copy)]
pub(super) struct Plot {
    pub(super) name: &'static str,
    pub(super) title: &'static str,
    pub(super) error: &'static str,
    pub(super) caption: &'static str,
}

/// One scheme of one code.
pub(super) struct Entrant<'a> {
    label: String,
    /// A run and its error on each of the first meshes.
    runners: Vec<Runner<'a>>,
    errors: Vec<f64>,
}

impl Course {
    /// A scheme of hllx. `error` judges a solver at the end of the problem.
    pub(super) fn own_entrant<'a>(
        &self,
        label: &str,
        problem: &'a Problem,
        scheme: Scheme,
        error: impl Fn(&mut Solver) -> Result<f64>,
    ) -> Result<Entrant<'a>> {
        self.entrant(label.to_owned(), |cells| {
            let runner = Workload::new(problem, scheme, cells, Span::AllSteps).runner();
            Ok((runner, error(&mut problem.solve(scheme, cells)?)?))
        })
    }

    /// Athena++ with the `input` for each mesh. `error` judges the last values of `variable` on one.
    pub(super) fn peer_entrant<'a>(
        &self,
        label: String,
        athena: &'a Athena,
        input: impl Fn(usize) -> Result<Input>,
        variable: Variable,
        error: impl Fn(usize, &Array1<f64>) -> Result<f64>,
    ) -> Result<Entrant<'a>> {
        self.entrant(label, |cells| {
            let input = input(cells)?;
            let error = error(cells, &athena.values(&input, variable)?)?;
            Ok((athena.runner(vec![input]), error))
        })
    }

    /// Any code, whose `attempt` on a mesh gives its run and its error.
    pub(super) fn entrant<'a>(
        &self,
        label: String,
        attempt: impl Fn(usize) -> Result<(Runner<'a>, f64)>,
    ) -> Result<Entrant<'a>> {
        let (mut runners, mut errors) = (Vec::new(), Vec::new());
        for &cells in self.meshes {
            let (runner, error) =
                attempt(cells).with_context(|| format!("{label} with {cells} cells along x"))?;
            runners.push(runner);
            errors.push(error);
            if self.stops_at_target && error <= self.target {
                break;
            }
        }
        let listed =
            self.meshes.iter().zip(&errors).map(|(cells, error)| format!("{cells}: {error:.2e}"));
        println!("  errors of {label}, by cells along x. {}", Vec::from_iter(listed).join(", "));
        Ok(Entrant { label, runners, errors })
    }

    /// Times every run, writes the plot, and sets the time in which each of `ours` reaches the
    /// target beside those of the `peers`.
    pub(super) fn race<'a>(
        &self,
        track: &Track,
        ours: Vec<Entrant<'a>>,
        peers: Vec<Entrant<'a>>,
    ) -> Result<Vec<Comparison>> {
        let own_count = ours.len();
        let curves = self.curves(track, ours.into_iter().chain(peers).collect())?;
        let (ours, peers) = curves.split_at(own_count);
        let others: Vec<_> = peers.iter().filter_map(|curve| self.time_to_target(curve)).collect();
        let ours = ours.iter().filter_map(|curve| self.time_to_target(curve));
        let comparisons = ours
            .map(|(work, ours)| Comparison {
                work,
                unit: Unit::Seconds,
                ours,
                others: others.clone(),
            })
            .collect();
        self.sheet(curves).write(&track.directory, self.plot.name, true)?;
        Ok(comparisons)
    }

    fn curves(&self, track: &Track, mut entrants: Vec<Entrant<'_>>) -> Result<Vec<Curve>> {
        let runners: Vec<_> =
            entrants.iter_mut().flat_map(|entrant| entrant.runners.drain(..)).collect();
        let timings = track.race(self.usual_rounds, &runners)?;
        let mut seconds = timings.into_iter().map(|timing| timing.seconds);
        let curves =
            entrants.into_iter().enumerate().map(|(style, Entrant { label, errors, .. })| {
                let points = seconds.by_ref().take(errors.len()).zip(errors);
                Curve::new(&label, Look::MarkedLine(style), points)
            });
        Ok(curves.collect())
    }

    fn time_to_target(&self, curve: &Curve) -> Option<(String, f64)> {
        let (label, target) = (&curve.label, self.target);
        let seconds = cost_of(target, curve.points());
        if seconds.is_none() {
            println!("  {label}: no two of its meshes enclose an error of {target}");
        }
        Some((label.clone(), seconds?))
    }

    fn sheet(&self, curves: Vec<Curve>) -> Sheet {
        let Plot { title, error, caption, .. } = self.plot;
        let table = |curve: &Curve| Table {
            title: "Cells along x".to_owned(),
            columns: self.meshes[..curve.y.len()].iter().map(usize::to_string).collect(),
            rows: vec![Row::new(&curve.label, Notation::Scientific(2), curve.y.clone())],
        };
        let tables = curves.iter().map(table).collect();
        let panel = Panel::new("", Axis::log("seconds on one core"), Axis::log(error), curves);
        let caption =
            format!("{caption} A time is the best of several, without set-up and output.");
        Sheet { tables, ..Sheet::new(title, &caption, [Panel { timed: true, ..panel }]) }
    }
}

pub(super) fn mean_distance(values: &Array1<f64>, others: &Array1<f64>) -> f64 {
    (values - others).abs().sum() / values.len() as f64
}
