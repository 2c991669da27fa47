//! Line plots and colour maps as SVG and PNG, with no system fonts.
//!
//! A [`Figure`] is a title over a grid of panels, each a [`LinePlot`] or a [`ColourMap`]. Arrays
//! may be ndarray arrays or views, slices or vectors, and are copied. They are checked when the
//! figure is rendered, which touches no file.
//!
//! ```
//! use hllx_plot::{Axis, Figure, LinePlot, Series};
//!
//! let cells = [100.0, 200.0, 400.0];
//! let errors = LinePlot::new(Axis::log("cells"), Axis::log("L₁ error in ρ"))
//!     .series(Series::marked_line("HLLXω", &cells, &[0.021, 0.013, 0.008]))
//!     .series(Series::reference("first order", &cells, &[0.02, 0.01, 0.005]));
//! let figure = Figure::new("Convergence").panel(errors);
//!
//! assert!(figure.to_svg()?.contains("HLLXω"));
//! assert!(figure.to_png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), hllx_plot::PlotError>(())
//! ```

mod axis;
mod cells;
mod clip;
mod colour_bar;
mod colour_map;
mod contour;
mod error;
mod figure;
mod frame;
mod legend;
mod line_plot;
mod map_grid;
mod palette;
mod prepared_map;
mod raster;
mod scene;
mod series;
mod style;
mod svg;
mod text;
mod thin;
mod ticks;

pub use axis::Axis;
pub use colour_map::ColourMap;
pub use error::PlotError;
pub use figure::{Figure, Panel};
pub use line_plot::LinePlot;
pub use series::{Region, Series};
pub use text::escape;
