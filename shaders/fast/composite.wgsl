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

// In faint regions the ray samples one of every so many steps, chosen at random. That adds a little noise, and no bias.
fn $long_stride(ray: Ray) -> f32 {
    return clamp(floor(3.1 * $scene.voxel_mm / ray.step), 1.0, 3.0);
}

// `sampled` is a segment's index and value. If that value is too low to be visible, this samples the next segment
// before `end` instead.
fn $skip_clear_sample(ray: Ray, sampled: vec2f, least_value: f32, end: f32) -> vec2f {
    var found = sampled;
    if (sampled.y < least_value) & (sampled.x + 1.0 < end) {
        found = vec2f(sampled.x + 1.0, $value_on(ray, place_of(ray, sampled.x + 1.0)));
    }
    return found;
}

// Adds the segments before `limit` to a batch until its weight exceeds `enough`. `transmittance` is that in front of
// the batch. Once it falls below LEAST_LIT_SHARE, the rest of the ray joins the batch and needs no gradient of its own.
fn $accumulate_batch(ray: Ray, before: MarchState, limit: f32, transmittance: f32, enough: f32) -> MarchState {
    let whole = transmittance - $scene.min_transmittance;
    var batch = before.batch;
    var cursor = before.cursor;
    var jitter = 0.0;
    var faint_stride = 1.0;
    #if $LONG_STEPS
    jitter = random();
    faint_stride = $long_stride(ray);
    #endif
    let least_value = $values_that_may_show().x;
    var is_full = false;
    loop {
        if cursor.next >= cursor.run_end {
            cursor = $skip_empty_space(ray, cursor.next);
        }
        let end = fast_min(cursor.run_end, limit);
        let stride = select(1.0, faint_stride, cursor.is_faint);
        if cursor.next < end {
            loop {
                var value = 0.0;
                #if !$LONG_STEPS
                // Many samples in a dense block are clear all the same, and need no table.
                var sampled = vec2f(cursor.next, $value_on(ray, place_of(ray, cursor.next)));
                sampled = $skip_clear_sample(ray, $skip_clear_sample(ray, sampled, least_value, end), least_value, end);
                cursor.next = sampled.x;
                value = sampled.y;
                #endif
                var count = 1.0;
                var places = places_of(ray, cursor.next);
                var covered = places.y - places.x;
                #if $LONG_STEPS
                count = fast_min(stride, end - cursor.next);
                covered = places_of(ray, cursor.next + count - 1.0).y - places.x;
                places = places_of(ray, cursor.next + floor(jitter * count));
                value = $value_on(ray, middle(places));
                #endif
                let ends = ray.phase + (places + 0.5) * ray.step;
                let matter = $classify(sample_of(ray, ends, value), ray.matter_axis);
                let weight = (transmittance - batch.weight) * opacity_of(matter.a * covered * ray.step);
                let distance = select(batch.distance, middle(ends), batch.weight <= enough);
                batch = add_to_batch(batch, matter.rgb, weight, distance);
                is_full = batch.weight > select(enough, whole, batch.weight > transmittance - LEAST_LIT_SHARE);
                cursor.next += count;
                continuing {
                    break if is_full | (cursor.next >= end);
                }
            }
        }
        continuing {
            break if is_full | (cursor.next >= limit);
        }
    }
    return MarchState(batch, cursor);
}

fn $composite(ray: Ray, line: Line, span: Span) -> RayResult {
    let lighting = light_directions(line, $scene.light_offset);
    let min_transmittance = $scene.min_transmittance;
    var total = EMPTY_ACCUMULATOR;
    var state = MarchState();
    // The first batch has a random size, so that the batches of neighbouring rays do not end at the same depth.
    var share = LEAST_LIT_SHARE * random();
    loop {
        let enough = min(share, total.transmittance - min_transmittance);
        state = $accumulate_batch(ray, MarchState(Batch(), state.cursor), ray.count, total.transmittance, enough);
        total = composite_batch(total, $shade_batch(state.batch, ray, line, span, lighting));
        share = LEAST_LIT_SHARE;
        continuing {
            break if (state.cursor.next >= ray.count) | (total.transmittance <= min_transmittance);
        }
    }
    return result_of(total);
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
