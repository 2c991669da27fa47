//! What `hllx-run` needs beyond the documented interface: streams, the identity of a file, the rows
//! of a history, and results and checkpoints whose values lie on several ranks. Any release may
//! change it.

pub use crate::atomic::{directory_of, is_stream, open_stream};
pub use crate::checkpoint::{
    StoredList, amend_header, read_checkpoint_part, write_fetched_checkpoint,
    write_listed_checkpoint,
};
pub use crate::contents::{LEVEL, Level};
pub use crate::csv::{csv_header, push_csv_row};
pub use crate::identity::Identity;
pub use crate::numbered::NumberedFiles;
pub use crate::snapshot::{fetched_snapshot, refined_snapshot, with_derived, with_projection};
pub use crate::values::Fetch;
