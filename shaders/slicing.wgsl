// Three older ways to render a volume, to compare their artefacts. Each lays a stack of sheets over the picture. A pixel
// here meets those sheets one by one, which gives what drawing them would, and keeps the meshes, cuts and masks.
// Options: AXIS_ALIGNED, SPLATTED.

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include fast/batch.wgsl
#include fast/ray.wgsl
#instantiate ray_cast/volume.wgsl group=1
#instantiate fast/traverse.wgsl

// Of a splat's Gaussian, in voxels.
const FOOTPRINT = 0.6;

struct Stack {
    // The distance at which the line meets one of the sheets, and from there to the next.
    first: f32,
    gap: f32,
    // What a sheet counts for. It is the same for all lines, though one at a slant crosses more matter.
    thickness_mm: f32,
    // 1 along the axes of the voxels in which a sheet lies.
    across: vec3f,
}

fn in_voxels(direction: vec3f) -> vec3f {
    return (field.voxel_from_patient * vec4f(direction, 0.0)).xyz;
}

// Planes that face the camera, a voxel or a step apart (Cabral, Cam and Foran 1994).
fn view_aligned(line: Line) -> Stack {
    let gap_mm = max(scene.voxel_mm, scene.step_mm);
    return Stack(0.0, gap_mm / dot(line.direction, frame.camera.forward), gap_mm, vec3f(0.0));
}

// The planes of voxels that face the camera most. The stack changes abruptly as the camera passes 45 degrees.
fn axis_aligned(line: Line) -> Stack {
    let per_mm = vec3f(
        length(vec4f(1.0, 0.0, 0.0, 0.0) * field.voxel_from_patient * vec4f(1.0, 1.0, 1.0, 0.0)),
        length(vec4f(0.0, 1.0, 0.0, 0.0) * field.voxel_from_patient * vec4f(1.0, 1.0, 1.0, 0.0)),
        length(vec4f(0.0, 0.0, 1.0, 0.0) * field.voxel_from_patient * vec4f(1.0, 1.0, 1.0, 0.0)),
    );
    let facing = abs(in_voxels(frame.camera.forward)) / per_mm;
    let of_two = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), facing.y > facing.x);
    let axis = select(of_two, vec3f(0.0, 0.0, 1.0), facing.z > max(facing.x, facing.y));
    let climb = nonzero(vec3f(dot(in_voxels(line.direction), axis))).x;
    return Stack(-dot(voxel_on(line, 0.0), axis) / climb, 1.0 / abs(climb), 1.0 / dot(per_mm, axis), 1.0 - axis);
}

// Its extinction, and its lit colour times that.
fn lit_matter(position: vec3f, line: Line, span: Span, distance: f32) -> vec4f {
    let matter = classify(Sample(position, position, position, value_at(position)), scene.matter_axis);
    var color = matter.rgb;
    #if LIT
    if matter.a > 0.0 {
        color = shade(color, 1.0, normal_at(position, distance, line, span), light_directions(line, scene.light_offset));
    }
    #endif
    return premultiplied(vec4f(color * depth_cue(line, distance), matter.a));
}

// Each voxel is classified and lit, and then spread over its sheet (Westover 1990). That blurs every edge.
fn splatted(position: vec3f, stack: Stack, line: Line, span: Span, distance: f32) -> vec4f {
    let first_axis = select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), stack.across.x > 0.0);
    var sum = vec4f(0.0);
    var total_weight = 0.0;
    for (var neighbour = 0; neighbour < 9; neighbour++) {
        let centre = round(position) + first_axis * f32(neighbour % 3 - 1)
            + (stack.across - first_axis) * f32(neighbour / 3 - 1);
        let offset = (centre - position) * stack.across / FOOTPRINT;
        let weight = exp(-dot(offset, offset) / 2.0);
        sum += weight * lit_matter(centre, line, span, distance);
        total_weight += weight;
    }
    return sum / total_weight;
}

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    #if AXIS_ALIGNED || SPLATTED
    let stack = axis_aligned(line);
    #else
    let stack = view_aligned(line);
    #endif
    let span = uncut_span(line);
    let part = within(span, stretch);
    // The middle of each whole segment lies on a sheet.
    let ray = ray_along(line, part, stack.gap, fract((part.start - stack.first) / stack.gap + 0.5));
    let values = select(values_that_may_show(), vec2f(-UNBOUNDED, UNBOUNDED), SPLATTED);
    var total = cut_face(line, span, stretch);
    var cursor = seek(ray, START, values);
    while cursor.is_on_segment && total.transmittance > scene.min_transmittance {
        let distance = middle(ends_of(ray, cursor));
        #if SPLATTED
        let matter = unpremultiplied(splatted(position_at(ray, distance), stack, line, span, distance));
        #else
        let matter = unpremultiplied(lit_matter(position_at(ray, distance), line, span, distance));
        #endif
        let opacity = opacity_of(matter.a * stack.thickness_mm);
        total = over(total, RayResult(matter.rgb * opacity, 1.0 - opacity, select(UNBOUNDED, distance, opacity > 0.0)));
        cursor = seek(ray, cursor, values);
    }
    return total;
}
