// Front-to-back compositing, of samples and of whole intervals of a ray.

const UNBOUNDED = 1e30;

// What a ray, or an interval of it, adds to a pixel.
struct RayResult {
    color: vec3f,
    transmittance: f32,
    // The distance to the point that contributes most to the pixel.
    distance: f32,
}

const EMPTY_RESULT = RayResult(vec3f(0.0), 1.0, UNBOUNDED);

fn over(front: RayResult, back: RayResult) -> RayResult {
    let back_shows_more = front.transmittance * (1.0 - back.transmittance) > 1.0 - front.transmittance
        || front.distance == UNBOUNDED;
    let distance = select(front.distance, back.distance, back_shows_more);
    return RayResult(
        front.color + front.transmittance * back.color, front.transmittance * back.transmittance, distance,
    );
}

fn mix_results(result: RayResult, other: RayResult, share: f32) -> RayResult {
    let transmittance = mix(result.transmittance, other.transmittance, share);
    return RayResult(mix(result.color, other.color, share), transmittance, result.distance);
}

// Projections have no depth, so they are combined with the screen blend mode.
fn screen_blend(first: RayResult, second: RayResult) -> RayResult {
    let distance = select(first.distance, second.distance, second.transmittance < first.transmittance);
    return RayResult(
        1.0 - (1.0 - first.color) * (1.0 - second.color), first.transmittance * second.transmittance, distance,
    );
}

// The light's directions for one ray.
struct LightDirections {
    light: vec3f,
    halfway: vec3f,
}

fn light_directions(line: Line, light_offset: vec3f) -> LightDirections {
    let light = towards_light(line.direction, light_offset);
    return LightDirections(light, normalize(light - line.direction));
}

fn opacity_of(thickness: f32) -> f32 {
    return select(0.0, 1.0 - exp(-thickness), thickness > 0.0);
}
