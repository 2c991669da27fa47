//! The model trait of hllx and the number types it is written over.
