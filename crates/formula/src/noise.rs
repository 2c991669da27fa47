//! `random()`: a number for each cell, which is a hash of that cell and of the call.

use std::sync::Arc;

use hllx_graph::{Callback, Graph, Id};

/// The cells that random numbers belong to.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    /// The lower end and the spacing of each axis.
    pub(crate) axes: Vec<[f64; 2]>,
}

/// One call. Its operands are the coordinates.
struct Stream {
    noise: Noise,
    key: u64,
}

impl Noise {
    /// The node of a call that has this `number` in the formula of this `name`. The first inputs of the `graph` are the coordinates.
    pub(crate) fn at(&self, graph: &mut Graph, (name, number): (&str, u64), seed: f64) -> Id {
        let key =
            name.bytes().map(u64::from).chain([number, (seed + 0.0).to_bits()]).fold(0, mixed);
        let coordinates = graph.inputs(0, self.axes.len());
        graph.call(Arc::new(Stream { noise: self.clone(), key }), &coordinates)[0]
    }
}

impl Callback for Stream {
    fn results(&self) -> usize {
        1
    }

    fn call(&self, operands: &[f64], results: &mut [f64], points: usize) {
        for (point, result) in results.iter_mut().enumerate() {
            let coordinates = operands[point..].iter().step_by(points);
            let indices = (self.noise.axes.iter().zip(coordinates))
                .map(|([lower, spacing], at)| ((at - lower) / spacing) as u64);
            *result = (indices.fold(self.key, mixed) >> 11) as f64 / (1_u64 << 53) as f64;
        }
    }
}

/// A `hash` that has taken in one more `word`, by the output function of SplitMix64 (Steele, Lea and Flood 2014). It is written
/// out because a stored case must give the same noise in every release.
fn mixed(hash: u64, word: u64) -> u64 {
    let z = hash.wrapping_add(word.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
