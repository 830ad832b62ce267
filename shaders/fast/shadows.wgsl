// Cinematic light's shadow and occlusion rays.

// The tangent of the area light's angular radius.
const $LIGHT_RADIUS = 0.22;
const $OCCLUSION_REACH_VOXELS = 60.0;

// The transmittance along a shadow ray or an occlusion ray.
fn $trace_visibility(line: Line, reach_mm: f32) -> f32 {
    var span = $uncut_span(line);
    span.end = min(span.end, reach_mm);
    let ray = $ray_along(line, span, max($scene.step_mm, 1.5 * $scene.voxel_mm), random());
    #if $MODE_SURFACE
    return f32($first_above_threshold(ray) >= ray.count);
    #else
    var thickness = 0.0;
    var cursor = START;
    while cursor.is_on_segment && thickness < 4.0 {
        cursor = $seek(ray, cursor, $values_that_may_show());
        thickness += $matter_at(ray, cursor).a;
    }
    return exp(-thickness);
    #endif
}

// The transmittance of one shadow ray and of one occlusion ray. Both start at one point for the whole pixel; `place` is
// its normal and distance. Averaging many passes gives soft shadows and ambient occlusion.
fn $light_visibility(line: Line, place: vec4f, lighting: LightDirections) -> vec2f {
    #if CINEMATIC
    // Starting a little above the surface keeps it from shadowing itself.
    let origin = line.origin + line.direction * place.w + (place.xyz * 2.0 - line.direction * 0.5) * $scene.voxel_mm;
    let shadow_ray = Line(origin, normalize(lighting.light + $LIGHT_RADIUS * random_direction()));
    let occlusion_ray = Line(origin, normalize(place.xyz * 1.001 + random_direction()));
    return vec2f(
        $trace_visibility(shadow_ray, UNBOUNDED),
        $trace_visibility(occlusion_ray, $OCCLUSION_REACH_VOXELS * $scene.voxel_mm),
    );
    #else
    return vec2f(1.0);
    #endif
}
