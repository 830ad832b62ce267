//! Measurements in patient space, and their figures from the acquired voxels.

mod csv;
mod enhancement;
mod figures;
mod geometry;
mod handles;
mod labels;
mod outline;
mod profile;
pub mod recist;
mod shape;
mod voxels;

pub use csv::{Origin, Row, profile_csv, table_csv, table_csv_with_origins};
pub use enhancement::Enhancement;
pub use figures::{Figures, Units};
pub use geometry::{Band, Pose, ellipse_points, is_usable, segments};
pub(crate) use geometry::{ellipsoid_span, overlap, polygon_spans, sides};
pub use labels::{Area, Label, place_labels, place_labels_beside};
pub use outline::{Handle, Outline};
pub use profile::{Sample, profile};
pub use shape::{Kind, MOST_POINTS, Shape};
