//! The colours of a map.

use crate::axis::Span;
use crate::scene::{Colour, INK};

/// The colour of masked cells, which is in neither of the coloured palettes.
pub(crate) const MASK: Colour = [160, 160, 160];

/// A schlieren picture is `exp(−CONTRAST × fraction)`, so that weak waves show beside a shock.
const CONTRAST: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Palette {
    Viridis,
    /// Blue below 0 and red above it, to one scale, over this range.
    Diverging(Span),
    /// From white to black, most of it near the lower end.
    Schlieren,
    /// From white to black, evenly.
    Greys,
}

impl Palette {
    /// The colour at a `fraction` of the colour bar.
    pub(crate) fn colour(self, fraction: f64) -> Colour {
        let grey = |light: f64| [(255.0 * light).round() as u8; 3];
        match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(fraction).into_array(),
            Self::Diverging(range) => {
                let zero = range.fraction(0.0);
                let signed = (fraction - zero) / zero.max(1.0 - zero);
                colorous::RED_BLUE.eval_continuous(0.5 - 0.5 * signed).into_array()
            }
            Self::Schlieren => grey((-CONTRAST * fraction).exp()),
            Self::Greys => grey(1.0 - fraction),
        }
    }

    /// Black or white, whichever shows better on that colour.
    pub(crate) fn ink_at(self, fraction: f64) -> Colour {
        let [red, green, blue] = self.colour(fraction).map(f64::from);
        if 0.3 * red + 0.59 * green + 0.11 * blue < 95.0 { [255; 3] } else { INK }
    }
}
