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

// The light's directions for one ray.
struct LightDirections {
    light: vec3f,
    halfway: vec3f,
}

fn light_directions(line: Line, light_offset: vec3f) -> LightDirections {
    let light = towards_light(line.direction, light_offset);
    return LightDirections(light, normalize(light - line.direction));
}

// A colour in two parts: ambient occlusion dims the first, and shadows dim the second.
struct ShadedColor {
    ambient: vec3f,
    direct: vec3f,
}

// `visibility` is the transmittance of the shadow ray and of the occlusion ray.
fn apply_shadows(colors: ShadedColor, visibility: vec2f) -> vec3f {
    #if !CINEMATIC
    return colors.ambient + colors.direct;
    #else
    // The constant terms approximate fill light and indirect light, and keep shadows from going black.
    return colors.ambient * (0.25 + 1.5 * visibility.y) + colors.direct * 0.8 * (0.15 + 0.85 * visibility.x);
    #endif
}

// A gradient costs six samples. So faint segments are accumulated unlit until together they make up this share of the
// pixel, and the last one's normal shades the whole batch. A segment that contributes more is shaded by its own normal.
const LEAST_LIT_SHARE = select(1.0 / 32.0, 0.0, GEOMETRY);

struct Batch {
    // Premultiplied by the weight.
    color: vec3f,
    // Its share of the pixel.
    weight: f32,
    // The distance to its last segment.
    distance: f32,
}

fn add_to_batch(batch: Batch, color: vec3f, weight: f32, distance: f32) -> Batch {
    return Batch(batch.color + color * weight, batch.weight + weight, select(batch.distance, distance, weight > 0.0));
}

// A batch after lighting.
struct ShadedBatch {
    color: ShadedColor,
    weight: f32,
    distance: f32,
    normal: vec3f,
}

struct Accumulator {
    sum: ShadedColor,
    transmittance: f32,
    // The weight and distance of the batch that contributes most.
    strongest: vec2f,
    // The normal and distance of one batch, chosen at random in proportion to its weight. The cinematic rays start
    // there.
    chosen: vec4f,
}

const EMPTY_ACCUMULATOR = Accumulator(ShadedColor(), 1.0, vec2f(0.0, UNBOUNDED), vec4f(0.0));

fn composite_batch(total: Accumulator, shaded: ShadedBatch) -> Accumulator {
    let sum = ShadedColor(total.sum.ambient + shaded.color.ambient, total.sum.direct + shaded.color.direct);
    let transmittance = total.transmittance - shaded.weight;
    let strongest = select(total.strongest, vec2f(shaded.weight, shaded.distance), shaded.weight > total.strongest.x);
    let is_chosen = CINEMATIC && random() * (1.0 - transmittance) < shaded.weight;
    return Accumulator(
        sum, transmittance, strongest, select(total.chosen, vec4f(shaded.normal, shaded.distance), is_chosen),
    );
}

fn opacity_of(thickness: f32) -> f32 {
    return select(0.0, 1.0 - exp(-thickness), thickness > 0.0);
}
