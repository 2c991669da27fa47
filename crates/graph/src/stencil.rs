//! Functions of a point and its neighbours along a line, cut into passes over rows.
//!
//! A scheme is recorded for one point. [`Traced::at`] gives any value at a neighbour, and so computes it
//! again, unless [`Passes::keep`] has stored it in a row. That changes the speed and no result.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use foldhash::HashMap;

use crate::graph::Graph;
use crate::recording::{Mask, Recorder, Traced};
use crate::tape::{Callback, Id, Node, Routine, Shared, Tape};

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

/// What a pass does at each point.
#[derive(Debug)]
pub enum Work {
    /// It computes this.
    Tape(Tape),
    /// It calls this, once for all points.
    Call(Shared<dyn Callback>),
}

/// One loop over the points.
#[derive(Debug)]
pub struct Pass {
    /// What it does.
    pub work: Work,
    /// Where each input lies.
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
    /// For each given row that is read, of how many neighbours on each side.
    pub reaches: Vec<Option<usize>>,
    /// The most of those.
    pub reach: usize,
}

/// The passes of a stencil that is being recorded.
#[derive(Debug)]
pub struct Passes<'a> {
    recorder: &'a Recorder,
    rows: RefCell<Rows>,
}

/// A pass, before it is known which of its rows are needed.
#[derive(Debug)]
struct Recorded {
    first_row: usize,
    callback: Option<Shared<dyn Callback>>,
    /// The operands of the callback, or else what the rows hold.
    nodes: Vec<Id>,
}

/// What has been stored so far.
#[derive(Debug, Default)]
struct Rows {
    count: usize,
    passes: Vec<Recorded>,
    /// The first row of the results of each call that has a pass.
    calls: HashMap<Id, usize>,
}

impl Rows {
    /// Gives a pass to each call that the `values` need at every point, which spares calling it for each block, and
    /// then one to those of them that are not at hand. Returns the nodes that read them.
    fn store(
        &mut self,
        graph: &mut Graph,
        values: &[Id],
        is_at_hand: fn(&Node) -> bool,
    ) -> Vec<Id> {
        for id in graph.ancestors(values, false, |_| false) {
            if let Node::Invoke(Routine::Call(callback), operands) = graph.node(id).clone()
                && !self.calls.contains_key(&id)
            {
                let operands = self.store_computed(graph, &operands, is_input);
                self.calls.insert(id, self.count);
                let first = self.count;
                self.count += callback.results();
                self.passes.push(Recorded {
                    first_row: first,
                    callback: Some(callback),
                    nodes: operands,
                });
            }
        }
        self.store_computed(graph, values, is_at_hand)
    }

    fn store_computed(
        &mut self,
        graph: &mut Graph,
        values: &[Id],
        is_at_hand: fn(&Node) -> bool,
    ) -> Vec<Id> {
        let mut values = values.to_vec();
        if !self.calls.is_empty() {
            values = graph.rewritten(&values, |node| match *node {
                Node::Result(call, place) => {
                    Some(Neighbour { row: self.calls.get(&call)? + place, offset: 0 })
                }
                _ => None,
            });
        }
        let (first, mut nodes, mut rows) = (self.count, Vec::new(), HashMap::default());
        for id in values.iter_mut() {
            if !is_at_hand(graph.node(*id)) {
                let row = *rows.entry(*id).or_insert_with(|| {
                    nodes.push(*id);
                    first + nodes.len() - 1
                });
                *id = graph.input(Neighbour { row, offset: 0 }.input());
            }
        }
        self.count += nodes.len();
        self.passes.push(Recorded { first_row: first, callback: None, nodes });
        values
    }
}

