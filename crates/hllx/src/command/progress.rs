//! What the command shows while it works: warnings, notes, and on a terminal a progress bar.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::run::Event;
use crate::run::internal::rounded;
use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressStyle};

use crate::command::report::on_levels;
use crate::command::terminal;

/// A run shorter than this shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
const LENGTH: u64 = 1000;

/// An observer that shows each event, and never asks to stop.
pub(crate) fn observer() -> impl FnMut(Event<'_>) -> ControlFlow<()> {
    let mut bar: Option<Bar> = None;
    move |event| {
        let remark = |label, text| match bar.as_ref().and_then(|bar| bar.bar.as_ref()) {
            Some(drawn) => drawn.suspend(|| terminal::remark(label, text)),
            None => terminal::remark(label, text),
        };
        match event {
            Event::Warning(text) => remark("warning", text),
            Event::Note(text) => remark("note", text),
            Event::Step { steps, time, end, cells, .. } => {
                bar.take_if(|_| steps == 0);
                bar.get_or_insert_with(|| Bar::new(time, end)).show(time, cells);
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }
}

/// It disappears when dropped.
struct Bar {
    span: [f64; 2],
    started: Instant,
    /// When to draw next; never, unless standard error is a terminal.
    due: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Bar {
    fn new(from: f64, to: f64) -> Self {
        let started = Instant::now();
        let due = io::stderr().is_terminal().then_some(started + DELAY);
        Self { span: [from, to], started, due, bar: None }
    }

    fn show(&mut self, time: f64, cells: &[usize]) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        self.due = Some(Instant::now() + REDRAW);
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}");
            let bar = ProgressBar::new(LENGTH).with_finish(ProgressFinish::AndClear);
            bar.with_style(style.expect("the template is valid"))
        });
        let done = (time - self.span[0]) / (self.span[1] - self.span[0]);
        let left = self.started.elapsed().as_secs_f64() * (1.0 - done) / done;
        let left = HumanDuration(Duration::from_secs_f64(left.abs().min(1e12)));
        bar.set_position((done * LENGTH as f64) as u64);
        let levels =
            if cells.len() > 1 { format!("; {}", on_levels(cells)) } else { String::new() };
        bar.set_message(format!("t = {}, {left} left{levels}", rounded(time, 4)));
    }
}
