//! The cases that come with hllx.

use crate::error::{CaseError, CaseErrorKind, Origin};
use crate::names;

/// A case that comes with hllx.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bundled {
    name: &'static str,
    text: &'static str,
}

macro_rules! bundle {
    ($($name:literal,)*) => {
        &[$(Bundled { name: $name, text: include_str!(concat!("../cases/", $name, ".toml")) }),*]
    };
}

const ALL: &[Bundled] = bundle! {
    "sod", "mhd-tube", "r13-tube", "toro-1", "toro-2", "toro-3", "toro-4", "toro-5", "leblanc",
    "noh", "einfeldt", "vacuum", "brio-wu", "brio-wu-high-mach", "ryu-jones-1a", "ryu-jones-1b",
    "ryu-jones-2a", "ryu-jones-2b", "ryu-jones-3a", "ryu-jones-3b", "ryu-jones-4a",
    "ryu-jones-4b", "ryu-jones-4c", "ryu-jones-4d", "ryu-jones-5a", "ryu-jones-5b",
    "woodward-colella", "shu-osher", "dam-break", "burgers", "advection", "density-wave",
    "alfven-wave", "isothermal", "buckley-leverett", "ten-moment",
    "air-and-water", "layered-medium", "speed-limit", "slotted-disc", "lake-at-rest", "two-layer-lake",
    "moment-dam-break", "relativistic-blast-1", "relativistic-blast-2", "atmosphere", "orszag-tang", "rotor",
    "magnetised-blast", "quadrants", "kelvin-helmholtz", "isentropic-vortex", "sedov",
    "double-mach", "forward-step", "solid-block", "shock-bubble", "rayleigh-taylor", "sedov-spherical",
    "sedov-cylindrical", "noh-spherical", "z-pinch", "magnetised-noh",
    "driven-wave", "planet", "island", "island-2d",
    "bump-subcritical", "bump-transcritical", "bump-shock", "macdonald", "thacker",
    "moment-tube", "pn-pulse", "shallow-moments", "gpr-shear", "baer-nunziato", "water-air-tube",
    "becker-shock", "couette", "decaying-alfven-wave", "barenblatt", "lid-driven-cavity",
    "viscous-kelvin-helmholtz", "resistive-orszag-tang", "r13-poiseuille", "r13-shock", "r13-cavity",
};

impl Bundled {
    /// All of them.
    pub fn all() -> &'static [Self] {
        ALL
    }

    /// The one of this name, in any letter case and with or without its dashes.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> Result<Self, CaseError> {
        let valid: Vec<_> = ALL.iter().map(|bundled| bundled.name).collect();
        names::find(name, &valid).map(|place| ALL[place]).ok_or_else(|| {
            // A missing file is seldom a misspelt bundled case.
            let is_path = name.contains(['/', '\\', '.']);
            let nearest = names::nearest(name, &valid).filter(|(edits, _)| *edits <= 2 || !is_path);
            let nearest = nearest.map(|(_, name)| name);
            Origin::new(name).error("", CaseErrorKind::NotFound { nearest })
        })
    }

    /// Its name, such as `"brio-wu"`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Its case file, with comments.
    pub fn text(self) -> &'static str {
        self.text
    }
}
