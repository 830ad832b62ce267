// The ray caster. A ray is traversed, sampled, classified and composited; each step has its file.
// Its options are constants that src/gpu/ray_caster/options.rs sets, so that one which is off costs nothing.

#include shared/screen.wgsl
#include shared/film.wgsl
#include shared/table.wgsl
#include shared/phong.wgsl
#include shared/field.wgsl
#include ray_cast/traverse.wgsl
#include ray_cast/classify.wgsl
#include ray_cast/light.wgsl
#include ray_cast/composite.wgsl
#include ray_cast/project.wgsl

struct Region {
    // The lowest and highest value, then the lowest and highest gradient magnitude.
    bounds: vec4f,
    matter: vec4f,
}

struct Scene {
    film: Film,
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
    least_gradient: f32,
    mip_share: f32,
    voxel_mm: f32,
    pass_index: u32,
    regions: array<Region, 8>,
}

@group(0) @binding(3) var<uniform> scene: Scene;
@group(0) @binding(4) var tables: texture_2d<f32>;
// For each block: how many blocks away the nearest visible one is, and its extreme value.
@group(0) @binding(5) var blocks: texture_3d<f32>;
@group(0) @binding(6) var gradients: texture_3d<f32>;
// Opaque geometry: colour and depth.
@group(0) @binding(7) var backdrop: texture_2d<f32>;

const MATTER_ROW = 0;
const RAMP_ROW = 1;
const PROJECTION_ROW = 2;
const GRADIENT_ROW = 3;
const SUM_ROW = 4;
const SUM_REMAINDER_ROW = 5;

const NOWHERE = 1e30;

// What a ray, or a stretch of it, adds to a pixel.
struct Outcome {
    color: vec3f,
    through: f32,
    // To the place that the pixel mostly shows.
    distance: f32,
}

const NOTHING = Outcome(vec3f(0.0), 1.0, NOWHERE);

fn windowed(value: f32) -> vec3f {
    return textureLoad(tables, vec2i(table_index(scene.ramp_axis, value), RAMP_ROW), 0).rgb;
}

// The nearest opaque thing on a line: a mesh, or one of the three slice planes.
fn opaque_on(line: Line, px: vec2f) -> Outcome {
    var nearest = Outcome(vec3f(0.0), 0.0, NOWHERE);
    if BACKDROP {
        let drawn = textureLoad(backdrop, vec2i(px), 0);
        nearest = Outcome(drawn.rgb, 0.0, select(NOWHERE, distance_of_depth(scene.film, line, drawn.a), drawn.a < 1.0));
    }
    if SLICE_PLANES {
        let inside = span_in_volume(line);
        let distances = (scene.planes_point - line.origin) / nonzero(line.direction);
        for (var axis = 0; axis < 3; axis++) {
            let distance = distances[axis];
            if distance > inside.start && distance < min(inside.end, nearest.distance) {
                nearest = Outcome(windowed(value_at(voxel_on(line, distance))), 0.0, distance);
            }
        }
    }
    return nearest;
}

fn march(line: Line, span: Span, jitter: f32) -> Outcome {
    let ray = ray_along(line, span, scene.step_mm, jitter);
    if ray.count <= 0.0 {
        return NOTHING;
    }
    if SLICE_ON_CUT && span.starts_on_cut {
        // Air stays clear, so that the face does not hide what lies behind the body's outline.
        let value = value_at(position_at(ray, ray.start));
        if value > field.window.x || matter_of(value).a > 0.0 {
            return Outcome(windowed(value), 0.0, ray.start);
        }
    }
    if MODE_COMPOSITE {
        var outcome = composite(ray, line, span);
        if MIP_BLEND {
            let mip = project(ray);
            outcome.color = mix(outcome.color, mip.color, scene.mip_share);
            outcome.through = mix(outcome.through, mip.through, scene.mip_share);
        }
        return outcome;
    }
    if MODE_SURFACE {
        return first_surface(ray, line, span);
    }
    return project(ray);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let line = line_through(scene.film, screen.share);
    let opaque = opaque_on(line, screen.px.xy);
    var span = uncut_span(line);
    span.end = min(span.end, opaque.distance);
    seed_random(screen.px.xy);
    let front = march(line, span, jitter_at(screen.px.xy));

    let distance = min(front.distance, opaque.distance);
    if GEOMETRY {
        let gradient = gradient_at(voxel_on(line, distance));
        return select(vec4f(-1.0), vec4f(-gradient / max(length(gradient), 1e-30), distance), distance < NOWHERE);
    }
    let depth = select(1.0, stored_depth(scene.film, line.origin + line.direction * distance), distance < NOWHERE);
    return vec4f(saturate(front.color + front.through * opaque.color), depth);
}
