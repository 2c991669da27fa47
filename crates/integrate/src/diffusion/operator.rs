//! One evaluation on the whole part.

use std::sync::PoisonError;

use super::bounding::Gathered;
use super::law::Law;
use super::pass::{Found, Pass, Rows, SolidFluxes};
use super::plan::{self, Plan};
use super::programs::Programs;
use super::rows::{Form, InCell, argument};
use super::stiffness::ROUND_OFF;
use crate::SetupError;
use crate::engine::domain::Domain;
use crate::engine::inspection::{Fastest, Inspection};
use crate::engine::register::Interface;
use crate::error::Fault;
use crate::mesh::blocks::RIM;
use crate::mesh::field::{Aligned, Field};
use crate::mesh::halo::Halo;
use crate::mesh::index_box::IndexBox;
use crate::mesh::strips::{Patches, Share};

/// What an evaluation is to do.
pub(crate) struct Stage<'a> {
    pub(crate) form: Form,
    /// The fields and the weights that the form names.
    pub(crate) fields: &'a [&'a Field],
    pub(crate) weights: [f64; 5],
    pub(crate) time: f64,
}

/// What some evaluations have found in the whole grid.
pub(crate) struct Findings {
    /// The fastest waves of a closing.
    pub(crate) fastest: Fastest,
    /// The rate of the fastest mode of an opening.
    pub(crate) stiffness: f64,
}

/// The working memory of one thread.
#[derive(Default)]
struct Worker {
    rows: Rows,
    gathered: Gathered,
    found: Found,
}

/// The divergence of the diffusive fluxes of a problem.
pub(crate) struct Divergence {
    programs: Programs,
    inspection: Inspection,
    sides: [usize; 3],
    plans: Vec<Plan>,
    patches: Patches,
    /// They take the fluxes of the diffused variables.
    pub(crate) interfaces: Vec<Interface>,
    halo: Option<Halo>,
    along_x: [Vec<f64>; 3],
    workers: Vec<(Worker, Aligned)>,
    at_solids: Option<SolidFluxes>,
}

impl Divergence {
    /// That of some `laws`, unless every flux is 0. Collective.
    pub(crate) fn new(
        domain: Domain<'_>,
        inspection: &Inspection,
        laws: &[Box<dyn Law>],
    ) -> Result<Option<Self>, SetupError> {
        let Some(programs) = Programs::new(domain, inspection, laws)? else { return Ok(None) };
        let fluxes = programs.results.iter().map(|results| results + 1);
        let rows = programs.values.len()
            + programs.crossed.iter().map(Vec::len).chain(fluxes).sum::<usize>();
        let (sides, grid) = (plan::sides(domain, rows), &domain.part.grid);
        let (x, cells) = (grid.extents()[0], 0..grid.length(0));
        let areas =
            |end: usize| cells.clone().map(|cell| grid.faces_per_volume(cell)[end]).collect();
        let mut divergence = Self {
            inspection: inspection.clone(),
            sides,
            plans: Vec::new(),
            patches: Patches::OfBox(IndexBox::default(), sides),
            interfaces: Vec::new(),
            halo: None,
            along_x: [cells.clone().map(|cell| x.point(cell, 0.0)).collect(), areas(0), areas(1)],
            workers: domain.threads.workers(Default::default),
            programs,
            at_solids: None,
        };
        divergence.plan(domain);
        Ok(Some(divergence))
    }

    /// Takes up the part of a `domain`. The last layer of a rim lacks neighbours, and keeps its state. Collective.
    pub(crate) fn plan(&mut self, domain: Domain<'_>) {
        let part = domain.part;
        self.patches = Patches::new(part, (0, [RIM - 1; 3]), self.sides);
        self.halo = domain.halo(0..part.axes().len(), 1);
        self.plans = Plan::all(domain, &self.patches, &mut self.halo);
    }

    /// The variables that have a flux.
    pub(crate) fn diffused(&self) -> &[usize] {
        &self.programs.diffused
    }

