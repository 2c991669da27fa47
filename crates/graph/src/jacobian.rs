//! Sparse Jacobians. A column costs only the nodes that depend on it, so a banded one takes linear time.

use std::collections::{BTreeSet, HashMap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::derivative::{Chain, Slope};
use crate::graph::Graph;
use crate::tape::{Id, Node, Tape};

/// The most nodes that a Jacobian may add to a graph.
const MOST_NODES: usize = 2_000_000;

/// The entries of a row of a matrix that are not known to be zero, each after its column.
pub type SparseRow = Vec<(usize, Id)>;

/// The diagonal blocks of the block triangular form of a square `matrix`, whose eigenvalues are theirs. Each is the
/// numbers of its rows, in order.
pub fn irreducible_blocks(matrix: &[SparseRow]) -> Vec<Vec<usize>> {
    let mut links = DiGraph::<(), ()>::new();
    let nodes = Vec::from_iter(matrix.iter().map(|_| links.add_node(())));
    for (row, &node) in matrix.iter().zip(&nodes) {
        links.extend_with_edges(row.iter().map(|&(column, _)| (node, nodes[column])));
    }
    let block = |mut members: Vec<NodeIndex>| {
        members.sort_unstable();
        members.into_iter().map(NodeIndex::index).collect()
    };
    kosaraju_scc(&links).into_iter().map(block).collect()
}

/// A tape in a graph, ready to be differentiated by one input after another.
struct Columns<'a> {
    tape: &'a Tape,
    duals: Vec<(Id, Slope)>,
    users: Vec<Vec<Id>>,
    /// The nodes of each input.
    leaves: HashMap<usize, Vec<Id>>,
    chain: Chain,
}

impl<'a> Columns<'a> {
    fn new(graph: &mut Graph, tape: &'a Tape, inputs: &[Id]) -> Self {
        let values = graph.import(&tape.with_every_node(), inputs);
        let (mut users, mut leaves) =
            (vec![Vec::new(); tape.nodes.len()], HashMap::<_, Vec<_>>::new());
        for (id, node) in tape.nodes.iter().enumerate() {
            node.operands().iter().for_each(|&operand| users[operand].push(id));
            if let Node::Input(index) = *node {
                leaves.entry(index).or_default().push(id);
            }
        }
        let duals = values.into_iter().map(|value| (value, None)).collect();
        Self { tape, duals, users, leaves, chain: Chain::of(tape) }
    }

    /// The nodes of the tape that vary with an `input`, among those that are `wanted`, each with its derivative.
    fn column(
        &mut self,
        graph: &mut Graph,
        input: usize,
        is_wanted: impl Fn(Id) -> bool,
    ) -> Vec<(Id, Id)> {
        let mut open = BTreeSet::from_iter(self.leaves.get(&input).into_iter().flatten().copied());
        let mut varying = Vec::new();
        while let Some(id) = open.pop_first() {
            let slope = match &self.tape.nodes[id] {
                Node::Input(_) => Some(graph.constant(1.0)),
                node => graph.rate((id, node), self.duals[id].0, &self.duals, &mut self.chain),
            };
            let Some(slope) = slope.and_then(|slope| graph.unless_zero(slope)) else { continue };
            self.duals[id].1 = Some(slope);
            varying.push((id, slope));
            open.extend(self.users[id].iter().filter(|&&user| is_wanted(user)));
        }
        varying.iter().for_each(|&(id, _)| self.duals[id].1 = None);
        varying
    }
}

impl Graph {
    /// The derivatives of the outputs of `tape` at these `inputs`, by those that are its `columns`. Each output has the
    /// places among those where it has one. There are none if they would take millions of nodes or entries.
    pub fn jacobian(
        &mut self,
        tape: &Tape,
        inputs: &[Id],
        columns: &[usize],
    ) -> Option<Vec<SparseRow>> {
        let (mut derivatives, mut entries) = (Columns::new(self, tape, inputs), 0);
        let (mut outputs, most) = (vec![Vec::new(); tape.nodes.len()], self.size() + MOST_NODES);
        tape.outputs.iter().enumerate().for_each(|(row, &id)| outputs[id].push(row));
        let mut rows = vec![Vec::new(); tape.outputs.len()];
        for (place, &input) in columns.iter().enumerate() {
            for (id, slope) in derivatives.column(self, input, |_| true) {
                outputs[id].iter().for_each(|&row| rows[row].push((place, slope)));
                entries += outputs[id].len();
            }
            (self.size() + 8 * entries <= most).then_some(())?;
        }
        Some(rows)
    }

    /// The derivative of each of some `outputs` of `tape` at these `inputs`, by the input of the same number.
    pub fn diagonal(&mut self, tape: &Tape, inputs: &[Id], outputs: &[usize]) -> Vec<Slope> {
        let mut derivatives = Columns::new(self, tape, inputs);
        // The last output that each node has been found to lead to.
        let mut marks = vec![usize::MAX; tape.nodes.len()];
        let entry = |&k: &usize| {
            let mut open = vec![tape.outputs[k]];
            while let Some(id) = open.pop() {
                if std::mem::replace(&mut marks[id], k) != k {
                    open.extend(tape.nodes[id].operands());
                }
            }
            let column = derivatives.column(self, k, |id| marks[id] == k);
            column.into_iter().find(|&(id, _)| id == tape.outputs[k]).map(|(_, slope)| slope)
        };
        outputs.iter().map(entry).collect()
    }
}
