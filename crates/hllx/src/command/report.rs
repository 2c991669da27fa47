//! What a run prints at its end.

use crate::command::terminal::{printable, row, small, table};
use crate::run::Report;
use crate::run::internal::{cells, rounded};
use crate::{Boundary, Case, Scheme, Splitting};

/// The title, and a line that names the model, the grid and the scheme.
pub(crate) fn heading(case: &Case, scheme: Scheme) -> String {
    let keys = &serde_json::json!(case)["scheme"];
    let finer = match case.refinement().levels() {
        0 => String::new(),
        1 => " and a finer level".to_owned(),
        levels => format!(" and {levels} finer levels"),
    };
    format!(
        "{}\n{} on {} cells{finer}; {}, {}, {}{}, CFL {}\n",
        printable(case.title()),
        case.model_name(),
        cells(case.grid()),
        scheme.flux,
        scheme.reconstruction,
        keys["integrator"].as_str().unwrap_or_default(),
        if scheme.splitting == Some(Splitting::None) { ", unsplit" } else { "" },
        keys["cfl"]
    )
}

/// The heading, the summary and any errors.
pub fn text(report: &Report, case: &Case, scheme: Scheme) -> String {
    let mut text = heading(case, scheme) + "\n" + &table(&lines(report, case), 2);
    if let Some(errors) = &report.summary.errors {
        let rows = errors.iter().map(|e| row(&[&e.variable], [e.l1, e.l2, e.max].map(small)));
        let rows: Vec<_> =
            [row(&["error", "L1", "L2", "max"], [])].into_iter().chain(rows).collect();
        text += &format!("\n{}", table(&rows, 1));
    }
    text
}

/// The `cells` on each level, as `400 + 96 + 128 cells`.
pub(crate) fn on_levels(cells: &[usize]) -> String {
    Vec::from_iter(cells.iter().map(usize::to_string)).join(" + ") + " cells"
}

fn lines(report: &Report, case: &Case) -> Vec<Vec<String>> {
    let summary = &report.summary;
    let speed = report.cell_updates_per_second.map(|rate| {
        let (rate, seconds) = (rounded(rate / 1e6, 3), rounded(report.seconds, 3));
        let threads =
            format!("{} thread{}", report.threads, if report.threads == 1 { "" } else { "s" });
        let ranks = report.ranks.map(|ranks| format!("{ranks} ranks of ")).unwrap_or_default();
        format!("{rate} million cell updates a second; {seconds} s on {ranks}{threads}")
    });
    let safeguard = match (summary.safeguarded_faces, summary.retaken_steps) {
        _ if !case.scheme().safeguard => "off".to_owned(),
        (0, 0) => "not needed".to_owned(),
        (faces, steps) => format!("{faces} faces redone with HLL, {steps} steps retaken"),
    };
    let drift = summary.drift.iter().map(|(name, drift)| format!("{name} {}", small(*drift)));
    let drift: Vec<_> = drift.collect();
    let divergence = summary.div_b.map(|size| {
        format!("mean {}, max {}, as |div B| dx / rms B", small(size.mean), small(size.max))
    });
    let files: Vec<_> = report.files.iter().map(|file| file.to_string_lossy()).collect();
    let files = match &files[..] {
        [] => None,
        [first, .., last] if report.files.len() > 4 => {
            Some(format!("{} files, {first} to {last}", report.files.len()))
        }
        files => Some(files.join(", ")),
    };
    let checkpoint = report.checkpoint.as_ref();
    let checkpoint =
        checkpoint.map(|c| format!("{}, at t = {}", c.file.display(), rounded(c.time, 6)));

    let steps = format!("{} to t = {}", summary.steps, rounded(summary.time, 12));
    let levels = (!summary.levels.is_empty()).then(|| on_levels(&summary.levels));
    let mut lines = vec![
        ("steps", Some(steps)),
        ("levels", levels),
        ("speed", speed),
        ("safeguard", Some(safeguard)),
    ];
    let labels = ["drift"].into_iter().chain(std::iter::repeat(""));
    lines.extend(labels.zip(drift.chunks(4).map(|some| Some(some.join(", ")))));
    let is_closed =
        case.boundaries().all(|side| *side == Boundary::Periodic) && !case.system().has_source();
    let caveat = "(relative change of each total, with what boundaries and sources add)";
    lines.extend([
        ("", (!is_closed).then(|| caveat.to_owned())),
        ("div B", divergence),
        ("errors", summary.no_exact_solution.as_ref().map(|why| format!("unknown: {why}"))),
        ("wrote", files),
        ("checkpoint", checkpoint),
    ]);
    lines.into_iter().filter_map(|(label, text)| Some(row(&[label], [text?]))).collect()
}
