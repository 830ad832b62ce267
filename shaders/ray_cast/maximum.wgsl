// The extreme value on a ray. A minimum is the maximum of the negated values.

const SENSE = select(1.0, -1.0, MODE_MINIP);
// The greatest value so far and its place, before any is found.
const NO_PLACE = -1.0;

fn bettered(ray: Ray, index: f32, best: vec2f) -> vec2f {
    let place = place_of(ray, index);
    var value = SENSE * value_on(ray, place);
    if MARKED && value > best.x {
        value = select(-NOWHERE, value, is_shown(position_at(ray, distance_at(ray, place))));
    }
    return select(best, vec2f(value, place), value > best.x);
}

// By a segment and its two neighbours.
fn bettered_around(ray: Ray, index: f32, best: vec2f) -> vec2f {
    return bettered(ray, index + 1.0, bettered(ray, index, bettered(ray, index - 1.0, best)));
}

// Along the axis that the ray follows most.
fn places_per_block(ray: Ray) -> f32 {
    let steps = abs(ray.block_step);
    return 1.0 / max(max(steps.x, steps.y), steps.z);
}

// Around the corner that is nearest to half a block ahead. So they hold from the place to 1, 2, 4 and 8 blocks ahead.
fn peaks_from(ray: Ray, place: f32, per_block: f32) -> vec4f {
    let corner = (ray.first_block + 0.5 + ray.block_step * (0.5 * per_block)) * ray.block_texel;
    return textureSampleLevel(blocks, unfiltered, corner + ray.block_step * ray.block_texel * place, 0.0) * ray.value_scale;
}

// The better of a pixel's guess and its neighbours'. Derivatives are undefined where a neighbour has taken another
// branch, which costs only time: a guess decides where sampling starts, and not what it finds.
fn best_in_quad(guess: vec2f) -> vec2f {
    let beside = guess + dpdxFine(guess) * (1.0 - 2.0 * place_in_quad.x);
    let in_row = select(guess, beside, beside.x > guess.x);
    let below = in_row + dpdyFine(in_row) * (1.0 - 2.0 * place_in_quad.y);
    return select(in_row, below, below.x > in_row.x);
}

// A high value and its place. The four pixels of a quad take turns in probing.
fn probed(ray: Ray, per_block: f32) -> vec2f {
    let stride = max(1.5 * per_block, 1.0);
    var place = (place_in_quad.x + 2.0 * place_in_quad.y + 0.5) * stride;
    var guess = vec2f(-NOWHERE, 0.0);
    loop {
        var value = 0.0;
        if !PROBES_VOXELS {
            value = peaks_from(ray, place - 0.5 * per_block, per_block).x;
        } else if PROBES_VOXELS {
            value = SENSE * textureSampleLevel(volume, unfiltered, ray.first_texel + ray.texel_step * place, 0.0).r;
        }
        guess = select(guess, vec2f(value, place), value > guess.x);
        place += 4.0 * stride;
        continuing {
            break if place >= ray.count;
        }
    }
    return guess;
}

// A segment with a high value.
fn promising(ray: Ray, per_block: f32) -> f32 {
    var guess: vec2f;
    if SCOUTED {
        let place = (scouted_distance() - ray.phase) / ray.step - 0.5;
        guess = bettered_around(ray, round(place), vec2f(-NOWHERE, 0.0));
    } else if !SCOUTED {
        guess = probed(ray, per_block);
    }
    if !VEILED {
        guess = best_in_quad(guess);
    }
    return select(0.0, round(guess.y), (guess.y > 0.0) & (guess.y < ray.count));
}

// With a high value at the outset, a ray leaps over most of its length. Beyond `enough`, the colour stays the same.
fn leaping_maximum(ray: Ray, least: vec2f, enough: f32) -> vec2f {
    let per_block = places_per_block(ray);
    let leaps = floor(vec4f(1.0, 2.0, 4.0, select(8.0, 4.0, MIP_BLEND)) * per_block) + 1.0;
    var best = bettered_around(ray, promising(ray, per_block), least);
    var index = 0.0;
    var has_leapt = true;
    loop {
        loop {
            let peaks = peaks_from(ray, place_of(ray, index), per_block);
            let is_lower = peaks <= vec4f(best.x);
            let short = select(select(0.0, leaps.x, is_lower.x), leaps.y, is_lower.y);
            index += select(short, select(leaps.z, leaps.w, is_lower.w), is_lower.z);
            has_leapt = is_lower.x;
            continuing {
                break if !has_leapt | (index >= ray.count);
            }
        }
        if index < ray.count {
            best = bettered_around(ray, index + 4.0, bettered_around(ray, index + 1.0, best));
        }
        index += 6.0;
        continuing {
            break if (index >= ray.count) | (best.x >= enough);
        }
    }
    return best;
}

// With its distance.
fn maximum(ray: Ray) -> vec2f {
    var best = vec2f(scene.least_extreme, NO_PLACE);
    if SKIPPING && ray.count > 0.0 {
        best = leaping_maximum(ray, best, select(scene.projection_span.y, -scene.projection_span.x, MODE_MINIP));
    } else if !SKIPPING {
        for (var index = 0.0; index < ray.count; index += 1.0) {
            best = bettered(ray, index, best);
        }
    }
    return vec2f(SENSE * best.x, select(NOWHERE, distance_at(ray, best.y), best.y > NO_PLACE));
}
