//! The numbers of the terms that change from step to step.

use crate::scheme::Step;

#[derive(Clone, Copy)]
pub(crate) struct Arguments<T> {
    /// The factor on the cleaning potential at the end of a step.
    pub(crate) damping: T,
    /// The range that a scalar law must keep.
    pub(crate) range: [T; 2],
}

impl<T: Copy> Arguments<T> {
    pub(super) fn of(Step { for_terms: [damping, least, most], .. }: Step<T>) -> Self {
        Self { damping, range: [least, most] }
    }

    /// As [`Step::for_terms`].
    pub(crate) fn listed(self) -> [T; 3] {
        [self.damping, self.range[0], self.range[1]]
    }
}
