// The extreme value on a ray. A minimum is the maximum of the negated values.

const $SIGN = select(1.0, -1.0, $MODE_MINIP);
// `best` is the greatest value so far and its place on the ray. This is its place before any value is found.
const $NO_PLACE = -1.0;

fn $update_maximum(ray: Ray, index: f32, best: vec2f) -> vec2f {
    let place = place_of(ray, index);
    var value = $SIGN * $value_on(ray, place);
    #if $MARKED
    if value > best.x {
        value = select(-UNBOUNDED, value, $is_shown(position_at(ray, distance_at(ray, place))));
    }
    #endif
    return select(best, vec2f(value, place), value > best.x);
}

// Samples a segment and its two neighbours.
fn $update_maximum_around(ray: Ray, index: f32, best: vec2f) -> vec2f {
    return $update_maximum(ray, index + 1.0, $update_maximum(ray, index, $update_maximum(ray, index - 1.0, best)));
}

// The number of segments that cross one block, along the ray's major axis.
fn $places_per_block(ray: Ray) -> f32 {
    let steps = abs(ray.block_step);
    return 1.0 / max(max(steps.x, steps.y), steps.z);
}

// Upper bounds of the values from `place` to 1, 2, 4 and 8 blocks ahead. They are stored at block corners, and read at
// the corner that is nearest to half a block ahead.
fn $peaks_from(ray: Ray, place: f32, per_block: f32) -> vec4f {
    let corner = (ray.first_block + 0.5 + ray.block_step * (0.5 * per_block)) * ray.block_texel;
    let texel = corner + ray.block_step * ray.block_texel * place;
    return textureSampleLevel($blocks, $unfiltered, texel, 0.0);
}

// What the map of peaks holds at most where nothing exceeds an extreme. Hidden blocks hold 0. `peak_level` in
// src/render/ray_caster/skipping.rs is its twin. A thousandth of a level is added against rounding.
fn $level_of(extreme: f32, axis: vec2f) -> f32 {
    let share = ($SIGN * extreme - axis.x) * axis.y;
    let level = (128.001 + $SIGN * (254.0 * sqrt(fast_max(share, 0.0)) - 127.0)) * (1.0 / 255.0);
    return select(level, 0.0, select((share < 0.0), (share > 1.0), $MODE_MINIP));
}

// The better of a pixel's guess and its neighbours'. Derivatives are undefined where a neighbour has taken another
// branch, which costs only time: a guess decides where sampling starts, and not what it finds.
fn $best_in_quad(guess: vec2f) -> vec2f {
    let beside = guess + dpdxFine(guess) * (1.0 - 2.0 * place_in_quad.x);
    let in_row = select(guess, beside, beside.x > guess.x);
    let below = in_row + dpdyFine(in_row) * (1.0 - 2.0 * place_in_quad.y);
    return select(in_row, below, below.x > in_row.x);
}

// Samples the ray sparsely, and returns the highest value and its place. The four pixels of a quad take different
// places.
fn $probe_maximum(ray: Ray, per_block: f32) -> vec2f {
    let stride = max(1.5 * per_block, 1.0);
    var place = (place_in_quad.x + 2.0 * place_in_quad.y + 0.5) * stride;
    var guess = vec2f(-UNBOUNDED, 0.0);
    loop {
        var value = 0.0;
        #if !$PROBES_VOXELS
        value = $peaks_from(ray, place - 0.5 * per_block, per_block).x;
        #else
        value = $SIGN * textureSampleLevel($volume, $unfiltered, ray.first_texel + ray.texel_step * place, 0.0).r;
        #endif
        guess = select(guess, vec2f(value, place), value > guess.x);
        place += 4.0 * stride;
        continuing {
            break if place >= ray.count;
        }
    }
    return guess;
}

// The index of a segment that probably has a high value.
fn $initial_guess(ray: Ray, per_block: f32) -> f32 {
    var guess: vec2f;
    #if HAS_MIP_PREPASS
    let place = (prepass_distance() - ray.phase) / ray.step - 0.5;
    guess = $update_maximum_around(ray, round(place), vec2f(-UNBOUNDED, 0.0));
    #else
    guess = $probe_maximum(ray, per_block);
    #endif
    #if !HAS_PEEL_LAYERS
    guess = $best_in_quad(guess);
    #endif
    return select(0.0, round(guess.y), (guess.y > 0.0) & (guess.y < ray.count));
}

// Starting from a high value lets a ray skip most of its length. It stops at `enough`, where the colour saturates.
fn $skipping_maximum(ray: Ray, least: vec2f, enough: f32) -> vec2f {
    let per_block = $places_per_block(ray);
    let skips = floor(vec4f(1.0, 2.0, 4.0, select(8.0, 4.0, $MIP_BLEND)) * per_block) + 1.0;
    var best = $update_maximum_around(ray, $initial_guess(ray, per_block), least);
    let peak_axis = $scene.peak_axis;
    var index = 0.0;
    var has_skipped = true;
    loop {
        let level = $level_of(best.x, peak_axis);
        loop {
            let peaks = $peaks_from(ray, place_of(ray, index), per_block);
            let is_lower = peaks <= vec4f(level);
            let short = select(select(0.0, skips.x, is_lower.x), skips.y, is_lower.y);
            index += select(short, select(skips.z, skips.w, is_lower.w), is_lower.z);
            has_skipped = is_lower.x;
            continuing {
                break if !has_skipped | (index >= ray.count);
            }
        }
        if index < ray.count {
            best = $update_maximum_around(ray, index + 4.0, $update_maximum_around(ray, index + 1.0, best));
        }
        index += 6.0;
        continuing {
            break if (index >= ray.count) | (best.x >= enough);
        }
    }
    return best;
}

// The ray's extreme value, and the distance to it.
fn $maximum(ray: Ray) -> vec2f {
    var best = vec2f($scene.least_extreme, $NO_PLACE);
    #if $SKIPPING
    if ray.count > 0.0 {
        best = $skipping_maximum(ray, best, select($scene.projection_span.y, -$scene.projection_span.x, $MODE_MINIP));
    }
    #else
    for (var index = 0.0; index < ray.count; index += 1.0) {
        best = $update_maximum(ray, index, best);
    }
    #endif
    return vec2f($SIGN * best.x, select(UNBOUNDED, distance_at(ray, best.y), best.y > $NO_PLACE));
}
