//! Functions of a point and its neighbours along a line, cut into passes over rows.
//!
//! A scheme is recorded for one point. [`Traced::at`] gives any value at a neighbour, and so computes it
//! again, unless [`Passes::keep`] has stored it in a row. That changes the speed and no result.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

use crate::graph::Graph;
use crate::recording::{Mask, Recorder, Traced};
use crate::tape::{Id, Node, Routine, Tape};

/// How far apart the inputs of two rows are numbered. Those between are the neighbours.
const INPUTS_PER_ROW: usize = 64;

/// A row, read so many neighbours ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Neighbour {
    /// The given rows come first.
    pub row: usize,
    /// It is negative for one behind.
    pub offset: isize,
}

impl Neighbour {
    fn of(input: usize) -> Self {
        let offset = (input % INPUTS_PER_ROW).cast_signed() - (INPUTS_PER_ROW / 2).cast_signed();
        Self { row: input / INPUTS_PER_ROW, offset }
    }

    fn input(self) -> usize {
        assert!(self.offset.unsigned_abs() < INPUTS_PER_ROW / 2, "a neighbour is near");
        (self.row * INPUTS_PER_ROW + INPUTS_PER_ROW / 2).wrapping_add_signed(self.offset)
    }
}

/// One loop over the points.
#[derive(Debug)]
pub struct Pass {
    /// What it computes at each.
    pub tape: Tape,
    /// Where each input of the tape lies.
    pub inputs: Vec<Neighbour>,
    /// The row of each output.
    pub outputs: Vec<usize>,
    /// The neighbours of the results at which later passes need these rows.
    pub offsets: RangeInclusive<isize>,
}

/// The passes that lead from some given rows to the results.
#[derive(Debug)]
pub struct Stencil {
    /// In the order in which they run.
    pub passes: Vec<Pass>,
    /// Where each result lies.
    pub results: Vec<Neighbour>,
    /// For each given row, whether anything reads it.
    pub is_read: Vec<bool>,
    /// How many neighbours on each side the results depend on.
    pub reach: usize,
}

/// The passes of a stencil that is being recorded.
#[derive(Debug)]
pub struct Passes<'a> {
    recorder: &'a Recorder,
    /// The node that each row holds, unless it is given, and the first row of each pass.
    rows: RefCell<(Vec<Option<Id>>, Vec<usize>)>,
}

