//! The run of a problem on a square that stands in for its exact solution.
//!
//! Codes share some of their error with their own finer runs. The fine run is therefore Athena++'s
//! if that can be had, so that any such favour goes to the peer.

use std::fs;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use hllx_integrate::Scheme;
use ndarray::{Array1, Array2, ArrayView2, s};

use crate::bench::athena::{Input, Leaf, Method, Variable};
use crate::bench::track::Track;
use crate::problems::{Problem, values};

/// How to make one.
pub(super) struct Recipe {
    /// That of its file.
    pub(super) name: &'static str,
    /// Along each axis.
    pub(super) cells: usize,
    /// The problem of Athena++, and its input on a mesh.
    pub(super) peer: (&'static str, MakeInput),
}

type MakeInput = fn(&Problem, usize, Method) -> Result<Input>;

/// The density at the end, as `[y, x]`. Its file holds these values, little-endian, and nothing else.
pub(super) struct FineRun(Array2<f64>);

impl FineRun {
    /// Reads the run from the output directory, after computing it if it is not there.
    pub(super) fn load_or_compute(
        track: &Track,
        problem: &Problem,
        recipe: &Recipe,
    ) -> Result<Self> {
        let (&Recipe { name, cells, peer: (generator, input) }, method) = (recipe, Method::FINE);
        let athena = track.athenas(generator, method).into_iter().next();
        let name_for = |code| format!("{name}-{cells}-{code}.f64");
        let is_athenas = athena.is_some() || track.directory.join(name_for("athena")).exists();
        let name = name_for(if is_athenas { "athena" } else { "hllx" });
        let path = track.directory.join(&name);
        if !path.exists() {
            println!("  computing a run on {cells}² cells, which takes minutes and is kept");
            let density = match athena {
                Some(athena) => {
                    athena.values(&input(problem, cells, method)?, Variable::DENSITY)?
                }
                None => values(&problem.solve(Scheme::default(), cells)?, "rho")?,
            };
            let bytes: Vec<_> = density.iter().flat_map(|value| value.to_le_bytes()).collect();
            crate::write(&track.directory, &name, bytes)?;
        }
        println!("  the fine run is {}", path.display());
        Self::read(&path, cells).with_context(|| {
            format!("cannot use {}; remove it to have it computed again", path.display())
        })
    }

    fn read(path: &Path, cells: usize) -> Result<Self> {
        let (bytes, expected) = (fs::read(path)?, cells * cells * size_of::<f64>());
        ensure!(
            bytes.len() == expected,
            "it has {} bytes, and should have {expected}",
            bytes.len()
        );
        let density: Vec<_> = bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        ensure!(
            density.iter().all(|&value| value > 0.0 && value.is_finite()),
            "it holds values that are no densities"
        );
        Ok(Self(Array2::from_shape_vec([cells; 2], density)?))
    }

    /// The values at the centres of a coarser mesh: that of the cell there, or the mean of the four that meet there.
    pub(super) fn at_centres(&self, cells: usize) -> Array1<f64> {
        let (ratio, mean) =
            (self.0.nrows() / cells, |cells: ArrayView2<'_, f64>| cells.sum() / cells.len() as f64);
        let (blocks, middle) =
            (self.0.exact_chunks([ratio; 2]).into_iter(), (ratio - 1) / 2..=ratio / 2);
        blocks.map(|block| mean(block.slice(s![middle.clone(), middle.clone()]))).collect()
    }

    /// The mean over the square on this `domain` of the distance of some `leaves`, which fill it, from its means over them.
    pub(super) fn mean_distance(&self, leaves: &[Leaf], domain: Range<f64>) -> f64 {
        let spacing = (domain.end - domain.start) / self.0.nrows() as f64;
        let distance = |&Leaf { centre, width, value }: &Leaf| {
            let face = |at: f64| ((at - domain.start) / spacing).round() as usize;
            let [x, y] =
                centre.map(|centre| face(centre - 0.5 * width)..face(centre + 0.5 * width));
            let cells = self.0.slice(s![y, x]);
            (cells.sum() - value * cells.len() as f64).abs()
        };
        leaves.iter().map(distance).sum::<f64>() / self.0.len() as f64
    }

    /// The mean in each cell of a coarser mesh, with x running fastest. Its `cells` along each axis
    /// must divide those of this run.
    pub(super) fn averages(&self, cells: usize) -> Array1<f64> {
        assert_eq!(self.0.nrows() % cells, 0, "a coarse cell is made of whole fine ones");
        let blocks = self.0.exact_chunks([self.0.nrows() / cells; 2]).into_iter();
        blocks.map(|block| block.sum() / block.len() as f64).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_leaf_is_held_to_its_own_mean_and_counts_by_its_area() {
        // The run is x + 10 y, whose mean over a cell is its value at the centre.
        let centre = |index: usize| -1.0 + (index as f64 + 0.5) / 4.0;
        let run = FineRun(Array2::from_shape_fn([8; 2], |(y, x)| centre(x) + 10.0 * centre(y)));
        let leaf = |centre @ [x, y]: [f64; 2], width: f64, error: f64| Leaf {
            centre,
            width,
            value: x + 10.0 * y + error,
        };
        let coarse = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5]].map(|centre| leaf(centre, 1.0, 1.0));
        let fine = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]]
            .map(|centre| leaf(centre, 0.5, -3.0));
        assert_eq!(run.mean_distance(&[&coarse[..], &fine].concat(), -1.0..1.0), 1.5);
    }
}
