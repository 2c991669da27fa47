//! Work without the GIL: what it tells Python on the way, and how it ends.

use std::any::Any;
use std::io;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use hllx::case::CaseError;
use hllx::run::{Error, Event};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often the GIL is taken to look for Ctrl-C and to show progress. Beside a busy Python thread that
/// takes 5 ms.
const TICK: Duration = Duration::from_millis(100);

/// Why work has ended early.
pub(crate) enum Failure {
    Run(Error),
    Raise(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Run(error)
    }
}

impl From<CaseError> for Failure {
    fn from(error: CaseError) -> Self {
        Self::Run(error.into())
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Raise(error)
    }
}

/// Bad input, with status 2 in the command, is a `ValueError`.
impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Raise(error) => error,
            Failure::Run(error) => match &error {
                Error::Write { cause, .. } => {
                    io::Error::new(cause.kind(), error.to_string()).into()
                }
                _ if error.is_bad_input() => PyValueError::new_err(error.to_string()),
                _ => PyRuntimeError::new_err(error.to_string()),
            },
        }
    }
}

/// Passes events on to a `Listener` of `_listener.py`, and stops the work if that raises.
pub(crate) struct Relay {
    listener: Py<PyAny>,
    /// When to take the GIL next; never, in a thread that gets no signals and shows no progress.
    due: Option<Instant>,
    /// The time from which this run is watched, and when that began.
    start: Option<(f64, Instant)>,
    raised: Option<PyErr>,
}

impl Relay {
    pub(crate) fn observer(&mut self) -> impl FnMut(Event<'_>) -> ControlFlow<()> {
        |event| match event {
            Event::Warning(text) => self.call(|listener| listener.call_method1("warn", (text,))),
            Event::Note(text) => self.call(|listener| listener.call_method1("note", (text,))),
            Event::Step { steps, time, end, .. } => {
                self.start.take_if(|_| steps == 0);
                let (from, _) = *self.start.get_or_insert_with(|| (time, Instant::now()));
                self.progress((time - from) / (end - from), Some(time))
            }
            _ if self.is_due() => self.call(|listener| Ok(listener.clone())),
            _ => ControlFlow::Continue(()),
        }
    }

    /// Says, if it is time to, that this `share` of the work is done, and up to which `time`.
    pub(crate) fn progress(&mut self, share: f64, time: Option<f64>) -> ControlFlow<()> {
        let (_, started) = *self.start.get_or_insert_with(|| (0.0, Instant::now()));
        if !self.is_due() {
            return ControlFlow::Continue(());
        }
        let seconds = started.elapsed().as_secs_f64();
        self.call(|listener| listener.call_method1("progress", (share, seconds, time)))
    }

    fn is_due(&mut self) -> bool {
        let is_due = self.due.is_some_and(|due| Instant::now() >= due);
        if is_due {
            self.due = Some(Instant::now() + TICK);
        }
        is_due
    }

    fn call(
        &mut self,
        method: impl for<'py> FnOnce(&Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>>,
    ) -> ControlFlow<()> {
        let call = |py: Python<'_>| {
            py.check_signals().and_then(|()| method(self.listener.bind(py)).map(drop))
        };
        // There is no Python to call once it is shutting down.
        match Python::try_attach(call) {
            Some(Ok(())) if self.raised.is_none() => return ControlFlow::Continue(()),
            Some(Err(error)) if self.raised.is_none() => self.raised = Some(error),
            _ => {}
        }
        ControlFlow::Break(())
    }
}

/// Does `work` without the GIL. What the `listener` or a signal handler raises comes before any other result.
pub(crate) fn detached<T: Send>(
    listener: &Bound<'_, PyAny>,
    work: impl FnOnce(&mut Relay) -> Result<T, Failure> + Send,
) -> PyResult<T> {
    let due = listener.getattr("wants_ticks")?.is_truthy()?.then(|| Instant::now() + TICK);
    let mut relay = Relay { listener: listener.clone().unbind(), due, start: None, raised: None };
    let outcome = quietly(listener.py(), || Ok(work(&mut relay)))?;
    let saved = match &outcome {
        Err(Failure::Run(
            Error::Stopped { saved, .. } | Error::Write { saved, .. } | Error::Plot { saved, .. },
        )) => saved.as_ref(),
        Err(Failure::Run(Error::Breakdown { saved, .. })) => saved.as_deref(),
        _ => None,
    };
    if let Some(saved) = saved {
        listener.call_method1("saved", (saved.file.as_os_str(), saved.time))?;
    }
    relay.raised.map_or_else(|| Ok(outcome?), Err)
}

/// The same for work that has nothing to tell.
pub(crate) fn quietly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Failure> + Send,
) -> PyResult<T> {
    Ok(py.detach(|| catch_unwind(AssertUnwindSafe(work))).map_err(|panic| bug(&*panic))??)
}

/// PyO3's own exception for a panic passes through `except Exception`.
fn bug(panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    PyRuntimeError::new_err(format!("this is a bug in hllx: {text}"))
}
