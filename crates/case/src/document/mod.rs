//! A case as written: a tree of values, each of which knows its key and its line.

mod members;
mod node;
mod overrides;
mod parse;
mod section;
mod setting;

pub(crate) use hllx_formula::internal::Glossary;
pub use node::Label;
pub(crate) use node::{Node, Value, blame, compile, compile_named};
pub(crate) use overrides::Override;
pub(crate) use parse::present;
pub(crate) use section::Section;
pub use setting::Setting;
