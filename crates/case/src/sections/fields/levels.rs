//! The fields on the levels of a refined grid.

use hllx_integrate::internal::{Given, Part, refined_values};

use super::{Fields, Levels, flat, shaped};
use crate::error::Result;
use crate::sections::array::Values;

/// So many of the finest cells are evaluated at a time for their means.
const PIECE: usize = 1 << 14;

impl Fields {
    /// All of the finest level, which is its own unless the grid is refined.
    pub(crate) fn finest(&self) -> &Part {
        self.levels.as_ref().map_or(&self.part, |levels| &levels.finest)
    }

    /// The part on which its tabulated fields are held.
    pub(crate) fn of_tables(&self) -> &Part {
        self.levels.as_ref().map_or(&self.part, |levels| &levels.of_tables)
    }

    /// Its values on a `part` of a finer level, by their names. They are none if its tables cannot be read.
    pub(crate) fn given_on(&self, part: &Part) -> Given {
        let values = self.on(part.clone()).values().unwrap_or_default().to_vec();
        self.names().map(str::to_owned).zip(values).collect()
    }

    /// The inverse: those on a `part` whose values are the first that are `given`.
    pub(crate) fn known_on(&self, part: &Part, given: &Given) -> Self {
        let known = self.on(part.clone());
        known.values.get_or_init(|| {
            Ok(given.iter().take(self.fields.len()).map(|field| field.1.clone()).collect())
        });
        known
    }

    /// The value of each field in the finest cell beside a `point` of a side.
    pub(crate) fn beside(&self, point: [f64; 3]) -> impl Iterator<Item = f64> + Clone {
        let finest = self.levels.as_ref().filter(|_| !self.fields.is_empty()).map(|levels| {
            let part = levels.side_cells.get_or_init(|| levels.finest.at_sides());
            let values = levels
                .sides
                .get_or_init(|| self.on(part.clone()).values().unwrap_or_default().to_vec());
            (values, part.in_part(super::cell_at(part, point)))
        });
        let cell = if self.fields.is_empty() { 0 } else { self.cell_at(point) };
        (0..self.fields.len()).map(move |field| {
            finest
                .and_then(|(values, cell)| Some(flat(values.get(field)?)[cell?]))
                .unwrap_or_else(|| self.value(field, cell))
        })
    }

    /// The same in the finest cell that holds any `point`. Each call evaluates them.
    pub(crate) fn in_finest(&self, point: [f64; 3]) -> Vec<f64> {
        match &self.levels {
            Some(levels) => self
                .on(levels.finest.of_cells(&[super::cell_at(&levels.finest, point)]))
                .at(point)
                .collect(),
            None => self.at(point).collect(),
        }
    }

    /// Its values, as one of these `levels`. The solver tests those that it uses on a finer one.
    pub(super) fn on_level(&self, levels: &Levels) -> Result<Vec<Values>> {
        let read = || self.on(self.part.on_level(0)).read_tabulated(&levels.of_tables);
        let tabulated = levels.tabulated.get_or_init(read).as_deref().map_err(Clone::clone)?;
        let at_centres = |part: &Part| {
            let times = part.level() - levels.of_tables.level();
            let tabulated = tabulated
                .iter()
                .map(|values| refined_values(values.view(), part, times).into_shared());
            self.on(part.clone()).completed(tabulated.collect())
        };
        let has_finer = self.part.level() < levels.finest.level();
        let values = if levels.takes_means && has_finer {
            self.means(levels, at_centres)
        } else {
            at_centres(&self.part)
        };
        if self.part.level() == 0 { self.checked(values) } else { Ok(values) }
    }

    /// The means over the finest cells of the values `at_centres`. A cell is solid if most of those are, and takes only those of its kind.
    fn means(&self, levels: &Levels, at_centres: impl Fn(&Part) -> Vec<Values>) -> Vec<Values> {
        let (mut means, times) = (
            vec![vec![0.0; self.part.cells()]; self.fields.len()],
            levels.finest.level() - self.part.level(),
        );
        for (cells, fine) in self.part.subdivided(levels.finest.level(), PIECE) {
            let (values, width) = (at_centres(&fine), cells.len() << times);
            let marks = values.last().filter(|_| self.has_solid()).map(flat);
            for (x, cell) in cells.enumerate() {
                let within = (x << times..fine.cells())
                    .step_by(width)
                    .flat_map(|first| first..first + (1 << times));
                let is_solid = |place: usize| marks.is_some_and(|marks| marks[place] == 1.0);
                let solid = within.clone().filter(|&place| is_solid(place)).count();
                let kind = 2 * solid * (width >> times) > fine.cells();
                let alike = within.filter(|&place| is_solid(place) == kind);
                for (means, values) in means.iter_mut().zip(values.iter().map(flat)) {
                    // Differences are summed, so that a level bed keeps its bits.
                    let first = values[alike.clone().next().expect("most are of its kind")];
                    let (sum, count) = alike.clone().fold((0.0, 0.0), |(sum, count), place| {
                        (sum + (values[place] - first), count + 1.0)
                    });
                    means[cell] = first + sum / count;
                }
            }
        }
        means.into_iter().map(|values| shaped(&self.part, values)).collect()
    }
}
