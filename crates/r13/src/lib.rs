//! Grad's 13-moment equations for hllx.
