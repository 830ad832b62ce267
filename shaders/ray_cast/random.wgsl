// Noise that differs from pixel to pixel and from pass to pass.

// Interleaved gradient noise (Jimenez 2014), moved on by the golden ratio with each pass.
fn jitter_at(px: vec2f) -> f32 {
    return fract(52.982919 * fract(dot(px, vec2f(0.06711056, 0.00583715))) + 0.618034 * f32(frame.pass_index));
}

var<private> random_state: u32;

fn seed_random(px: vec2f) {
    random_state = u32(px.x) * 1973u + u32(px.y) * 9277u * 1973u + frame.pass_index * 2654435761u;
}

// A permuted congruential generator (O'Neill 2014).
fn random() -> f32 {
    random_state = random_state * 747796405u + 2891336453u;
    let word = ((random_state >> ((random_state >> 28u) + 4u)) ^ random_state) * 277803737u;
    return f32(((word >> 22u) ^ word) >> 8u) / 16777216.0;
}
