//! The crate as a program uses it. The tests of the command cover the files more widely.

mod alike;
mod extension;
mod history;
mod job;
mod observed;
mod ranks;
mod refined_ranks;
mod shores;
mod studies;
mod threads;

use std::ops::ControlFlow;

use hllx_case::Case;
use hllx_run::Event;

fn case(name: &str, settings: &str) -> Case {
    Case::load(name, &settings.split_whitespace().collect::<Vec<_>>()).unwrap()
}

fn unwatched(_: Event<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn stop_after(last: u64) -> impl FnMut(Event<'_>) -> ControlFlow<()> {
    move |event| match event {
        Event::Step { steps, .. } if steps >= last => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    }
}
