// How a first surface and a projection look, once a ray has found them.

const $SURFACE_COLOR = vec3f(0.94, 0.88, 0.77);

fn $is_above_threshold(position: vec3f) -> bool {
    return $value_at(position) >= $scene.threshold && $is_shown(position);
}

// The distance at which the line passes the threshold, between one below it and one above.
fn $crossing_between(line: Line, distances: vec2f) -> f32 {
    var bracket = distances;
    for (var halving = 0; halving < 8; halving++) {
        let is_inside = $is_above_threshold($voxel_on(line, middle(bracket)));
        bracket = select(vec2f(middle(bracket), bracket.y), vec2f(bracket.x, middle(bracket)), is_inside);
    }
    return middle(bracket);
}

fn $unlit_surface(line: Line, distance: f32) -> RayResult {
    return RayResult(vec3f(1.0 - 0.9 * $depth_share(line, distance)), 0.0, distance);
}

// `found` is a ray's value and its distance, which is UNBOUNDED if the ray has met no value.
fn $projected(found: vec2f) -> RayResult {
    let may_find_none = $MODE_AVERAGE | $MODE_VESSEL | ($scene.may_miss != 0u);
    if may_find_none & (found.y == UNBOUNDED) {
        return EMPTY_RESULT;
    }
    let color = textureLoad($tables, vec2i(table_index($scene.projection_axis, found.x), PROJECTION_ROW), 0).rgb;
    // A projection has no opacity of its own: what lies behind shows where it is dark.
    return RayResult(color, 1.0 - max(color.r, max(color.g, color.b)), found.y);
}
