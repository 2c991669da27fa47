//! A progress bar, for long runs on a terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::terminal::rounded;

/// A run shorter than this shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
const LENGTH: u64 = 1000;

/// It disappears when dropped.
pub(crate) struct Bar {
    span: [f64; 2],
    started: Instant,
    /// When to draw next; never, unless standard error is a terminal.
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Bar {
    pub(crate) fn new(from: f64, to: f64) -> Self {
        let started = Instant::now();
        let due = io::stderr().is_terminal().then_some(started + DELAY);
        Self { span: [from, to], started, due, bar: None }
    }

    pub(crate) fn show(&mut self, time: f64) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due = Some(Instant::now() + REDRAW);
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {msg}");
            let bar = ProgressBar::new(LENGTH).with_finish(ProgressFinish::AndClear);
            bar.with_style(style.expect("the template is valid"))
        });
        let done = (time - self.span[0]) / (self.span[1] - self.span[0]);
        let left = self.started.elapsed().as_secs_f64() * (1.0 - done) / done;
        let left = HumanDuration(Duration::from_secs_f64(left.abs().min(1e12)));
        bar.set_position((done * LENGTH as f64) as u64);
        bar.set_message(format!("t = {}, {left} left", rounded(time, 4)));
    }
}
