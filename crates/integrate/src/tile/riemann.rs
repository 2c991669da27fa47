//! The numerical flux at a run of faces whose two sides are known.

use hllx_core::lanes::Lanes;
use hllx_core::{Speeds, with_lanes};
use hllx_flux::kernel::{Matrix, Method, Polynomial, SliceSide, musta_states};

use crate::block::{
    Block, Row, Sides, Span, fixed, fixed_mut, load_pair, load_speeds, store_weights,
};
use crate::passes::Faces;
use crate::system::Direction;

/// The Riemann problems at the faces of a `span`.
#[derive(Clone, Copy)]
pub(crate) struct Riemann<'a> {
    pub(crate) direction: &'a Direction,
    pub(crate) span: Span,
    pub(crate) dt_over_dx: f64,
}

impl Riemann<'_> {
    /// Writes the flux of `method` between evaluated sides; for MUSTA, that of one of its two stages.
    /// Each face gives up the share of ω that is the greater `haste` of its two cells.
    pub(crate) fn solve(
        self,
        method: Method,
        faces: Faces<'_>,
        haste: Option<&Row>,
        flux: &mut [Row],
        (probed, weights): (&mut Sides, &mut Block),
    ) {
        let (passes, span) = (&self.direction.passes, self.span);
        let polynomial = match method {
            Method::Polynomial(_) | Method::Musta1 => nearest_polynomial(method),
            Method::Own(index) => return passes.own_flux(span, index, faces, flux),
            // Differences of the flux would miss the products.
            Method::Matrix(Matrix::HllxDifferences { omega })
                if self.direction.has_path_products =>
            {
                return self.solve_by_matrix(Matrix::HllxJacobian { omega }, faces, flux);
            }
            Method::Matrix(matrix) => return self.solve_by_matrix(matrix, faces, flux),
        };
        let speeds = [&*faces.left.speeds, &*faces.right.speeds];
        weigh(span, polynomial, self.dt_over_dx, speeds, fixed_mut(weights), haste);
        passes.weighted_flux(span, weights, polynomial.is_quadratic(), faces, flux, probed);
    }

    /// MUSTA's inner update of the two states at each face.
    pub(crate) fn open(self, [left, right]: [&mut Sides; 2], flux: &[Row]) {
        let Self { span, dt_over_dx, .. } = self;
        with_lanes!(span.width, zero => for (k, flux) in flux.iter().enumerate() {
            let (left_states, right_states) = (&mut left.conserved[k], &mut right.conserved[k]);
            for face in span.vectors(zero) {
                let states = load_pair(zero, left_states, right_states, face);
                let physical = load_pair(zero, &left.flux[k], &right.flux[k], face);
                let opened = musta_states(states, physical, zero.load(&flux[face..]), dt_over_dx);
                opened[0].store(&mut left_states[face..]);
                opened[1].store(&mut right_states[face + 1..]);
            }
        });
    }

    fn solve_by_matrix(self, matrix: Matrix, faces: Faces<'_>, flux: &mut [Row]) {
        for face in 0..self.span.points {
            let columns = [(faces.left, face), (faces.right, face + 1)].map(|(sides, point)| {
                let speeds = Speeds { min: sides.speeds[0][point], max: sides.speeds[1][point] };
                (sides.conserved.column(point), sides.flux.column(point), speeds)
            });
            let sides = columns.each_ref().map(|(conserved, flux, speeds)| SliceSide {
                conserved,
                flux,
                speeds: *speeds,
            });
            for (row, value) in
                flux.iter_mut().zip(matrix.between(&*self.direction.passes, sides, self.dt_over_dx))
            {
                row[face] = value;
            }
        }
    }
}

/// The flux of degree two or less that stands in for `method` where a field jumps.
pub(super) fn nearest_polynomial(method: Method) -> Polynomial {
    match method {
        Method::Polynomial(polynomial) => polynomial,
        Method::Musta1 => Polynomial::Force,
        Method::Matrix(
            Matrix::Upwind { omega }
            | Matrix::HllxDifferences { omega }
            | Matrix::HllxJacobian { omega },
        ) => Polynomial::HllxLocal { omega },
        Method::Own(_) => Polynomial::HllxLocal { omega: 0.0 },
    }
}

/// Writes the `weights` from the `speeds` on the left and on the right of each face.
///
/// A pass of its own: joined to the next, its division would make one chain of dependent
/// instructions too long for a processor to overlap with the next vector's.
pub(super) fn weigh(
    span: Span,
    polynomial: Polynomial,
    dt_over_dx: f64,
    speeds: [&[Row]; 2],
    weights: &mut [Row; 5],
    haste: Option<&Row>,
) {
    let speeds = speeds.map(fixed);
    // The default has a loop of its own, so that no choice is made again at every vector.
    with_lanes!(span.width, move zero => match (polynomial, haste) {
        (Polynomial::HllxLocal { omega }, None) => {
            weigh_with(zero, span, Polynomial::HllxLocal { omega }, dt_over_dx, speeds, weights, None);
        }
        _ => weigh_with(zero, span, polynomial, dt_over_dx, speeds, weights, haste),
    });
}

#[inline(always)]
fn weigh_with<T: Lanes>(
    kind: T,
    span: Span,
    polynomial: Polynomial,
    dt_over_dx: f64,
    [left, right]: [&[Row; 2]; 2],
    weights: &mut [Row; 5],
    haste: Option<&Row>,
) {
    for face in span.vectors(kind) {
        let speeds =
            load_speeds(kind, left, face).union(load_speeds(kind, right, face + span.stride()));
        let mut kept = kind.constant(1.0);
        if let Some(haste) = haste {
            let [left, right] = span.load_along(kind, haste, face);
            kept = kept - left.max(right);
        }
        store_weights(polynomial.faded_weights(speeds, dt_over_dx, kept), weights, face);
    }
}
