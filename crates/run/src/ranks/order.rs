//! What the first rank asks of the others.

use std::ops::Range;

use hllx_integrate::internal::Part;

/// Collective work. Each but the last four is named after what the first rank does next.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Order {
    Totals,
    Gauges,
    HistoryRow,
    BeforeRun,
    /// With the rows of any history, and the diagnosis of a failure.
    Step {
        goal: f64,
    },
    Warnings,
    Summary,
    /// The columns of the next orders are those of a result.
    Frame,
    /// They are those of a checkpoint.
    Checkpoint,
    /// Lend the cells that a result on a level of a refined grid needs.
    Sample {
        level: usize,
    },
    /// Lend some places of the list of the levels, or of a map, to a checkpoint.
    Store {
        map: Option<usize>,
        places: Range<usize>,
    },
    /// Send a column in some cells of the whole grid.
    Send {
        column: usize,
        cells: Range<usize>,
    },
    /// Find its extremes, as a picture does.
    Extremes {
        column: usize,
    },
}

impl Order {
    /// Gives it to the ranks that share the grid of which this is a `part`, if any do.
    pub(crate) fn give(self, part: &Part) {
        let (code, arguments) = match self {
            Self::Totals => (0, [0.0; 3]),
            Self::Gauges => (1, [0.0; 3]),
            Self::HistoryRow => (2, [0.0; 3]),
            Self::BeforeRun => (3, [0.0; 3]),
            Self::Step { goal } => (4, [goal; 3]),
            Self::Warnings => (5, [0.0; 3]),
            Self::Summary => (6, [0.0; 3]),
            Self::Frame => (7, [0.0; 3]),
            Self::Checkpoint => (8, [0.0; 3]),
            Self::Send { column, cells } => (9, [column, cells.start, cells.end].map(|k| k as f64)),
            Self::Extremes { column } => (10, [column as f64; 3]),
            Self::Sample { level } => (11, [level as f64; 3]),
            Self::Store { map, places } => {
                (12, [map.map_or(0, |map| map + 1), places.start, places.end].map(|k| k as f64))
            }
        };
        let [a, b, c] = arguments;
        part.maximise(&mut [code.into(), a, b, c]);
    }

    /// Waits for the next.
    pub(crate) fn take(part: &Part) -> Self {
        let mut words = [f64::NEG_INFINITY; 4];
        part.maximise(&mut words);
        let [code, column, start, end] = words.map(|word| word as usize);
        match code {
            0 => Self::Totals,
            1 => Self::Gauges,
            2 => Self::HistoryRow,
            3 => Self::BeforeRun,
            4 => Self::Step { goal: words[1] },
            5 => Self::Warnings,
            6 => Self::Summary,
            7 => Self::Frame,
            8 => Self::Checkpoint,
            9 => Self::Send { column, cells: start..end },
            10 => Self::Extremes { column },
            11 => Self::Sample { level: column },
            _ => Self::Store { map: column.checked_sub(1), places: start..end },
        }
    }
}
