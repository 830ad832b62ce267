// Lighting several segments by one gradient.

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

// The weights at which a batch is shaded.
struct BatchLimits {
    // At the end of a chunk, where the neighbouring rays pause too; and at once.
    enough: f32,
    most: f32,
    // Beyond this, so little of the pixel is left that the rest of the ray joins the batch, up to where it stops.
    nearly_whole: f32,
    whole: f32,
}

// `leeway` is how much less or more than `share` it may take, as a part of that.
fn limits_of_batch(total: Accumulator, share: f32, leeway: f32, min_transmittance: f32) -> BatchLimits {
    let whole = total.transmittance - min_transmittance;
    return BatchLimits(
        fast_min(share * (1.0 - leeway), whole), fast_min(share * (1.0 + leeway), whole),
        total.transmittance - LEAST_LIT_SHARE, whole,
    );
}

fn is_past(weight: f32, limit: f32, limits: BatchLimits) -> bool {
    return weight > select(limit, limits.whole, weight > limits.nearly_whole);
}

fn add_to_batch(batch: Batch, color: vec3f, weight: f32, distance: f32, limits: BatchLimits) -> Batch {
    let is_lit_here = (weight > 0.0) & (batch.weight <= limits.most);
    return Batch(batch.color + color * weight, batch.weight + weight, select(batch.distance, distance, is_lit_here));
}

struct Accumulator {
    color: vec3f,
    transmittance: f32,
    // The weight and distance of the batch that contributes most.
    strongest: vec2f,
}

const EMPTY_ACCUMULATOR = Accumulator(vec3f(0.0), 1.0, vec2f(0.0, UNBOUNDED));

fn composite_batch(total: Accumulator, shaded: Batch) -> Accumulator {
    let strongest = select(total.strongest, vec2f(shaded.weight, shaded.distance), shaded.weight > total.strongest.x);
    return Accumulator(total.color + shaded.color, total.transmittance - shaded.weight, strongest);
}

// A ray that has stopped at nearly full opacity would most likely have gone on in the same colour.
fn result_of(total: Accumulator, min_transmittance: f32) -> RayResult {
    let left = select(0.0, total.transmittance, total.transmittance <= min(min_transmittance, 0.011));
    return RayResult(total.color / (1.0 - left), total.transmittance - left, total.strongest.y);
}
