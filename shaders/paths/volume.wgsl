// One volume in the path tracer, which marches as the fast ray caster does.

#include ray_cast/volume.wgsl
#include fast/traverse.wgsl
#include fast/composite.wgsl
#include fast/maximum.wgsl
#include fast/project.wgsl

// Matter is a surface if it is much thinner this far towards the ray. The next rays then start there, clear of it.
const $SURFACE_VOXELS = 1.5;

// The colour of the cursor's segment, and its extinction times its length.
fn $matter_at(ray: Ray, cursor: Cursor) -> vec4f {
    let ends = ends_of(ray, cursor);
    let matter = $classify(sample_of(ray, ends, cursor.value), ray.matter_axis);
    return vec4f(matter.rgb, select(0.0, matter.a * (ends.y - ends.x), cursor.is_on_segment));
}

// Marches until the optical thickness reaches `limit`, or the distance `end`.
fn $advance(line: Line, limit: f32, end: f32) -> Progress {
    let ray = $ray_along(line, within($uncut_span(line), vec2f(0.0, end)), $scene.step_mm, random());
    #if $MODE_SURFACE
    let index = $first_above_threshold(ray);
    let bracket = vec2f(max(middle(segment(ray, index - 1.0)), ray.start), middle(segment(ray, index)));
    if index >= ray.count {
        return Progress(0.0, UNBOUNDED, vec4f(0.0));
    }
    return Progress(OPAQUE, $crossing_between(line, bracket), vec4f($SURFACE_COLOR, UNBOUNDED));
    #else
    var cursor = START;
    var thickness = 0.0;
    var matter = vec4f(0.0);
    while cursor.is_on_segment && thickness < limit {
        cursor = $seek(ray, cursor, $values_that_may_show());
        matter = $matter_at(ray, cursor);
        thickness += matter.a;
    }
    let ends = ends_of(ray, cursor);
    let distance = mix(ends.y, ends.x, saturate((thickness - limit) / max(matter.a, 1e-30)));
    let extinction = matter.a / max(ends.y - ends.x, 1e-30);
    return Progress(thickness, select(UNBOUNDED, distance, thickness >= limit), vec4f(matter.rgb, extinction));
    #endif
}

fn $thickness_along(line: Line) -> f32 {
    return $advance(line, OPAQUE, UNBOUNDED).thickness;
}

// The place at which light that comes back along the line was last scattered.
fn $next_vertex(line: Line, end: f32) -> Vertex {
    let reached = $advance(line, max(-log(1.0 - random()), 1e-7), end);
    if reached.distance == UNBOUNDED {
        return NO_VERTEX;
    }
    let point = line.origin + line.direction * reached.distance;
    let normal = $normal_at($voxel_on(line, reached.distance), reached.distance, line, $uncut_span(line)).xyz;
    let above = Line(point + normal * $SURFACE_VOXELS * $scene.voxel_mm, normal);
    let position = $voxel_on(above, 0.0);
    let extinction = $classify(Sample(position, position, position, $value_at(position)), $scene.matter_axis).a;
    let span = $uncut_span(above);
    let share_left = select(0.0, extinction / reached.matter.a, span.start <= 0.0 && span.end > 0.0);
    let is_surface = random() < smoothstep(0.2, 0.7, 1.0 - share_left);
    let albedo = linear_from_srgb(saturate(reached.matter.rgb));
    let origin = select(point, above.origin, is_surface);
    return Vertex(reached.distance, origin, albedo, normal * f32(is_surface), gloss_of($scene.material), false);
}

fn $cut_vertex(line: Line, end: f32) -> Vertex {
    return unlit_vertex($cut_face(line, $uncut_span(line), vec2f(0.0, end)));
}
