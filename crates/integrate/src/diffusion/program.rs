//! A kernel that names the rows which it reads.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};

use hllx_graph::{Graph, Recorder, Traced};
use hllx_native::Kernel;

/// Gives the row of a name.
pub(super) type Read<'a, 'b, R> = &'b dyn Fn(R) -> Traced<'a>;

pub(super) struct Program<R> {
    pub(super) kernel: Kernel,
    /// The name of each input.
    pub(super) reads: Vec<R>,
}

impl<R: Copy + Ord> Program<R> {
    /// That of a `function`. It reads only those of the rows asked for that its results need.
    pub(super) fn record(
        function: impl for<'a> FnOnce(&'a Recorder, Read<'a, '_, R>) -> Vec<Traced<'a>>,
    ) -> Self {
        let (mut graph, asked) = (Graph::without_zeros(), RefCell::new(BTreeMap::new()));
        let outputs = graph.record(|recorder| {
            let read = |name: R| {
                let mut asked = asked.borrow_mut();
                let count = asked.len();
                recorder.traced(
                    *asked
                        .entry(name)
                        .or_insert_with(|| recorder.in_graph(|graph| graph.input(count))),
                )
            };
            Vec::from_iter(function(recorder, &read).into_iter().map(Traced::id))
        });
        let needed = graph.needed(&outputs, |_| false);
        let (reads, nodes): (Vec<_>, Vec<_>) =
            asked.into_inner().into_iter().filter(|&(_, id)| needed[id]).unzip();
        let inputs = HashMap::from_iter(nodes.into_iter().zip(0..));
        Self { kernel: Kernel::new(graph.tape_from(&outputs, &inputs)), reads }
    }
}
