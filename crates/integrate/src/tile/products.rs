//! All that a cell gains or loses besides the difference of its two fluxes.

use std::ops::Range;

use hllx_core::lanes::Lanes;
use hllx_core::sweep::Products;
use hllx_core::with_lanes;

use super::{HAS_EDGES, Stage, Sweep, Tile, friction, gas};
use crate::block::{Row, fixed, load, load_run};
use crate::forces::Medium;
use crate::passes::Stretches;

impl Tile {
    /// Writes the products of the `cells` into the spare block, from the final states and fluxes at the
    /// faces.
    pub(super) fn integrate_products(&mut self, stage: &Stage<'_>, cells: &Range<usize>) {
        let (sweep, outlets) = (stage.sweep, self.open(stage, cells));
        self.integrate_all_but_friction(sweep, cells.len());
        gas::spare_heat(
            sweep,
            cells.len(),
            &self.cells,
            &self.face_flux,
            &mut self.spare.sides.flux,
        );
        outlets.into_iter().flatten().for_each(|outlet| self.keep_invariant(sweep, outlet));
        if let Some(water) = sweep.water().filter(|water| water.friction > 0.0) {
            let products = &mut self.spare.sides.flux;
            friction::add(sweep, cells.len(), water, &self.cells, &self.face_flux, products);
        }
    }

    fn integrate_all_but_friction(&mut self, sweep: &Sweep<'_>, count: usize) {
        let Self { cells, edges, face_flux: flux, spare, .. } = self;
        let (edges, products) = (edges.as_mut().expect(HAS_EDGES), &mut *spare.sides.flux);
        if let Some(paths) = edges.paths(sweep) {
            return paths.total(sweep, count, products);
        } else if sweep.direction().products == Products::default() {
            products.iter_mut().for_each(|row| row[..count].fill(0.0));
        } else {
            let cells = Stretches {
                conserved: &cells.means.conserved,
                lengths: &cells.lengths[0],
                first: sweep.ghost_layers(),
                faces: edges.faces(),
                flux,
                half_ratio: sweep.half_ratio().unwrap_or(0.0),
            };
            sweep.passes().cell_products(sweep.span(count), cells, products);
        }
        let Some(forces) = sweep.direction().forces else { return };
        if forces.is_curved {
            weigh_by_area(sweep, count, fixed(&cells.areas), flux, products);
        }
        match forces.on {
            Medium::Gas(gas) => {
                if forces.is_curved {
                    gas::add_wall_pressure(
                        sweep,
                        count,
                        gas,
                        (cells, flux),
                        products,
                        &mut spare.work,
                    );
                }
                if forces.lifts() {
                    gas::add_weight(sweep, count, gas, cells, flux, products);
                }
            }
            Medium::Water(water) => {
                edges.banks().add_push(sweep, count, water, (cells, flux), products);
            }
        }
    }
}

/// Writes what turns the difference of two fluxes into that of the fluxes times their `areas`.
fn weigh_by_area(
    sweep: &Sweep<'_>,
    count: usize,
    areas: &[Row; 2],
    flux: &[Row],
    products: &mut [Row],
) {
    let (span, first) = (sweep.span(count), sweep.ghost_layers());
    with_lanes!(span.width, move zero => for (flux, products) in flux.iter().zip(products) {
        for point in span.vectors(zero) {
            let ([inflow, outflow], areas) = (load_run(zero, flux, point), load(zero, areas, point + first));
            (outflow * (areas[1] - 1.0) - inflow * (areas[0] - 1.0)).store(&mut products[point..]);
        }
    });
}
