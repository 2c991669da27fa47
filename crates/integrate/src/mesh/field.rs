//! Storage that starts on a cache line, so that no vector straddles two.

use std::ops::{Deref, DerefMut};

use hllx_core::internal::lanes::MAX_LANES;
use ndarray::{
    ArrayView, ArrayView2, ArrayViewMut, ArrayViewMut2, Dimension, Ix2, ShapeBuilder, StrideShape,
};

use crate::SetupError;

/// Numbers with up to [`MAX_LANES`] unused before them.
#[derive(Default)]
pub(crate) struct Aligned {
    storage: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub(crate) fn zeros(count: usize) -> Self {
        Self::within(Vec::with_capacity(count + MAX_LANES), count)
    }

    /// The first so many, whose values mean nothing. It grows if it must.
    pub(crate) fn at_least(&mut self, count: usize) -> &mut [f64] {
        if self.len() < count {
            *self = Self::zeros(count);
        }
        &mut self[..count]
    }

    fn within(mut storage: Vec<f64>, count: usize) -> Self {
        let start = storage.as_ptr().addr().wrapping_neg() / size_of::<f64>() % MAX_LANES;
        storage.resize(start + count, 0.0);
        Self { storage, start }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}

/// The distance between rows of so many `cells`: an odd number of cache lines, so that a power of two of cells
/// does not put every variable into the same cache set.
fn pitch(cells: usize) -> usize {
    (cells.div_ceil(MAX_LANES) | 1).saturating_mul(MAX_LANES)
}

/// `[variable, cell]`, with x running fastest.
#[derive(Default)]
pub(crate) struct Field {
    values: Aligned,
    variables: usize,
    cells: usize,
    pitch: usize,
}

impl Field {
    pub(crate) fn zeros(variables: usize, cells: usize) -> Result<Self, SetupError> {
        let mut field = Self::default();
        field.reshape(variables, cells).map(|()| field)
    }

    /// Gives it another shape, in which its values mean nothing. It keeps its memory if that is enough.
    pub(crate) fn reshape(&mut self, variables: usize, cells: usize) -> Result<(), SetupError> {
        let count = variables.saturating_mul(pitch(cells));
        if count > self.values.len() {
            *self = Self::default();
            let mut storage = Vec::new();
            let room = storage.try_reserve_exact(count.saturating_add(MAX_LANES));
            room.map_err(|_| SetupError::OutOfMemory)?;
            self.values = Aligned::within(storage, count);
        }
        (self.variables, self.cells, self.pitch) = (variables, cells, pitch(cells));
        Ok(())
    }

    /// The same for a field that may grow again, and so takes some memory to spare.
    pub(crate) fn refit(&mut self, variables: usize, cells: usize) -> Result<(), SetupError> {
        if variables.saturating_mul(pitch(cells)) > self.values.len() {
            self.reshape(variables, cells.saturating_add(cells / 4))?;
        }
        self.reshape(variables, cells)
    }

    pub(crate) fn try_clone(&self) -> Result<Self, SetupError> {
        let mut copy = Self::zeros(self.variables, self.cells)?;
        copy.view_mut().assign(&self.view());
        Ok(copy)
    }

    pub(crate) fn rows(&self) -> usize {
        self.variables
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.pitch..][..self.cells]
    }

    pub(crate) fn all_rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        (0..self.variables).map(|row| self.row(row))
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> + Send {
        let cells = self.cells;
        self.values.chunks_mut(self.pitch).take(self.variables).map(move |row| &mut row[..cells])
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.values[row * self.pitch..][..self.cells]
    }

    pub(crate) fn view(&self) -> ArrayView2<'_, f64> {
        self.shaped(Ix2(self.variables, self.cells))
    }

    pub(crate) fn view_mut(&mut self) -> ArrayViewMut2<'_, f64> {
        self.shaped_mut(Ix2(self.variables, self.cells))
    }

    /// All its memory as one run, and how far apart its rows lie in that.
    pub(super) fn values(&self) -> (&[f64], usize) {
        (&self.values, self.pitch)
    }

    /// The largest magnitude of each variable.
    pub(crate) fn largest(&self) -> Vec<f64> {
        let largest = |most: f64, value: &f64| most.max(value.abs());
        self.view().rows().into_iter().map(|row| row.fold(0.0, largest)).collect()
    }

    /// The first variables, with their first cells folded into the axes of `shape` after its first.
    pub(crate) fn shaped<D: Dimension>(&self, shape: D) -> ArrayView<'_, f64, D> {
        ArrayView::from_shape(self.layout(shape), &self.values).expect("the shape fits the field")
    }

    pub(crate) fn shaped_mut<D: Dimension>(&mut self, shape: D) -> ArrayViewMut<'_, f64, D> {
        let layout = self.layout(shape);
        ArrayViewMut::from_shape(layout, &mut self.values).expect("the shape fits the field")
    }

    fn layout<D: Dimension>(&self, shape: D) -> StrideShape<D> {
        if shape.size() == 0 {
            return shape.into();
        }
        let (mut strides, mut stride) = (shape.clone(), 1);
        for axis in (1..shape.ndim()).rev() {
            (strides[axis], stride) = (stride, stride * shape[axis]);
        }
        strides[0] = self.pitch;
        shape.strides(strides)
    }
}

#[inline]
pub(crate) fn row_of<'a>(field: &'a ArrayView2<'_, f64>, row: usize) -> &'a [f64] {
    field.row(row).to_slice().expect("the engine's rows are contiguous")
}

#[inline]
pub(crate) fn row_of_mut<'a>(field: &'a mut ArrayViewMut2<'_, f64>, row: usize) -> &'a mut [f64] {
    field.row_mut(row).into_slice().expect("the engine's rows are contiguous")
}
