//! The constants that specialise the ray caster's shaders.

use super::{COUNT_FORMAT, GEOMETRY_FORMAT};
use crate::gpu::masks::{CLASS_COUNT, Roles};
use crate::gpu::meshes::Backdrop;
use crate::gpu::shaders::Options;
use crate::gpu::{Gpu, Layer, Style};
use crate::transfer::MOST_REGIONS;
use crate::view::{Classification, Gradients, Lighting, Mode, Rendering, Sampling};

/// Those of `shared/field.wgsl`.
pub fn of_field(sampling: Sampling, gradients: Gradients) -> [(&'static str, bool); 4] {
    [
        ("NEAREST", sampling == Sampling::Nearest),
        ("TRICUBIC", sampling == Sampling::Tricubic),
        ("WIDE_GRADIENTS", gradients.wide),
        ("WINDOWED_GRADIENTS", gradients.windowed),
    ]
}

/// Those of `ray_cast/pixel.wgsl`.
pub fn of_pixel(
    rendering: &Rendering,
    style: Style,
    backdrop: Option<&Backdrop>,
    target: wgpu::TextureFormat,
    is_scouted: bool,
) -> Options {
    let veil_count = backdrop.map_or(0, |backdrop| backdrop.veil_count);
    let flags = [
        ("BACKDROP", backdrop.is_some_and(|backdrop| !backdrop.is_empty)),
        ("VEILED", veil_count > 0),
        ("MATTER_HAS_DEPTH", !rendering.mode.is_projection() && !rendering.blends_mip()),
        ("CINEMATIC", style.lighting == Lighting::Cinematic && !rendering.mode.is_projection()),
        ("GEOMETRY", target == GEOMETRY_FORMAT),
        ("COUNTING", target == COUNT_FORMAT),
        ("SCOUTED", is_scouted),
    ];
    Options::flags(flags).with("VEIL_COUNT", veil_count)
}

/// Those of `ray_cast/volume.wgsl` that follow from its map of blocks.
pub fn of_blocks(has_faint: bool, style: Style) -> Options {
    Options::flags([("HAS_FAINT_BLOCKS", has_faint), ("LONG_STEPS", has_faint && style.skipping && style.long_steps)])
}

/// Those of `ray_cast/volume.wgsl` that follow from how it is rendered, and from its masks.
pub fn of_volume(gpu: &Gpu, layer: &Layer, rendering: &Rendering, roles: &Roles, style: Style) -> Options {
    let owned = !roles.transfers.is_empty();
    let mode = rendering.mode;
    let classifies = |classification| mode == Mode::Composite && rendering.classification == classification;
    let lit = style.lighting != Lighting::Off && !mode.is_projection();
    let flags = [
        ("MODE_COMPOSITE", mode == Mode::Composite),
        ("MODE_PROJECTION", mode.is_projection()),
        ("MODE_MINIP", mode == Mode::Minip),
        ("MODE_AVERAGE", mode == Mode::Average),
        ("MODE_VESSEL", mode == Mode::ClosestVessel),
        ("MODE_SURFACE", mode == Mode::Surface),
        ("VESSEL_FIRST_MAXIMUM", rendering.vessel_first_maximum),
        ("SURFACE_BY_DISTANCE", rendering.surface_by_distance),
        ("MIP_BLEND", rendering.blends_mip()),
        // With nearest sampling there is nothing to classify before.
        ("PRECLASSIFIED", classifies(Classification::Pre) && rendering.sampling != Sampling::Nearest),
        ("PREINTEGRATED", classifies(Classification::Preintegrated)),
        ("GRADIENT_TRANSFER", layer.transfer.needs_gradients()),
        ("PRECOMPUTED_GRADIENTS", layer.texture.plan.stores_gradients(rendering)),
        ("LEAST_GRADIENT", rendering.gradients.least_magnitude > 0.0),
        ("LIT", lit),
        ("FLAT_CUTS", style.flat_cuts),
        ("DEPTH_CUE", rendering.depth_cue > 0.0),
        ("CROP", rendering.crop.is_some()),
        ("CLIP", rendering.clip.is_some()),
        ("SLICE_ON_CUT", rendering.slice_on_cut && rendering.is_cut()),
        ("SLICE_PLANES", layer.planes.is_some()),
        ("MASKED", owned || roles.hide_any()),
        ("MARKED", roles.hide_any()),
        ("MARKS_SHOW", roles.show_alone()),
        ("EXTREME_MAY_LACK", roles.show_alone() || (roles.hide_any() && mode == Mode::Minip)),
        ("OWNED", owned),
        ("LABELLED", roles.transfers.len() > CLASS_COUNT),
        // WebGL2 gives a texture one sampler only.
        ("PROBES_VOXELS", !roles.hide_any() && layer.texture.plan.bricks.count() == 1 && gpu.computes()),
        ("SKIPPING", style.skipping),
    ];
    let of_field = of_field(rendering.sampling, rendering.gradients);
    Options::flags(flags.into_iter().chain(of_field).chain(layer.texture.bricks.flags()))
        .with("BLOCK_SIDE", format!("{}.0", layer.texture.blocks.side()))
        .with("REGION_COUNT", layer.transfer.regions.len().min(MOST_REGIONS))
}