fn is_input(node: &Node) -> bool {
    matches!(node, Node::Input(_))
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
        let values: Vec<_> = values.iter().map(|value| value.id()).collect();
        let is_at_hand = |node: &Node| node.operands().is_empty();
        self.recorder.each(
            self.recorder
                .in_graph(|graph| self.rows.borrow_mut().store(graph, &values, is_at_hand)),
        )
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
        let (results, mut rows) = graph.record(|recorder| {
            let passes =
                Passes { recorder, rows: RefCell::new(Rows { count: given, ..Rows::default() }) };
            (Vec::from_iter(function(&passes).into_iter().map(Traced::id)), passes.rows.take())
        });
        let results = rows.store(&mut graph, &results, is_input);
        let read = |ids: &[Id]| Vec::from_iter(ids.iter().filter_map(|&id| graph.neighbour(id)));
        let results = read(&results);

        // Going backwards, each pass learns which of its rows are read, and how far from the results.
        let mut needs: Vec<Option<[isize; 2]>> = vec![None; rows.count];
        let union = |a: [isize; 2], b: [isize; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let need = |needs: &mut [Option<_>], inputs: &[Neighbour], offsets: [isize; 2]| {
            for &Neighbour { row, offset } in inputs {
                let wanted = offsets.map(|end| end + offset);
                needs[row] = Some(union(needs[row].unwrap_or(wanted), wanted));
            }
        };
        need(&mut needs, &results, [0, 0]);
        let (mut passes, mut end) = (Vec::new(), rows.count);
        for Recorded { first_row: first, callback, nodes } in rows.passes.into_iter().rev() {
            let outputs = first..std::mem::replace(&mut end, first);
            let Some(offsets) = outputs.clone().filter_map(|row| needs[row]).reduce(union) else {
                continue;
            };
            let outputs: Vec<_> =
                outputs.filter(|&row| callback.is_some() || needs[row].is_some()).collect();
            let pass = |(work, inputs), outputs| Pass {
                work,
                inputs,
                outputs,
                offsets: offsets[0]..=offsets[1],
            };
            let pieces = match callback {
                Some(callback) => vec![pass((Work::Call(callback), read(&nodes)), outputs)],
                None => {
                    let wanted = Vec::from_iter(outputs.iter().map(|row| nodes[row - first]));
                    let homes = HashMap::from_iter(wanted.iter().copied().zip(outputs));
                    let (mut stored, mut pieces) = (HashMap::default(), Vec::new());
                    for piece in graph.pieces(&wanted, |input| Neighbour::of(input).row) {
                        let mut spare = || {
                            needs.push(None);
                            needs.len() - 1
                        };
                        let outputs = Vec::from_iter(
                            piece
                                .iter()
                                .map(|id| homes.get(id).copied().unwrap_or_else(&mut spare)),
                        );
                        let work = graph.pass(&piece, &stored);
                        stored.extend(piece.into_iter().zip(outputs.iter().copied()));
                        pieces.push(pass(work, outputs));
                    }
                    pieces
                }
            };
            pieces.iter().for_each(|piece| need(&mut needs, &piece.inputs, offsets));
            passes.extend(pieces.into_iter().rev());
        }
        passes.reverse();
        let reach = |[a, b]: [isize; 2]| a.unsigned_abs().max(b.unsigned_abs());
        let reaches: Vec<_> = needs[..given].iter().map(|ends| ends.map(reach)).collect();
        Self {
            passes,
            results,
            reach: reaches.iter().flatten().copied().max().unwrap_or(0),
            reaches,
        }
    }
}

impl Graph {
    fn neighbour(&self, id: Id) -> Option<Neighbour> {
        if let Node::Input(input) = *self.node(id) { Some(Neighbour::of(input)) } else { None }
    }

    /// The tape of some `outputs`, and where its inputs lie. Some nodes have been `stored` in rows.
    fn pass(&self, outputs: &[Id], stored: &HashMap<Id, usize>) -> (Work, Vec<Neighbour>) {
        let (mut graph, mut inputs, mut copies) = (Self::default(), Vec::new(), HashMap::default());
        let unused = graph.constant(0.0);
        for id in self.ancestors(outputs, true, |id| stored.contains_key(&id)) {
            let row = stored.get(&id).map(|&row| Neighbour { row, offset: 0 });
            let copy = if let Some(neighbour) = row.or(self.neighbour(id)) {
                inputs.push(neighbour);
                graph.input(inputs.len() - 1)
            } else {
                graph.add(self.node(id).renumbered(|id| *copies.get(&id).unwrap_or(&unused)))
            };
            copies.insert(id, copy);
        }
        (Work::Tape(graph.tape(&Vec::from_iter(outputs.iter().map(|id| copies[id])))), inputs)
    }

    /// The `outputs`, with each node for which a `replacement` is given read from there.
    fn rewritten(
        &mut self,
        outputs: &[Id],
        replacement: impl Fn(&Node) -> Option<Neighbour>,
    ) -> Vec<Id> {
        let mut copies = HashMap::default();
        for id in self.ancestors(outputs, true, |_| false) {
            let copy = match replacement(self.node(id)) {
                Some(neighbour) => self.input(neighbour.input()),
                None => self.add(self.node(id).renumbered(|id| *copies.get(&id).unwrap_or(&id))),
            };
            copies.insert(id, copy);
        }
        outputs.iter().map(|id| copies[id]).collect()
    }

    fn shifted(&mut self, outputs: &[Id], shift: isize) -> Vec<Id> {
        self.rewritten(outputs, |node| {
            let &Node::Input(input) = node else { return None };
            let Neighbour { row, offset } = Neighbour::of(input);
            Some(Neighbour { row, offset: offset + shift })
        })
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
