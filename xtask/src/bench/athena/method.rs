//! The schemes of Athena++, with the settings at which each was found fastest.

/// A scheme, in the words of Athena++.
#[derive(Clone, Copy)]
pub(in crate::bench) struct Method {
    pub(super) flux: &'static str,
    pub(super) integrator: &'static str,
    pub(super) reconstruction: Reconstruction,
    pub(super) cfl: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Reconstruction {
    pub(super) name: &'static str,
    /// The value of `xorder`.
    pub(super) key: &'static str,
    pub(super) ghost_cells: usize,
}

const CONSTANT: Reconstruction = Reconstruction { name: "constant", key: "1", ghost_cells: 2 };
const PLM: Reconstruction = Reconstruction { name: "PLM", key: "2", ghost_cells: 2 };
const PPM: Reconstruction = Reconstruction { name: "PPM", key: "3", ghost_cells: 3 };
const WENO_Z: Reconstruction = Reconstruction { name: "WENO-Z", key: "wenoz", ghost_cells: 3 };
const WENO_MZ: Reconstruction = Reconstruction { name: "WENO-MZ", key: "wenomz", ghost_cells: 3 };

impl Method {
    pub(in crate::bench) const FIRST_ORDER: Self =
        Self { flux: "hlle", ..Self::hlld("rk1", CONSTANT, 1.0) };

    /// On the tube, rk2 and rk3 are slower than vl2 and less accurate. PPM and WENO gain in error
    /// no more than they lose in time.
    pub(in crate::bench) const LINE: Self = Self::hlld("vl2", PLM, 1.0);

    /// In a plane vl2 is held to 0.5, and rk2 finishes the vortex a fifth sooner. At 0.75 it no
    /// longer conserves energy.
    pub(in crate::bench) const VORTEX_LINEAR: Self = Self::hlld("rk2", PLM, 0.7);

    /// It reaches a given error on the vortex a little sooner than the fast form of PPM, and well
    /// before the usual form.
    pub(in crate::bench) const VORTEX_HIGH_ORDER: Self = Self::hlld("rk3", WENO_MZ, 1.0);

    /// The usual scheme, for a run that must be sound and need not be quick.
    pub(in crate::bench) const FINE: Self = Self::hlld("vl2", PLM, 0.5);

    /// On the blast rk2 loses in error what it gains in time, and WENO-MZ beats PPM and WENO-Z. With refinement it needs a fourth ghost cell.
    pub(in crate::bench) const REFINED_BLAST: [Self; 2] =
        [Self::FINE, Self::hlld("rk3", Reconstruction { ghost_cells: 4, ..WENO_MZ }, 1.0)];

    /// The highest CFL numbers that Athena++ allows. With PLM or an integrator of second order the
    /// same error takes many times as long, and the scheme of fourth order refuses MHD.
    pub(in crate::bench) const ALFVEN_WAVE_BX: [Self; 2] =
        [Self::hlld("rk3", PPM, 1.0), Self::hlld("rk4", WENO_Z, 1.39)];

    /// The error across the plane is so small that shorter steps pay.
    pub(in crate::bench) const ALFVEN_WAVE_BZ: [Self; 2] =
        [Self::hlld("rk3", PPM, 0.8), Self::hlld("rk3", WENO_Z, 0.8)];

    const fn hlld(integrator: &'static str, reconstruction: Reconstruction, cfl: f64) -> Self {
        Self { flux: "hlld", integrator, reconstruction, cfl }
    }
}
