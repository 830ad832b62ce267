// The modes that show lit matter: front-to-back compositing, and the first surface.

const SURFACE_COLOR = vec3f(0.94, 0.88, 0.77);

fn glow_of(batch: Batch, ray: Ray, line: Line, span: Span, lamp: Lamp) -> Glow {
    var colors = Lit(batch.color, vec3f(0.0));
    var normal = vec4f(0.0);
    if LIT && batch.weight > 0.0 {
        let position = position_at(ray, batch.distance);
        var gradient = gradient_at(position);
        if MASKED {
            gradient += border_gradient(position);
        }
        normal = normal_of(gradient, batch.distance, line, span);
        colors = lit(batch.color, batch.weight, normal, lamp);
    }
    let cue = depth_cue(line, batch.distance);
    return Glow(Lit(colors.ambient * cue, colors.direct * cue), batch.weight, batch.distance, normal.xyz);
}

// A batch, and where its ray stands.
struct Haul {
    batch: Batch,
    stand: Stand,
}

// In faint matter, one segment drawn by lot stands for so many. That adds a little noise, and no bias.
fn long_stride(ray: Ray) -> f32 {
    return clamp(floor(3.1 * scene.voxel_mm / ray.step), 1.0, 3.0);
}

// A segment and the value at its middle; or the next one before `end`, if that value is too low to show.
fn unless_clear(ray: Ray, sampled: vec2f, least_value: f32, end: f32) -> vec2f {
    var found = sampled;
    if (sampled.y < least_value) & (sampled.x + 1.0 < end) {
        found = vec2f(sampled.x + 1.0, value_on(ray, place_of(ray, sampled.x + 1.0)));
    }
    return found;
}

// Adds the segments before `limit` to a batch until it weighs more than `enough`. `through` is what reaches the batch.
// Once less than a lit share gets through, the rest of the ray joins it and needs no gradient of its own.
fn hauled(ray: Ray, before: Haul, limit: f32, through: f32, enough: f32) -> Haul {
    let whole = through - scene.least_through;
    var batch = before.batch;
    var stand = before.stand;
    var lot = 0.0;
    var faint_stride = 1.0;
    if LONG_STEPS {
        lot = random();
        faint_stride = long_stride(ray);
    }
    let least_value = values_that_may_show().x;
    var is_full = false;
    loop {
        if stand.next >= stand.run_end {
            stand = leap(ray, stand.next);
        }
        let end = lesser(stand.run_end, limit);
        let stride = select(1.0, faint_stride, stand.is_faint);
        if stand.next < end {
            loop {
                var value = 0.0;
                if !LONG_STEPS {
                    // Many samples in a dense block are clear all the same, and need no table.
                    var sampled = vec2f(stand.next, value_on(ray, place_of(ray, stand.next)));
                    sampled = unless_clear(ray, unless_clear(ray, sampled, least_value, end), least_value, end);
                    stand.next = sampled.x;
                    value = sampled.y;
                }
                var count = 1.0;
                var places = places_of(ray, stand.next);
                var covered = places.y - places.x;
                if LONG_STEPS {
                    count = lesser(stride, end - stand.next);
                    covered = places_of(ray, stand.next + count - 1.0).y - places.x;
                    places = places_of(ray, stand.next + floor(lot * count));
                    value = value_on(ray, middle(places));
                }
                let ends = ray.phase + (places + 0.5) * ray.step;
                let matter = classify(ray, ends, value);
                let weight = (through - batch.weight) * opacity_of(matter.a * covered * ray.step);
                let distance = select(batch.distance, middle(ends), batch.weight <= enough);
                batch = batched(batch, matter.rgb, weight, distance);
                is_full = batch.weight > select(enough, whole, batch.weight > through - LEAST_LIT_SHARE);
                stand.next += count;
                continuing {
                    break if is_full | (stand.next >= end);
                }
            }
        }
        continuing {
            break if is_full | (stand.next >= limit);
        }
    }
    return Haul(batch, stand);
}

fn composite(ray: Ray, line: Line, span: Span) -> Outcome {
    let lamp = lamp_for(line, scene.light_offset);
    let least_through = scene.least_through;
    var seen = NOTHING_GATHERED;
    var haul = Haul();
    // The first batch has a random size, so that the batches of neighbouring rays do not end in step.
    var share = LEAST_LIT_SHARE * random();
    loop {
        let enough = min(share, seen.through - least_through);
        haul = hauled(ray, Haul(Batch(), haul.stand), ray.count, seen.through, enough);
        seen = gathered(seen, glow_of(haul.batch, ray, line, span, lamp));
        share = LEAST_LIT_SHARE;
        continuing {
            break if (haul.stand.next >= ray.count) | (seen.through <= least_through);
        }
    }
    if seen.through == 1.0 {
        return NOTHING;
    }
    return Outcome(shadowed(seen.sum, daylight(line, seen.drawn, lamp)), seen.through, seen.strongest.y);
}

fn is_above_threshold(position: vec3f) -> bool {
    return value_at(position) >= scene.threshold && is_shown(position);
}

// The first segment whose sample reaches the threshold; the ray's count if there is none.
fn first_above_threshold(ray: Ray) -> f32 {
    var cursor = START;
    loop {
        cursor = seek(ray, cursor, vec2f(scene.threshold, NOWHERE));
        if !cursor.is_on_segment || is_shown(position_at(ray, middle(ends_of(ray, cursor)))) {
            break;
        }
    }
    return select(ray.count, cursor.next - 1.0, cursor.is_on_segment);
}

fn first_surface(ray: Ray, line: Line, span: Span) -> Outcome {
    let index = first_above_threshold(ray);
    if index >= ray.count {
        return NOTHING;
    }
    var bracket = vec2f(max(middle(segment(ray, index - 1.0)), ray.start), middle(segment(ray, index)));
    for (var halving = 0; halving < 8; halving++) {
        let is_inside = is_above_threshold(position_at(ray, middle(bracket)));
        bracket = select(vec2f(middle(bracket), bracket.y), vec2f(bracket.x, middle(bracket)), is_inside);
    }
    let distance = middle(bracket);
    if !LIT {
        return Outcome(vec3f(1.0 - 0.9 * depth_share(line, distance)), 0.0, distance);
    }
    let lamp = lamp_for(line, scene.light_offset);
    let position = position_at(ray, distance);
    var gradient = gradient_at(position);
    if MASKED {
        gradient += border_gradient(position);
    }
    let normal = normal_of(gradient, distance, line, span);
    let color = shadowed(lit(SURFACE_COLOR, 1.0, normal, lamp), daylight(line, vec4f(normal.xyz, distance), lamp));
    return Outcome(color * depth_cue(line, distance), 0.0, distance);
}
