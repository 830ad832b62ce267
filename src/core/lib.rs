//! What every other layer speaks of: volumes and their geometry, masks, transfer functions and views.

pub mod csv;
pub mod geometry;
pub mod ids;
pub mod image;
pub mod mask;
pub mod pause;
pub mod shared;
pub mod statistics;
pub mod text;
pub mod transfer;
pub mod uid;
pub mod view;
pub mod volume;