impl<'a> Passes<'a> {
    /// Where its numbers record.
    pub fn recorder(&self) -> &'a Recorder {
        self.recorder
    }

    /// The given row of this number.
    pub fn given(&self, row: usize) -> Traced<'a> {
        self.recorder.node(|graph| graph.input(Neighbour { row, offset: 0 }.input()))
    }

    /// The same `values`, computed in a pass of their own and read from its rows.
    pub fn keep(&self, values: &[Traced<'a>]) -> Vec<Traced<'a>> {
        self.store(values, |node| node.operands().is_empty())
    }

    fn store(&self, values: &[Traced<'a>], is_at_hand: fn(&Node) -> bool) -> Vec<Traced<'a>> {
        let ((rows, starts), mut stored) = (&mut *self.rows.borrow_mut(), HashMap::default());
        starts.push(rows.len());
        let mut read = |graph: &mut Graph, id: Id| match is_at_hand(graph.node(id)) {
            true => id,
            false => *stored.entry(id).or_insert_with(|| {
                rows.push(Some(id));
                graph.input(Neighbour { row: rows.len() - 1, offset: 0 }.input())
            }),
        };
        values.iter().map(|value| self.recorder.node(|graph| read(graph, value.id()))).collect()
    }
}

impl Stencil {
    /// The stencil of a `function` of so many `given` rows. Whatever is multiplied by the constant 0
    /// is left out, so a term that a case lacks costs nothing.
    pub fn record(
        given: usize,
        function: impl for<'a> FnOnce(&'a Passes<'a>) -> Vec<Traced<'a>>,
    ) -> Self {
        let mut graph = Graph::without_zeros();
        let (results, (rows, starts)) = graph.record(|recorder| {
            let passes = Passes { recorder, rows: RefCell::new((vec![None; given], Vec::new())) };
            let results = passes.store(&function(&passes), |node| matches!(node, Node::Input(_)));
            (results.iter().map(|result| result.id()).collect::<Vec<_>>(), passes.rows.take())
        });
        let results: Vec<_> = results.iter().filter_map(|&id| graph.neighbour(id)).collect();

        // Going backwards, each pass learns which of its rows are read, and how far from the results.
        let mut needs: Vec<Option<[isize; 2]>> = vec![None; rows.len()];
        let union = |a: [isize; 2], b: [isize; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let need = |needs: &mut [Option<_>], inputs: &[Neighbour], offsets: [isize; 2]| {
            for &Neighbour { row, offset } in inputs {
                let wanted = offsets.map(|end| end + offset);
                needs[row] = Some(union(needs[row].unwrap_or(wanted), wanted));
            }
        };
        need(&mut needs, &results, [0, 0]);
        let (mut passes, mut end) = (Vec::new(), rows.len());
        for start in starts.into_iter().rev() {
            let outputs: Vec<_> = (start..end).filter(|&row| needs[row].is_some()).collect();
            if let Some(offsets) = outputs.iter().filter_map(|&row| needs[row]).reduce(union) {
                let nodes: Vec<_> = outputs.iter().filter_map(|&row| rows[row]).collect();
                let (tape, inputs) = graph.pass(&nodes);
                need(&mut needs, &inputs, offsets);
                passes.push(Pass { tape, inputs, outputs, offsets: offsets[0]..=offsets[1] });
            }
            end = start;
        }
        passes.reverse();
        let ends = needs[..given].iter().flatten().flatten();
        let reach = ends.map(|end| end.unsigned_abs()).max().unwrap_or(0);
        Self {
            passes,
            results,
            is_read: needs[..given].iter().map(Option::is_some).collect(),
            reach,
        }
    }
}

impl Graph {
    fn neighbour(&self, id: Id) -> Option<Neighbour> {
        if let Node::Input(input) = *self.node(id) { Some(Neighbour::of(input)) } else { None }
    }

    /// The nodes that the `outputs` depend on, in order. Of a branch only the results that are used count.
    fn ancestors(&self, outputs: &[Id]) -> Vec<Id> {
        let (mut found, mut open) = (HashSet::default(), outputs.to_vec());
        while let Some(id) = open.pop() {
            if !found.insert(id) {
                continue;
            }
            match self.node(id) {
                Node::Invoke(Routine::Branch(_), operands) => open.push(operands[0]),
                &Node::Result(routine, place) => {
                    if let Node::Invoke(Routine::Branch(count), operands) = self.node(routine) {
                        open.extend([operands[1 + place], operands[1 + count + place]]);
                    }
                    open.push(routine);
                }
                node => open.extend(node.operands()),
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The tape of some `outputs`, and where its inputs lie.
    fn pass(&self, outputs: &[Id]) -> (Tape, Vec<Neighbour>) {
        let (mut graph, mut inputs, mut copies) = (Self::default(), Vec::new(), HashMap::default());
        let unused = graph.constant(0.0);
        for id in self.ancestors(outputs) {
            let copy = if let Some(neighbour) = self.neighbour(id) {
                inputs.push(neighbour);
                graph.input(inputs.len() - 1)
            } else {
                graph.add(self.node(id).renumbered(|id| *copies.get(&id).unwrap_or(&unused)))
            };
            copies.insert(id, copy);
        }
        (graph.tape(&outputs.iter().map(|id| copies[id]).collect::<Vec<_>>()), inputs)
    }

    fn shifted(&mut self, outputs: &[Id], shift: isize) -> Vec<Id> {
        let mut copies = HashMap::default();
        for id in self.ancestors(outputs) {
            let copy = match self.neighbour(id) {
                Some(Neighbour { row, offset }) => {
                    self.input(Neighbour { row, offset: offset + shift }.input())
                }
                None => self.add(self.node(id).renumbered(|id| *copies.get(&id).unwrap_or(&id))),
            };
            copies.insert(id, copy);
        }
        outputs.iter().map(|id| copies[id]).collect()
    }
}

impl<'a> Traced<'a> {
    /// In a [`Stencil`], its value so many neighbours ahead.
    pub fn at(self, shift: isize) -> Self {
        self.recorder().node(|graph| graph.shifted(&[self.id()], shift)[0])
    }

    /// The same for several `values`, which is quicker where they have much in common.
    pub fn all_at(values: &[Self], shift: isize) -> Vec<Self> {
        let Some(recorder) = values.first().map(|value| value.recorder()) else {
            return Vec::new();
        };
        let ids: Vec<_> = values.iter().map(|value| value.id()).collect();
        recorder.each(recorder.in_graph(|graph| graph.shifted(&ids, shift)))
    }
}

impl Mask<'_> {
    /// In a [`Stencil`], whether it holds so many neighbours ahead.
    pub fn at(self, shift: isize) -> Self {
        Self(self.0.at(shift))
    }
}
