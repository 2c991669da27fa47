//! The data of a figure or a table: what its JSON file holds, and all that its picture shows.

mod draw;
mod panel;
mod table;

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use panel::{Axis, Curve, Look, Panel};
pub use table::{Notation, Row, Table};

/// Panels and tables under one title.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sheet {
    /// The heading.
    pub title: String,
    /// What was computed, and how.
    pub caption: String,
    /// The plots, two to a row.
    pub panels: Vec<Panel>,
    /// The tables below the plots.
    pub tables: Vec<Table>,
}

impl Sheet {
    pub(crate) fn new(title: &str, caption: &str, panels: impl Into<Vec<Panel>>) -> Self {
        let (title, caption) = (title.to_owned(), caption.to_owned());
        Self { title, caption, panels: panels.into(), tables: Vec::new() }
    }

    /// Writes `NAME.json` and, if there are panels, `NAME.svg` and on request `NAME.png`.
    ///
    /// # Errors
    /// If a panel cannot be drawn or a file cannot be written.
    pub fn write(&self, directory: &Path, name: &str, png: bool) -> Result<()> {
        crate::write(directory, &format!("{name}.json"), serde_json::to_string(self)? + "\n")?;
        if !self.panels.is_empty() {
            let figure = draw::figure(&self.title, &self.panels);
            crate::write(directory, &format!("{name}.svg"), figure.to_svg()?)?;
            if png {
                crate::write(directory, &format!("{name}.png"), figure.to_png()?)?;
            }
        }
        Ok(())
    }
}
