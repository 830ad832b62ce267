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

fn add_to_batch(batch: Batch, color: vec3f, weight: f32, distance: f32) -> Batch {
    return Batch(batch.color + color * weight, batch.weight + weight, select(batch.distance, distance, weight > 0.0));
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

fn result_of(total: Accumulator) -> RayResult {
    return RayResult(total.color, total.transmittance, total.strongest.y);
}
