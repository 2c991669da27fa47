//! The names of what the kernels read and write.

/// The arguments of every kernel. The cleaning speed comes first, as in the equations.
pub(super) mod argument {
    pub(crate) const TIME: usize = 1;
    /// y and z, for the values of a row of cells.
    pub(crate) const POSITION: usize = 2;
    /// The [weights](super::super::Stage::weights) of a stage.
    pub(crate) const WEIGHTS: usize = 4;
    pub(crate) const COUNT: usize = 9;
}

/// What an evaluation reads and writes. `U` is the state at the start of a step, `V` the one that is transported and `W`
/// what that becomes. `D` is the rate of the diffusion, and `w` the [weights](super::Stage::weights).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// From `U` to `U + w₀D(U)`. It also finds the stiffness.
    Opening,
    /// From `U`, `V` and `W` to `W + w₀D(W + V − U)`, which it inspects. That sum is of primitive states, so a cell which the
    /// transport has all but drained keeps a sane velocity.
    Closing,
    /// From those and three increments `Z` of the diffused rows to `w₀D(U + w₄(W − V) + Z₁) + w₁Z₁ + w₂Z₂ + w₃Z₃`.
    Increment,
}

impl Form {
    pub(super) const ALL: [Self; 3] = [Self::Opening, Self::Closing, Self::Increment];

    /// Which of two programs for a face it takes: the second also finds the stiffness.
    pub(super) fn at_faces(self) -> usize {
        usize::from(self == Self::Opening)
    }
}

/// What is kept of each cell of a patch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Primitive(usize),
    Position(usize),
    Quantity(usize),
    /// A derivative of a quantity by a diffused variable. Only the stiffness needs these, and they come last.
    Sensitivity(usize),
}

/// An input of the values of a cell, or of its update.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum InCell {
    /// A row of one of the fields of a stage.
    Field(usize, usize),
    X,
    /// That of the lower or the upper face along x, over the mean area.
    Area(usize),
    /// An output of the program for the lower or the upper face along an axis.
    Flux {
        axis: usize,
        output: usize,
        end: usize,
    },
}

/// An input of the flux through a face. Cell 0 lies above the face, and cell `1 + a` below that along axis `a`. On a
/// border cell 0 is the nearest, and cell 1 the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum AtFace {
    Value(Value, usize),
    /// The central derivative of a value along an axis.
    Central(Value, usize, usize),
    /// On a border: a coordinate of the face, and one of the [data](Condition).
    Point(usize),
    Datum(usize),
}

impl AtFace {
    /// The value of a cell that it needs.
    pub(super) fn value(self) -> Option<Value> {
        if let Self::Value(value, _) | Self::Central(value, ..) = self { Some(value) } else { None }
    }
}