    /// Makes each opening keep its fluxes through the faces of the solids.
    pub(crate) fn keep_fluxes_at_solids(&mut self) {
        self.at_solids = Some(SolidFluxes::default());
    }

    /// That of a `variable` in the latest opening. The `face` is given by its cell of fluid, counted in the whole, its axis and its end.
    pub(crate) fn flux_at_solid(&self, face: (usize, usize, usize), variable: usize) -> f64 {
        let kept = |at_solids: &SolidFluxes| {
            let row = self.diffused().iter().position(|&row| row == variable)?;
            at_solids.lock().unwrap_or_else(PoisonError::into_inner).get(&(face, row)).copied()
        };
        self.at_solids.as_ref().and_then(kept).unwrap_or(0.0)
    }

    /// Writes the results of a `stage` into a field. What it finds is kept for [`conclude`](Self::conclude). Collective.
    pub(crate) fn run(
        &mut self,
        domain: Domain<'_>,
        &Stage { form, fields, weights, time }: &Stage<'_>,
        to: &mut Field,
    ) {
        let Self {
            programs, inspection, patches, plans, halo, along_x, workers, at_solids, ..
        } = self;
        let interfaces = &self.interfaces;
        let at_solids = at_solids.as_ref().filter(|_| matches!(form, Form::Opening));
        if let Some(halo) = halo {
            let reads = &programs.cells[form as usize].reads;
            halo.fill(reads.len(), |row, first, line| {
                if let InCell::Field(field, row) = reads[row] {
                    line.copy_from_slice(&fields[field].row(row)[first..][..line.len()]);
                }
            });
        }
        let mut arguments = [domain.system.cleaning_speed; argument::COUNT];
        arguments[argument::TIME] = time;
        arguments[argument::WEIGHTS..].copy_from_slice(&weights);
        let (halo, takers) = (halo.as_ref(), workers.len().min(plans.len().max(1)));
        let evaluate = |worker: &mut Worker, Share { number, array: to, .. }: Share<'_, '_>| {
            let (Worker { rows, gathered, found }, plan) = (worker, &plans[number]);
            let pass = Pass {
                domain,
                inspection,
                programs,
                plan,
                form,
                time,
                arguments,
                fields,
                halo,
                along_x,
                at_solids,
            };
            pass.find_values(&mut rows.values);
            pass.sort_faces(&rows.values, gathered, &mut found.fault);
            pass.find_central(rows);
            pass.mend_central(rows, gathered);
            pass.find_fluxes(rows);
            pass.mend_fluxes(rows, gathered);
            pass.note_fluxes(rows, interfaces);
            pass.update(rows, to, found);
        };
        patches.share(
            (domain.threads, &mut workers[..takers]),
            (to, fields.last().copied()),
            evaluate,
        );
    }

    /// What all ranks have found since this was last called, or else the first fault. Collective.
    pub(crate) fn conclude(&mut self, domain: Domain<'_>) -> Result<Findings, Fault> {
        let (part, mut all) = (domain.part, Found::default());
        for Found { fastest, stiffness, deficit, fault } in
            self.workers.iter_mut().map(|(worker, _)| std::mem::take(&mut worker.found))
        {
            (all.fastest, all.stiffness) = (all.fastest.max(fastest), all.stiffness.max(stiffness));
            all.note_deficit(deficit);
            fault.into_iter().for_each(|fault| fault.record(&mut all.fault));
        }
        let mut most = [all.stiffness, all.deficit[0]];
        let fastest = part.agree(all.fault.map_or(Ok(all.fastest), Err), &mut most)?;
        let ([stiffness, deficit], spacings) =
            (most, part.extents().iter().map(|extent| extent.spacing()));
        let greatest = 0.25 * stiffness * spacings.fold(f64::INFINITY, f64::min).powi(2);
        if deficit > ROUND_OFF * greatest || deficit.is_infinite() {
            return Err(Found::fault_of(part.greatest(Some(all.deficit)).unwrap_or_default()));
        }
        Ok(Findings { fastest, stiffness })
    }
}
