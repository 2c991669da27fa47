//! What the arms of an `if` need not both compute.

use hllx_graph::{Id, Node, Operation, Tape, Traced};

/// For each node, the arms of the `if`s that hold all its uses: their conditions, and whether it is where those hold.
pub(crate) fn arms(tape: &Tape) -> Vec<Vec<(Id, bool)>> {
    let mut arms: Vec<Option<Vec<(Id, bool)>>> = vec![None; tape.nodes().len()];
    tape.outputs().iter().for_each(|&id| arms[id] = Some(Vec::new()));
    for (id, node) in tape.nodes().iter().enumerate().rev() {
        for (place, &operand) in node.operands().iter().enumerate() {
            let mut here = arms[id].clone().unwrap_or_default();
            if let (Node::Apply(Operation::If, [condition, ..]), 1..) = (node, place) {
                here.push((*condition, place == 1));
            }
            arms[operand].get_or_insert_with(|| here.clone()).retain(|arm| here.contains(arm));
        }
    }
    arms.into_iter().map(Option::unwrap_or_default).collect()
}

/// A `tape` of so many `inputs` with the same values, in which powers or functions in rival arms are one operation on
/// chosen operands. So a curve of any number of power laws takes one power.
pub(crate) fn merged(tape: &Tape, inputs: usize) -> Tape {
    let (arms, mut groups) = (arms(tape), Vec::<(Operation, Vec<(Id, [Id; 3])>)>::new());
    let are_rivals = |a: Id, b: Id| {
        arms[a].iter().any(|&(condition, is_then)| arms[b].contains(&(condition, !is_then)))
    };
    for (id, node) in tape.nodes().iter().enumerate() {
        let Node::Apply(operation @ (Operation::Power | Operation::Function(_)), operands) = *node
        else {
            continue;
        };
        let mut alike = groups.iter_mut().filter(|group| group.0 == operation);
        match alike.find(|group| group.1.iter().all(|member| are_rivals(id, member.0))) {
            Some(group) => group.1.push((id, operands)),
            None => groups.push((operation, vec![(id, operands)])),
        }
    }
    groups.retain(|group| group.1.len() > 1);
    Tape::record(inputs, |recorder, inputs| {
        let plain = recorder.import(&tape.with_every_node(), inputs);
        recorder.import_with(tape, inputs, |id, operation, _| {
            let (_, members) =
                groups.iter().find(|group| group.1.iter().any(|member| member.0 == id))?;
            let operands = [0, 1].map(|place| {
                let first = plain[members[0].1[place]];
                members[1..].iter().fold(first, |others, &(member, operands)| {
                    within(&arms[member], &plain, [plain[operands[place]], others])
                })
            });
            Some(recorder.apply(operation, &operands))
        })
    })
}

/// `inside` where all these `arms` are taken, and else `outside`. Their conditions are among the `nodes`.
fn within<'a>(
    arms: &[(Id, bool)],
    nodes: &[Traced<'a>],
    [inside, outside]: [Traced<'a>; 2],
) -> Traced<'a> {
    arms.iter().fold(inside, |inside, &(condition, is_then)| {
        let [then, otherwise] = if is_then { [inside, outside] } else { [outside, inside] };
        // An arm that is not taken may have any condition.
        nodes[condition].equal(inside.recorder().constant(0.0)).select(otherwise, then)
    })
}
