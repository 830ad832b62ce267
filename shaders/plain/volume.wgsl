// One volume in the plain ray caster: every step is sampled, and every sample has its own gradient.

#include ray_cast/volume.wgsl

fn $sample_between(line: Line, ends: vec2f) -> Sample {
    #if COUNTS_SAMPLES
    sample_count += 1.0;
    #endif
    let position = $voxel_on(line, middle(ends));
    return Sample(position, $voxel_on(line, ends.x), $voxel_on(line, ends.y), $value_at(position));
}

// The lit colour and the optical thickness of what lies both in a step and in the volume's span.
fn $matter_between(line: Line, span: Span, step_ends: vec2f) -> vec4f {
    let ends = vec2f(max(step_ends.x, span.start), min(step_ends.y, span.end));
    if ends.y <= ends.x {
        return vec4f(0.0);
    }
    let matter = $classify($sample_between(line, ends), $scene.matter_axis);
    if matter.a <= 0.0 {
        return vec4f(0.0);
    }
    return vec4f($lit(matter.rgb, line, span, middle(ends)), matter.a * (ends.y - ends.x));
}

fn $composite(line: Line, span: Span, steps: Steps) -> RayResult {
    var total = EMPTY_COMPOSITE;
    for (var index = 0; index < steps.count; index++) {
        let ends = ends_of(steps, index);
        total = composite_step(total, $matter_between(line, span, ends), middle(ends));
    }
    return total.result;
}

// The count of steps if there is none.
fn $first_step_above_threshold(line: Line, steps: Steps) -> i32 {
    var index = 0;
    while index < steps.count && !$is_above_threshold($voxel_on(line, middle(ends_of(steps, index)))) {
        index++;
    }
    return index;
}

fn $first_surface(line: Line, span: Span, steps: Steps) -> RayResult {
    let index = $first_step_above_threshold(line, steps);
    if index >= steps.count {
        return EMPTY_RESULT;
    }
    let distance = $crossing_between(line, vec2f(middle(ends_of(steps, index - 1)), middle(ends_of(steps, index))));
    #if $LIT
    return RayResult($lit($SURFACE_COLOR, line, span, distance), 0.0, distance);
    #else
    return $unlit_surface(line, distance);
    #endif
}

// Each projection gives a value and its distance.
fn $extreme(line: Line, steps: Steps) -> vec2f {
    let sense = select(1.0, -1.0, $MODE_MINIP);
    var best = vec2f(-sense * UNBOUNDED, UNBOUNDED);
    for (var index = 0; index < steps.count; index++) {
        let ends = ends_of(steps, index);
        let sample = $sample_between(line, ends);
        if sense * sample.value > sense * best.x && $is_shown(sample.position) {
            best = vec2f(sample.value, middle(ends));
        }
    }
    return best;
}

fn $average(line: Line, steps: Steps) -> vec2f {
    var sum = 0.0;
    var length_mm = 0.0;
    for (var index = 0; index < steps.count; index++) {
        let ends = ends_of(steps, index);
        let sample = $sample_between(line, ends);
        if $is_shown(sample.position) {
            sum += sample.value * (ends.y - ends.x);
            length_mm += ends.y - ends.x;
        }
    }
    return vec2f(sum / length_mm, select(UNBOUNDED, (steps.span.start + steps.span.end) / 2.0, length_mm > 0.0));
}

fn $closest_vessel(line: Line, steps: Steps) -> vec2f {
    let first = $first_step_above_threshold(line, steps);
    let end = select(min(first + 1, steps.count), steps.count, $scene.is_vessel_first_maximum != 0u);
    var best = vec2f(-UNBOUNDED, UNBOUNDED);
    for (var index = first; index < end; index++) {
        let ends = ends_of(steps, index);
        let sample = $sample_between(line, ends);
        if sample.value < best.x || !$is_shown(sample.position) {
            break;
        }
        best = vec2f(sample.value, middle(ends));
    }
    return best;
}

fn $project(line: Line, steps: Steps) -> RayResult {
    var found: vec2f;
    #if $MODE_AVERAGE
    found = $average(line, steps);
    #elif $MODE_VESSEL
    found = $closest_vessel(line, steps);
    #else
    found = $extreme(line, steps);
    #endif
    if steps.count == 0 {
        return EMPTY_RESULT;
    }
    return $projected(found);
}

fn $projection_within(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return $project(line, traverse(within($uncut_span(line), stretch), $scene.step_mm, jitter));
}

// What the volume shows between two distances along a line.
fn $march(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    let span = $uncut_span(line);
    let steps = traverse(within(span, stretch), $scene.step_mm, jitter);
    var result = $cut_face(line, span, stretch);
    if steps.count > 0 && result.transmittance > 0.0 {
        #if $MODE_COMPOSITE && $MIP_BLEND
        result = mix_results($composite(line, span, steps), $project(line, steps), $scene.mip_share);
        #elif $MODE_COMPOSITE
        result = $composite(line, span, steps);
        #elif $MODE_SURFACE
        result = $first_surface(line, span, steps);
        #elif $MODE_PROJECTION
        result = $project(line, steps);
        #endif
    }
    return result;
}
