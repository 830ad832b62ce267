// The fast ray caster, for two volumes. Each skips its own empty space; where both have matter, it is mixed sample by
// sample (Cai and Sakas 1999).

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include fast/batch.wgsl
#include fast/ray.wgsl
#instantiate fast/volume.wgsl group=1
#instantiate fast/volume.wgsl prefix=second_ group=2
#include ray_cast/pair.wgsl

// Two volumes have no MIP prepass.
fn prepass_distance() -> f32 {
    return UNBOUNDED;
}

// The distance at which the next wanted segment starts. Where the chunk has run out, it is the least that this can be.
fn next_start(ray: Ray, chunk: Chunk) -> f32 {
    let index = select(index_of(chunk, lowest_bit(chunk.wanted)), chunk.next, chunk.wanted == 0);
    return select(ray.phase + index * ray.step, UNBOUNDED, is_used_up(chunk, ray));
}

// Whether each volume whose turn it is has a segment ready.
fn can_go_on(chunk: Chunk, other: Chunk, starts: vec2f, step: f32) -> bool {
    let is_ready = (chunk.wanted != 0) | (starts.x > starts.y + step / 2.0);
    let is_other_ready = (other.wanted != 0) | (starts.y > starts.x + step / 2.0);
    return is_ready & is_other_ready;
}

fn composite_interleaved(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    let span = uncut_span(line);
    let other_span = second_uncut_span(line);
    // Both rays have their segment boundaries at the same distances.
    let step = scene.step_mm;
    let ray = ray_along(line, within(span, stretch), step, fract(max(span.start, stretch.x) / step + jitter));
    let other_jitter = fract(max(other_span.start, stretch.x) / step + jitter);
    let other_ray = second_ray_along(line, within(other_span, stretch), step, other_jitter);

    let lighting = light_directions(line, scene.light_offset);
    let strides = vec2f(long_stride(ray), second_long_stride(other_ray));
    let stride_jitter = random();
    var total = EMPTY_ACCUMULATOR;
    var chunk = Chunk();
    var other = Chunk();
    var batch = Batch();
    var other_batch = Batch();
    var share = LEAST_LIT_SHARE * random();
    var is_at_end = false;
    loop {
        chunk = refilled(ray, chunk, strides.x, stride_jitter);
        other = second_refilled(other_ray, other, strides.y, stride_jitter);
        let limits = limits_of_batch(total, share, 0.0, scene.min_transmittance);
        var starts = vec2f(next_start(ray, chunk), next_start(other_ray, other));
        var is_full = false;
        while !is_full & can_go_on(chunk, other, starts, step) {
            var found = Classified();
            var other_found = Classified();
            if starts.x < starts.y + step / 2.0 {
                let sampled = sample_first(ray, chunk, chunk.wanted);
                found = classified(ray, chunk, sampled, strides.x);
                chunk.wanted = sampled.rest;
            }
            if starts.y < starts.x + step / 2.0 {
                let sampled = second_sample_first(other_ray, other, other.wanted);
                other_found = second_classified(other_ray, other, sampled, strides.y);
                other.wanted = sampled.rest;
            }
            // The optical thicknesses add, and each volume contributes colour in proportion to its own.
            let thickness = found.matter.a + other_found.matter.a;
            let transmittance = total.transmittance - batch.weight - other_batch.weight;
            let weights = vec2f(found.matter.a, other_found.matter.a) / max(thickness, 1e-30)
                * transmittance * opacity_of(thickness);
            batch = add_to_batch(batch, found.matter.rgb, weights.x, found.distance, limits);
            other_batch = add_to_batch(other_batch, other_found.matter.rgb, weights.y, other_found.distance, limits);
            is_full = is_past(batch.weight + other_batch.weight, limits.most, limits);
            starts = vec2f(next_start(ray, chunk), next_start(other_ray, other));
        }
        is_at_end = is_used_up(chunk, ray) & is_used_up(other, other_ray);
        if is_full | is_at_end {
            total = composite_batch(total, shade_batch(batch, ray, line, span, lighting));
            total = composite_batch(total, second_shade_batch(other_batch, other_ray, line, other_span, lighting));
            batch = Batch();
            other_batch = Batch();
            share = LEAST_LIT_SHARE;
        }
        continuing {
            break if is_at_end | (total.transmittance <= scene.min_transmittance);
        }
    }
    return result_of(total, scene.min_transmittance);
}
