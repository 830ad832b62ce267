// Two volumes on one line. The including file defines `composite_interleaved`, and each volume `march` and
// `projection_within`.

fn composite_fused(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    // The second volume's matter may lie in front of the first one's cut face.
    let face = cut_face(line, uncut_span(line), stretch);
    let result = over(composite_interleaved(line, vec2f(stretch.x, min(stretch.y, face.distance)), jitter), face);
    #if MIP_BLEND
    if face.transmittance == 1.0 {
        let both = screen_blend(projection_within(line, stretch, jitter), second_projection_within(line, stretch, jitter));
        return mix_results(result, both, scene.mip_share);
    }
    #endif
    return result;
}

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    var result = EMPTY_RESULT;
    #if MODE_COMPOSITE
    result = composite_fused(line, stretch, jitter);
    #else
    result = march(line, stretch, jitter);
    let second = second_march(line, stretch, jitter);
    #if MODE_PROJECTION
    result = screen_blend(result, second);
    #else
    if second.distance < result.distance {
        result = second;
    }
    #endif
    #endif
    return result;
}
