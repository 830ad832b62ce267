// What the plain and the fast ray caster share of a volume: how it is clipped, sampled, classified and lit.
// It is instantiated once for each volume, so every name and option that belongs to the volume starts with `$`.
// The options that cost time in inner loops are constants, which src/render/ray_caster/options.rs sets.

#include shared/field.wgsl
#include ray_cast/clip.wgsl
#include ray_cast/masks.wgsl
#include ray_cast/classify.wgsl
#include ray_cast/light.wgsl
#include ray_cast/modes.wgsl

@group(${group}) @binding(0) var<uniform> $scene: Scene;
// For the lookups in a ray's inner loops. Unlike a load, a sample needs no test of its bounds.
@group(${group}) @binding(6) var $unfiltered: sampler;
@group(${group}) @binding(7) var $tables: texture_2d<f32>;
// The clearances or the peaks of src/render/ray_caster/skipping.rs. With MIP_BLEND, clearances replace the widest
// peaks.
@group(${group}) @binding(8) var $blocks: texture_3d<f32>;
@group(${group}) @binding(9) var $marks: texture_3d<f32>;
@group(${group}) @binding(10) var $classes: texture_3d<f32>;
// It comes last, as the path tracer leaves it out to have room for its own textures.
@group(${group}) @binding(11) var $gradients: texture_3d<f32>;

fn $windowed(value: f32) -> vec3f {
    return textureLoad($tables, vec2i(table_index($scene.ramp_axis, value), RAMP_ROW), 0).rgb;
}

// The nearest of the three slice planes.
fn $intersect_planes(line: Line) -> RayResult {
    var nearest = EMPTY_RESULT;
    #if $SLICE_PLANES
    let inside = $span_in_volume(line);
    let normals = mat3x3f($scene.planes_normals[0].xyz, $scene.planes_normals[1].xyz, $scene.planes_normals[2].xyz);
    let distances = (($scene.planes_point - line.origin) * normals) / nonzero(line.direction * normals);
    for (var axis = 0; axis < 3; axis++) {
        let distance = distances[axis];
        if distance > inside.start && distance < min(inside.end, nearest.distance) {
            nearest = RayResult($windowed($value_at($voxel_on(line, distance))), 0.0, distance);
        }
    }
    #endif
    return nearest;
}

fn $gradient_on(line: Line, distance: f32) -> vec3f {
    return $gradient_at($voxel_on(line, distance));
}

fn $cut_face(line: Line, span: Span, stretch: vec2f) -> RayResult {
    #if $SLICE_ON_CUT
    if span.starts_on_cut && span.start >= stretch.x && span.start < min(span.end, stretch.y) {
        // Air stays clear, so that the face does not hide what lies behind the body's outline.
        let position = $voxel_on(line, span.start);
        let value = $value_at(position);
        if (value > $field.window.x || $matter_of(value).a > 0.0) && $is_shown(position) {
            return RayResult($windowed(value), 0.0, span.start);
        }
    }
    #endif
    return EMPTY_RESULT;
}
