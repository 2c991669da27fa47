//! Which nodes of a tape serve only a branch, and can be skipped with it.

use hllx_graph::{Id, Node, Routine, Tape};

/// What stands for the whole tape among the branches.
pub(crate) const TRUNK: Id = Id::MAX;

/// For each node, the innermost branch that holds all its uses.
pub(crate) fn owners(tape: &Tape) -> Vec<Id> {
    let mut owners = vec![None; tape.nodes().len()];
    tape.outputs().iter().for_each(|&id| owners[id] = Some(TRUNK));
    for (id, node) in tape.nodes().iter().enumerate().rev() {
        let taken = if let Node::Invoke(Routine::Branch(count), _) = node { *count } else { 0 };
        for (place, &operand) in node.operands().iter().enumerate() {
            let user = if (1..=taken).contains(&place) { Some(id) } else { owners[id] };
            let mut pair = [user, owners[operand].or(user)];
            // A branch comes after all that it holds, so the earlier one moves outwards.
            while let [Some(a), Some(b)] = pair
                && a != b
            {
                pair = [owners[a.min(b)], Some(a.max(b))];
            }
            owners[operand] = pair[0];
        }
    }
    owners.into_iter().map(|owner| owner.unwrap_or(TRUNK)).collect()
}
