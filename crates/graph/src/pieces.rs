//! Cuts the work of a long pass into pieces, each a loop of its own.
//!
//! A processor runs a loop fastest if it holds the decoded instructions, and that of a large system is far too long for
//! this. But an equation mostly needs only its neighbours in the system. So pieces that each finish a few equations have
//! little to hand to each other.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use crate::graph::Graph;
use crate::tape::{Id, Node, Routine};

/// The operations of a piece, and of the longest pass that stays whole. Both are from measurements on a Zen 5.
const PIECE: usize = 800;
const WHOLE: usize = 3000;

/// A value with more users than this, such as the weight of a flux, says nothing of which belong together.
const COMMON: usize = 12;

impl Graph {
    /// What the value of a node is computed from. That of a branch needs only its own two ways, and the one that may be
    /// skipped counts only `with_branches`.
    pub(crate) fn sources(&self, id: Id, with_branches: bool) -> impl Iterator<Item = Id> {
        let (operands, ways) = match self.node(id) {
            Node::Invoke(Routine::Branch(_), operands) => (&operands[..1], [None; 2]),
            node @ &Node::Result(routine, place) => match self.node(routine) {
                Node::Invoke(Routine::Branch(count), ways) => (
                    node.operands(),
                    [with_branches.then_some(ways[1 + place]), Some(ways[1 + count + place])],
                ),
                _ => (node.operands(), [None; 2]),
            },
            node => (node.operands(), [None; 2]),
        };
        operands.iter().copied().chain(ways.into_iter().flatten())
    }

    /// The nodes that some `outputs` depend on, in order, up to those that are `known`.
    pub(crate) fn ancestors(
        &self,
        outputs: &[Id],
        with_branches: bool,
        is_known: impl Fn(Id) -> bool,
    ) -> Vec<Id> {
        let (mut found, mut open) = (HashSet::default(), outputs.to_vec());
        while let Some(id) = open.pop() {
            if found.insert(id) && !is_known(id) {
                open.extend(self.sources(id, with_branches));
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The nodes that each piece must store: its share of the `outputs`, and what later pieces need of it. Inputs of one
    /// `row` belong together.
    pub(crate) fn pieces(&self, outputs: &[Id], row: impl Fn(usize) -> usize) -> Vec<Vec<Id>> {
        let nodes = self.ancestors(outputs, true, |_| false);
        if nodes.iter().map(|&id| self.node(id).lowered_size()).sum::<usize>() <= WHOLE {
            return vec![outputs.to_vec()];
        }
        let (places, count) = self.places(&self.by_locality(outputs, &nodes, row));
        let mut stored = vec![Vec::new(); count];
        outputs
            .iter()
            .for_each(|id| stored[places.get(id).copied().unwrap_or(count - 1)].push(*id));
        for piece in (0..count).rev() {
            stored[piece].sort_unstable();
            stored[piece].dedup();
            let earlier = |id: Id| places.get(&id).copied().filter(|&place| place < piece);
            for id in self.ancestors(&stored[piece], true, |id| earlier(id).is_some()) {
                earlier(id).inspect(|&place| stored[place].push(id));
            }
        }
        stored.retain(|piece| !piece.is_empty());
        stored
    }

    /// The `outputs` in the order of a breadth-first search among their `nodes`, as in Cuthill and McKee (1969).
    fn by_locality(&self, outputs: &[Id], nodes: &[Id], row: impl Fn(usize) -> usize) -> Vec<Id> {
        let (mut links, mut rows) = (HashMap::<Id, Vec<Id>>::default(), HashMap::default());
        let mut link = |a, b| {
            [(a, b), (b, a)]
                .into_iter()
                .for_each(|(from, to)| links.entry(from).or_default().push(to))
        };
        for &id in nodes {
            if let Node::Input(input) = *self.node(id) {
                link(id, *rows.entry(row(input)).or_insert(id));
            }
            let is_shared =
                |&source: &Id| matches!(self.node(source), Node::Constant(_) | Node::Argument(_));
            self.sources(id, true)
                .filter(|source| !is_shared(source))
                .for_each(|source| link(id, source));
        }
        let (wanted, mut seen, mut order) =
            (HashSet::from_iter(outputs.iter().copied()), HashSet::default(), Vec::new());
        for &first in outputs {
            let mut open = VecDeque::from([first]);
            while let Some(id) = open.pop_front() {
                if seen.insert(id) {
                    order.extend(wanted.get(&id));
                    open.extend(
                        links.get(&id).filter(|near| near.len() <= COMMON).into_iter().flatten(),
                    );
                }
            }
        }
        order
    }

    /// The piece of each node that the `outputs` always need, when they are computed in this order; and how many pieces there
    /// are. What a branch may skip has none, and is computed wherever it is needed.
    fn places(&self, outputs: &[Id]) -> (HashMap<Id, usize>, usize) {
        let always = HashSet::from_iter(self.ancestors(outputs, false, |_| false));
        let (mut places, mut seen, mut size, mut piece) =
            (HashMap::default(), HashSet::default(), 0, 0);
        let mut open = Vec::from_iter(outputs.iter().rev().map(|&id| (id, false)));
        while let Some((id, is_ready)) = open.pop() {
            let node = self.node(id);
            if !is_ready {
                if !node.operands().is_empty() && seen.insert(id) {
                    open.push((id, true));
                    open.extend(self.sources(id, true).map(|source| (source, false)));
                }
            } else if let Node::Result(routine, _) = node
                && let Some(&place) = places.get(routine)
            {
                // The results of a loop come all at once, even those that only a branch needs.
                places.insert(id, place);
            } else if always.contains(&id) && !matches!(node, Node::Invoke(Routine::Branch(_), _)) {
                if size >= PIECE {
                    (size, piece) = (0, piece + 1);
                }
                places.insert(id, piece);
                size += node.lowered_size();
            }
        }
        (places, piece + 1)
    }
}
