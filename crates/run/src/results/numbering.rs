//! Which number of a series each output time gets.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

/// The time that each number stands for, with those still to come. A checkpoint keeps it, and so
/// knows what the files hold that were written after it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Numbering {
    /// `None` is a number that was passed over, because its file was there already.
    times: Vec<Option<f64>>,
    /// The files before this number have another name.
    first: usize,
}

impl Numbering {
    /// The numbering of a run that has kept to one schedule, after the outputs that are `done`.
    pub(crate) fn regular(done: &[f64], schedule: &[f64], now: f64) -> Self {
        let later = schedule.iter().filter(|&time| *time >= now && done.last() != Some(time));
        Self { times: done.iter().chain(later).copied().map(Some).collect(), first: 0 }
    }

    /// Numbers the times that are `due`. A number that is `done`, or whose file `is_taken`, keeps its
    /// time and is given to no other.
    pub(crate) fn plan(
        &mut self,
        done: &[f64],
        due: &[f64],
        is_taken: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let is_done = |time: &f64| done.binary_search_by(|other| other.total_cmp(time)).is_ok();
        let is_used = |number: &usize| self.times[*number].as_ref().is_some_and(is_done);
        let last = (0..self.times.len()).rfind(|number| is_used(number) || is_taken(*number));
        self.times.truncate(last.map_or(0, |last| last + 1));

        let known: HashMap<_, _> =
            self.numbered().map(|(number, time)| (time.to_bits(), number)).collect();
        let number = |time: &f64| {
            known.get(&time.to_bits()).copied().unwrap_or_else(|| {
                while is_taken(self.times.len()) {
                    self.times.push(None);
                }
                self.times.push(Some(*time));
                self.times.len() - 1
            })
        };
        due.iter().map(number).collect()
    }

    /// Notes that the files have a new name from this `number` on.
    pub(crate) fn rename_from(&mut self, number: usize) {
        self.first = number;
    }

    /// The times of the numbers under the present name, apart from the `due` ones.
    pub(crate) fn earlier(&self, due: &[usize]) -> BTreeMap<usize, f64> {
        let mut members: BTreeMap<_, _> = self.numbered().collect();
        for number in due {
            members.remove(number);
        }
        members.split_off(&self.first)
    }

    fn numbered(&self) -> impl Iterator<Item = (usize, f64)> {
        self.times.iter().enumerate().filter_map(|(number, time)| Some((number, (*time)?)))
    }
}
