//! The rows that set hllx against a peer on a fixed mesh.

use anyhow::Result;
use hllx_integrate::Scheme;

use super::Track;
use super::athena::{Input, LINEAR_WAVE, ORSZAG_TANG, Order, SHOCK_TUBE};
use super::race::{Runner, Timing};
use super::report::{Comparison, Unit};
use super::workload::{Workload, first_order};
use crate::problems::Problem;

pub(super) fn mhd(track: &mut Track, order: Order) -> Result<()> {
    let cells = 4096;
    let (scheme, flux, steps) = match order {
        Order::First => (first_order(), "hlle", 600),
        Order::Second => (Scheme::default(), "hlld", 300),
    };
    let (tube, ripple) = (Problem::mhd_tube()?, Problem::mhd_ripple()?);
    for (work, problem, generator, input) in [
        ("tube", &tube, SHOCK_TUBE, Input::tube(&tube, cells, order)?),
        ("smooth", &ripple, LINEAR_WAVE, Input::wave(&ripple, cells, order)?),
    ] {
        let inputs = [2048, 4096].map(|block| input.with_block([block, 1]).with_steps(steps));
        let peers = track.athenas(generator, flux).into_iter();
        let peers = peers.map(|athena| (athena.label(), athena.runner(inputs.to_vec()))).collect();
        let ours = Workload::new(problem, scheme, cells, Some(steps));
        let comparison = compare(track, 6, work, ours, peers)?;
        track.report.add(comparison);
    }
    Ok(())
}

pub(super) fn euler(track: &mut Track) -> Result<()> {
    let (cells, steps) = (65_536, 150);
    for (work, problem) in [("tube", Problem::sod(1.4)?), ("smooth", Problem::density_wave()?)] {
        let peers = track.pyclaw.iter().map(|peer| (peer.label(), peer.runner(work, cells, steps)));
        let ours = Workload::new(&problem, first_order(), cells, Some(steps));
        let comparison = compare(track, 4, work, ours, peers.collect())?;
        track.report.add(comparison);
    }
    Ok(())
}

pub(super) fn orszag_tang(track: &mut Track) -> Result<()> {
    let (problem, cells) = (Problem::orszag_tang()?, 256);
    let input = Input::orszag_tang(&problem, cells)?;
    let inputs = [256, 64].map(|rows| input.with_block([cells, rows]));
    let peers = track.athenas(ORSZAG_TANG, "hlld").into_iter();
    let peers = peers.map(|athena| (athena.label(), athena.runner(inputs.to_vec()))).collect();
    let ours = Workload::new(&problem, Scheme::default(), cells, None);
    let comparison = compare(track, 2, "whole run", ours, peers)?;
    track.report.add(comparison);
    Ok(())
}

/// A fixed number of steps is compared by the cell update. A whole run is compared by its time,
/// since each code takes steps of its own length.
fn compare(
    track: &Track,
    rounds: usize,
    work: &str,
    ours: Workload<'_>,
    peers: Vec<(String, Runner<'_>)>,
) -> Result<Comparison> {
    let (unit, cost): (_, fn(Timing) -> f64) = match ours.steps {
        Some(_) => (Unit::MillionUpdatesPerSecond, Timing::seconds_per_update),
        None => (Unit::Seconds, |timing| timing.seconds),
    };
    let (names, mut runners): (Vec<_>, Vec<_>) = peers.into_iter().unzip();
    runners.push(ours.runner());
    let costs: Vec<_> = track.race(rounds, &runners)?.into_iter().map(cost).collect();
    let (ours, others) = (costs[names.len()], names.into_iter().zip(costs).collect());
    Ok(Comparison { work: work.to_owned(), unit, ours, others })
}
