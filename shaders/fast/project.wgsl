// The projection modes, in which a ray yields one value. Each function returns that value and its distance.

fn $average(ray: Ray) -> vec2f {
    var sum = 0.0;
    var length_mm = 0.0;
    for (var index = 0.0; index < ray.count; index += 1.0) {
        let ends = segment(ray, index);
        let position = position_at(ray, middle(ends));
        let shown_mm = select(0.0, ends.y - ends.x, $is_shown(position));
        sum += $value_on(ray, place_of(ray, index)) * shown_mm;
        length_mm += shown_mm;
    }
    return vec2f(sum / length_mm, select(UNBOUNDED, (ray.start + ray.end) / 2.0, length_mm > 0.0));
}

// Up to the first maximum, this is the local MIP of Sato et al. 1998.
fn $closest_vessel(ray: Ray) -> vec2f {
    var best = vec2f(-UNBOUNDED, UNBOUNDED);
    let stride = select(ray.count, 1.0, $scene.is_vessel_first_maximum != 0u);
    for (var index = $first_above_threshold(ray); index < ray.count; index += stride) {
        let distance = middle(segment(ray, index));
        let value = $value_at(position_at(ray, distance));
        if value < best.x || !$is_shown(position_at(ray, distance)) {
            break;
        }
        best = vec2f(value, distance);
    }
    return best;
}

fn $project(ray: Ray) -> RayResult {
    var found: vec2f;
    #if $MODE_AVERAGE
    found = $average(ray);
    #elif $MODE_VESSEL
    found = $closest_vessel(ray);
    #else
    found = $maximum(ray);
    #endif
    if ray.count <= 0.0 {
        return EMPTY_RESULT;
    }
    return $projected(found);
}

fn $projection_within(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return $project($ray_along(line, within($uncut_span(line), stretch), $scene.step_mm, jitter));
}
