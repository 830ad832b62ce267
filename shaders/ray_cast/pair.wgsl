// Two volumes on one line. The including file defines `march`, `second_march` and `composite_fused`.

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
