//! The subcommands.

pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod converge;
pub(crate) mod exact;
pub(crate) mod list;
pub(crate) mod resume;
pub(crate) mod run;
pub(crate) mod show;
