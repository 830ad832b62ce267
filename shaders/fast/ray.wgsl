// Rays, their segments and the state of a traversal. Nothing here reads a volume, so all volumes share it.

// Segment `i` reaches from `phase + i * step` to the next, cut to the span. Jitter moves the boundaries, and the
// segments still cover the span exactly, so that opacity does not depend on the step.
struct Ray {
    // In voxels, and voxels per millimetre.
    origin: vec3f,
    direction: vec3f,
    start: f32,
    end: f32,
    phase: f32,
    step: f32,
    count: f32,
    // The remaining fields are precomputed for the inner loops. A "place" is a position on the ray counted in segments,
    // whole at their middles. These two are the places of the ray's ends, and of the middles of its clipped outer
    // segments.
    ends: vec2f,
    outer_middles: vec2f,
    // The position of place 0 and the step to place 1, in texture coordinates and in blocks.
    first_texel: vec3f,
    texel_step: vec3f,
    first_block: vec3f,
    block_step: vec3f,
    // Along each axis: the place at which the ray enters block 0, and the places from one block to the next.
    first_boundary: vec3f,
    boundary_step: vec3f,
    boundary_gap: vec3f,
    block_texel: vec3f,
    // Copies of uniforms, which a driver might otherwise load again for each sample.
    value_scale: f32,
    matter_axis: vec2f,
}

// For the inner loops. Unlike `min` and `max`, these need not handle NaN.
fn fast_min(a: f32, b: f32) -> f32 {
    return select(a, b, b < a);
}

fn fast_max(a: f32, b: f32) -> f32 {
    return select(a, b, b > a);
}

fn position_at(ray: Ray, distance: f32) -> vec3f {
    return ray.origin + ray.direction * distance;
}

fn sample_of(ray: Ray, ends: vec2f, value: f32) -> Sample {
    return Sample(position_at(ray, middle(ends)), position_at(ray, ends.x), position_at(ray, ends.y), value);
}

fn distance_at(ray: Ray, place: f32) -> f32 {
    return ray.phase + (place + 0.5) * ray.step;
}

// The places at which a segment starts and ends.
fn places_of(ray: Ray, index: f32) -> vec2f {
    let whole = index + vec2f(-0.5, 0.5);
    return select(whole, ray.ends, vec2((whole.x < ray.ends.x), (whole.y > ray.ends.y)));
}

// The distances at which a segment starts and ends.
fn segment(ray: Ray, index: f32) -> vec2f {
    return ray.phase + (places_of(ray, index) + 0.5) * ray.step;
}

// The place of a segment's middle.
fn place_of(ray: Ray, index: f32) -> f32 {
    return fast_min(fast_max(index, ray.outer_middles.x), ray.outer_middles.y);
}

// Consecutive segments whose blocks are all clear, all faint or all dense.
struct Run {
    end: f32,
    is_clear: bool,
    is_faint: bool,
}

// Looking up a run costs as much as a sample, and sampling past the end of a dense one does no harm.
const LEAST_DENSE_RUN = 4.0;

// An iterator over a ray's segments.
struct Cursor {
    // The next segment, and the end of its run.
    next: f32,
    run_end: f32,
    // Whether it is on a segment, and the value at that segment's middle.
    is_on_segment: bool,
    value: f32,
}

const START = Cursor(0.0, 0.0, true, 0.0);

// The distances at which the cursor's segment starts and ends.
fn ends_of(ray: Ray, cursor: Cursor) -> vec2f {
    return segment(ray, cursor.next - 1.0);
}

// Neighbouring rays run in lockstep, so one that looks up a run makes another wait that could sample. Compositing
// therefore goes chunk by chunk: all rays look up the runs of so many segments, and then all sample. A float holds 24 bits.
const CHUNK_LENGTH = 24.0;

struct Chunk {
    // The index of its first segment, and that from which the next chunk is sought.
    first: f32,
    next: f32,
    // A bit for each segment that is still to be sampled, and for each that is faint.
    wanted: i32,
    faint: i32,
}

// A chunk's segment that has been sampled, and the bits of those that are wanted after it.
struct Sampled {
    bit: i32,
    value: f32,
    rest: i32,
}

// A segment's colour and optical thickness, and the distance to its middle.
struct Classified {
    matter: vec4f,
    distance: f32,
}

// Of a small whole number. Adding 2^23 moves that to a float's last bits, and the product to its exponent.
fn power_of_two(exponent: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(exponent + (8388608.0 + 127.0)) * 0x800000u);
}

fn lowest_bit(bits: i32) -> i32 {
    return bits & -bits;
}

// WebGL2 cannot count bits, so this reads a float's exponent.
fn index_of(chunk: Chunk, bit: i32) -> f32 {
    return (chunk.first - 127.0) + f32(bitcast<i32>(f32(bit))) * (1.0 / 8388608.0);
}

fn is_used_up(chunk: Chunk, ray: Ray) -> bool {
    return (chunk.wanted == 0) & (chunk.next >= ray.count);
}
