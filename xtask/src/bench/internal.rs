//! The rows that set hllx against itself. But for those on still cells and refinement, their data are smooth and not uniform.

use std::num::NonZeroUsize;

use anyhow::Result;
use hllx_core::VectorWidth;
use hllx_integrate::Scheme;

use super::report::{Comparison, Unit};
use super::track::Track;
use super::workload::{Span, Workload, first_order};
use crate::problems::Problem;

const TWO: NonZeroUsize = NonZeroUsize::new(2).unwrap();
const RATE: Unit = Unit::MillionUpdatesPerSecond;

pub(super) fn threads(track: &mut Track) -> Result<()> {
    if track.cores.count() < TWO.get() {
        println!("  skipped: there is only one core");
        return Ok(());
    }
    for (work, problem, cells, steps) in [
        ("Orszag–Tang, 512²", Problem::orszag_tang()?, 512, 16),
        ("Orszag–Tang, 128³", Problem::orszag_tang_3d()?, 128, 3),
        ("MHD, a million cells", Problem::mhd_ripple()?, 1_000_000, 10),
    ] {
        let one = Workload::new(&problem, Scheme::default(), cells, Span::Steps(steps));
        let two = Workload { threads: TWO, ..one };
        duel(track, 5, (work, two), ("one thread", one), RATE)?;
    }
    Ok(())
}

pub(super) fn still_cells(track: &mut Track) -> Result<()> {
    let (tube, blast, ripple) = (Problem::mhd_tube()?, Problem::sedov()?, Problem::mhd_ripple()?);
    let whole = |problem, cells| Workload::new(problem, Scheme::default(), cells, Span::AllSteps);
    for (work, rounds, ours) in [
        ("MHD tube, 1024 cells", 6, whole(&tube, 1024)),
        ("Sedov, 48³", 2, whole(&blast, 48)),
        ("smooth MHD, 4096 cells", 6, line(&ripple, Scheme::default())),
    ] {
        duel(
            track,
            rounds,
            (work, ours),
            ("no skipping", Workload { skips: false, ..ours }),
            RATE,
        )?;
    }
    if track.cores.count() >= TWO.get() {
        let one = whole(&blast, 48);
        duel(
            track,
            2,
            ("Sedov, 48³, two threads", Workload { threads: TWO, ..one }),
            ("one thread", one),
            RATE,
        )?;
    }
    Ok(())
}

pub(super) fn refinement(track: &mut Track) -> Result<()> {
    type Make = fn() -> Result<Problem>;
    let problems: [(&str, Make, usize, usize); 3] = [
        ("double Mach, 1920 × 480", Problem::double_mach, 1920, 4),
        ("blast in clouds, 1024²", Problem::cloudy_blast, 1024, 4),
        ("Sedov, 128³", Problem::sedov, 128, 2),
    ];
    for (work, problem, cells, levels) in problems {
        let problems = [problem()?.refined(levels)?, problem()?];
        let [refined, uniform] = problems
            .each_ref()
            .map(|own| Workload::new(own, Scheme::default(), cells, Span::AllSteps));
        let mut runners = vec![refined.runner(), Workload { skips: false, ..uniform }.runner()];
        runners.extend(
            (track.cores.count() > 1).then(|| Workload { threads: TWO, ..refined }.runner()),
        );
        let timings = track.race(1, &runners)?;
        let mut add = |work: String, unit: Unit, [ours, other]: [usize; 2], name: &str| {
            let cost = |run: usize| unit.cost(timings[run]);
            let others = vec![(name.to_owned(), cost(other))];
            track.report.add(Comparison { work, unit, ours: cost(ours), others });
        };
        for unit in [Unit::Seconds, Unit::NanosecondsPerUpdate] {
            add(work.to_owned(), unit, [0, 1], "uniform, with no skipping");
        }
        if timings.len() > 2 {
            add(format!("{work}, two threads"), Unit::Seconds, [2, 0], "one thread");
        }
    }
    Ok(())
}

pub(super) fn r13(track: &mut Track) -> Result<()> {
    let (r13, mhd) = (Problem::r13_ripple()?, Problem::mhd_ripple()?);
    for (work, scheme) in orders() {
        let (ours, other) = ((work, line(&r13, scheme)), ("MHD", line(&mhd, scheme)));
        duel(track, 6, ours, other, Unit::NanosecondsPerVariable)?;
    }
    Ok(())
}

pub(super) fn safeguard(track: &mut Track) -> Result<()> {
    let mhd = Problem::mhd_ripple()?;
    for (work, scheme) in orders() {
        // This run would fail if the safeguard had anything to do.
        let without = ("no safeguard", line(&mhd, scheme.with_safeguard(false)));
        let with = (work, line(&mhd, scheme));
        duel(track, 6, with, without, Unit::NanosecondsPerUpdate)?;
    }
    Ok(())
}

pub(super) fn large_grid(track: &mut Track) -> Result<()> {
    let vortex = Problem::orszag_tang()?;
    let run = |cells, steps| Workload::new(&vortex, Scheme::default(), cells, Span::Steps(steps));
    let (large, small) = (("Orszag–Tang, 2048²", run(2048, 2)), ("256²", run(256, 64)));
    duel(track, 3, large, small, Unit::NanosecondsPerUpdate)
}

pub(super) fn vectors(track: &mut Track) -> Result<()> {
    let (mhd, widths) = (Problem::mhd_ripple()?, VectorWidth::available());
    let at = |width| Workload { width, ..line(&mhd, first_order()) };
    if widths.len() == 1 {
        println!("  skipped: this processor has only the baseline");
    }
    for &width in &widths[1..] {
        let work = format!("MHD, first order, {width}");
        duel(track, 6, (&work, at(width)), ("baseline", at(widths[0])), RATE)?;
    }
    Ok(())
}

fn orders() -> [(&'static str, Scheme); 2] {
    [("first order, 4096 cells", first_order()), ("second order, 4096 cells", Scheme::default())]
}

fn line(problem: &Problem, scheme: Scheme) -> Workload<'_> {
    Workload::new(problem, scheme, 4096, Span::Steps(600))
}

fn duel(
    track: &mut Track,
    rounds: usize,
    (work, ours): (&str, Workload<'_>),
    (name, other): (&str, Workload<'_>),
    unit: Unit,
) -> Result<()> {
    let timings = track.race(rounds, &ours.runners_with(other))?;
    let [ours, other] = [(timings[0], ours), (timings[1], other)].map(|(timing, run)| match unit {
        Unit::NanosecondsPerVariable => {
            timing.seconds_per_update() / run.problem.case.system().variables().len() as f64
        }
        _ => timing.seconds_per_update(),
    });
    let others = vec![(name.to_owned(), other)];
    track.report.add(Comparison { work: work.to_owned(), unit, ours, others });
    Ok(())
}
