// The ray caster, for two volumes. Each skips its own empty space; where both have matter, it is mixed sample by
// sample (Cai and Sakas 1999).

#include ray_cast/pixel.wgsl
#include ray_cast/volume.wgsl
#include ray_cast/volume.wgsl as second

// No scouts go ahead of two volumes.
fn scouted_distance() -> f32 {
    return NOWHERE;
}

fn interleaved(line: Line, stretch: vec2f, jitter: f32) -> Outcome {
    let span = uncut_span(line);
    let other_span = second_uncut_span(line);
    // Both rays have their joints in the same places.
    let step = scene.step_mm;
    let ray = ray_along(line, within(span, stretch), step, fract(max(span.start, stretch.x) / step + jitter));
    let other_jitter = fract(max(other_span.start, stretch.x) / step + jitter);
    let other_ray = second_ray_along(line, second_within(other_span, stretch), step, other_jitter);

    let lamp = lamp_for(line, scene.light_offset);
    let values = values_that_may_show();
    let other_values = second_values_that_may_show();
    var seen = NOTHING_GATHERED;
    var cursor = seek(ray, START, values);
    var other = second_seek(other_ray, second_START, other_values);
    var share = LEAST_LIT_SHARE * random();
    while (cursor.is_on_segment || other.is_on_segment) && seen.through > scene.least_through {
        let enough = min(share, seen.through - scene.least_through);
        var batch = Batch();
        var other_batch = Batch();
        loop {
            let other_joint = select(NOWHERE, other_ray.phase + other.next * step, other.is_on_segment);
            // Up to the second volume's next matter, the first costs no more than it does alone.
            let limit = min(ceil((other_joint - ray.phase) / step - 1.5), ray.count);
            if cursor.is_on_segment && cursor.next <= limit && batch.weight + other_batch.weight <= enough {
                // A cursor does not know whether its run is faint.
                let start = Haul(batch, Stand(cursor.next - 1.0, select(cursor.run_end, 0.0, LONG_STEPS), false));
                let haul = hauled(ray, start, limit, seen.through - other_batch.weight, enough - other_batch.weight);
                batch = haul.batch;
                cursor = seek(ray, Cursor(haul.stand.next, min(haul.stand.run_end, ray.count), false, 0.0), values);
            }
            if batch.weight + other_batch.weight > enough || !(cursor.is_on_segment || other.is_on_segment) {
                break;
            }
            let joint = select(NOWHERE, ray.phase + cursor.next * step, cursor.is_on_segment);
            let distances = vec2f(middle(ends_of(ray, cursor)), middle(second_ends_of(other_ray, other)));
            var matter = vec4f(0.0);
            var other_matter = vec4f(0.0);
            if joint < other_joint + step / 2.0 {
                matter = matter_at(ray, cursor);
                cursor = seek(ray, cursor, values);
            }
            if other_joint < joint + step / 2.0 {
                other_matter = second_matter_at(other_ray, other);
                other = second_seek(other_ray, other, other_values);
            }
            // The two absorb together, and each shows by its part in that.
            let thickness = matter.a + other_matter.a;
            let through = seen.through - batch.weight - other_batch.weight;
            let weights = vec2f(matter.a, other_matter.a) / max(thickness, 1e-30) * through * opacity_of(thickness);
            batch = batched(batch, matter.rgb, weights.x, distances.x);
            other_batch = batched(other_batch, other_matter.rgb, weights.y, distances.y);
        }
        seen = gathered(seen, glow_of(batch, ray, line, span, lamp));
        seen = gathered(seen, second_glow_of(other_batch, other_ray, line, other_span, lamp));
        share = LEAST_LIT_SHARE;
    }
    if seen.through == 1.0 {
        return NOTHING;
    }
    let light = daylight(line, seen.drawn, lamp) * second_daylight(line, seen.drawn, lamp);
    return Outcome(shadowed(seen.sum, light), seen.through, seen.strongest.y);
}

// Projections have no depth. They add up as two lights on one screen do.
fn screened(first: Outcome, second: Outcome) -> Outcome {
    let distance = select(first.distance, second.distance, second.through < first.through);
    return Outcome(1.0 - (1.0 - first.color) * (1.0 - second.color), first.through * second.through, distance);
}

fn composited(line: Line, stretch: vec2f, jitter: f32) -> Outcome {
    // The second volume's matter may lie in front of the first one's cut face.
    let face = cut_face(line, uncut_span(line), stretch);
    let outcome = over(interleaved(line, vec2f(stretch.x, min(stretch.y, face.distance)), jitter), face);
    if MIP_BLEND && face.through == 1.0 {
        let first = project(ray_along(line, within(uncut_span(line), stretch), scene.step_mm, jitter));
        let other_span = second_within(second_uncut_span(line), stretch);
        let second = second_project(second_ray_along(line, other_span, scene.step_mm, jitter));
        return blended(outcome, screened(first, second), scene.mip_share);
    }
    return outcome;
}

fn matter_on(line: Line, stretch: vec2f, jitter: f32) -> Outcome {
    var outcome = NOTHING;
    if MODE_COMPOSITE {
        outcome = composited(line, stretch, jitter);
    } else if !MODE_COMPOSITE {
        outcome = march(line, stretch, jitter);
        let second = second_march(line, stretch, jitter);
        if MODE_PROJECTION {
            outcome = screened(outcome, second);
        } else if second.distance < outcome.distance {
            outcome = second;
        }
    }
    return outcome;
}
