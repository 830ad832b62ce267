// Shading and depth cueing.

// The unit normal that faces the viewer, and in the fourth component the strength of the shading, from 0 to 1.
fn $normal_at(position: vec3f, distance: f32, line: Line, span: Span) -> vec4f {
    var gradient = $gradient_at(position);
    #if $MASKED
    gradient += $border_gradient(position);
    #endif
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
fn $shade(color: vec3f, weight: f32, normal: vec4f, lighting: LightDirections) -> vec3f {
    let unshaded = vec2f($scene.material.diffuse, 0.0);
    let terms = mix(unshaded, phong($scene.material, normal.xyz, lighting.light, lighting.halfway), normal.w);
    return color * ($scene.material.ambient + terms.x) + weight * terms.y;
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

// A sample's colour in its own light.
fn $lit(color: vec3f, line: Line, span: Span, distance: f32) -> vec3f {
    var shown = color;
    #if $LIT
    let normal = $normal_at($voxel_on(line, distance), distance, line, span);
    shown = $shade(color, 1.0, normal, light_directions(line, $scene.light_offset));
    #endif
    return shown * $depth_cue(line, distance);
}
