//! Masks on a series' voxels, and the tools that make and change them.

mod bits;
mod block;
mod bone;
mod border_level;
mod bytes;
mod cells;
mod distance;
mod interpolation;
mod islands;
mod mask;
mod morph;
mod morphology;
mod operation;
mod region;
mod regrid;
mod search;
mod seeds;
mod shapes;
mod surface_field;
mod table;
mod threshold;

pub use bits::Bits;
pub use block::{Block, Rows, SIDE};
pub use bone::bone_at;
pub use border_level::BorderLevel;
pub use bytes::MaskError;
pub use cells::Cells;
pub use distance::{least_distance, signed_distances};
pub use interpolation::{drawn_normal, interpolated};
pub use islands::{Island, Reach, connected, islands, without_holes};
pub use mask::{Mask, voxel_volume_ml};
pub use morphology::{closed, grown, opened, shrunk};
pub use operation::{MOST_SPLIT_ISLANDS, Operation};
pub use region::{Region, Run, Voxel, center_of};
pub use regrid::regridded;
pub use search::{Allowed, Search, range_around, seed_behind};
pub use seeds::grown_from_seeds;
pub use shapes::{Lasso, Stroke, paint_outline};
pub use surface_field::SurfaceField;
pub use table::TableSearch;
pub use threshold::{statistics, threshold, value_at};

/// Takes the share of the work that is done.
pub type Progress<'a> = &'a mut dyn FnMut(f32);
