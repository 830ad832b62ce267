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
