//! The kernels of a diffusion: for the values of a cell, the flux through a face and the update.

use std::collections::BTreeSet;

use hllx_graph::{Recorder, Tape, Traced};

use super::condition::Condition;
use super::law::{Law, Laws};
use super::program::{Program, Read};
use super::recording::Recording;
use super::rows::{AtFace, Form, InCell, Value};
use crate::SetupError;
use crate::engine::domain::Domain;
use crate::engine::inspection::Inspection;

/// The programs of a [`Condition`].
pub(super) struct Bounding {
    pub(super) condition: Condition,
    /// The values on the face whose central derivatives across it are needed.
    pub(super) values: Program<AtFace>,
    pub(super) fluxes: [Program<AtFace>; 2],
}

/// Those for a face give the flux of each diffused variable, on a radius their hoop stresses too, and perhaps the stiffness.
/// That is the greatest diffusivity, or the least if it is negative.
pub(super) struct Programs {
    /// The variables that have a flux.
    pub(super) diffused: Vec<usize>,
    /// The values of a cell, in order.
    pub(super) values: Vec<Value>,
    /// Those whose central derivatives along each axis are needed.
    pub(super) crossed: Vec<Vec<Value>>,
    /// That for all those. It reads a value so many cells ahead along an axis.
    pub(super) central: Program<(Value, usize, isize)>,
    /// Those of each form.
    pub(super) cells: [Program<InCell>; 3],
    /// After the new rows, an opening gives the rate of the fastest mode and minus any negative diffusivity. A closing gives
    /// 1 for an inadmissible state, and the measures of its speeds.
    pub(super) updates: [Program<InCell>; 3],
    /// That for the lower faces of a cell along all axes, and how many results it has along each without the stiffness.
    pub(super) faces: [Program<AtFace>; 2],
    pub(super) results: Vec<usize>,
    pub(super) borders: Vec<Bounding>,
}

impl Programs {
    /// Those of some `laws`, unless every flux is 0.
    pub(super) fn new(
        domain: Domain<'_>,
        inspection: &Inspection,
        laws: &[Box<dyn Law>],
    ) -> Result<Option<Self>, SetupError> {
        let (laws, axes) = (Laws::new(domain, inspection, laws), 0..domain.part.axes().len());
        let fluxes = Vec::from_iter(axes.clone().map(|axis| laws.flux(axis, None)));
        let conditions = Condition::all(domain, &laws, &fluxes);
        let is_diffused = |&row: &usize| {
            let mut tapes = fluxes.iter().chain(conditions.iter().map(|condition| &condition.flux));
            tapes.any(|tape| tape.as_constant(row) != Some(0.0))
                || conditions.iter().any(|condition| condition.influx_rows().contains(&row))
        };
        let diffused = Vec::from_iter((0..inspection.variables).filter(is_diffused));
        if diffused.is_empty() {
            return Ok(None);
        }
        let recording = Recording {
            domain,
            inspection,
            inputs: laws.inputs,
            quantities: laws.into_quantities(),
            diffused,
        };
        let needs = "fewer variables that diffuse into each other, or simpler formulas";
        let programs = recording.programs(&fluxes, conditions);
        programs
            .map(Some)
            .ok_or(SetupError::Addition { addition: "the limit on the step of a diffusion", needs })
    }

    /// The row in which a patch keeps a `value`.
    pub(super) fn row(&self, value: Value) -> usize {
        self.values.binary_search(&value).expect("what is read is kept")
    }

    /// The same for its central derivative along `axis`.
    pub(super) fn central_row(&self, value: Value, axis: usize) -> usize {
        self.crossed[axis].binary_search(&value).expect("what is read is kept")
    }
}

/// The program of a `function` that may fail.
fn try_record<R: Copy + Ord>(
    function: impl for<'a> FnOnce(&'a Recorder, Read<'a, '_, R>) -> Option<Vec<Traced<'a>>>,
) -> Option<Program<R>> {
    let mut has_failed = false;
    let program = Program::record(|recorder, read| {
        function(recorder, read).unwrap_or_else(|| {
            has_failed = true;
            Vec::new()
        })
    });
    (!has_failed).then_some(program)
}

impl Recording<'_> {
    fn programs(self, fluxes: &[Tape], conditions: Vec<Condition>) -> Option<Programs> {
        let sensitivities = self.sensitivities()?;
        let [plain, judging] = [None, Some(&sensitivities)].map(|known| {
            try_record(|recorder, read| {
                let along_each = fluxes
                    .iter()
                    .enumerate()
                    .map(|flux| self.inner_flux(recorder, read, flux, known));
                Some(along_each.collect::<Option<Vec<_>>>()?.concat())
            })
        });
        let faces = [plain?, judging?];
        let of_border = |condition| {
            let [plain, judging] = [None, Some(&sensitivities)].map(|known| {
                try_record(|recorder, read| self.border_flux(recorder, read, condition, known))
            });
            Some([plain?, judging?])
        };
        let through: Vec<_> = conditions.iter().map(of_border).collect::<Option<_>>()?;

        let (mut values, mut crossed) = (BTreeSet::new(), vec![BTreeSet::new(); fluxes.len()]);
        for &read in faces.iter().chain(through.iter().flatten()).flat_map(|program| &program.reads)
        {
            if let AtFace::Central(value, axis, _) = read {
                crossed[axis].insert(value);
            }
            values.extend(read.value());
        }
        // The data of a border may depend on every variable.
        let needs_state =
            conditions.iter().any(|condition| condition.data(self.domain.system)[1] > 0);
        values.extend((0..self.rows()).filter(|_| needs_state).map(Value::Primitive));
        let crossed = Vec::from_iter(crossed.into_iter().map(Vec::from_iter));
        let bounding = |(condition, fluxes): (Condition, _)| {
            let wanted = &crossed[condition.border.axis];
            let on_face = Program::record(|recorder, read| {
                self.border_values(recorder, read, &condition, wanted)
            });
            values.extend(on_face.reads.iter().filter_map(|read| read.value()));
            Bounding { condition, values: on_face, fluxes }
        };
        let borders = conditions.into_iter().zip(through).map(bounding).collect();

        let values = Vec::from_iter(values);
        let cells = Form::ALL.map(|form| {
            Program::record(|recorder, read| {
                self.values(recorder, read, form, (&values, &sensitivities))
            })
        });
        let updates = Form::ALL
            .map(|form| Program::record(|recorder, read| self.update(recorder, read, form)));
        let central = Program::record(|_, read| {
            let wanted = crossed
                .iter()
                .enumerate()
                .flat_map(|(axis, values)| values.iter().map(move |&value| (axis, value)));
            wanted
                .map(|(axis, value)| {
                    (read((value, axis, 1)) - read((value, axis, -1))) * (0.5 / self.spacing(axis))
                })
                .collect()
        });
        let results = (0..fluxes.len()).map(|axis| self.results(axis)).collect();
        Some(Programs {
            diffused: self.diffused,
            values,
            crossed,
            central,
            cells,
            updates,
            faces,
            results,
            borders,
        })
    }
}
