//! What a run prints at its end.

use std::path::{Path, PathBuf};

use hllx::{Boundary, Case, Scheme, Solver};
use serde::Serialize;

use super::summary::Summary;
use crate::terminal::{self, printable, rounded, row, small, table};

#[derive(Serialize)]
pub(super) struct Report {
    #[serde(flatten)]
    summary: Summary,
    seconds: f64,
    cell_updates_per_second: Option<f64>,
    threads: usize,
    files: Vec<String>,
    checkpoint: Option<Saved>,
    warnings: Vec<String>,
    #[serde(skip)]
    scheme: Scheme,
}

#[derive(Serialize)]
struct Saved {
    file: String,
    time: f64,
}

/// The title, and a line that names the model, the grid and the scheme.
pub(crate) fn heading(case: &Case, scheme: Scheme) -> String {
    let keys = &serde_json::json!(case)["scheme"];
    format!(
        "{}\n{} on {} cells; {}, {}, {}, CFL {}\n",
        printable(case.title()),
        case.model_name(),
        terminal::cells(case.grid()),
        scheme.flux,
        scheme.reconstruction,
        keys["integrator"].as_str().unwrap_or_default(),
        keys["cfl"]
    )
}

impl Report {
    pub(super) fn new(
        summary: Summary,
        seconds: f64,
        solver: &Solver,
        files: &[PathBuf],
        checkpoint: Option<(&Path, f64)>,
        warnings: Vec<String>,
    ) -> Self {
        let updates = summary.steps as f64 * summary.cells as f64;
        Self {
            summary,
            warnings,
            scheme: solver.scheme(),
            seconds,
            cell_updates_per_second: (seconds > 0.0).then(|| updates / seconds),
            threads: solver.threads(),
            files: files.iter().map(|path| path.display().to_string()).collect(),
            checkpoint: checkpoint
                .map(|(path, time)| Saved { file: path.display().to_string(), time }),
        }
    }

    pub(super) fn notes(&self) -> &[&str] {
        &self.summary.notes
    }

    pub(super) fn text(&self, case: &Case) -> String {
        let mut text = heading(case, self.scheme) + "\n" + &table(&self.lines(case), 2);
        if let Some(errors) = &self.summary.errors {
            let rows = errors.iter().map(|e| row(&[&e.variable], [e.l1, e.l2, e.max].map(small)));
            let rows: Vec<_> =
                [row(&["error", "L1", "L2", "max"], [])].into_iter().chain(rows).collect();
            text += &format!("\n{}", table(&rows, 1));
        }
        text
    }

    fn lines(&self, case: &Case) -> Vec<Vec<String>> {
        let summary = &self.summary;
        let speed = self.cell_updates_per_second.map(|rate| {
            let (rate, seconds) = (rounded(rate / 1e6, 3), rounded(self.seconds, 3));
            let threads =
                format!("{} thread{}", self.threads, if self.threads == 1 { "" } else { "s" });
            format!("{rate} million cell updates a second; {seconds} s on {threads}")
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
        let files = match &self.files[..] {
            [] => None,
            [first, .., last] if self.files.len() > 4 => {
                Some(format!("{} files, {first} to {last}", self.files.len()))
            }
            files => Some(files.join(", ")),
        };
        let checkpoint = self.checkpoint.as_ref();
        let checkpoint = checkpoint.map(|c| format!("{}, at t = {}", c.file, rounded(c.time, 6)));

        let steps = format!("{} to t = {}", summary.steps, rounded(summary.time, 12));
        let mut lines =
            vec![("steps", Some(steps)), ("speed", speed), ("safeguard", Some(safeguard))];
        let labels = ["drift"].into_iter().chain(std::iter::repeat(""));
        lines.extend(labels.zip(drift.chunks(4).map(|some| Some(some.join(", ")))));
        let is_closed = case.boundaries().all(|side| *side == Boundary::Periodic)
            && !case.system().has_source();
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
}
