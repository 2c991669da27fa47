//! The condition on one side, as a case holds it.

use hllx_integrate::Boundary;
use serde_json::{Value as Json, json};

use crate::model::State;
use crate::names::name_of;

pub(crate) const KINDS: [(&str, Boundary); 3] =
    [("outflow", Boundary::Outflow), ("periodic", Boundary::Periodic), ("wall", Boundary::Wall)];

#[derive(Clone, Debug)]
pub(crate) struct Side {
    pub(crate) boundary: Boundary,
    /// The state of a side that is fixed as a whole, in the variables of files.
    pub(crate) state: Option<State>,
    /// What its states leave out.
    pub(crate) notes: Vec<String>,
    pub(super) description: Json,
}

impl Side {
    pub(super) fn of_kind(boundary: Boundary) -> Self {
        let description = name_of(&KINDS, &boundary).into();
        Self { boundary, state: None, notes: Vec::new(), description }
    }

    /// Its description as a table, to which more keys may be added.
    pub(super) fn as_table(&self) -> Json {
        match self.description.clone() {
            kind @ Json::String(_) => json!({ "others": kind }),
            table => table,
        }
    }
}
