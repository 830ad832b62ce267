//! Measurements in patient space, and their figures from the acquired voxels.

mod csv;
mod figures;
mod geometry;
mod handles;
mod labels;
mod outline;
mod profile;
mod shape;
mod voxels;

pub use csv::{Origin, Row, profile_csv, table_csv, table_csv_with_origins};
pub use figures::{Figures, Units};
pub use geometry::{Band, Pose, ellipse_points, is_usable, segments};
pub(crate) use geometry::{ellipsoid_span, overlap, polygon_spans, sides};
pub use labels::{Label, place_labels};
pub use outline::{Handle, Outline};
pub use profile::{Sample, profile};
pub use shape::{Kind, MOST_POINTS, Shape};
