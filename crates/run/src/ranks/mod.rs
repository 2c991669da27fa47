//! A case on several ranks. The first runs the [`Job`](crate::Job), and so alone decides, writes and tells.
//! Before each collective piece of work it gives the [others](crate::Follower) the order to join in.

mod gathering;
mod order;

use hllx_integrate::internal::Part;

pub(crate) use self::gathering::{gather, hand_over};
pub(crate) use self::order::Order;

/// Lets the ranks go that hold none, and returns whether this one stays. Collective.
pub(crate) fn enlist(part: &Part) -> bool {
    part.ranks().is_none_or(|ranks| {
        ranks.retain(part.sharers());
        ranks.rank() < part.sharers()
    })
}

/// What to say if any have gone.
pub(crate) fn note(part: &Part) -> Option<String> {
    let (used, all) = (part.sharers(), part.ranks()?.count());
    (used < all).then(|| {
        format!(
            "the grid is cut for {used} of the {all} ranks, since more parts would be no faster"
        )
    })
}
