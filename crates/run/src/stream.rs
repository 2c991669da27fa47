//! Writes to pipes and devices, which may block for ever and yet must not keep a run from stopping.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::event::{Audience, Event};

/// The name of standard output on every system.
const STDOUT: &str = "-";

const PATIENCE: Duration = Duration::from_millis(100);
const CHUNK_BYTES: usize = 1 << 16;

/// Checkpoints of version 1 may hold the second name.
pub(crate) fn is_stdout(path: &Path) -> bool {
    [STDOUT, "/dev/stdout"].iter().any(|name| path.as_os_str() == *name)
}

pub(crate) fn is_stream(path: &Path) -> bool {
    is_stdout(path) || hllx_output::internal::is_stream(path)
}

/// Writes `contents` through another thread. If the observer asks to stop while that thread is
/// blocked, it is left behind, since no system call of the standard library can be cancelled.
pub(crate) fn send(
    path: &Path,
    audience: &mut Audience<'_>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result {
    let ((chunks, incoming), (outgoing, receipts)) = (mpsc::channel(), mpsc::channel());
    let target = path.to_owned();
    let spawned = thread::Builder::new().spawn(move || {
        // The stream is closed by now, so the next output of a series cannot overtake this one.
        let _ = outgoing.send(deliver(&target, incoming, &outgoing));
    });
    spawned.map_err(|cause| Error::write(path, cause))?;

    let mut courier = Courier { chunks: Some(chunks), receipts, audience, gave_up: false };
    let mut out = BufWriter::with_capacity(CHUNK_BYTES, &mut courier);
    let sent = contents(&mut out).and_then(|()| out.flush());
    drop(out.into_parts());
    courier.chunks = None;
    match sent.and_then(|()| courier.wait()) {
        Err(_) if courier.gave_up => Err(Error::Stopped { saved: None }),
        outcome => outcome.map_err(|cause| Error::write(path, cause)),
    }
}

fn deliver(
    path: &Path,
    chunks: Receiver<Vec<u8>>,
    receipts: &Sender<io::Result<()>>,
) -> io::Result<()> {
    let mut stream = if is_stdout(path) {
        Box::new(io::stdout())
    } else {
        hllx_output::internal::open_stream(path)?
    };
    for chunk in chunks {
        stream.write_all(&chunk).and_then(|()| stream.flush())?;
        let _ = receipts.send(Ok(()));
    }
    Ok(())
}

/// Hands chunks to the writing thread, and waits for a receipt for each.
struct Courier<'a, 'b> {
    chunks: Option<Sender<Vec<u8>>>,
    receipts: Receiver<io::Result<()>>,
    audience: &'a mut Audience<'b>,
    gave_up: bool,
}

impl Courier<'_, '_> {
    fn wait(&mut self) -> io::Result<()> {
        while !self.gave_up {
            match self.receipts.recv_timeout(PATIENCE) {
                Ok(receipt) => return receipt,
                Err(RecvTimeoutError::Timeout) => {
                    self.gave_up = !self.audience.tell(Event::Waiting)
                }
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Err(io::Error::other("the write was abandoned"))
    }
}

impl Write for Courier<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = &bytes[..bytes.len().min(CHUNK_BYTES)];
        if let Some(chunks) = &self.chunks {
            // A thread that has ended has left its error as the receipt.
            let _ = chunks.send(chunk.to_vec());
        }
        self.wait().map(|()| chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
