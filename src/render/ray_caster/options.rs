//! The constants that specialise the ray caster's shaders. Each combination is a pipeline to compile, so only what
//! costs time in a ray's inner loops has one of its own. The cheap options are uniforms, which on a graphics card
//! [every shader reads](crate::Policy::keeps_unused_options).

use tomolens_core::view::{Classification, Gradients, Lighting, Mode, Rendering, Sampling};

use super::Output;
use crate::masks::{CLASS_COUNT, Roles};
use crate::meshes::MeshTargets;
use crate::shaders::Options;
use crate::{Gpu, Layer, Style};

/// The options of `shared/field.wgsl`.
pub fn of_field(sampling: Sampling, gradients: Gradients) -> [(&'static str, bool); 4] {
    [
        ("NEAREST", sampling == Sampling::Nearest),
        ("TRICUBIC", sampling == Sampling::Tricubic),
        ("WIDE_GRADIENTS", gradients.wide),
        ("WINDOWED_GRADIENTS", gradients.windowed),
    ]
}

/// The options of `ray_cast/pixel.wgsl`.
pub fn of_pixel(
    gpu: &Gpu,
    rendering: &Rendering,
    mesh_targets: Option<&MeshTargets>,
    output: Output,
    has_prepass: bool,
) -> Options {
    let has_peel_layers = mesh_targets.is_some_and(MeshTargets::has_translucent_layers);
    Options::flags([
        (
            "HAS_MESH_TARGETS",
            mesh_targets.is_some_and(|mesh_targets| !mesh_targets.is_empty || gpu.policy.keeps_unused_options),
        ),
        ("HAS_PEEL_LAYERS", has_peel_layers),
        ("MATTER_HAS_DEPTH", has_peel_layers && !rendering.mode.is_projection() && !rendering.blends_mip()),
        ("GEOMETRY", output == Output::Geometry),
        ("COUNTS_SAMPLES", output == Output::SampleCount),
        ("HAS_MIP_PREPASS", has_prepass),
    ])
}

/// The options of `ray_cast/volume.wgsl` that follow from how it is rendered, and from its masks.
pub fn of_volume(gpu: &Gpu, layer: &Layer, rendering: &Rendering, roles: &Roles, style: Style) -> Options {
    let owned = !roles.transfers.is_empty();
    let mode = rendering.mode;
    let classifies = |classification| mode == Mode::Composite && rendering.classification == classification;
    let lit = style.lighting != Lighting::Off && rendering.is_lit();
    let is_adjusted = rendering.is_cut() || rendering.depth_cue > 0.0 || rendering.gradients.least_magnitude > 0.0;
    let seeks_extreme = matches!(mode, Mode::Mip | Mode::Minip) || rendering.blends_mip();
    let flags = [
        ("MODE_COMPOSITE", mode == Mode::Composite),
        ("MODE_PROJECTION", mode.is_projection()),
        ("MODE_MINIP", mode == Mode::Minip),
        ("MODE_AVERAGE", mode == Mode::Average),
        ("MODE_VESSEL", mode == Mode::ClosestVessel),
        ("MODE_SURFACE", mode == Mode::Surface),
        ("MIP_BLEND", rendering.blends_mip()),
        // With nearest sampling there is nothing to classify before.
        ("PRECLASSIFIED", classifies(Classification::Pre) && rendering.sampling != Sampling::Nearest),
        ("PREINTEGRATED", classifies(Classification::Preintegrated)),
        ("GRADIENT_TRANSFER", layer.transfer.needs_gradients() && mode == Mode::Composite),
        ("HAS_REGIONS", !layer.transfer.regions.is_empty() && mode == Mode::Composite),
        (
            "PRECOMPUTED_GRADIENTS",
            layer.texture.plan.stores_gradients(rendering) && style.lighting != Lighting::Cinematic,
        ),
        ("LIT", lit),
        ("FLAT_CUTS", style.flat_cuts && lit),
        ("CUTS_AND_CUES", is_adjusted || gpu.policy.keeps_unused_options),
        ("SLICE_ON_CUT", rendering.slice_on_cut),
        ("SLICE_PLANES", layer.planes.is_some()),
        ("MASKED", owned || roles.hide_any()),
        ("MARKED", roles.hide_any()),
        ("MARKS_SHOW", roles.show_alone()),
        ("REMOVES_SHELLS", !roles.show_alone() && (owned || (roles.hide_any() && roles.coarse_marks().is_none()))),
        ("HAS_OWN_TRANSFERS", owned),
        ("LABELLED", roles.transfers.len() > CLASS_COUNT),
        // WebGL2 gives a texture one sampler only.
        (
            "PROBES_VOXELS",
            seeks_extreme && !roles.hide_any() && layer.texture.plan.bricks.count() == 1 && gpu.computes(),
        ),
        ("SKIPPING", style.skipping),
    ];
    let of_field = of_field(rendering.sampling, rendering.gradients);
    Options::flags(flags.into_iter().chain(of_field).chain(layer.texture.bricks.flags()))
}
