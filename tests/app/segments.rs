//! Segments, and the surfaces that are made of them.
