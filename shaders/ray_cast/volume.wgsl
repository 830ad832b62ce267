// One volume on a ray, which is traversed, sampled, classified and composited; each step has its file.
// The options that cost time in its inner loops are constants, which src/gpu/ray_caster/options.rs sets.

#include shared/field.wgsl
#include ray_cast/traverse.wgsl
#include ray_cast/masks.wgsl
#include ray_cast/classify.wgsl
#include ray_cast/light.wgsl
#include ray_cast/composite.wgsl
#include ray_cast/maximum.wgsl
#include ray_cast/project.wgsl

struct Region {
    // The lowest and highest value, then the lowest and highest gradient magnitude.
    bounds: vec4f,
    matter: vec4f,
}

struct Scene {
    material: Material,
    // Normal and offset of the plane beyond which the volume is cut away.
    clip: vec4f,
    crop_min: vec3f,
    step_mm: f32,
    crop_max: vec3f,
    // A ray stops when less than this gets through.
    least_through: f32,
    light_offset: vec3f,
    depth_cue: f32,
    planes_point: vec3f,
    threshold: f32,
    // Not a matrix, whose packing WebKit has got wrong.
    planes_normals: array<vec4f, 3>,
    matter_axis: vec2f,
    ramp_axis: vec2f,
    projection_axis: vec2f,
    gradient_axis: vec2f,
    // The values below and above which a projection's colour no longer changes.
    projection_span: vec2f,
    // The values outside which there is no matter.
    visible_span: vec2f,
    // The depths of the volume's front and back.
    cue_span_mm: vec2f,
    // Above zero.
    least_gradient: f32,
    mip_share: f32,
    voxel_mm: f32,
    // Cells along the side of a block.
    block_side: f32,
    // What a value must exceed to be a ray's extreme. For a minimum, both are negated.
    least_extreme: f32,
    // Whether a ray may meet no shown voxel, and then show nothing.
    extreme_may_lack: u32,
    // The way from one voxel to the next in `marks`, which may be coarser than the volume.
    marks_texel: vec3f,
    is_vessel_first_maximum: u32,
    // In voxels: how far apart the masks' texels are.
    border_step: vec3f,
    regions: array<Region, 8>,
    // For each label: its table's axis, and the value at which its matter ends.
    labels: array<vec4f, 129>,
}

@group(1) @binding(0) var<uniform> scene: Scene;
// For the lookups in a ray's inner loops. Unlike a load, a sample needs no test of its bounds.
@group(1) @binding(6) var unfiltered: sampler;
@group(1) @binding(7) var tables: texture_2d<f32>;
// The clearances or the peaks of src/gpu/ray_caster/skipping.rs. With MIP_BLEND, clearances replace the widest peaks.
@group(1) @binding(8) var blocks: texture_3d<f32>;
@group(1) @binding(9) var gradients: texture_3d<f32>;
@group(1) @binding(10) var marks: texture_3d<f32>;
@group(1) @binding(11) var classes: texture_3d<f32>;

const RAMP_ROW = 1;
const PROJECTION_ROW = 2;
const GRADIENT_ROW = 3;
const SUM_ROW = 4;
const SUM_REMAINDER_ROW = 5;
// Then one for each label, from 1 on.

fn windowed(value: f32) -> vec3f {
    return textureLoad(tables, vec2i(table_index(scene.ramp_axis, value), RAMP_ROW), 0).rgb;
}

// The nearest of the three slice planes.
fn plane_on(line: Line) -> Outcome {
    var nearest = NOTHING;
    if SLICE_PLANES {
        let inside = span_in_volume(line);
        let normals = mat3x3f(scene.planes_normals[0].xyz, scene.planes_normals[1].xyz, scene.planes_normals[2].xyz);
        let distances = ((scene.planes_point - line.origin) * normals) / nonzero(line.direction * normals);
        for (var axis = 0; axis < 3; axis++) {
            let distance = distances[axis];
            if distance > inside.start && distance < min(inside.end, nearest.distance) {
                nearest = Outcome(windowed(value_at(voxel_on(line, distance))), 0.0, distance);
            }
        }
    }
    return nearest;
}

fn gradient_on(line: Line, distance: f32) -> vec3f {
    return gradient_at(voxel_on(line, distance));
}

fn cut_face(line: Line, span: Span, stretch: vec2f) -> Outcome {
    if SLICE_ON_CUT && span.starts_on_cut && span.start >= stretch.x && span.start < min(span.end, stretch.y) {
        // Air stays clear, so that the face does not hide what lies behind the body's outline.
        let position = voxel_on(line, span.start);
        let value = value_at(position);
        if (value > field.window.x || matter_of(value).a > 0.0) && is_shown(position) {
            return Outcome(windowed(value), 0.0, span.start);
        }
    }
    return NOTHING;
}

// What the volume shows between two distances along a line.
fn march(line: Line, stretch: vec2f, jitter: f32) -> Outcome {
    let span = uncut_span(line);
    let ray = ray_along(line, within(span, stretch), scene.step_mm, jitter);
    let face = cut_face(line, span, stretch);
    if ray.count <= 0.0 || face.through == 0.0 {
        return face;
    }
    if MODE_COMPOSITE {
        let outcome = composite(ray, line, span);
        if MIP_BLEND {
            return blended(outcome, project(ray), scene.mip_share);
        }
        return outcome;
    }
    if MODE_SURFACE {
        return first_surface(ray, line, span);
    }
    if MODE_PROJECTION {
        return project(ray);
    }
    return NOTHING;
}
