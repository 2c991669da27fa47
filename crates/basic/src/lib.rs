//! Linear advection, Burgers' equation and shallow water for hllx.
