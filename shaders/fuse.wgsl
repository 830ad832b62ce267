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

fn composite_interleaved(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    let span = uncut_span(line);
    let other_span = second_uncut_span(line);
    // Both rays have their segment boundaries at the same distances.
    let step = scene.step_mm;
    let ray = ray_along(line, within(span, stretch), step, fract(max(span.start, stretch.x) / step + jitter));
    let other_jitter = fract(max(other_span.start, stretch.x) / step + jitter);
    let other_ray = second_ray_along(line, within(other_span, stretch), step, other_jitter);

    let lighting = light_directions(line, scene.light_offset);
    let values = values_that_may_show();
    let other_values = second_values_that_may_show();
    var total = EMPTY_ACCUMULATOR;
    var cursor = seek(ray, START, values);
    var other = second_seek(other_ray, START, other_values);
    var share = LEAST_LIT_SHARE * random();
    while (cursor.is_on_segment || other.is_on_segment) && total.transmittance > scene.min_transmittance {
        let enough = min(share, total.transmittance - scene.min_transmittance);
        var batch = Batch();
        var other_batch = Batch();
        loop {
            let other_boundary = select(UNBOUNDED, other_ray.phase + other.next * step, other.is_on_segment);
            // Up to the second volume's next matter, the first costs no more than it does alone.
            let limit = min(ceil((other_boundary - ray.phase) / step - 1.5), ray.count);
            if cursor.is_on_segment && cursor.next <= limit && batch.weight + other_batch.weight <= enough {
                // A cursor does not know whether its run is faint.
                let start = MarchState(
                    batch, RunCursor(cursor.next - 1.0, select(cursor.run_end, 0.0, LONG_STEPS), false),
                );
                let state = accumulate_batch(
                    ray, start, limit, total.transmittance - other_batch.weight, enough - other_batch.weight,
                );
                batch = state.batch;
                cursor = seek(ray, Cursor(state.cursor.next, min(state.cursor.run_end, ray.count), false, 0.0), values);
            }
            if batch.weight + other_batch.weight > enough || !(cursor.is_on_segment || other.is_on_segment) {
                break;
            }
            let boundary = select(UNBOUNDED, ray.phase + cursor.next * step, cursor.is_on_segment);
            let distances = vec2f(middle(ends_of(ray, cursor)), middle(ends_of(other_ray, other)));
            var matter = vec4f(0.0);
            var other_matter = vec4f(0.0);
            if boundary < other_boundary + step / 2.0 {
                matter = matter_at(ray, cursor);
                cursor = seek(ray, cursor, values);
            }
            if other_boundary < boundary + step / 2.0 {
                other_matter = second_matter_at(other_ray, other);
                other = second_seek(other_ray, other, other_values);
            }
            // The optical thicknesses add, and each volume contributes colour in proportion to its own.
            let thickness = matter.a + other_matter.a;
            let transmittance = total.transmittance - batch.weight - other_batch.weight;
            let weights = vec2f(matter.a, other_matter.a) / max(thickness, 1e-30)
                * transmittance * opacity_of(thickness);
            batch = add_to_batch(batch, matter.rgb, weights.x, distances.x);
            other_batch = add_to_batch(other_batch, other_matter.rgb, weights.y, distances.y);
        }
        total = composite_batch(total, shade_batch(batch, ray, line, span, lighting));
        total = composite_batch(total, second_shade_batch(other_batch, other_ray, line, other_span, lighting));
        share = LEAST_LIT_SHARE;
    }
    return result_of(total);
}
