//! Bounds on the wave speeds of a model that states none, from its matrix in the primitive variables.
//!
//! The matrix falls into blocks whose variables act on each other, and its eigenvalues are theirs. Those of a constant
//! block are found once. Any other is bounded on vector lanes, by the traces of its powers.

mod block;
mod moments;

use std::sync::Arc;

use hllx_graph::{Graph, Operation, Recorder, Tape, Traced};

use self::block::{Block, Eigenvalues, MOST_DECOMPOSED};

/// The most multiplications in the powers of all blocks. Beyond that each cell decomposes its matrix.
const MOST_PRODUCTS: usize = 200_000;

/// The bounds of a model.
pub(super) struct Bounds {
    /// The least and the greatest speed, from a primitive state.
    pub(super) tape: Tape,
    /// Whether each point has to find some eigenvalues.
    pub(super) is_slow: bool,
}

impl Bounds {
    /// Those of so many `variables` among so many `rows`, whose `quasilinear` tape is their matrix times a change. There
    /// are none if a block is too large for every way.
    pub(super) fn of(quasilinear: &Tape, variables: usize, rows: usize) -> Option<Self> {
        let mut graph = Graph::without_zeros();
        let mut inputs = graph.inputs(0, rows);
        inputs.resize(2 * rows, graph.constant(1.0));
        let mut matrix =
            graph.jacobian(quasilinear, &inputs, &Vec::from_iter(rows..rows + variables))?;
        matrix.truncate(variables);
        let (mut budget, mut is_slow) = (MOST_PRODUCTS, false);
        let bounds = graph.record(|recorder| {
            let mut extremes: Option<[Traced<'_>; 2]> = None;
            for block in Block::all(recorder, &matrix) {
                let [least, most] = bound(recorder, &block, &mut budget, &mut is_slow)?;
                extremes = Some(extremes.map_or([least, most], |[min, max]| {
                    [min.with(Operation::Least, least), max.with(Operation::Greatest, most)]
                }));
            }
            extremes.map(|extremes| extremes.map(Traced::id))
        })?;
        Some(Self { tape: graph.tape(&bounds), is_slow })
    }
}

/// The least and the greatest speed of one `block`.
fn bound<'a>(
    recorder: &'a Recorder,
    block: &Block<'a>,
    budget: &mut usize,
    is_slow: &mut bool,
) -> Option<[Traced<'a>; 2]> {
    let (shift, block) = block.centred();
    let entries = block.entries();
    let spectrum = Arc::new(Eigenvalues::of(&block));
    let is_decomposable = block.size() <= MOST_DECOMPOSED;
    let constants: Option<Vec<_>> = entries.iter().map(|entry| entry.as_constant()).collect();
    let bounds = match constants {
        Some(constants) => spectrum.bounds(&constants).map(|speed| recorder.constant(speed)),
        None => match moments::bounds(&block, budget) {
            Some((bounds, is_complex)) => {
                let found = is_complex.branch(&recorder.call(spectrum, &entries), &bounds);
                [found[0], found[1]]
            }
            None if is_decomposable => {
                *is_slow = true;
                let found = recorder.call(spectrum, &entries);
                [found[0], found[1]]
            }
            None => return None,
        },
    };
    Some(bounds.map(|speed| shift + speed))
}
