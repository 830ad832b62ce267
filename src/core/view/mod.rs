//! Ways of looking at patient space: slice planes, curved surfaces, cameras, cuts and the ray caster's options.

mod camera;
mod curve;
mod fusion;
mod image_turn;
mod labels;
mod layout;
mod mesh_style;
mod photography;
mod projection;
mod rendering;
mod ribbon;
mod role;
mod slab;
mod slice;
mod turns;

pub use camera::{Camera, Eye, Lens, Navigation, Side};
pub use curve::{Curve, Polyline, Station};
pub use fusion::{Fusion, Pattern, SliceFusion};
pub use image_turn::ImageTurn;
pub use labels::{Stance, direction_letters, position_text, round_length};
pub use layout::{Layout, Rect};
pub use mesh_style::{Drawing, MeshStyle};
pub use photography::{Panorama, Photography, Surroundings};
pub use projection::Projection;
pub use rendering::{
    Classification, Dissection, Gradients, Illustration, Light, Lighting, Material, Mode, Quality, Rendering, Sampling,
    Technique,
};
pub use ribbon::{Ribbon, Rung, Unfolding};
pub use role::{MOST_OWN_TRANSFERS, Role};
pub use slab::{Slab, SlabMode};
pub use slice::{Pages, Plane, SliceFrame, SliceView};
pub use turns::Turns;
