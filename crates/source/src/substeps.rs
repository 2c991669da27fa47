//! The methods with substeps, one after another.

use std::cell::Cell;
use std::sync::{Arc, OnceLock};

use hllx_graph::Callback;
use hllx_native::Target;

use crate::attempts::Attempts;
use crate::equation::Equation;
use crate::{explicit, stiff};

thread_local! {
    static OPEN: Cell<Vec<usize>> = const { Cell::new(Vec::new()) };
}

/// What records a method, with or without a transport.
type Record = fn(&Equation, bool) -> Attempts;

/// Each is recorded when a point first needs it.
pub(crate) struct Substeps {
    equation: Arc<Equation>,
    /// Whether a transport acts meanwhile.
    is_forced: bool,
    explicit: OnceLock<Attempts>,
    stiff: OnceLock<Attempts>,
}

impl Substeps {
    pub(crate) fn new(equation: &Arc<Equation>, is_forced: bool) -> Self {
        let (explicit, stiff) = Default::default();
        Self { equation: Arc::clone(equation), is_forced, explicit, stiff }
    }

    /// Writes the moving variables at so many `points`, as for [`Attempts::run`].
    pub(crate) fn run(
        &self,
        target: Target,
        (operands, results, points): (&[f64], &mut [f64], usize),
    ) {
        let mut open = OPEN.take();
        open.clear();
        open.extend(0..points);
        let methods: [(_, Record); 2] =
            [(&self.explicit, explicit::attempts), (&self.stiff, stiff::attempts)];
        let is_large = self.equation.moving.len() > stiff::MOST_VARIABLES;
        for (method, record) in methods.into_iter().take(if is_large { 1 } else { 2 }) {
            if !open.is_empty() {
                let method = method.get_or_init(|| record(&self.equation, self.is_forced));
                method.run(target, (operands, results, points), &mut open);
            }
        }
        open.iter().filter(|_| is_large).for_each(|&point| results[point] = f64::NAN);
        OPEN.set(open);
    }
}

/// The same as a node of a graph.
pub(crate) struct Call(pub(crate) Arc<Substeps>, pub(crate) Target);

impl Callback for Call {
    fn results(&self) -> usize {
        self.0.equation.moving.len()
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        self.0.run(self.1, (operands, results, points));
    }
}
