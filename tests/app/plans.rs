//! Needles and resections.
