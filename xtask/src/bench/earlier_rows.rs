//! The rows that set hllx against an earlier version. Both take one problem to the same end.

use anyhow::Result;
use hllx_integrate::Scheme;

use super::report::Unit;
use super::track::Track;
use super::workload::{Span, Workload, muscl};
use crate::problems::Problem;

const RATE: Unit = Unit::MillionUpdatesPerSecond;

pub(super) fn mhd(track: &mut Track) -> Result<()> {
    let problem = Problem::mhd_ripple()?.until(0.1)?;
    let with_muscl = line(&problem);
    let with_parabola = Workload { scheme: Scheme::default(), ..with_muscl };
    compare(track, 6, RATE, &[("MUSCL", with_muscl), ("parabola", with_parabola)])
}

pub(super) fn euler(track: &mut Track) -> Result<()> {
    compare(track, 6, RATE, &[("MUSCL", line(&Problem::euler_ripple()?.until(0.25)?))])
}

pub(super) fn r13(track: &mut Track) -> Result<()> {
    compare(track, 6, RATE, &[("MUSCL", line(&Problem::r13_ripple()?.until(0.05)?))])
}

pub(super) fn orszag_tang(track: &mut Track) -> Result<()> {
    let problem = Problem::orszag_tang()?;
    let ours = Workload::new(&problem, muscl(), 256, Span::AllSteps);
    compare(track, 2, Unit::Seconds, &[("MUSCL, all steps", ours)])
}

pub(super) fn sedov(track: &mut Track) -> Result<()> {
    let problem = Problem::sedov()?;
    let ours = Workload::new(&problem, muscl(), 64, Span::WholeRun);
    compare(track, 2, Unit::Seconds, &[("MUSCL, whole run", ours)])
}

fn line(problem: &Problem) -> Workload<'_> {
    Workload::new(problem, muscl(), 4096, Span::AllSteps)
}

/// The workloads of `ours` differ only in their schemes, so one run of the peer serves them all.
fn compare(
    track: &mut Track,
    rounds: usize,
    unit: Unit,
    ours: &[(&str, Workload<'_>)],
) -> Result<()> {
    let peers = track.earlier.iter().zip(ours);
    let peers = peers.map(|(peer, &(_, workload))| (peer.label(), peer.runner(workload)));
    let comparisons = track.compare(rounds, unit, ours, peers.collect())?;
    track.report.extend(comparisons);
    Ok(())
}
