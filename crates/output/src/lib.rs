//! Result files and checkpoints of hllx.
