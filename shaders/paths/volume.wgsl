// One volume in the path tracer, which marches as the fast ray caster does.

#include ray_cast/volume.wgsl
#include fast/traverse.wgsl

// Matter is a surface if it is much thinner this far towards the ray. The next rays then start there, clear of it.
const $SURFACE_VOXELS = 1.5;

// Marches until the optical thickness reaches `limit`.
fn $advance(line: Line, limit: f32) -> Progress {
    let ray = $ray_along(line, $uncut_span(line), $scene.step_mm, random());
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
}

fn $thickness_along(line: Line) -> f32 {
    return $advance(line, OPAQUE).thickness;
}

// The place at which light that comes back along the line was last scattered.
fn $next_vertex(line: Line) -> Vertex {
    let reached = $advance(line, max(-log(1.0 - random()), 1e-7));
    if reached.distance == UNBOUNDED {
        return NO_VERTEX;
    }
    let point = line.origin + line.direction * reached.distance;
    let normal = $normal_at($voxel_on(line, reached.distance), reached.distance, line, $uncut_span(line)).xyz;
    let above = point + normal * $SURFACE_VOXELS * $scene.voxel_mm;
    let position = $voxel_on(Line(above, normal), 0.0);
    let extinction = $classify(Sample(position, position, position, $value_at(position)), $scene.matter_axis).a;
    let is_surface = random() < smoothstep(0.2, 0.7, 1.0 - extinction / reached.matter.a);
    let albedo = linear_from_srgb(saturate(reached.matter.rgb));
    return Vertex(reached.distance, select(point, above, is_surface), albedo, normal * f32(is_surface));
}
