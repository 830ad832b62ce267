// The modes that show lit matter: front-to-back compositing, and the first surface.

fn $shade_batch(batch: Batch, ray: Ray, line: Line, span: Span, lighting: LightDirections) -> Batch {
    var color = batch.color;
    #if $LIT
    if batch.weight > 0.0 {
        let normal = $normal_at(position_at(ray, batch.distance), batch.distance, line, span);
        color = $shade(batch.color, batch.weight, normal, lighting);
    }
    #endif
    return Batch(color * $depth_cue(line, batch.distance), batch.weight, batch.distance);
}

// How many faint segments one sample stands for.
fn $long_stride(ray: Ray) -> f32 {
    return select(1.0, clamp(floor(3.1 * $scene.voxel_mm / ray.step), 1.0, 3.0), $LONG_STEPS);
}

// Traverse. Of the faint segments it keeps one in every `stride`, from a random start: a little noise, and no bias.
fn $refilled(ray: Ray, before: Chunk, stride: f32, jitter: f32) -> Chunk {
    var chunk = before;
    if (chunk.wanted == 0) & (chunk.next < ray.count) {
        chunk = $chunk_from(ray, chunk.next);
        let comb = select(select(0xffffff, 0x555555, stride > 1.0), 0x249249, stride > 2.0);
        chunk.wanted &= (comb * i32(power_of_two(floor(jitter * stride)))) | ~chunk.faint;
    }
    return chunk;
}

// Sample the first of the `wanted` segments.
fn $sample_first(ray: Ray, chunk: Chunk, wanted: i32) -> Sampled {
    let bit = lowest_bit(wanted);
    return Sampled(bit, $value_on(ray, place_of(ray, index_of(chunk, bit))), wanted ^ bit);
}

// Many samples in a dense block are clear all the same, and need no table.
fn $sample_on_if_clear(ray: Ray, chunk: Chunk, sampled: Sampled, least_value: f32) -> Sampled {
    var found = sampled;
    if (sampled.value < least_value) & (sampled.rest != 0) {
        found = $sample_first(ray, chunk, sampled.rest);
    }
    return found;
}

fn $classified(ray: Ray, chunk: Chunk, sampled: Sampled, stride: f32) -> Classified {
    let ends = segment(ray, index_of(chunk, sampled.bit));
    let matter = $classify(sample_of(ray, ends, sampled.value), ray.matter_axis);
    let length_mm = (ends.y - ends.x) * select(1.0, stride, (chunk.faint & sampled.bit) != 0);
    return Classified(vec4f(matter.rgb, matter.a * length_mm), middle(ends));
}

fn $composite(ray: Ray, line: Line, span: Span) -> RayResult {
    let lighting = light_directions(line, $scene.light_offset);
    let min_transmittance = $scene.min_transmittance;
    let least_value = $values_that_may_show().x;
    let stride = $long_stride(ray);
    let jitter = random();
    var total = EMPTY_ACCUMULATOR;
    var batch = Batch();
    var chunk = Chunk();
    var limits: BatchLimits;
    // The first batch has a random size, so that the batches of neighbouring rays do not end at the same depth.
    var share = LEAST_LIT_SHARE * random();
    loop {
        chunk = $refilled(ray, chunk, stride, jitter);
        limits = limits_of_batch(total, share, select(0.0, 0.4, $LONG_STEPS), min_transmittance);
        if chunk.wanted != 0 {
            loop {
                var sampled = $sample_first(ray, chunk, chunk.wanted);
                #if !$LONG_STEPS
                sampled = $sample_on_if_clear(ray, chunk, $sample_on_if_clear(ray, chunk, sampled, least_value), least_value);
                #endif
                chunk.wanted = sampled.rest;
                let found = $classified(ray, chunk, sampled, stride);
                let weight = (total.transmittance - batch.weight) * opacity_of(found.matter.a);
                batch = add_to_batch(batch, found.matter.rgb, weight, found.distance, limits);
                continuing {
                    break if is_past(batch.weight, limits.most, limits) | (chunk.wanted == 0);
                }
            }
        }
        if is_past(batch.weight, limits.enough, limits) | is_used_up(chunk, ray) {
            total = composite_batch(total, $shade_batch(batch, ray, line, span, lighting));
            batch = Batch();
            share = LEAST_LIT_SHARE;
        }
        continuing {
            break if is_used_up(chunk, ray) | (total.transmittance <= min_transmittance);
        }
    }
    return result_of(total, min_transmittance);
}

// The first segment whose sample reaches the threshold; the ray's count if there is none.
fn $first_above_threshold(ray: Ray) -> f32 {
    var cursor = START;
    loop {
        cursor = $seek(ray, cursor, vec2f($scene.threshold, UNBOUNDED));
        if !cursor.is_on_segment || $is_shown(position_at(ray, middle(ends_of(ray, cursor)))) {
            break;
        }
    }
    return select(ray.count, cursor.next - 1.0, cursor.is_on_segment);
}

fn $first_surface(ray: Ray, line: Line, span: Span) -> RayResult {
    let index = $first_above_threshold(ray);
    if index >= ray.count {
        return EMPTY_RESULT;
    }
    let bracket = vec2f(max(middle(segment(ray, index - 1.0)), ray.start), middle(segment(ray, index)));
    let distance = $crossing_between(line, bracket);
    #if $LIT
    return RayResult($lit($SURFACE_COLOR, line, span, distance), 0.0, distance);
    #else
    return $unlit_surface(line, distance);
    #endif
}
