//! The areas and the volumes of cells that are rings or shells.

use std::f64::consts::PI;
use std::ops::Range;

use hllx_core::Axis;

use crate::{Geometry, Grid, SetupError};

impl Geometry {
    /// The area at `radius`, up to a constant.
    fn area(self, radius: f64) -> f64 {
        match self {
            Self::Cartesian => 1.0,
            Self::Cylindrical => radius,
            Self::Spherical => radius * radius,
        }
    }

    /// Its mean between two radii.
    fn mean_area(self, inner: f64, outer: f64) -> f64 {
        match self {
            Self::Cartesian => 1.0,
            Self::Cylindrical => 0.5 * (inner + outer),
            Self::Spherical => (inner * inner + inner * outer + outer * outer) / 3.0,
        }
    }
}

impl Grid {
    /// The same grid in another `geometry`. Where x starts from 0 it has no boundary, but a mirror.
    ///
    /// # Errors
    /// If x is a radius and starts below 0, or the grid has more axes than the geometry.
    pub fn with_geometry(mut self, geometry: Geometry) -> Result<Self, SetupError> {
        match (geometry, self.extents()) {
            (Geometry::Cartesian, _) => {}
            (Geometry::Cylindrical, [_, _, _]) => return Err(geometry.needs("a grid without z")),
            (Geometry::Spherical, [_, _, ..]) => return Err(geometry.needs("a grid with only x")),
            (_, extents) if extents[0].lower < 0.0 => {
                return Err(geometry.needs("x, which is the radius, to start from 0 or above"));
            }
            _ => {}
        }
        self.geometry = geometry;
        Ok(self)
    }

    /// What its axes mean.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Whether the faces across `axis` grow with a radius.
    pub(crate) fn is_curved(&self, axis: Axis) -> bool {
        axis == Axis::X && self.geometry != Geometry::Cartesian
    }

    /// Whether the lower or the upper `end` of `axis` lies at a radius of 0.
    pub(crate) fn is_centre(&self, axis: Axis, end: usize) -> bool {
        self.is_curved(axis) && end == 0 && self.extents()[0].lower == 0.0
    }

    /// The radius, in cells, of the point `shift` cells above the centre of `cell` along x.
    fn radius(&self, cell: usize, shift: f64) -> f64 {
        let x = self.extents()[0];
        x.lower / x.spacing() + (cell as f64 + (0.5 + shift))
    }

    /// The area there, up to a constant.
    pub(crate) fn area(&self, cell: usize, shift: f64) -> f64 {
        self.geometry.area(self.radius(cell, shift))
    }

    /// The areas of the lower and the upper face of `cell` along x, over its mean area.
    #[inline]
    pub(crate) fn faces_per_volume(&self, cell: usize) -> [f64; 2] {
        let radii = [-0.5, 0.5].map(|shift| self.radius(cell, shift));
        let mean = self.geometry.mean_area(radii[0], radii[1]);
        radii.map(|radius| self.geometry.area(radius) / mean)
    }

    /// The share of a step that is stable. The first cell of a sphere has a face of three times its mean
    /// area, and by an eigenvalue analysis the scheme bears two.
    pub(crate) fn stable_share(&self) -> f64 {
        match self.geometry {
            Geometry::Spherical => (2.0 / self.faces_per_volume(0)[1]).min(1.0),
            _ => 1.0,
        }
    }

    /// The share of the volume of `cell` that lies below this `shift` from its centre, less a half.
    pub(crate) fn by_volume(&self, cell: usize, shift: f64) -> f64 {
        if self.geometry == Geometry::Cartesian {
            return shift;
        }
        let mean = |upto| self.geometry.mean_area(self.radius(cell, -0.5), self.radius(cell, upto));
        (0.5 + shift) * mean(shift) / mean(0.5) - 0.5
    }

    /// The volume of each of some `cells` along x, in units of [`unit_volume`](Self::unit_volume).
    pub(crate) fn relative_volumes(
        &self,
        cells: Range<usize>,
    ) -> impl Iterator<Item = f64> + Clone {
        let mean = |cell| self.geometry.mean_area(self.radius(cell, -0.5), self.radius(cell, 0.5));
        cells.map(mean)
    }

    /// The share of the volume of `cell` that its upper half along x has.
    pub(crate) fn upper_share(&self, cell: usize) -> f64 {
        0.5 - self.by_volume(cell, 0.0)
    }

    /// The true area of the face at the lower or the upper `end` of `axis`, for a `cell` along x.
    pub(crate) fn face_area(&self, cell: usize, axis: usize, end: usize) -> f64 {
        let volume = self.relative_volumes(cell..cell + 1).sum::<f64>() * self.unit_volume();
        let widening = if axis == 0 { self.faces_per_volume(cell)[end] } else { 1.0 };
        volume * widening / self.extents()[axis].spacing()
    }

    pub(crate) fn unit_volume(&self) -> f64 {
        let straight: f64 = self.extents().iter().map(|extent| extent.spacing()).product();
        let angle = match self.geometry {
            Geometry::Cartesian => 1.0,
            Geometry::Cylindrical => 2.0 * PI,
            Geometry::Spherical => 4.0 * PI,
        };
        straight * angle * self.geometry.area(self.extents()[0].spacing())
    }
}
