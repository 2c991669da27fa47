//! A tape that runs along rows of memory.

use std::cell::Cell;
use std::mem::take;
use std::sync::{Arc, OnceLock};
use std::{fmt, io};

use hllx_graph::Tape;

use crate::code::{Buffers, Code, Within};
use crate::program::Signature;
use crate::target::Target;

/// A tape that lowers to more nodes is interpreted. Its code would take seconds to make, and fit no cache.
const MAX_LOWERED_NODES: usize = 2_000_000;

static REFUSAL: OnceLock<io::Error> = OnceLock::new();

/// What a thread keeps so that a run allocates nothing. The two lists are empty between runs.
#[derive(Default)]
struct Work {
    inputs: Vec<&'static [f64]>,
    outputs: Vec<&'static mut [f64]>,
}

thread_local! {
    /// Each is taken for the length of a run, so that a callback may start another.
    static WORK: Cell<Option<Box<Work>>> = const { Cell::new(None) };
    static BUFFERS: Cell<Buffers> = Cell::default();
}

/// Why some kernel of this process is interpreted although the processor could have run its code.
pub fn refusal() -> Option<&'static io::Error> {
    REFUSAL.get()
}

/// A tape, and its machine code for each target that it has run on. Clones share both.
#[derive(Clone)]
pub struct Kernel(Arc<Compiled>);

struct Compiled {
    tape: Tape,
    signature: Signature,
    codes: [OnceLock<Option<Code>>; Target::ALL.len()],
}

impl Kernel {
    /// The code is made at the first run, so a kernel that never runs costs little.
    pub fn new(tape: Tape) -> Self {
        let signature = Signature::of(&tape);
        Self(Arc::new(Compiled { tape, signature, codes: Default::default() }))
    }

    /// What it computes.
    pub fn tape(&self) -> &Tape {
        &self.0.tape
    }

    /// How many rows it reads, up to the last that it uses.
    pub fn inputs(&self) -> usize {
        self.0.signature.inputs
    }

    /// Whether it runs as machine code on this `target`. If not, it is interpreted.
    pub fn is_native(&self, target: Target) -> bool {
        self.code(target).is_some()
    }

    /// Writes the outputs at every point of the rows. Rows and arguments beyond the last that the tape
    /// uses are left alone.
    ///
    /// # Panics
    /// If the rows differ in length, if one or an argument is missing, or if a callback panics.
    pub fn run<'a, 'b>(
        &self,
        target: Target,
        inputs: impl IntoIterator<Item = &'a [f64]>,
        arguments: &[f64],
        outputs: impl IntoIterator<Item = &'b mut [f64]>,
    ) {
        let Compiled { tape, signature, .. } = &*self.0;
        let mut work = WORK.take().unwrap_or_default();
        let (mut read, mut written) =
            (emptied(take(&mut work.inputs)), emptied(take(&mut work.outputs)));
        read.extend(inputs.into_iter().take(signature.inputs));
        written.extend(outputs.into_iter().take(signature.outputs));
        let arguments = &arguments[..arguments.len().min(signature.arguments)];
        if let Some(code) = self.code(target) {
            with_buffers(|buffers| code.run(&read, arguments, &mut written, buffers));
        } else {
            signature.check(&read, arguments, &written);
            tape.interpret(&read, arguments, &mut written);
        }
        (work.inputs, work.outputs) = (emptied(read), emptied(written));
        WORK.replace(Some(work));
    }

    fn code(&self, target: Target) -> Option<&Code> {
        self.0.codes[target as usize].get_or_init(|| compile(self.tape(), target, None)).as_ref()
    }
}

/// The code of a `tape`, unless it must be interpreted. See [`Code::new`].
pub(crate) fn compile(tape: &Tape, target: Target, within: Option<Within<'_>>) -> Option<Code> {
    let tape = Some(tape).filter(|tape| tape.lowered_size() <= MAX_LOWERED_NODES)?;
    Code::new(tape, target, within)?.map_err(|error| REFUSAL.set(error)).ok()
}

/// Lends this thread's buffers to a `run`.
pub(crate) fn with_buffers(run: impl FnOnce(&mut Buffers)) {
    let mut buffers = BUFFERS.take();
    run(&mut buffers);
    BUFFERS.set(buffers);
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Kernel").field(self.tape()).finish()
    }
}

/// The memory of a `list`, for items of the same size with another lifetime. Collecting reuses it.
fn emptied<T, U>(list: Vec<T>) -> Vec<U> {
    list.into_iter().filter_map(|_| None).collect()
}
