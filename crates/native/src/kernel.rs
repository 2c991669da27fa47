//! A tape that runs along rows of memory.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};
use std::{fmt, io};

use hllx_graph::Tape;

use crate::code::Code;
use crate::program::Signature;
use crate::target::Target;

static REFUSAL: OnceLock<io::Error> = OnceLock::new();

thread_local! {
    // Empty lists, which are kept so that a run allocates nothing.
    static INPUTS: Cell<Vec<&'static [f64]>> = const { Cell::new(Vec::new()) };
    static OUTPUTS: Cell<Vec<&'static mut [f64]>> = const { Cell::new(Vec::new()) };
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
        let (mut read, mut written) = (emptied(INPUTS.take()), emptied(OUTPUTS.take()));
        read.extend(inputs.into_iter().take(signature.inputs));
        written.extend(outputs.into_iter().take(signature.outputs));
        let arguments = &arguments[..arguments.len().min(signature.arguments)];
        if let Some(code) = self.code(target) {
            code.run(&read, arguments, &mut written);
        } else {
            signature.check(&read, arguments, &written);
            tape.interpret(&read, arguments, &mut written);
        }
        INPUTS.set(emptied(read));
        OUTPUTS.set(emptied(written));
    }

    fn code(&self, target: Target) -> Option<&Code> {
        let compile = || Code::new(&self.0.tape, target)?.map_err(|error| REFUSAL.set(error)).ok();
        self.0.codes[target as usize].get_or_init(compile).as_ref()
    }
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
