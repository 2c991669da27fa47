//! Case files of hllx: reading, checking and setting up a run.
