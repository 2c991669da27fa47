//! What each rank but the first does in a job.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::path::Path;

use hllx_case::Case;
use hllx_case::internal::{Gauges, history_row, place_gauges};
use hllx_integrate::Solver;
use ndarray::ArrayViewD;

use super::resume::Stored;
use super::saver::columns_to_save;
use super::summary::{Summary, Totals};
use crate::error::{Error, Result};
use crate::event::Audience;
use crate::frame::Frame;
use crate::ranks::{self, Order};
use crate::{Event, Options, pictures};
use hllx_case::internal::part;
use hllx_integrate::internal::{Ranks, sample, step_observed, stored_levels};

/// One part of a [shared](hllx_case::internal::load_on) case, whose [`Job`](super::Job) the first rank runs.
#[derive(Debug)]
pub struct Follower {
    case: Case,
    solver: Solver,
    gauges: Option<Gauges>,
}

impl Follower {
    /// The counterpart of [`Job::new`](super::Job::new). A rank that holds no part has none.
    ///
    /// # Errors
    /// If the initial data is invalid.
    pub fn new(case: Case, options: &Options) -> Result<Option<Self>, Error> {
        Self::open(case, |case| Ok(case.solver(options.threads)?))
    }

    /// That of [`Job::resume`](super::Job::resume).
    ///
    /// # Errors
    /// If the checkpoint cannot be read, or continued with these `overrides`.
    pub fn resume(
        checkpoint: &Path,
        overrides: &[&str],
        options: &Options,
        ranks: Option<&'static dyn Ranks>,
    ) -> Result<Option<Self>, Error> {
        let (_, case, stored) = Stored::read(checkpoint, overrides, ranks)?;
        Self::open(case, |case| stored.solver(case, options))
    }

    fn open(case: Case, solver: impl FnOnce(&Case) -> Result<Solver>) -> Result<Option<Self>> {
        let solver = ranks::enlist(part(&case)).then(|| solver(&case)).transpose()?;
        Ok(solver.map(|solver| Self { case, solver, gauges: None }))
    }

    /// Does what the first rank asks, until the [`Ranks`] end this one.
    ///
    /// # Errors
    /// If a gauge lies in a solid.
    pub fn follow(self) -> Result<Infallible, Error> {
        let Self { case, mut solver, mut gauges } = self;
        let mut deaf = |_: Event<'_>| ControlFlow::Continue(());
        let (audience, mut next) = (&mut Audience::new(&mut deaf), None);
        loop {
            let record =
                |solver: &Solver| drop(gauges.as_ref().map(|g| history_row(&case, g, solver)));
            match next.take().unwrap_or_else(|| Order::take(part(&case))) {
                Order::Totals => drop(Totals::of(&solver)),
                Order::Gauges => gauges = Some(place_gauges(&case)?),
                Order::HistoryRow => record(&solver),
                Order::BeforeRun => audience.before_run(&case, &mut solver),
                Order::Step { goal } => {
                    if let Err(cause) = step_observed(&mut solver, goal, record) {
                        audience.breakdown("", &case, &mut solver, cause);
                    }
                }
                Order::Warnings => drop(solver.warnings()),
                Order::Summary => drop(Summary::new(&case, &mut solver, &Totals::default())),
                Order::Frame => {
                    next = Some(Frame::of_run(&case, &mut solver, |frame| {
                        frame.report_faults(audience);
                        serve(&case, &frame.columns())
                    })?);
                }
                Order::Checkpoint => next = Some(serve(&case, &columns_to_save(&case, &solver))),
                Order::Sample { level } => {
                    drop(sample(&solver, &part(&case).on_level(level).of_cells(&[])))
                }
                Order::Store { map, places } => drop(stored_levels(&solver, map, places)),
                Order::Send { .. } | Order::Extremes { .. } => unreachable!("columns come first"),
            }
        }
    }
}

/// Answers the orders that concern these `columns`, and returns the first other.
fn serve(case: &Case, columns: &[ArrayViewD<'_, f64>]) -> Order {
    loop {
        match Order::take(part(case)) {
            Order::Send { column, cells } => ranks::hand_over(part(case), &columns[column], cells),
            Order::Extremes { column } => _ = pictures::extremes(case, columns, column),
            other => return other,
        }
    }
}
