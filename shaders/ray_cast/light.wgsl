// Shading, depth cueing, and the cinematic quality's shadow and occlusion rays.

// The tangent of the area light's angular radius.
const $LIGHT_RADIUS = 0.22;
const $OCCLUSION_REACH_VOXELS = 60.0;

// The unit normal that faces the viewer, and in the fourth component the strength of the shading, from 0 to 1.
fn $normal_of(gradient: vec3f, distance: f32, line: Line, span: Span) -> vec4f {
    let magnitude = length(gradient);
    var normal = vec4f(facing(gradient / max(magnitude, 1e-30), line.direction), f32(magnitude > 0.0));
    #if $CUTS_AND_CUES
    normal.w = smoothstep(0.8, 1.2, magnitude / $scene.least_gradient);
    #endif
    #if $FLAT_CUTS
    if any(span.face != vec3f(0.0)) {
        // The inside of a tissue has only noise for a gradient: where it is cut open, the cut's normal is used.
        let face = facing(normalize(span.face), line.direction);
        let depth = (distance - span.start) * -dot(face, line.direction) / $scene.voxel_mm;
        let blend = mix(vec4f(face, 1.0), normal, smoothstep(1.5, 4.0, depth));
        normal = vec4f(blend.xyz / max(length(blend.xyz), 1e-6), blend.w);
    }
    #endif
    return normal;
}

// The colour has been multiplied by its weight.
fn $shade(color: vec3f, weight: f32, normal: vec4f, lighting: LightDirections) -> ShadedColor {
    let unshaded = vec2f($scene.material.diffuse, 0.0);
    let terms = mix(unshaded, phong($scene.material, normal.xyz, lighting.light, lighting.halfway), normal.w);
    return ShadedColor(color * $scene.material.ambient, color * terms.x + weight * terms.y);
}

// From 0 at the volume's front to 1 at its back.
fn $depth_share(line: Line, distance: f32) -> f32 {
    let depth_mm = distance * dot(line.direction, frame.camera.forward);
    return saturate((depth_mm - $scene.cue_span_mm.x) / ($scene.cue_span_mm.y - $scene.cue_span_mm.x));
}

fn $depth_cue(line: Line, distance: f32) -> f32 {
    #if $CUTS_AND_CUES
    return 1.0 - $scene.depth_cue * $depth_share(line, distance);
    #else
    return 1.0;
    #endif
}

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
