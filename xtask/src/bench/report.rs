//! The results, on the terminal and as JSON.

use std::fmt;
use std::path::Path;

use anyhow::Result;
use hllx_core::VectorWidth;
use serde::Serialize;

use super::cores::Cores;
use super::race::Timing;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Unit {
    MillionUpdatesPerSecond,
    Seconds,
    NanosecondsPerUpdate,
    NanosecondsPerVariable,
}

/// A timing of hllx beside those that it is measured against, all in seconds for the same work:
/// the whole problem, one cell update or one variable of it, as the unit has it.
pub(super) struct Comparison {
    pub(super) work: String,
    pub(super) unit: Unit,
    pub(super) ours: f64,
    pub(super) others: Vec<(String, f64)>,
}

#[derive(Serialize)]
pub(super) struct Report {
    processor: Option<String>,
    vectors: String,
    release_build: bool,
    pinned: bool,
    peers: Vec<String>,
    lines: Vec<Line>,
    #[serde(skip)]
    row: String,
}

#[derive(Serialize)]
struct Line {
    row: String,
    work: String,
    unit: Unit,
    hllx: f64,
    against: Option<Rival>,
}

#[derive(Serialize)]
struct Rival {
    name: String,
    value: f64,
    /// Of costs if the unit [is one](Unit::is_cost), and otherwise of speeds.
    ratio: f64,
}

impl Report {
    /// Prints what the timings will be taken on and beside.
    pub(super) fn begin(cores: &Cores, peers: Vec<String>) -> Self {
        let (processor, vectors) = (processor(), VectorWidth::default().to_string());
        let (release_build, pinned) = (!cfg!(debug_assertions), Cores::CAN_PIN);
        let name = processor.as_deref().unwrap_or(std::env::consts::ARCH);
        println!(
            "{name}, {} cores, {vectors} vectors. M/s is million cell updates a second.",
            cores.count()
        );
        if !release_build {
            println!("This is no release build, so hllx is slower than it should be.");
        }
        if !pinned {
            println!("Runs cannot be pinned to a core on this platform.");
        }
        peers.iter().for_each(|peer| println!("{peer}"));
        Self {
            processor,
            vectors,
            release_build,
            pinned,
            peers,
            lines: Vec::new(),
            row: String::new(),
        }
    }

    pub(super) fn begin_row(&mut self, name: &str, description: &str) {
        println!("\n{name}: {description}");
        name.clone_into(&mut self.row);
    }

    /// Prints and keeps a line for each of the others, or one for hllx alone.
    pub(super) fn add(&mut self, Comparison { work, unit, ours, others }: Comparison) {
        let rival = |(name, theirs): (String, f64)| {
            let ratio = if unit.is_cost() { ours / theirs } else { theirs / ours };
            Some(Rival { name, value: unit.express(theirs), ratio })
        };
        let alone = others.is_empty().then_some(None);
        for against in others.into_iter().map(rival).chain(alone) {
            let (row, work, hllx) = (self.row.clone(), work.clone(), unit.express(ours));
            let line = Line { row, work, unit, hllx, against };
            println!("{line}");
            self.lines.push(line);
        }
    }

    pub(super) fn extend(&mut self, comparisons: Vec<Comparison>) {
        comparisons.into_iter().for_each(|comparison| self.add(comparison));
    }

    pub(super) fn write(&self, directory: &Path) -> Result<()> {
        crate::write(directory, "results.json", serde_json::to_string_pretty(self)? + "\n")
    }
}

fn processor() -> Option<String> {
    let description = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = description.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}

impl Unit {
    /// The seconds that a `timing` has taken for its work.
    pub(super) fn cost(self, timing: Timing) -> f64 {
        match self {
            Self::Seconds => timing.seconds,
            _ => timing.seconds_per_update(),
        }
    }

    /// Whether a ratio says how many times as costly hllx is, and not how many times as fast.
    fn is_cost(self) -> bool {
        matches!(self, Self::NanosecondsPerUpdate | Self::NanosecondsPerVariable)
    }

    fn express(self, seconds: f64) -> f64 {
        match self {
            Self::MillionUpdatesPerSecond => 1e-6 / seconds,
            Self::Seconds => seconds,
            Self::NanosecondsPerUpdate | Self::NanosecondsPerVariable => 1e9 * seconds,
        }
    }

    /// Three significant digits and the symbol.
    fn show(self, value: f64) -> String {
        let symbol = match self {
            Self::MillionUpdatesPerSecond => "M/s",
            Self::Seconds => "s",
            Self::NanosecondsPerUpdate | Self::NanosecondsPerVariable => "ns",
        };
        let decimals = (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize;
        format!("{value:7.decimals$} {symbol:3}")
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "  {:28} {}", self.work, self.unit.show(self.hllx))?;
        let Some(Rival { name, value, ratio }) = &self.against else {
            return write!(f, "  no peer to compare with");
        };
        let sense = if self.unit.is_cost() { "the cost" } else { "as fast" };
        write!(f, "  {name:43} {}  {ratio:5.2} times {sense}", self.unit.show(*value))
    }
}
