//! Masks on a series' voxels, and the tools that make and change them.

mod anatomy;
mod bone;
mod border_level;
mod cells;
mod couch;
mod diameters;
mod distance;
mod interpolation;
mod islands;
mod lesion;
mod live_wire;
mod morph;
mod morphology;
mod operation;
mod peak;
mod regrid;
mod search;
mod seeds;
mod shapes;
mod surface_field;
mod threshold;

pub use anatomy::{
    AnatomyCache, AnatomyError, Clicks, Dissected, MOST_CLICKS, Scan, Structure, dissect, hides_joints, split_at_necks,
};
pub use bone::{bone_at, is_bone};
pub use border_level::BorderLevel;
pub use cells::Cells;
pub use couch::CouchSearch;
#[doc(hidden)]
pub use couch::CouchSearch as TableSearch;
pub use diameters::axial_diameters;
pub(crate) use distance::Envelope;
pub use distance::{least_distance, signed_distances};
pub use interpolation::{drawn_normal, interpolated};
pub use islands::{Island, Reach, connected, islands, without_holes};
pub use lesion::{LesionError, lesion_across, lesion_again};
pub use live_wire::{live_wire, onto_edge};
pub use morphology::{closed, grown, opened, shrunk};
pub use operation::{MOST_SPLIT_ISLANDS, Operation, OperationError};
pub use peak::peak_value;
pub use regrid::{FineMask, regridded};
pub use search::{Allowed, Search, SearchError, range_around, seed_behind};
pub use seeds::{background_among, grown_from_seeds};
pub use shapes::{Lasso, Stroke, paint_outline};
pub use surface_field::SurfaceField;
pub use threshold::{statistics, threshold, value_at};

/// Takes the share of the work that is done.
pub type Progress<'a> = &'a mut dyn FnMut(f32);
