// Clips a line to the volume and to the cuts.

fn $voxel_on(line: Line, distance: f32) -> vec3f {
    return ($field.voxel_from_patient * vec4f(line.origin + line.direction * distance, 1.0)).xyz;
}

fn $span_in_volume(line: Line) -> Span {
    let direction = ($field.voxel_from_patient * vec4f(line.direction, 0.0)).xyz;
    var span = span_in_box($voxel_on(line, 0.0), direction, vec3f(-0.5), $field.size - 0.5);
    span.face = (vec4f(span.face, 0.0) * $field.voxel_from_patient).xyz;
    return span;
}

fn $uncut_span(line: Line) -> Span {
    var span = $span_in_volume(line);
    // Without a crop box or a clip plane, the scene has ones that cut nothing.
    #if $CUTS_AND_CUES
    span = cut(span, span_in_box(line.origin, line.direction, $scene.crop_min, $scene.crop_max));
    let climb = nonzero(vec3f(dot(line.direction, $scene.clip.xyz))).x;
    let crossing = ($scene.clip.w - dot(line.origin, $scene.clip.xyz)) / climb;
    span = cut(
        span, Span(select(0.0, crossing, climb < 0.0), select(crossing, UNBOUNDED, climb < 0.0), $scene.clip.xyz, true),
    );
    #endif
    return span;
}
