//! `[output]` and `[checkpoint]`: when results and restart files are written.

use serde::Serialize;
use serde_json::{Value as Json, json};

use crate::document::{Glossary, Node, present};
use crate::error::Result;

pub(crate) const TIME_KEYS: [&str; 2] = ["end", "max_step"];

const MAX_OUTPUTS: usize = 100_000;

/// The times at which a run gives a result. Steps are cut to land on them.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    chosen: Vec<f64>,
    every: Option<f64>,
    times: Vec<f64>,
}

impl Schedule {
    /// All the keys of `[output]`, of which the first two are read here.
    pub(crate) const KEYS: [&str; 11] = [
        "times",
        "every",
        "derived",
        "greatest",
        "first_time",
        "history",
        "gauges",
        "integrals",
        "extrema",
        "forces",
        "level",
    ];

    pub(crate) fn read(node: &Node, end: f64, constants: &Glossary) -> Result<Self> {
        let section = node.section(&Self::KEYS)?;
        let time = |node: &Node| node.time(constants);
        let chosen = section.read("times", |node| node.list().iter().map(time).collect())?;
        let chosen: Vec<_> = chosen.unwrap_or_default();
        let every = section.read("every", |node| node.positive(constants))?;
        let count = every.map_or(0.0, |every| (end / every).floor() + 1.0);
        if count + chosen.len() as f64 > MAX_OUTPUTS as f64 {
            let key = if every.is_some() { "every" } else { "times" };
            let reason = format!("a run may have at most {MAX_OUTPUTS} outputs");
            return Err(section.or_empty(key).error(reason));
        }
        let regular = (0..count as usize).filter_map(|index| Some(multiple(index, every?)));
        let earlier = regular.chain(chosen.iter().copied()).filter(|&time| !reaches(time, end));
        let mut times: Vec<_> = earlier.chain([end]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup_by(|later, earlier| reaches(*earlier, *later));
        Ok(Self { chosen, every, times })
    }

    /// The times in increasing order. The last is the end time, which may be the only one.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// Whether the case asks for a series of results, and not just the last.
    pub fn is_series(&self) -> bool {
        self.every.is_some() || !self.chosen.is_empty()
    }

    /// The chosen times that lie beyond the end.
    pub(crate) fn unreached(&self) -> impl Iterator<Item = f64> {
        self.chosen.iter().copied().filter(|&time| !reaches(self.times[self.times.len() - 1], time))
    }

    pub(crate) fn describe(&self) -> Option<Json> {
        self.is_series().then(|| present(json!({ "times": self.chosen, "every": self.every })))
    }
}

/// Whether `time` has come to `goal`, but for round-off.
fn reaches(time: f64, goal: f64) -> bool {
    time >= goal * (1.0 - 1e-13)
}

/// `index × every` to 15 digits, so that the third multiple of 0.1 is 0.3.
fn multiple(index: usize, every: f64) -> f64 {
    let time = index as f64 * every;
    format!("{time:.14e}").parse().unwrap_or(time)
}

/// Where and how often a run saves its state. A checkpoint falls between two steps, and cuts none.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Checkpoints {
    /// The file, if the case names one.
    pub file: Option<String>,
    /// The interval in the time of the simulation.
    pub every: Option<f64>,
    /// The interval in steps.
    pub steps: Option<usize>,
    /// The interval in seconds of real time.
    pub seconds: Option<f64>,
}

impl Checkpoints {
    pub(crate) const KEYS: [&str; 4] = ["file", "every", "steps", "seconds"];

    /// The interval of a case that gives none.
    const DEFAULT_SECONDS: f64 = 600.0;

    pub(crate) fn read(node: &Node, constants: &Glossary) -> Result<Self> {
        let section = node.section(&Self::KEYS)?;
        let interval = |key| section.read(key, |node| node.positive(constants));
        let file = section.read("file", |node| node.text().map(str::to_owned))?;
        let every = interval("every")?;
        let steps = section.read("steps", |node| node.count(constants))?;
        let default = (every.is_none() && steps.is_none()).then_some(Self::DEFAULT_SECONDS);
        Ok(Self { file, every, steps, seconds: interval("seconds")?.or(default) })
    }

    pub(crate) fn describe(&self) -> Json {
        present(json!(self))
    }
}
