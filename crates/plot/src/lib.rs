//! Line plots and colour maps as SVG and PNG, with no system fonts.
