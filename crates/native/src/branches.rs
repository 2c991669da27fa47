//! Which nodes of a tape serve only a branch and can be skipped with it, and where its results can live.

use foldhash::HashMap;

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

/// Where a result of a branch is wanted.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Output(usize),
    /// As what a result of a later branch is when that is skipped, and by nothing outside that branch.
    Otherwise(Id, usize),
}

/// The goal of each result of a branch that has one. Written there at once, it need not be copied.
pub(crate) fn goals(tape: &Tape, owners: &[Id]) -> HashMap<(Id, usize), Goal> {
    let nodes = tape.nodes();
    let mut goals = vec![None; nodes.len()];
    // The branch that each node is wanted in, or the trunk if it is wanted in several places.
    let mut users = vec![None; nodes.len()];
    let mut note = |operand: Id, user: Id| {
        users[operand] =
            Some(if users[operand].is_none_or(|known| known == user) { user } else { TRUNK });
    };
    for (id, node) in nodes.iter().enumerate() {
        let count = if let Node::Invoke(Routine::Branch(count), _) = node { *count } else { 0 };
        for (place, &operand) in node.operands().iter().enumerate() {
            if count > 0 && place > count && goals[operand].is_none() {
                goals[operand] = Some(Goal::Otherwise(id, place - count - 1));
                note(operand, id);
            } else {
                note(operand, owners[id]);
                // The results of a branch are written in turn, and an earlier one might overwrite this.
                if count > 0 {
                    note(operand, TRUNK);
                }
            }
        }
    }
    for (goal, user) in goals.iter_mut().zip(users) {
        goal.take_if(|_| user == Some(TRUNK));
    }
    (0..).zip(tape.outputs()).for_each(|(output, &id)| goals[id] = Some(Goal::Output(output)));
    let of_result = |(node, goal): (&Node, Option<Goal>)| match *node {
        Node::Result(branch, place) => Some(((branch, place), goal?)),
        _ => None,
    };
    nodes.iter().zip(goals).filter_map(of_result).collect()
}
