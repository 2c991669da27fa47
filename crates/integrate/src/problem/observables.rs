//! Formulas of a cell that are taken at every step: maps over time, and integrals and extrema over the grid.

use hllx_graph::{Operation, Recorder, Tape, Traced};
use hllx_native::Kernel;
use ndarray::{ArcArray, IxDyn};

use crate::mesh::block::Block;

/// Formulas of the primitive variables, the conserved ones, x, y, z, t and some fields.
#[derive(Clone, Debug, Default)]
pub struct Observables {
    /// Those whose greatest value each cell keeps.
    pub greatest: Vec<Tape>,
    /// Conditions, of which each cell keeps the first time.
    pub conditions: Vec<Tape>,
    /// Those to integrate over the grid.
    pub integrands: Vec<Tape>,
    /// Those whose least and greatest value in the grid are wanted.
    pub extrema: Vec<Tape>,
    /// A condition for the finest cells.
    pub finest: Option<Tape>,
    /// The values of the fields, in the shape of the part.
    pub fields: Vec<ArcArray<f64, IxDyn>>,
}

/// The same, compiled. A kernel reads a state, x, y, z and the fields, and its arguments are the cleaning speed and the time.
#[derive(Clone, Default)]
pub(crate) struct Observer {
    /// There are none unless something is observed.
    pub(crate) fields: Vec<ArcArray<f64, IxDyn>>,
    /// It also reads the maps, and gives them anew. So many of them are of greatest values.
    pub(super) maps: Option<(Pass, usize)>,
    /// It gives so many integrands, and then what has extrema.
    pub(super) sums: Option<(Pass, usize)>,
    pub(super) finest: Option<Pass>,
}

#[derive(Clone)]
pub(super) struct Pass {
    pub(super) kernel: Kernel,
    pub(super) reads_position: bool,
}

/// The working memory of one thread: the positions of some cells, and the outputs of a pass.
pub(crate) struct Scratch(pub(super) [Block; 2]);

impl Pass {
    pub(super) fn outputs(&self) -> usize {
        self.kernel.tape().outputs().len()
    }

    pub(super) fn scratch(&self) -> Scratch {
        Scratch([3, self.outputs()].map(Block::new))
    }
}

impl Observer {
    /// That of states with so many `rows` and `variables`, which the tape `primitive` converts.
    pub(crate) fn new(
        observables: Observables,
        primitive: &Tape,
        [rows, variables]: [usize; 2],
    ) -> Self {
        let Observables { greatest, conditions, integrands, extrema, finest, mut fields } =
            observables;
        let given = rows + 3 + fields.len();
        // The `finish` takes the values of the `formulas`, and so many further inputs.
        let pass = |formulas: [&[Tape]; 2], further: usize, finish: Finish| {
            let tape = Tape::record(given + further, |recorder, inputs| {
                let (state, (position, rest)) = (&inputs[..rows], inputs[rows..].split_at(3));
                let primitive = recorder.import(primitive, state);
                let own = [
                    &primitive[..variables],
                    &state[..variables],
                    position,
                    &[recorder.argument(1)],
                    rest,
                ]
                .concat();
                let values = formulas.map(|tapes| {
                    Vec::from_iter(tapes.iter().map(|tape| recorder.import(tape, &own)[0]))
                });
                finish(recorder, values, &inputs[given..])
            });
            let reads_position = (rows..rows + 3).any(|input| tape.reads(input));
            (!tape.outputs().is_empty())
                .then(|| (Pass { kernel: Kernel::new(tape), reads_position }, formulas[0].len()))
        };
        let maps = pass([&greatest, &conditions], greatest.len() + conditions.len(), next_maps);
        let [sums, finest] = [[&integrands[..], &extrema], [finest.as_slice(), &[]]]
            .map(|formulas| pass(formulas, 0, |_, values, _| values.concat()));
        fields.retain(|_| maps.is_some() || sums.is_some() || finest.is_some());
        Self { fields, maps, sums, finest: finest.map(|(pass, _)| pass) }
    }

    /// How many maps it keeps, and how many of those are of greatest values.
    pub(crate) fn maps(&self) -> [usize; 2] {
        self.maps.as_ref().map_or([0; 2], |(pass, greatest)| [pass.outputs(), *greatest])
    }

    /// How many of its sums are integrals.
    pub(crate) fn integrals(&self) -> usize {
        self.sums.as_ref().map_or(0, |sums| sums.1)
    }

    pub(crate) fn has_finest(&self) -> bool {
        self.finest.is_some()
    }
}

type Finish = for<'a> fn(&'a Recorder, [Vec<Traced<'a>>; 2], &[Traced<'a>]) -> Vec<Traced<'a>>;

/// The `maps` after one more look at some `values` and `conditions`. A value that has once been NaN stays so.
fn next_maps<'a>(
    recorder: &'a Recorder,
    [values, conditions]: [Vec<Traced<'a>>; 2],
    maps: &[Traced<'a>],
) -> Vec<Traced<'a>> {
    let (greatest, times) = maps.split_at(values.len());
    let greatest =
        greatest.iter().zip(values).map(|(old, value)| old.with(Operation::Greatest, value));
    let time = |(&old, condition): (&Traced<'a>, Traced<'a>)| {
        (recorder.constant(0.0).less(condition.abs()) & !old.is_number())
            .select(recorder.argument(1), old)
    };
    greatest.chain(times.iter().zip(conditions).map(time)).collect()
}
