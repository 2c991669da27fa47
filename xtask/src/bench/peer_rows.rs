//! The rows that set hllx against a peer on a fixed mesh.

use anyhow::Result;
use hllx_integrate::Scheme;

use super::athena::{Input, LINEAR_WAVE, Method, ORSZAG_TANG, SHOCK_TUBE};
use super::report::Unit;
use super::track::Track;
use super::workload::{Span, Workload, first_order};
use crate::problems::Problem;

/// Most cells of a tube are uniform for these few steps, so its rate is no measure of throughput.
const TUBE: &str = "tube, with still cells";
const RATE: Unit = Unit::MillionUpdatesPerSecond;

pub(super) fn mhd_first_order(track: &mut Track) -> Result<()> {
    mhd(track, first_order(), Method::FIRST_ORDER, 600)
}

pub(super) fn mhd_second_order(track: &mut Track) -> Result<()> {
    mhd(track, Scheme::default(), Method::LINE, 300)
}

fn mhd(track: &mut Track, scheme: Scheme, method: Method, steps: u64) -> Result<()> {
    let cells = 4096;
    let (tube, ripple) = (Problem::mhd_tube()?, Problem::mhd_ripple()?);
    for (work, problem, generator, input) in [
        (TUBE, &tube, SHOCK_TUBE, Input::tube(&tube, cells, method)?),
        ("smooth", &ripple, LINEAR_WAVE, Input::wave(&ripple, cells, method)?),
    ] {
        let inputs = [2048, 4096].map(|block| input.with_block([block, 1]).with_steps(steps));
        let peers = track.athenas(generator, method).into_iter();
        let peers = peers.map(|athena| (athena.label(), athena.runner(inputs.to_vec()))).collect();
        let ours = Workload::new(problem, scheme, cells, Span::Steps(steps));
        let comparisons = track.compare(6, RATE, &[(work, ours)], peers)?;
        track.report.extend(comparisons);
    }
    Ok(())
}

pub(super) fn euler(track: &mut Track) -> Result<()> {
    let (cells, steps) = (65_536, 150);
    for (work, data, problem) in
        [(TUBE, "tube", Problem::sod(1.4)?), ("smooth", "smooth", Problem::density_wave()?)]
    {
        let peers = track.pyclaw.iter().map(|peer| (peer.label(), peer.runner(data, cells, steps)));
        let ours = Workload::new(&problem, first_order(), cells, Span::Steps(steps));
        let comparisons = track.compare(4, RATE, &[(work, ours)], peers.collect())?;
        track.report.extend(comparisons);
    }
    Ok(())
}

/// The runs are compared by their times, since each code takes steps of its own length.
pub(super) fn orszag_tang(track: &mut Track) -> Result<()> {
    let (problem, cells, method) = (Problem::orszag_tang()?, 256, Method::VORTEX_LINEAR);
    let input = Input::orszag_tang(&problem, cells, method)?;
    let inputs = [256, 64].map(|rows| input.with_block([cells, rows]));
    let peers = track.athenas(ORSZAG_TANG, method).into_iter();
    let peers = peers.map(|athena| (athena.label(), athena.runner(inputs.to_vec()))).collect();
    let ours = Workload::new(&problem, Scheme::default(), cells, Span::AllSteps);
    let comparisons = track.compare(2, Unit::Seconds, &[("all steps", ours)], peers)?;
    track.report.extend(comparisons);
    Ok(())
}
