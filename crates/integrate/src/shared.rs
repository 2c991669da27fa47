//! A function of the user's, as a part of a value that can be compared and printed.

use std::fmt;
use std::sync::Arc;

/// A function that equals only its own clones.
pub struct Shared<F: ?Sized>(pub(crate) Arc<F>);

impl<F: ?Sized> Clone for Shared<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> PartialEq for Shared<F> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<F: ?Sized> fmt::Debug for Shared<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a function")
    }
}

// `Boundary` has these traits, which a function in a box would take from it. No step can leave a
// `Fn` half changed that its own code does not.
impl<F: ?Sized> std::panic::UnwindSafe for Shared<F> {}
impl<F: ?Sized> std::panic::RefUnwindSafe for Shared<F> {}
